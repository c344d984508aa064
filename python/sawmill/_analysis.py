"""`analyze`."""

from __future__ import annotations

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat

from . import _native
from ._counts import Counts
from ._reports import Analysis
from ._settings import flags, text
from ._table import Table
from ._terms import terms_of
from .errors import InputError, UsageError

if TYPE_CHECKING:
    from typing_extensions import TypeAlias

    # Text such as "43/32" keeps every digit.
    _Number: TypeAlias = SupportsFloat | str


# What is between backticks is a command, and keeps its flags.
_FLAG = re.compile(r"`[^`]*`|(?<![\w-])--([a-z][a-z-]+)(?: (-?\d(?:[\d.,:/]*\d)?|first or last)\b| <[^>]*>)?")
_SWITCHES = ("even", "paper", "ratios", "tables", "triangle")


def _in_keywords(message: str, known: Collection[str]) -> str:
    """`message`, with each flag that it advises as the keyword for that."""

    def keyword(found: re.Match[str]) -> str:
        name, value = (found[1] or "").replace("-", "_"), found[2] or ""
        if name not in known:
            return found[0]
        if name in _SWITCHES:
            return f"{name}=True {value}".rstrip()
        if re.fullmatch(r"(-?\d+(\.\d+)?)?", value):
            return f"{name}={value}"
        return f"{name}=" + " or ".join(f"'{word}'" for word in value.split(" or "))

    return _FLAG.sub(keyword, message)


def analyze(
    series: Counts | Iterable[Any] | Mapping[Any, _Number] | str | os.PathLike[str],
    *,
    exponent: _Number | None = None,
    critical_point: _Number | None = None,
    root_order: int | None = None,
    weight: _Number | Sequence[_Number] | None = None,
    orders: Iterable[int] | str | None = None,
    degrees: Iterable[int] | str | None = None,
    interval: tuple[_Number, _Number] | None = None,
    powers: Sequence[_Number] | None = None,
    alternating_powers: Sequence[_Number] | None = None,
    predict: int | None = None,
    polynomial: int | None = None,
    max_coefficient: int | None = None,
    even: bool = False,
    paper: bool = False,
    tables: bool = False,
    ratios: bool = False,
    offset: int | None = None,
    up_to: int | None = None,
    column: int | str | None = None,
    index_column: int | str | None = None,
    repeated: Literal["first", "last"] | None = None,
    triangle: bool = False,
    threads: int | None = None,
) -> Analysis:
    """Estimates the critical point, the exponent and the amplitudes of a series, and predicts its next terms.

    `series` is a list of ints or fractions from n = 0, a dict from n to its term, a list of such pairs, a
    data frame, a result, or the path of a file in any form that the command reads. With a `weight`, it is a
    table by `[n, k]`, and the terms are the sums of count * weight**k. A table by `[n, v, h]` takes two
    weights. A weight may be a range such as "1:3:0.05", and the result then has `rows`.

    The keywords are the flags of `sawmill analyze`. The main ones are:

    exponent: the exponent gamma to bias x_c and the amplitudes with.
    critical_point: the x_c to bias gamma with.
    orders: those of the approximants; 0 is Padé approximants.
    predict: how many further terms to predict.
    offset, up_to: the index of the first term, and that of the last one to use.
    tables: also print the tables of approximants, amplitudes and ratios.
    """
    keywords = {name: value for name, value in locals().items() if name != "series"}
    name, terms, by_direction = "the series", None, False
    if isinstance(series, (str, bytes, os.PathLike)):
        name = text(series)
    else:
        if isinstance(series, Counts):
            has_indexes = weight is not None or series.table.columns == ("n",)
            name, series = series.command, series.table if has_indexes else series.terms
        terms = terms_of(series, column, index_column)
        by_direction = isinstance(series, Table) and series.columns == ("x", "y")
    try:
        fields, report, svg = _native.analyze(["analyze", *flags(keywords), "--", name], terms, by_direction)
    except (InputError, UsageError) as error:
        raise type(error)(_in_keywords(str(error), keywords)) from None
    found = Analysis(fields, _in_keywords(report, keywords), svg)
    found.get("notes", [])[:] = [_in_keywords(note, keywords) for note in found.get("notes", [])]
    return found
