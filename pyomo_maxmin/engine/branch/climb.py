"""Closing the gap by trees, one level after another."""

from collections.abc import Callable
from fractions import Fraction

from ..runtime.lanes import Job, Lane, interleave
from .tree import Method, TooLarge, decide
from .windows import Extremes, sweep

# A tree at the value ends the search, but may be too large. One at a higher level is smaller, and
# at least lowers the bound.
_HIGHER_LEVEL = 0.6  # of the way from the value to the bound
_AT_THE_VALUE = 3  # times the work at the higher level


def close_gap(lane: Lane, method: Method, extremes: Extremes | None = None) -> Job[None]:
    """Work at the value, which would end the search, and above it, where progress is quicker.

    Ends when the gap is closed, or when the trees or their LPs would be too large.
    """
    board, problem = lane.board, lane.board.problem

    def above() -> Fraction:
        low = problem.just_above(board.value)
        return problem.between(low, board.bound, _HIGHER_LEVEL) if low < board.bound else low

    closing = climb(lane, method, extremes, lambda: board.value)
    lowering = climb(lane, method, extremes, above)
    yield from interleave(lane, (closing, _AT_THE_VALUE), (lowering, 1))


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
