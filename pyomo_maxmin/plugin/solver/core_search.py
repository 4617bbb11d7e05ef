"""The engine's part in the general route: solving the core, for points and a certified bound."""

from __future__ import annotations

import time
from concurrent.futures import Future, wait
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from ..._data.numbers import Exact, as_float
from ...errors import InvalidInstanceError, NoAllocationError, UnsupportedModelError
from ...general.board import Hint
from ...general.mip.solver import offer
from ...general.search import Search
from ...instance import Instance
from ...options import Options
from ...result import Progress, Result
from ...solving import gap_test
from ...verify.allocation import Bundles, figure
from ..general.core import Core
from ..general.translation import Translation
from .solution import Solution, solve_reading

if TYPE_CHECKING:
    from ...solving.shared_rows import SharedRowSearch

_FIRST = 0.08  # of the time is for the first solve
_HORIZON = 45.0  # seconds that this part refers to, at most
_SHORTEST = 0.5  # seconds for the first solve
_OVERDUE = 1.2  # seconds past its time, after which the engine must be compiling
_POLL = 0.02  # seconds


class CoreSearch:
    """`solution` is the core's with the best bound so far, if that bound holds for the model.

    The engine works in a lane of its own, so that nobody waits for it while it compiles.
    """

    def __init__(
        self, core: Core, translation: Translation, search: Search, options: Options
    ) -> None:
        self.core = core
        self._translation = translation
        self._search = search
        self._options = options
        self.solution: Solution | None = None
        self.is_cancelled = False
        self._latest: Solution | None = None
        self._progress: list[Progress] = []
        self._obeys_the_rest = False
        self._lane: Future[None] | None = None
        variables = translation.variables
        self._column_of = dict(zip(map(id, variables), range(len(variables)), strict=True))

    def first_turn(self) -> None:
        left = max(0, self._search.board.deadline - time.perf_counter())
        self.turn(max(_FIRST * min(left, _HORIZON), min(left, _SHORTEST)))

    def turn(self, seconds: float) -> None:
        """Let the engine work for that long, unless it is still at its last turn."""
        if self._lane is None or self._lane.done():
            self._lane = lane = self._search.lane(lambda: self._work(seconds))
            due = time.perf_counter() + seconds + _OVERDUE
            while not (lane.done() or self.is_cancelled or time.perf_counter() > due):
                wait([lane], _POLL)

    def _work(self, seconds: float) -> None:
        """Raises `Infeasible` if the core is, and so the model."""
        latest = self._latest
        if latest is None or (self._obeys_the_rest and latest.verdict != "optimal"):
            self._solve(seconds)
        elif not self._obeys_the_rest and self._priced is not None:
            end = time.perf_counter() + seconds
            found = self._priced.run(lambda: not self.is_cancelled and time.perf_counter() < end)
            if found is not None:
                allocation = self.core.reading.arranged(found.allocation)
                changes = {"allocation": allocation, "value": found.value}
                self._post(latest.result.model_copy(update=changes))

    def _solve(self, seconds: float) -> None:
        """Solve the core as a model of its own, and post what that says about the whole."""
        settings = {"time_limit": seconds, "threads": 1, "algorithm": "auto"}
        options = self._options.model_copy(update=settings)
        reading, board = self.core.reading, self._search.board
        start = self._latest.result.allocation if self._latest else None
        try:
            solution = solve_reading(
                reading,
                options,
                time.perf_counter(),
                log=None,
                start=start,
                on_progress=self._progress.append,
                is_cancelled=self._is_needless,
            )
        except (NoAllocationError, InvalidInstanceError):
            return
        self._latest, self._obeys_the_rest = solution, self._post(solution.result)
        bound = self._on_the_board(solution.result.bound)
        if self.core.is_relaxation and bound >= board.certified:
            self.solution = solution
            board.certify(bound)

    def _on_the_board(self, figure: Exact) -> float:
        return self._translation.sign * as_float(self.core.reading.objective_value(figure))

    def _is_needless(self) -> bool:
        """Once the search is over, the core only goes on while it may yet prove the answer."""
        board = self._search.board
        if self.is_cancelled or not board.over.is_set():
            return self.is_cancelled
        if board.verdict == "infeasible":
            return False
        if not self.core.is_relaxation:
            return True
        if not self._progress:
            return False
        latest = self._progress[-1]
        is_proved = board.is_near(self._on_the_board(latest.bound))
        return is_proved or not board.reaches(self._on_the_board(latest.value))

    @cached_property
    def _priced(self) -> SharedRowSearch | None:
        """The search that puts prices on the rows that are set aside, if they allow it."""
        from ...solving.shared_rows import SharedRowSearch
        from ..general.shared_rows import shared_rows

        assert self._latest is not None
        reading = self.core.reading
        rows = shared_rows(self.core, self._translation, self._search.roles)
        if not rows:
            return None
        instance = reading.instance
        if reading.dues:
            instance = Instance(**dict(instance) | {"min_copies": reading.dues})
        return SharedRowSearch(instance, rows, self._latest.result.bound, self._options.seed)

    def _post(self, result: Result) -> bool:
        """Offer the core's point, and tell whether it is feasible. If not, trades may mend it."""
        try:
            values = self.core.reading.values(result)
        except UnsupportedModelError:  # A row that the core did without excludes it.
            return False
        columns = np.array([self._column_of[id(x)] for x in values.variables], np.int64)
        hint = Hint(columns, np.array(values.amounts, float))
        point = np.zeros(self._translation.program.mip.size)
        point[columns] = hint.values
        is_feasible = offer(self._search.board, point, "core")
        if not is_feasible:
            self._search.hints.put(hint)
        return is_feasible

    def proves(self, point: np.ndarray) -> bool:
        """Tell in exact arithmetic whether a point is within the requested gap of the bound."""
        if self.solution is None:
            return False
        reading = self.core.reading
        column_of = self._translation.column_of
        amounts = point.tolist()
        allocation = reading.allocation_at(lambda key: amounts[column_of[key]])
        bundles = Bundles(reading.instance)
        shares = (bundles.share(player, bundle) for player, bundle in allocation.items())
        value = reading.objective_value(figure(reading.instance, shares))
        terms = self._translation.linear.objective.terms
        for key, best in self.core.left_out.items():
            value += Fraction(terms[key]) * (Fraction(amounts[column_of[key]]) - Fraction(best))
        return gap_test(self._options)(value, reading.objective_value(self.solution.result.bound))
