"""What the searches of one solve share: the best point, the best bound, and when to stop."""

from __future__ import annotations

import math
import threading
import time
from typing import Literal, NamedTuple

import numpy as np

from .linear import TOLERANCE
from .program import Program

CERTIFICATE = "certificate"
_SAME = 1e-12  # relative: two objectives that differ by less are the same number
_DIGITS = 1e-7  # relative: some solvers print no more of a value

Verdict = Literal["optimal", "infeasible", "unbounded"]


class Best(NamedTuple):
    """It is replaced whole, so that no thread sees a point with another's value."""

    value: float = math.inf
    point: np.ndarray | None = None
    found_by: str = ""


class Hint(NamedTuple):
    """Values for some columns, from a user's start or from the core. They may break rows."""

    columns: np.ndarray
    values: np.ndarray


class Entry(NamedTuple):
    """A line of the log."""

    time: float  # by `time.perf_counter`
    value: float
    bound: float
    phase: str


class Board:
    """Any thread may post to it. Values are objectives of the program, so lower is better.

    `certified` is the core's exact bound, and `claimed` the MIP solver's. The `verdict` is the MIP
    solver's too.
    """

    def __init__(self, program: Program, deadline: float, rel_gap: float, abs_gap: float) -> None:
        self.program, self.deadline = program, deadline
        self.rel_gap, self._abs_gap = rel_gap, abs_gap
        self.best = Best()
        self.improvements = 0
        self.certified = self.claimed = -math.inf
        self.verdict: Verdict | None = None
        self.history: list[Entry] = []
        self.over = threading.Event()
        self._lock = threading.Lock()
        cost, whole = program.mip.cost, program.mip.whole
        self._is_whole = not cost[~whole].any() and not (cost % 1).any()
        # How far off a MIP solver's objective may be, if each continuous column is by a tolerance.
        self._leeway = 2 * TOLERANCE * (1 + np.abs(cost[~whole]).sum())

    @property
    def bound(self) -> float:
        """The better bound. A claim that a known point refutes does not count."""
        value = self.best.value
        claimed = -math.inf if self.refutes(self.claimed) else self.claimed
        return min(max(self.certified, claimed), value)

    @property
    def is_closed(self) -> bool:
        return self.is_near(self.bound)

    @property
    def is_closed_by_claim(self) -> bool:
        return not self.refutes(self.claimed) and self.is_near(self.claimed)

    def is_near(self, bound: float) -> bool:
        """Tell whether the best value is within the requested gap of a bound."""
        value = self.best.value
        size = max(abs(value), abs(bound))
        allowed = max(self._abs_gap, max(self.rel_gap, _SAME) * size)
        return math.isfinite(size) and value - bound <= allowed

    def refutes(self, bound: float) -> bool:
        """Tell whether the best point is clearly better than a bound allows."""
        value = self.best.value
        return value + self._leeway + _DIGITS * abs(value) < bound

    def reaches(self, objective: float) -> bool:
        """Tell whether the best point is as good as one that a MIP solver has reported."""
        return self.best.value <= objective + self._leeway + _DIGITS * abs(objective)

    def time_left(self) -> float:
        return 0.0 if self.over.is_set() else max(0.0, self.deadline - time.perf_counter())

    def offer(self, point: np.ndarray, found_by: str) -> bool:
        """Keep a point if it is the best so far. Tell whether it is feasible.

        Every point is checked here, so no search needs to be trusted.
        """
        mip = self.program.mip
        point = self.program.settled(point)
        if not mip.admits(point):
            return False
        value = mip.objective(point)
        with self._lock:
            if value + _SAME * abs(value) / 2 < self.best.value:
                self.best = Best(value, point, found_by)
                self.improvements += 1
                self._changed(found_by)
        return True

    def claim(self, bound: float, solver: str) -> None:
        """Post a MIP solver's bound. Where the objective is always whole, so is the bound."""
        if self._is_whole and math.isfinite(bound):
            offset = self.program.mip.offset
            rounded = math.ceil(bound - offset - self._leeway - _DIGITS * abs(bound)) + offset
            bound = max(bound, rounded)
        with self._lock:
            if bound > self.claimed:
                self.claimed = bound
                self._changed(solver)

    def certify(self, bound: float) -> None:
        with self._lock:
            if bound > self.certified:
                self.certified = bound
                self._changed(CERTIFICATE)

    def conclude(self, verdict: Verdict) -> None:
        self.verdict = verdict
        self.over.set()

    def _changed(self, phase: str) -> None:
        self.history.append(Entry(time.perf_counter(), self.best.value, self.bound, phase))
        if self.is_closed:
            self.over.set()
