#!/usr/bin/env bash
# Fits the planner's cost model to runs on this machine, and writes its numbers to src/plan/fitted.txt.
# Run it with nothing else running, after a change to the engine or to the jobs.
#
#   scripts/fit-model.sh [--again]     --again fits the last measurements instead of new ones
#
# FIT_MEMORY  the budget of a run, which must hold all its states [8G]
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh
cargo build --quiet --release --locked --features fit
target=${CARGO_TARGET_DIR:-target}
sawmill=$target/release/sawmill

# Each is the arguments of `plan`. The longest come first, so that the last two end together.
runs=(
    "79 --strip-width 13 --halves 4" "72 --for bridges" "68 --for bridges"
    "58 --for half-plane" "51 --for half-plane --by contacts" "49 --for half-plane --by contacts,height"
    "134 --for polygons --lattice honeycomb --meet-at 44 --strip-width 14 --standing-width 30"
    "87 --lattice honeycomb --meet-at 29 --strip-width 11 --standing-width 22"
    "106 --for polygons --strip-width 16" "71 --strip-width 13 --halves 0" "64 --for bridges"
    "63 --for end-to-end --strip-width 12" "67 --strip-width 12 --halves 0" "49 --for half-plane" "48 --for half-plane --by height"
    "78 --lattice honeycomb --meet-at 26 --strip-width 10 --standing-width 19"
    "70 --lattice honeycomb --meet-at 22 --strip-width 11 --standing-width 23"
    "62 --lattice honeycomb --meet-at 19 --strip-width 9 --standing-width 20"
    "69 --lattice honeycomb --meet-at 23 --strip-width 9 --standing-width 17"
    "110 --for polygons --lattice honeycomb --meet-at 37 --strip-width 12 --standing-width 22"
    "43 --for half-plane --by contacts" "40 --for half-plane --by contacts,height"
    "94 --for polygons --strip-width 14" "63 --strip-width 12 --halves 0" "63 --for symmetric" "55 --for end-to-end --strip-width 10"
    "38 --for half-plane --strip-width 19" "42 --for half-plane" "82 --for polygons --strip-width 13"
    "36 --for half-plane --by contacts" "36 --for half-plane --by height" "33 --for half-plane --by contacts,height"
    "67 --strip-width 11 --halves 3" "55 --strip-width 10 --halves 0" "51 --strip-width 12 --halves 0"
)

if [[ ${1:-} != --again ]]; then
    rm -f "$target"/measured-*.json
    # Two at once, as the threads of a count share the machine.
    for number in "${!runs[@]}"; do
        echo "${runs[number]} --output $target/measured-$number.json"
    done | xargs -t -P 2 -L 1 "$sawmill" measure --threads 1 --max-memory "${FIT_MEMORY:-8G}"
fi

echo "What the new model says, over what was measured:" >&2
cat "$target"/measured-*.json | "$sawmill" fit >"$target/fitted.txt"
mv "$target/fitted.txt" src/plan/fitted.txt
