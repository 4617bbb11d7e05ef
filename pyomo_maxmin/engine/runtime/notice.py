"""Telling the user, on standard error, that the wait is for the compiler."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar

from . import cache

COMPILING = "pyomo-maxmin is compiling its search for problems of this kind. This happens once."
_EVERY_TIME = (
    "pyomo-maxmin is compiling its search, and has nowhere to keep it. "
    "Set NUMBA_CACHE_DIR to a folder that can be written."
)
_TICK = 0.25  # seconds between two looks at the progress

_is_silenced = ContextVar("silenced", default=False)
_untold = threading.Lock()  # The first to tell takes it, for good.


@contextmanager
def silenced(is_silent: bool) -> Iterator[None]:
    """Say nothing about what is compiled for this block."""
    token = _is_silenced.set(is_silent)
    try:
        yield
    finally:
        _is_silenced.reset(token)


def tell() -> None:
    """Say that compiling begins, unless this process has said so before."""
    if _may_speak() and _untold.acquire(blocking=False):
        _write(f"{COMPILING if cache.folder() else _EVERY_TIME}\n")


@contextmanager
def showing(progress: Callable[[], str]) -> Iterator[None]:
    """Where somebody watches, keep a line of progress up to date, and wipe it at the end."""
    if not (_may_speak() and _is_watched()):
        yield
        return
    over = threading.Event()

    def show() -> None:
        shown = ""
        while not over.wait(_TICK):
            if (line := progress()) != shown:
                # The cursor goes back, so that a line of the log is written over this one.
                _write(f"{line:{len(shown)}}\r")
                shown = line
        if shown:
            _write(f"{'':{len(shown)}}\r")

    ticker = threading.Thread(target=show, name="pyomo-maxmin", daemon=True)
    with suppress(RuntimeError):  # Python starts no more threads.
        ticker.start()
    try:
        yield
    finally:
        over.set()
        if ticker.is_alive():
            ticker.join()


def _may_speak() -> bool:
    return not _is_silenced.get() and os.environ.get("PYOMO_MAXMIN_QUIET", "") in ("", "0")


def _is_watched() -> bool:
    """Tell whether standard error is a terminal or a notebook, and not a file."""
    if type(sys.stderr).__module__.startswith("ipykernel."):
        return True
    with suppress(AttributeError, ValueError):
        return sys.stderr.isatty()
    return False


def _write(text: str) -> None:
    """A standard error that is missing, closed or full must not cost the solve."""
    with suppress(AttributeError, OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()
