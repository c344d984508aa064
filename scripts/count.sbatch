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

# Slurm's warning signal can come a minute early, and may not pass through mpirun, so sawmill watches the clock.
end=$(squeue --noheader --job "$SLURM_JOB_ID" --format %e)
seconds=
if [[ $end == [0-9]* ]]; then
    seconds=$(($(date --date "$end" +%s) - $(date +%s) - ${MARGIN:-30}))
    export SAWMILL_MAX_TIME=$((seconds > 1 ? seconds : 1))s
fi

launcher=()
((${SLURM_NTASKS:-1} == 1)) || launcher=(mpirun --bind-to none)
progress() { "${PROGRAM:-sawmill}" status "$SAWMILL_WORK_DIR" --format json 2>/dev/null | grep '"progress"' || true; }

# A requeued script starts from its top, and the same count goes on from the last checkpoint.
before=$(progress)
began=$SECONDS
code=0
"${launcher[@]}" "${PROGRAM:-sawmill}" count "$@" || code=$?

# Exit code 75 before the time is up is a full disk or a cancellation, and another turn would mend neither.
if ((code == 75)) && [[ -n $seconds ]] && ((SECONDS - began + 1 >= seconds)); then
    if [[ $(progress) == "$before" ]]; then
        echo "No checkpoint was reached within the time limit. Submit again with a longer --time." >&2
        exit 1
    fi
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$code"
