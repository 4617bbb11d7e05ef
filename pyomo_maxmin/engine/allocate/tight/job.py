"""The search for tight rules as a job: it mends and cools in turn, for ever longer."""

from fractions import Fraction

from ...runtime import work
from ...runtime.chance import draw
from ...runtime.lanes import Job, Lane
from ..aims import aim, level_at, offer, time_slice
from .exchanges import Exchanges
from .tables import TooWide

PHASE = "exchanges"

_FIRST_CYCLE = 0.03, 1.5e-4  # seconds of work, and for each unit
# The factor on the length of a cycle. Only the last cooling counts for a first allocation, so the
# earlier ones should cost little; later on, more cycles give more chances.
_GROWTH_WITHOUT, _GROWTH_WITH = 3.0, 1.5
_MENDING_WITHOUT, _MENDING_WITH = 0.25, 1.0  # the length of a mending, in coolings
_OF_TIME_LEFT = 0.4  # the longest cooling, as the lane has other jobs and the mending must follow
_ATTEMPTS = 6  # at different levels, that fail before a mending ends
_BOLDEST, _COOLING_AIM = 0.25, 0.1  # parts of the gap


def exchange(lane: Lane) -> Job[None]:
    """Search for ever, or end at once where the tables do not suit the problem."""
    board, problem = lane.board, lane.board.problem
    try:
        exchanges = Exchanges(problem.shape, lane.random, lane.workspace)
    except TooWide:
        return
    seconds = _FIRST_CYCLE[0] + _FIRST_CYCLE[1] * problem.units
    while exchanges.adopt(board.best.owner):
        mending = seconds * (_MENDING_WITH if board.has_allocation else _MENDING_WITHOUT)
        if board.has_allocation:
            yield from _climb(lane, exchanges, mending)
        level = level_at(lane, _COOLING_AIM * draw(lane.random) ** 2)
        yield from _cool(lane, exchanges, level, min(seconds, _OF_TIME_LEFT * lane.time_left()))
        yield from _climb(lane, exchanges, mending)
        seconds *= _GROWTH_WITH if board.has_allocation else _GROWTH_WITHOUT


def _cool(lane: Lane, exchanges: Exchanges, level: Fraction, seconds: float) -> Job[None]:
    """Anneal for that much work of this job's own."""
    exchanges.aim(aim(lane, level))
    exchanges.reset_weights()
    done = 0.0
    while done < seconds:
        before = lane.clock
        exchanges.cool(done / seconds)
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
            part, failures = min(2 * part + 0.01, _BOLDEST), 0
        else:
            part, failures = 0.0, failures + 1
        yield


def _mend(lane: Lane, exchanges: Exchanges, seconds: float) -> Job[bool]:
    while seconds > 0:
        before = lane.clock
        if exchanges.mend(min(time_slice(lane), seconds)):
            return True
        seconds -= lane.clock - before
        yield
    return False
