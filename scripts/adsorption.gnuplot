# Draws the file that `scripts/adsorption.sh` names: weight, growth constant, spread.
set terminal svg size 640,360 font "sans-serif,12" background rgb "white"
set grid linecolor rgb "#cccccc"
set xlabel "weight of a contact"
set ylabel "growth constant"
set xrange [0.95:2.45]
set key top left Left reverse samplen 2

free_growth = 2.638158530
critical_weight = 1.7756
set arrow from critical_weight, graph 0 to critical_weight, graph 1 nohead dashtype 2 linecolor rgb "#555555"
set label sprintf("published critical weight, %g", critical_weight) at critical_weight, graph 0.6 right offset -1, 0
plot free_growth title "μ of free walks" linecolor rgb "#d55e00" linewidth 2, \
    ARG1 using 1:2:3 with yerrorlines title "estimate and spread" linecolor rgb "#0072b2" pointtype 7 pointsize 0.5
