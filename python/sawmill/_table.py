"""Counts by several indexes."""

from __future__ import annotations

import html
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

# A notebook shows this many rows from each end of a table.
_SHOWN = 10


def html_table(caption: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    if len(rows) > 4 * _SHOWN:
        rows = [*rows[:_SHOWN], ["…"] * len(columns), *rows[-_SHOWN:]]
    body = "".join(line("td", row) for row in rows)
    return (
        f'<table style="text-align: right"><caption>{html.escape(caption)}</caption>'
        f"<thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>"
    )


def length_of(columns: Sequence[str], indexes: Sequence[int]) -> int:
    """The length of what is counted at these `indexes`: n, or x + y."""
    return sum(index for name, index in zip(columns, indexes) if name in ("n", "x", "y"))


class Table(dict[tuple[int, ...], int]):
    """Counts by several indexes, whose names are `columns`.

    It leaves out zeros, but gives 0 for them. That holds for the `lengths` that were counted, and for indexes
    up to their `limits`. Any other count is not known, and raises `KeyError`.
    """

    # As for a dict, the counts come first and are enough: that is how `dataclasses.asdict` copies one.
    def __init__(
        self,
        counts: Mapping[tuple[int, ...], int] | Iterable[tuple[tuple[int, ...], int]] = (),
        *,
        columns: Sequence[str] = (),
        lengths: range = range(0),
        limits: Mapping[str, int] | None = None,
    ) -> None:
        super().__init__(counts)
        self.columns = tuple(columns)
        self.lengths = lengths
        self.limits = dict(limits or {})

    def __missing__(self, indexes: tuple[int, ...]) -> int:
        if not self.columns:
            raise KeyError(indexes)
        if not isinstance(indexes, tuple) or len(indexes) != len(self.columns):
            raise KeyError(f"this table is indexed by [{', '.join(self.columns)}], not by {indexes!r}")
        length, known = length_of(self.columns, indexes), self.lengths
        if length not in known:
            raise KeyError(f"this table has the lengths {known.start} to {known.stop - 1}, and not {length}")
        for name, index in zip(self.columns, indexes):
            if index > self.limits.get(name, index):
                raise KeyError(f"this table has {name} up to {self.limits[name]}, and not {index}")
        return 0

    def _with(self, counts: Mapping[tuple[int, ...], int], columns: Sequence[str]) -> Table:
        return Table(counts, columns=columns, lengths=self.lengths, limits=self.limits)

    def copy(self) -> Table:
        return self._with(self, self.columns)

    def summed_to(self, *columns: str) -> Table:
        """The coarser table that has only these `columns`, and is summed over the others."""
        kept = [self.columns.index(name) for name in columns]
        sums: dict[tuple[int, ...], Any] = {}
        for indexes, count in self.items():
            place = tuple(indexes[position] for position in kept)
            sums[place] = sums.get(place, 0) + count
        return self._with(dict(sorted(sums.items())), columns)

    def by_length(self) -> list[int]:
        """The total of each length, from 0."""
        totals = [0] * max(self.lengths.stop, 0)
        for indexes, count in self.items():
            if (length := length_of(self.columns, indexes)) >= 0:
                # Adding a Decimal to 0 would give it more digits than it has.
                totals[length] = totals[length] + count if totals[length] else count
        return totals

    def _repr_html_(self) -> str:
        rows = [(*indexes, count) for indexes, count in self.items()]
        return html_table(f"{len(self)} counts", [*self.columns, "count"], rows)
