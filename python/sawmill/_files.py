"""Series in files: `read`, `kept` and `verify`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal
from difflib import get_close_matches
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypedDict, overload

from . import _native
from ._counts import UNNAMED, Areas, Counts
from ._listener import Listener, Progress
from ._reports import Verification
from ._settings import Settings, flags, text
from ._table import Table, length_of
from .errors import UsageError

if TYPE_CHECKING:
    from collections.abc import Callable

    from typing_extensions import Unpack

_KEPT = Path(__file__).with_name("series")


class Hints(TypedDict, total=False):
    """What settles an ambiguous file. `None` means the default.

    column, index_column: the columns of the series and of its index, by header or by number from 1.
    offset, up_to: the index of the first term, and that of the last one to use.
    repeated: which term to keep of several with one index.
    triangle: the terms are the rows of a triangle, one after another.
    """

    column: int | str | None
    index_column: int | str | None
    offset: int | None
    up_to: int | None
    repeated: Literal["first", "last"] | None
    triangle: bool


class _VerifyKeywords(Hints, Settings, total=False):
    against_column: int | str | None
    against_index_column: int | str | None
    against_offset: int | None
    against_up_to: int | None
    against_repeated: Literal["first", "last"] | None
    against_triangle: bool


def _number(written: str) -> Any:
    if "e" in written:
        return Decimal(written)
    # `int` refuses long text.
    above, *below = (int(Decimal(part)) for part in written.split("/"))
    return Fraction(above, *below) if below else above


def read(path: str | os.PathLike[str], **hints: Unpack[Hints]) -> Counts:
    """The series or the table in a file, in any form that the command reads. `analyze` and `verify` take it.

    A term is an int, a `Fraction`, or a `Decimal` if the file has it rounded. `terms` has the total of each
    length from 0, and `table` just what the file has: for a series, by `[n,]`.
    """
    columns, rows = _native.read(["verify", *flags(hints, Hints.__annotations__), "--", text(path)])
    counts = {tuple(indexes): _number(count) for indexes, count in rows}
    lengths = [length_of(columns, indexes) for indexes in counts]
    table = Table(
        counts, columns=columns, lengths=range(min(lengths, default=0), max(lengths, default=-1) + 1)
    )
    return Counts(text(path), table.by_length(), table, version=None, split=None, checks=None)


def _with_moments(path: Path, hints: Hints) -> Areas:
    """A kept file with a column for each power of the area."""
    columns = range(2, len(path.read_text(encoding="utf-8").splitlines()[-1].split()) + 1)
    each: list[Hints] = [{**hints, "column": column} for column in columns]
    moments = [replace(read(path, **own), command=path.stem) for own in each]
    return Areas(**vars(moments[0]), moments=moments)


@overload
def kept() -> list[str]: ...
@overload
def kept(name: str, **hints: Unpack[Hints]) -> Counts: ...
def kept(name: str | None = None, **hints: Unpack[Hints]) -> Counts | list[str]:
    """One of the long series that come with sawmill, such as "square-walks", as `read` gives it.

    Those of areas have `moments` too, as from `polygons`. Without a `name`, the names of them all. No count
    or check reads them.
    """
    names = sorted(path.stem for path in _KEPT.glob("*.txt"))
    if name is None:
        return names
    name = name.removesuffix(".txt")
    if name not in names:
        advice = "".join(f"did you mean {near}? " for near in get_close_matches(name, names, n=1))
        raise UsageError(f"no kept series is called {name!r}; {advice}sawmill.kept() lists them")
    path = _KEPT / f"{name}.txt"
    if name.endswith("area-moments") and hints.get("column") is None:
        return _with_moments(path, hints)
    counts = read(path, **hints)
    if counts.table.columns == ("n", UNNAMED):
        counts.table.columns = ("n", "v" if name.endswith("contacts") else "h")
    return replace(counts, command=name)


def _as_text(series: Counts | Mapping[Any, Any] | Iterable[Any]) -> str:
    """What a file of `series` would hold."""
    if isinstance(series, Counts):
        # Only a count has a split.
        series = series.table if series.split is None else series.terms
    columns = series.columns if isinstance(series, Table) and len(series.columns) > 1 else ()
    rows = series.items() if hasattr(series, "items") else enumerate(series)
    lines = (",".join([text(indexes), text(count)]) for indexes, count in rows)
    return "\n".join([",".join([*columns, "count"]), *lines] if columns else lines) + "\n"


def verify(
    series: Counts | Iterable[Any] | Mapping[Any, Any] | str | os.PathLike[str],
    *,
    against: str | os.PathLike[str] | None = None,
    recompute: int | None = None,
    symmetry: int | None = None,
    progress: Callable[[Progress], object] | None = None,
    **keywords: Unpack[_VerifyKeywords],
) -> Verification:
    """Checks the terms of a series or a table. A bad one is no error: the result's `holds` is then false.

    `series` is a path, a result, a table, a list of terms from n = 0, or a dict from n to its term. Of a
    result it checks the `terms`, unless that was read from a file. The keywords are the flags of `sawmill
    verify`, and take in `Hints` and `Settings`:

    against: a file to compare with, in place of the other checks.
    recompute: if sawmill counts the series, the length to recompute it to. By default, what takes seconds.
    symmetry: the length up to which the square lattice's walks are held against the symmetric ones.
    """
    own = flags({"against": against, "recompute": recompute, "symmetry": symmetry})
    words = ["verify", *own, *flags(keywords, _VerifyKeywords.__annotations__), "--"]
    listener = Listener(progress, keywords.get("quiet", False), depth=1)
    if isinstance(series, (str, bytes, os.PathLike)):
        return Verification(*_native.verify([*words, text(series)], None, listener))
    return Verification(*_native.verify([*words, "the series"], _as_text(series), listener))
