"""The solver `maxmin_restricted`, in the interface of `pyomo.contrib.solver`."""

from __future__ import annotations

import datetime
import re
import time
from importlib.metadata import version
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

from ..._data.numbers import as_native
from ...errors import UnsupportedModelError
from ...options import Options
from ...solving.log import Log
from ..recognition.labels import distinct_names
from ..recognition.members import members
from ..recognition.model import read_members
from ..recognition.refusals import Infeasible
from .loader import Loader
from .settings import checked, config, merged
from .solution import Solution, solve_reading
from .suffixes import warn_of_unfilled

NAME = "maxmin_restricted"
_STOPPED = {
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupt": TerminationCondition.interrupted,
}


class MaxMinSolver(SolverBase):
    """Solves restricted max-min allocations, and certifies how good the answer is."""

    CONFIG = config()
    name = NAME

    def __init__(self, **keywords: Any) -> None:
        super().__init__(name=keywords.pop("name", NAME))
        self.config.set_value(checked(merged(keywords))[0])

    def __getstate__(self) -> dict[str, Any]:
        settings = self._settings()
        return vars(self) | {"config": settings | {"tee": bool(settings.get("tee"))}}

    def __setstate__(self, state: dict[str, Any]) -> None:
        MaxMinSolver.__init__(self, **state.pop("config"))
        self.__dict__.update(state)

    def available(self) -> Availability:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", version("pyomo-maxmin"))[:3]))

    def _settings(self) -> dict[str, Any]:
        defaults = self.CONFIG.value()
        return merged({k: v for k, v in self.config.value().items() if v != defaults[k]})

    def solve(self, model: Any, **keywords: Any) -> Results:
        """Solve a model. The keywords are the options, and hold for this call alone."""
        began, started = time.perf_counter(), datetime.datetime.now(datetime.timezone.utc)
        settings, options = checked(merged(self._settings(), keywords))
        load = settings.get("load_solutions", True)
        strict = settings.get("raise_exception_on_nonoptimal_result", False)
        log = Log(*settings["tee"]) if settings.get("tee") else None

        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        for name in ("maxmin", "message", "sense"):
            results.extra_info.declare(name, ConfigValue())
        try:
            parts = members(model)
            solutions = _solve_in_turn(parts, options, began, log)
        except Infeasible as reason:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.extra_info.message = f"The model is infeasible: {reason}."
            results.solution_loader = Loader(model, [])
        else:
            _describe(results, model, parts, solutions)
            warn_of_unfilled(model)
        if strict and results.solution_status != SolutionStatus.optimal:
            raise NoOptimalSolutionError()
        if load and results.solution_loader.get_number_of_solutions():
            results.solution_loader.load_solution()
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = time.perf_counter() - began
        return results


def _solve_in_turn(
    parts: list[Any], options: Options, began: float, log: Log | None
) -> list[Solution]:
    """Read everything first, so that a refusal costs no search. The members share the time."""
    with PauseGC():
        readings = read_members(parts)
    if not readings:
        raise UnsupportedModelError("The block has no active member to solve.")
    solutions: list[Solution] = []
    left = options.time_limit
    for number, reading in enumerate(readings):
        if any(solution.result.stopped_by == "interrupt" for solution in solutions):
            left = 0
        limit = None if left is None else left / (len(readings) - number)
        solutions.append(
            solve_reading(reading, options.model_copy(update={"time_limit": limit}), began, log)
        )
        left = None if left is None else max(0, left - solutions[-1].result.seconds)
        began = time.perf_counter()
    return solutions


def _describe(results: Results, model: Any, parts: list[Any], solutions: list[Solution]) -> None:
    verdicts = {solution.verdict for solution in solutions}
    found = "unknown" not in verdicts
    results.solution_loader = Loader(model, solutions if found else [])
    results.objective_bound = as_native(
        sum(s.reading.objective_value(s.result.bound) for s in solutions)
    )
    if found:
        results.incumbent_objective = results.solution_loader.objective
        results.solution_status = SolutionStatus.feasible
    if verdicts == {"optimal"}:
        results.termination_condition = TerminationCondition.convergenceCriteriaSatisfied
        results.solution_status = SolutionStatus.optimal
    else:
        cause = next(s.result.stopped_by for s in solutions if s.verdict != "optimal")
        results.termination_condition = _STOPPED.get(cause, TerminationCondition.iterationLimit)
    results.extra_info.sense = solutions[0].reading.objective.sense
    if parts[0] is model:
        results.extra_info.maxmin = result = solutions[0].result
        results.extra_info.message = "; ".join(
            " ".join(line.split()) for line in result.summary().split("\n\n")[0].splitlines()
        )
    else:
        siblings = len({id(part.parent_component()) for part in parts}) == 1
        names = [part.index() for part in parts] if siblings else distinct_names(parts)
        results.extra_info.maxmin = {n: s.result for n, s in zip(names, solutions, strict=True)}
        results.extra_info.message = f"Solved {len(parts)} blocks one by one."
