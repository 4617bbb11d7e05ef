"""Whole solutions from the pairs that the plain LP likes best, found by HiGHS.

With a few players and many resources, a good allocation differs from the LP's solution in few
places, and only by pairs of low reduced cost. A *shortlist* of those is small enough to be solved
outright, where the local searches would need a long chain of exact fits. For knapsacks, Balas and
Zemel (1980) call it the core. Its optimum is only an allocation, and bounds nothing.

The LP splits large items, though, and making those whole can move the optimum far from its
solution. So the largest are placed first, while the rest may still be split, as in relax-and-fix.
Each shortlist then comes from the LP in which some number of the largest stay where they are. On
two instances of `wide-times`, that ended 0.1 and 0.7% better than the plain LP's shortlists did.
"""

import math

import numpy as np

from ..arrays import starts
from ..bound.plain_lp import solve_plain_lp
from ..bound.sums import Sums
from ..bound.textbook import Relaxed, Textbook
from ..pricing.market import Market
from ..problem.problem import Problem
from ..problem.shape import owners
from ..runtime.chance import draw
from ..runtime.lanes import Job, Lane
from .aims import offer

_MOST_PLAYERS = 32  # with more, no shortlist that holds a good allocation is solved in time
_FEWEST_UNITS = 20  # for each player; with fewer, the LP's solution says little about whole ones
# Placing the largest items, for each player. More of either is nearer the truth, and slower.
_PLACED_FIRST = 2.5
_PAIRS_TO_PLACE = 40  # beyond the LP's own
# The items that stay, for each player. With few, the large ones can still move; with many, the
# shortlist is spent on the fine fit. Each round draws a number in between.
_FEWEST_KEPT, _MOST_KEPT = 1, 16
# The pairs beyond the LP's own. A longer shortlist holds better allocations, and takes far longer.
_FIRST_EXTRA = 8  # for each player
_GROWTH = 1.15  # after one that was solved in time; after any other, it shrinks as much
# Seconds of work in all, of which HiGHS needs about a third on such sparse models. Without a time
# limit, more would use up the patience of the whole search.
_WITH_A_LIMIT, _WITHOUT = 18.0, 2.5
_FOR_PLACING, _FOR_ONE = 0.8, 1.2  # seconds of that; longer rounds prove more, and find little more
_PATIENCE = 10  # rounds without a gain, after which the local searches use the lane better
_USED = 1e-6  # of a unit, above which the LP uses a pair


def solve_shortlists(lane: Lane) -> Job[None]:
    """Improve an allocation of this job's own, one shortlist after another, until that stalls."""
    problem = lane.board.problem
    if not _suits(problem):
        return
    solved = yield from solve_plain_lp(lane)
    if solved is None or solved[1].units is None:
        return
    work_left = _WITH_A_LIMIT if math.isfinite(lane.time_left()) else _WITHOUT
    before = lane.clock
    search = _Shortlists(lane, *solved)
    kept = _PLACED_FIRST * problem.players
    if not search.place_largest(kept):
        return
    extra = float(_FIRST_EXTRA * problem.players)
    failures = 0
    while failures < _PATIENCE:
        work_left -= lane.clock - before
        yield
        before = lane.clock
        if work_left <= 0:
            return
        relaxed = yield from search.relax(kept)
        if relaxed is None:
            return
        value = search.value
        is_settled = search.improve(relaxed, int(extra), min(work_left, _FOR_ONE))
        extra = extra * _GROWTH if is_settled else extra / _GROWTH
        failures = 0 if search.value > value else failures + 1
        if search.value > problem.bottom:
            ratio = _MOST_KEPT / _FEWEST_KEPT
            kept = _FEWEST_KEPT * ratio ** draw(lane.random) * problem.players


class _Shortlists:
    """The best allocation so far, as the units of each entry of the plain LP.

    While its `value` is the problem's bottom, it only tells where the largest items go.
    """

    def __init__(self, lane: Lane, sums: Sums, relaxed: Relaxed) -> None:
        problem = lane.board.problem
        self._lane, self._sums, self._plain = lane, sums, relaxed
        self._market = problem.market(problem.bottom)
        largest_first = np.argsort(-np.abs(relaxed.duals.price), kind="stable")
        self._rank = np.argsort(largest_first)[sums.item]  # of each entry's item
        self._held = np.zeros(len(sums.item), np.int64)
        self.value = problem.bottom

    def place_largest(self, count: float) -> bool:
        """Make that many items whole, and tell whether HiGHS has found a way."""
        entries = self._shortlist(self._plain, _PAIRS_TO_PLACE * self._market.buyers)
        model = self._model(entries, is_whole=self._rank[entries] < count)
        units, _ = model.solve(_FOR_PLACING, self._is_over)
        if units is not None:
            self._held[entries] = units
        return units is not None

    def relax(self, kept: float) -> Job[Relaxed | None]:
        """Solve the LP in which that many of the largest items stay with their holders."""
        entries = np.flatnonzero((self._rank >= kept) | (self._held > 0))
        relaxed = yield from self._model(entries, is_whole=False).relax(_FOR_ONE)
        if relaxed is None or relaxed.units is None:
            return None
        units = np.zeros(len(self._held))
        units[entries] = relaxed.units
        return relaxed._replace(units=units)

    def improve(self, relaxed: Relaxed, extra: int, seconds: float) -> bool:
        """Search an LP's shortlist, and tell whether that took no more than this much work."""
        problem = self._lane.board.problem
        entries = self._shortlist(relaxed, extra)
        start = self._held[entries] if self.value > problem.bottom else None
        units, is_settled = self._model(entries, is_whole=True).solve(seconds, self._is_over, start)
        if units is None:
            return is_settled
        player = problem.leader[self._sums.buyer[entries]]
        item = self._sums.item[entries]
        owner = owners(problem.shape, player.repeat(units), item.repeat(units))
        if (value := problem.value(owner)) > self.value:
            self.value = value
            self._held[:] = 0
            self._held[entries] = units
            offer(self._lane, owner, "mip")
        return is_settled

    def _shortlist(self, relaxed: Relaxed, extra: int) -> np.ndarray:
        """Return the entries that the LP or the allocation uses, and that many of least regret."""
        assert relaxed.units is not None
        is_used = relaxed.units > _USED
        # An item that had to stay can have a regret far below 0, and is as hard to move.
        regret = np.abs(_regrets(self._sums, relaxed, is_used))
        is_listed = is_used | (self._held > 0)
        ranking = np.lexsort((regret, ~is_listed))
        return np.sort(ranking[: int(is_listed.sum()) + extra])

    def _model(self, entries: np.ndarray, is_whole: bool | np.ndarray) -> Textbook:
        model = Textbook(self._lane, _only(self._market, self._sums, entries), is_whole)
        model.add_goal(self._lane.board.problem)
        return model

    def _is_over(self) -> bool:
        return self._lane.board.value >= self._lane.board.bound


def _suits(problem: Problem) -> bool:
    """With common values or identical players, the LP has no reason to prefer one pair."""
    if problem.common or len(problem.leader) < problem.players:
        return False
    return problem.players <= _MOST_PLAYERS and problem.units >= _FEWEST_UNITS * problem.players


def _regrets(sums: Sums, relaxed: Relaxed, is_used: np.ndarray) -> np.ndarray:
    """Return each entry's reduced cost, beyond that of the dearest used entry of its item."""
    price, multiplier = relaxed.duals
    worth = np.bincount(sums.entry, multiplier[sums.sum] * sums.amount, len(sums.item))
    reduced = price[sums.item] - worth
    dearest = np.full(len(price), -np.inf)
    np.maximum.at(dearest, sums.item[is_used], reduced[is_used])
    return reduced - np.where(np.isfinite(dearest), dearest, 0)[sums.item]


def _only(market: Market, sums: Sums, entries: np.ndarray) -> Market:
    """Return the market in which the lists hold these entries alone."""
    wants = market.wants.unshared()
    start = starts(np.bincount(sums.buyer[entries], minlength=market.buyers))
    lists = wants.lists.with_entries(start, entries)
    return Market(wants._replace(lists=lists), market.stock, market.count)
