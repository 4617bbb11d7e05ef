"""Sharing time: jobs are generators that yield every few milliseconds, and lanes run them.

Each lane counts its work in estimated seconds. Without a deadline the lanes advance in lockstep
by that count, and swap findings only between rounds, so that a run repeats exactly.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeVar

import numpy as np

from ..bound.master import MasterFactory
from ..pricing.market import Workspace
from . import work
from .board import Board
from .chance import random_state
from .threads import spawn

T = TypeVar("T")
Job = Generator[None, None, T]

# Rounds of lockstep, in seconds of work. Short ones spread findings sooner, and wait more often.
_FIRST_ROUND = 0.001
_LONGEST_ROUND = 0.1
_ROUND_PART = 1 / 4  # of the work so far
_WORTH_A_THREAD = 0.005  # In a shorter round, the lanes run one after the other.


@dataclass
class Lane:
    """What a job works with."""

    board: Board
    workspace: Workspace
    random: np.ndarray
    master: MasterFactory
    time_left: Callable[[], float]  # real seconds, and infinite without a deadline
    is_free: bool = False  # of lockstep

    @property
    def clock(self) -> float:
        """The estimated seconds of work so far."""
        return float(self.workspace.knapsack.work[0]) * 1e-9

    def charge(self, seconds: float) -> None:
        """Count work that no kernel has counted."""
        self.workspace.knapsack.work[0] += int(seconds * 1e9)

    def idle(self, seconds: float) -> Job[None]:
        """Let the other lane work alone for that long."""
        end = self.clock + seconds
        while self.clock < end:
            self.charge(_FIRST_ROUND)
            if self.is_free:
                time.sleep(_FIRST_ROUND)
            yield


def interleave(lane: Lane, *shares: tuple[Job[object], float]) -> Job[None]:
    """Run jobs side by side in one lane, each for its share of the work, until all have ended."""
    jobs = [(job, share) for job, share in shares if share > 0]
    spent = [0.0] * len(jobs)
    while jobs:
        turn = spent.index(min(spent))
        job, share = jobs[turn]
        before = lane.clock
        if _advance(job):
            spent[turn] += (lane.clock - before + work.TURN()) / share
            yield
        else:
            del jobs[turn], spent[turn]


def for_a_while(lane: Lane, job: Job[T], seconds: float) -> Job[T | None]:
    """Run a job for that much work. Returns its outcome if it has ended."""
    end = lane.clock + seconds
    while lane.clock < end:
        try:
            yield next(job)
        except StopIteration as stop:
            return stop.value  # type: ignore[no-any-return]
    return None


def _advance(job: Job[object]) -> bool:
    """Run a job up to its next yield. Returns False if it has ended."""
    return next(job, False) is None


@dataclass
class Crew:
    """Runs lanes on up to two threads. Raising `stop` ends every job and every kernel."""

    master: MasterFactory
    seed: int
    threads: int
    deadline: float | None  # by `now`
    now: Callable[[], float]
    stop: np.ndarray = field(default_factory=lambda: np.zeros(1, np.int64))
    _work: float = 0.0
    _workspaces: dict[tuple[int, bool], Workspace] = field(default_factory=dict)

    @property
    def clock(self) -> float:
        """Seconds from some fixed start: real ones with a deadline, else estimated ones."""
        return self._work if self.deadline is None else self.now()

    @property
    def stopped(self) -> bool:
        return bool(self.stop[0])

    def time_left(self) -> float:
        return math.inf if self.deadline is None else self.deadline - self.now()

    def charge(self, seconds: float) -> None:
        self._work += seconds

    def for_another_shape(self) -> Crew:
        """Return a crew with the same deadline and stop, and with workspaces of its own."""
        return replace(self, _workspaces={})

    def race(
        self,
        board: Board,
        starters: Sequence[Callable[[Lane], Job[object]]],
        until: Callable[[], bool],
    ) -> bool:
        """Run a lane for each job. Returns True if the first job ended, which ends them all."""
        if self.stopped or until():
            return False
        free = self.deadline is not None and self.threads > 1
        lanes = [self.lane(board if free else board.fork(), k) for k in range(len(starters))]
        lanes = [replace(lane, is_free=free) for lane in lanes]
        jobs = [start(lane) for start, lane in zip(starters, lanes, strict=True)]
        if free:
            return self._run_freely(jobs, until)
        return self._run_in_lockstep(board, lanes, jobs, until)

    def lane(self, board: Board, number: int = 0) -> Lane:
        """Return a lane with its clock at 0. Lanes of one number share their workspace."""
        key = number, board.problem.ruled
        if key not in self._workspaces:
            self._workspaces[key] = Workspace.of(board.problem.shape, self.stop)
        self._workspaces[key].knapsack.work[0] = 0
        random = random_state(self.seed, number)
        return Lane(board, self._workspaces[key], random, self.master, self.time_left)

    def alone(self, board: Board) -> Lane:
        """Return a lane for short work before or after the search, which no stop cuts off."""
        lane = self.lane(board)
        lane.workspace = lane.workspace._replace(stop=np.zeros(1, np.int64))
        return lane

    def _run(self, job: Job[object], pause: Callable[[], bool]) -> bool:
        """Advance a job until it is to pause. Returns True if it ended."""
        try:
            while not self.stopped and not pause():
                if not _advance(job):
                    return True
        except BaseException:
            self.stop[0] = 1
            raise
        return False

    def _run_freely(self, jobs: list[Job[object]], until: Callable[[], bool]) -> bool:
        """Give each job a thread. They share one board, and all end when the first does."""
        over = False
        others = [spawn(partial(self._run, job, lambda: over or until())) for job in jobs[1:]]
        try:
            return self._run(jobs[0], until)
        finally:
            over = True
            for other in others:
                other.result()

    def _run_in_lockstep(
        self, board: Board, lanes: list[Lane], jobs: list[Job[object]], until: Callable[[], bool]
    ) -> bool:
        """Run each lane on its own board up to a common horizon, merge the boards, and repeat."""

        def pause(lane: Lane) -> bool:
            lane.charge(work.TURN())
            return lane.clock >= horizon or lane.board.value >= lane.board.bound

        horizon, ended = 0.0, False
        while not (ended or self.stopped or until()):
            length = min(max(_FIRST_ROUND, horizon * _ROUND_PART), _LONGEST_ROUND)
            horizon += length
            self._work += length
            turns: list[Callable[[], bool]] = [
                partial(self._run, job, partial(pause, lane))
                for job, lane in zip(jobs, lanes, strict=True)
            ]
            if self.threads > 1 and length >= _WORTH_A_THREAD:
                turns[1:] = [spawn(turn).result for turn in turns[1:]]
            try:
                ended = turns[0]()
            finally:
                for turn in turns[1:]:
                    turn()
            # Only the first lane sets the guide and the fractional solution, so it goes last.
            for lane in reversed(lanes):
                board.absorb(lane.board)
            for lane in lanes:
                lane.board.absorb(board)
        return ended
