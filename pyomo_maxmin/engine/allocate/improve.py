"""Raising the value: which target each search aims at, and for how long."""

from fractions import Fraction

import numpy as np

from ..lanes import Job, Lane, interleave
from ..shape import listed_units
from .negotiation import Negotiation, Terms
from .swaps import Swaps

_LONG_LIST = 80  # units; on longer lists swaps do better than negotiation
import os
TUNE = eval(os.environ.get("TUNE", "{}"))
G = TUNE.get


def improve(lane: Lane) -> Job[None]:
    """Run both searches, giving more time to the one that suits the instance."""
    shape = lane.board.problem.shape
    long = listed_units(shape)[shape.list_of].mean() > _LONG_LIST
    swaps = G("sl", 0.8) if long else G("ss", 0.05)
    yield from interleave(lane, (_swap(lane), swaps), (_negotiate(lane), 1 - swaps))


def _slice(lane: Lane) -> float:
    """Seconds of work between two looks at the board: short at first, for easy instances."""
    return min(0.02, 2e-4 + lane.clock / 20) + 1e-8 * lane.board.problem.units


def _offer(lane: Lane, owner: np.ndarray, phase: str) -> Fraction:
    lane.charge(1e-4 + 1e-7 * len(owner))
    return lane.board.offer(owner, phase)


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


def _needs(lane: Lane, level: Fraction) -> np.ndarray:
    """On a coarse grid, ask for enough that the true values surely suffice."""
    problem = lane.board.problem
    need = problem.needs(level)
    return need + (need > 0) * (need >> 40) if problem.grid > 1 else need


def _negotiate(lane: Lane) -> Job[None]:
    """Anneal towards a bold target by raising the fee, then step down until the bundles fit."""
    board, problem = lane.board, lane.board.problem
    talks = Negotiation(problem.shape, lane.random)
    talks.adopt(board.best.owner)
    sweep = 2e-7 * float(listed_units(problem.shape)[problem.shape.list_of].sum()) + 1e-5
    length, part, cycle = G("L0", 10) * sweep, 0.75, 0

    def bargain(level: Fraction, fees: tuple[float, float], seconds: float) -> Job[bool]:
        talks.aim(_needs(lane, level))
        done = 0.0
        while done < seconds and board.value <= level:
            fee = fees[0] * (fees[1] / fees[0]) ** (done / seconds)
            terms = Terms(fee, step / fee, G("pull", 0.0), G("wake", 1.0), G("stir", 0.005), G("nodes", 300))
            before = lane.clock
            disputes = talks.run(terms, lane.shop, min(_slice(lane), seconds / 16))
            done += lane.clock - before
            if not disputes:
                _offer(lane, talks.owner(), "negotiation")
                return True
            yield
        return board.value > level

    while True:
        step = max(G("smin", 0.005), G("s0", 0.04) * (length / sweep / 10) ** -G("sp", 0.3))
        start, level = board.value, problem.between(board.value, board.bound, part)
        talks.aim(_needs(lane, level))
        talks.guide(board.guide, reset=cycle < 3 or G("reset", 1))
        lo, hi = G("lo", 0.1), G("hi", 1.0)
        reached = yield from bargain(level, (lo, hi), length)
        while board.value < board.bound:
            if reached:
                level = problem.between(board.value, board.bound, G("up", .1))
                reached = yield from bargain(level, (G("mid", 0.3), hi), length * G("q", .25))
                yield
                if not reached:
                    break
            elif level > board.value:
                level = problem.between(board.value, level, 0.5)
                if (yield from bargain(level, (G("mid", 0.3)*2, hi), length * G("q", .25))):
                    break
            else:
                break
        gained = float((board.value - start) / max(board.bound - start, Fraction(1, 10**400)))
        part = min(0.6, max(G("pmin", 0.15), gained * G("pg", .8)))
        length = min(length * G("grow", 1.4), G("cap", 3000) * sweep)
        cycle += 1
        yield
