#!/usr/bin/env bash
# Installs Open MPI and libclang if they are missing, and lints and tests the build with MPI.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh mpirun openmpi-bin '/usr/lib/*/openmpi/include/mpi.h' libopenmpi-dev \
    '/usr/lib/llvm-*/lib/libclang.so' libclang-dev
cargo clippy --locked --features mpi --all-targets -- -D warnings
cargo test --locked --features mpi --test suite ranks::
