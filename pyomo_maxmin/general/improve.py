"""Finding good points: trades, parts for the MIP solver, and the core's engine take turns."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from queue import SimpleQueue

import numpy as np

from .board import Board, Hint
from .mip.parts import Parts
from .mip.solver import Solver
from .trades.annealing import RECIPES, Outcome, Trades
from .trades.followers import Roles
from .trades.views import deciding_families

_FIRST_ROUND = 0.3  # seconds of trades, and as much again for each `_CROWD` deciding columns
_CROWD = 8000
_FIRST_AT_MOST = 0.1  # of the time
_LONGER = 1.5  # Each round is so much longer than the last, since slow annealing ends better.
_LONGEST_ROUND = 20.0  # seconds
# A search's turn, in lengths of a round: at first, at least and at most.
_FOR_TRADES, _FOR_THE_GUEST, _FOR_PARTS = 1.0, 1.5, 0.7
_LEAST_SHARE, _MOST_SHARE = 0.15, 3.0
# The factors on it after a gain and after none. Nearer 1, a search's luck counts for less.
_REWARD, _PENALTY = 1.5, 0.6

Turn = Callable[[float], None]  # It searches for so many seconds, and posts to the board.


@dataclass
class _Search:
    turn: Turn
    share: float


class Improver:
    """A search that improves the best point gets more time, and one that fails to gets less."""

    def __init__(
        self, board: Board, roles: Roles, solver: Solver, hints: SimpleQueue[Hint], seed: int
    ) -> None:
        self._board = board
        self._roles = roles
        self._solver = solver
        self._hints = hints
        self._seed = seed
        self._families = deciding_families(board.program, roles.decides)
        self._random = np.random.default_rng([seed, 2])
        self._recipes = list(range(len(RECIPES)))

    def run(self, seconds: float, guest: Turn | None) -> None:
        """`guest` is one more search, such as the engine's on the core."""
        if not self._families:
            return
        board = self._board
        end = time.perf_counter() + seconds
        self._trades = Trades(board, self._roles, self._families, self._seed)
        self._parts = Parts(board, self._families, self._seed)
        searches = [_Search(self._race, _FOR_TRADES), _Search(self._solve_parts, _FOR_PARTS)]
        if guest is not None:
            searches.insert(1, _Search(guest, _FOR_THE_GUEST))
        length = _FIRST_ROUND * (1 + self._roles.decides.sum() / _CROWD)
        length = min(length, _FIRST_AT_MOST * seconds)
        while left := min(board.time_left(), max(0, end - time.perf_counter())):
            fitting = left / sum(search.share for search in searches)
            if fitting < length * (1 + _LONGER / 2):  # This is the last round.
                length = fitting
            for search in searches:
                self._take_turn(search, length)
            most = max(search.share for search in searches)
            for search in searches:  # If all have failed, the rounds must not shrink.
                search.share /= min(1, most)
            length = min(max(length, _FIRST_ROUND) * _LONGER, _LONGEST_ROUND)

    def _take_turn(self, search: _Search, length: float) -> None:
        board, before = self._board, self._board.improvements
        if board.time_left():
            search.turn(min(length * search.share, board.time_left()))
        factor = _REWARD if board.improvements > before else _PENALTY
        search.share = min(max(search.share * factor, _LEAST_SHARE), _MOST_SHARE)

    def _race(self, seconds: float) -> None:
        """Run a cycle of each recipe in the race. Keep the better half, and one challenger."""
        while not self._hints.empty():
            hint = self._hints.get()
            point = self._trades.point
            point[hint.columns] = hint.values
            self._trades.adopt(point)
        outcomes: dict[int, Outcome] = {}
        for number in self._recipes:
            if self._board.best.point is not None:
                self._trades.adopt(self._board.best.point)
            outcomes[number] = self._trades.cycle(RECIPES[number], seconds / len(self._recipes))
        first, second, *rest = sorted(self._recipes, key=outcomes.__getitem__)
        if not rest:
            second = self._random.choice([n for n in range(len(RECIPES)) if n != first])
        self._recipes = [int(second), first]

    def _solve_parts(self, seconds: float) -> None:
        """Begin at the best point. Without one, mend the point of the trades and hand it back."""
        board = self._board
        end = time.perf_counter() + seconds
        best = board.best
        point = board.program.settled(self._trades.point) if best.point is None else best.point
        while board.time_left() and time.perf_counter() < end:
            point = self._parts.improve(self._solver, point)
            if board.best is not best and board.best.point is not None:
                best, point = board.best, board.best.point
        if board.best.point is None:
            self._trades.adopt(point)
