"""The schedule for beliefs: the reinforcement rises from 0 to 1, more slowly in each attempt.

Slow freezing leaves fewer players short, but how slow is enough is not known beforehand. Attempts
of geometrically growing length spend only a constant factor on those that were too quick.
"""

from fractions import Fraction

import numpy as np

from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Job, Lane
from .aims import aim, level_at, offer
from .annealing import Pace, Schedule
from .beliefs import Beliefs, sweep_seconds

# The length of an attempt, in sweeps. Longer ones reach higher levels, and fewer are tried.
_FIRST_SWEEPS = 70.0
_MOST_SWEEPS = 1500
_GROWTH_AFTER_GAIN = 1.2
_GROWTH_WITHOUT_GAIN = 1.3

# The aim, as a part of the gap. After a failure it is drawn, and is more often low than high.
_USUAL_AIM = 0.5
_LOWEST_AIM = 0.2
_RANGE_OF_AIMS = 0.6

# The negotiation that serves the players whom the beliefs leave short.
_MENDING = 0.15  # of the attempt's work
_MENDING_FEE = 0.9  # at its start. A lower one would undo more of what the beliefs have found.

# The edge of freezing, where only a few players are short. Easing the reinforcement there gives
# them more chances. Pressing on is better where players only compete with their neighbours.
_FEW_SHORT = 2
_PLAYERS_FOR_ONE_MORE = 30
_MOST_FEW_SHORT = 4
_CHANCE_OF_EASING = 0.75
_ON_THE_EDGE = 0.7  # of the attempt's sweeps, counted from when the edge is first reached
_AFTER_THE_EDGE = 0.2  # the same, for freezing in a hurry after that
# The change of the reinforcement in one sweep, in steps of 1 / sweeps.
_EASE, _PRESS_ON, _HURRY = -2, 1, 2


def propagate(lane: Lane) -> Job[None]:
    """Freeze beliefs ever more slowly, and let negotiation mend what they leave short."""
    board = lane.board
    schedule = Schedule(lane)
    sweep = sweep_seconds(aim(lane, board.bound))
    sweeps = _FIRST_SWEEPS
    part = _USUAL_AIM
    while True:
        start = board.value
        level = level_at(lane, part)
        owner = yield from _freeze(lane, level, sweeps)
        offer(lane, owner, "beliefs")
        if board.value <= level:
            mending = _MENDING * sweeps * sweep / schedule.sweep
            schedule.open(level, owner)
            yield from schedule.bargain(level, Pace.steady(_MENDING_FEE, mending))
            yield from schedule.finish(level, mending)

        if board.value > level:
            part = _USUAL_AIM
        else:
            part = _LOWEST_AIM + _RANGE_OF_AIMS * draw(lane.random) ** 2
        growth = _GROWTH_AFTER_GAIN if board.value > start else _GROWTH_WITHOUT_GAIN
        sweeps = min(sweeps * growth, _MOST_SWEEPS)
        yield


def _freeze(lane: Lane, level: Fraction, sweeps: float) -> Job[np.ndarray]:
    """Raise the reinforcement by 1 in about that many sweeps, from fresh beliefs.

    Returns the allocation on the way that left the fewest players at or below `level`.
    """
    problem = lane.board.problem
    beliefs = Beliefs(aim(lane, level), lane.random)
    lane.charge(work.NEW_BELIEFS(problem.entries))
    few = min(_FEW_SHORT + problem.players // _PLAYERS_FOR_ONE_MORE, _MOST_FEW_SHORT)
    rise_on_the_edge = _EASE if draw(lane.random) < _CHANCE_OF_EASING else _PRESS_ON
    sweeps_left = _ON_THE_EDGE * sweeps

    best = beliefs.owner()
    fewest_short = problem.players + 1
    reinforcement = 0.0
    while reinforcement < 1 and sweeps_left > -_AFTER_THE_EDGE * sweeps:
        if fewest_short == 0 or lane.board.value > level:
            break
        short = beliefs.sweep(reinforcement, lane.workspace)
        if short <= fewest_short:
            fewest_short = short
            best = beliefs.owner()
        if fewest_short <= few:
            sweeps_left -= 1

        if sweeps_left <= 0:
            rise = _HURRY
        elif short <= few:
            rise = rise_on_the_edge
        else:
            rise = _PRESS_ON
        reinforcement = max(0.0, reinforcement + rise / sweeps)
        yield
    return best
