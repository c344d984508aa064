"""The terms in what a program hands to `analyze`."""

from __future__ import annotations

import operator
from collections.abc import Iterable
from typing import Any

from ._settings import text
from .errors import InputError

Terms = list[tuple[tuple[int, ...], str]]

_AXES = (["n"], ["n", "k"], ["n", "v"], ["n", "h"], ["n", "v", "h"])


def _index(key: Any) -> int:
    try:
        # A row of an array has one type for its index and its term.
        return int(key) if isinstance(key, float) and key.is_integer() else operator.index(key)
    except TypeError:
        raise InputError(f"the series: the index {key!r} is not a whole number; correct it") from None


def _column(names: list[Any], wanted: int | str) -> Any:
    """The column with this name, or with this number from 1."""
    if wanted in names and isinstance(wanted, str):
        return wanted
    if isinstance(wanted, int) and 1 <= wanted <= len(names):
        return names[wanted - 1]
    raise InputError(f"the series: it has no column {wanted!r}; choose from {names}")


def _of_frame(
    frame: Any, column: int | str | None, index_column: int | str | None
) -> Iterable[tuple[Any, Any]]:
    names = list(frame.columns)
    indexes = [] if index_column is None else [_column(names, index_column)]
    if not indexes:
        indexes = next((axes for axes in reversed(_AXES) if set(axes) <= set(names)), [])
    if not indexes and len(names) == 2 and column is None:
        indexes = names[:1]
    others = [name for name in names if name not in indexes]
    if column is not None or "count" in others:
        others = [_column(names, "count" if column is None else column)]
    if len(others) != 1:
        raise InputError(f"the series: of the columns {names}, choose that of the terms with column=")
    keys = zip(*(frame[name] for name in indexes)) if indexes else getattr(frame, "index", range(len(frame)))
    return zip(keys, frame[others[0]])


def _of_rows(rows: list[list[Any]]) -> Iterable[tuple[Any, Any]]:
    lengths = [len(row) for row in rows]
    if len(set(lengths)) == 1 and 2 <= lengths[0] <= 4:
        return ((tuple(row[:-1]), row[-1]) for row in rows)
    if lengths == list(range(1, len(rows) + 1)):
        return (((n, k), count) for n, row in enumerate(rows) for k, count in enumerate(row))
    raise InputError(
        "the series: its rows must be all (n, term), (n, k, count) or (n, v, h, count), "
        "or those of a triangle, with 1, 2, 3, ... counts"
    )


def terms_of(series: Any, column: int | str | None, index_column: int | str | None) -> Terms:
    """Each term of a list, a mapping, a list of rows or a data frame, with its indexes."""
    if hasattr(series, "columns") and hasattr(series, "shape"):
        items = _of_frame(series, column, index_column)
    elif hasattr(series, "items"):
        # A pandas Series has items too, but is no Mapping.
        items = series.items()
    else:
        listed = list(series)
        are_rows = [isinstance(item, Iterable) and not isinstance(item, (str, bytes)) for item in listed]
        items = _of_rows([list(row) for row in listed]) if listed and all(are_rows) else enumerate(listed)
    return [(tuple(map(_index, key if isinstance(key, tuple) else [key])), text(term)) for key, term in items]
