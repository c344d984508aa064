"""Exact counts of self-avoiding walks and polygons, and the analysis of series.

>>> import sawmill
>>> walks = sawmill.count(20)
>>> walks.terms[20]
897697164
>>> round(sawmill.analyze(walks.terms).growth_constant.value, 2)
2.64

Each function does what the command of its name does, within the limits that `sawmill help
COMMAND` gives, and its keywords are that command's flags.
"""

from ._analysis import analyze
from ._counting import (
    bound,
    bridges,
    components,
    count,
    end_to_end,
    half_plane,
    plan,
    polygons,
    rectangle,
    strip,
    symmetric,
)
from ._counts import Areas, Counts, Distances, Interval, LowerBound
from ._files import Hints, kept, read, verify
from ._listener import Progress
from ._native import VERSION
from ._reports import Analysis, Estimate, Plan, Record, Verification
from ._settings import Settings
from ._table import Table
from .errors import Error, FailedError, InputError, RunWarning, StoppedError, UsageError

__version__ = VERSION
__all__ = [
    "Analysis",
    "Areas",
    "Counts",
    "Distances",
    "Error",
    "Estimate",
    "FailedError",
    "Hints",
    "InputError",
    "Interval",
    "LowerBound",
    "Plan",
    "Progress",
    "Record",
    "RunWarning",
    "Settings",
    "StoppedError",
    "Table",
    "UsageError",
    "Verification",
    "analyze",
    "bound",
    "bridges",
    "components",
    "count",
    "end_to_end",
    "half_plane",
    "kept",
    "plan",
    "polygons",
    "read",
    "rectangle",
    "strip",
    "symmetric",
    "verify",
]
