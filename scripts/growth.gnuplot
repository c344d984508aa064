# Draws growth.svg from the .dat files of `scripts/bench.sh growth`: steps, seconds, memory, disk.
set terminal svg size 960,330 font "sans-serif,12" background rgb "white"
set output "growth.svg"
set multiplot layout 1,3
set logscale y
set grid linecolor rgb "#cccccc"
set xlabel "steps"
set xrange [37:73]
set xtics 39, 8
set style data linespoints
set linetype 1 linecolor rgb "#0072b2" pointtype 7 pointsize 0.6 linewidth 2
set linetype 2 linecolor rgb "#d55e00" pointtype 5 pointsize 0.6 linewidth 2

titles = "seconds 'peak memory, MiB' 'peak disk, MiB'"
do for [column = 2:4] {
    set title word(titles, column - 1)
    unset key
    if (column == 3) { set yrange [0.5:10000]; set key top left Left reverse samplen 2 }
    plot "default.dat" using 1:column title "default split, 256M", \
        "paper.dat" using 1:column title "paper's split, 256M"
}
unset multiplot
