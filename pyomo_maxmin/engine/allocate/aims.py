"""What the searches share: which level to aim at, with which bundles, and for how long.

To *aim at* a level is to look for an allocation whose value is above it. That turns every goal into
one question: can each player have an acceptable bundle?
"""

import math
from fractions import Fraction

import numpy as np

from ..problem.problem import Window
from ..problem.shape import Shape
from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Lane

# Seconds of work between two looks at the board. Short slices let an easy problem end soon, and
# long ones spend less time in Python.
_FIRST_SLICE = 2e-4
_LONGEST_SLICE = 0.02
_SLICES_SO_FAR = 20  # A slice grows by the work so far over this.
_SLICE_FOR_A_UNIT = 1e-8  # since each call of a kernel first looks at the whole allocation

# Placing the window of a spread.
_WIDE_RANGE = 2  # widths. In a wider range, a place far from the best allocation is a blind guess.
_CHANCE_OF_STAYING = 0.5  # near the best allocation, in a narrower range
_MARGIN, _MIDDLE = 0.2, 0.6  # parts of the range: at either end, and where the window may start


def gained(lane: Lane, start: Fraction) -> float:
    """The part of the gap that has been closed since the value was `start`."""
    gap = lane.board.bound - start
    return float((lane.board.value - start) / gap) if gap else 1.0


def time_slice(lane: Lane) -> float:
    """Return the seconds of work for the next call of a kernel."""
    seconds = min(_LONGEST_SLICE, _FIRST_SLICE + lane.clock / _SLICES_SO_FAR)
    return seconds + _SLICE_FOR_A_UNIT * lane.board.problem.units


def offer(lane: Lane, owner: np.ndarray, phase: str) -> None:
    """Post an allocation if it is the best so far, and count the work of checking it."""
    lane.charge(work.OFFER(len(owner)))
    lane.board.offer(owner, phase)


def level_at(lane: Lane, part: float) -> Fraction:
    """Return a level that part of the way to the bound. For a first allocation, any will do."""
    board = lane.board
    value, bound = board.value, board.bound  # Read once, as the other lane may change them.
    if board.problem.bottom < value < bound:
        return board.problem.between(value, bound, part)
    return value


def aim(lane: Lane, level: Fraction) -> Shape:
    """Return the shape in which a bundle is acceptable only if its share is above `level`."""
    problem = lane.board.problem
    lane.charge(work.AIMING(len(problem.claims)))
    if problem.is_spread and level > problem.bottom:
        return problem.aimed(_place(lane, level))
    return problem.aimed(problem.window(level))


def _place(lane: Lane, level: Fraction) -> Window:
    """Choose a window that is just too narrow for the spread −`level`. It may lie anywhere."""
    problem = lane.board.problem
    width = -problem.just_above(level)
    smallest, negated_largest = problem.extremes(problem.totals(lane.board.best.owner))
    first, last = _starts_to_try(lane, smallest, -negated_largest, width)
    start = first + (last - first) * Fraction(_MARGIN + _MIDDLE * draw(lane.random))

    # Start at a share that can occur, or the window would hold one such share less.
    step = problem.just_above(Fraction(0))
    start = smallest + step * math.floor((start - smallest) / step + Fraction(1, 2))
    return start - step, -(start + width + step)  # A window excludes its ends.


def _starts_to_try(
    lane: Lane, smallest: Fraction, largest: Fraction, width: Fraction
) -> tuple[Fraction, Fraction]:
    """Return the range for a window's lower end, given the best allocation's extreme shares.

    Between those shares, few players have to change. But a window is hopeless unless it reaches
    from the bound on the smallest share to the bound on the largest.
    """
    first, last = sorted((smallest, largest - width))
    bounds = lane.board.extremes
    if bounds is None:
        return first, last
    bound_on_smallest, negated_bound_on_largest = bounds
    lowest, highest = sorted((-negated_bound_on_largest - width, bound_on_smallest))
    first, last = max(first, lowest), min(last, highest)
    if first > last:
        return lowest, highest
    if highest - lowest > _WIDE_RANGE * width or draw(lane.random) < _CHANCE_OF_STAYING:
        return first, last
    return lowest, highest
