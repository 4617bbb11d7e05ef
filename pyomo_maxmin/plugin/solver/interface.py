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
from pyomo.contrib.solver.common.config import SolverConfig, TextIO_or_Logger
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError

from ..._data.numbers import as_native
from ...errors import UnsupportedModelError
from ...options import Options
from ...solving.log import Log
from ..recognition.linear import Infeasible
from ..recognition.model import members, read_model
from .loader import Loader
from .solution import Solution, solve_reading

NAME = "maxmin_restricted"
# Pyomo's own settings. The last three have no effect, because no file is written.
_PYOMOS = (
    "tee",
    "load_solutions",
    "raise_exception_on_nonoptimal_result",
    "working_dir",
    "symbolic_solver_labels",
    "timer",
)
_STOPPED = {
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupt": TerminationCondition.interrupted,
}


def _config() -> SolverConfig:
    config = SolverConfig()
    for name, field in Options.model_fields.items():
        if name not in config:
            config.declare(name, ConfigValue(default=field.default, description=field.description))
    # A feasible allocation with a bound is a normal outcome.
    config.get("raise_exception_on_nonoptimal_result").set_default_value(False)
    config.reset()
    return config


def merged(*layers: Any) -> dict[str, Any]:
    """Flatten settings. A later layer wins, and in a layer a keyword wins over `options`."""
    settings: dict[str, Any] = {}
    for layer in layers:
        layer = dict(layer)
        nested = [layer.pop(name, None) or {} for name in ("solver_options", "options")]
        for part in (*nested, layer):
            if isinstance(part, str):
                part = dict(re.findall(r"([^\s=]+)(?:\s*=\s*[\"']?([^\s\"']*)[\"']?)?", part))
            for name, setting in part.items():
                if setting is not None:
                    settings["time_limit" if name == "timelimit" else name] = setting
    return settings


class MaxMinSolver(SolverBase):
    """Solves restricted max-min allocations, and certifies how good the answer is."""

    CONFIG = _config()
    name = NAME

    def __init__(self, **keywords: Any) -> None:
        super().__init__(name=keywords.pop("name", NAME))
        settings = merged(keywords)
        Options(**{name: setting for name, setting in settings.items() if name not in _PYOMOS})
        self.config.set_value(settings)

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
        settings = merged(self._settings(), keywords)
        load = settings.get("load_solutions", True)
        strict = settings.get("raise_exception_on_nonoptimal_result", False)
        streams = TextIO_or_Logger(settings.get("tee", False))
        options = Options(**{name: v for name, v in settings.items() if name not in _PYOMOS})

        results = Results()
        results.solver_name, results.solver_version = self.name, self.version()
        for name in ("maxmin", "message", "sense"):
            results.extra_info.declare(name, ConfigValue())
        try:
            parts = members(model)
            solutions = _solve_in_turn(parts, options, began, Log(*streams) if streams else None)
        except Infeasible as reason:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.extra_info.message = f"The model is infeasible: {reason}."
            results.solution_loader = Loader(model, [])
        else:
            _describe(results, model, parts, solutions)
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
        readings = [read_model(part) for part in parts]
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
        results.incumbent_objective = as_native(
            sum(s.reading.objective_value(s.result.value) for s in solutions)
        )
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
        names = [part.index() if siblings else part.name for part in parts]
        results.extra_info.maxmin = {n: s.result for n, s in zip(names, solutions, strict=True)}
        results.extra_info.message = f"Solved {len(parts)} blocks one by one."
