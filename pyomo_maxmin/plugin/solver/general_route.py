"""Solving a model that does not fit, and saying honestly whose word the result is."""

from __future__ import annotations

import math
import os
import time
from contextlib import closing
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from ...errors import InvalidOptionError
from ...general.board import CERTIFICATE, Board, Hint
from ...general.mip.solver import offer
from ...general.search import Search
from ...options import Options
from ..general.core import CoreFinder
from ..general.translation import Translation
from ..recognition.members import blocks_in
from ..recognition.reduce.linear import Linear
from ..recognition.refusals import Infeasible, Refusal, first_sentence
from .answer import Answer, General, Verdict
from .core_search import CoreSearch
from .general_log import GeneralLog
from .mip_solver import choose
from .settings import options_on_shares

_WITHOUT_LIMIT = 45.0  # seconds, after which "auto" stops by itself
_POLL = 0.05  # seconds
_FOR_A_CERTIFICATE = 0.5  # seconds from the start, for which a finished solve waits for the core
_TO_FIND_A_CORE = 0.3  # of the time, at most
_TO_LOAD = 1.0  # times as long as reading the model took is kept back for checking and loading
_EXACT = "proved in exact arithmetic by the certificate of the core"


class GeneralRoute:
    """A member that is ready for the general route.

    Making one raises whatever rules the route out, so that a refusal costs no search.
    """

    def __init__(self, model: Any, refusal: Refusal, options: Options) -> None:
        assert options.mip_solver is not None
        began = time.perf_counter()
        with PauseGC():  # The model is read anew, since recognition edits the rows that it reads.
            self._translation = Translation(Linear(model, keep_fixed=True))
        self._reading_time = time.perf_counter() - began
        _check_options(options, refusal)
        self._choice = choose(options.mip_solver)
        self._blocks = blocks_in(model)
        self._refusal = refusal
        self._core: CoreSearch | None = None

    def solve(self, options: Options, began: float, streams: list[Any]) -> Answer:
        """The time limit runs from `began`. Ctrl-C ends the search, and keeps what it has."""
        seconds = options.time_limit
        stopped_by = "time_limit"
        if seconds is None:
            seconds = math.inf if options.algorithm == "exact" else _WITHOUT_LIMIT
            stopped_by = "no_progress"
        deadline = began + seconds - _TO_LOAD * self._reading_time
        board = Board(self._translation.program, deadline, options.rel_gap, options.abs_gap)
        log = GeneralLog(streams, board, self._translation.sign, began)
        threads = options.threads or os.cpu_count() or 1
        search = Search(board, self._translation.writing, self._choice, options.seed, threads)
        with closing(search):
            try:
                self._run(search, options, log)
                if board.deadline > time.perf_counter():
                    stopped_by = "completion"
            except KeyboardInterrupt:
                stopped_by = "interrupt"
            except Infeasible as finding:
                raise self._proved_infeasible(finding) from None
            finally:
                self._end_core()
        answer = self._answer(board, stopped_by)
        log.end(answer.message)
        return answer

    def _run(self, search: Search, options: Options, log: GeneralLog) -> None:
        board = search.board
        began = time.perf_counter()
        if options.warmstart:
            start = self._translation.present_point()
            offer(board, start, "start")
            search.hints.put(Hint(np.arange(len(start)), start))
        search.begin()
        self._find_core(search, options, began)
        core = self._core.core if self._core else None
        log.begin(self._choice.name, first_sentence(self._refusal), core)
        search.go_on(self._core)
        while search.is_running(_POLL):
            log.report()
        # A proof that anyone can check is worth a moment more than a solver's word.
        patience = min(began + _FOR_A_CERTIFICATE, board.deadline) - time.perf_counter()
        search.join(patience)

    def _find_core(self, search: Search, options: Options, began: float) -> None:
        """This reads the model, so it runs on the caller's thread, while the MIP solver works."""
        board = search.board
        end = min(board.deadline, began + _TO_FIND_A_CORE * min(board.time_left(), _WITHOUT_LIMIT))

        def has_time() -> bool:
            now = time.perf_counter()
            is_early = now < min(began + _FOR_A_CERTIFICATE, board.deadline)
            return is_early or (now + self._reading_time < end and not board.over.is_set())

        if has_time():
            with PauseGC():
                finder = CoreFinder(self._translation, search.roles, self._blocks, has_time)
                core = finder.find(self._refusal)
            self._refusal = finder.obstacle(self._refusal, core)
            if core is not None:
                self._core = CoreSearch(core, self._translation, search, options)

    def _proved_infeasible(self, finding: Infeasible) -> Infeasible:
        """The core has no point, and so neither has the model."""
        error = Infeasible(f"{finding}. That is {_EXACT}", finding.conflict)
        error.general = General(first_sentence(self._refusal), None, CERTIFICATE)
        return error

    def _end_core(self) -> None:
        if self._core is not None:
            self._core.is_cancelled = True

    def _answer(self, board: Board, stopped_by: str) -> Answer:
        """An exact proof by the core goes before the MIP solver's word, and so does its bound."""
        translation, core = self._translation, self._core
        priced = core.solution if core else None
        value, point, _ = board.best
        verdict: Verdict = "unknown" if point is None else "feasible"
        bound: Any = translation.sign * board.bound
        bound_by = self._choice.name
        is_proved = False
        if core is not None and point is not None and board.is_near(board.certified):
            is_proved = core.proves(point)
        is_claimed = board.verdict == "optimal" or board.is_closed_by_claim
        if board.verdict in ("infeasible", "unbounded"):
            verdict = board.verdict
            point = None
            priced = None
            bound = translation.sign * (math.inf if verdict == "infeasible" else -math.inf)
        elif priced and (is_proved or (not is_claimed and board.certified >= board.bound)):
            bound = priced.reading.objective_value(priced.result.bound)
            bound_by = CERTIFICATE
        if point is not None and (is_proved or is_claimed):
            verdict = "optimal"
        reason = first_sentence(self._refusal)
        objective = None if point is None else translation.sign * value + 0.0  # not -0.0
        return Answer(
            objective=translation.linear.objective.component,
            verdict=verdict,
            stopped_by=stopped_by,
            message=f"{_claim(verdict, objective, bound, bound_by)} General route: {reason}",
            value=objective,
            bound=bound,
            values=None if point is None else translation.values(point),
            unused=translation.linear.unused,
            priced=priced,
            general=General(reason, priced.result if priced else None, bound_by),
        )


def _claim(verdict: Verdict, value: float | None, bound: Any, bound_by: str) -> str:
    """Say what was found, and whose claim that is."""
    whose = f"by the word of {bound_by}, which has no exact proof"
    if bound_by == CERTIFICATE:
        whose = _EXACT
    if verdict in ("infeasible", "unbounded"):
        return f"The model is {verdict}, {whose}."
    found = "No solution was found" if value is None else f"The value is {value:.10g}"
    if verdict == "optimal":
        return f"{found}. That is optimal, {whose}."
    if math.isinf(bound):
        return f"{found}, and there is no bound yet."
    return f"{found}. The bound is {float(bound):.10g}, {whose}."


def _check_options(options: Options, refusal: Refusal) -> None:
    for name in options_on_shares(options):
        raise InvalidOptionError(
            f"Option {name} needs a model that fits, and this one takes the general route. "
            f"{first_sentence(refusal)} Drop the option, or state the wish in the objective."
        )
