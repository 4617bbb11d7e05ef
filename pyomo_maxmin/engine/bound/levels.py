"""The search for T*, the highest value at which the configuration LP is feasible.

A higher level accepts fewer bundles, so a ray at one level holds at all above it. Each job here
tries levels between the best value and the bound, and posts the rays that it finds. Failing to find
one proves nothing, and only steers the choice of the next level.
"""

from collections import deque
from collections.abc import Callable
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

import numpy as np

from ..pricing.market import Market, price_all
from ..problem.acceptable import Bundles
from ..problem.shape import top_values
from ..runtime import work
from ..runtime.board import Fractional
from ..runtime.lanes import Job, Lane
from .ascent import Ascent
from .certify import QUICK, Ray, accept, has_rewards, whole
from .columns import Verdict, decide, promising, usable
from .shortage import short_group, shortage

Test = Callable[[Market], Ray | None]

# Minimum cuts
_FLOW_PAIRS = 60_000  # the most in one flow, which cannot be interrupted
_FEW_BUYERS = 50  # below which the prices find the group as quickly as a flow
_CUT_AT = (4, 8, 16, 32, 64, 128)  # steps of the ascent, where one flow cannot take all buyers
_LATE_CUT = 32  # the step at which few buyers get their flow after all,
_MANY_ROWS = 300  # if columns for more rows than these would be slow

# Steps down, as parts of the bound. A longer one gains more, and fails more often.
_FIRST_DROP = 0.02
_FROM_GOOD_PRICES = 0.001  # the first, where little is left to gain
_FINEST = 2e-5  # Smaller ones are left to column generation.
_AFTER_SUCCESS = 2  # the factor on the next, if a ray came within half the patience
_AFTER_STALL = 4  # the divisor

# Patience, in steps of the ascent at one level. More finds harder rays, and wastes more on none.
_PATIENCE = 6
_STEPS_FOR_ONE_MORE = 8  # of all so far, since later steps are shorter
_MOST_PATIENCE = 600

# The latest purchases seed column generation. More of them save rounds, and take memory.
_REMEMBERED_ROUNDS = 40
_REMEMBERED_UNITS = 400_000

_TURN = 0.02  # seconds of work, after which a bisection lets other jobs run
_USED = 1e-9  # the amount from which on a bundle is part of the LP's solution


class WarmStart(NamedTuple):
    """Good prices, and bundles that are cheap at them."""

    price: np.ndarray
    pool: Bundles


def count_value(lane: Lane) -> Job[None]:
    """Bound the value by what all players, or some group, have between them."""
    market = yield from count_total(lane)
    if lane.board.problem.ruled:
        yield from _count_under_rules(lane, market)
    if market.buyers >= _FEW_BUYERS and market.entries <= _FLOW_PAIRS:
        yield from _cut(lane, np.arange(market.buyers))


def count_total(lane: Lane) -> Job[Market]:
    """The quickest part of that, about all players. Returns the market that it started from."""
    problem = lane.board.problem
    market = problem.market(lane.board.prices.bound)
    everyone = np.ones(market.buyers, bool)
    for side in problem.sides:
        yield from bisect(lane, shortage(market, everyone, side.sign), "count")
    return market


def _count_under_rules(lane: Lane, market: Market) -> Job[None]:
    """Try no prices, which shows a buyer without a bundle. Then reward the heaviest item alone.

    It pays where one item decides: on the benchmark's exams, the bound rises by a quarter.
    """
    items, is_due = len(market.stock.due), market.stock.due > 0
    yield from bisect(lane, _at_prices(lane, np.zeros(items)), "count")
    if is_due.any() and lane.board.problem.sides[-1].sign < 0:
        least_load = top_values(market.wants.lists, items, sign=-1)
        reward = np.zeros(items)
        reward[np.where(is_due, least_load, -np.inf).argmax()] = -1.0
        yield from bisect(lane, _at_prices(lane, reward), "count")


def _cut(lane: Lane, suspects: np.ndarray) -> Job[None]:
    """Lower the bound for as long as some group of these buyers is short of value below it.

    This is Dinkelbach's method for the group with the least value for each player: each cut finds
    a group that is short at the bound, and the bound drops to what that group can have.
    """
    board, problem = lane.board, lane.board.problem
    if not problem.common:
        return
    for side in problem.sides:
        while board.value < (bound := board.prices.bound):
            market = problem.market(problem.just_below(bound))
            group = short_group(market, suspects, side.sign)
            lane.charge(work.FLOW(min(_FLOW_PAIRS, market.entries)))
            yield
            if group.any():
                yield from bisect(lane, shortage(market, group, side.sign), "count")
            if board.prices.bound == bound:
                break


def bisect(lane: Lane, refute: Test, phase: str) -> Job[None]:
    """Lower the certificate's bound as far as a quick test allows.

    The first level is just below the bound, so a test that cannot help costs one try.
    """
    board, problem = lane.board, lane.board.problem
    low, high = _known_feasible(lane), board.prices.bound
    part = 1.0
    best_ray, refuted = None, high
    turn = lane.clock + _TURN
    while low < high and not lane.workspace.stop[0]:
        level = problem.between(low, high, part)
        if ray := refute(problem.market(level)):
            best_ray, refuted = ray, level
            high = level
        else:
            low = problem.just_above(level)
        part = 0.5
        lane.charge(work.COUNT_TEST(problem.entries))
        if problem.ruled and lane.clock > turn:  # Under rules, a test can be a long search.
            yield
            high = min(high, board.prices.bound)
            turn = lane.clock + _TURN
    if best_ray:
        board.certify(best_ray, refuted, phase)
    yield


def _at_prices(lane: Lane, price: np.ndarray) -> Test:
    """Return the test that lets everyone buy at these prices."""
    z = whole(price)
    return lambda market: accept(market, price_all(market, z, lane.workspace, QUICK).floor, z)


def _known_feasible(lane: Lane) -> Fraction:
    """Return the highest value that an allocation or a solution of the LP is known to reach."""
    board = lane.board
    return max(board.value, board.fractional.share) if board.fractional else board.value


def descend(
    lane: Lane, lowest: Fraction | None = None, price: np.ndarray | None = None
) -> Job[WarmStart]:
    """Lower the bound by first-order prices until they stall, or it is down to `lowest`.

    One ascent runs throughout, and aims a `drop` below the bound. The drop grows after a quick
    success and shrinks after a stall. It ends with a stall at the smallest drop there is. Prices
    start at `price`, if that is known to be good.
    """
    board, problem = lane.board, lane.board.problem
    ascent = Ascent(problem.market(board.prices.bound), _tighter_side(lane))
    drop = _FIRST_DROP
    if price is not None and price.any():
        ascent.resume(price)
        drop = _FROM_GOOD_PRICES
    rounds = min(_REMEMBERED_ROUNDS, _REMEMBERED_UNITS // (problem.units + 1))
    recent: deque[Bundles] = deque(maxlen=max(1, rounds))
    above_stall = problem.bottom

    while (low := board.value if lowest is None else lowest) < (bound := board.prices.bound):
        scale = _scale(lane, low, bound)
        level = problem.between(low, bound, max(0.0, 1 - drop * float(scale / (bound - low))))
        if level < above_stall < bound:
            level = above_stall
        drop = float((bound - level) / scale)
        is_last = drop < _FINEST or problem.just_above(level) >= bound
        patience = _patience(ascent.steps, problem.rows, is_last)
        ascent.move_to(problem.market(level))
        for step in range(patience):
            ray = ascent.step(lane.workspace)
            board.guide = ascent.price
            recent.append(ascent.bundles)
            lane.charge(work.ASCENT_STEP(problem.entries))
            if ray:
                board.certify(ray, level, "prices")
                if step < patience / 2:
                    drop *= _AFTER_SUCCESS
            yield
            yield from _cut_if_due(lane, ascent)
            is_exceeded = lowest is None and board.value > level
            if board.prices.bound < bound or is_exceeded:
                above_stall = problem.bottom
                break
        else:
            if is_last:
                break
            drop /= _AFTER_STALL
            above_stall = problem.just_above(level)
    return WarmStart(ascent.price, reduce(Bundles.joined, recent, Bundles.empty()))


def _patience(steps: int, rows: int, is_last: bool) -> int:
    """Return how many steps a level gets, after that many in all.

    The last gets more, the more rows the LP has: what follows it is column generation.
    """
    if is_last:
        return min(10 + rows // 3, 100 + rows // 20, _MOST_PATIENCE)
    return _PATIENCE + steps // _STEPS_FOR_ONE_MORE


def _cut_if_due(lane: Lane, ascent: Ascent) -> Job[None]:
    """Make up for the flow that `count_value` left out, because of too many pairs or few buyers."""
    problem, market = lane.board.problem, ascent.market
    if problem.entries > _FLOW_PAIRS and ascent.steps in _CUT_AT:
        yield from _cut(lane, _dearest(market, ascent.cost))
    elif ascent.steps == _LATE_CUT and market.buyers < _FEW_BUYERS and problem.rows > _MANY_ROWS:
        yield from _cut(lane, np.arange(market.buyers))


def _dearest(market: Market, cost: np.ndarray) -> np.ndarray:
    """Return the buyers who pay most for their need, as many as one flow can take."""
    wants = market.wants
    order = np.argsort(-np.abs(cost) / np.maximum(wants.need, 1), kind="stable")
    pairs = np.diff(wants.lists.start)[wants.list_of[order]].cumsum()
    return order[pairs <= _FLOW_PAIRS]


def _tighter_side(lane: Lane) -> int:
    """Return the sign of the side that the best certificate is about."""
    sides = lane.board.problem.sides
    return sides[-1].sign if has_rewards(lane.board.prices.z) else sides[0].sign


def _scale(lane: Lane, low: Fraction, bound: Fraction) -> Fraction:
    """Return the size against which a step down is large or small."""
    if lane.board.problem.ruled or low < 0:  # The bound may be 0 or negative.
        return max(abs(bound), bound - low)
    return bound


def probe(lane: Lane, level: Fraction, warm: WarmStart) -> Job[tuple[Verdict, WarmStart]]:
    """Decide the LP above one level, and post its ray or its solution."""
    board, problem = lane.board, lane.board.problem
    market = problem.market(level)
    pool = usable(market, warm.pool)
    pool = promising(market, pool, warm.price, keep=np.zeros(len(pool.buyer), bool))
    pool = pool.joined(usable(market, problem.bundles(board.best.owner)))
    verdict = yield from decide(lane, market, pool, warm.price)

    used = verdict.amount > _USED
    if verdict.ray:
        board.certify(verdict.ray, level, "columns")
    elif verdict.feasible:
        bundles = verdict.pool.subset(np.flatnonzero(used))
        share = problem.value_of_columns(bundles)
        if share > (board.fractional.share if board.fractional else problem.bottom):
            board.fractional = Fractional(share, bundles, verdict.amount[used])
    pool = promising(market, verdict.pool, verdict.price, keep=used)
    return verdict, WarmStart(verdict.price, pool)


def settle(lane: Lane, warm: WarmStart) -> Job[WarmStart]:
    """Find T* by column generation.

    The bound is usually close to it already. So the levels gallop down from the bound, by a drop
    that doubles with each ray, and never go further than bisection would.
    """
    board, problem = lane.board, lane.board.problem
    low, drop = problem.bottom, Fraction(0)
    while (low := max(low, _known_feasible(lane))) < (bound := board.prices.bound):
        part_down = min(drop / (bound - low), Fraction(1, 2))
        level = problem.between(low, bound, 1 - float(part_down))
        verdict, warm = yield from probe(lane, level, warm)
        if verdict.ray:
            yield from bisect(lane, _at_prices(lane, verdict.price), "columns")
            drop = 2 * drop + max(bound - level, _scale(lane, low, bound) * Fraction(_FINEST))
        else:
            low = problem.just_above(level)
    return warm
