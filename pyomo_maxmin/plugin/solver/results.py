"""Results in the form of `pyomo.opt`, which `load_from`, `store_to` and `pyomo solve` work with."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from operator import attrgetter
from typing import Any

from pyomo.contrib.solver.common.results import Results
from pyomo.contrib.solver.common.results import TerminationCondition as Ended
from pyomo.core import Constraint, Objective, SymbolMap, Var
from pyomo.core.base.label import NumericLabeler
from pyomo.core.base.PyomoModel import ModelSolution
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ..evaluation import active
from .answer import as_total
from .loader import Loader
from .suffixes import Annotations, duals, import_suffixes, price_bounds

_CONDITIONS = {
    Ended.convergenceCriteriaSatisfied: TerminationCondition.optimal,
    Ended.maxTimeLimit: TerminationCondition.maxTimeLimit,
    Ended.provenInfeasible: TerminationCondition.infeasible,
    Ended.unbounded: TerminationCondition.unbounded,
}


class MaxMinResults(SolverResults):
    """Pyomo's results with `maxmin`, `general` and `conflict`, which no file of results gets."""

    @property
    def maxmin(self) -> Any:
        return vars(self).get("_maxmin")

    @property
    def general(self) -> Any:
        return vars(self).get("_general")

    @property
    def conflict(self) -> Any:
        return vars(self).get("_conflict")


def translate(results: Results, model: Any, requested: set[str], loaded: bool) -> MaxMinResults:
    """`requested` are the suffixes that the call asked for, beside those that the model has."""
    legacy = MaxMinResults()
    found = results.incumbent_objective is not None
    legacy._maxmin, legacy._conflict = results.extra_info.maxmin, results.extra_info.conflict
    legacy._general = results.extra_info.general
    otherwise = TerminationCondition.feasible if found else TerminationCondition.unknown
    legacy.solver.name = results.solver_name
    legacy.solver.status = SolverStatus.ok if found else SolverStatus.warning
    legacy.solver.termination_condition = _CONDITIONS.get(results.termination_condition, otherwise)
    legacy.solver.termination_message = results.extra_info.message
    legacy.solver.wallclock_time = results.timing_info.wall_time
    _describe_problem(legacy.problem, model, results)
    if not found:
        return legacy
    loader: Loader = results.solution_loader
    optimal = legacy.solver.termination_condition == TerminationCondition.optimal
    status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
    gap = abs(results.objective_bound - results.incumbent_objective)
    wanted = requested | {suffix.local_name for suffix, _ in import_suffixes(model)}
    if not loaded:
        solution = _attach_solution(legacy, model, loader, wanted | {"price_bound"})
        solution.status, solution.gap = status, gap
    elif hasattr(model, "solutions"):
        _store_solution(model, loader, wanted)._metadata.update(status=status, gap=gap)
    return legacy


def _describe_problem(problem: Any, model: Any, results: Results) -> None:
    problem.name = model.name
    problem.number_of_objectives = len(list(active(model, Objective)))
    problem.number_of_constraints = len(list(active(model, Constraint)))
    variables = list(active(model, Var))
    if model.parent_block() is not None and results.incumbent_objective is not None:
        # A block's rows may use variables that are declared outside it.
        solved = (x for x, _ in results.solution_loader.values())
        variables = list({id(x): x for x in (*variables, *solved)}.values())
    domains = list(map(id, map(attrgetter("_domain"), variables)))
    samples = dict(zip(domains, variables, strict=True))
    counts = Counter(domains)
    problem.number_of_variables = len(variables)
    for kind in ("binary", "integer", "continuous"):
        fitting = (counts[key] for key, x in samples.items() if getattr(x, f"is_{kind}")())
        setattr(problem, f"number_of_{kind}_variables", sum(fitting))
    if (sense := results.extra_info.sense) is not None:
        problem.sense = sense
        problem.lower_bound, problem.upper_bound = results.extra_info.bounds


def _entries(loader: Loader, wanted: set[str]) -> dict[str, list[tuple[Any, dict[str, Any]]]]:
    bounds = {id(objective): bound for objective, bound in price_bounds(loader.solutions())}
    objectives = []
    for answer in loader.answers():
        entry = {"Value": as_total([answer.value or 0])}
        if "price_bound" in wanted and id(answer.objective) in bounds:
            entry["Price_bound"] = bounds[id(answer.objective)]
        if answer.objective is not None:
            objectives.append((answer.objective, entry))
    prices = duals(loader.solutions()).items() if "dual" in wanted else ()
    return {"objective": objectives, "constraint": [(row, {"Dual": y}) for row, y in prices]}


def _store_solution(model: Any, loader: Loader, wanted: set[str]) -> ModelSolution:
    """Prepare `store_to`. It reads the values from the model, so a copy would only cost time."""
    stored = ModelSolution()
    for kind, entries in _entries(loader, wanted).items():
        stored._entry[kind] = {id(component): (component, entry) for component, entry in entries}
    model.solutions.clear()
    model.solutions.solutions.append(stored)
    return stored


def _attach_solution(legacy: MaxMinResults, model: Any, loader: Loader, wanted: set[str]) -> Any:
    """Prepare `model.solutions.load_from(results)`."""
    solution = Solution()
    symbols = SymbolMap()
    labeler = NumericLabeler("x")
    variables = [(x, {"Value": amount}) for x, amount in loader.values()]
    annotations = Annotations.of(model, loader.solutions())
    is_nested = any(own.parent_block() is not model.model() for own, *_ in annotations.suffixes)
    if is_nested and variables:
        x, entry = variables.pop()
        variables.append((_Annotating(x, annotations), entry))
    for kind, entries in {**_entries(loader, wanted), "variable": variables}.items():
        table = getattr(solution, kind)
        for component, entry in entries:
            table[symbols.getSymbol(component, labeler)] = entry
    legacy.solution.insert(solution)
    legacy._smap = symbols
    legacy._smap_id = id(symbols)
    return solution


@dataclass(eq=False)
class _Annotating:
    """Stands in for a variable, and loads the annotations along with its value.

    `load_from` fills only the suffixes of the top model, and offers no other hook.
    """

    variable: Any
    annotations: Annotations
    fixed = False

    def set_value(self, amount: Any, skip_validation: bool = False) -> None:
        if not self.variable.fixed:
            self.variable.set_value(amount, skip_validation)
        self.annotations.load()

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "variable":  # as while it is being unpickled
            raise AttributeError(name)
        return getattr(self.variable, name)
