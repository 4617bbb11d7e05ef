"""One MIP solver, as the searches use it."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from queue import Empty
from typing import NamedTuple

import numpy as np

from ...errors import MIPSolverError
from ..board import Board
from ..linear import Mip
from ..program import Program
from .links import Link, ProcessLink, ThreadLink
from .worker import HIGHS, Message, Task, loaded_highs

_POLL = 0.02  # seconds
_REPAIR = 0.5  # seconds, at most, for the LP that repairs a point


class Choice(NamedTuple):
    """A solver's name in Pyomo, and whether a fresh process would know it by that name."""

    name: str
    is_portable: bool = True

    @property
    def is_highs(self) -> bool:
        return self.name in HIGHS


@dataclass(frozen=True)
class Effort:
    """How one task is to be solved."""

    seconds: float
    rel_gap: float = 0.0
    seed: int = 0
    strict: bool = False


class Solver:
    """It solves one task at a time. Its worker starts with the first, and lasts until `close`."""

    def __init__(
        self, choice: Choice, board: Board, on_thread: bool = False, threads: int = 1
    ) -> None:
        self.choice = choice
        self._board = board
        self._threads = threads
        self._on_thread = on_thread or not choice.is_portable
        self._link: Link | None = None
        self._is_closed = False
        self._lock = threading.Lock()

    def solve(self, mip: Mip, start: np.ndarray | None, effort: Effort) -> Iterator[Message]:
        """Yield the worker's reports up to its ("end", ending), and ("wait", None) between them.

        It ends early when the board's time is up. The solver is of no further use then.
        """
        with self._lock:
            if self._is_closed:
                return
            if self._link is None and self._on_thread:
                self._link = ThreadLink(may_hang=not self.choice.is_highs)
            link = self._link = self._link or ProcessLink(self._threads)
        link.send(("task", tuple(as_task(mip, self.choice.name, start, effort))))
        while self._board.time_left():
            try:
                kind, content = link.reports.get(timeout=_POLL)
            except Empty:
                kind, content = "wait", None
            if kind == "error":
                if self._is_closed:
                    return
                raise failure(self.choice.name, content)
            yield kind, content
            if kind == "end":
                return

    def suggest(self, point: np.ndarray) -> None:
        """Hand a better point to the task under way."""
        if self._link is not None and self.choice.is_highs:
            self._link.send(("point", point))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        if self._link is not None:
            self._link.close()


def failure(name: str, cause: str) -> MIPSolverError:
    cause = " ".join(cause.split()).rstrip(".")
    return MIPSolverError(f"The MIP solver {name!r} failed: {cause}. Nothing was loaded.")


def offer(board: Board, point: np.ndarray, found_by: str) -> bool:
    """Post a solver's point, repaired if need be. Tell whether that made it feasible."""
    return board.offer(point, found_by) or board.offer(repaired(board.program, point), found_by)


def repaired(program: Program, point: np.ndarray) -> np.ndarray:
    """Return the point with the best continuous values for its rounded whole ones.

    Rounding, or a solver that prints eight digits, can break a row. One LP mends that. It leaves
    squares alone, since their bases follow from the whole values.
    """
    mip = program.mip
    point = program.settled(point)
    free = ~mip.whole
    for square in program.squares:
        point[square.base] = square.origin + square.step * round(
            (point[square.base] - square.origin) / square.step
        )
        point[square.column] = point[square.base] ** 2
        free[[square.base, square.column]] = False
    if free.any():
        solver = loaded_highs(as_task(mip.restricted(free, point), HIGHS[0], None, Effort(_REPAIR)))
        solver.run()
        if solver.getModelStatus().name == "kOptimal":
            point[free] = solver.getSolution().col_value
    return point


def as_task(mip: Mip, solver: str, start: np.ndarray | None, effort: Effort) -> Task:
    rows = mip.rows
    return Task(
        cost=mip.cost,
        offset=mip.offset,
        low=mip.low,
        high=mip.high,
        whole=mip.whole,
        row_start=rows.starts(),
        column=rows.column,
        amount=rows.amount,
        row_low=rows.low,
        row_high=rows.high,
        solver=solver,
        start=start,
        deadline=time.time() + effort.seconds if effort.seconds < math.inf else math.inf,
        rel_gap=effort.rel_gap,
        seed=effort.seed,
        strict=effort.strict,
    )
