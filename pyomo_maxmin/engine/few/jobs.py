"""Which of the methods for few players apply, and in which order."""

from __future__ import annotations

from ..bound.levels import count_value
from ..branch.windows import Extremes
from ..problem.problem import Problem
from ..runtime.lanes import Job, Lane
from .listing import MAX_UNITS, is_partition, list_levels
from .splits import even_pairs

_FEW = 16  # players. With more, the lists of bundles are mostly too long to search.
# Values are precise beyond so many units, and so much worth for each player. Lower limits let
# listing go first more often, which delays the local searches.
_TINY, _PRECISE = 12, 20_000


def can_list(problem: Problem) -> bool:
    return problem.players <= _FEW and is_partition(problem)


def is_precise(problem: Problem) -> bool:
    """Tell whether exact fits are too rare for the local searches, and too many for the LP."""
    if problem.units <= _TINY or not can_list(problem):
        return False
    return bool(problem.exact.stock.value.sum() > _PRECISE * problem.players)


def split_and_list(lane: Lane) -> Job[None]:
    """Bound by counting the value, find a good allocation by differencing, and then list."""
    problem = lane.board.problem
    extremes = None
    if problem.is_spread:
        extremes = Extremes(lane)
        yield from extremes.count()
    else:
        yield from count_value(lane)
    yield from even_pairs(lane)
    # With a few units too many for a mask, branching hands out the largest first.
    if problem.units <= MAX_UNITS + problem.players:
        yield from list_levels(lane, extremes)
