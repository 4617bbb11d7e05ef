"""Raising the value: which target each search aims at, and for how long."""

from fractions import Fraction

import numpy as np

from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Job, Lane, interleave
from .aims import aim
from .beliefs import Beliefs, sweep_seconds
from .negotiation import Negotiation, Terms
from .swaps import Swaps

# The shares of work for swaps, negotiation and beliefs. Long lists offer many exact fits.
_ON_SHORT_LISTS, _ON_LONG_LISTS = (0.03, 0.3, 0.67), (0.7, 0.1, 0.2)
_LONG_LIST = 80  # units
_LAST_FEE = 1.5
_BEFORE_BELIEFS = 0.02  # seconds of work, so that no small problem waits for the compiler


def improve(lane: Lane) -> Job[None]:
    """Run the three searches for ever, each joining in when the quicker ones have slowed down."""
    problem = lane.board.problem
    long = problem.pairs > _LONG_LIST * problem.players
    swaps, negotiation, beliefs = _ON_LONG_LISTS if long and problem.common else _ON_SHORT_LISTS
    swapping = _swap(lane)
    yield from _while_fruitful(lane, swapping, 2e-5 * problem.players)
    quick = interleave(lane, (swapping, swaps), (_anneal(lane), negotiation))
    sweep = np.inf
    if problem.common and not problem.ruled:
        sweep = sweep_seconds(aim(lane, lane.board.bound))
    while lane.clock < max(50 * sweep, _BEFORE_BELIEFS):
        yield next(quick)
    yield from interleave(lane, (quick, swaps + negotiation), (_propagate(lane, sweep), beliefs))


def _while_fruitful(lane: Lane, job: Job[None], seconds: float) -> Job[None]:
    """Run a job alone, as long as it closes a tenth of the gap in that much work."""
    while True:
        start, end = lane.board.value, lane.clock + seconds
        while lane.clock < end:
            yield next(job)
        if _gained(lane, start) < 0.1:
            return


def _gained(lane: Lane, start: Fraction) -> float:
    """The part of the gap that has been closed since the value was `start`."""
    gap = lane.board.bound - start
    return float((lane.board.value - start) / gap) if gap else 1.0


def time_slice(lane: Lane) -> float:
    """Seconds of work between two looks at the board: short at first, for easy instances."""
    return min(0.02, 2e-4 + lane.clock / 20) + 1e-8 * lane.board.problem.units


def _offer(lane: Lane, owner: np.ndarray, phase: str) -> None:
    lane.charge(work.OFFER(len(owner)))
    lane.board.offer(owner, phase)


def _level(lane: Lane, part: float) -> Fraction:
    """Return a level that part of the way to the bound. For a first allocation, any will do."""
    problem, value, bound = lane.board.problem, lane.board.value, lane.board.bound
    return problem.between(value, bound, part) if problem.bottom < value < bound else value


def _swap(lane: Lane) -> Job[None]:
    """Aim higher after each success, and lower after each failure."""
    board, problem = lane.board, lane.board.problem
    own = board.best
    swaps, part, spent = Swaps(problem.shape, own.owner, lane.random, lane.workspace), 0.5, 0.0
    while True:
        if board.best.phase != "swaps" and board.best is not own:
            own = board.best
            swaps.adopt(own.owner)
        level = _level(lane, part)
        swaps.aim(aim(lane, level))
        end, reached = spent + 2e-5 * problem.players + spent / 8, False
        while not reached and (board.value == level or (board.value < level and spent < end)):
            spent += (seconds := time_slice(lane))
            reached = swaps.run(seconds)
            if reached or spent >= end:
                _offer(lane, swaps.owner(), "swaps")
            yield
        part = min(0.5, 2 * part + 0.01) if reached else part / 4
        yield


class _Schedule:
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

    def bargain(self, level: Fraction, first_fee: float, sweeps: float) -> Job[bool]:
        """Raise the fee bit by bit. Returns True as soon as the value is above `level`."""
        lane, seconds, done = self._lane, sweeps * self.sweep, 0.0
        step = max(0.005, 0.08 * sweeps**-0.3)
        self._negotiation.aim(aim(lane, level))
        while done < seconds and lane.board.value <= level:
            terms = Terms(first_fee * (_LAST_FEE / first_fee) ** (done / seconds), step)
            before = lane.clock
            agreed = self._negotiation.run(
                terms, lane.workspace, min(time_slice(lane), seconds / 16)
            )
            done += lane.clock - before
            if agreed:
                _offer(lane, self._negotiation.owner(), "negotiation")
                done = seconds
            yield
        return lane.board.value > level

    def finish(self, level: Fraction, sweeps: float) -> Job[None]:
        """After an attempt at `level`: step down until the bundles fit, then up while they do."""
        board, problem = self._lane.board, self._lane.board.problem
        for _ in range(6):
            if board.value < level:
                level = problem.between(board.value, level, 0.5)
                yield from self.bargain(level, 0.8, sweeps)
        while level < board.value < board.bound:
            level = _level(self._lane, 0.1)
            yield from self.bargain(level, 0.3, sweeps)


def _anneal(lane: Lane) -> Job[None]:
    """Negotiate in ever longer cycles, each aimed as boldly as the last one's gain suggests."""
    board, schedule = lane.board, _Schedule(lane)
    sweeps, part = 10.0, 0.75
    owner: np.ndarray | None = board.best.owner
    while True:
        start, level = board.value, _level(lane, part)
        schedule.open(level, owner)
        yield from schedule.bargain(level, 0.1, sweeps)
        yield from schedule.finish(level, sweeps / 2)
        part = min(0.6, max(0.15, 0.8 * _gained(lane, start)))
        sweeps, owner = min(1.4 * sweeps, 3000), None
        yield


def _propagate(lane: Lane, sweep: float) -> Job[None]:
    """Freeze beliefs ever more slowly, and let negotiation mend what they leave short."""
    board, schedule, sweeps, part = lane.board, _Schedule(lane), 70.0, 0.5
    while True:
        start, level = board.value, _level(lane, part)
        owner = yield from _freeze(lane, level, sweeps)
        _offer(lane, owner, "beliefs")
        if board.value <= level:
            schedule.open(level, owner)
            mending = 0.15 * sweeps * sweep / schedule.sweep
            yield from schedule.bargain(level, 0.4, mending)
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
