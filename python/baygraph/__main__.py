"""The `bgl` command."""

import signal
import sys

from . import _native

# How the server starts its workers. With `-m`, a module in the current folder could stand in for ours.
_AGAIN = """
import sys
sys.path = list(filter(None, sys.path))
from baygraph.__main__ import main
sys.exit(main())
"""


def main() -> int:
    # Python's own handler would wait for the command to return.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main([sys.executable, "-c", _AGAIN], ["bgl", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
