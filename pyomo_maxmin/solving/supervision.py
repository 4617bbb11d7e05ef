"""The calling thread's part in a solve: the deadline, Ctrl-C, and reporting progress."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import wait
from fractions import Fraction
from typing import Literal, TypeVar

from .._data.numbers import plain
from ..engine.runtime import workshop
from ..engine.runtime.lanes import Crew
from ..engine.runtime.threads import spawn
from ..errors import LPSolverError
from ..result import Progress
from .clock import Clock
from .log import Log
from .request import Request

T = TypeVar("T")
Cause = Literal["time_limit", "interrupt"]
_POLL = 0.05  # seconds


class History:
    """Collects progress from any thread, and reports it on the calling one."""

    def __init__(
        self, clock: Clock, log: Log | None, on_progress: Callable[[Progress], None] | None
    ) -> None:
        self.clock = clock
        self._reported = 0
        self._listeners = [listener for listener in (log, on_progress) if listener]
        self.entries: list[Progress] = []

    def record(self, value: Fraction, bound: Fraction, phase: str) -> None:
        seconds = self.clock()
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


def supervise(
    work: Callable[[], T], request: Request, crew: Crew, history: History
) -> tuple[T | None, Cause | None]:
    """Run the search on another thread. Returns its outcome, if any, and what cut it short."""
    cause: Cause | None = None
    crew.stop[0] = 0
    deadline = math.inf if crew.deadline is None else crew.deadline
    if crew.now() >= deadline:
        cause, crew.stop[0] = "time_limit", 1
    search = spawn(work)
    try:
        while not search.done():
            try:
                left = deadline - crew.now()
                if left <= 0:
                    cause, crew.stop[0] = cause or "time_limit", 1
                if request.is_cancelled is not None and request.is_cancelled():
                    cause, crew.stop[0] = "interrupt", 1
                wait([search], min(left, _POLL) if left > 0 else _POLL)
                history.report()
            except KeyboardInterrupt:
                cause, crew.stop[0] = "interrupt", 1
                workshop.give_up()
    finally:
        crew.stop[0] = 1
        wait([search])
    # Ctrl-C also reaches an LP solver that runs as a child process.
    if cause == "interrupt" and isinstance(search.exception(), LPSolverError):
        return None, cause
    return search.result(), cause
