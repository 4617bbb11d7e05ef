"""The three algorithms, and the decision at a target, as jobs for the lanes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from .allocate.improve import improve
from .allocate.rounding import GUARANTEE, Watcher, round_up_to, secure_guarantee
from .bound.levels import WarmStart, count_value, descend, probe, settle
from .bound.market import Bundles
from .branch.tree import close_gap
from .runtime.board import Board
from .runtime.lanes import Crew, Job, Lane, interleave

Ending = Literal["gap", "no_progress", "size_limit", "completion"]

# Rows of the LP up to which "auto" gives column generation and branching all, or part, of a lane.
_SMALL, _MEDIUM = 300, 1500
_ALWAYS_ROUNDED = 200  # players; beyond, Build/Contract only runs if the guarantee is not yet met
_PATIENCE, _LONGEST = 6.0, 13.0  # seconds of work without a time limit, up to `_ORDINARY`
_ORDINARY = 100_000  # eligible pairs


@dataclass
class Search:
    """What the algorithms have in common. `enough` tells whether a value and a bound will do."""

    crew: Crew
    enough: Callable[[Fraction, Fraction], bool]
    exact: bool = False
    plain: bool = False  # there is no side rule, so the guarantee applies
    watcher: Watcher | None = None

    def auto(self, board: Board, seconds: float | None = None) -> Ending:
        """Bound and branch in one lane, round and improve in the other."""
        crew = self.crew
        scale = max(1.0, len(board.problem.shape.lists.item) / _ORDINARY)
        start, last = crew.clock, (board.value, board.bound, crew.clock)

        def over() -> bool:
            nonlocal last
            if self._done(board) or (seconds is not None and crew.clock - start >= seconds):
                return True
            if self.exact or crew.deadline is not None:
                return False
            if last[:2] != (board.value, board.bound):
                last = board.value, board.bound, crew.clock
            idle, spent = (crew.clock - last[2]) / scale, (crew.clock - start) / scale
            if self.plain and not _guaranteed(board):
                return spent > 10 * _LONGEST
            return idle > _PATIENCE or spent > _LONGEST

        ended = crew.race(board, [self._bound, self._allocate], over)
        return "gap" if self._done(board) else "size_limit" if ended else "no_progress"

    def rounding(self, board: Board) -> Ending:
        """The paper alone: T* by column generation, then Build/Contract."""

        def job(lane: Lane) -> Job[None]:
            yield from count_value(lane)
            yield from settle(lane, (yield from descend(lane)))
            yield from self._round(lane, lane.board.prices.bound)

        self.crew.race(board, [job], lambda: self._done(board))
        return "gap" if self._done(board) else "completion"

    def decide(self, board: Board, target: Fraction, improving: bool) -> bool | None:
        """Tell whether the LP is feasible at `target`, and if so, round its solution."""
        level = board.problem.just_below(target)

        def job(lane: Lane) -> Job[None]:
            yield from count_value(lane)
            warm = yield from descend(lane, level)
            if level < lane.board.prices.bound:
                verdict, _ = yield from probe(lane, level, warm)
                if verdict.feasible:
                    yield from self._round(lane, target)

        jobs = [job, improve] if improving else [job]
        self.crew.race(board, jobs, lambda: not board.value < target <= board.bound)
        if target <= max(board.value, board.fractional.share if board.fractional else 0):
            return True
        return False if board.bound < target else None

    def _done(self, board: Board) -> bool:
        return board.value >= board.bound or self.enough(board.value, board.bound)

    def _round(self, lane: Lane, share: Fraction) -> Job[None]:
        fractional, bundles = lane.board.fractional, Bundles.empty()
        if fractional is not None:
            bundles = fractional.bundles.subset(np.argsort(-fractional.amount, kind="stable"))
        yield from round_up_to(lane, share, bundles, self.watcher)

    def _bound(self, lane: Lane) -> Job[None]:
        problem = lane.board.problem
        yield from count_value(lane)
        warm = yield from descend(lane)
        if problem.players <= _ALWAYS_ROUNDED and self.plain:
            yield from secure_guarantee(lane, warm.pool, self.watcher)
        rows = len(problem.leader) + len(problem.shape.value)
        if self.exact:
            yield from _prove(lane, warm)
            return
        share = 1.0 if rows <= _SMALL else 0.3
        proving = _prove(lane, warm) if rows <= _MEDIUM else close_gap(lane, warm, _SMALL)
        yield from interleave(lane, (proving, share), (improve(lane), 1 - share))
        yield from improve(lane)

    def _allocate(self, lane: Lane) -> Job[None]:
        """Build/Contract steps in if the local search stays below the guarantee for a while."""
        board, searches = lane.board, improve(lane)
        while lane.clock < 0.05 + 5e-6 * len(board.problem.shape.lists.item):
            yield next(searches)
        rounding = secure_guarantee(lane, board.problem.bundles(board.best.owner), self.watcher)
        needed = self.plain and not _guaranteed(board)
        yield from interleave(lane, (searches, 1), (rounding, needed))


def _guaranteed(board: Board) -> bool:
    return board.value >= GUARANTEE * board.prices.bound


def _prove(lane: Lane, warm: WarmStart) -> Job[None]:
    yield from close_gap(lane, (yield from settle(lane, warm)))
