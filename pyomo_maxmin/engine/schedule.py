"""What the two lanes of the default algorithm do, and in which order.

One lane lowers the bound, by ever dearer methods, and the other raises the value. The order only
decides how soon the gap closes: whatever a job posts has been checked in whole numbers.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

from .allocate.improve import improve
from .allocate.rounding import Watcher, secure_guarantee
from .allocate.shortlists import solve_shortlists
from .bound.levels import WarmStart, count_value, descend, settle
from .bound.plain_lp import first_bound
from .branch.by_prices import by_prices
from .branch.climb import close_gap
from .branch.tree import Method
from .branch.windows import Extremes
from .few.jobs import can_list, is_precise, split_and_list
from .runtime.board import Board
from .runtime.lanes import Job, Lane, for_a_while, interleave
from .runtime.work import Estimate
from .stopping import is_guaranteed

# Column generation and branching close small gaps, but their LPs slow down quickly with size.
_SMALL = 300  # rows, up to which they get the whole of their lane
_MEDIUM = 1500  # rows, beyond which only small parts of the problem get an LP
_FOR_PROVING = 0.3  # of the lane, beyond `_SMALL`. The rest goes to the local searches.

# On a large problem the prices take long to settle, and the allocation must not wait for them.
_PRICES_ALONE = 2.0  # seconds of work
_SEARCHES_FOR_PRICES = 2  # after that: the work of the searches, for each second of the prices'

# Build/Contract is seldom needed, as the local searches pass its guarantee within moments.
_ALWAYS_ROUNDED = 200  # players; beyond, it only runs if the guarantee is not yet met
_BEFORE_ROUNDING = Estimate(0.05, 5e-6)  # for each entry of the lists: the searches' time to do so

# With few players and precise values, listing bundles often ends a solve before anything else has
# been compiled.
_HEAD_START = 0.25  # seconds of work
_FOR_PRECISE_LISTING = 10  # times the work of the local searches, after that

_BEFORE_SHORTLISTS = 0.5  # seconds of work, in which the local searches close easy problems


@dataclass(frozen=True)
class Schedule:
    """The jobs of the two lanes. The fields are as in `Search`."""

    exact: bool
    plain: bool
    unsigned: bool
    watcher: Watcher | None

    def bound(self, lane: Lane) -> Job[None]:
        """Count, price, generate columns and branch. Ends only if an exact search gets too big."""
        problem = lane.board.problem
        if is_precise(problem):
            yield from lane.idle(_HEAD_START)
        extremes = None
        if problem.is_spread:
            extremes = Extremes(lane)
            warm = yield from extremes.tighten(by_columns=self.exact or problem.rows <= _SMALL)
        else:
            if self.unsigned and problem.shape.stock.due.any():
                yield from _without_dues(lane)
            warm = yield from _beside_searches(lane, first_bound(lane))
        if self.plain and problem.players <= _ALWAYS_ROUNDED:
            yield from secure_guarantee(lane, warm.pool, self.watcher)

        proving = _prove(lane, warm, extremes, thorough=self.exact or problem.rows <= _MEDIUM)
        if self.exact:
            yield from proving
            return
        share = 1.0 if problem.rows <= _SMALL else _FOR_PROVING
        yield from interleave(lane, (proving, share), (improve(lane), 1 - share))
        yield from improve(lane)

    def allocate(self, lane: Lane) -> Job[None]:
        """Search for ever. Build/Contract steps in if the value stays below the guarantee."""
        board, problem = lane.board, lane.board.problem
        searches = _with_shortlists(lane)
        listing = split_and_list(lane)
        if is_precise(problem):
            for _ in listing:
                yield
                if lane.clock >= _HEAD_START:
                    break
        yield from for_a_while(lane, searches, _BEFORE_ROUNDING(problem.entries))

        jobs: list[tuple[Job[object], float]] = [(searches, 1)]
        if self.plain and not is_guaranteed(board):
            rounding = secure_guarantee(lane, problem.bundles(board.best.owner), self.watcher)
            jobs.append((rounding, 1))
        if can_list(problem):
            jobs.append((listing, _FOR_PRECISE_LISTING if is_precise(problem) else 1))
        yield from interleave(lane, *jobs)


def _without_dues(lane: Lane) -> Job[None]:
    """Bound the problem in which nothing has to be handed out, and so no price is negative.

    That allows more allocations, so its bound holds for the true problem.
    """
    board = Board(lane.board.problem.without_dues(), lane.board.best.owner)
    relaxed = replace(lane, board=board)
    for job in (count_value(relaxed), descend(relaxed)):
        for _ in job:
            lane.board.post(board.prices)
            board.post(lane.board.best)
            yield


def _with_shortlists(lane: Lane) -> Job[None]:
    """Search boldly, with an early break in which HiGHS solves the plain LP's shortlists."""
    searches = improve(lane, bold=True)
    yield from for_a_while(lane, searches, _BEFORE_SHORTLISTS)
    yield from solve_shortlists(lane)
    yield from searches


def _beside_searches(lane: Lane, pricing: Job[WarmStart]) -> Job[WarmStart]:
    """Run a job to its end. If that takes long, the local searches get turns in between.

    That gains a few tenths of a percent on heavy-10000, whose prices take seconds to settle.
    """
    searches = improve(lane)
    alone_until = lane.clock + _PRICES_ALONE
    while True:
        before = lane.clock
        try:
            yield next(pricing)
        except StopIteration as stop:
            return stop.value  # type: ignore[no-any-return]
        if lane.clock > alone_until:
            yield from for_a_while(lane, searches, _SEARCHES_FOR_PRICES * (lane.clock - before))


def _prove(lane: Lane, warm: WarmStart, extremes: Extremes | None, thorough: bool) -> Job[None]:
    """Find T*, and branch beyond it. Unless `thorough`, only small parts get an LP."""
    if thorough and extremes is None:
        warm = yield from settle(lane, warm)
    method = Method(by_prices, warm, most_rows=math.inf if thorough else _SMALL)
    yield from close_gap(lane, method, extremes)
