"""The three algorithms, and the decision at a target, as jobs for the lanes."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import numpy as np

from .._data.numbers import relative_gap
from .allocate.improve import improve
from .allocate.rounding import Watcher, round_up_to, secure_guarantee
from .allocate.shortlists import solve_shortlists
from .allocate.stuck import GUARANTEE
from .bound.levels import WarmStart, count_value, descend, probe, settle
from .bound.plain_lp import first_bound
from .branch.by_prices import by_prices
from .branch.climb import close_gap
from .branch.tree import Method
from .branch.windows import Extremes
from .few.jobs import can_list, is_precise, split_and_list
from .problem.acceptable import Bundles
from .runtime.board import Board
from .runtime.lanes import Crew, Job, Lane, for_a_while, interleave
from .start import find_allocation, find_or_refute

Ending = Literal["gap", "no_progress", "size_limit", "completion"]

# Rows of the LP up to which "auto" gives column generation and branching all, or part, of a lane.
_SMALL, _MEDIUM = 300, 1500
_ALWAYS_ROUNDED = 200  # players; beyond, Build/Contract only runs if the guarantee is not yet met
_PATIENCE, _LONGEST = 5.0, 9.5  # seconds of work without a time limit, up to `_ORDINARY`
_CLOSE, _WHEN_CLOSE = 1e-4, 1.0  # a relative gap, and the patience within it
_ORDINARY = 100_000  # eligible pairs
_HEAD_START = 0.25  # seconds of work for listing bundles, which often saves all compiling
_PRICES_ALONE = 2.0  # seconds of work, after which first-order prices get a third of their lane
_BEFORE_CORES = 0.5  # seconds of work without a gain
_CATCHING_UP, _EXPLAINED = 0.05, 1e-3  # seconds of work, unless the certificate is this close
_ROUNDING = 0.05, 2e-5  # seconds of local search in place of Build/Contract, and for each pair


@dataclass
class Search:
    """What the algorithms have in common. `enough` tells whether a value and a bound will do."""

    crew: Crew
    enough: Callable[[Fraction, Fraction], bool]
    exact: bool = False
    plain: bool = False  # this is the restricted problem, so the guarantee applies
    watcher: Watcher | None = None
    unsigned: bool = False  # a good certificate without negative prices is wanted too

    def begin(self, board: Board) -> Ending:
        """Search until there is an allocation, or the proof that there is none."""
        out_of_work = self._watchdog(board, None)

        def over() -> bool:
            return board.has_allocation or self._done(board) or out_of_work()

        ended = self.crew.race(board, [find_or_refute, find_allocation], over)
        if ended and not self.exact:
            self.crew.race(board, [improve, improve], over)
        return "size_limit" if ended and self.exact else "no_progress"

    def auto(self, board: Board, seconds: float | None = None) -> Ending:
        """Bound and branch in one lane, round and improve in the other."""
        out_of_work = self._watchdog(board, seconds)

        def over() -> bool:
            return self._done(board) or out_of_work()

        ended = self.crew.race(board, [self._bound, self._allocate], over)
        if board.value >= board.bound and can_list(board.problem) and not board.problem.is_spread:
            self._catch_up(board)
        return "gap" if self._done(board) else "size_limit" if ended else "no_progress"

    def _catch_up(self, board: Board) -> None:
        """Listing can close the gap before the prices have settled, which explain the bound."""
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

    def _watchdog(self, board: Board, seconds: float | None) -> Callable[[], bool]:
        """Return the test of whether the time or the patience is used up."""
        crew, scale = self.crew, max(1.0, board.problem.entries / _ORDINARY)
        start, last = crew.clock, (board.value, board.bound, crew.clock)

        def over() -> bool:
            nonlocal last
            if seconds is not None and crew.clock - start >= seconds:
                return True
            if self.exact or crew.deadline is not None:
                return False
            if last[:2] != (board.value, board.bound):
                last = board.value, board.bound, crew.clock
            idle, spent = (crew.clock - last[2]) / scale, (crew.clock - start) / scale
            if self.plain and not _guaranteed(board):
                return spent > 10 * _LONGEST
            close = board.has_allocation and relative_gap(board.value, board.bound) < _CLOSE
            return idle > (_WHEN_CLOSE if close else _PATIENCE) or spent > _LONGEST

        return over

    def rounding(self, board: Board) -> Ending:
        """The paper alone: T* by column generation, then Build/Contract."""

        def job(lane: Lane) -> Job[None]:
            if lane.board.problem.is_spread:
                yield from Extremes(lane).tighten(by_columns=True)
            else:
                yield from _lp_bound(lane)
            yield from self._round(lane, lane.board.bound)

        self.crew.race(board, [job], lambda: self._done(board))
        return "gap" if self._done(board) else "completion"

    def decide(self, board: Board, target: Fraction, improving: bool) -> bool | None:
        """Tell whether the LP is feasible at `target`, and if so, round its solution."""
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

    def _done(self, board: Board) -> bool:
        if board.value >= board.bound:
            return True
        return board.has_allocation and self.enough(board.value, board.bound)

    def _round(self, lane: Lane, share: Fraction) -> Job[None]:
        """Build/Contract needs common values and no rules. Else the local searches stand in."""
        problem, fractional, bundles = lane.board.problem, lane.board.fractional, Bundles.empty()
        if problem.ruled or not problem.common:
            end, searches = lane.clock + _ROUNDING[0] + _ROUNDING[1] * problem.pairs, improve(lane)
            while lane.clock < end and lane.board.value < share:
                yield next(searches)
            return
        if fractional is not None:
            bundles = fractional.bundles.subset(np.argsort(-fractional.amount, kind="stable"))
        yield from round_up_to(lane, share, bundles, self.watcher)

    def _bound(self, lane: Lane) -> Job[None]:
        problem, extremes = lane.board.problem, None
        yield from lane.idle(_HEAD_START * is_precise(problem))
        thorough = self.exact or problem.rows <= _MEDIUM
        if problem.is_spread:
            extremes = Extremes(lane)
            warm = yield from extremes.tighten(by_columns=self.exact or problem.rows <= _SMALL)
        else:
            if self.unsigned and problem.shape.stock.due.any():
                yield from _without_dues(lane)
            warm = yield from _beside_searches(lane, first_bound(lane))
        if problem.players <= _ALWAYS_ROUNDED and self.plain:
            yield from secure_guarantee(lane, warm.pool, self.watcher)
        proving = _prove(lane, warm, extremes, thorough)
        if self.exact:
            yield from proving
            return
        share = 1.0 if problem.rows <= _SMALL else 0.3
        yield from interleave(lane, (proving, share), (improve(lane), 1 - share))
        yield from improve(lane)

    def _allocate(self, lane: Lane) -> Job[None]:
        """Build/Contract steps in if the local search stays below the guarantee for a while."""
        board, searches, listing = lane.board, _with_cores(lane), split_and_list(lane)
        if is_precise(board.problem):
            for _ in listing:
                yield
                if lane.clock >= _HEAD_START:
                    break
        end = lane.clock + 0.05 + 5e-6 * board.problem.entries
        while lane.clock < end:
            yield next(searches)
        rounding = secure_guarantee(lane, board.problem.bundles(board.best.owner), self.watcher)
        needed = self.plain and not _guaranteed(board)
        few = 10 if is_precise(board.problem) else can_list(board.problem)
        yield from interleave(lane, (searches, 1), (rounding, needed), (listing, few))


def _without_dues(lane: Lane) -> Job[None]:
    """Bound the problem in which nothing has to be handed out, and so no price is negative."""
    board = Board(lane.board.problem.without_dues(), lane.board.best.owner)
    relaxed = replace(lane, board=board)
    for job in (count_value(relaxed), descend(relaxed)):
        for _ in job:
            lane.board.post(board.prices)
            board.post(lane.board.best)
            yield


def _with_cores(lane: Lane) -> Job[None]:
    """Search boldly, and once that stalls, let HiGHS solve the plain LP's cores."""
    searches, before = improve(lane, bold=True), None
    while before != lane.board.value:
        before = lane.board.value
        yield from for_a_while(lane, searches, _BEFORE_CORES)
    yield from solve_shortlists(lane)
    yield from searches


def _beside_searches(lane: Lane, job: Job[WarmStart]) -> Job[WarmStart]:
    """On a large problem the prices take long to settle, and the allocation must not wait."""
    searches, end = improve(lane), lane.clock + _PRICES_ALONE
    while True:
        before = lane.clock
        try:
            yield next(job)
        except StopIteration as stop:
            return stop.value  # type: ignore[no-any-return]
        turn = lane.clock + 2 * (lane.clock - before)
        while end < lane.clock < turn:
            yield next(searches)


def _lp_bound(lane: Lane) -> Job[None]:
    yield from settle(lane, (yield from first_bound(lane)))


def _guaranteed(board: Board) -> bool:
    return board.value >= GUARANTEE * board.prices.bound


def _prove(lane: Lane, warm: WarmStart, extremes: Extremes | None, thorough: bool) -> Job[None]:
    """Unless `thorough`, only small parts get an LP."""
    if thorough and extremes is None:
        warm = yield from settle(lane, warm)
    yield from close_gap(lane, Method(by_prices, warm, math.inf if thorough else _SMALL), extremes)
