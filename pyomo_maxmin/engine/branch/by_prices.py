"""Settling a case by its configuration LP, or else choosing what to branch on."""

from dataclasses import replace

import numpy as np

from ..allocate.handout import hand_out
from ..arrays import row_numbers
from ..bound.columns import Verdict, decide, promising
from ..bound.levels import WarmStart
from ..problem.shape import owners
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .case import Case
from .tree import Choice, Outcome

_WHOLE = 1e-6


def by_prices(lane: Lane, case: Case) -> Job[Outcome]:
    market, problem = case.market, case.problem
    verdict = yield from decide(lane, market, case.warm.pool, case.warm.price)
    lane.charge(work.NODE(market.entries) + work.NODE_ROUNDING(problem.units))
    if verdict.ray:
        return case.closed(verdict.ray)
    pool = promising(market, verdict.pool, verdict.price, verdict.amount > _WHOLE, 1.5)
    warmer = replace(case, warm=WarmStart(verdict.price, pool))
    return Choice(warmer, *_choose(case, verdict), _rounded(case, verdict))


def _rounded(case: Case, verdict: Verdict) -> np.ndarray:
    """Hand out the bundles that the LP mostly takes, and then whatever is left."""
    pool, pairs, problem = verdict.pool, list(case.given), case.problem
    unserved = [list(players) for players in case.players]
    for j in np.flatnonzero(verdict.amount > 0.5 + _WHOLE).tolist():
        players, items = unserved[pool.buyer[j]], pool.item[pool.start[j] : pool.start[j + 1]]
        for _ in range(min(len(players), round(verdict.amount[j]))):
            player = players.pop()
            pairs.extend((player, item) for item in items.tolist())
    owner = owners(problem.shape, *np.array(pairs, np.int64).reshape(-1, 2).T)
    return owner if problem.ruled else hand_out(problem, owner)


def _choose(case: Case, verdict: Verdict) -> tuple[int, int]:
    """Pick a buyer and an item: a dear one that a single player with few options takes in part.

    Failing that, split off from a group the player who takes the group's largest such item.
    """
    market, pool, amount, available = case.market, verdict.pool, verdict.amount, case.open_entries()
    if not available.any():
        return -1, -1
    wants, lists = market.wants, market.wants.lists
    buyer, column = row_numbers(lists.start), row_numbers(pool.start)
    entry = wants.entries(pool.buyer[column], pool.item)
    flow = np.bincount(entry, amount[column], len(buyer))
    partial_column = np.abs(amount - np.rint(amount)) > _WHOLE
    in_doubt = np.bincount(entry, partial_column[column], len(buyer)) > 0
    part = flow - np.floor(flow + _WHOLE)
    size = np.abs(lists.value if case.problem.ruled else np.minimum(lists.value, wants.need[buyer]))
    size = size / max(1, size.max())
    single = available & (market.count[buyer] == 1) & (part > _WHOLE)
    if single.any():
        price = np.abs(verdict.price[lists.item])
        price = price / max(price.max(), 1e-300) + 0.01 * size + 1e-6
        options = np.bincount(buyer, available)[buyer]
        score = np.where(single, price * part**2 * (1 - part) / (1 + options) ** 2, -1)
    else:
        score = np.where(available, size + 2 * (flow > _WHOLE) + 4 * in_doubt, -1)
    best = score.argmax()
    return int(buyer[best]), int(lists.item[best])
