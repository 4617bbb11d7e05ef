"""Numba, imported when the first kernel needs it, and the code that it has made."""

from __future__ import annotations

import functools
import gc
import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from . import cache

_IMPORTING = threading.Lock()
_undeclared: list[tuple[Any, Any, bool]] = []  # the arguments of `translation.declare`
_codes: dict[Order, Any] = {}

# Called before a kernel is compiled. It may wait, or raise if the kernel is no longer wanted.
before_compiling: ContextVar[Callable[[], None]] = ContextVar("before", default=lambda: None)


class Order(NamedTuple):
    """One thing to compile."""

    function: Any
    variant: str
    kind: Any  # Numba's type for the tuple of arguments


class Stopwatch:
    """Runs while at least one thread is inside `running`. Any thread may read it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._inside = 0  # threads
        self._seconds = self._since = 0.0

    def read(self) -> float:
        with self._lock:
            return self._seconds + (time.perf_counter() - self._since if self._inside else 0)

    @contextmanager
    def running(self) -> Iterator[None]:
        self._count(+1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, entering: int) -> None:
        with self._lock:
            now = time.perf_counter()
            if self._inside:
                self._seconds += now - self._since
            self._since = now
            self._inside += entering


@dataclass
class Delays:
    """The seconds that this process has lost to kernels that were not ready."""

    interpreting: float = 0.0
    loads: Stopwatch = field(default_factory=Stopwatch)
    compilations: Stopwatch = field(default_factory=Stopwatch)

    @property
    def starting(self) -> float:
        return self.interpreting + self.loads.read()

    @property
    def compiling(self) -> float:
        return self.compilations.read()


delays = Delays()


def is_enabled() -> bool:
    return os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0")


def is_imported() -> bool:
    """Tell whether a kernel has been loaded, so that the next need not wait for Numba's import."""
    return bool(_codes)


def register(function: Any, instead: Any = None, fastmath: bool = False) -> None:
    """Let kernels call a function. Compiled, it may stand for another."""
    _undeclared.append((function, instead or function, fastmath))


def import_scipy() -> None:
    """Upon SciPy's import, a hook of Pyomo's would spend a second on `scipy.stats`.

    Without the hook, Pyomo still loads those modules when it first needs them.
    """
    with _IMPORTING:
        if "scipy" not in sys.modules:
            finders = sys.meta_path
            hook = "pyomo.common.dependencies"
            sys.meta_path = [finder for finder in finders if type(finder).__module__ != hook]
            try:
                import scipy  # noqa: F401
            finally:
                sys.meta_path = finders


def translation() -> Any:
    """Return the module of that name, whose first import takes a while, for it imports Numba."""
    import_scipy()
    from . import translation

    return translation


@functools.cache
def is_cached(function: Any, variant: str) -> bool:
    """Kernels that run as plain Python ask at every call, so the answer is kept."""
    return is_enabled() and cache.holds(function, variant)


def find(order: Order) -> Any | None:
    """Return the code for an order, if this process has it or the cache does."""
    if order not in _codes and (saved := cache.read(*order)) is not None:
        _codes[order] = translation().from_bytes(saved)
    return _codes.get(order)


def make(order: Order, checkpoint: Callable[[], None] = lambda: None) -> None:
    """Compile an order, here and now. `checkpoint` is called now and then, and may raise."""
    translator = translation()
    while _undeclared:
        translator.declare(*_undeclared.pop())
    with _without_collecting():
        _codes[order] = translator.translate(order.function, order.kind, checkpoint)
    cache.write(*order, translator.to_bytes(_codes[order]))
    is_cached.cache_clear()


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Collecting garbage would take a fifth of the time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_collecting:
            gc.enable()
