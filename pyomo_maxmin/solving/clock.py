"""The clock of one solve."""

import math
import time

from ..engine.runtime.compiler import delays


class Clock:
    """It stands still while kernels compile. Starting up may take half of the time limit."""

    def __init__(self, start: float, limit: float | None) -> None:
        self._start = start
        self._allowed = math.inf if limit is None else limit / 2
        self._compiling, self._starting = delays.compiling, delays.starting
        self._latest = 0.0

    def __call__(self) -> float:
        """Return the seconds since the start."""
        lost = delays.compiling - self._compiling
        lost += max(0, delays.starting - self._starting - self._allowed)
        self._latest = latest = max(self._latest, time.perf_counter() - self._start - lost)
        return latest
