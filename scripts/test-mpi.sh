#!/usr/bin/env bash
# Installs Open MPI and libclang if they are missing, and tests the build with MPI.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh mpirun openmpi-bin '/usr/lib/*/openmpi/include/mpi.h' libopenmpi-dev \
    '/usr/lib/llvm-*/lib/libclang.so' libclang-dev
cargo test --locked --features mpi --test suite -- ranks:: with_mpi::
