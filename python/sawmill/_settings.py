"""Keywords, and how they become the flags of a command."""

from __future__ import annotations

import numbers
import os
from collections.abc import Collection, Iterable, Mapping
from datetime import timedelta
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from typing import Literal, TypedDict


class Settings(TypedDict, total=False):
    """How a count may use the machine. No setting changes a result, and `None` means the default.

    A size is bytes or text such as "2G". A time is seconds, a `timedelta` or text such as "1h 30m".

    max_memory: the most resident memory that the call adds to the process. By default 2G.
    max_disk: the most that the work directory may hold.
    work_dir: for spill files, checkpoints and the log. By default ./sawmill-N, or a temporary directory
        for a count of under a minute.
    threads: by default, the cores that the process may use.
    strip_width, standing_width, meet_at, halves, residues: the split. By default, the fastest that fits.
    sites_per_phase: 1 is the paper's scheme, with two files a phase.
    checkpoint_every: by default five minutes.
    max_time: raise `StoppedError` after this long.
    stop_within: how long the checkpoint of a stop may take. By default 3.5 s.
    double_check: compute every job twice, in different ways.
    spill: "always" keeps no states in memory.
    kernel: the vector code.
    quiet: send no notes to the logger "sawmill".
    """

    max_memory: int | str | None
    max_disk: int | str | None
    work_dir: str | os.PathLike[str] | None
    threads: int | None
    strip_width: int | None
    standing_width: int | None
    meet_at: int | None
    halves: int | None
    residues: int | None
    sites_per_phase: int | None
    checkpoint_every: float | str | timedelta | None
    max_time: float | str | timedelta | None
    stop_within: float | str | timedelta | None
    double_check: bool
    spill: Literal["auto", "always"] | None
    kernel: Literal["portable", "avx2", "avx512"] | None
    quiet: bool


def text(value: object) -> str:
    """`value` as one would type it."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, numbers.Integral):
        # `str` refuses a long int.
        return f"{Decimal(int(value)):f}"
    if isinstance(value, Fraction):
        return f"{text(value.numerator)}/{text(value.denominator)}"
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}"
    if isinstance(value, Iterable) and not isinstance(value, numbers.Number):
        return ",".join(map(text, value))
    return str(value)


def flags(keywords: Mapping[str, object], known: Collection[str] | None = None) -> list[str]:
    """The flag of each keyword that is set. Fails for one that is not `known`, as any function would."""
    words = []
    for name, value in keywords.items():
        if known is not None and name not in known:
            advice = "".join(f"; did you mean {near}?" for near in get_close_matches(name, known, n=1))
            raise TypeError(f"unexpected keyword argument {name!r}{advice}")
        if value is not None and value is not False:
            flag = "--" + name.replace("_", "-")
            words.append(flag if value is True else f"{flag}={text(value)}")
    return words
