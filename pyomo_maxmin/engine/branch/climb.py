"""Closing the gap by trees, one level after another."""

from collections.abc import Callable
from fractions import Fraction

from ..runtime.lanes import Job, Lane
from .tree import Method, TooLarge, decide
from .windows import Extremes, sweep


def close_gap(lane: Lane, method: Method, extremes: Extremes | None = None) -> Job[None]:
    """Ask for an allocation above the value, until the answer is the proof that there is none.

    Ends sooner when the trees or their LPs would be too large.
    """
    yield from climb(lane, method, extremes, lambda: lane.board.value)


def climb(
    lane: Lane, method: Method, extremes: Extremes | None, choose: Callable[[], Fraction]
) -> Job[None]:
    """Work on the chosen levels, each until some job has settled it."""
    board = lane.board
    while (level := choose()) < board.bound:
        try:
            for _ in settle_level(lane, method, extremes, level):
                yield
                if not board.value <= level < board.bound:
                    break
        except TooLarge:
            return
        yield


def settle_level(
    lane: Lane, method: Method, extremes: Extremes | None, level: Fraction
) -> Job[None]:
    """Post an allocation above the level, or the proof that there is none."""
    board = lane.board
    if extremes is not None:
        yield from sweep(lane, method, extremes, level)
        return
    found = yield from decide(lane, method, board.problem.window(level))
    if isinstance(found, list):
        board.refute(level, found)
    else:
        board.offer(found, "branch")
