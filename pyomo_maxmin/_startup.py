"""Ctrl-C while the command starts up.

The command cannot run before the package is imported, so the package imports this module first.
Until the search begins, Ctrl-C then ends the process on the spot: there is nothing to save yet,
and libraries that are loading turn a `KeyboardInterrupt` into other errors, or swallow it.
"""

import os
import signal
import sys

INTERRUPTED = 130


def release() -> None:
    """Let Ctrl-C raise `KeyboardInterrupt` again."""
    if signal.getsignal(signal.SIGINT) is _quit:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def _quit(*_: object) -> None:
    try:
        os.write(2, b"interrupted\n")
    finally:
        os._exit(INTERRUPTED)


def _is_the_command() -> bool:
    program = sys.argv[0] if sys.argv else ""
    if program == "-m":  # Python is still looking for the module that it is to run.
        return sys.orig_argv[-len(sys.argv)] in ("pyomo_maxmin", "-mpyomo_maxmin")
    return os.path.basename(program) in ("pyomo-maxmin", "pyomo-maxmin.exe")


if _is_the_command() and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
    signal.signal(signal.SIGINT, _quit)
