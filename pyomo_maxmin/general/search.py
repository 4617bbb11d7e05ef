"""One solve: the MIP solver on one core, and the search for points on another."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from functools import cached_property
from queue import SimpleQueue
from typing import Protocol, TypeVar

from ..engine.runtime.compiler import before_compiling
from ..engine.runtime.threads import spawn
from .board import Board, Hint
from .mip.solver import Choice, Solver
from .mip.whole import Whole
from .mip.writing import Writing
from .trades.followers import Roles, find_roles

T = TypeVar("T")

# A small program is first tried in this process, which saves starting another.
_SMALL, _GLANCE = 5000, 0.4  # entries, and seconds
_BEFORE_TRADES = 0.4  # seconds for which the MIP solver is alone; loading Numba takes longer
_BEFORE_COMPILING = 1.6  # seconds, so that what the MIP solver proves quickly never waits for it
_TO_END = 0.1  # seconds that a lane gets to end. One that is compiling then ends by itself.
# With one thread, the parts of the time for the MIP solver at first, and then for trades and parts.
_ALONE_FIRST, _ALONE_IMPROVING = 0.15, 0.5
_HORIZON = 60.0  # seconds that those parts refer to, at most


class Guest(Protocol):
    """A search of the caller's that posts to the board. Its first turn comes before all others."""

    def first_turn(self) -> None: ...

    def turn(self, seconds: float) -> None: ...


class _Unwanted(Exception):
    """A lane was about to compile a kernel, and the solve is over."""


class Search:
    """The lanes of a solve. Each is a thread, and posts to the board. `close` ends them all."""

    def __init__(
        self, board: Board, writing: Writing, choice: Choice, seed: int, threads: int
    ) -> None:
        self.board = board
        self._choice = choice
        self._seed = seed
        self._threads = threads
        self.hints: SimpleQueue[Hint] = SimpleQueue()
        self._whole = Whole(board, writing, seed)
        self._solvers: list[Solver] = []
        self._lanes: list[Future[object]] = []
        self._began = time.perf_counter()

    @cached_property
    def roles(self) -> Roles:
        return find_roles(self.board.program)

    def begin(self) -> None:
        """Start the MIP solver, if there is a thread for it."""
        if self._choice.is_highs:
            import highspy  # noqa: F401 (now, or loading it would use up the glance)
        if self._threads > 1:
            self.lane(self._solve_whole)

    def go_on(self, guest: Guest | None) -> None:
        """Start the search for points, in which a guest may take part."""
        self.lane(lambda: self._improve(guest) if self._threads > 1 else self._in_turns(guest))

    def lane(self, work: Callable[[], T]) -> Future[T | None]:
        """Start work on a thread of its own. An error in it ends the search."""

        def guarded() -> T | None:
            before_compiling.set(self._wait_to_compile)
            with suppress(_Unwanted):
                return work()
            return None

        self._lanes.append(future := spawn(guarded))  # type: ignore[arg-type]
        return future

    def is_running(self, seconds: float) -> bool:
        """Wait for the end for that long at most. Raises what a lane has raised."""
        self.board.over.wait(min(seconds, self.board.time_left()))
        return self._count_running() > 0 and self.board.time_left() > 0

    def join(self, seconds: float) -> None:
        """Give the lanes that long to end by themselves. Raises what one has raised."""
        wait(self._lanes, max(0, seconds))
        self._count_running()

    def _count_running(self) -> int:
        """Raises what a lane has raised. A lane may have started another meanwhile."""
        lanes = tuple(self._lanes)
        ended = [lane for lane in lanes if lane.done()]
        for lane in ended:
            lane.result()
        return len(lanes) - len(ended)

    def close(self) -> None:
        self.board.over.set()
        for solver in self._solvers:
            solver.close()
        wait(self._lanes, _TO_END)

    def _solver(self, on_thread: bool = False, threads: int = 1) -> Solver:
        solver = Solver(self._choice, self.board, on_thread, threads)
        self._solvers.append(solver)
        if self.board.over.is_set():
            solver.close()
        return solver

    def _wait_to_compile(self) -> None:
        if self.board.over.wait(self._began + _BEFORE_COMPILING - time.perf_counter()):
            raise _Unwanted

    def _solve_whole(self, seconds: float = float("inf")) -> None:
        if self._choice.is_highs and len(self.board.program.mip.rows.row) <= _SMALL:
            solver = self._solver(on_thread=True)
            self._whole.run(solver, min(_GLANCE, seconds))
            solver.close()
        solver = self._solver(threads=max(1, self._threads // 2))  # as HiGHS does by itself
        self._whole.run(solver, seconds)
        solver.close()

    def _improve(self, guest: Guest | None, share: float = 1.0) -> None:
        if guest is not None:
            guest.first_turn()
        if not self.board.over.wait(self._began + _BEFORE_TRADES - time.perf_counter()):
            from .improve import Improver  # Here, so that quick solves do not wait for it.

            seconds = self.board.time_left()
            if share < 1:
                seconds = share * min(seconds, _HORIZON)
            improver = Improver(self.board, self.roles, self._solver(), self.hints, self._seed)
            improver.run(seconds, None if guest is None else guest.turn)

    def _in_turns(self, guest: Guest | None) -> None:
        self._solve_whole(max(_ALONE_FIRST * min(self.board.time_left(), _HORIZON), 1))
        self._improve(guest, _ALONE_IMPROVING)
        self._solve_whole()
