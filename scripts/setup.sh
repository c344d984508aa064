#!/usr/bin/env bash
# Installs what is missing of the tools that sawmill is built with, or says what to install.
# Further needs can be given as pairs: setup.sh NEED DEBIAN_PACKAGE ...
# A need is a command, or the absolute path of a file, which may have wildcards.
set -euo pipefail

is_there() {
    if [[ $1 == /* ]]; then compgen -G "$1"; else type -P "$1"; fi >/dev/null
}

if ! is_there cargo; then
    echo "sawmill needs Rust 1.89 or later, with cargo. Install it with rustup, then run this again." >&2
    exit 1
fi

# rug builds GMP and MPFR from source.
set -- cc gcc make make m4 m4 diff diffutils "$@"
missing=()
while (($# >= 2)); do
    is_there "$1" || missing+=("$2")
    shift 2
done
# Not every system has the C library's headers in /usr/include, so the compiler has the last word.
is_there /usr/include/stdio.h || cc -E -include stdio.h - </dev/null &>/dev/null || missing+=(libc6-dev)
((${#missing[@]} > 0)) || exit 0

apt_install() {
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends --no-upgrade --no-remove "$@" "${missing[@]}"
}

# Names every package that would change. apt gives one that is there already with its version, in brackets.
announce() {
    local action package version new=() upgraded=()
    while read -r action package version _; do
        [[ $action == Inst ]] || continue
        if [[ $version == \[* ]]; then upgraded+=("$package"); else new+=("$package"); fi
    done
    echo "Installing ${new[*]:-${missing[*]}}"
    ((${#upgraded[@]} == 0)) || echo "Those need newer versions of ${upgraded[*]}, which are upgraded"
}

as_root=()
((EUID == 0)) || as_root=(sudo --non-interactive)
if is_there apt-get && "${as_root[@]}" true 2>/dev/null; then
    "${as_root[@]}" apt-get update -qq >&2 || true
    changes=$(apt_install --simulate) && announce <<<"$changes" >&2 && apt_install >&2 && exit 0
fi
echo "Please install ${missing[*]}, then run this again. On Debian or Ubuntu:" >&2
echo "    sudo apt-get install ${missing[*]}" >&2
exit 1
