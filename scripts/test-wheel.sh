#!/usr/bin/env bash
# Lints the Python, builds the wheel into target/wheels, and tests it in a fresh environment with no Rust on its path.
#
# PROFILE   cargo's profile for the wheel [release]
# PYTHON    the interpreter to test with [python3]
set -euo pipefail
cd "$(dirname "$0")/.."
target=$(realpath -m "${CARGO_TARGET_DIR:-target}")
tools=$target/python-tools/bin

scripts/setup.sh python3 python3
python3 -c 'import ensurepip' 2>/dev/null || scripts/setup.sh '/usr/lib/python3*/ensurepip' python3-venv
[[ -x $tools/python ]] || python3 -m venv "$tools/.."
"$tools/pip" install --quiet --disable-pip-version-check 'auditwheel~=6.8' 'maturin~=1.16' 'mypy~=2.5' 'ruff~=0.17.8'
"$tools/ruff" check
"$tools/ruff" format --check python scripts
"$tools/mypy"

# The wheel carries the notices of the crates that it links today.
scripts/licences.py

place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
"$tools/maturin" build --quiet --profile "${PROFILE:-release}" --auditwheel check --out "$place"
"$tools/auditwheel" show "$place"/*.whl
mkdir -p "$target/wheels"
cp "$place"/*.whl "$target/wheels"

"${PYTHON:-python3}" -m venv "$place/venv"
"$place/venv/bin/pip" install --quiet --disable-pip-version-check "$place"/*.whl pytest tqdm
cp -r python/tests docs/python.md "$place"
cd "$place"
PATH=$place/venv/bin pytest --quiet tests
