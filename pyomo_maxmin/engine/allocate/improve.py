"""Raising the value: which local searches run on a problem, and how they share a lane.

Every search aims at a level above the best value, and offers what it finds to the board. The board
works out the value of each offer exactly and keeps the best, so no search has to be trusted.
"""

import math
from collections.abc import Iterator
from itertools import chain, cycle
from typing import NamedTuple

from ..runtime.lanes import Job, Lane, for_a_while, interleave
from ..runtime.work import Estimate
from .aims import aim, gained
from .annealing import anneal, anneal_crowd
from .beliefs import sweep_seconds
from .fits.job import fit_exactly
from .freezing import propagate
from .swapping import swap
from .tight.job import PHASE, exchange


class _Shares(NamedTuple):
    """The parts of a lane's work that the searches get."""

    swaps: float
    negotiation: float
    beliefs: float


# Long lists of common values offer many exact fits, which swaps find most cheaply.
_LONG_LIST = 80  # units
_ON_LONG_LISTS = _Shares(swaps=0.7, negotiation=0.1, beliefs=0.2)
_ON_SHORT_LISTS = _Shares(swaps=0.03, negotiation=0.3, beliefs=0.67)

# Among this many players some dispute is always left, and beliefs do not freeze well.
_CROWD = 3000
_IN_A_CROWD = _Shares(swaps=0.1, negotiation=0.9, beliefs=0.0)
# The parts of the gap at which the two lanes aim in a crowd. Where players only compete with their
# neighbours, a bold aim nearly succeeds. Exact fits come whole or not at all, and need modesty.
_BOLD = 0.8
_MODEST = 0.45

# Swaps gain fastest at first, so they run alone while each trial closes a part of the gap.
_TRIAL = 2e-5  # seconds of work for each player
_FRUITFUL = 0.1  # of the gap
# Beliefs give nothing until they have frozen, so the quick searches have this much work first.
_SWEEPS_BEFORE_BELIEFS = 50
_BEFORE_BELIEFS = 0.02  # seconds at least, so that no small problem waits for the compiler

# Exact fits run in the bold lane alone, since two of them would only repeat each other's rounds.
_BEFORE_FITS = Estimate(0.1, 1e-4)  # for each player. No easy problem should wait for the compiler.
_FOR_FITS = 0.8  # of that lane

# Taking turns with the exchanges. More patience lets a long cycle finish, and keeps the other
# search waiting.
_STALLED = 0.1  # seconds of work without a gain, after which a turn ends
_STALLED_PART = 0.1  # of all work so far, which is added to that
_FAVOURED = 4  # times the patience, for the search that found the best allocation
_FOR_A_FIRST = 12  # the same for the exchanges without an allocation, which a long cooling finds


def improve(lane: Lane, bold: bool = False) -> Job[None]:
    """Search for ever. Under rules with rows, exchanges get a turn whenever the others stall.

    One of the two lanes is `bold`, so that they aim at different levels in a crowd.
    """
    board = lane.board
    usual = _usual_searches(lane, bold)
    if bold:
        usual = _beside_exact_fits(lane, usual)
    if not board.problem.rule_rows:
        yield from usual
        return
    exchanges = chain(exchange(lane), usual)  # They end at once on a problem that is too wide.
    began = lane.clock
    yield from _until_stalled(lane, usual, _STALLED)
    for job in cycle((exchanges, usual)):
        patience = _STALLED + _STALLED_PART * (lane.clock - began)
        if board.has_allocation:
            leader = exchanges if board.best.phase == PHASE else usual
            if job is leader:
                patience *= _FAVOURED
        elif job is exchanges:
            patience *= _FOR_A_FIRST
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
    """Run swaps, negotiation and beliefs for ever. Each joins in when the quicker ones slow."""
    problem = lane.board.problem
    has_long_lists = problem.pairs > _LONG_LIST * problem.players
    swapping = swap(lane)
    yield from _while_fruitful(lane, swapping)

    if problem.players >= _CROWD and not has_long_lists:
        crowd = anneal_crowd(lane, part=_BOLD if bold else _MODEST)
        yield from interleave(lane, (swapping, _IN_A_CROWD.swaps), (crowd, _IN_A_CROWD.negotiation))
        return

    shares = _ON_LONG_LISTS if has_long_lists and problem.common else _ON_SHORT_LISTS
    quick = interleave(lane, (swapping, shares.swaps), (anneal(lane), shares.negotiation))
    beliefs_begin = _start_of_beliefs(lane)
    while lane.clock < beliefs_begin:
        yield next(quick)
    quick_share = shares.swaps + shares.negotiation
    yield from interleave(lane, (quick, quick_share), (propagate(lane), shares.beliefs))


def _beside_exact_fits(lane: Lane, usual: Job[None]) -> Job[None]:
    """Once the usual searches have had a start, give most of the lane to exact fits."""
    yield from for_a_while(lane, usual, _BEFORE_FITS(lane.board.problem.players))
    yield from interleave(lane, (fit_exactly(lane), _FOR_FITS), (usual, 1 - _FOR_FITS))


def _while_fruitful(lane: Lane, job: Job[None]) -> Job[None]:
    """Run a job alone, trial after trial, until one closes too little of the gap."""
    while True:
        start = lane.board.value
        end = lane.clock + _TRIAL * lane.board.problem.players
        while lane.clock < end:
            yield next(job)
        if gained(lane, start) < _FRUITFUL:
            return


def _start_of_beliefs(lane: Lane) -> float:
    """Return the lane's clock at which beliefs join in: never, where they do not apply."""
    problem = lane.board.problem
    if problem.ruled or not problem.common:
        return math.inf
    sweep = sweep_seconds(aim(lane, lane.board.bound))
    return max(_SWEEPS_BEFORE_BELIEFS * sweep, _BEFORE_BELIEFS)
