"""The calling thread's part in a solve: the deadline, Ctrl-C, and reporting progress."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from fractions import Fraction
from typing import TYPE_CHECKING, Literal, TypeVar

from .._data.numbers import plain
from ..errors import LPSolverError
from ..result import Progress

if TYPE_CHECKING:
    from ..engine.runtime.lanes import Crew

T = TypeVar("T")
Cause = Literal["time_limit", "interrupt"]
_POLL = 0.05  # seconds


class History:
    """Collects progress from any thread, and reports it on the calling one."""

    def __init__(self, start: float, listeners: list[Callable[[Progress], None]]) -> None:
        self.start, self._listeners, self._reported = start, listeners, 0
        self.entries: list[Progress] = []

    def record(self, value: Fraction, bound: Fraction, phase: str) -> None:
        seconds = time.perf_counter() - self.start
        self.entries.append(
            Progress.model_construct(
                seconds=seconds, value=plain(value), bound=plain(bound), phase=phase
            )
        )

    def report(self) -> None:
        while self._reported < len(self.entries):
            self._reported += 1
            for listener in self._listeners:
                listener(self.entries[self._reported - 1])


def supervise(work: Callable[[], T], crew: Crew, history: History) -> tuple[T | None, Cause | None]:
    """Run the search on another thread. Returns its outcome, if any, and what cut it short."""
    cause: Cause | None = None
    deadline = math.inf if crew.deadline is None else crew.deadline
    with ThreadPoolExecutor(1) as worker:
        try:
            if time.perf_counter() >= deadline:
                cause, crew.stop[0] = "time_limit", 1
            search = worker.submit(work)
            while not search.done():
                try:
                    left = deadline - time.perf_counter()
                    if left <= 0:
                        cause, crew.stop[0] = cause or "time_limit", 1
                    wait([search], min(left, _POLL) if left > 0 else _POLL)
                    history.report()
                except KeyboardInterrupt:
                    cause, crew.stop[0] = "interrupt", 1
        finally:
            crew.stop[0] = 1
    # Ctrl-C also reaches an LP solver that runs as a child process.
    if cause == "interrupt" and isinstance(search.exception(), LPSolverError):
        return None, cause
    return search.result(), cause
