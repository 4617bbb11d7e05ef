"""Bounding a spread: its window may lie anywhere, so refuted windows must cover every place."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..bound.levels import WarmStart, count_value, descend, settle
from ..problem.problem import Window
from ..runtime.board import Board, Nodes, Tree
from ..runtime.lanes import Job, Lane
from .tree import Method, decide

Refuted = tuple[Window, Nodes]


class Extremes:
    """The outermost windows: bounds on the smallest share alone, and on the largest."""

    def __init__(self, lane: Lane) -> None:
        self._lane, problem, owner = lane, lane.board.problem, lane.board.best.owner
        boards = (Board(problem.with_goal(goal), owner) for goal in ("max-min", "min-max"))
        self._sides = [replace(lane, board=board) for board in boards]

    def count(self) -> Job[None]:
        for side in self._sides:
            yield from self._watch(side, count_value(side))

    def tighten(self, by_columns: bool) -> Job[WarmStart]:
        """Returns the bundles that came up on the way."""
        starts = []
        for side in self._sides:
            starts.append((yield from self._watch(side, descend(side))))
        for k, side in enumerate(self._sides if by_columns else ()):
            starts[k] = yield from self._watch(side, settle(side, starts[k]))
        return WarmStart(np.zeros_like(starts[0].price), starts[0].pool.joined(starts[1].pool))

    def outermost(self) -> tuple[Refuted, Refuted]:
        lower, upper = (side.board for side in self._sides)
        lowest = (lower.problem.bottom, upper.prices.bound), [upper.prices.closed()]
        return lowest, ((lower.prices.bound, upper.problem.bottom), [lower.prices.closed()])  # type: ignore[return-value]

    def _watch(self, side: Lane, job: Job[WarmStart | None]) -> Job[WarmStart]:
        """Run a job on one side, which learns of new allocations and reports new bounds."""
        board, known = self._lane.board, None
        while True:
            if known is not board.best:
                side.board.offer((known := board.best).owner, known.phase)
            try:
                yield next(job)
            except StopIteration as end:
                return end.value  # type: ignore[no-any-return]
            finally:
                self._post(side.board.prices.phase)

    def _post(self, phase: str) -> None:
        board = self._lane.board
        extremes = tuple(side.board.prices.bound for side in self._sides)
        if extremes != board.extremes:
            board.extremes = extremes
            board.post(Tree(extremes[0] + extremes[1], [], phase, self.outermost()))


def sweep(lane: Lane, method: Method, extremes: Extremes, level: Fraction) -> Job[None]:
    """Find a spread below −`level`, or refute windows that overlap by that much, from low to high.

    A window may be wider than it has to be, so that few are needed. An allocation that lies in it
    and is not good enough shows how much narrower it must become.
    """
    board, problem = lane.board, lane.board.problem
    lowest, highest = extremes.outermost()
    refuted, step, spread = [lowest], problem.just_above(Fraction(0)), -level
    above, stride = -lowest[0][1] - spread, spread / 4
    owner = board.best.owner
    while above < highest[0][0]:
        below = min(above + max(step, stride // step * step), highest[0][0]) + spread
        least, negated_most = problem.extremes(problem.totals(owner))
        below = min(below, -negated_most) if least > above else below
        found = yield from decide(lane, method, (above, -below))
        if isinstance(found, list):
            refuted.append(((above, -below), found))
            above, stride, owner = below - spread, 2 * max(stride, step), board.best.owner
        elif board.offer(found, "branch") > level:
            return
        else:
            stride, owner = (below - spread - above) / 4, found
        if problem.value(owner) > level:
            return
    board.post(Tree(level, [], "branch", (*refuted, highest)))
