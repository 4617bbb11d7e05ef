"""The algorithms that a user can choose, and the decision at a target, as jobs for the lanes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from .._data.numbers import relative_gap
from .allocate.improve import improve
from .allocate.rounding import Watcher, round_up_to
from .bound.levels import probe, settle
from .bound.plain_lp import first_bound
from .branch.windows import Extremes
from .few.jobs import can_list
from .problem.acceptable import Bundles
from .runtime.board import Board
from .runtime.lanes import Crew, Job, Lane
from .runtime.work import Estimate
from .schedule import Schedule
from .start import find_allocation, find_or_refute
from .stopping import Watchdog

Ending = Literal["gap", "no_progress", "size_limit", "completion"]

# After a proof by listing. More work gives prices that explain the bound better, and a later end.
_CATCHING_UP = 0.05  # seconds of work
_EXPLAINED = 1e-3  # the relative gap of prices that are good enough
# For each pair: the local search that stands in for Build/Contract where that does not apply.
_IN_PLACE_OF_ROUNDING = Estimate(0.05, 2e-5)


@dataclass
class Search:
    """What the algorithms have in common. Each posts what it finds to the given board."""

    crew: Crew
    enough: Callable[[Fraction, Fraction], bool]  # whether a value and a bound will do
    exact: bool = False  # never lose patience, and give any part an LP
    plain: bool = False  # this is the restricted problem, so the guarantee applies
    watcher: Watcher | None = None
    unsigned: bool = False  # a good certificate without negative prices is wanted too

    def begin(self, board: Board) -> Ending:
        """Search until there is an allocation, or the proof that there is none."""
        watchdog = Watchdog(self.crew, board, None, self.exact, self.plain)

        def is_over() -> bool:
            return board.has_allocation or self._is_done(board) or watchdog.is_out_of_work()

        if self.crew.race(board, [find_or_refute, find_allocation], is_over):
            # The tree has grown too large, so only an allocation can still be found.
            if self.exact:
                return "size_limit"
            self.crew.race(board, [improve, improve], is_over)
        return "no_progress"

    def auto(self, board: Board, seconds: float | None = None) -> Ending:
        """Bound and branch in one lane, round and improve in the other."""
        problem = board.problem
        watchdog = Watchdog(self.crew, board, seconds, self.exact, self.plain)
        schedule = Schedule(self.exact, self.plain, self.unsigned, self.watcher)

        def is_over() -> bool:
            return self._is_done(board) or watchdog.is_out_of_work()

        is_too_large = self.crew.race(board, [schedule.bound, schedule.allocate], is_over)
        if board.value >= board.bound and can_list(problem) and not problem.is_spread:
            self._catch_up(board)
        if self._is_done(board):
            return "gap"
        return "size_limit" if is_too_large else "no_progress"

    def _catch_up(self, board: Board) -> None:
        """Listing can close the gap before the prices have settled, which explain the bound.

        Without this, the certificate can be 1 or 2% looser than the proof.
        """
        prices = Board(board.problem, board.best.owner)
        prices.post(board.prices)

        def job(lane: Lane) -> Job[None]:
            for _ in _lp_bound(lane):
                if lane.clock > _CATCHING_UP:
                    return
                yield

        self.crew.race(prices, [job], lambda: relative_gap(prices.value, prices.bound) < _EXPLAINED)
        board.post(prices.prices)
        board.post(prices.unsigned)

    def rounding(self, board: Board) -> Ending:
        """The paper alone: T* by column generation, then Build/Contract."""

        def job(lane: Lane) -> Job[None]:
            if lane.board.problem.is_spread:
                yield from Extremes(lane).tighten(by_columns=True)
            else:
                yield from _lp_bound(lane)
            yield from self._round(lane, lane.board.bound)

        self.crew.race(board, [job], lambda: self._is_done(board))
        return "gap" if self._is_done(board) else "completion"

    def decide(self, board: Board, target: Fraction, improving: bool) -> bool | None:
        """Tell whether the LP is feasible at `target`, and if so, round its solution.

        None means that the search was stopped first, or that rounding errors leave it open.
        """
        level = board.problem.just_below(target)

        def job(lane: Lane) -> Job[None]:
            warm = yield from first_bound(lane, level)
            if level < lane.board.prices.bound:
                verdict, _ = yield from probe(lane, level, warm)
                if verdict.feasible:
                    yield from self._round(lane, target)

        jobs = [job, improve] if improving else [job]
        self.crew.race(board, jobs, lambda: not board.value < target <= board.bound)
        if target <= board.value or (board.fractional and target <= board.fractional.share):
            return True
        return False if board.bound < target else None

    def _is_done(self, board: Board) -> bool:
        if board.value >= board.bound:
            return True
        return board.has_allocation and self.enough(board.value, board.bound)

    def _round(self, lane: Lane, share: Fraction) -> Job[None]:
        """Build/Contract needs common values and no rules. Else the local searches stand in."""
        board, problem = lane.board, lane.board.problem
        if problem.ruled or not problem.common:
            searches = improve(lane)
            end = lane.clock + _IN_PLACE_OF_ROUNDING(problem.pairs)
            while lane.clock < end and board.value < share:
                yield next(searches)
            return
        bundles = Bundles.empty()
        if (fractional := board.fractional) is not None:
            most_used_first = np.argsort(-fractional.amount, kind="stable")
            bundles = fractional.bundles.subset(most_used_first)
        yield from round_up_to(lane, share, bundles, self.watcher)


def _lp_bound(lane: Lane) -> Job[None]:
    """Lower the bound to T*, the value of the configuration LP."""
    warm = yield from first_bound(lane)
    yield from settle(lane, warm)
