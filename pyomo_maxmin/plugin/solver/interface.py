"""The solver `maxmin_restricted`, in the interface of `pyomo.contrib.solver`."""

from __future__ import annotations

import datetime
import re
import time
from functools import cache
from importlib.metadata import version
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.common.gc_manager import PauseGC
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core import maximize

from ..._data.numbers import as_native
from ...errors import NoAllocationError, UnsupportedModelError
from ...options import Options
from ...solving.log import Log
from ..recognition.members import members
from ..recognition.model import read_members
from ..recognition.refusals import Infeasible
from ..recognition.sort.labels import distinct_names
from .loader import Loader
from .settings import checked, config, merged
from .solution import Solution, solve_reading
from .suffixes import warn_of_unfilled
from .understood import understood

NAME = "maxmin_restricted"
_STOPPED = {
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupt": TerminationCondition.interrupted,
}


class MaxMinSolver(SolverBase):
    """Solves fair allocations, and certifies how good the answer is."""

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
        return _version()

    def _settings(self) -> dict[str, Any]:
        defaults = self.CONFIG.value()
        return merged({k: v for k, v in self.config.value().items() if v != defaults[k]})

    def solve(self, model: Any, **keywords: Any) -> Results:
        """Solve a model. The keywords are the options, and hold for this call alone."""
        began, started = time.perf_counter(), datetime.datetime.now(datetime.timezone.utc)
        settings, options = checked(merged(self._settings(), keywords))
        load = settings.get("load_solutions", True)
        strict = settings.get("raise_exception_on_nonoptimal_result", False)

        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        for name in ("maxmin", "conflict", "message", "sense", "bounds"):
            results.extra_info.declare(name, ConfigValue())
        try:
            parts = members(model)
            solutions = _solve_in_turn(parts, options, began, settings.get("tee") or [])
        except Infeasible as reason:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.extra_info.message = f"The model is infeasible: {reason}."
            results.extra_info.conflict = reason.conflict
            results.solution_loader = Loader(model, [])
        except NoAllocationError as error:
            results.termination_condition = _stopped(error.stopped_by)
            results.extra_info.message = str(error)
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


@cache
def _version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version("pyomo-maxmin"))[:3]))


def _solve_in_turn(
    parts: list[Any], options: Options, began: float, streams: list[Any]
) -> list[Solution]:
    """Read everything first, so that a refusal costs no search. The members share the time."""
    with PauseGC():
        readings = read_members(parts, as_written=options.then == "total")
    if not readings:
        raise UnsupportedModelError("The block has no active member to solve.")
    solutions: list[Solution] = []
    left, log = options.time_limit, Log(*streams) if streams else None
    for number, reading in enumerate(readings):
        interrupted = any(solution.result.stopped_by == "interrupt" for solution in solutions)
        left = 0 if interrupted else left
        limit = None if left is None else left / (len(readings) - number)
        for stream in streams:
            print(*understood(reading), sep="\n", file=stream)
        own = options.model_copy(update={"time_limit": limit})
        try:
            solutions.append(solve_reading(reading, own, began, log))
        except NoAllocationError as error:
            error.stopped_by = "interrupt" if interrupted else error.stopped_by
            raise
        left = None if left is None else max(0, left - solutions[-1].result.seconds)
        began = time.perf_counter()
    return solutions


def _stopped(cause: str) -> TerminationCondition:
    return _STOPPED.get(cause, TerminationCondition.iterationLimit)


def _bounds(solutions: list[Solution], found: bool) -> list[Any]:
    """Return the least and the most that the optima add up to. Members may differ in sense."""
    ends = []
    for s in solutions:
        value = s.reading.objective_value(s.result.value) if found else None
        pair = value, s.reading.objective_value(s.result.bound)
        ends.append(pair if s.reading.objective.sense == maximize else pair[::-1])
    return [None if None in side else as_native(sum(side)) for side in zip(*ends, strict=True)]


def _describe(results: Results, model: Any, parts: list[Any], solutions: list[Solution]) -> None:
    verdicts = {solution.verdict for solution in solutions}
    found = "unknown" not in verdicts
    results.solution_loader = Loader(model, solutions if found else [])
    results.extra_info.sense = sense = solutions[0].reading.objective.sense
    results.extra_info.bounds = low, high = _bounds(solutions, found)
    results.objective_bound = high if sense == maximize else low
    if found:
        results.incumbent_objective = results.solution_loader.objective
        results.solution_status = SolutionStatus.feasible
    if verdicts == {"optimal"}:
        results.termination_condition = TerminationCondition.convergenceCriteriaSatisfied
        results.solution_status = SolutionStatus.optimal
    else:
        cause = next(s.result.stopped_by for s in solutions if s.verdict != "optimal")
        results.termination_condition = _stopped(cause)
    if parts[0] is model:
        results.extra_info.maxmin = result = solutions[0].result
        brief = result.model_copy(update={"instance": None}).summary()  # It lists no bundles.
        results.extra_info.message = "; ".join(" ".join(row.split()) for row in brief.splitlines())
    else:
        siblings = len({id(part.parent_component()) for part in parts}) == 1
        names = [part.index() for part in parts] if siblings else distinct_names(parts)
        results.extra_info.maxmin = {n: s.result for n, s in zip(names, solutions, strict=True)}
        results.extra_info.message = f"Solved {len(parts)} blocks one by one."
