"""Bounding a spread: its window may lie anywhere, so refuted windows must cover every place.

A window (a, −b) asks for every share to lie above a and below b. If refuted windows run from the
lowest share to the highest, and each overlaps the next by s, then any shares less than s apart
would lie in one of them. So the spread is at least s.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._data.goals import MAX_MIN, MIN_MAX
from ..bound.certify import Ray
from ..bound.levels import WarmStart, count_total, count_value, descend, settle
from ..bound.plain_lp import bound_by_lp, lp_prices, ray_of, roundings, solve_plain_lp
from ..bound.sums import Floors
from ..problem.problem import Window
from ..runtime import work
from ..runtime.board import Board, Nodes, Prices, Tree
from ..runtime.lanes import Job, Lane, T
from .tree import Method, decide

Refuted = tuple[Window, Nodes]

# Of the plain LP's prices. More windows come closer to its bound, and make the proof longer.
_MOST_WINDOWS = 500
_MOST_PRICES = 200_000

# How far a tree's window reaches beyond the last. Long strides need fewer trees, but larger ones.
_FIRST_STRIDE = Fraction(1, 4)  # of the spread
_AFTER_A_PROOF = 2  # the factor on the stride, like the next
_AFTER_AN_ALLOCATION = Fraction(1, 4)


class _Ends(NamedTuple):
    """The refuted windows that are open below and above."""

    lowest: Refuted
    highest: Refuted

    @property
    def least_largest(self) -> Fraction:
        """No allocation's largest share is less."""
        window, _ = self.lowest
        return -window[1]

    @property
    def most_smallest(self) -> Fraction:
        """No allocation's smallest share is more."""
        window, _ = self.highest
        return window[0]


class Extremes:
    """The outermost windows: bounds on the smallest share alone, and on the largest."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        problem, owner = lane.board.problem, lane.board.best.owner
        boards = (Board(problem.with_goal(goal), owner) for goal in (MAX_MIN.name, MIN_MAX.name))
        self._sides = [replace(lane, board=board) for board in boards]

    def count(self) -> Job[None]:
        """Bound each side by counting value."""
        for side in self._sides:
            yield from self._watch(side, count_value(side))

    def tighten(self, by_columns: bool) -> Job[WarmStart]:
        """Bound each side by ever dearer methods. Returns the bundles that came up on the way."""
        for side in self._sides:
            yield from self._watch(side, count_total(side))
        for side in self._sides:
            is_solved = yield from self._watch(side, bound_by_lp(side))
            if not is_solved and side.board.value < side.board.bound:
                break  # The other LPs would be no quicker.
        else:
            yield from _slide_lp_prices(self._lane, self)
        prices = [lp_prices(side.board) for side in self._sides]
        yield from self.count()
        starts = []
        for side, price in zip(self._sides, prices, strict=True):
            starts.append((yield from self._watch(side, descend(side, price=price))))
        if by_columns:
            for k, side in enumerate(self._sides):
                starts[k] = yield from self._watch(side, settle(side, starts[k]))
        lower, upper = starts
        return WarmStart(np.zeros_like(lower.price), lower.pool.joined(upper.pool))

    def outermost(self) -> _Ends:
        """Return the two windows that the sides' own bounds refute."""
        lower, upper = (side.board for side in self._sides)
        return _Ends(
            lowest=((lower.problem.bottom, upper.prices.bound), [upper.prices.closed()]),
            highest=((lower.prices.bound, upper.problem.bottom), [lower.prices.closed()]),
        )

    def _watch(self, side: Lane, job: Job[T]) -> Job[T]:
        """Run a job on one side, which learns of new allocations and reports new bounds."""
        board, known = self._lane.board, None
        while True:
            if known is not board.best:
                known = board.best
                side.board.offer(known.owner, known.phase)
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
            board.post(Tree(extremes[0] + extremes[1], [], phase, tuple(self.outermost())))


def _slide_lp_prices(lane: Lane, extremes: Extremes) -> Job[None]:
    """Bound the spread by the plain LP for both sides at once, which can beat the sides alone.

    Its duals refute a window that is too narrow wherever it lies. So the widest that they refute
    slides from the lowest place to the highest, and the bound is its width less one stride.
    """
    board, problem = lane.board, lane.board.problem
    solved = yield from solve_plain_lp(lane)
    if solved is None:
        return
    sums, relaxed = solved
    *_, floors = roundings(lane, sums, relaxed.duals)
    ends = extremes.outermost()
    step = problem.just_above(Fraction(0))
    spread = _widest(lane, floors, ends.most_smallest) - step
    first = ends.least_largest - spread
    most = max(2, min(_MOST_WINDOWS, _MOST_PRICES // problem.rows))
    stride = step * max(1, math.ceil((ends.most_smallest - first) / (step * most)))
    spread -= stride - step

    refuted = [ends.lowest]
    above = ends.least_largest - spread
    while above < ends.most_smallest and -spread < board.bound:
        window = above, -(above + spread + stride)
        if ray := _refute(lane, floors, window):
            leaf = Prices(-spread, ray.y[problem.buyer_of], ray.z, "lp").closed()
            refuted.append((window, [leaf]))
        else:  # Rounding makes some places harder. The next window overlaps a stride less.
            spread -= stride
        above += stride
        yield
    if -spread < board.bound:
        board.post(Tree(-spread, [], "lp", (*refuted, ends.highest)))


def _widest(lane: Lane, floors: Floors, above: Fraction) -> Fraction:
    """Return the width of the widest window from `above` that the floors refute, by bisection."""
    board, problem = lane.board, lane.board.problem
    step = problem.just_above(Fraction(0))
    refuted = -board.bound // step
    too_wide = -board.value // step + 2  # The best allocation fits into such a window.
    while too_wide - refuted > 1:
        middle = (refuted + too_wide) // 2
        if _refute(lane, floors, (above, -(above + middle * step))):
            refuted = middle
        else:
            too_wide = middle
    return refuted * step


def _refute(lane: Lane, floors: Floors, window: Window) -> Ray | None:
    lane.charge(work.COUNT_TEST(lane.board.problem.entries))
    return ray_of(floors, lane.board.problem.market(window))


def sweep(lane: Lane, method: Method, extremes: Extremes, level: Fraction) -> Job[None]:
    """Find a spread below −`level`, or refute windows that overlap by that much, from low to high.

    A window may be wider than it has to be, so that few are needed. An allocation that lies in it
    and is not good enough shows how much narrower it must become.
    """
    board, problem = lane.board, lane.board.problem
    ends = extremes.outermost()
    refuted = [ends.lowest]
    step = problem.just_above(Fraction(0))
    spread = -level
    stride = _FIRST_STRIDE * spread
    above = ends.least_largest - spread
    owner = board.best.owner
    while above < ends.most_smallest:
        next_above = min(above + max(step, stride // step * step), ends.most_smallest)
        below = next_above + spread
        smallest, negated_largest = problem.extremes(problem.totals(owner))
        if smallest > above:  # Keep the known allocation out, or the tree would only find it again.
            below = min(below, -negated_largest)

        found = yield from decide(lane, method, (above, -below))
        if isinstance(found, list):
            refuted.append(((above, -below), found))
            above = below - spread
            stride = _AFTER_A_PROOF * max(stride, step)
            owner = board.best.owner
        elif board.offer(found, "branch") > level:
            return
        else:
            stride = _AFTER_AN_ALLOCATION * (below - spread - above)
            owner = found
        if problem.value(owner) > level:
            return
    board.post(Tree(level, [], "branch", (*refuted, ends.highest)))
