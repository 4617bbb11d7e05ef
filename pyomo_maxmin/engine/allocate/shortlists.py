"""Whole solutions from the pairs that the plain LP likes best, found by HiGHS.

With a few players and many resources, a good allocation differs from the LP's solution in few
places, and only by pairs of low reduced cost. A *shortlist* of those is small enough to be solved
outright, where the local searches would need a long chain of exact fits. For knapsacks, Balas and
Zemel (1980) call it the core. Its optimum is only an allocation, and bounds nothing.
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
from ..runtime.lanes import Job, Lane
from .aims import offer

_MOST_PLAYERS = 32  # with more, no shortlist that holds a good allocation is solved in time
_FEWEST_UNITS = 20  # for each player; with fewer, the LP's solution says little about whole ones
# The pairs beyond the LP's own. A longer shortlist holds better allocations, and takes far longer.
_FIRST_EXTRA = 10  # for each player
_GROWTH = 1.2
# Seconds of work in all, of which HiGHS needs about a quarter on such sparse models. Without a time
# limit, more would use up the patience of the whole search.
_WITH_A_LIMIT, _WITHOUT = 12.0, 2.0
_FOR_ONE = 0.5  # of that, for one shortlist
_USED = 1e-6  # of a unit, above which the LP uses a pair


def solve_shortlists(lane: Lane) -> Job[None]:
    """Solve ever longer shortlists, until one takes too long."""
    board, problem = lane.board, lane.board.problem
    if not _suits(problem):
        return
    solved = yield from solve_plain_lp(lane)
    if solved is None:
        return
    sums, relaxed = solved
    if relaxed.units is None:
        return
    is_used = relaxed.units > _USED
    used = int(is_used.sum())
    ranking = np.lexsort((_regrets(sums, relaxed, is_used), ~is_used))  # the used entries first

    market = problem.market(problem.bottom)
    work_left = _WITH_A_LIMIT if math.isfinite(lane.time_left()) else _WITHOUT
    longest = _FOR_ONE * work_left
    extra = float(_FIRST_EXTRA * problem.players)
    is_settled = True
    while is_settled and work_left > 0 and used + extra < len(ranking):
        before = lane.clock
        entries = np.sort(ranking[: used + int(extra)])
        model = Textbook(lane, _only(market, sums, entries), is_whole=True)
        model.add_goal(problem)
        units, is_settled = model.solve(min(work_left, longest), lambda: board.value >= board.bound)
        if units is not None:
            player = problem.leader[sums.buyer[entries]]
            item = sums.item[entries]
            offer(lane, owners(problem.shape, player.repeat(units), item.repeat(units)), "mip")
        extra *= _GROWTH
        work_left -= lane.clock - before
        yield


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
