"""`analyze`."""

from __future__ import annotations

import operator
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, SupportsFloat

from . import _native
from ._counts import Counts
from ._reports import Analysis
from ._settings import flags, text
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import TypeAlias

    # Text such as "43/32" keeps every digit.
    _Number: TypeAlias = SupportsFloat | str


def _terms(series: Mapping[Any, _Number] | Iterable[_Number]) -> list[tuple[tuple[int, ...], str]]:
    # A pandas Series has items too, but is no Mapping.
    items = series.items() if hasattr(series, "items") else enumerate(series)
    return [
        (tuple(map(operator.index, key if isinstance(key, tuple) else [key])), text(value))
        for key, value in items
    ]


def analyze(
    series: Counts | Iterable[_Number] | Mapping[Any, _Number] | str | os.PathLike[str],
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
    offset: int | None = None,
    up_to: int | None = None,
    column: int | str | None = None,
    index_column: int | str | None = None,
    repeated: Literal["first", "last"] | None = None,
    threads: int | None = None,
) -> Analysis:
    """Estimates the critical point, the exponent and the amplitudes of a series, and predicts its next terms.

    `series` is a list of ints or fractions from n = 0, a dict from n to its term, the result of a count, or
    the path of a file in any form that the command reads. With a `weight`, it is a table by `[n, k]`, and the
    terms are the sums of count * weight**k. A table by `[n, v, h]` takes two weights.

    The keywords are the flags of `sawmill analyze`. The main ones are:

    exponent: the exponent gamma to bias x_c and the amplitudes with.
    critical_point: the x_c to bias gamma with.
    predict: how many further terms to predict.
    offset, up_to: the index of the first term, and that of the last one to use.
    tables: also print the tables of approximants, amplitudes and ratios.
    """
    words = ["analyze", *flags({name: value for name, value in locals().items() if name != "series"}), "--"]
    if isinstance(series, (str, bytes, os.PathLike)):
        return Analysis(*_native.analyze([*words, text(series)], None, False))
    name = "the series"
    if isinstance(series, Counts):
        has_indexes = weight is not None or series.table.columns == ("n",)
        name, series = series.command, series.table if has_indexes else series.terms
    by_direction = isinstance(series, Table) and series.columns == ("x", "y")
    return Analysis(*_native.analyze([*words, name], _terms(series), by_direction))
