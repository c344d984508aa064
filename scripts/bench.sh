#!/usr/bin/env bash
# Measures the figures of docs/performance.md. Run it with nothing else running.
#
#   scripts/bench.sh [SECTION...]     by default, all but `ranks`, which needs MPI, and the long ones:
#                                     `polygons`, `honeycomb`, `plan`, `word`, `cores`, `python`, `flips`, `guards`,
#                                     `calibration`, `install`, `rectangle`, `bound`, `beside` and `beside_long`
#
# BENCH_DIR   where runs spill and the results go [target/bench]; it must be on a disk
# BASELINE    optional: a program to compare with. `$BASELINE N M` prints its seconds for that split.
# PEER        optional: for `rectangle`, a directory with built copies of FastGridPathCounter that are named for their figure and
#             threads: paths-1, paths-2 and cycles-2 for 19 x 19 sites, and hamiltonian-cycles-2 for 20 x 20.
# BESIDE      the commit that `beside` and `beside_long` compare with [107bc5f]
set -euo pipefail
cd "$(dirname "$0")/.."
root=$PWD
bench=${BENCH_DIR:-$root/target/bench}
sawmill=$bench/sawmill
problem=count
lattice=square
launcher=()
beside=${BESIDE:-107bc5f}

published() {
    sed -n '/const WALKS/,/;$/p' "$root/tests/suite/support/published.rs" | grep -oE '[0-9]+' |
        awk -v last="$1" 'NR <= last + 1 { print NR - 1, $1 }'
}

# Fails unless the last run, of length $1, printed the kept series, which the tests hold against the published terms.
check_series() {
    local kept=$root/docs/series/$lattice-${problem/count/walks}.txt
    [[ ! -f $kept || $problem == rectangle ]] || awk -v last="$1" '!/^#/ && $1 <= last' "$kept" | cmp - "$bench/series"
}

calc() { awk "BEGIN { printf \"${2:-%.2f}\", $1 }"; }

# The first figure that follows the words $1 in the last run's log.
logged() { sed -nE "s/.*$1 ([0-9.]+).*/\1/p" "$bench/work/sawmill.log" | head -n 1; }

# Runs `$problem N ...`, checks the series, and sets seconds, cpu, memory, disk and written; sizes are in MiB.
measure() {
    local peak reads user system results flags=()
    [[ $lattice == square ]] || flags=(--lattice "$lattice")
    rm -rf "$bench/work"
    /usr/bin/time -f '%e %M %I %U %S' -o "$bench/time" "${launcher[@]}" \
        "$sawmill" "$problem" "$@" "${flags[@]}" --work-dir "$bench/work" --quiet >"$bench/series"
    check_series "$1"
    read -r seconds peak reads user system <"$bench/time"
    results=$(du -sb "$bench/work" | cut -f 1)
    cpu=$(calc "$user + $system" %.1f)
    memory=$(calc "$peak / 1024" %.0f)
    disk=$(calc "($(logged 'bytes written,') + $results) / 2^20" %.0f)
    written=$(calc "($(logged 'spill files:') + $results) / 2^20" %.0f)
    echo "$problem $*: $seconds s, CPU $cpu s, memory $memory MiB, peak disk $disk MiB," \
        "written $written MiB, read from the device $((reads / 2048)) MiB, widest strip $(logged 'widest strip')"
}

# The median of three runs, in `seconds`.
median() {
    local times=()
    for _ in 1 2 3; do
        measure "$@"
        times+=("$seconds")
    done
    seconds=$(printf '%s\n' "${times[@]}" | sort -g | sed -n 2p)
}

against_baseline() {
    [[ -n ${BASELINE:-} ]] || return 0
    local theirs
    theirs=$($BASELINE "$1" "$2")
    echo "=> baseline $1 $2: $theirs s, $(calc "$theirs / $seconds" %.1f) times as long"
}

# Runs a function with its processes in a cgroup of $1 MiB, so that the page cache cannot hide the disk.
confined() {
    local parent group
    parent=/sys/fs/cgroup/memory$(sed -n 's/^[0-9]*:memory://p' /proc/self/cgroup)
    group=$parent/sawmill-bench
    if [[ -w $parent/tasks ]] && mkdir -p "$group"; then
        echo "$1M" >"$group/memory.limit_in_bytes"
        # shellcheck disable=SC2016
        launcher=(sh -c 'echo $$ >"$0/cgroup.procs" && exec "$@"' "$group")
    elif systemd-run --user --scope --quiet true 2>/dev/null; then
        launcher=(systemd-run --user --scope --quiet -p "MemoryMax=$1M")
    else
        echo "No cgroup can be made here, so the page cache may hide the disk."
    fi
    "${@:2}"
    launcher=()
    [[ ! -d $group ]] || rmdir "$group"
}

where_the_time_goes() {
    grep -E 'threads:|algebra' "$bench/work/sawmill.log" | cut -d ' ' -f 2-
    echo "=> the kernel writes $(calc "$(logged 'updates,') / $(logged 'adding sites') / 1e9") GB/s a thread"
}

one_and_two_threads() {
    local one
    median "$@" --threads 1
    one=$seconds
    median "$@" --threads 2
    echo "=> two threads: $one s to $seconds s, $(calc "$one / $seconds") times as fast"
    seconds=$one
}

section_paper() {
    one_and_two_threads 51 --strip-width 12
    against_baseline 51 12
    measure 51 --strip-width 12 --max-memory 32M
    measure 51 --strip-width 12 --max-memory 32M --sites-per-phase 1
}

section_caps() {
    median 59 --threads 1
    echo "=> median $seconds s"
    where_the_time_goes
    against_baseline 59 11
    measure 59 --threads 1 --kernel portable
    ! grep -qw avx2 /proc/cpuinfo || measure 59 --threads 1 --kernel avx2
    one_and_two_threads 63
}

# The plan beside the run that was just measured with the same arguments.
planned() {
    echo "=> plan $*: $("$sawmill" plan "$@" --for "$problem" --lattice "$lattice" --work-dir "$bench/work" |
        sed -nE 's/^(time|peak disk|bytes written)  +([^,]*).*/\1 \2/p' | paste -sd ,)"
}

section_disk() {
    local roomy
    measure 71 --max-memory 16G
    roomy=$seconds
    where_the_time_goes
    planned 71 --max-memory 16G
    confined 256 measure 71 --max-memory 256M
    echo "=> 256M takes $(calc "$seconds / $roomy") times as long as 16G"
    where_the_time_goes
    planned 71 --max-memory 256M
    measure 59 --max-memory 64M
    planned 59 --max-memory 64M
    /usr/bin/time -f '=> plan 127 answers in %e s' "$sawmill" plan 127 --output /dev/null 2>&1
}

section_plan() {
    local run lattice problem steps budget
    for run in "square count 77 2G" "square count 71 48M" "square polygons 106 256M" "square end-to-end 67 256M" \
        "square half-plane 58 2G" "square bridges 68 2G" "honeycomb count 96 256M" "honeycomb polygons 140 256M"; do
        read -r lattice problem steps budget <<<"$run"
        measure "$steps" --max-memory "$budget"
        planned "$steps" --max-memory "$budget"
    done
}

section_checkpoints() {
    measure 71 --checkpoint-every 5s
    awk '/checkpoint before/ { n++; if ($(NF - 1) > most) { most = $(NF - 1); size = $(NF - 3) } }
        END { printf "=> the longest of %d checkpoints, of %s took %.2f s: %.2f%% of the default interval\n",
            n, size, most, most / 3 }' "$bench/work/sawmill.log"
    planned 71 --checkpoint-every 5s
}

# Measures each length in $3.. with `--max-memory $2` into the table $1, and fits the growth of the time and the disk.
lengths() {
    local split=$1 budget=$2 steps width
    for steps in "${@:3}"; do
        width=()
        [[ $split != paper ]] || width=(--strip-width $((steps / 4)))
        measure "$steps" --max-memory "$budget" "${width[@]}" >&2
        echo "$steps $seconds $memory $disk"
    done >"$bench/$split.dat"
    echo "=> $split: time grows by $(growth "$split" 2) a step, and disk by $(growth "$split" 4)"
}

# The factor a step of column $2 in the table $1, by least squares over its rows that are not zero, from length $3 on.
growth() {
    awk -v column="$2" -v first="${3:-0}" '
        $1 >= first && $column > 0 { n++; x += $1; y += log($column); xx += $1 * $1; xy += $1 * log($column) }
        END { printf(n > 1 ? "%.3f" : "an unknown factor", n > 1 ? exp((n * xy - x * y) / (n * xx - x * x)) : 0) }' "$bench/$1.dat"
}

section_growth() {
    lengths default 256M 39 47 55 63 71
    lengths paper 256M 39 47 55 63
    (cd "$bench" && gnuplot "$root/scripts/growth.gnuplot") && echo "=> plot: $bench/growth.svg"
}

section_polygons() {
    local problem=polygons
    lengths polygons 256M 82 90 98 106 114 122
    echo "=> from 106, where most states are on disk: time $(growth polygons 2 106), disk $(growth polygons 4 106)"
    grep algebra "$bench/work/sawmill.log" | cut -d ' ' -f 2-
}

section_honeycomb() {
    local lattice=honeycomb problem=count
    lengths honeycomb-walks 256M 69 78 87 96
    problem=polygons
    lengths honeycomb-polygons 256M 110 122 134 146
}

section_ranks() {
    local one ranks plain=$sawmill
    cargo build --quiet --release --locked --features mpi
    sawmill=${CARGO_TARGET_DIR:-target}/release/sawmill
    export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
    median 63 --threads 1
    one=$seconds
    for ranks in 2 4; do
        launcher=(mpirun --oversubscribe --mca pml ob1 --mca btl 'self,vader' --mca oob_tcp_if_include lo -n "$ranks")
        median 63 --threads 1
        echo "=> $ranks ranks: $one s to $seconds s, $(calc "$one / $seconds") times as fast"
        awk '/ranks exchanged/ { bytes += $5; last = $0 }
            END { printf "=> %.0f MiB exchanged; %s\n", bytes / 2^20, substr(last, 22) }' "$bench/work/sawmill.log"
        "$sawmill" plan 63 --threads 1 --ranks "$ranks" | grep -E '^(time|exchanged)'
    done
    launcher=()
    sawmill=$plain
}

# Builds the commit $1 as $bench/$2, after running any further words in its source.
build_other() {
    [[ ! -x $bench/$2 ]] || return 0
    mkdir -p "$bench/source"
    git archive "$1" | tar -xmC "$bench/source"
    (cd "$bench/source" && "${@:3}" && cargo build --quiet --release --locked --target-dir "$bench/build")
    mv "$bench/build/release/sawmill" "$bench/$2"
    rm -rf "$bench/source"
}

# Runs `$problem ...` with the build $1 and then with this one, and gives the ratios.
in_turn() {
    local current=$sawmill other
    sawmill=$bench/$1
    measure "${@:2}"
    other=("$seconds" "$cpu" "$disk")
    sawmill=$current
    measure "${@:2}"
    echo "=> $1 takes $(calc "${other[0]} / $seconds") times the time, $(calc "${other[1]} / $cpu") times the CPU time," \
        "and $(calc "${other[2]} / $disk") times the peak disk"
}

section_beside() {
    local run lattice problem steps budget build
    build_other "$beside" "$beside" true
    for run in "square count 71 2G" "square count 79 2G" "square count 71 256M" "square count 71 48M" \
        "square end-to-end 67 256M" "square polygons 106 256M" "honeycomb count 96 256M"; do
        read -r lattice problem steps budget <<<"$run"
        in_turn "$beside" "$steps" --max-memory "$budget"
        planned "$steps" --max-memory "$budget"
    done
    for build in "$beside" sawmill; do
        /usr/bin/time -f "=> $build analyses the kept walks in %e s, CPU %U s" \
            "$bench/$build" analyze docs/series/square-walks.txt --output /dev/null 2>&1
    done
}

section_beside_long() {
    build_other "$beside" "$beside" true
    in_turn "$beside" 87 --max-memory 2G
    planned 100 --max-memory 2G
}

# Times the peer's build $1 on as many moduli as the last run's last term needs, and holds each residue against that term.
against_peer() {
    [[ -n ${PEER:-} ]] || return 0
    local term modulus theirs=0 product=1 time peak
    term=$(tail -n 1 "$bench/series" | cut -d ' ' -f 2)
    # The primes just below 2^63.
    for modulus in 9223372036854775{783,643,549,507,433}; do
        /usr/bin/time -f '%e %M' -o "$bench/time" "$PEER/$1" "$modulus" >"$bench/residue"
        grep -q "= $(bc <<<"$term % $modulus") mod" "$bench/residue"
        read -r time peak <"$bench/time"
        theirs=$(calc "$theirs + $time")
        product+=" * $modulus"
        [[ $(bc <<<"$product > $term") == 0 ]] || break
    done
    echo "=> the peer's $1: $theirs s and $((peak / 1024)) MiB, $(calc "$theirs / $seconds") times as long"
}

section_rectangle() {
    local problem=rectangle threads roomy
    scripts/setup.sh bc bc
    for threads in 1 2; do
        measure 19 --length 19 --threads "$threads"
        against_peer "paths-$threads"
    done
    roomy=$seconds
    measure 19 --length 19 --max-memory 88M
    echo "=> 88M takes $(calc "$seconds / $roomy") times as long"
    planned 19 --length 19 --max-memory 88M
    confined 88 measure 19 --length 19 --max-memory 88M
    echo "=> with no more for the page cache, $(calc "$seconds / $roomy") times"
    measure 19 --length 19 --cycles
    against_peer cycles-2
    measure 20 --length 20 --cycles --hamiltonian
    against_peer hamiltonian-cycles-2
}

# The time for a word and a site of the widest span L, on one thread. It has Motzkin(L + 2) words, and 74 + 4L columns.
section_bound() {
    local problem=bound span=16 words=6536382 columns=138
    measure "$span" --threads 1
    where_the_time_goes
    echo "=> $(calc "$(logged "span-$span: done in") * 1e9 / ($words * $span * $columns)") ns for a word and a site"
    planned "$span" --threads 1
}

# The time that a count with a core for each thread would take, by the last run's log.
projected() { sed -nE '/(planning|all jobs|algebra and checks):/s/.* ([0-9.]+) s$/\1/p' "$bench/work/sawmill.log" | paste -sd +; }

section_cores() {
    local one budget threads
    measure 79 --max-memory 16G --threads 1
    one=$(projected)
    for budget in 16G 2G; do
        for threads in 16 64; do
            measure 79 --max-memory "$budget" --threads "$threads"
            grep -E 'all jobs|algebra' "$bench/work/sawmill.log" | cut -d ' ' -f 2-
            echo "=> $threads cores and $budget: $(calc "$(projected)") s, $(calc "($one) / ($(projected))" %.1f) times as fast as one"
            planned 79 --max-memory "$budget" --threads "$threads"
        done
    done
}

# In the file $1 of the source in hand, replaces the text $2 by $3.
replace() {
    local text
    text=$(<"src/$1")
    [[ $text == *"$2"* ]] || { echo "src/$1 no longer has: $2" >&2 && return 1; }
    printf '%s\n' "${text/"$2"/"$3"}" >"src/$1"
}

# Takes out the seals, the second run of the algebra and the polygons' jobs for the overlap. The compiler drops what leads to them.
remove_guards() {
    replace cells/polynomial/sheets.rs 'u64::from(seal.0)' 0 &&
        replace cells/polynomial/sheets.rs 'seal_of_lines::<HEADER>(lines)' 'false && seal_of_lines::<HEADER>(lines)' &&
        replace cells/polynomial/codec/mod.rs 'self.out.extend(&self.seal.0.to_le_bytes());' '' &&
        replace cells/polynomial/codec/mod.rs 'draft.sum()' 'Wrapping(0)' &&
        replace cells/polynomial/codec/mod.rs 'cell_seal.0.to_le_bytes()' '[0_u8; 0]' &&
        replace run/passes.rs 'seen.contains(&outcome)' true &&
        replace algebra/rings.rs '|&span| span <= self.max_y' '|_| false'
}

section_guards() {
    local problem
    build_other HEAD unguarded remove_guards
    for _ in 1 2; do
        problem=count
        in_turn unguarded 71 --max-memory 256M
        problem=polygons
        in_turn unguarded 106 --max-memory 256M
    done
    rm "$bench/unguarded"
}

section_python() {
    local time
    scripts/test-wheel.sh >/dev/null
    python3 -m venv --clear "$bench/venv"
    "$bench/venv/bin/pip" install --quiet --no-index --find-links "${CARGO_TARGET_DIR:-target}/wheels" sawmill-walks
    for _ in 1 2 3 4; do
        measure 67
        rm -rf "$bench/work"
        time=$(/usr/bin/time -f %e "$bench/venv/bin/python" -c \
            'import sawmill, sys; sawmill.count(67, work_dir=sys.argv[1], progress=id)' "$bench/work" 2>&1)
        echo "=> from Python: $time s, $(calc "$time / $seconds") times as long"
    done
}

section_flips() {
    cargo test --quiet --locked --lib a_thousand_flips -- --ignored --nocapture | grep '=>'
}

# Whether the least memory and the cap on disk that a refusal names will do.
section_word() {
    cargo test --quiet --locked --test suite plans_word::measure -- --ignored --nocapture | grep '=>'
}

section_analysis() {
    local walks=$root/docs/series/square-walks.txt
    /usr/bin/time -f '=> the kept walks: %e s' "$sawmill" analyze "$walks" 2>&1
    /usr/bin/time -f '=> with x_c given: %e s' "$sawmill" analyze "$walks" --critical-point 0.379052277755161 2>&1
}

# How often `analyze` is right, on seeded series that it was not tuned on.
section_calibration() {
    cargo test --quiet --locked --test suite calibration::measure -- --ignored --nocapture | grep '=>'
}

section_machine() {
    sed -n 's/^model name.*: //p' /proc/cpuinfo | uniq -c
    echo "memory copy: $(mbw -q -n 5 -t 0 512 | awk '/^AVG/ { printf "%.1f GB/s", $(NF - 1) * 2^20 / 1e9 }')"
    echo "disk write: $(dd if=/dev/zero of="$bench/probe" bs=1M count=4096 oflag=direct 2>&1 | sed -n 's/.*s, //p')"
    echo "disk read: $(dd if="$bench/probe" of=/dev/null bs=1M iflag=direct 2>&1 | sed -n 's/.*s, //p')"
    rm "$bench/probe"
}

# Both ways of installing, outside the checkout. They install the last commit.
section_install() {
    local place
    place=$(mktemp -d)
    cargo package --quiet --locked --no-verify --target-dir "$place/packed"
    tar -xzf "$place"/packed/package/sawmill-*.crate -C "$place"
    cargo install --quiet --locked --target-dir "$place/build" --root "$place/package" --path "$place"/sawmill-*/
    cargo install --quiet --locked --target-dir "$place/build" --root "$place/git" --git "file://$root" sawmill
    for way in package git; do
        (cd "$place" && "$way/bin/sawmill" count 39) | cmp - <(published 39)
        echo "=> installed from the $way, count 39 gives table 3"
    done
    rm -rf "$place"
}

scripts/setup.sh /usr/bin/time time gnuplot gnuplot-nox mbw mbw
cargo build --quiet --release --locked
mkdir -p "$bench"
cp "${CARGO_TARGET_DIR:-target}/release/sawmill" "$sawmill"
(($# > 0)) || set -- machine paper caps disk checkpoints growth analysis
for section in "$@"; do
    echo "## $section"
    "section_$section"
done
rm -rf "$bench/work"
