"""A first allocation under rules, or the proof that there is none."""

from contextlib import suppress

import numpy as np

from .allocate.aims import aim
from .allocate.counts import meet_counts
from .allocate.swaps import Swaps
from .bound.ascent import Ascent
from .bound.certify import THOROUGH, accept, whole
from .bound.levels import WarmStart
from .branch.by_prices import by_prices
from .branch.climb import settle_level
from .branch.tree import Method, TooLarge
from .pricing.market import price_all
from .runtime import work
from .runtime.lanes import Job, Lane

_ASCENT_STEPS = 60


def quick_start(lane: Lane) -> None:
    """Try swaps for a moment, then a flow. That settles every problem whose rules are counts."""
    board, problem = lane.board, lane.board.problem
    swaps = Swaps(problem.shape, board.best.owner, lane.random, lane.workspace)
    swaps.aim(aim(lane, problem.bottom))
    if swaps.run(work.FIRST_SWAPS(problem.players + problem.units)):
        board.offer(swaps.owner(), "swaps")
    if board.has_allocation:
        return
    owner, prices = meet_counts(problem)
    if owner is not None:
        board.offer(owner, "flow")
    market = problem.market(problem.bottom)
    for z in [] if board.has_allocation else [np.zeros(len(market.stock.due)), *prices]:
        z = whole(z, 1)
        if ray := accept(market, price_all(market, z, lane.workspace, THOROUGH)[1], z):
            board.certify(ray, problem.bottom, "count")
            return


def find_or_refute(lane: Lane) -> Job[None]:
    """Look for prices that rule out every allocation, and then branch."""
    board, problem = lane.board, lane.board.problem
    ascent = Ascent(problem.market(problem.bottom), 0)
    for _ in range(_ASCENT_STEPS):
        if ray := ascent.step(lane.workspace):
            board.certify(ray, problem.bottom, "prices")
        lane.charge(work.ASCENT_STEP(problem.entries))
        yield
    with suppress(TooLarge):
        method = Method(by_prices, WarmStart(ascent.price, ascent.bundles))
        yield from settle_level(lane, method, None, problem.bottom)
