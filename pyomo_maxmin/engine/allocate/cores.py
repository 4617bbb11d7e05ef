"""Whole solutions from the pairs that the plain LP likes best, found by HiGHS.

With a few players and many resources, a good allocation differs from the LP's solution in few
places, and only by pairs of low reduced cost. Such a *core* (Balas and Zemel, 1980) is small enough
to be solved outright, where the local searches would need a long chain of exact fits.
"""

import math

import numpy as np

from ..arrays import starts
from ..bound.plain_lp import solve_plain_lp
from ..bound.sums import Sums
from ..bound.textbook import Relaxed, Textbook
from ..pricing.market import Market
from ..problem.shape import owners
from ..runtime.lanes import Job, Lane
from .aims import offer

_MOST_PLAYERS = 32  # with more, no core that holds a good allocation is solved in time
_FEWEST_UNITS = 20  # for each player; with fewer, the LP's solution says little about whole ones
_FIRST_CORE, _GROWTH = 10, 1.2  # pairs beyond the LP's, for each player; and the factor on them
# Seconds of work, of which HiGHS needs about a quarter on such sparse models. Without a time limit,
# more would use up the patience of the whole search.
_WITH_A_LIMIT, _WITHOUT = 12.0, 2.0
_FOR_ONE_CORE = 0.5  # of that
_USED = 1e-6  # of a unit


def solve_cores(lane: Lane) -> Job[None]:
    """Solve ever larger cores, until one takes too long. Identical players make cores useless."""
    board, problem = lane.board, lane.board.problem
    all_differ = len(problem.leader) == problem.players
    if problem.common or not all_differ or problem.players > _MOST_PLAYERS:
        return
    if problem.units < _FEWEST_UNITS * problem.players:
        return
    solved = yield from solve_plain_lp(lane)
    if solved is None or solved[1].units is None:
        return
    sums, relaxed = solved
    is_used = solved[1].units > _USED
    order = np.lexsort((_regrets(sums, relaxed, is_used), ~is_used))
    market = problem.market(problem.bottom)
    left = _WITH_A_LIMIT if math.isfinite(lane.time_left()) else _WITHOUT
    more, longest, is_settled = float(_FIRST_CORE * problem.players), _FOR_ONE_CORE * left, True
    while is_settled and left > 0 and is_used.sum() + more < len(order):
        before = lane.clock
        core = np.sort(order[: is_used.sum() + int(more)])
        model = Textbook(lane, _only(market, sums, core), is_whole=True)
        model.add_goal(problem)
        units, is_settled = model.solve(min(left, longest), lambda: board.value >= board.bound)
        if units is not None:
            player, item = problem.leader[sums.buyer[core]], sums.item[core]
            offer(lane, owners(problem.shape, player.repeat(units), item.repeat(units)), "mip")
        more, left = more * _GROWTH, left - (lane.clock - before)
        yield


def _regrets(sums: Sums, relaxed: Relaxed, is_used: np.ndarray) -> np.ndarray:
    """Return each entry's reduced cost, beyond that of the dearest used entry of its item."""
    price, multiplier = relaxed.duals
    worth = np.bincount(sums.entry, multiplier[sums.sum] * sums.amount, len(sums.item))
    reduced = price[sums.item] - worth
    dearest = np.full(len(price), -np.inf)
    np.maximum.at(dearest, sums.item[is_used], reduced[is_used])
    return reduced - np.where(np.isfinite(dearest), dearest, 0)[sums.item]


def _only(market: Market, sums: Sums, entries: np.ndarray) -> Market:
    wants = market.wants.unshared()
    start = starts(np.bincount(sums.buyer[entries], minlength=market.buyers))
    lists = wants.lists.with_entries(start, entries)
    return Market(wants._replace(lists=lists), market.stock, market.count)
