#!/usr/bin/env bash
# Sets up, and runs the tests. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh /usr/bin/time time
# Many tests only wait for a signal or a clock, and others can have the processor meanwhile.
export RUST_TEST_THREADS=${RUST_TEST_THREADS:-$(($(nproc) + 2))}
exec cargo test --locked "$@"
