#!/usr/bin/env bash
# Sets up, and runs the tests. Arguments go to `cargo test`.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/setup.sh /usr/bin/time time
exec cargo test --locked "$@"
