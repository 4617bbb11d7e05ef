"""The schedule for swaps: a higher aim after each success, and a lower one after each failure.

Swaps pay on long lists, where exact fits are plentiful: without them, a short solve of the
benchmark's karri-50 leaves five times the gap.
"""

from ..runtime.lanes import Job, Lane
from .aims import aim, level_at, offer, time_slice
from .swaps import Swaps

_PHASE = "swaps"

# The aim, as a part of the gap. A bold one saves many small steps, and wastes the attempts that
# fail. So it falls faster than it rises.
_BOLDEST = 0.5
_AFTER_SUCCESS = 2  # factor
_LEAST_RISE = 0.01  # added after a success, so that an aim near 0 recovers
_AFTER_FAILURE = 0.25  # factor

# The patience with one aim. It grows with the work so far, as gains become harder to find.
_PATIENCE = 2e-5  # seconds of work for each player
_PATIENCE_PART = 0.125  # of this search's work so far


def swap(lane: Lane) -> Job[None]:
    """Swap for ever. Between two aims, take over any better allocation of another search."""
    board, problem = lane.board, lane.board.problem
    adopted = board.best
    swaps = Swaps(problem.shape, adopted.owner, lane.random, lane.workspace)
    part = _BOLDEST
    spent = 0.0
    while True:
        if board.best.phase != _PHASE and board.best is not adopted:
            adopted = board.best
            swaps.adopt(adopted.owner)
        level = level_at(lane, part)
        swaps.aim(aim(lane, level))
        end = spent + _PATIENCE * problem.players + _PATIENCE_PART * spent
        is_reached = False
        while not is_reached and board.value <= level:
            # The least gain there is has no lower aim to fall back on, so it is never given up.
            if spent >= end and board.value < level:
                break
            seconds = time_slice(lane)
            spent += seconds
            is_reached = swaps.run(seconds)
            if is_reached or spent >= end:  # An attempt that fails may still have gained.
                offer(lane, swaps.owner(), _PHASE)
            yield
        if is_reached:
            part = min(_BOLDEST, _AFTER_SUCCESS * part + _LEAST_RISE)
        else:
            part *= _AFTER_FAILURE
        yield
