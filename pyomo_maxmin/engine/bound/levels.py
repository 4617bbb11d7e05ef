"""The search for T*, the highest value at which the configuration LP is feasible."""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..pricing.knapsack import Effort
from ..pricing.market import Market, price_all
from ..problem.acceptable import Bundles
from ..problem.shape import top_values
from ..runtime import work
from ..runtime.board import Fractional
from ..runtime.lanes import Job, Lane
from .ascent import Ascent
from .certify import Ray, accept, whole
from .columns import Verdict, decide, promising, usable
from .shortage import short_group, shortage

# A flow cannot be interrupted, and for few buyers the prices find the group as quickly.
_FLOW_PAIRS, _FEW_BUYERS = 60_000, 50
_CUT_AT = (4, 8, 16, 32, 64, 128)  # steps of the ascent, where one flow cannot take all buyers
# Few buyers get their flow after these steps, where columns for so many rows would be slow.
_LATE_CUT, _LONG = 32, 300
_FINEST = 2e-5  # of the bound: smaller steps are left to column generation
_FROM_GOOD_PRICES = 0.001  # of the bound: the first step down, where little is left to gain
_TURN = 0.02  # seconds of work, after which a bisection lets other jobs run
_REMEMBERED = 400_000  # units, in the latest purchases that seed the LP


class WarmStart(NamedTuple):
    """Good prices, and bundles that are cheap at them."""

    price: np.ndarray
    pool: Bundles


def count_value(lane: Lane) -> Job[None]:
    """Bound the value by what all players, or some group, have between them."""
    problem = lane.board.problem
    market = yield from count_total(lane)
    if problem.ruled:
        yield from _count_under_rules(lane, market)
    if market.buyers >= _FEW_BUYERS and market.entries <= _FLOW_PAIRS:
        yield from _cut(lane, np.arange(market.buyers))


def count_total(lane: Lane) -> Job[Market]:
    """The quickest part of that, about all players. Returns the market that it started from."""
    board, problem = lane.board, lane.board.problem
    market = problem.market(board.prices.bound)
    for side in problem.sides:
        everyone = np.ones(market.buyers, bool)
        yield from bisect(lane, shortage(market, everyone, side.sign), "count")
    return market


def _count_under_rules(lane: Lane, market: Market) -> Job[None]:
    """Try no prices at all, then a reward for the heaviest item alone."""
    stock = market.stock
    yield from bisect(lane, _at_prices(lane, np.zeros(len(stock.due))), "count")
    if stock.due.any() and lane.board.problem.sides[-1].sign < 0:
        load = np.where(stock.due > 0, top_values(market.wants.lists, len(stock.due), -1), -np.inf)
        reward = -1.0 * (np.arange(len(load)) == load.argmax())
        yield from bisect(lane, _at_prices(lane, reward), "count")


def _cut(lane: Lane, suspects: np.ndarray) -> Job[None]:
    """Lower the bound for as long as some group of these buyers is short of value below it."""
    board, problem = lane.board, lane.board.problem
    for side in problem.sides if problem.common else ():
        before = None
        while board.value < board.prices.bound != before:
            before = board.prices.bound
            market = problem.market(problem.just_below(before))
            group = short_group(market, suspects, side.sign)
            lane.charge(work.FLOW(min(_FLOW_PAIRS, market.entries)))
            yield
            if group.any():
                yield from bisect(lane, shortage(market, group, side.sign), "count")


def _dearest(market: Market, cost: np.ndarray) -> np.ndarray:
    """Return the buyers who pay most for their need, as many as one flow can take."""
    order = np.argsort(-np.abs(cost) / np.maximum(market.wants.need, 1), kind="stable")
    pairs = np.diff(market.wants.lists.start)[market.wants.list_of[order]].cumsum()
    return order[pairs <= _FLOW_PAIRS]


def bisect(lane: Lane, refute: Callable[[Market], Ray | None], phase: str) -> Job[None]:
    """Lower the certificate's bound as far as a quick test allows."""
    board, problem = lane.board, lane.board.problem
    low, high, part = _known_feasible(lane), board.prices.bound, 1.0
    best: tuple[Ray, Fraction] | None = None
    turn = lane.clock + _TURN
    while low < high and not lane.workspace.stop[0]:
        level = problem.between(low, high, part)
        if ray := refute(problem.market(level)):
            best, high = (ray, level), level
        else:
            low = problem.just_above(level)
        part = 0.5
        lane.charge(work.COUNT_TEST(problem.entries))
        if problem.ruled and lane.clock > turn:  # Under rules, a test can be a long search.
            yield
            high, turn = min(high, board.prices.bound), lane.clock + _TURN
    if best:
        board.certify(*best, phase)
    yield


def _known_feasible(lane: Lane) -> Fraction:
    board = lane.board
    return max(board.value, board.fractional.share) if board.fractional else board.value


def descend(
    lane: Lane, lowest: Fraction | None = None, price: np.ndarray | None = None
) -> Job[WarmStart]:
    """Lower the bound by first-order prices until they stall, or it is down to `lowest`.

    The step down doubles after each quick success, and shrinks when the prices stall. They start at
    `price`, if that is known to be good.
    """
    board, problem = lane.board, lane.board.problem
    size, drop, above_stall = problem.rows, 0.02, problem.bottom
    ascent = Ascent(problem.market(board.prices.bound), _tighter_side(lane))
    if price is not None and price.any():
        ascent.resume(price)
        drop = _FROM_GOOD_PRICES
    recent: deque[Bundles] = deque(maxlen=max(1, min(40, _REMEMBERED // (problem.units + 1))))
    while (low := board.value if lowest is None else lowest) < (bound := board.prices.bound):
        scale = _scale(lane, low, bound)
        level = problem.between(low, bound, max(0.0, 1 - drop * float(scale / (bound - low))))
        if level < above_stall < bound:
            level = above_stall
        drop = float((bound - level) / scale)
        last = drop < _FINEST or problem.just_above(level) >= bound
        ascent.move_to(problem.market(level))
        patience = 6 + ascent.steps // 8
        if last:
            patience = min(10 + size // 3, 100 + size // 20, 600)
        for step in range(patience):
            ray = ascent.step(lane.workspace)
            board.guide = ascent.price
            recent.append(ascent.bundles)
            lane.charge(work.ASCENT_STEP(problem.entries))
            if ray:
                board.certify(ray, level, "prices")
                drop *= 2 if step < patience / 2 else 1
            yield
            if problem.entries > _FLOW_PAIRS and ascent.steps in _CUT_AT:
                yield from _cut(lane, _dearest(ascent.market, ascent.cost))
            elif ascent.steps == _LATE_CUT and ascent.market.buyers < _FEW_BUYERS and size > _LONG:
                yield from _cut(lane, np.arange(ascent.market.buyers))
            if board.prices.bound < bound or (lowest is None and board.value > level):
                above_stall = problem.bottom
                break
        else:
            if last:
                break
            drop, above_stall = drop / 4, problem.just_above(level)
    return WarmStart(ascent.price, reduce(Bundles.joined, recent, Bundles.empty()))


def _tighter_side(lane: Lane) -> int:
    sides = lane.board.problem.sides
    return sides[-1 if lane.board.prices.z.min(initial=0) < 0 else 0].sign


def _scale(lane: Lane, low: Fraction, bound: Fraction) -> Fraction:
    """The size against which a step down is large or small."""
    return max(abs(bound), bound - low) if lane.board.problem.ruled or low < 0 else bound


def probe(lane: Lane, level: Fraction, warm: WarmStart) -> Job[tuple[Verdict, WarmStart]]:
    """Decide the LP above one level, and post the outcome."""
    board, problem = lane.board, lane.board.problem
    market = problem.market(level)
    pool = usable(market, warm.pool)
    pool = promising(market, pool, warm.price, np.zeros(len(pool.buyer), bool))
    pool = pool.joined(usable(market, problem.bundles(board.best.owner)))
    verdict = yield from decide(lane, market, pool, warm.price)
    used = verdict.amount > 1e-9
    if verdict.ray:
        board.certify(verdict.ray, level, "columns")
    elif verdict.feasible:
        bundles = verdict.pool.subset(np.flatnonzero(used))
        share = problem.value_of_columns(bundles)
        if share > (board.fractional.share if board.fractional else problem.bottom):
            board.fractional = Fractional(share, bundles, verdict.amount[used])
    return verdict, WarmStart(verdict.price, promising(market, verdict.pool, verdict.price, used))


def settle(lane: Lane, warm: WarmStart) -> Job[WarmStart]:
    """Find T* by column generation: gallop down from the bound, then bisect."""
    board, problem = lane.board, lane.board.problem
    low, drop = problem.bottom, Fraction(0)
    while (low := max(low, _known_feasible(lane))) < (bound := board.prices.bound):
        level = problem.between(low, bound, 1 - float(min(drop / (bound - low), Fraction(1, 2))))
        verdict, warm = yield from probe(lane, level, warm)
        if verdict.ray:
            yield from bisect(lane, _at_prices(lane, verdict.price), "columns")
            drop = 2 * drop + max(bound - level, _scale(lane, low, bound) * Fraction(_FINEST))
        else:
            low = problem.just_above(level)
    return warm


def _at_prices(lane: Lane, price: np.ndarray) -> Callable[[Market], Ray | None]:
    z = whole(price)
    return lambda market: accept(
        market, price_all(market, z, lane.workspace, Effort(1500, 2**20))[1], z
    )
