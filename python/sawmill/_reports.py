"""Plans, analyses and verifications. Their fields are the keys of the commands' JSON."""

from __future__ import annotations

import base64
import html
import json
from typing import Any, NamedTuple

from . import _native


class Estimate(NamedTuple):
    """A `value` and its `error`, which is a spread among approximants and not a bound."""

    value: float
    error: float

    def __repr__(self) -> str:
        return _native.estimate_text(self.value, self.error)

    def __float__(self) -> float:
        return self.value


class Record(dict[str, Any]):
    """A JSON object, whose keys are also its attributes."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no field {name!r}; there are {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


def _object(fields: dict[str, Any]) -> Estimate | Record:
    return Estimate(**fields) if fields.keys() == {"value", "error"} else Record(fields)


class _Report(Record):
    def __init__(self, fields: str, text: str) -> None:
        super().__init__(json.loads(fields, object_hook=_object))
        self._text = text

    def __repr__(self) -> str:
        return self._text.rstrip()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self._text)}</pre>"


class Plan(_Report):
    """What a count will take. It prints as `sawmill plan` does. These are its main fields."""

    seconds: float
    fits_memory: bool
    fits_disk: bool
    least_memory_bytes: int
    useful_memory_bytes: int
    peak_disk_bytes: int
    least_disk_bytes: int
    bytes_written: int
    strip_width: int
    threads: int
    other_budgets: list[Record]
    jobs: list[Record]


class Verification(_Report):
    """What `verify` has found. It prints as `sawmill verify` does.

    Each of the `terms` has its `n`, whether it is `bad`, its `check`, its `digits` and a `detail` in words.
    """

    holds: bool
    first_bad: int | None
    series: str
    terms: list[Record]


class Analysis(_Report):
    """What approximants make of a series. It prints as `sawmill analyze` does. These are its main fields.

    `svg` is the picture of `--plot`, which a notebook shows below the text. An estimate that is withheld is
    `None`. For a range of weights, the estimates are in `rows`.
    """

    critical_point: Estimate
    growth_constant: Estimate
    exponent: Estimate | None
    exponent_withheld: str | None
    second_exponent: Estimate | None
    amplitude: Estimate | None
    biased_critical_point: Estimate | None
    biased_exponent: Estimate | None
    biased_second_exponent: Estimate | None
    has_logarithm: bool
    other_singularities: list[Record]
    predictions: list[Record]
    notes: list[str]
    version: str
    file: str | None
    weights: list[float]

    def __init__(self, fields: str, text: str, svg: str) -> None:
        super().__init__(fields, text)
        self.svg = svg

    def _repr_html_(self) -> str:
        picture = "data:image/svg+xml;base64," + base64.b64encode(self.svg.encode()).decode()
        alt = "A plot of the estimates"
        return super()._repr_html_() + f'<img src="{picture}" alt="{alt}" style="max-width: 100%">'
