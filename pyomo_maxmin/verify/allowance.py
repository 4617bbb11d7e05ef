"""How much a check may spend. That decides its methods, and never what it accepts."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

# Cells of plain listing and plain tables, for a certificate and again for a proof: about half a
# second. More would leave fewer questions to the searches, and slow the check of large results.
PLAIN_CELLS = 2**27


class OutOfTime(Exception):
    """The check was given up. That says nothing about the result."""


class Allowance(NamedTuple):
    plain_cells: int = PLAIN_CELLS
    is_over: Callable[[], bool] | None = None


_UNHURRIED = Allowance()
_current = ContextVar("allowance", default=_UNHURRIED)


@contextmanager
def within(allowance: Allowance) -> Iterator[None]:
    """Hold the checks in this block, on this thread, to an allowance."""
    token = _current.set(allowance)
    try:
        yield
    finally:
        _current.reset(token)


def plain_cells() -> int:
    return _current.get().plain_cells


def keep_time() -> None:
    """Raise `OutOfTime` if the allowance is over. Every long loop calls this now and then."""
    is_over = _current.get().is_over
    if is_over is not None and is_over():
        raise OutOfTime
