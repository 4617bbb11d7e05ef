"""Leximin where many tie: make the number of players at a level small, and then go to the next.

Sorted shares are better exactly if, at the lowest level where the counts differ, fewer players
have that share. So nobody has to choose which players stay there. Each count is minimised by HiGHS,
in a `Part` in which every player also picks the share that it reaches. Nothing here is a proof.

It pays where few distinct scores make large ties. On the benchmark's bids it ends in half the time
that freezing takes, and with scores from 1 to 6 it leaves fewer players at a middle level.
"""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ..allocate.costs import Costs
from ..runtime.lanes import Lane
from ..runtime.work import Estimate
from .pairs import Chooser
from .part import Part
from .parts import LARGEST, MOST_PLAYERS
from .picks import Picks, add_picks
from .promise import Promise

# Counting needs so many players, so many of them for each share that occurs, and so few such
# shares. Elsewhere it would solve a program for nearly every player, and freezing does better.
_FEWEST_PLAYERS, _PLAYERS_A_LEVEL, _MOST_LEVELS = 8, 2, 60
# Pairs for each player beside those that it holds, and the factor from round to round. A narrow
# part is solved quickly, and a wide one holds better allocations.
_FIRST_BREADTH, _WIDENING = 12, 3
_LEVELS_AHEAD = 3  # that share the time. Most levels need none.
_BUILDING = Estimate(2e-3, 3e-6)  # seconds, for each pair of a part


def has_many_ties(shares: list[Fraction]) -> bool:
    levels = len(set(shares))
    return len(shares) >= max(_FEWEST_PLAYERS, _PLAYERS_A_LEVEL * levels) and levels <= _MOST_LEVELS


class Counting:
    """`fairest` is the best allocation so far. `left` returns the seconds that remain."""

    def __init__(self, lane: Lane, owner: np.ndarray, left: Callable[[], float]) -> None:
        problem = lane.board.problem
        self._problem = problem if problem.ruled else problem.with_goal(problem.goal)
        self._lane = lane
        self._left = left
        self.fairest = owner
        self._shares = sorted(problem.shares(owner))
        self._owner = owner  # the latest. A level's gain may cost higher ones, until their turn.

    def run(self) -> bool:
        """Go up the levels in ever wider parts.

        Returns True if HiGHS has settled every level, in the widest part of all players.
        """
        problem = self._problem
        if problem.grid.is_coarse:
            return False
        costs = Costs.of_values(problem)
        longest_list = np.diff(problem.shape.wants.lists.start).max()
        widest = min(longest_list, LARGEST // min(problem.players, MOST_PLAYERS))
        breadth = _FIRST_BREADTH
        while self._left() > 0:
            self._owner = self.fairest
            chooser = Chooser(problem, costs, self._owner, self._lane.random)
            pairs = chooser.pairs(chooser.players(MOST_PLAYERS), breadth)
            self._lane.charge(_BUILDING(len(pairs.entry)))
            promise = Promise.of_value(problem, self._owner)
            shape = promise.shape(self._owner)
            part = Part(self._lane, promise, shape, self._owner, pairs)
            picks = add_picks(problem, part, shape)
            if picks is None:
                return False
            before = self._shares
            is_settled = self._go_up(part, picks)
            is_everyone = len(pairs.players) == problem.players
            if is_everyone or self._shares == before:  # Else other players get their turn first.
                if breadth >= widest:
                    return is_everyone and is_settled
                breadth = min(widest, _WIDENING * breadth)
        return False

    def _go_up(self, part: Part, picks: Picks) -> bool:
        """Take the levels that occur, from the lowest. Returns True if all were settled."""
        highest = np.maximum.reduceat(picks.level, picks.start[:-1])  # that each could reach
        level = -1
        is_settled = True
        while self._left() > 0:
            now = picks.levels_of(self._problem, self._owner, part.pairs.players)
            ahead = np.unique(now[now > level])
            if not len(ahead):
                return is_settled
            level = ahead[0]
            # What the lower levels have won must stay won.
            _limit(part, picks.column[picks.level < level], count=(now < level).sum())
            if (now <= level).sum() > (highest <= level).sum():  # Someone could be higher.
                seconds = self._left() / min(len(ahead), _LEVELS_AHEAD)
                if not self._minimise(part, picks.column[picks.level <= level], seconds):
                    is_settled = False
        return False

    def _minimise(self, part: Part, counted: np.ndarray, seconds: float) -> bool:
        """Let as few as possible make these picks. Returns True if HiGHS has settled that."""
        part.program.minimise(counted, np.ones(len(counted)))
        spared = self._left() - seconds
        owner, is_best = part.solve(seconds, lambda: self._left() <= spared)
        if owner is not None:
            self._owner = owner
            shares = sorted(self._problem.shares(owner))
            if shares > self._shares:
                self.fairest, self._shares = owner, shares
        return is_best


def _limit(part: Part, columns: np.ndarray, count: int) -> None:
    if len(columns):
        part.program.add_rows(np.zeros(1), np.array([count]), (0, columns, 1))
