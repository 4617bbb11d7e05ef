"""Evening out two players at a time: largest differencing, and an exact finish.

A poor and a rich player pool the units that either may have, and split them anew. Karmarkar and
Karp's differencing shrinks the pool to a few numbers, whose best split is found by meeting in the
middle. A split is only kept if it brings the two shares closer, so each pass ends. This proves
nothing: it gives `listing` a value to aim at.

References
----------
Richard Korf, *Multi-Way Number Partitioning*, IJCAI 2009.
"""

import heapq
from fractions import Fraction
from itertools import product
from typing import NamedTuple

import numpy as np

from ..allocate.handout import hand_out
from ..problem.problem import Problem
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .subsets import half, nearest

# How many numbers are left to the exact finish, on each pass. Two more double its time, and make
# its split about four times as even.
_EXACT = (16, 24, 32, 38)
_EXTREMES = 6  # of the poorest, who meet as many of the richest. More make a pass longer.


class _Pair(NamedTuple):
    poor: int
    rich: int


def split(numbers: list[int], excess: int, exact: int) -> list[int]:
    """Return a sign for each number, so that `excess` plus their signed sum is close to 0."""
    # The excess takes part as one more number. The heap has them negated, for the largest first.
    heap = [(-number, k) for k, number in enumerate([*numbers, abs(excess)])]
    heapq.heapify(heap)
    opposites = []
    while len(heap) > exact:  # The two largest go to different sides, and their difference stays.
        largest, k = heapq.heappop(heap)
        second, other = heapq.heappop(heap)
        heapq.heappush(heap, (largest - second, k))
        opposites.append((other, k))

    left = [(-negated, 1 << place) for place, (negated, _) in enumerate(heap)]
    total = sum(number for number, _ in left)
    one, two = half(left[0::2], total), half(left[1::2], total)
    assert one and two
    positive = nearest(one, two, total // 2)

    signs = [0] * (len(numbers) + 1)
    for place, (_, k) in enumerate(heap):
        signs[k] = 1 if positive >> place & 1 else -1
    for other, k in reversed(opposites):
        signs[other] = -signs[k]
    sign_of_excess = 1 if excess >= 0 else -1
    if signs.pop() != sign_of_excess:
        return [-sign for sign in signs]
    return signs


def even_pairs(lane: Lane) -> Job[None]:
    """Split anew what a poor and a rich player hold, until no pair gains by it.

    It pays with hundreds of precise values, whose exact fits the local searches miss.
    """
    board, problem = lane.board, lane.board.problem
    owner = hand_out(problem, board.best.owner).copy()
    for exact in _EXACT:
        settled: set[frozenset[int]] = set()  # pairs that have met since either last changed
        largest_pool = 0
        while True:
            shares = _shares(problem, owner)
            pair = _widest_pair(shares, settled)
            if pair is None:
                break
            units = _movable(problem, owner, pair)
            largest_pool = max(largest_pool, len(units) + 1)  # with the excess
            lane.charge(work.DIFFERENCING(len(units) + problem.players))
            lane.charge(work.HALF_SUBSETS(2 ** (min(exact, len(units)) / 2 + 1)))
            distance = shares[pair.rich] - shares[pair.poor]
            if _resplit(problem, owner, pair, units, distance, exact):
                settled = {other for other in settled if other.isdisjoint(pair)}
                board.offer(owner.copy(), "differencing")
            settled.add(frozenset(pair))
            yield
        if largest_pool <= exact:  # Every split was exact, so no further pass can do better.
            return


def _shares(problem: Problem, owner: np.ndarray) -> list[Fraction]:
    """Return the shares with their own sign, whatever the goal."""
    totals = problem.totals(owner).tolist()
    return [problem.claims[problem.claim_of[p]].share(total) for p, total in enumerate(totals)]


def _widest_pair(shares: list[Fraction], settled: set[frozenset[int]]) -> _Pair | None:
    order = sorted(range(len(shares)), key=shares.__getitem__)
    poorest, richest = order[:_EXTREMES], order[::-1][:_EXTREMES]
    pairs = [
        _Pair(poor, rich)
        for poor, rich in product(poorest, richest)
        if shares[poor] < shares[rich] and frozenset((poor, rich)) not in settled
    ]
    return max(pairs, key=lambda pair: shares[pair.rich] - shares[pair.poor], default=None)


def _movable(problem: Problem, owner: np.ndarray, pair: _Pair) -> np.ndarray:
    """Return the two players' units that either may have."""
    shape, lists = problem.shape, problem.shape.wants.lists
    takers = np.zeros(len(shape.stock.due), np.int64)
    for row in shape.wants.list_of[list(pair)]:
        takers[lists.item[lists.start[row] : lists.start[row + 1]]] += 1
    is_shared = (takers == 2) & (shape.stock.value > 0)
    is_theirs = (owner == pair.poor) | (owner == pair.rich)
    return np.flatnonzero(is_theirs & is_shared[shape.item_of])


def _resplit(
    problem: Problem,
    owner: np.ndarray,
    pair: _Pair,
    units: np.ndarray,
    distance: Fraction,
    exact: int,
) -> bool:
    """Move some of these units, if that brings the two shares closer than `distance`."""
    claims = [problem.claims[problem.claim_of[player]] for player in pair]
    closing = sum(Fraction(claim.step, claim.divisor) for claim in claims)  # for a worth of 1
    ideal_gain = distance / closing  # for the poor player

    worth = problem.exact.stock.value[problem.shape.item_of[units]]
    pooled = int(worth.sum())
    held = int(worth[owner[units] == pair.poor].sum())
    # If the poor player takes t, the signed sum is 2t − pooled. The excess cancels the ideal one.
    excess = round(pooled - 2 * (held + ideal_gain))
    excess = max(-pooled, min(pooled, excess))
    is_taken = np.array(split(worth.tolist(), excess, exact), np.int64) > 0

    gain = int(worth[is_taken].sum()) - held
    if not 0 < gain < 2 * ideal_gain:
        return False
    owner[units] = np.where(is_taken, pair.poor, pair.rich)
    return True
