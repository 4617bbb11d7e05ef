"""Schedules for the negotiation: the fee for sharing rises until no bundles overlap.

The fee does what cooling does in simulated annealing. While it is low, the prices have time to find
out who needs what. Once it is high, nobody shares any more. One such rise is a *cycle*, and its
length is counted in *sweeps*, the work for every player to buy once.

It pays on short lists, most of all where beliefs do not apply: without it, the benchmark's
tastes-100 ends 3% lower after a short solve, and trucks-50 12%.
"""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..runtime import work
from ..runtime.lanes import Job, Lane
from .aims import aim, gained, level_at, offer, time_slice
from .negotiation import Negotiation, Terms
from .swaps import Swaps

_PHASE = "negotiation"

# Fees, in typical item prices. The lower the first one, the more a cycle undoes of the last.
_FEE_AFRESH = 0.04
_FEE_STEPPING_UP = 0.3
_FEE_STEPPING_DOWN = 0.8
_LAST_FEE = 1.5
_FEWEST_FEES = 16  # in a cycle, however short it is

# The step of prices is `_STEP` · sweeps ** `_STEP_POWER`: a long cycle can afford finer ones.
_STEP = 0.08
_STEP_POWER = -0.3
_FINEST_STEP = 0.005
_SLOWING = 2  # The steps of a fresh cycle end this many times finer than they begin.

# The length of cycles, in sweeps. Longer ones reach higher levels, and fewer are tried.
_FIRST_SWEEPS = 10.0
_MOST_SWEEPS = 3000
_GROWTH = 1.4
_FINISHING = 0.5  # of a cycle's length, for each step down or up after it

# Aims, as parts of the gap. A cycle that aims too high gains nothing until it steps down.
_FIRST_AIM = 0.75
_LOWEST_AIM, _HIGHEST_AIM = 0.15, 0.6
_OF_LAST_GAIN = 0.8  # the next aim, between those two
_STEPS_DOWN = 6  # at most, each of which halves the aim
_STEP_UP = 0.1

# In a crowd there is only time for a few cycles, and swaps settle the disputes that each leaves.
_TRIAL_SWEEPS = 6.0
_TRIAL_AIM = 0.8
_CROWD_GROWTH = 2.4
_LEAST_CROWD_GROWTH = 0.3  # near the deadline; a still shorter cycle would gain nothing
_CONCESSIONS = 12  # levels that the swaps try. More lose less value, and take longer.
_CONCEDING = 1 / 24  # of the cycle's length, for each of them
_LEAST_CONCEDING = 0.02  # seconds of work
_WITH_CONCESSIONS = 1.25  # what they make of a cycle's time


class Pace(NamedTuple):
    """A cycle: over so many sweeps, the terms change geometrically from the first to the last."""

    first: Terms
    last: Terms
    sweeps: float = 0

    @classmethod
    def steady(cls, first_fee: float, sweeps: float, slowing: float = 1) -> Pace:
        """Return a cycle whose step of prices suits its length."""
        step = max(_FINEST_STEP, _STEP * sweeps**_STEP_POWER)
        return cls(Terms(first_fee, step), Terms(_LAST_FEE, step / slowing), sweeps)

    def terms(self, part: float) -> Terms:
        """Return the terms after that part of the cycle."""
        first, last = self.first, self.last
        return Terms(
            fee=first.fee * (last.fee / first.fee) ** part,
            step=first.step * (last.step / first.step) ** part,
        )


# Long steps carry value far, which players need who only compete with their neighbours. Short ones
# make exact fits.
_BRISK = Pace(first=Terms(fee=0.3, step=0.2), last=Terms(fee=1.5, step=0.02))
_GENTLE = Pace(first=Terms(fee=0.15, step=0.05), last=Terms(fee=1.0, step=0.02))


class Schedule:
    """A negotiation, with the jobs that lead it through a cycle and post what comes of it."""

    def __init__(self, lane: Lane) -> None:
        problem = lane.board.problem
        self._lane = lane
        self._negotiation = Negotiation(problem.shape, lane.random)
        self.sweep = work.NEGOTIATION_SWEEP(problem.pairs)  # seconds of work

    def open(self, level: Fraction, owner: np.ndarray | None) -> None:
        """Move towards the LP's prices, and start from an allocation if one is given."""
        self._negotiation.aim(aim(self._lane, level))
        self._negotiation.guide(self._lane.board.guide)
        if owner is not None:
            self._negotiation.adopt(self._lane.board.problem.held(owner))

    def bargain(self, level: Fraction, pace: Pace) -> Job[None]:
        """Run one cycle. It ends early once the value is above `level`, by whichever search."""
        lane, negotiation = self._lane, self._negotiation
        negotiation.aim(aim(lane, level))
        seconds = pace.sweeps * self.sweep
        done = 0.0
        while done < seconds and lane.board.value <= level:
            before = lane.clock
            turn = min(time_slice(lane), seconds / _FEWEST_FEES)
            is_agreed = negotiation.run(pace.terms(done / seconds), lane.workspace, turn)
            done += lane.clock - before
            if is_agreed:
                offer(lane, negotiation.owner(), _PHASE)
                done = seconds
            yield

    def unserved(self) -> int:
        """Count the players whose bundles would not do if the disputes were settled by force."""
        held = self._lane.board.problem.held(self._negotiation.owner())
        return int(np.count_nonzero(~self._negotiation.shape.wants.admits(held)))

    def finish(self, level: Fraction, sweeps: float) -> Job[None]:
        """After a cycle at `level`: step down until the bundles fit, then up while they do."""
        board, problem = self._lane.board, self._lane.board.problem
        for _ in range(_STEPS_DOWN):
            if board.value < level:
                level = problem.between(board.value, level, 0.5)
                yield from self.bargain(level, Pace.steady(_FEE_STEPPING_DOWN, sweeps))
        while level < board.value < board.bound:
            level = level_at(self._lane, _STEP_UP)
            yield from self.bargain(level, Pace.steady(_FEE_STEPPING_UP, sweeps))

    def concede(self, level: Fraction, sweeps: float) -> Job[None]:
        """After a cycle of so many sweeps: let swaps settle its disputes, at ever lower levels."""
        lane, board, problem = self._lane, self._lane.board, self._lane.board.problem
        swaps = Swaps(problem.shape, self._negotiation.owner(), lane.random, lane.workspace)
        seconds = max(_LEAST_CONCEDING, _CONCEDING * sweeps * self.sweep)
        for attempt in range(_CONCESSIONS):
            if not problem.bottom < board.value < level:
                return
            part = 1 - (attempt / _CONCESSIONS) ** 2  # The first concessions are the smallest.
            swaps.aim(aim(lane, problem.between(board.value, level, part)))
            end = lane.clock + seconds
            while lane.clock < end:
                if swaps.run(time_slice(lane)):
                    offer(lane, swaps.owner(), _PHASE)
                    return
                yield


def anneal(lane: Lane) -> Job[None]:
    """Negotiate in ever longer cycles, each aimed as boldly as the last one's gain suggests."""
    board = lane.board
    schedule = Schedule(lane)
    sweeps = _FIRST_SWEEPS
    part = _FIRST_AIM
    owner: np.ndarray | None = board.best.owner
    while True:
        start = board.value
        level = level_at(lane, part)
        schedule.open(level, owner)
        yield from schedule.bargain(level, Pace.steady(_FEE_AFRESH, sweeps, _SLOWING))
        yield from schedule.finish(level, _FINISHING * sweeps)
        part = min(_HIGHEST_AIM, max(_LOWEST_AIM, _OF_LAST_GAIN * gained(lane, start)))
        sweeps = min(_GROWTH * sweeps, _MOST_SWEEPS)
        owner = None  # Later cycles go on from the negotiation's own bundles.
        yield


class _Trial(NamedTuple):
    """A short cycle at one pace, and what came of it."""

    pace: Pace
    schedule: Schedule
    unserved: int


def anneal_crowd(lane: Lane, part: float) -> Job[None]:
    """Negotiate among so many players that no cycle ever ends without a dispute.

    Both paces are tried briefly, and the one that leaves fewer players unserved goes on. Each
    further cycle aims at that part of the gap, and is followed by concessions. It pays in the first
    seconds, when it is 1 to 9% ahead of the usual cycles on 10,000 players. Later they catch up.
    """
    sweeps = _TRIAL_SWEEPS
    level = level_at(lane, _TRIAL_AIM)
    owner = lane.board.best.owner
    trials = []
    for pace in (_GENTLE, _BRISK):
        schedule = Schedule(lane)
        left_before = lane.time_left()
        schedule.open(level, owner)
        yield from schedule.bargain(level, pace._replace(sweeps=sweeps))
        trials.append(_Trial(pace, schedule, schedule.unserved()))
    pace, schedule, _ = min(trials, key=lambda trial: trial.unserved)

    while True:
        last_cycle = left_before - lane.time_left()
        yield from schedule.concede(level, sweeps)
        level = level_at(lane, part)
        left_before = lane.time_left()
        sweeps *= _growth(last_cycle, left_before)
        schedule.open(level, None)
        yield from schedule.bargain(level, pace._replace(sweeps=sweeps))


def _growth(last_cycle: float, time_left: float) -> float:
    """Return how many times longer the next cycle of a crowd is. Both arguments are real seconds.

    A cycle that the deadline cuts off is lost. So unless two more fit, the next takes all the time.
    """
    if time_left == math.inf:
        return _CROWD_GROWTH
    fits = time_left / max(_WITH_CONCESSIONS * last_cycle, 1e-9)
    if fits > _CROWD_GROWTH * (1 + _CROWD_GROWTH):
        return _CROWD_GROWTH
    return max(fits, _LEAST_CROWD_GROWTH)
