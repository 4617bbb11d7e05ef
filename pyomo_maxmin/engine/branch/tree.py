"""Depth-first branch and price at one level: beat it, or prove that nothing does."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

import numpy as np

from ..allocate.handout import hand_out
from ..arrays import row_numbers
from ..bound.columns import Verdict, decide, promising
from ..bound.levels import WarmStart
from ..runtime.board import Closed, Split, Tree
from ..runtime.lanes import Job, Lane, interleave
from ..shape import owners
from .case import Case
from .parts import parts

MAX_NODES = 200_000
MAX_PRICES = 5_000_000  # in all the leaves of a proof
MAX_OPEN = 50_000_000  # numbers in the cases that wait, 8 bytes each
_WHOLE = 1e-6


class _TooLarge(Exception):
    """A tree would exceed a size limit."""


def close_gap(lane: Lane, warm: WarmStart, most_rows: float = math.inf) -> Job[None]:
    """Work at the value, which would end the search, and above it, where progress is quicker.

    Ends when the gap is closed, or when the trees or their LPs would be too large.
    """
    closing, narrowing = (_climb(lane, warm, part, most_rows) for part in (0.0, 0.6))
    yield from interleave(lane, (closing, 3), (narrowing, 1))


def _climb(lane: Lane, warm: WarmStart, part: float, most_rows: float) -> Job[None]:
    """Work on one level after another, each until some job has settled it."""
    board, problem = lane.board, lane.board.problem
    while (low := problem.just_above(board.value) if part else board.value) < board.bound:
        level = problem.between(low, board.bound, part)
        try:
            for _ in _decide(lane, warm, level, most_rows):
                yield
                if not board.value <= level < board.bound:
                    break
        except _TooLarge:
            return


def _decide(lane: Lane, warm: WarmStart, level: Fraction, most_rows: float) -> Job[None]:
    """Exceed `level` in every component, or prove that some part of the instance cannot."""
    board, problem = lane.board, lane.board.problem
    market, owner = problem.market(level), board.best.owner
    need = np.array(problem.exact_needs(level), object)
    short = np.bincount(problem.buyer_of, problem.totals(owner) < need) > 0
    for part in parts(market, short, board.prices.y[problem.leader] > 0):
        if part.rows > most_rows:
            raise _TooLarge
        found = yield from _search(lane, Case.root(problem, market, level, part, warm), level)
        if found is None:
            return
        if part.apart:
            owner = np.where(part.items[problem.shape.item_of], found, owner)
    board.offer(owner, "branch")


def _search(lane: Lane, root: Case, level: Fraction) -> Job[np.ndarray | None]:
    """Return an allocation that serves the root's players, or post the proof that none does."""
    board, problem = lane.board, lane.board.problem
    served = [player for players in root.players for player in players]
    need = np.array(root.need, object).repeat(root.market.count)
    waiting: list[tuple[Callable[[], Case], int]] = [(lambda: root, 0)]
    nodes: list[Split | Closed] = []
    prices = 0
    while waiting:
        make, held = waiting.pop()
        if len(nodes) >= MAX_NODES or prices >= MAX_PRICES or held >= MAX_OPEN:
            raise _TooLarge
        case = make()
        verdict = yield from decide(lane, case.market, case.pool, case.price)
        lane.charge(6e-4 + 3e-8 * len(case.market.lists.item) + 1e-7 * problem.units)
        if verdict.ray:
            nodes.append(leaf := case.closed(verdict.ray))
            prices += len(leaf.y) + len(leaf.z)
        else:
            owner = _rounded(lane, case, verdict)
            if (problem.totals(owner)[served] >= need).all():
                return owner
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
    return None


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
