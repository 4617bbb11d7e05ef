"""Rounding by Build/Contract: which thresholds `matching` is run at, and what comes of each.

Up to 6/23 of T* it cannot get stuck, so it runs until it is done. Beyond that it may get stuck or
take exponential time, so each attempt has a budget.
"""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..bound.certify import certify
from ..problem.acceptable import Bundles
from ..runtime import work
from ..runtime.lanes import Job, Lane
from .handout import hand_out
from .matching import Matching, Move, units_of
from .stuck import GUARANTEE, stuck_bound, stuck_prices

Watcher = Callable[[Matching, Move, Fraction], None]  # the last argument is the threshold

# Beyond the guarantee, thresholds are tried by bisection. More work reaches slightly higher ones.
_ATTEMPTS = 12
_ATTEMPT = 0.05  # seconds of work for each, on a small instance
_READINGS = 20  # of all lists, whose work is added to that


def secure_guarantee(lane: Lane, bundles: Bundles, watcher: Watcher | None) -> Job[None]:
    """Reach 6/23 of the bound. Where the search gets stuck, its tree lowers the bound instead."""
    board, problem = lane.board, lane.board.problem
    while (bound := board.prices.bound) > 0:
        share = problem.just_above(problem.just_below(GUARANTEE * bound))  # rounded up
        matching, move = yield from _attempt(lane, share, bundles, watcher, math.inf)
        if move != "stuck":
            return
        _certify(lane, matching)
        if board.prices.bound == bound:
            return


def round_up_to(
    lane: Lane, share: Fraction, bundles: Bundles, watcher: Watcher | None
) -> Job[None]:
    """Round an LP solution at `share`: first to the guarantee, then as high as comes easily."""
    problem = lane.board.problem
    low, high = GUARANTEE * share, share
    if share > 0:
        yield from _attempt(lane, low, bundles, watcher, math.inf)
    budget = _ATTEMPT + _READINGS * work.MATCHING_MOVE(problem.entries)
    for _ in range(_ATTEMPTS):
        if low >= high:
            return
        level = problem.between(low, high, 0.5)
        threshold = problem.just_above(level)
        _, move = yield from _attempt(lane, threshold, bundles, watcher, budget)
        if move == "match":
            low = threshold
        else:
            high = level


def _attempt(
    lane: Lane, share: Fraction, bundles: Bundles, watcher: Watcher | None, budget: float
) -> Job[tuple[Matching, Move]]:
    """Try to give everyone `share`, and post the outcome. It ends with "match" on success."""
    board, problem = lane.board, lane.board.problem
    matching = Matching(problem, share, board.guide)
    matching.start_from(bundles)
    move: Move = "match"
    if watcher is not None and matching.edges:
        watcher(matching, move, share)
    end = lane.clock + budget
    for move in matching.run():
        if watcher is not None:
            watcher(matching, move, share)
        lane.charge(work.MATCHING_MOVE(matching.effort))
        matching.effort = 0
        if lane.clock > end and move != "match":
            break
        yield
    board.offer(hand_out(problem, matching.owner()), "rounding")
    return matching, move


def _certify(lane: Lane, matching: Matching) -> None:
    """Post the stuck tree's certificate, as far as exact pricing confirms it."""
    problem = lane.board.problem
    threshold = matching.need[matching.root]
    items = problem.shape.item_of[sorted(set(units_of(matching.blockers)))]
    prices = stuck_prices(problem.exact.stock.value[items].tolist(), threshold, "19/5")
    # Identical resources can trade places, so the average of their prices serves as well.
    supply = problem.shape.stock.supply
    price = np.bincount(items, np.array(prices, float), len(supply)) / np.maximum(supply, 1)
    claim = problem.claims[problem.claim_of[matching.root]]
    level = min(claim.share(stuck_bound(threshold, "19/5")), problem.ceiling)
    if ray := certify(problem.market(level), price, lane.workspace):
        lane.board.certify(ray, level, "rounding")
