"""The `sawmill` command."""

import os
import signal
import sys

from . import _native


def _fill_closed_streams() -> None:
    """Else the next file to be opened takes a closed stream's number, and what is printed goes into it."""
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        pass
    os.close(descriptor)


def main() -> int:
    """Runs the command line, and returns its exit code."""
    _fill_closed_streams()
    # Python's handler would only act once the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["sawmill", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
