"""The results of counts."""

from __future__ import annotations

import html
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

# A notebook shows this many rows from each end of a table.
_SHOWN = 10


def _html(caption: str, columns: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    def line(tag: str, cells: Iterable[object]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    if len(rows) > 4 * _SHOWN:
        rows = [*rows[:_SHOWN], ["…"] * len(columns), *rows[-_SHOWN:]]
    body = "".join(line("td", row) for row in rows)
    return (
        f'<table style="text-align: right"><caption>{html.escape(caption)}</caption>'
        f"<thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>"
    )


class Table(dict[tuple[int, ...], int]):
    """Counts by several indexes, whose names are `columns`. It leaves out zeros, but gives 0 for them."""

    def __init__(self, columns: Sequence[str], counts: Iterable[tuple[tuple[int, ...], int]] = ()) -> None:
        super().__init__(counts)
        self.columns = tuple(columns)

    def __missing__(self, indexes: tuple[int, ...]) -> int:
        if not isinstance(indexes, tuple) or len(indexes) != len(self.columns):
            raise KeyError(f"this table is indexed by [{', '.join(self.columns)}], not by {indexes!r}")
        return 0

    def _repr_html_(self) -> str:
        rows = [(*indexes, count) for indexes, count in self.items()]
        return _html(f"{len(self)} counts", [*self.columns, "count"], rows)


@dataclass(frozen=True, repr=False)
class Counts:
    """An exact series. `terms[n]` is the count of length n, and 0 where there is none.

    `command` is the command line that gives it. `table` has the same counts in more detail; the properties
    below are its names, and raise `AttributeError` where the table is another.
    """

    command: str
    terms: list[int]
    table: Table

    def _by(self, *columns: str) -> Table:
        if self.table.columns != columns:
            have, wanted = ", ".join(self.table.columns), ", ".join(columns)
            raise AttributeError(f"`{self.command}` counts by [{have}], not by [{wanted}]")
        return self.table

    @property
    def by_direction(self) -> Table:
        """`[x, y]`: by horizontal and vertical bonds. On the honeycomb, y is those in one direction."""
        return self._by("x", "y")

    @property
    def by_contacts(self) -> Table:
        """`[n, v]`: by length and the sites of the wall that a walk visits, apart from its first."""
        return self._by("n", "v")

    @property
    def by_height(self) -> Table:
        """`[n, h]`: by length and the height of the last site."""
        return self._by("n", "h")

    @property
    def by_contacts_and_height(self) -> Table:
        """`[n, v, h]`: by length, contacts and height."""
        return self._by("n", "v", "h")

    def __repr__(self) -> str:
        return f"<{self.command}: terms[{len(self.terms) - 1}] = {self.terms[-1]}>"

    def _repr_html_(self) -> str:
        return _html(self.command, ["n", "count"], [(n, term) for n, term in enumerate(self.terms) if term])


@dataclass(frozen=True, repr=False)
class Distances(Counts):
    """Square distances from end to end, summed over the walks.

    `terms[n]` is a quarter of the sum, as in OEIS A078797, and `by_direction` has the whole sums.
    `walks[n]` is the number of walks, and `means[n]` the mean square distance.
    """

    walks: list[int]
    means: list[Fraction]
