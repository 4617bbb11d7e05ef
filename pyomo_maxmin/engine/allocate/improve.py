"""Raising the value: which target each search aims at, and for how long."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import chain, cycle

import numpy as np

from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Job, Lane, interleave
from .aims import aim, gained, level_at, offer, time_slice
from .annealing import Pace, Schedule, anneal, anneal_crowd
from .beliefs import Beliefs, sweep_seconds
from .swaps import Swaps
from .tight.job import PHASE, exchange

# The shares of work for swaps, negotiation and beliefs. Long lists offer many exact fits.
_ON_SHORT_LISTS, _ON_LONG_LISTS = (0.03, 0.3, 0.67), (0.7, 0.1, 0.2)
_LONG_LIST = 80  # units
_CROWD = 3000  # players, among whom some dispute is always left, and beliefs do not freeze well
# Parts of the gap. On a map, a bold aim nearly succeeds; exact fits come whole or not at all.
_BOLD, _MODEST = 0.8, 0.45
_BEFORE_BELIEFS = 0.02  # seconds of work, so that no small problem waits for the compiler
# The searches have stalled after these seconds of work without a gain, and this part of all so far.
_STALLED, _STALLED_PART = 0.1, 0.1
_FAVOURED = 4  # times as long a turn for the search that is more likely to gain
_FOR_A_FIRST = 12  # the same without an allocation, which a long cooling finds best


def improve(lane: Lane, bold: bool = False) -> Job[None]:
    """Search for ever. Under rules with rows, exchanges get a turn whenever the others stall.

    The longer turn goes to whichever found the best allocation, and without one to the exchanges.
    """
    board, usual = lane.board, _usual_searches(lane, bold)
    if not board.problem.rule_rows:
        yield from usual
    exchanges = chain(exchange(lane), usual)  # They end at once on a problem that is too wide.
    began = lane.clock
    yield from _until_stalled(lane, usual, _STALLED)
    for job in cycle((exchanges, usual)):
        patience = _STALLED + _STALLED_PART * (lane.clock - began)
        if not board.has_allocation:
            patience *= _FOR_A_FIRST if job is exchanges else 1
        elif job is (exchanges if board.best.phase == PHASE else usual):
            patience *= _FAVOURED
        yield from _until_stalled(lane, job, patience)


def _until_stalled(lane: Lane, job: Iterator[None], patience: float) -> Job[None]:
    """Run a job until that much work has brought no gain."""
    end = lane.clock + patience
    while lane.clock < end:
        before = lane.board.value
        next(job)
        if lane.board.value > before:
            end = lane.clock + patience
        yield


def _usual_searches(lane: Lane, bold: bool) -> Job[None]:
    """Run the three searches for ever, each joining in when the quicker ones have slowed down."""
    problem = lane.board.problem
    long = problem.pairs > _LONG_LIST * problem.players
    swaps, negotiation, beliefs = _ON_LONG_LISTS if long and problem.common else _ON_SHORT_LISTS
    swapping = swap(lane)
    yield from _while_fruitful(lane, swapping, 2e-5 * problem.players)
    if problem.players >= _CROWD and not long:
        yield from interleave(
            lane, (swapping, 0.1), (anneal_crowd(lane, _BOLD if bold else _MODEST), 0.9)
        )
    quick = interleave(lane, (swapping, swaps), (anneal(lane), negotiation))
    sweep = np.inf
    if problem.common and not problem.ruled:
        sweep = sweep_seconds(aim(lane, lane.board.bound))
    while lane.clock < max(50 * sweep, _BEFORE_BELIEFS):
        yield next(quick)
    yield from interleave(lane, (quick, swaps + negotiation), (propagate(lane), beliefs))


def _while_fruitful(lane: Lane, job: Job[None], seconds: float) -> Job[None]:
    """Run a job alone, as long as it closes a tenth of the gap in that much work."""
    while True:
        start, end = lane.board.value, lane.clock + seconds
        while lane.clock < end:
            yield next(job)
        if gained(lane, start) < 0.1:
            return


def swap(lane: Lane) -> Job[None]:
    """Aim higher after each success, and lower after each failure."""
    board, problem = lane.board, lane.board.problem
    own = board.best
    swaps, part, spent = Swaps(problem.shape, own.owner, lane.random, lane.workspace), 0.5, 0.0
    while True:
        if board.best.phase != "swaps" and board.best is not own:
            own = board.best
            swaps.adopt(own.owner)
        level = level_at(lane, part)
        swaps.aim(aim(lane, level))
        end, reached = spent + 2e-5 * problem.players + spent / 8, False
        while not reached and (board.value == level or (board.value < level and spent < end)):
            spent += (seconds := time_slice(lane))
            reached = swaps.run(seconds)
            if reached or spent >= end:
                offer(lane, swaps.owner(), "swaps")
            yield
        part = min(0.5, 2 * part + 0.01) if reached else part / 4
        yield


def propagate(lane: Lane) -> Job[None]:
    """Freeze beliefs ever more slowly, and let negotiation mend what they leave short."""
    board, schedule, sweeps, part = lane.board, Schedule(lane), 70.0, 0.5
    sweep = sweep_seconds(aim(lane, board.bound))
    while True:
        start, level = board.value, level_at(lane, part)
        owner = yield from _freeze(lane, level, sweeps)
        offer(lane, owner, "beliefs")
        if board.value <= level:
            schedule.open(level, owner)
            mending = 0.15 * sweeps * sweep / schedule.sweep
            yield from schedule.bargain(level, Pace.steady(0.4, mending))
            yield from schedule.finish(level, mending)
        part = 0.5 if board.value > level else 0.2 + 0.6 * draw(lane.random) ** 2
        sweeps = min(sweeps * (1.2 if board.value > start else 1.3), 1500)
        yield


def _freeze(lane: Lane, level: Fraction, sweeps: float) -> Job[np.ndarray]:
    """Raise the reinforcement by 1 in `sweeps` sweeps. Returns the best allocation on the way.

    While only a few players are short, most attempts ease it again for a time, which keeps the
    beliefs on the edge of freezing. The others press on, which suits a local structure.
    """
    problem = lane.board.problem
    beliefs = Beliefs(aim(lane, level), lane.random)
    lane.charge(work.NEW_BELIEFS(problem.entries))
    few, when_few = min(2 + problem.players // 30, 4), -2 if draw(lane.random) < 0.75 else 1
    reinforcement, left, fewest, best = 0.0, 0.7 * sweeps, problem.players + 1, beliefs.owner()
    while fewest and reinforcement < 1 and left > -0.2 * sweeps and lane.board.value <= level:
        short = beliefs.sweep(reinforcement, lane.workspace)
        if short <= fewest:
            fewest, best = short, beliefs.owner()
        left -= fewest <= few
        rise = 2 if left <= 0 else when_few if short <= few else 1
        reinforcement = max(0.0, reinforcement + rise / sweeps)
        yield
    return best
