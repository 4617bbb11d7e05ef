"""A first allocation under rules, or the proof that there is none.

The cheap ways come first: `quick_start`, and then `count_start`. If neither settles it, one lane
runs `find_allocation` and the other `find_or_refute`. All of them work at the problem's `bottom`,
the level at which any share will do and only the rules are left.
"""

from contextlib import suppress

import numpy as np

from .allocate.aims import aim
from .allocate.counts import meet_counts
from .allocate.improve import improve
from .allocate.swaps import Swaps
from .bound.ascent import Ascent
from .bound.certify import THOROUGH, accept, whole
from .bound.levels import WarmStart
from .bound.plain_lp import refute_by_lp
from .bound.sums import coefficients
from .bound.textbook import Textbook
from .branch.by_prices import by_prices
from .branch.climb import settle_level
from .branch.tree import Method, TooLarge
from .pricing.market import Market, price_all
from .problem.problem import Problem
from .problem.shape import owners
from .runtime import work
from .runtime.lanes import Job, Lane, for_a_while

# Steps of first-order prices before branching. They refute what is far from possible, and else
# give column generation its first bundles, which halves its work on capacities that barely suffice.
_ASCENT_STEPS = 60

# HiGHS on the whole model, whose size is counted in coefficients.
_SMALL_MODEL = 30_000  # up to which it is tried at all
_TINY_MODEL = 3000  # up to which it goes first, as it needs nothing compiled
_SEARCHES_FIRST = 2e-5  # seconds of work for each further coefficient, before its first try
_FIRST_TRY = 0.1  # seconds of work
_GROWTH = 2  # of each further try, which starts afresh
_SEARCHES_TURN = 2  # times a try's work, for the local searches in between


def quick_start(lane: Lane) -> None:
    """Try swaps for a moment. Unlike the flow, they go on from a start that breaks a few rules."""
    board, problem = lane.board, lane.board.problem
    swaps = Swaps(problem.shape, board.best.owner, lane.random, lane.workspace)
    swaps.aim(aim(lane, problem.bottom))
    if swaps.run(work.FIRST_SWAPS(problem.players + problem.units)):
        board.offer(swaps.owner(), "swaps")


def count_start(lane: Lane) -> None:
    """Try a flow. That settles every problem whose rules are counts, either way.

    It pays where every place must be filled, which swaps take long to get right.
    """
    board, problem = lane.board, lane.board.problem
    owner, prices = meet_counts(problem)
    if owner is not None:
        board.offer(owner, "flow")
    if board.has_allocation:
        return
    market = problem.market(problem.bottom)
    no_prices = np.zeros(len(market.stock.due))  # They show a player who has no bundle at all.
    for price in (no_prices, *prices):
        z = whole(price, 1)
        floors = price_all(market, z, lane.workspace, THOROUGH)[1]
        if ray := accept(market, floors, z):
            board.certify(ray, problem.bottom, "count")
            return


def find_allocation(lane: Lane) -> Job[None]:
    """Let HiGHS and the local searches take turns. On a small model, its presolve often suffices.

    That only pays while the searches are not compiled yet, and saves about a second then. HiGHS's
    word that there is no allocation is no evidence, and only ends its turns.
    """
    board, problem = lane.board, lane.board.problem

    def is_over() -> bool:
        return board.has_allocation or board.value >= board.bound

    searches = improve(lane)
    everyone = _one_by_one(problem)
    size = coefficients(everyone)
    if size <= _SMALL_MODEL:
        yield from for_a_while(lane, searches, _SEARCHES_FIRST * max(0, size - _TINY_MODEL))
        model = Textbook(lane, everyone, is_whole=True)
        seconds = _FIRST_TRY
        is_settled = False
        while not is_settled:
            units, is_settled = model.solve(seconds, is_over)
            if units is not None:
                player, item = model.sums.buyer.repeat(units), model.sums.item.repeat(units)
                board.offer(owners(problem.shape, player, item), "mip")
            yield
            yield from for_a_while(lane, searches, _SEARCHES_TURN * seconds)
            seconds *= _GROWTH
    yield from searches


def seems_impossible(lane: Lane, seconds: float) -> bool:
    """Tell whether HiGHS says, within that much work, that no allocation obeys the rules."""
    problem = lane.board.problem
    everyone = _one_by_one(problem)
    if not problem.ruled or coefficients(everyone) > _SMALL_MODEL:
        return False
    units, is_settled = Textbook(lane, everyone, is_whole=True).solve(seconds, lambda: False)
    return is_settled and units is None


def _one_by_one(problem: Problem) -> Market:
    """Return the rules alone, with each player as a buyer of its own."""
    wants = problem.aimed(problem.window(problem.bottom)).wants
    return Market(wants, problem.shape.stock, np.ones(problem.players, np.int64))


def find_or_refute(lane: Lane) -> Job[None]:
    """Look for prices that rule out every allocation: the plain LP's, then first-order ones.

    Failing that, branch and price settles the question either way, unless its tree gets too large.
    """
    board, problem = lane.board, lane.board.problem
    yield from refute_by_lp(lane)
    ascent = Ascent(problem.market(problem.bottom), 0)
    for _ in range(_ASCENT_STEPS):
        if ray := ascent.step(lane.workspace):
            board.certify(ray, problem.bottom, "prices")
        lane.charge(work.ASCENT_STEP(problem.entries))
        yield
    with suppress(TooLarge):
        method = Method(by_prices, WarmStart(ascent.price, ascent.bundles))
        yield from settle_level(lane, method, None, problem.bottom)
