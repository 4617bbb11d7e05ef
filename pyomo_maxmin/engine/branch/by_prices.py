"""Branch and price: settling a case by its configuration LP, or else choosing what to branch on.

A case is closed only by a ray that was confirmed in whole numbers. The choice of a branch, and the
rounding, rest on floating point: a poor one makes the tree larger, and never wrong.
"""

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
from .tree import NO_CHOICE, Choice, Outcome

_WHOLE = 1e-6  # An amount this near to a whole number counts as one.
# Bundles that a child's LP starts with, for each row. More save rounds, and slow every pivot.
_INHERITED = 1.5

# The importance of an item, where the dearest has 1. Where prices are all 0, its size decides.
_FOR_SIZE = 0.01
_LEAST_IMPORTANCE = 1e-6
# Within a group of identical players, these come before the size, which is at most 1.
_IF_TAKEN = 2
_IF_IN_DOUBT = 4


def by_prices(lane: Lane, case: Case) -> Job[Outcome]:
    """Close the case if its LP is infeasible. Else round the LP's solution, and pick a branch."""
    market, problem = case.market, case.problem
    verdict = yield from decide(lane, market, case.warm.pool, case.warm.price)
    lane.charge(work.NODE(market.entries) + work.NODE_ROUNDING(problem.units))
    if verdict.ray:
        return case.closed(verdict.ray)
    pool = promising(market, verdict.pool, verdict.price, verdict.amount > _WHOLE, _INHERITED)
    warmer = replace(case, warm=WarmStart(verdict.price, pool))
    buyer, item = _choose(case, verdict)
    return Choice(warmer, buyer, item, owner=_rounded(case, verdict))


def _rounded(case: Case, verdict: Verdict) -> np.ndarray:
    """Hand out the bundles that the LP mostly takes, and then whatever is left."""
    pool, problem = verdict.pool, case.problem
    pairs = list(case.given)
    unserved = [list(players) for players in case.players]
    for column in np.flatnonzero(verdict.amount > 0.5 + _WHOLE).tolist():
        players = unserved[pool.buyer[column]]
        items = pool.item[pool.start[column] : pool.start[column + 1]].tolist()
        for _ in range(min(len(players), round(verdict.amount[column]))):
            player = players.pop()
            pairs.extend((player, item) for item in items)
    takers, taken = np.array(pairs, np.int64).reshape(-1, 2).T
    owner = owners(problem.shape, takers, taken)
    return owner if problem.ruled else hand_out(problem, owner)


def _choose(case: Case, verdict: Verdict) -> tuple[int, int]:
    """Pick a buyer and an item: a dear one that a single player with few options takes in part.

    Few options mean that a wrong choice shows soon. A part of 2/3 scores best, since the branch in
    which the player takes the item comes first. Failing any such pair, split off from a group the
    player who takes the group's largest item in doubt.
    """
    is_open = case.open_entries()
    if not is_open.any():
        return NO_CHOICE, NO_CHOICE
    market = case.market
    lists = market.wants.lists
    buyer = row_numbers(lists.start)
    taken, is_in_doubt = _use_of_entries(case, verdict)
    part = taken - np.floor(taken + _WHOLE)
    size = _sizes(case, buyer)

    is_split = is_open & (market.count[buyer] == 1) & (part > _WHOLE)
    if is_split.any():
        price = np.abs(verdict.price[lists.item])
        importance = price / max(price.max(), 1e-300) + _FOR_SIZE * size + _LEAST_IMPORTANCE
        options = np.bincount(buyer, is_open)[buyer]
        score = importance * part**2 * (1 - part) / (1 + options) ** 2
        score[~is_split] = -1
    else:
        score = size + np.where(taken > _WHOLE, _IF_TAKEN, 0)
        score += np.where(is_in_doubt, _IF_IN_DOUBT, 0)
        score[~is_open] = -1
    best = score.argmax()
    return int(buyer[best]), int(lists.item[best])


def _use_of_entries(case: Case, verdict: Verdict) -> tuple[np.ndarray, np.ndarray]:
    """Return the units that the LP takes of each entry, and whether a split bundle has any."""
    wants, pool, amount = case.market.wants, verdict.pool, verdict.amount
    entries = len(wants.lists.item)
    column = row_numbers(pool.start)
    entry = wants.entries(pool.buyer[column], pool.item)
    is_split = np.abs(amount - np.rint(amount)) > _WHOLE
    taken = np.bincount(entry, amount[column], entries)
    return taken, np.bincount(entry, is_split[column], entries) > 0


def _sizes(case: Case, buyer: np.ndarray) -> np.ndarray:
    """Return how much each entry matters to its buyer's total, from 0 to 1."""
    wants = case.market.wants
    value = wants.lists.value
    if not case.problem.ruled:
        value = np.minimum(value, wants.need[buyer])
    size = np.abs(value)
    return size / max(1, size.max())
