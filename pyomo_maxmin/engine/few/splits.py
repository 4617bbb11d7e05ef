"""Evening out two players at a time: largest differencing, and an exact finish.

References
----------
Richard Korf, *Multi-Way Number Partitioning*, IJCAI 2009.
"""

import heapq
from fractions import Fraction
from itertools import islice, product

import numpy as np

from ..allocate.handout import hand_out
from ..problem.problem import Problem
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .subsets import half, nearest

_EXACT = (16, 24, 32, 38)  # how many numbers are left to the exact finish, on each pass
_PAIRS = 40  # that are tried before a pass ends


def split(numbers: list[int], excess: int, exact: int) -> list[int]:
    """Return a sign for each number, so that `excess` plus their signed sum is close to 0."""
    heap = [(-number, k) for k, number in enumerate([*numbers, abs(excess)])]
    heapq.heapify(heap)
    opposite = []
    while len(heap) > exact:  # The two largest go to different sides, and their difference stays.
        (larger, k), (smaller, other) = heapq.heappop(heap), heapq.heappop(heap)
        heapq.heappush(heap, (larger - smaller, k))
        opposite.append((other, k))
    left = [(-negated, 1 << j) for j, (negated, _) in enumerate(heap)]
    total = sum(number for number, _ in left)
    one, two = half(left[::2], total), half(left[1::2], total)
    assert one and two
    mask, signs = nearest(one, two, total // 2), [0] * (len(numbers) + 1)
    for j, (_, k) in enumerate(heap):
        signs[k] = 1 if mask >> j & 1 else -1
    for other, k in reversed(opposite):
        signs[other] = -signs[k]
    turn = signs.pop() * (1 if excess >= 0 else -1)
    return [turn * sign for sign in signs]


def even_pairs(lane: Lane) -> Job[None]:
    """Split anew what a poor and a rich player hold, until no pair gains by it."""
    board, problem = lane.board, lane.board.problem
    owner = hand_out(problem, board.best.owner).copy()
    for exact in _EXACT:
        settled, largest = set[tuple[int, int]](), 0
        while True:
            totals = problem.totals(owner).tolist()
            shares = [
                problem.claims[k].share(t) for k, t in zip(problem.claim_of, totals, strict=True)
            ]
            pair = _widest_pair(shares, settled)
            if pair is None:
                break
            units = _movable(problem, owner, pair)
            largest = max(largest, len(units) + 1)
            lane.charge(work.DIFFERENCING(len(units) + problem.players))
            lane.charge(work.HALF_SUBSETS(2 ** (min(exact, len(units)) / 2 + 1)))
            if _resplit(problem, owner, (pair, units), totals, exact):
                settled = {other for other in settled if not set(other) & set(pair)}
                board.offer(owner.copy(), "differencing")
            settled.add(pair)
            yield
        if largest <= exact:
            return


def _widest_pair(shares: list[Fraction], settled: set[tuple[int, int]]) -> tuple[int, int] | None:
    order = sorted(range(len(shares)), key=shares.__getitem__)
    ends = int(_PAIRS**0.5)
    pairs = islice(product(order[:ends], order[: -ends - 1 : -1]), _PAIRS)
    unequal = (
        (p, q) for p, q in pairs if shares[p] < shares[q] and {(p, q), (q, p)}.isdisjoint(settled)
    )
    return max(unequal, key=lambda pair: shares[pair[1]] - shares[pair[0]], default=None)


def _movable(problem: Problem, owner: np.ndarray, pair: tuple[int, int]) -> np.ndarray:
    """Return the two players' units that either may have."""
    shape, (p, q) = problem.shape, pair
    lists, takers = shape.wants.lists, np.zeros(len(shape.stock.due), np.int64)
    for row in shape.wants.list_of[[p, q]]:
        takers[lists.item[lists.start[row] : lists.start[row + 1]]] += 1
    shared = (takers == 2) & (shape.stock.value > 0)
    return np.flatnonzero(((owner == p) | (owner == q)) & shared[shape.item_of])


def _resplit(
    problem: Problem,
    owner: np.ndarray,
    pool: tuple[tuple[int, int], np.ndarray],
    totals: list[int],
    exact: int,
) -> bool:
    """Bring two shares closer together, if that can be done."""
    (p, q), units = pool
    poor, rich = (problem.claims[problem.claim_of[player]] for player in (p, q))
    worth = problem.exact.stock.value[problem.shape.item_of[units]]
    held, rate = int(worth[owner[units] == p].sum()), Fraction(poor.step, poor.divisor)
    distance = rich.share(totals[q]) - poor.share(totals[p])
    ideal = distance / (rate + Fraction(rich.step, rich.divisor))  # the worth that p should gain
    pooled = int(worth.sum())
    excess = max(-pooled, min(pooled, round(pooled - 2 * (held + ideal))))
    taken = np.array(split(worth.tolist(), excess, exact), np.int64) > 0
    if abs(int(worth[taken].sum()) - held - ideal) >= ideal:
        return False
    owner[units] = np.where(taken, p, q)
    return True
