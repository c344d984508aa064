"""A function for each command that counts, and `plan`."""

from __future__ import annotations

import json
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, overload

from . import _native
from ._counts import Areas, Counts, Distances, Interval, LowerBound
from ._listener import Listener, Progress
from ._reports import Plan
from ._settings import Settings, flags
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import TypeAlias, Unpack

    _Lattice: TypeAlias = Literal["square", "honeycomb"]
    _OnProgress: TypeAlias = Callable[[Progress], object] | None
    # What a command prints as JSON.
    _Listing: TypeAlias = dict[str, Any]


def _words(command: str, steps: int, settings: Settings, **own: object) -> list[str]:
    length = str(operator.index(steps))
    # Only `strip` has a flag for the length.
    last = [f"--steps={length}"] if command == "strip" else ["--", length]
    return [command, *flags(own), *flags(settings, Settings.__annotations__), *last]


def _run(
    command: str, steps: int, progress: _OnProgress, settings: Settings, **own: object
) -> dict[str, _Listing]:
    """Every view of the result, by its name."""
    listener = Listener(progress, settings.get("quiet", False), depth=2)
    views = _native.count(_words(command, steps, settings, **own), listener)
    return {name: json.loads(view) for name, view in views.items()}


def _table(listing: _Listing, columns: Sequence[str], steps: int, value: str) -> Table:
    counts = ((tuple(row[name] for name in columns), int(row[value])) for row in listing["terms"])
    return Table(counts, columns=columns, lengths=range(steps + 1))


def _provenance(listing: _Listing) -> dict[str, Any]:
    return {key: listing[key] for key in ("version", "split", "checks")}


def _counts(
    steps: int,
    views: dict[str, _Listing],
    series: str = "by-length",
    table: str = "by-direction",
    columns: Sequence[str] = "xy",
    value: str = "count",
) -> Counts:
    """The result whose `terms` are from the view called `series`, and its table by `columns` from another."""
    listing, terms = views[series], [0] * (steps + 1)
    for row in listing["terms"]:
        terms[row["n"]] += int(row[value])
    return Counts(
        listing["command"], terms, _table(views[table], columns, steps, value), **_provenance(listing)
    )


def count(
    steps: int, *, lattice: _Lattice = "square", progress: _OnProgress = None, **settings: Unpack[Settings]
) -> Counts:
    """The self-avoiding walks of 0 to `steps` steps, and `by_direction`.

    Like every count, it takes the keywords of `Settings`, and calls `progress` with a `Progress` a few times
    a second. Other threads run meanwhile. On Ctrl-C, or an exception from `progress`, it takes a checkpoint
    and raises; the same call then goes on from there, if it has a `work_dir` or is planned at over a minute.
    """
    return _counts(steps, _run("count", steps, progress, settings, lattice=lattice))


@overload
def polygons(
    perimeter: int,
    *,
    lattice: _Lattice = "square",
    area_moments: int,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Areas: ...
@overload
def polygons(
    perimeter: int,
    *,
    lattice: _Lattice = "square",
    area_moments: None = None,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Counts: ...
def polygons(
    perimeter: int,
    *,
    lattice: _Lattice = "square",
    area_moments: int | None = None,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Counts:
    """The polygons up to this `perimeter`, and `by_direction`.

    With `area_moments`, the result also has `moments`: the sums of the powers of the area up to that one.
    """
    views = _run("polygons", perimeter, progress, settings, lattice=lattice, area_moments=area_moments)
    counts = _counts(perimeter, views)
    if not area_moments:
        return counts
    higher = (_counts(perimeter, views, value=f"area{k + 1}") for k in range(area_moments))
    return Areas(**vars(counts), moments=[counts, *higher])


def end_to_end(steps: int, *, progress: _OnProgress = None, **settings: Unpack[Settings]) -> Distances:
    """The square distances from end to end of the walks of up to `steps` steps."""
    views = _run("end-to-end", steps, progress, settings)
    sums, rows = _counts(steps, views), views["means"]["terms"]
    return Distances(
        **vars(sums),
        walks=[1, *(int(row["count"]) for row in rows)],
        means=[Fraction(0), *(Fraction(int(row["sum"]), int(row["count"])) for row in rows)],
    )


def half_plane(
    steps: int,
    *,
    by: str | Sequence[str] | None = None,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Counts:
    """The walks of 0 to `steps` steps that start at a wall and stay on one side of it.

    `by` is "contacts", "height" or "contacts,height". The result then has `by_contacts`, `by_height`, or
    both of those and `by_contacts_and_height`. Otherwise it has `by_direction`.
    """
    views = _run("half-plane", steps, progress, settings, by=by or None)
    if not by:
        return _counts(steps, views)
    columns = [name for name in views["by-variables"]["terms"][0] if name != "count"]
    return _counts(steps, views, "by-variables", "by-variables", columns)


def bridges(
    steps: int,
    *,
    irreducible: bool = False,
    by: Literal["height"] | None = None,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Counts:
    """The bridges of 1 to `steps` steps, or those that are not two bridges joined.

    The result has `by_height`, whether `by` asks for it or not.
    """
    views = _run("bridges", steps, progress, settings, irreducible=irreducible, by=by)
    series, table = ("irreducible", "irreducible-by-height") if irreducible else ("by-length", "by-height")
    return _counts(steps, views, series, table, "nh")


def symmetric(steps: int, *, progress: _OnProgress = None, **settings: Unpack[Settings]) -> Counts:
    """The chains of odd length that a mirror or the half turn fixes, and `by_direction`."""
    return _counts(steps, _run("symmetric", steps, progress, settings))


def strip(
    steps: int, *, width: int, ends: str = "+++", progress: _OnProgress = None, **settings: Unpack[Settings]
) -> Counts:
    """The chains of up to `steps` bonds in a strip of `width` + 1 rows, and `by_direction`.

    `ends` has a sign each for the top row, the bottom row and the inner rows: "+" if a chain may end there.
    """
    return _counts(steps, _run("strip", steps, progress, settings, width=width, ends=ends))


def components(
    steps: int, *, progress: _OnProgress = None, **settings: Unpack[Settings]
) -> dict[tuple[str, int], Table]:
    """The irreducible components of the walks of up to `steps` steps, by their letter and span."""
    listing = _run("components", steps, progress, settings)["by-direction"]
    blank = Table(columns="xy", lengths=range(steps + 1), limits={"y": steps // 2})
    found: dict[tuple[str, int], Table] = {}
    for row in listing["terms"]:
        table = found.setdefault((row["component"], row["span"]), blank.copy())
        table[row["x"], row["y"]] = int(row["count"])
    return found


def rectangle(
    side: int,
    *,
    length: int | None = None,
    cycles: bool = False,
    hamiltonian: bool = False,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> Counts:
    """The paths between opposite corners of n by n sites, for n up to `side`.

    With a `length`, they are in `side` by n sites, for n up to that. `cycles` counts the cycles anywhere
    among the sites instead, and `hamiltonian` only what visits every site.
    """
    views = _run("rectangle", side, progress, settings, length=length, cycles=cycles, hamiltonian=hamiltonian)
    return _counts(length or side, views, table="by-length", columns="n")


def bound(
    span: int,
    *,
    at: Decimal | float | str | None = None,
    progress: _OnProgress = None,
    **settings: Unpack[Settings],
) -> LowerBound:
    """A proved lower bound on the connective constant, from the bridges of up to this `span`.

    `at` is the weight of a step. By default it is the one that gives the best bound.
    """
    listing = _run("bound", span, progress, settings, at=at)["by-span"]
    lower_bound, x, mass = (Decimal(listing[key]) for key in ("lower_bound", "x", "mass"))
    spans = {row["span"]: Interval(Decimal(row["low"]), Decimal(row["high"])) for row in listing["spans"]}
    return LowerBound(listing["command"], lower_bound, x, mass, spans, **_provenance(listing))


def plan(
    steps: int,
    command: str = "count",
    *,
    lattice: _Lattice = "square",
    by: str | Sequence[str] | None = None,
    area_moments: int | None = None,
    length: int | None = None,
    cycles: bool = False,
    hamiltonian: bool = False,
    at: Decimal | float | str | None = None,
    ranks: int = 1,
    **settings: Unpack[Settings],
) -> Plan:
    """What a count will take with these settings. It times this machine, for up to a few seconds.

    `command` is the name of any function here that counts, but for `strip`. Its keywords are as there.
    """
    own: dict[str, object] = {"for": command.replace("_", "-"), "lattice": lattice, "by": by or None}
    own |= {"area_moments": area_moments, "length": length, "cycles": cycles, "hamiltonian": hamiltonian}
    return Plan(*_native.plan(_words("plan", steps, settings, at=at, ranks=ranks, **own)))
