#!/usr/bin/env bash
# A count under Slurm that stops before its time limit, requeues itself, and goes on from its checkpoint.
#
#   sbatch --time=12:00:00 --ntasks=8 --mem-per-cpu=3G scripts/count.sbatch 95 --max-memory 2G
#   sbatch --time=12:00:00 --mem=3G scripts/count.sbatch polygons 170 --lattice honeycomb
#
# The arguments are any command of sawmill's that counts, and `count` may be left out. The run is kept in
# SAWMILL_WORK_DIR and its result goes to SAWMILL_OUTPUT. By default both are named for what is counted:
# sawmill-95 and c95.txt, or sawmill-honeycomb-polygons-170 and honeycomb-polygons-170.txt.
# PROGRAM names the binary, and MARGIN the seconds to leave for the last checkpoint.
#
#SBATCH --job-name=sawmill
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

refuse() {
    echo "$1" >&2
    exit 2
}

# Sets `name` to the words of a command that say what it counts, and `view` to those that say which table it prints.
# Settings are left out, so that a count that is submitted again with more memory finds its work.
name_count() {
    local word lattice=''
    name='' view=''
    while (($#)); do
        word=$1
        shift
        case ${word%%=*} in
            --work-dir | --max-time)
                refuse "Name the directory in SAWMILL_WORK_DIR, and the time with sbatch --time, not in the arguments." ;;
            --max-memory | --max-disk | --threads | --strip-width | --standing-width | --meet-at | --halves | --sites-per-phase | \
                --checkpoint-every | --stop-within | --spill | --kernel | --config | --format | --output | -o)
                [[ $word == *=* ]] || shift || true ;;
            --double-check | --alone | --quiet | --header | -[oq]* | count) ;;
            --anisotropic | --mean | --total | --irreducible) view+=${word#-} ;;
            --lattice)
                lattice=${word#*=}
                [[ $word == *=* ]] || { lattice=${1-} && shift; } || true ;;
            --[a-z]*) name+=${word#-} ;;
            *) name+=-$word ;;
        esac
    done
    [[ ${lattice,,} == square ]] || name=${lattice:+-$lattice}$name
    name=${name#-}
    name=${name//[^[:alnum:].+-]/-}
    name=${name,,}
}

case ${1-} in
    '' | plan | resume | status | analyze | verify | completions)
        refuse "Give a command that counts, such as: count.sbatch polygons 110. To resume a run, submit its count again." ;;
    [!a-z]*) set -- count "$@" ;;
esac
name_count "$@"
export SAWMILL_WORK_DIR=${SAWMILL_WORK_DIR:-sawmill-$name}
export SAWMILL_THREADS=${SAWMILL_THREADS:-${SLURM_CPUS_PER_TASK:-1}}

# A file that is there already may be the result of another count, so this one's goes beside it.
[[ $name != [0-9]* ]] || name=c$name
output=${SAWMILL_OUTPUT:-$name$view.txt}
export SAWMILL_OUTPUT=$output
[[ ! -f $output || ! -s $output || $output == /dev/std* ]] || SAWMILL_OUTPUT=$output.$SLURM_JOB_ID

# The plain number of one task of an array may stand for all of them.
job=${SLURM_ARRAY_JOB_ID:+${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID}
job=${job:-$SLURM_JOB_ID}

# When the job ends, in seconds since 1970. Slurm before 23.02 has no variable for that.
end_of_job() (
    if ((${SLURM_JOB_END_TIME:-0} > $(date +%s))); then
        echo "$SLURM_JOB_END_TIME"
    else
        # These would filter the job out, or change how it is shown.
        unset "${!SQUEUE_@}"
        end=$(SLURM_TIME_FORMAT=standard squeue --noheader --job "$job" --format %e) &&
            [[ $end =~ ^[0-9-]+T[0-9:]+$ ]] && date --date "$end" +%s
    fi
)

# Slurm's warning signal can come a minute early, and may not pass through mpirun, so sawmill watches the clock.
margin=${MARGIN:-30}
seconds=
if end=$(end_of_job); then
    seconds=$((end - $(date +%s) - margin))
    export SAWMILL_MAX_TIME=$((seconds > 1 ? seconds : 1))s
else
    echo "warning: Slurm does not say when job $job ends, so it will neither stop in time nor requeue itself." >&2
fi
export SAWMILL_STOP_WITHIN=${SAWMILL_STOP_WITHIN:-$((margin > 10 ? margin - 5 : (margin + 1) / 2))s}

launcher=()
stop_signal=TERM
if ((${SLURM_NTASKS:-1} > 1)); then
    # Not every mpirun passes variables on to other machines, and each has its own flag for that.
    launcher=(mpirun --bind-to none env)
    for variable in "${!SAWMILL_@}"; do
        launcher+=("$variable=${!variable}")
    done
    # mpirun passes SIGUSR1 on. On SIGTERM, which some clusters send to every process, it kills the ranks, so that is
    # kept from it wherever env can: from coreutils 8.31 on.
    stop_signal=USR1
    ! env --block-signal=TERM true 2>/dev/null || launcher=(env --block-signal=TERM "${launcher[@]}")
fi

# Slurm may signal this shell alone, and kills the rest of the job once the shell is gone. So the shell tells the
# command to stop, and waits for its checkpoint.
is_signalled=false
run_and_pass_signals_on() {
    local child=''
    trap 'is_signalled=true; kill -s "$stop_signal" "$child" 2>/dev/null || true' TERM INT HUP USR1 USR2 XCPU
    "$@" &
    child=$!
    ! $is_signalled || kill -s "$stop_signal" "$child"
    # A signal ends the wait, but not the command.
    while kill -0 "$child" 2>/dev/null; do
        wait "$child" || true
    done
    trap 'is_signalled=true' TERM INT HUP USR1 USR2 XCPU
    wait "$child"
}

progress() {
    "${PROGRAM:-sawmill}" status "$SAWMILL_WORK_DIR" --format json 2>/dev/null |
        sed -n 's/.*"progress": \(.*\),/\1/p' | grep . || echo 0
}

# A requeued script starts from its top, and the same count goes on from the last checkpoint. How far earlier
# turns got is kept here, since the work directory may be on a scratch disk that is wiped between them.
record=.sawmill-$SLURM_JOB_ID.progress
before=$(progress)
reached=$(cat "$record" 2>/dev/null || echo 0)
began=$SECONDS
code=0
run_and_pass_signals_on "${launcher[@]}" "${PROGRAM:-sawmill}" "$@" || code=$?
rm -f "$record"

if ((code == 0)) && [[ $SAWMILL_OUTPUT != "$output" && -f $SAWMILL_OUTPUT ]]; then
    if cmp --silent -- "$output" "$SAWMILL_OUTPUT"; then
        rm -- "$SAWMILL_OUTPUT"
        echo "$output already held this result, so there is no second copy." >&2
    else
        echo "warning: $output holds something else, so it stays. The result is in $SAWMILL_OUTPUT." >&2
    fi
fi

# Any other stop is a full disk, which another turn would not mend, or Slurm's, which requeues the job if it means to.
if ((code == 75)) && ! $is_signalled && [[ -n $seconds ]] && ((SECONDS - began + 1 >= seconds)); then
    after=$(progress)
    if awk "BEGIN { exit !($before < $reached) }"; then
        echo "The work of earlier turns is gone. Set SAWMILL_WORK_DIR to a disk that outlasts a job." >&2
        exit 1
    elif awk "BEGIN { exit !($after <= $before) }"; then
        echo "No checkpoint was reached within the time limit. Submit again with a longer --time." >&2
        exit 1
    fi
    echo "$after" >"$record"
    scontrol requeue "$job"
fi
exit "$code"
