#!/usr/bin/env bash
# Fits the planner's cost model to runs on this machine, and writes its numbers to src/plan/fitted.rs.
# Run it with nothing else running, after a change to the engine or to the jobs.
#
#   scripts/fit-model.sh [--again]     --again fits the last measurements instead of new ones
#
# FIT_MEMORY  the budget of a run, which must hold all its states [16G]
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
cargo build --quiet --release --locked --features fit
target=${CARGO_TARGET_DIR:-target}
sawmill=$target/release/sawmill

# Each is the arguments of `plan`.
runs=(
    "47 --strip-width 9" "47 --strip-width 11" "55 --strip-width 10" "63 --strip-width 12" "67 --strip-width 12"
    "71 --strip-width 13" "75 --strip-width 14" "38 --for half-plane" "46 --for half-plane"
    "63 --for symmetric" "75 --for symmetric" "82 --for polygons --strip-width 13"
    "94 --for polygons --strip-width 14" "106 --for polygons --strip-width 16"
)

if [[ ${1:-} != --again ]]; then
    for run in "${runs[@]}"; do
        echo "measuring $run" >&2
        # shellcheck disable=SC2086
        "$sawmill" measure $run --threads 1 --max-memory "${FIT_MEMORY:-16G}"
    done >"$target/measured.jsonl"
fi

echo "What the new model says, over what was measured:" >&2
"$sawmill" fit <"$target/measured.jsonl" | while read -r name value; do
    sed -i -E "s/^( +$name = ).*;/\1$value;/" src/plan/fitted.rs
done
