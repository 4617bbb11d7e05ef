"""Depth-first branch and price at one level: beat it, or prove that nothing does."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ..allocate.handout import hand_out
from ..arrays import row_numbers
from ..board import Closed, Split, Tree
from ..bound.columns import Verdict, decide, promising
from ..bound.levels import Lead
from ..lanes import Job, Lane, interleave
from ..shape import owners
from .case import Case

MAX_NODES = 200_000
MAX_PRICES = 5_000_000  # in all the leaves of a proof
MAX_OPEN = 50_000_000  # numbers in the cases that wait, 8 bytes each
_WHOLE = 1e-6


def close_gap(lane: Lane, lead: Lead) -> Job[None]:
    """Work at the value, which would end the search, and above it, where progress is quicker.

    Ends when the gap is closed or the trees reach their size limits.
    """
    yield from interleave(lane, (_trees(lane, lead, 0.0), 3), (_trees(lane, lead, 0.6), 1))


def _trees(lane: Lane, lead: Lead, part: float) -> Job[None]:
    board, problem = lane.board, lane.board.problem
    while board.value < board.bound:
        level = problem.between(board.value, board.bound, part)
        if part and level == board.value and problem.just_above(level) >= board.bound:
            return
        if part and level == board.value:
            level = problem.just_above(level)
        if not (yield from _search(lane, lead, level)):
            return


def _search(lane: Lane, lead: Lead, level: Fraction) -> Job[bool]:
    """Returns False at a size limit, and True once the level is settled, by whichever job."""
    board, problem = lane.board, lane.board.problem
    pool = lead.for_market(problem.market(level))
    waiting: list[tuple[Callable[[], Case], int]] = [
        (partial(Case.root, problem, level, pool, lead.price), 0)
    ]
    nodes: list[Split | Closed] = []
    prices = 0
    while waiting:
        make, held = waiting.pop()
        if not board.value <= level < board.bound:
            return True
        if len(nodes) >= MAX_NODES or prices >= MAX_PRICES or held >= MAX_OPEN:
            return False
        case = make()
        verdict = yield from decide(lane, case.market, case.pool, case.price)
        lane.charge(4e-4 + 3e-8 * len(case.market.lists.item))
        if verdict.ray:
            nodes.append(leaf := case.closed(verdict.ray))
            prices += len(leaf.y) + len(leaf.z)
        else:
            if verdict.feasible and board.offer(_rounded(lane, case, verdict), "branch") > level:
                return True
            buyer, item = _choose(case, verdict)
            pool = promising(case.market, verdict.pool, verdict.price, verdict.amount > _WHOLE, 1.5)
            case = case._replace(pool=pool, price=verdict.price)
            nodes.append(split := case.split(problem, buyer, item))
            held += 2 * len(case.market.lists.item) + 2 * len(pool.item) + 4 * len(case.price)
            if not split.forced:
                waiting.append((partial(case.refuse, buyer, item), held))
            waiting.append((partial(case.take, problem, buyer, item), held))
        yield
    board.post(Tree(level, nodes))
    return True


def _rounded(lane: Lane, case: Case, verdict: Verdict) -> np.ndarray:
    """Hand out the bundles that the LP mostly takes, and then whatever is left."""
    pool, pairs = verdict.pool, list(case.given)
    unserved = [list(players) for players in case.players]
    for j in np.flatnonzero(verdict.amount > 0.5 + _WHOLE).tolist():
        players, items = unserved[pool.buyer[j]], pool.item[pool.start[j] : pool.start[j + 1]]
        for _ in range(min(len(players), round(verdict.amount[j]))):
            player = players.pop()
            pairs.extend((player, item) for item in items.tolist())
    player_of, item_of = np.array(pairs, np.int64).reshape(-1, 2).T
    problem = lane.board.problem
    return hand_out(problem, owners(problem.shape, player_of, item_of))


def _choose(case: Case, verdict: Verdict) -> tuple[int, int]:
    """Pick a buyer and an item: a dear one that a single player with few options takes in part.

    Failing that, split off from a group the player who takes the group's largest such item.
    """
    market, pool, amount = case.market, verdict.pool, verdict.amount
    lists, items = market.lists, len(market.value)
    buyer, column = row_numbers(lists.start), row_numbers(pool.start)
    entry = (buyer * items + lists.item).searchsorted(pool.buyer[column] * items + pool.item)
    flow = np.bincount(entry, amount[column], len(buyer))
    partial_column = np.abs(amount - np.rint(amount)) > _WHOLE
    in_doubt = np.bincount(entry, partial_column[column], len(buyer)) > 0
    part = flow - np.floor(flow + _WHOLE)
    available = (lists.limit > 0) & (market.value[lists.item] > 0) & (market.need[buyer] > 0)
    size = np.minimum(market.value[lists.item], market.need[buyer]) / market.need.max()
    single = available & (market.count[buyer] == 1) & (part > _WHOLE)
    if single.any():
        price = verdict.price[lists.item] / max(verdict.price.max(), 1e-300) + 0.01 * size
        options = np.bincount(buyer, available)[buyer]
        score = np.where(single, price * part**2 * (1 - part) / (1 + options) ** 2, -1)
    else:
        score = np.where(available, size + 2 * (flow > _WHOLE) + 4 * in_doubt, -1)
    best = score.argmax()
    return int(buyer[best]), int(lists.item[best])
