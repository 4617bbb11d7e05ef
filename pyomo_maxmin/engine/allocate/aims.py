"""From a level to the bundles that a search may hand out."""

import math
from fractions import Fraction

from ..problem.problem import Window
from ..problem.shape import Shape
from ..runtime import work
from ..runtime.chance import draw
from ..runtime.lanes import Lane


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
