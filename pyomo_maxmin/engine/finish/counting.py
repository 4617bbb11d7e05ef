"""Leximin where many tie: make the number of players at a level small, and then go to the next.

Sorted shares are better exactly if, at the lowest level where the counts differ, fewer players
have that share. So nobody has to choose which players stay there. Each count is minimised by HiGHS,
in a `Part` in which every player also picks the share that it reaches. Nothing here is a proof.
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

# Counting needs so many players, and so many of them for each share that occurs.
_FEWEST_PLAYERS, _PLAYERS_A_LEVEL, _MOST_LEVELS = 8, 2, 60
_FIRST_BREADTH, _WIDENING = 12, 3  # pairs for each player, beside those that it holds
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
        self._lane, self._left = lane, left
        self.fairest, self._shares = owner, sorted(problem.shares(owner))
        self._owner = owner  # the latest. A level's gain may cost higher ones, until their turn.

    def run(self) -> bool:
        """Returns True if HiGHS has settled every level, in the widest part of all players."""
        problem, breadth = self._problem, _FIRST_BREADTH
        if problem.grid.is_coarse:
            return False
        costs, longest = Costs.of_values(problem), np.diff(problem.shape.wants.lists.start).max()
        widest = min(longest, LARGEST // min(problem.players, MOST_PLAYERS))
        while self._left() > 0:
            self._owner = self.fairest
            chooser = Chooser(problem, costs, self._owner, self._lane.random)
            pairs = chooser.pairs(chooser.players(MOST_PLAYERS), breadth)
            self._lane.charge(_BUILDING(len(pairs.entry)))
            promise = Promise.of_value(problem, self._owner)
            shape, before = promise.shape(self._owner), self._shares
            part = Part(self._lane, promise, shape, self._owner, pairs)
            picks = add_picks(problem, part, shape)
            if picks is None:
                return False
            is_settled = self._go_up(part, picks)
            is_everyone = len(pairs.players) == problem.players
            if is_everyone or self._shares == before:
                if breadth >= widest:
                    return is_everyone and is_settled
                breadth = min(widest, _WIDENING * breadth)
        return False

    def _go_up(self, part: Part, picks: Picks) -> bool:
        """Take the levels that occur, from the lowest. Returns True if all were settled."""
        highest = np.maximum.reduceat(picks.level, picks.start[:-1])
        level, is_settled = -1, True
        while self._left() > 0:
            now = picks.levels_of(self._problem, self._owner, part.pairs.players)
            above = np.unique(now[now > level])
            if not len(above):
                return is_settled
            level = above[0]
            _limit(part, picks.column[picks.level < level], (now < level).sum())
            if (now <= level).sum() > (highest <= level).sum():  # Someone could be higher.
                seconds = self._left() / min(len(above), _LEVELS_AHEAD)
                is_settled &= self._minimise(part, picks.column[picks.level <= level], seconds)
        return False

    def _minimise(self, part: Part, counted: np.ndarray, seconds: float) -> bool:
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
