"""The search for tight rules as a job: it cools and mends in turn, for ever longer.

Each *cycle* takes up the board's best allocation, if there is one, and mends it at higher levels.
Then it melts and cools it, and mends what the cooling leaves wrong. Nothing tells beforehand how
slow a cooling must be, so the cycles grow geometrically and the short ones waste little.
"""

from fractions import Fraction
from typing import NamedTuple

from ...runtime import work
from ...runtime.chance import draw
from ...runtime.lanes import Job, Lane
from ..aims import aim, level_at, offer, time_slice
from .exchanges import Exchanges
from .tables import TooWide

PHASE = "exchanges"


class _Pace(NamedTuple):
    """How a cycle spends its work."""

    growth: float  # of the next cycle: less gives more chances, more reaches a slow cooling sooner
    mending: float  # work without a gain, in coolings; more only pays near a solution


_WITHOUT_ALLOCATION = _Pace(growth=2.0, mending=0.6)
_WITH_ALLOCATION = _Pace(growth=1.5, mending=1.0)
# The first cooling, for each unit. A shorter one seldom gets anywhere, and a longer one keeps easy
# problems waiting.
_FIRST_COOLING = work.Estimate(0.03, 1.5e-4)
_OF_TIME_LEFT = 0.4  # the longest cooling, as the lane has other jobs and the mending must follow
_ATTEMPTS = 6  # that fail before a mending ends; each draws its level, and gets less of the work
# Aims, as parts of the gap. A bold one gains more at once, and a modest one succeeds more often.
_COOLING_AIM = 0.1  # at most; most coolings aim far lower
_FIRST_RISE, _BOLDEST = 0.01, 0.25  # of a mending, which doubles its aim after each success


def exchange(lane: Lane) -> Job[None]:
    """Search for ever, or end at once where the tables do not suit the problem."""
    board, problem = lane.board, lane.board.problem
    try:
        exchanges = Exchanges(problem.shape, lane.random, lane.workspace)
    except TooWide:
        return
    seconds = _FIRST_COOLING(problem.units)
    while exchanges.adopt(board.best.owner):
        pace = _WITH_ALLOCATION if board.has_allocation else _WITHOUT_ALLOCATION
        if board.has_allocation:
            yield from _climb(lane, exchanges, pace.mending * seconds)
        level = level_at(lane, _COOLING_AIM * draw(lane.random) ** 2)
        yield from _cool(lane, exchanges, level, min(seconds, _OF_TIME_LEFT * lane.time_left()))
        yield from _climb(lane, exchanges, pace.mending * seconds)
        seconds *= pace.growth


def _cool(lane: Lane, exchanges: Exchanges, level: Fraction, seconds: float) -> Job[None]:
    """Anneal for that much work of this job's own."""
    exchanges.aim(aim(lane, level))
    exchanges.reset_weights()
    done = 0.0
    while done < seconds:
        before = lane.clock
        length = min(time_slice(lane), seconds - done)
        exchanges.cool(done / seconds, (done + length) / seconds, length)
        done += lane.clock - before
        yield


def _climb(lane: Lane, exchanges: Exchanges, patience: float) -> Job[None]:
    """Mend at ever higher levels, until that much work has brought no gain.

    The aim gets bolder after a success, and after a failure it is the least gain there is.
    """
    board, part, failures = lane.board, 0.0, 0
    while failures < _ATTEMPTS:
        before = board.value
        exchanges.aim(aim(lane, level_at(lane, part)))
        if (yield from _mend(lane, exchanges, patience / _ATTEMPTS)):
            offer(lane, exchanges.owner(), PHASE)
            lane.charge(work.CHECKING_ROWS(board.problem.rule_rows))
        if board.value > before:
            part, failures = min(2 * part + _FIRST_RISE, _BOLDEST), 0
        else:
            part, failures = 0.0, failures + 1
        yield


def _mend(lane: Lane, exchanges: Exchanges, seconds: float) -> Job[bool]:
    """Mend for that much work of this job's own. Returns True once nothing is wrong."""
    while seconds > 0:
        before = lane.clock
        if exchanges.mend(min(time_slice(lane), seconds)):
            return True
        seconds -= lane.clock - before
        yield
    return False
