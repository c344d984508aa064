"""Where the news of a running count goes."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Callable
from typing import NamedTuple

from .errors import RunWarning


class Progress(NamedTuple):
    """How far a count has come: the share `done` of its work, from 0 to 1, and the job that it is `doing`."""

    done: float
    seconds_left: float
    doing: str


class Listener:
    """The native module calls these methods on the thread that began the count.

    `depth` is how many of sawmill's functions lie between that call and the user's code.
    """

    def __init__(self, on_progress: Callable[[Progress], object] | None, quiet: bool, depth: int) -> None:
        if on_progress is not None and not callable(on_progress):
            raise TypeError("progress must be a function that takes a sawmill.Progress")
        self._on_progress = on_progress
        self._quiet = quiet
        self._depth = depth

    def progress(self, done: float, seconds_left: float, doing: str) -> None:
        if self._on_progress is not None:
            self._on_progress(Progress(done, seconds_left, doing))

    def note(self, line: str) -> None:
        if not self._quiet:
            logging.getLogger("sawmill").info("%s", line)

    def warn(self, line: str) -> None:
        warnings.warn(line, RunWarning, stacklevel=self._depth + 2)
