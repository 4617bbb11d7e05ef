"""What the searches share: which level to aim at, with which bundles, and for how long."""

import math
from fractions import Fraction

import numpy as np

from ..problem.problem import Window
from ..problem.shape import Shape
from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Lane


def gained(lane: Lane, start: Fraction) -> float:
    """The part of the gap that has been closed since the value was `start`."""
    gap = lane.board.bound - start
    return float((lane.board.value - start) / gap) if gap else 1.0


def time_slice(lane: Lane) -> float:
    """Seconds of work between two looks at the board: short at first, for easy instances."""
    return min(0.02, 2e-4 + lane.clock / 20) + 1e-8 * lane.board.problem.units


def offer(lane: Lane, owner: np.ndarray, phase: str) -> None:
    lane.charge(work.OFFER(len(owner)))
    lane.board.offer(owner, phase)


def level_at(lane: Lane, part: float) -> Fraction:
    """Return a level that part of the way to the bound. For a first allocation, any will do."""
    problem, value, bound = lane.board.problem, lane.board.value, lane.board.bound
    return problem.between(value, bound, part) if problem.bottom < value < bound else value


def aim(lane: Lane, level: Fraction) -> Shape:
    problem = lane.board.problem
    lane.charge(work.AIMING(len(problem.claims)))
    placed = problem.is_spread and level > problem.bottom
    return problem.aimed(_place(lane, level) if placed else problem.window(level))


def _place(lane: Lane, level: Fraction) -> Window:
    """Choose a window that is just too narrow for the spread −`level`.

    It must reach from the best smallest share to the best largest one. Within that, it stays near
    the best allocation's shares, or now and then leaves them for the middle.
    """
    board, problem = lane.board, lane.board.problem
    width = -problem.just_above(level)
    least, negated_most = problem.extremes(problem.totals(board.best.owner))
    first, last = sorted((least, -negated_most - width))
    if board.extremes is not None:
        lowest, highest = sorted((-board.extremes[1] - width, board.extremes[0]))
        near = max(first, lowest), min(last, highest)
        stays = near[0] <= near[1] and (highest - lowest > 2 * width or draw(lane.random) < 0.5)
        first, last = near if stays else (lowest, highest)
    step = problem.just_above(Fraction(0))
    start = first + (last - first) * Fraction(0.2 + 0.6 * draw(lane.random))
    start = least + step * math.floor((start - least) / step + Fraction(1, 2))
    return start - step, -(start + width + step)
