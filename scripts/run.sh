#!/usr/bin/env bash
# Sets up, builds and runs sawmill with the given arguments.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
"$root/scripts/setup.sh"
exec cargo run --release --locked --manifest-path "$root/Cargo.toml" -- "$@"
