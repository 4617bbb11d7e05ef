"""The solvers `maxmin_restricted` and `maxmin`, in the interface of `pyomo.contrib.solver`."""

from __future__ import annotations

import datetime
import re
import time
from functools import cache
from importlib.metadata import version
from typing import Any

from pyomo.common.config import ConfigValue
from pyomo.contrib.solver.common.base import Availability, SolverBase
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.util import NoOptimalSolutionError
from pyomo.core import maximize, minimize

from ...errors import NoAllocationError
from ..recognition.members import members
from ..recognition.refusals import Infeasible
from ..recognition.sort.labels import distinct_names
from .answer import Answer, as_total
from .loader import Loader
from .routes import solve_members
from .settings import checked, config, merged
from .suffixes import Annotations, warn_of_unfilled

NAME, GENERAL_NAME = "maxmin_restricted", "maxmin"
_STOPPED = {
    "time_limit": TerminationCondition.maxTimeLimit,
    "interrupt": TerminationCondition.interrupted,
}


class MaxMinSolver(SolverBase):
    """Solves fair allocations, and certifies how good the answer is."""

    CONFIG = config()
    name = NAME
    _default_mip_solver: str | None = None

    def __init__(self, **keywords: Any) -> None:
        super().__init__(name=keywords.pop("name", type(self).name))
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
        began = time.perf_counter()
        started = datetime.datetime.now(datetime.timezone.utc)
        settings, options = checked(merged(self._settings(), keywords))
        if options.mip_solver is None and self._default_mip_solver is not None:
            options = options.model_copy(update={"mip_solver": self._default_mip_solver})
        load = settings.get("load_solutions", True)
        strict = settings.get("raise_exception_on_nonoptimal_result", False)

        results = Results()
        results.solver_name = self.name
        results.solver_version = self.version()
        for name in ("maxmin", "general", "conflict", "message", "sense", "bounds"):
            results.extra_info.declare(name, ConfigValue())
        try:
            parts = members(model)
            streams = settings.get("tee") or []
            answers, loader = solve_members(model, parts, options, began, streams)
        except Infeasible as reason:
            results.termination_condition = TerminationCondition.provenInfeasible
            results.extra_info.message = f"The model is infeasible: {reason}."
            results.extra_info.conflict = reason.conflict
            results.extra_info.general = reason.general
            results.solution_loader = Loader(model, [])
        except NoAllocationError as error:
            results.termination_condition = _stopped(error.stopped_by)
            results.extra_info.message = str(error)
            results.solution_loader = Loader(model, [])
        else:
            _describe(results, answers, loader)
            _describe_members(results.extra_info, model, parts, answers)
            warn_of_unfilled(model)
        if strict and results.solution_status != SolutionStatus.optimal:
            raise NoOptimalSolutionError()
        if load and results.solution_loader.get_number_of_solutions():
            results.solution_loader.load_solution()
        elif load:
            Annotations.of(model, []).load()  # An earlier solve's prices are not this one's.
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = time.perf_counter() - began
        return results


class GeneralSolver(MaxMinSolver):
    """The same solver, which also takes the linear models that do not fit."""

    name = GENERAL_NAME
    _default_mip_solver = "highs"


@cache
def _version() -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d+", version("pyomo-maxmin"))[:3]))


def _stopped(cause: str) -> TerminationCondition:
    return _STOPPED.get(cause, TerminationCondition.iterationLimit)


def _is_maximised(answer: Answer) -> bool:
    return answer.objective is not None and answer.objective.sense == maximize


def _bounds(answers: list[Answer], found: bool) -> list[Any]:
    """Return the least and the most that the optima add up to. Members may differ in sense."""
    ends = []
    for answer in answers:
        pair = answer.value if found else None, answer.bound
        ends.append(pair if _is_maximised(answer) else pair[::-1])
    return [None if None in side else as_total(side) for side in zip(*ends, strict=True)]


def _describe(results: Results, answers: list[Answer], loader: Loader) -> None:
    verdicts = {answer.verdict for answer in answers}
    found = loader.objective is not None
    results.solution_loader = loader
    results.extra_info.sense = maximize if _is_maximised(answers[0]) else minimize
    results.extra_info.bounds = low, high = _bounds(answers, found)
    results.objective_bound = high if _is_maximised(answers[0]) else low
    if found:
        results.incumbent_objective = loader.objective
        results.solution_status = SolutionStatus.feasible
    if verdicts == {"optimal"}:
        results.termination_condition = TerminationCondition.convergenceCriteriaSatisfied
        results.solution_status = SolutionStatus.optimal
    elif "infeasible" in verdicts:
        results.termination_condition = TerminationCondition.provenInfeasible
    elif "unbounded" in verdicts:
        results.termination_condition = TerminationCondition.unbounded
    else:
        cause = next(answer.stopped_by for answer in answers if answer.verdict != "optimal")
        results.termination_condition = _stopped(cause)


def _describe_members(info: Any, model: Any, parts: list[Any], answers: list[Answer]) -> None:
    """Several members get dicts by name, each with the members that took its route."""
    if parts[0] is model:
        (answer,) = answers
        info.maxmin = answer.maxmin
        info.general = answer.general
        info.message = answer.message
        return
    siblings = len({id(part.parent_component()) for part in parts}) == 1
    names = [part.index() for part in parts] if siblings else distinct_names(parts)
    named = dict(zip(names, answers, strict=True))
    info.maxmin = {name: own.maxmin for name, own in named.items() if own.maxmin} or None
    info.general = {name: own.general for name, own in named.items() if own.general} or None
    claims = (f" {name}: {own.message}" for name, own in named.items() if own.general)
    info.message = f"Solved {len(parts)} blocks one by one.{''.join(claims)}"
