"""Prices from the plain LP, which is the textbook model without integrality.

At its duals, a player's cheapest bundle costs at least what its cheapest fractional one does. So
they certify the LP's bound without any search, and whole bundles can only improve on it.
First-order prices alone can stall short of that bound: under rules the right prices are far from
the values with which they start, and a search for a bundle that is cut short proves little.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from ..pricing.market import Market
from ..problem.acceptable import NO_CAP
from ..problem.problem import Problem
from ..runtime import work
from ..runtime.board import Board
from ..runtime.lanes import Job, Lane, for_a_while
from .certify import Ray, accept, concerned, has_rewards, surplus
from .levels import WarmStart, bisect, count_value, descend
from .sums import Duals, Floors, Sums, coefficients
from .textbook import Relaxed, Textbook

_MOST_COEFFICIENTS = 400_000  # beyond which the LP is not quick, and is not even written out
_MOST_WORK = 1.5  # seconds, after which it is given up; more would starve the first-order prices
_HEAD_START = 0.02  # seconds of work for first-order prices, so that easy problems need no LP
_LP_ALONE = 0.2  # seconds of work, in which most LPs are solved
_TOPS = 2**24, 2**38  # the highest price: short where that will do, and else long
_LARGEST_SUM = 2**50  # of prices, which keeps each within what a certificate may hold


def first_bound(lane: Lane, lowest: Fraction | None = None) -> Job[WarmStart]:
    """Count and descend, with the plain LP beside that. If the LP does better, go on from it.

    The unaided descent gets a head start. Then the LP runs alone for a while, and after that they
    take turns of equal length, until the descent ends or the LP holds the best certificate.
    """
    board = lane.board
    unaided = _count_and_descend(lane, lowest)
    if not _could_help(board.problem):
        return (yield from unaided)
    warm = yield from for_a_while(lane, unaided, _HEAD_START)
    if board.prices.bound <= (board.value if lowest is None else lowest):
        return warm or (yield from unaided)
    turn_began = lane.clock + _LP_ALONE
    for _ in bound_by_lp(lane):
        yield
        if warm is None and lp_prices(board) is None:
            warm = yield from for_a_while(lane, unaided, lane.clock - turn_began)
        turn_began = max(turn_began, lane.clock)
    if (price := lp_prices(board)) is not None:
        return (yield from _count_and_descend(lane, lowest, price))
    return warm or (yield from unaided)


def _count_and_descend(
    lane: Lane, lowest: Fraction | None, price: np.ndarray | None = None
) -> Job[WarmStart]:
    yield from count_value(lane)
    return (yield from descend(lane, lowest, price))


def refute_by_lp(lane: Lane) -> Job[None]:
    """Post the LP's ray as a certificate, if not even fractions can obey the rules.

    It pays under many limits at once, where first-order prices are slow to find the ray.
    """
    board, problem = lane.board, lane.board.problem
    market = problem.market(problem.bottom)
    if coefficients(market) > _MOST_COEFFICIENTS:
        return
    model = Textbook(lane, market)
    relaxed = yield from model.relax(_MOST_WORK)
    if relaxed is not None and relaxed.units is None:
        for floors in roundings(lane, model.sums, relaxed.duals):
            if ray := ray_of(floors, market):
                board.certify(ray, problem.bottom, "lp")
                return


def solve_plain_lp(lane: Lane) -> Job[tuple[Sums, Relaxed] | None]:
    """Return the LP's optimum for the problem's goal, if it is quick."""
    problem = lane.board.problem
    if lane.board.value >= lane.board.bound or not _could_help(problem):
        return None
    model = Textbook(lane, problem.market(problem.bottom))
    model.add_goal(problem)
    relaxed = yield from model.relax(_MOST_WORK)
    return None if relaxed is None else (model.sums, relaxed)


def bound_by_lp(lane: Lane) -> Job[tuple[Sums, Relaxed] | None]:
    """Post the LP's bound, and return its optimum, if it is quick."""
    solved = yield from solve_plain_lp(lane)
    if solved is not None:
        sums, relaxed = solved
        for floors in roundings(lane, sums, relaxed.duals):
            yield from bisect(lane, partial(ray_of, floors), "lp")
    return solved


def lp_prices(board: Board) -> np.ndarray | None:
    """Return the prices of the best certificate, if they are the LP's."""
    return board.prices.z.astype(float) if board.prices.phase == "lp" else None


def _could_help(problem: Problem) -> bool:
    """With common values and no rules on bundles, counting already gives the LP's bound.

    The later levels of leximin are many, and are left to first-order prices.
    """
    if problem.common and not _restricts_bundles(problem):
        return False
    if any(claim.floor is not None for claim in problem.claims):
        return False
    return coefficients(problem.market(problem.bottom)) <= _MOST_COEFFICIENTS


def _restricts_bundles(problem: Problem) -> bool:
    """Tell whether a bundle has to obey more than one end of its value."""
    wants, rules = problem.shape.wants, problem.shape.wants.rules
    if (wants.room < NO_CAP).any():
        return True
    return rules is not None and bool(
        len(rules.low) or rules.fewest.any() or len(problem.sides) > 1
    )


def roundings(lane: Lane, sums: Sums, duals: Duals) -> Iterator[Floors]:
    """Yield the duals in whole numbers, ever more finely."""
    longest_list = math.ceil(np.bincount(sums.buyer, sums.limit, 1).max())
    highest = _LARGEST_SUM // (longest_list + 1)
    for top in sorted({min(top, highest) for top in _TOPS}):
        lane.charge(work.EXACT_FLOORS(len(sums.item)))
        yield Floors(sums, duals, top)


def ray_of(floors: Floors, market: Market) -> Ray | None:
    """Return a ray if the floors give one.

    A checker finds multipliers of its own, in floats. So half of the ray's surplus is taken off the
    players' prices, as room for that.
    """
    floor = floors.within(market)
    if floor.min() < -_LARGEST_SUM:
        return None
    lowest = -_LARGEST_SUM if has_rewards(floors.z) else 0
    ray = accept(market, floor.clip(lowest, _LARGEST_SUM).astype(np.int64), floors.z)
    if ray is None:
        return None
    is_concerned = concerned(market, ray)
    players = max(1, int(market.count[is_concerned].sum()))
    room = surplus(market, ray) // (2 * players)
    y = ray.y - np.where(is_concerned, min(room, _LARGEST_SUM), 0)
    return Ray(y if has_rewards(ray.z) else np.maximum(y, 0), ray.z)
