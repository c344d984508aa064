"""The results of counts."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from ._table import Table, html_table

# What the one variable of a file is called, since the file need not say whether it is contacts or height.
UNNAMED = "k"


@dataclass(frozen=True, repr=False)
class Counts:
    """A series. `terms[n]` is the count of length n, and 0 where there is none.

    `command` is the command line that gives it, or the file that it was read from. `table` has the same
    counts in more detail; the properties below are its names, and raise `AttributeError` where it lacks one.

    `version`, `split` and `checks` say how a count was had, as its JSON does. They are `None` where that is
    not known, and no part of a comparison.
    """

    command: str
    terms: list[int]
    table: Table
    version: str | None = field(compare=False)
    split: dict[str, int | None] | None = field(compare=False)
    checks: list[str] | None = field(compare=False)

    def _by(self, *columns: str) -> Table:
        own = self.table.columns
        if own == columns or (own == ("n", UNNAMED) and columns in [("n", "v"), ("n", "h")]):
            return self.table
        if set(columns) < set(own):
            return self.table.summed_to(*columns)
        raise AttributeError(f"`{self.command}` counts by [{', '.join(own)}], not by [{', '.join(columns)}]")

    @cached_property
    def by_direction(self) -> Table:
        """`[x, y]`: by horizontal and vertical bonds. On the honeycomb, y is those in one direction."""
        return self._by("x", "y")

    @cached_property
    def by_contacts(self) -> Table:
        """`[n, v]`: by length and the sites of the wall that a walk visits, apart from its first."""
        return self._by("n", "v")

    @cached_property
    def by_height(self) -> Table:
        """`[n, h]`: by length and the height of the last site."""
        return self._by("n", "h")

    @cached_property
    def by_contacts_and_height(self) -> Table:
        """`[n, v, h]`: by length, contacts and height."""
        return self._by("n", "v", "h")

    def __repr__(self) -> str:
        last = f"terms[{len(self.terms) - 1}] = {self.terms[-1]}" if self.terms else "no terms from 0 on"
        return f"<{self.command}: {last}>"

    def _repr_html_(self) -> str:
        rows = [(n, term) for n, term in enumerate(self.terms) if term]
        return html_table(self.command, ["n", "count"], rows)


@dataclass(frozen=True, repr=False)
class Distances(Counts):
    """Square distances from end to end, summed over the walks.

    `terms[n]` is a quarter of the sum, as in OEIS A078797, and `by_direction` has the whole sums.
    `walks[n]` is the number of walks, and `means[n]` the mean square distance.
    """

    walks: list[int]
    means: list[Fraction]


@dataclass(frozen=True, repr=False)
class Areas(Counts):
    """Polygons, and the moments of their area.

    `moments[k]` has the sums of the kth power of the area as its `terms` and `by_direction`.
    """

    moments: list[Counts]


class Interval(NamedTuple):
    """Two numbers that are proved to enclose another."""

    low: Decimal
    high: Decimal


@dataclass(frozen=True, repr=False)
class LowerBound:
    """The connective constant is at least `lower_bound`. Every number is rounded the safe way.

    If a step has the weight `x`, the irreducible bridges weigh at least `mass`, and `spans[h]` encloses the
    weight of all bridges of span h. The other fields are as in `Counts`.
    """

    command: str
    lower_bound: Decimal
    x: Decimal
    mass: Decimal
    spans: dict[int, Interval]
    version: str | None = field(compare=False)
    split: dict[str, int | None] | None = field(compare=False)
    checks: list[str] | None = field(compare=False)

    def __repr__(self) -> str:
        return f"<{self.command}: the connective constant is at least {self.lower_bound}>"
