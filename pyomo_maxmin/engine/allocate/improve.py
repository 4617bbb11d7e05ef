"""Raising the value: which target each search aims at, and for how long."""

from fractions import Fraction

import numpy as np

from ..compiled import draw
from ..lanes import Job, Lane, interleave
from ..shape import listed_units
from .beliefs import Beliefs, sweep_seconds
from .negotiation import Negotiation, Terms
from .swaps import Swaps

_LONG_LIST = 80  # units; on longer lists swaps do better than negotiation
import os
TUNE = eval(os.environ.get("TUNE", "{}"))
G = TUNE.get


def improve(lane: Lane) -> Job[None]:
    """Run the three searches for ever, giving more time to those that suit the instance."""
    shape = lane.board.problem.shape
    long = listed_units(shape)[shape.list_of].mean() > _LONG_LIST
    shares = G("long", (0.7, 0.1, 0.2)) if long else G("short", (0.03, 0.4, 0.6))
    swapping, annealing = (_swap(lane), shares[0]), (_anneal(lane), shares[1])
    yield from _while_fruitful(lane, swapping[0], G("window", 2e-5) * len(shape.list_of))
    # An attempt by beliefs takes many sweeps, so the others first find out where to aim.
    sweep = sweep_seconds(shape, lane.board.problem.needs(lane.board.bound))
    quick = interleave(lane, swapping, annealing)
    while lane.clock < G("wait", 50) * sweep:
        yield next(quick)
    yield from interleave(lane, (quick, shares[0] + shares[1]), (_propagate(lane, sweep), shares[2]))


def _while_fruitful(lane: Lane, job: Job[None], seconds: float) -> Job[None]:
    """Run a job alone, as long as it closes a tenth of the gap in that much work."""
    while True:
        start, end = lane.board.value, lane.clock + seconds
        while lane.clock < end:
            yield next(job)
        if _gained(lane, start) < 0.1:
            return


def _slice(lane: Lane) -> float:
    """Seconds of work between two looks at the board: short at first, for easy instances."""
    return min(0.02, 2e-4 + lane.clock / 20) + 1e-8 * lane.board.problem.units


def _offer(lane: Lane, owner: np.ndarray, phase: str) -> Fraction:
    lane.charge(1e-4 + 5e-8 * len(owner))
    return lane.board.offer(owner, phase)


def _needs(lane: Lane, level: Fraction) -> np.ndarray:
    """On a coarse grid, ask for enough that the true values surely suffice."""
    problem = lane.board.problem
    need = problem.needs(level)
    lane.charge(1e-4)
    return need + (need >> 40) if problem.grid > 1 else need


def _swap(lane: Lane) -> Job[None]:
    board, problem = lane.board, lane.board.problem
    own = board.best
    swaps, part, spent = Swaps(problem.shape, own.owner, lane.random), 0.5, 0.0
    while True:
        if board.best.phase != "swaps" and board.best is not own:
            own = board.best
            swaps.adopt(own.owner)
        level = problem.between(board.value, board.bound, part)
        swaps.aim(_needs(lane, level))
        end, short = spent + 2e-5 * problem.players + spent / 8, 1
        while short and (spent < end or level == board.value) and board.value <= level:
            spent += (seconds := _slice(lane))
            short = swaps.run(lane.shop, seconds, G("partners", 16))
            if not short or spent >= end:
                _offer(lane, swaps.owner(), "swaps")
            yield
        part = part / 4 if short else min(0.5, 2 * part + 0.01)


class _Talks:
    """A negotiation with a schedule: the fee rises while the prices' step stays the same."""

    def __init__(self, lane: Lane) -> None:
        shape = lane.board.problem.shape
        self._lane, self._negotiation = lane, Negotiation(shape, lane.random)
        self.sweep = 1e-5 + 2e-7 * float(listed_units(shape)[shape.list_of].sum())

    def open(self, level: Fraction, owner: np.ndarray | None) -> None:
        """Go back to the LP's prices and, if one is given, to an allocation."""
        self._negotiation.aim(_needs(self._lane, level))
        self._negotiation.guide(self._lane.board.guide, G("keep", 0.85), G("floor", 0.0))
        if owner is not None:
            self._negotiation.adopt(owner)

    def bargain(self, level: Fraction, fee: float, sweeps: float) -> Job[bool]:
        """Raise the fee from `fee` to 1. Returns True as soon as the value is above `level`."""
        lane, seconds, done = self._lane, sweeps * self.sweep, 0.0
        step = max(G("smin", 0.005), G("s0", 0.04) * (sweeps / 10) ** -G("sp", 0.3))
        self._negotiation.aim(_needs(lane, level))
        while done < seconds and lane.board.value <= level:
            now = fee * (G("hi", 1.5) / fee) ** (done / seconds)
            terms = Terms(now, step / now, G("pull", 0.0), G("wake", 0.6), G("stir", 0.005), G("nodes", 300))
            before = lane.clock
            agreed = self._negotiation.run(terms, lane.shop, min(_slice(lane), seconds / 16))
            done += lane.clock - before
            if agreed:
                _offer(lane, self._negotiation.owner(), "negotiation")
                done = seconds
            yield
        return lane.board.value > level

    def finish(self, level: Fraction, sweeps: float) -> Job[None]:
        """After an attempt at `level`: step down until the bundles fit, or up while they do."""
        board, problem = self._lane.board, self._lane.board.problem
        while board.value < level:
            level = problem.between(board.value, level, G("down", 0.5))
            if (yield from self.bargain(level, G("dfee", 0.8), sweeps)):
                break
        while level < board.value < board.bound:
            level = problem.between(board.value, board.bound, G("up", 0.1))
            yield from self.bargain(level, G("ufee", 0.3), sweeps)


def _anneal(lane: Lane) -> Job[None]:
    """Negotiate in ever longer cycles, each aimed as boldly as the last one's gain suggests."""
    board, problem, talks = lane.board, lane.board.problem, _Talks(lane)
    sweeps, part, owner = G("L0", 10.0), G("p0", 0.75), board.best.owner
    while True:
        start, level = board.value, problem.between(board.value, board.bound, part)
        talks.open(level, owner)
        yield from talks.bargain(level, G("lo", 0.1), sweeps)
        yield from talks.finish(level, sweeps * G("q", 0.5))
        part = min(0.6, max(G("pmin", 0.15), G("pg", 0.8) * _gained(lane, start)))
        sweeps, owner = min(sweeps * G("grow", 1.4), G("cap", 3000)), None
        yield


def _gained(lane: Lane, start: Fraction) -> float:
    """The part of the gap that has been closed since the value was `start`."""
    gap = lane.board.bound - start
    return float((lane.board.value - start) / gap) if gap else 1.0


def _propagate(lane: Lane, sweep: float) -> Job[None]:
    """Freeze beliefs ever more slowly, and let negotiation mend what they leave short."""
    board, problem = lane.board, lane.board.problem
    talks, sweeps, part = _Talks(lane), G("B0", 70.0), G("b0", 0.5)
    while True:
        start, level = board.value, problem.between(board.value, board.bound, part)
        owner = yield from _freeze(lane, level, sweeps)
        if _offer(lane, owner, "beliefs") <= level and board.value <= level:
            talks.open(level, owner)
            mend = G("mend", 0.1) * sweeps * sweep / talks.sweep
            if not (yield from talks.bargain(level, G("bfee", 0.6), mend)):
                yield from talks.finish(level, mend)
        part = G("b0", 0.5) if board.value > level else G("b1", 0.6) * draw(lane.random) ** 2
        sweeps = min(sweeps * (1 if board.value > start else G("bgrow", 1.3)), G("bcap", 1500))
        yield


def _freeze(lane: Lane, level: Fraction, sweeps: float) -> Job[np.ndarray]:
    """Raise the reinforcement by 1 in `sweeps` sweeps, but ease it while few players are short."""
    problem = lane.board.problem
    beliefs = Beliefs(problem.shape, _needs(lane, level), lane.random)
    lane.charge(3e-4 + 3e-7 * len(problem.shape.lists.item))
    reinforcement, left, fewest, best = 0.0, sweeps * G("hold", 1.0), problem.players + 1, beliefs.owner()
    ease = 2.0 if draw(lane.random) < G("pease", 0.75) else -1.0
    few = 2 + problem.players // 30
    while fewest and reinforcement < 1 and left > 0 and lane.board.value <= level:
        short = beliefs.sweep(reinforcement, lane.shop)
        lane.charge(1e-5)
        if short <= fewest:
            fewest, best = short, beliefs.owner()
        left -= fewest <= few
        reinforcement = max(0.0, reinforcement + (-ease if short <= few else 1) / sweeps)
        yield
    return best
