"""Lowering costs by large neighbourhood search: one `Part` after another, each solved by HiGHS.

A part starts from the best allocation and frees some of its pairs. Its size follows HiGHS's luck:
it grows after a part that was settled without a gain, and shrinks after one that took too long.
"""

from __future__ import annotations

import numpy as np

from ..allocate.costs import Costs
from ..arrays import up_to
from ..runtime.lanes import Job, Lane, interleave
from ..runtime.work import Estimate
from .pairs import Chooser, Pairs
from .part import Part
from .target import Target

# Up to so many pairs, the whole problem first gets so many seconds, or that part of the time left.
_SMALL, _FOR_THE_WHOLE, _PART_FOR_THE_WHOLE = 1000, 1.0, 0.3
LARGEST = 30_000  # pairs in a part. HiGHS is slow to notice a deadline in larger ones.
MOST_PLAYERS = 1000  # in a part
# The first sizes of the two series, the least size, and the factor of each change. Small parts are
# settled quickly, and large ones hold more gains.
_FIRST_PLAYERS, _FIRST_BREADTH, _LEAST_SIZE, _GROWTH = 5, 3, 2.0, 1.3
# Seconds of work for a part, and the factor after each unsettled one. More allow larger parts.
_FIRST_PATIENCE, _MORE_PATIENCE = 0.25, 1.1
_HEAD_START = 0.02  # seconds of work for the other lane, whose first finds make the parts smaller
_CHOOSING = Estimate(1e-3, 4e-7)  # seconds, for each listed pair and each unit


class Parts:
    """Where HiGHS settles a part that is the whole problem, the search is over."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self._problem = target.promise.problem
        wants = self._problem.shape.wants
        self._lengths = np.diff(wants.lists.start)[wants.list_of]
        self.is_small = bool(self._lengths.sum() <= _SMALL)

    def whole(self, lane: Lane) -> Job[None]:
        """Try the whole of a small problem, in one turn."""
        seconds = min(_FOR_THE_WHOLE, _PART_FOR_THE_WHOLE * lane.time_left())
        chooser = self._chooser(lane)
        pairs = chooser.pairs(up_to(self._problem.players), _SMALL)
        if self._solve(lane, chooser.owner, pairs, seconds):
            self._target.close(lane.board)
        yield from ()

    def growing(self, lane: Lane) -> Job[None]:
        """Take turns between few players with all their pairs, and many players with few each."""
        yield from lane.idle(_HEAD_START)
        narrow = self._series(lane, is_wide=False)
        wide = self._series(lane, is_wide=True)
        yield from interleave(lane, (narrow, 1), (wide, 1))

    def _series(self, lane: Lane, is_wide: bool) -> Job[None]:
        """The size counts the pairs of each player in a wide part, and else the players."""
        size = float(_FIRST_BREADTH if is_wide else _FIRST_PLAYERS)
        patience = _FIRST_PATIENCE
        while True:
            chooser = self._chooser(lane)
            before = lane.board.value
            players = chooser.players(MOST_PLAYERS if is_wide else min(MOST_PLAYERS, round(size)))
            breadth = max(1, LARGEST // len(players))
            if is_wide:
                breadth = min(breadth, round(size))
            lane.charge(_CHOOSING(self._lengths[players].sum() + self._problem.units))
            is_settled = self._solve(lane, chooser.owner, chooser.pairs(players, breadth), patience)
            if not is_settled:
                size = max(_LEAST_SIZE, size / _GROWTH)
                patience *= _MORE_PATIENCE
            elif len(players) == self._problem.players and breadth >= self._lengths.max():
                self._target.close(lane.board)
            elif lane.board.value == before:
                size = min(size * _GROWTH, LARGEST)
            yield

    def _chooser(self, lane: Lane) -> Chooser:
        return Chooser(self._problem, self._target.costs, lane.board.best.owner, lane.random)

    def _solve(self, lane: Lane, owner: np.ndarray, pairs: Pairs, seconds: float) -> bool:
        """Returns True if HiGHS has settled the part."""
        if not len(pairs.entry):
            return True
        board, target = lane.board, self._target
        part = Part(lane, target.promise, target.shape(lane, owner), owner, pairs)
        _set_costs(part, target.costs)
        found, is_best = part.solve(seconds, lambda: board.value >= board.bound)
        if found is not None:
            target.offer(board, found)
        return is_best


def _set_costs(part: Part, costs: Costs) -> None:
    """A term that only covers some copies gets a column, which counts those that are held."""
    pairs = part.pairs
    copies, extra = costs.terms(pairs.player, pairs.entry)
    some = np.flatnonzero((copies > 0) & (copies < part.most))
    covered_now = np.minimum(copies, pairs.held)[some]
    covered = part.add_columns(0, copies[some], covered_now, is_whole=True)
    # No more are covered than held. The extra is below 0, so HiGHS covers as many as it may.
    rows, zeros = up_to(len(some)), np.zeros(len(some))
    part.program.add_rows(zeros, zeros + np.inf, (rows, part.x[some], 1), (rows, covered, -1))
    linear = costs.of_entry[pairs.entry] + np.where(copies >= part.most, extra, 0)
    part.program.minimise(np.concatenate((part.x, covered)), np.concatenate((linear, extra[some])))
