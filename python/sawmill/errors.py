"""What can go wrong. The messages are the command line's, so they name a keyword as its flag."""


class Error(Exception):
    """Any error of sawmill's."""


class UsageError(Error, ValueError):
    """An argument is wrong or past a limit, or a cap on memory or disk is too low for the count."""


class InputError(Error, ValueError):
    """A series cannot be read or analysed."""


class StoppedError(Error):
    """A count met `max_time`, a full disk or the like. The same call goes on from its last checkpoint."""


class FailedError(Error):
    """A count failed a check, or could not use its directory or its files."""


class RunWarning(RuntimeWarning):
    """Something that a count got past, such as a damaged file that it made again."""
