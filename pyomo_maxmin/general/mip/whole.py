"""The MIP solver on the whole program: the source of its bounds and its verdicts."""

from __future__ import annotations

import math
import time

import numpy as np

from ..board import Board
from .solver import Effort, Solver, failure, offer, repaired
from .worker import Ending
from .writing import Writing

# A solver that only reports at its end runs in rounds, to share what it has. Each round is this
# many times longer than the last: more wastes less on restarts, and shares later.
_FIRST_ROUND, _GROWTH = 2.5, 4
_TO_REPORT = 0.4  # seconds before the deadline at which such a solver is to end
_FOR_THE_LAST_BOUND = 0.05  # seconds likewise for HiGHS, which only rounds its bound as it ends
_BETWEEN_POINTS = 0.1  # seconds between two points that are handed to the solver


class Whole:
    """The written-out program is a relaxation, so its bounds hold for the program.

    Its optimum is the program's, once the board holds a point that is as good. Until then, chords
    are added where the solver's point lies. A verdict that the board contradicts gets a second try
    with tight tolerances.
    """

    def __init__(self, board: Board, writing: Writing, seed: int) -> None:
        self._board = board
        self._writing = writing
        self._seed = seed
        self._strict = False
        self._round = _FIRST_ROUND

    def run(self, solver: Solver, seconds: float = math.inf) -> None:
        """Solve for that long at most, or until there is nothing more to learn."""
        board = self._board
        end = time.perf_counter() + seconds
        while left := min(board.time_left(), max(0, end - time.perf_counter())):
            if not solver.choice.is_highs:
                left = self._next_round(left)
            elif left > _FIRST_ROUND:
                left -= _FOR_THE_LAST_BOUND
            ending, point = self._solve(solver, left)
            if ending == "optimal":
                self._on_optimum(solver, point)
            elif ending == "infeasible":
                self._on_infeasible(solver)
            elif ending == "no optimum":
                self._on_no_optimum(solver)
            elif solver.choice.is_highs:
                return

    def _next_round(self, left: float) -> float:
        seconds = self._round if 2 * self._round < left else left - _TO_REPORT
        self._round *= _GROWTH
        return seconds

    def _solve(self, solver: Solver, seconds: float) -> tuple[Ending, np.ndarray | None]:
        """Run the solver once, and trade points with it. Returns its ending and its last point."""
        board, name = self._board, solver.choice.name
        shared, shared_at = board.best, 0.0  # the latest point that the solver was given
        start = None
        if shared.point is not None:
            self._writing.add_chords(shared.point)
            start = self._writing.lifted(shared.point)
        effort = Effort(seconds, board.rel_gap, self._seed, self._strict)
        point = None
        for kind, content in solver.solve(self._writing.mip(), start, effort):
            if kind == "end":
                return content, point
            if kind == "point":
                point = content[: board.program.mip.size]
                offer(board, point, name)
            elif kind == "bound":
                board.claim(content, name)
            best = board.best
            now = time.perf_counter()
            if best is not shared and best.found_by != name and now > shared_at + _BETWEEN_POINTS:
                assert best.point is not None
                solver.suggest(self._writing.lifted(best.point))
                shared, shared_at = best, now
        return "open", point

    def _on_optimum(self, solver: Solver, point: np.ndarray | None) -> None:
        board, name = self._board, solver.choice.name
        if point is None:
            raise failure(name, "it reported an optimum, and no values")
        objective = board.program.mip.objective(point)
        board.offer(repaired(board.program, point), name)
        # Only HiGHS is told the gap that will do, and it says itself where its bound is then.
        is_exact = not (solver.choice.is_highs and board.rel_gap)
        if is_exact and board.refutes(objective):
            self._doubt(name, "it called a point optimal, and a better one is known")
        elif board.reaches(objective):
            if is_exact:
                board.claim(board.best.value, name)
            board.conclude("optimal")
        elif self._writing.add_chords(point):
            if is_exact:
                board.claim(objective, name)
        else:
            self._doubt(name, "its solution breaks the model's rows or domains")

    def _on_infeasible(self, solver: Solver) -> None:
        if self._board.best.point is None:
            self._board.conclude("infeasible")
        else:
            self._doubt(solver.choice.name, "it called the model infeasible, and a point is known")

    def _on_no_optimum(self, solver: Solver) -> None:
        """The program is unbounded if it has any point, and infeasible if not."""
        board = self._board
        while board.best.point is None and board.time_left():
            mip = self._writing.mip().without_objective()
            point = None
            for kind, content in solver.solve(mip, None, Effort(board.time_left())):
                if kind == "point":
                    point = content[: board.program.mip.size]
                    offer(board, point, solver.choice.name)
                elif kind == "end" and content in ("infeasible", "no optimum"):
                    return self._on_infeasible(solver)
            if point is None or board.best.point is not None:
                continue
            if not self._writing.add_chords(point):
                raise failure(solver.choice.name, "its solution breaks the model's rows")
        if board.best.point is not None:
            board.conclude("unbounded")

    def _doubt(self, name: str, finding: str) -> None:
        """After a second such finding, the solve ends with what it has."""
        board = self._board
        if board.refutes(board.claimed):
            board.claimed = -math.inf
        if self._strict and board.best.point is None:
            raise failure(name, f"{finding}. The model's numbers may differ too much in size")
        if self._strict:
            board.over.set()
        self._strict = True
