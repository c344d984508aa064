#!/usr/bin/env bash
# A count under Slurm that stops before its time limit, requeues itself, and goes on from its checkpoint.
#
#   sbatch --time=12:00:00 --ntasks=8 --mem-per-cpu=3G scripts/count.sbatch 95 --max-memory 2G
#
# The arguments are those of `sawmill count`. The run is kept in SAWMILL_WORK_DIR [./sawmill-N], and its
# series goes to SAWMILL_OUTPUT [./cN.txt].
# PROGRAM names the binary, and MARGIN the seconds to leave for the last checkpoint.
#
#SBATCH --job-name=sawmill
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
steps=${1:?give the number of steps}
if [[ " $* " == *" --work-dir"* || " $* " == *" --max-time"* ]]; then
    echo "Name the directory in SAWMILL_WORK_DIR, and the time with sbatch --time, not in the arguments." >&2
    exit 2
fi
export SAWMILL_WORK_DIR=${SAWMILL_WORK_DIR:-sawmill-$steps}
export SAWMILL_OUTPUT=${SAWMILL_OUTPUT:-c$steps.txt}
export SAWMILL_THREADS=${SAWMILL_THREADS:-${SLURM_CPUS_PER_TASK:-1}}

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
if ((${SLURM_NTASKS:-1} > 1)); then
    # Not every mpirun passes variables on to other machines, and each has its own flag for that.
    launcher=(mpirun --bind-to none env)
    for name in "${!SAWMILL_@}"; do
        launcher+=("$name=${!name}")
    done
fi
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
"${launcher[@]}" "${PROGRAM:-sawmill}" count "$@" || code=$?
rm -f "$record"

# Exit code 75 before the time is up is a full disk or a cancellation, and another turn would mend neither.
if ((code == 75)) && [[ -n $seconds ]] && ((SECONDS - began + 1 >= seconds)); then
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
