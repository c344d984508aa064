#!/usr/bin/env python3
"""Rewrites LICENSES/crates.txt, and the licence in pyproject.toml, from the crates that the wheel links."""

import json
import re
import subprocess
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LGPL = "LGPL-3.0-or-later"
PREFACE = """\
The notices of the libraries that sawmill links. Where one offers a choice, it is taken under the MIT licence.

rug and gmp-mpfr-sys, which holds GMP, MPFR and MPC, are under the GNU Lesser General Public License,
version 3 or later. See LGPL-3.0.txt, and GPL-3.0.txt, which it adds to.
"""


def cargo(words: str) -> str:
    command = ["cargo", *words.split(), "--locked", "--features", "python"]
    return subprocess.check_output(command, cwd=ROOT, text=True)


def linked_crates() -> list[tuple[str, str, Path]]:
    """The name, the licence expression and the source of each."""
    tree = cargo("tree --edges normal,no-proc-macro --prefix none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    return sorted(
        (crate["name"], crate["license"], Path(crate["manifest_path"]).parent)
        for crate in json.loads(cargo("metadata --format-version 1"))["packages"]
        if crate["source"] and (crate["name"], "v" + crate["version"]) in linked
    )


def chosen(expression: str) -> set[str]:
    """The licences that are kept to: MIT wherever there is a choice, or else the first."""
    terms = expression.replace("LGPL-3.0+", LGPL).split(" AND ")
    choices = [re.split(" OR |/", term.strip("()")) for term in terms]
    return {"MIT" if "MIT" in choice else choice[0] for choice in choices}


def notices(source: Path, licences: set[str]) -> list[str]:
    files = sorted(
        file for file in source.iterdir() if re.match("LICEN[CS]E|COPYING|NOTICE", file.name, re.I)
    )
    if "Apache-2.0" not in licences:
        files = [file for file in files if "APACHE" not in file.name.upper()]
    if "MIT" in licences:
        files = [file for file in files if "ZLIB" not in file.name.upper()]
    return [file.read_text(encoding="utf-8").strip() for file in files if file.is_file()]


def main() -> None:
    all_licences: set[str] = set()
    holders: dict[str, list[str]] = defaultdict(list)
    for name, expression, source in linked_crates():
        licences = chosen(expression)
        all_licences |= licences
        if LGPL not in licences:
            for text in notices(source, licences) or [f"Under {expression}. Its source has no notice."]:
                holders[text].append(name)

    sections = [f"{'=' * 79}\n{', '.join(names)}\n\n{text}\n" for text, names in holders.items()]
    (ROOT / "LICENSES/crates.txt").write_text("\n".join([PREFACE, *sections]), encoding="utf-8")
    line = 'license = "{}"'.format(" AND ".join(["MIT", *sorted(all_licences - {"MIT"})]))
    project = ROOT / "pyproject.toml"
    project.write_text(
        re.sub("(?m)^license = .*$", line, project.read_text(encoding="utf-8")), encoding="utf-8"
    )


if __name__ == "__main__":
    main()
