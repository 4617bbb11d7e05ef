"""Simulated annealing over trades, in cycles that need no tuning to the model.

No temperature suits every objective, so it is steered by feedback (Huang, Romeo and
Sangiovanni-Vincentelli; Lam and Delosme): it rises and falls so that a planned share of the uphill
moves is kept. That share falls through a cycle, and so does the softness of the maxima. Each cycle
tries a recipe, and the recipes whose cycles ended best are tried most.
"""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np

from ...engine.runtime.chance import random_state
from ..board import Board
from ..program import Family
from .followers import Roles
from .moves import LONGEST_MOVE, Floor, new_moves
from .network import build_network
from .state import new_state
from .views import build_views
from .walk import (
    BEST,
    FEWEST,
    STRICTNESS,
    UPHILL_KEPT,
    UPHILL_SUM,
    UPHILL_TRIED,
    Climate,
    Walk,
    walk_on,
)

_MENU = 512  # places, among which the patterns are shared out
_EVENLY = 0.15  # of the work goes to all patterns alike, so that none is forgotten
_MEMORY = 0.9  # of the patterns' records is left after each stage
_STAGE = 0.002  # seconds at one temperature, at least; shorter stages would be mostly Python
_STAGES = 150  # in a cycle, at most
_SWEEP, _COLUMNS_A_MOVE = 100, 20  # moves in a sweep, and one more for so many deciding columns
_OWN_MERIT = 0.3  # of a cycle, after which it has left its start behind
_BETWEEN_OFFERS = 0.1  # seconds
_PLACES_A_PATTERN = 4  # on the menu, at least
_FIRST_SPEED = 3e7  # work in a second, until it has been measured
# After a stage, the temperature is multiplied by (planned / kept uphill moves) to this power,
# within these limits. Bolder steering follows the plan more closely, and overshoots more.
_STEERING, _FASTEST_COOLING, _FASTEST_HEATING = 0.4, 0.3, 3
_COLDEST = 1e-7  # of a typical uphill move, which is also the hottest


class Recipe(NamedTuple):
    """The share of uphill moves that are kept, and τ in grains, at a cycle's start and its end."""

    acceptance: tuple[float, float]
    softness: tuple[float, float]
    weights: tuple[float, float]  # as in `Climate`


_BRISK, _CALM = (1.2, 0.005), (1.05, 0.002)
RECIPES = [
    Recipe(acceptance=(5e-3, 3e-5), softness=(20.0, 1.0), weights=_BRISK),
    Recipe(acceptance=(3e-2, 3e-4), softness=(2.0, 0.1), weights=_CALM),
    Recipe(acceptance=(5e-3, 3e-5), softness=(1.0, 0.1), weights=_BRISK),
    Recipe(acceptance=(1e-3, 1e-5), softness=(0.5, 0.03), weights=_CALM),
]


class Outcome(NamedTuple):
    """How a cycle did. Less is better."""

    broken: float  # the fewest constraints at once
    objective: float  # of its best feasible point


class Trades:
    """The state of the walk, which lasts from one cycle to the next."""

    def __init__(self, board: Board, roles: Roles, families: list[Family], seed: int) -> None:
        self._board = board
        program = board.program
        network = build_network(program, roles)
        views = build_views(program, families)
        moves = new_moves(network, views, random_state(seed, 0))
        self._floor = Floor(network, views, new_state(network, LONGEST_MOVE), moves)
        size = program.mip.size
        patterns = len(moves.kind)
        self._walk = Walk(
            menu=np.arange(max(_MENU, _PLACES_A_PATTERN * patterns), dtype=np.int64) % patterns,
            spent=np.zeros(patterns),
            kept=np.zeros(patterns),
            best=np.zeros(size),
            stale=np.zeros(size + 1, np.int64),
            is_stale=np.zeros(size, np.uint8),
            figure=np.zeros(FEWEST + 1),
            sweep=_SWEEP + int(roles.decides.sum()) // _COLUMNS_A_MOVE,
        )
        self._temperature = 1.0
        self._walk.figure[STRICTNESS] = 1
        self._speed = _FIRST_SPEED
        self._offered = math.inf  # the best objective that has been posted
        self._offered_at = 0.0
        self.adopt(np.zeros(size))

    @property
    def point(self) -> np.ndarray:
        """Where the walk is, which may break constraints."""
        return self._floor.state.value.copy()

    def adopt(self, point: np.ndarray) -> None:
        """Go on from a point, of which only the columns that do not follow count."""
        self._floor.state.value[:] = point.clip(*self._board.program.mip.ranges)
        self._walk.figure[BEST] = math.inf
        self._run(0, RECIPES[0])
        self._offer()

    def cycle(self, recipe: Recipe, seconds: float) -> Outcome:
        """Anneal once, and post the best points on the way."""
        figure, floor = self._walk.figure, self._floor
        began = time.perf_counter()
        stage = max(_STAGE, seconds / _STAGES)
        seconds = min(seconds, self._board.time_left())
        # Each stage begins with a pass over the network, which must stay a small part of it.
        a_pass = (len(floor.network.use_row) + len(floor.views.member)) / self._speed
        stage = max(min(stage, _BETWEEN_OFFERS), 2 * a_pass)
        is_counting = False
        while seconds and (part := (time.perf_counter() - began) / seconds) < 1:
            if not self._board.time_left():
                break
            if part > _OWN_MERIT and not is_counting:
                self._offer()
                figure[BEST] = figure[FEWEST] = math.inf
                is_counting = True
            floor.state.softness[:] = _between(recipe.softness, part) * floor.network.form_grain
            figure[[UPHILL_TRIED, UPHILL_KEPT, UPHILL_SUM]] = 0
            self._run(stage, recipe)
            self._steer(_between(recipe.acceptance, part))
            self._share_out_work()
            if time.perf_counter() > self._offered_at + _BETWEEN_OFFERS:
                self._offer()
        self._offer()
        return Outcome(figure[FEWEST], figure[BEST])

    def _run(self, seconds: float, recipe: Recipe) -> None:
        """Walk for about that long at the present temperature, and measure the speed."""
        work = int(seconds * self._speed)
        began = time.perf_counter()
        climate = Climate(float(self._temperature), *recipe.weights)
        walk_on.compiled(self._floor, self._walk, climate, work)
        if work:
            self._speed = math.sqrt(self._speed * work / (time.perf_counter() - began))

    def _steer(self, acceptance: float) -> None:
        """Move the temperature towards the one at which this share of uphill moves is kept."""
        tried, kept, rise = self._walk.figure[[UPHILL_TRIED, UPHILL_KEPT, UPHILL_SUM]]
        if tried:
            ratio = (acceptance * tried + 1) / (kept + 1)
            typical = rise / tried
            self._temperature *= min(max(ratio**_STEERING, _FASTEST_COOLING), _FASTEST_HEATING)
            self._temperature = min(max(self._temperature, _COLDEST * typical), typical)

    def _share_out_work(self) -> None:
        """Give more work to the patterns whose moves are kept more often for their work."""
        walk = self._walk
        spent = walk.spent + 1
        merit = np.sqrt(walk.kept / spent) + 1e-12
        work = _EVENLY / len(merit) + (1 - _EVENLY) * merit / merit.sum()
        places = np.cumsum(work) * len(walk.menu)
        walk.menu[:] = np.searchsorted(places, np.arange(len(walk.menu)) + 0.5)
        walk.spent[:] *= _MEMORY
        walk.kept[:] *= _MEMORY

    def _offer(self) -> None:
        board = self._board
        best = self._walk.figure[BEST]
        if best < self._offered and best + board.program.mip.offset < board.best.value:
            self._offered = best
            self._offered_at = time.perf_counter()
            board.offer(self._walk.best, "trades")


def _between(ends: tuple[float, float], part: float) -> float:
    """Interpolate geometrically."""
    return ends[0] * (ends[1] / ends[0]) ** part
