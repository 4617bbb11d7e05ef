"""How the hot loops run: as plain Python while the work is small, and compiled once it is not.

A kernel computes the same either way, so the choice changes the speed and never the result.
Kernels allocate nothing: Python owns every array, and they see it as `views` describes.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

from . import compiler, workshop

F = TypeVar("F", bound=Callable[..., Any])
P = ParamSpec("P")
T = TypeVar("T")

# Seconds of plain Python after which loading, or compiling, has become the cheaper way.
_BEFORE_LOADING = 0.3  # in all kernels together
_BEFORE_COMPILING = 1.0  # in one kernel
_BEFORE_WAITING = 3.0  # the same, for a kernel that the assistant compiles meanwhile
_SLOWDOWN = 150  # of plain Python
_FEW_ROWS = 4  # for each player. With more, plain Python falls behind in proportion.
# Plain Python notices a deadline late, so it takes on nothing longer than these.
_LONGEST_CALL = 0.3  # seconds
_LONGEST_LOOP = 300_000  # steps


class TooSlow(Exception):
    """Plain Python has met a loop that is too long for it."""


class Kernel(Generic[P, T]):
    """A function that Python calls. It is compiled apart for problems with and without rules."""

    _eager = 0  # solves under way that are too large for plain Python
    _counting = threading.Lock()

    def __init__(self, function: Callable[P, T]) -> None:
        self.function = function
        self._interpreted = 0.0  # seconds
        self.variants: dict[str, Callable[..., T]] = {}

    def __call__(self, *arguments: P.args, **_: P.kwargs) -> T:
        variant = _variant(arguments[0])
        if variant in self.variants or self._is_due(variant, arguments):
            return self.compiled(*arguments)
        before = time.thread_time()
        try:
            return self._interpret(arguments)
        finally:
            seconds = time.thread_time() - before
            self._interpreted += seconds
            compiler.delays.interpreting += seconds

    def compiled(self, *arguments: Any) -> T:
        """Run as compiled code, unless compiling is turned off or the user will not wait."""
        variant = _variant(arguments[0])
        with suppress(workshop.Declined):
            if variant not in self.variants:
                self.variants[variant] = workshop.load(self.function, variant, arguments)
            return self.variants[variant](arguments)
        return self._interpret(arguments)

    def for_work(self, seconds: float) -> Callable[..., T]:
        """Return the way to make a call that would take this long if compiled."""

        def call(*arguments: Any) -> T:
            slowdown = _SLOWDOWN * max(1, _rows_for_each_player(arguments[0]) / _FEW_ROWS)
            way: Any = self.compiled if seconds * slowdown > _LONGEST_CALL else self
            return way(*arguments)  # type: ignore[no-any-return]

        return call

    def _interpret(self, arguments: tuple[Any, ...]) -> T:
        with np.errstate(all="ignore"):
            return self.function(*arguments)  # type: ignore[call-arg]

    def _is_due(self, variant: str, arguments: tuple[Any, ...]) -> bool:
        """Tell whether it is time to stop running as plain Python."""
        if Kernel._eager or self._interpreted > _BEFORE_WAITING:
            return True
        worth_loading = compiler.delays.interpreting > _BEFORE_LOADING or compiler.is_imported()
        if worth_loading and compiler.is_cached(self.function, variant):
            return True
        if self._interpreted > _BEFORE_COMPILING:
            return not workshop.compile_meanwhile(workshop.Call(self.function, variant, arguments))
        return False


def _variant(first: Any) -> str:
    wants = getattr(first, "wants", None)
    return "plain" if wants is None or wants.rules is None else "rules"


def _rows_for_each_player(first: Any) -> float:
    if _variant(first) == "plain":
        return 0
    return len(first.wants.rules.low) / len(first.wants.need)


def kernel(function: Callable[P, T]) -> Kernel[P, T]:
    """Mark a function that Python calls. A shape or a market, if it takes one, comes first."""
    compiler.register(function)
    return Kernel(function)


def inner(function: F) -> F:
    """Mark a function that only kernels call."""
    compiler.register(function)
    return function


def reordering(function: F) -> F:
    """Like `inner`, but float sums may be reordered, which lets them use vector instructions.

    Its results differ from plain Python's, so its kernel must always be called `compiled`.
    """
    compiler.register(function, fastmath=True)
    return function


@contextmanager
def eagerly(large: bool) -> Iterator[None]:
    """While a large problem is solved, no kernel runs as plain Python."""
    if not large:
        yield
        return
    with Kernel._counting:
        Kernel._eager += 1
    try:
        yield
    finally:
        with Kernel._counting:
            Kernel._eager -= 1


def _go_ahead(steps: int) -> None:
    """The compiled form of `expect`."""


def expect(steps: int) -> None:
    """Announce a long loop in a kernel whose caller can start it again."""
    if steps > _LONGEST_LOOP and workshop.is_open():
        raise TooSlow


compiler.register(expect, instead=_go_ahead)
