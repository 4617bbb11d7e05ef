"""Schedules for the negotiation: the fee for sharing rises until no bundles overlap."""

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

_CONCESSIONS = 12  # levels that swaps try, after a negotiation in a crowd
_GROWTH, _WITH_CONCESSIONS = 2.4, 1.25  # factors on the length of a cycle in a crowd


class Pace(NamedTuple):
    """The first and last fee and step of prices, over so many sweeps."""

    fees: tuple[float, float]
    steps: tuple[float, float]
    sweeps: float = 0

    @classmethod
    def steady(cls, first_fee: float, sweeps: float, slowing: float = 1) -> Pace:
        step = max(0.005, 0.08 * sweeps**-0.3)
        return cls((first_fee, 1.5), (step, step / slowing), sweeps)

    def terms(self, part: float) -> Terms:
        return Terms(*(first * (last / first) ** part for first, last in (self.fees, self.steps)))


# Long steps carry value far, which a map needs. Short ones make exact fits.
_BRISK, _GENTLE = Pace((0.3, 1.5), (0.2, 0.02)), Pace((0.15, 1.0), (0.05, 0.02))


class Schedule:
    """A negotiation with a schedule. Work is counted in sweeps, in which every player buys once."""

    def __init__(self, lane: Lane) -> None:
        shape = lane.board.problem.shape
        self._lane, self._negotiation = lane, Negotiation(shape, lane.random)
        self.sweep = work.NEGOTIATION_SWEEP(lane.board.problem.pairs)

    def open(self, level: Fraction, owner: np.ndarray | None) -> None:
        """Move towards the LP's prices, and start from an allocation if one is given."""
        self._negotiation.aim(aim(self._lane, level))
        self._negotiation.guide(self._lane.board.guide)
        if owner is not None:
            self._negotiation.adopt(self._lane.board.problem.held(owner))

    def bargain(self, level: Fraction, pace: Pace) -> Job[bool]:
        """Raise the fee bit by bit. Returns True as soon as the value is above `level`."""
        lane, seconds, done = self._lane, pace.sweeps * self.sweep, 0.0
        self._negotiation.aim(aim(lane, level))
        while done < seconds and lane.board.value <= level:
            terms = pace.terms(done / seconds)
            before = lane.clock
            agreed = self._negotiation.run(
                terms, lane.workspace, min(time_slice(lane), seconds / 16)
            )
            done += lane.clock - before
            if agreed:
                offer(lane, self._negotiation.owner(), "negotiation")
                done = seconds
            yield
        return lane.board.value > level

    def unserved(self) -> int:
        """Count the players who would lose a contested unit."""
        problem = self._lane.board.problem
        held = problem.held(self._negotiation.owner())
        return int((~self._negotiation.shape.wants.admits(held)).sum())

    def concede(self, level: Fraction, sweeps: float) -> Job[None]:
        """After an attempt at `level`: let swaps settle the last disputes, at ever lower levels."""
        lane, board, problem = self._lane, self._lane.board, self._lane.board.problem
        swaps = Swaps(problem.shape, self._negotiation.owner(), lane.random, lane.workspace)
        for attempt in range(_CONCESSIONS):
            if not problem.bottom < board.value < level:
                return
            part = 1 - (attempt / _CONCESSIONS) ** 2
            swaps.aim(aim(lane, problem.between(board.value, level, part)))
            end = lane.clock + max(0.02, sweeps * self.sweep / 3)
            while lane.clock < end:
                if swaps.run(time_slice(lane)):
                    offer(lane, swaps.owner(), "negotiation")
                    return
                yield

    def finish(self, level: Fraction, sweeps: float) -> Job[None]:
        """After an attempt at `level`: step down until the bundles fit, then up while they do."""
        board, problem = self._lane.board, self._lane.board.problem
        for _ in range(6):
            if board.value < level:
                level = problem.between(board.value, level, 0.5)
                yield from self.bargain(level, Pace.steady(0.8, sweeps))
        while level < board.value < board.bound:
            level = level_at(self._lane, 0.1)
            yield from self.bargain(level, Pace.steady(0.3, sweeps))


def anneal(lane: Lane) -> Job[None]:
    """Negotiate in ever longer cycles, each aimed as boldly as the last one's gain suggests."""
    board, schedule = lane.board, Schedule(lane)
    sweeps, part = 10.0, 0.75
    owner: np.ndarray | None = board.best.owner
    while True:
        start, level = board.value, level_at(lane, part)
        schedule.open(level, owner)
        yield from schedule.bargain(level, Pace.steady(0.04, sweeps, 2))
        yield from schedule.finish(level, sweeps / 2)
        part = min(0.6, max(0.15, 0.8 * gained(lane, start)))
        sweeps, owner = min(1.4 * sweeps, 3000), None
        yield


def anneal_crowd(lane: Lane, part: float) -> Job[None]:
    """Try both paces briefly, and go on with the one that left fewer players unserved.

    Each cycle aims at that part of the way to the bound.
    """
    board, sweeps = lane.board, 6.0
    level, owner = level_at(lane, 0.8), board.best.owner
    left: list[tuple[int, int, Pace, Schedule]] = []
    for pace in (_GENTLE, _BRISK):
        trial, before = Schedule(lane), lane.time_left()
        trial.open(level, owner)
        yield from trial.bargain(level, pace._replace(sweeps=sweeps))
        left.append((trial.unserved(), len(left), pace, trial))
    _, _, pace, schedule = min(left)
    while True:
        seconds = before - lane.time_left()
        yield from schedule.concede(level, sweeps / 8)
        level, before = level_at(lane, part), lane.time_left()
        sweeps *= _growth(seconds, before)
        schedule.open(level, None)
        yield from schedule.bargain(level, pace._replace(sweeps=sweeps))


def _growth(last: float, left: float) -> float:
    """Return how many times longer the next cycle is. The last one is to end just in time."""
    if left == math.inf:
        return _GROWTH
    fits = left / max(_WITH_CONCESSIONS * last, 1e-9)
    return _GROWTH if fits > _GROWTH * (1 + _GROWTH) else max(fits, 0.3)
