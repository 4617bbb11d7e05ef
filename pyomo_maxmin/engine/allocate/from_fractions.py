"""An allocation from a fractional one.

A vertex of the plain LP splits few resources: about one for each player and binding rule. The rest
lie where they are used best, which swaps from a cold start take long to find out.
"""

from dataclasses import replace

import numpy as np

from ..bound.sums import Sums
from ..problem.problem import Problem
from ..problem.shape import owners
from ..runtime import work
from ..runtime.board import Board
from ..runtime.lanes import Job, Lane
from .swapping import swap

_WHOLE = 1e-6  # a distance from a whole number that is only a rounding error


def round_and_mend(lane: Lane, sums: Sums, units: np.ndarray) -> Job[None]:
    """Give each split unit to its largest holder, and let swaps even that out for a moment.

    With common values, or among identical players, a vertex says nothing about who suits what.
    """
    board, problem = lane.board, lane.board.problem
    if problem.common or len(problem.leader) < problem.players:
        return
    # The mending has a board of its own, since at first it is worse than the best allocation.
    own = Board(problem, _rounded(problem, sums, units))
    own.post(board.prices)
    end = lane.clock + work.MENDING_FRACTIONS(len(units))
    for _ in swap(replace(lane, board=own)):
        board.post(own.best._replace(phase="lp"))
        if lane.clock >= end or own.value >= own.bound:
            return
        yield


def _rounded(problem: Problem, sums: Sums, units: np.ndarray) -> np.ndarray:
    """Serve the whole units, and then the fractions by falling size, while room and units last."""
    whole = np.floor(units + _WHOLE).astype(np.int64).clip(0)
    fraction = units - whole
    split = np.flatnonzero(fraction > _WHOLE)
    split = split[np.argsort(-fraction[split], kind="stable")]
    entries = np.concatenate((np.arange(len(whole)).repeat(whole), split))
    player = problem.leader[sums.buyer[entries]]
    fits = _places_in_line(player) < problem.shape.wants.room[player]
    return owners(problem.shape, player[fits], sums.item[entries[fits]])


def _places_in_line(player: np.ndarray) -> np.ndarray:
    """Count for each entry the earlier ones of the same player."""
    order = np.argsort(player, kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order)) - player[order].searchsorted(player[order])
    return place
