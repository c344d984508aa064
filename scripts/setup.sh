#!/usr/bin/env bash
# Installs what is missing of the tools that sawmill is built with, or says what to install.
# Further needs can be given as pairs: setup.sh COMMAND DEBIAN_PACKAGE ...
set -euo pipefail

if ! command -v cargo >/dev/null; then
    echo "sawmill needs Rust 1.89 or later, with cargo. Install it with rustup, then run this again." >&2
    exit 1
fi

# rug builds GMP and MPFR from source.
set -- cc gcc make make m4 m4 diff diffutils "$@"
missing=()
while (($# >= 2)); do
    command -v "$1" >/dev/null || compgen -G "$1" >/dev/null || missing+=("$2")
    shift 2
done
((${#missing[@]} > 0)) || exit 0

as_root=()
((EUID == 0)) || as_root=(sudo --non-interactive)
if command -v apt-get >/dev/null && "${as_root[@]}" true 2>/dev/null; then
    echo "Installing ${missing[*]}" >&2
    "${as_root[@]}" apt-get update -qq >&2 || true
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        libc6-dev "${missing[@]}" >&2 && exit 0
fi
echo "Please install ${missing[*]}, then run this again. On Debian or Ubuntu:" >&2
echo "    sudo apt-get install ${missing[*]}" >&2
exit 1
