"""The solver as `pyomo.environ.SolverFactory` and `pyomo solve` expect it.

Pyomo's stock wrapper is not used: it leaks options into later solves, drops `extra_info`, cannot be
pickled, and reports a merely feasible result as optimal.
"""

from __future__ import annotations

from contextlib import ExitStack
from typing import Any

from pyomo.common.collections import Bunch
from pyomo.common.enums import SolverAPIVersion
from pyomo.contrib.solver.common.config import TextIO_or_Logger
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results
from pyomo.contrib.solver.common.results import TerminationCondition as Ended
from pyomo.core import SymbolMap, maximize
from pyomo.core.base.label import NumericLabeler
from pyomo.core.base.PyomoModel import ModelSolution
from pyomo.opt import Solution, SolutionStatus, SolverResults, SolverStatus, TerminationCondition

from ...errors import InvalidOptionError
from .interface import NAME, MaxMinSolver, merged
from .loader import Loader

_ABOUT_FILES = ("keepfiles", "solnfile", "solver_io", "file_determinism", "report_timing")
_CONDITIONS = {
    Ended.convergenceCriteriaSatisfied: TerminationCondition.optimal,
    Ended.maxTimeLimit: TerminationCondition.maxTimeLimit,
    Ended.provenInfeasible: TerminationCondition.infeasible,
}


class MaxMinResults(SolverResults):
    """Pyomo's results with `maxmin`, which stays out of the files that they are written to."""

    @property
    def maxmin(self) -> Any:
        return vars(self).get("_maxmin")


class LegacyMaxMinSolver(MaxMinSolver):
    """Solves restricted max-min allocations, and certifies how good the answer is."""

    def __init__(self, **keywords: Any) -> None:
        super().__init__(name=keywords.pop("name", NAME))
        # They are checked at the solve: the factory would hide an error that was raised here.
        self.options = Bunch(**merged(keywords))

    def available(self, exception_flag: bool = True) -> bool:
        return True

    def license_is_valid(self) -> bool:
        return True

    def warm_start_capable(self) -> bool:
        return True

    @classmethod
    def api_version(cls) -> SolverAPIVersion:
        return SolverAPIVersion.V1

    def config_block(self, init: bool = False) -> Any:
        from pyomo.scripting.solve_config import default_config_block

        return default_config_block(self, init)[0]

    def set_options(self, options: Any) -> None:
        """Take a mapping, or text such as `"time_limit=5 leximin=true"`."""
        self.options.update(merged({"options": options}))

    def solve(self, model: Any, **keywords: Any) -> MaxMinResults:
        """Solve a model. The keywords are the options, and hold for this call alone."""
        text = keywords.pop("options_string", None)
        settings = merged(self._settings(), self.options, {"options": text}, keywords)
        for name in _ABOUT_FILES:
            settings.pop(name, None)
        for suffix in settings.pop("suffixes", ()):
            if suffix not in ("dual", "price_bound", ".*"):
                raise InvalidOptionError(
                    f"There is no suffix {suffix!r}. Choose dual or price_bound."
                )
        with ExitStack() as files:
            if "logfile" in settings:
                log = files.enter_context(_open_log(settings.pop("logfile")))
                settings["tee"] = [*TextIO_or_Logger(settings.get("tee", False)), log]
            results = super().solve(model, **settings)
        legacy = _translate(results)
        if results.incumbent_objective is not None:
            _attach_solution(legacy, model, results, settings.get("load_solutions", True))
        return legacy


def _open_log(path: Any) -> Any:
    try:
        return open(path, "w", encoding="utf-8")
    except OSError as error:
        raise InvalidOptionError(f"Cannot write the logfile {path}: {error.strerror}.") from None


def _translate(results: Results) -> MaxMinResults:
    legacy, found = MaxMinResults(), results.incumbent_objective is not None
    legacy._maxmin = results.extra_info.maxmin
    otherwise = TerminationCondition.feasible if found else TerminationCondition.unknown
    legacy.solver.name = results.solver_name
    legacy.solver.status = SolverStatus.ok if found else SolverStatus.warning
    legacy.solver.termination_condition = _CONDITIONS.get(results.termination_condition, otherwise)
    legacy.solver.termination_message = results.extra_info.message
    legacy.solver.wallclock_time = results.timing_info.wall_time
    if (sense := results.extra_info.sense) is not None:
        ends = results.incumbent_objective, results.objective_bound
        legacy.problem.sense = sense
        legacy.problem.lower_bound, legacy.problem.upper_bound = (
            ends if sense == maximize else ends[::-1]
        )
    return legacy


def _attach_solution(legacy: MaxMinResults, model: Any, results: Results, loaded: bool) -> None:
    """Prepare `model.solutions.load_from(results)`, or after loading, `store_to(results)`."""
    loader: Loader = results.solution_loader
    solution, symbols, labeler = Solution(), SymbolMap(), NumericLabeler("x")
    optimal = legacy.solver.termination_condition == TerminationCondition.optimal
    solution.status = SolutionStatus.optimal if optimal else SolutionStatus.feasible
    solution.gap = abs(results.objective_bound - results.incumbent_objective)
    has_dual = any(suffix.local_name == "dual" for suffix, _ in loader.import_suffixes())
    duals = loader.get_duals().items() if has_dual else ()
    if not loaded:
        for table, name, entries in (
            (solution.constraint, "Dual", duals),
            (solution.objective, "Price_bound", loader.price_bounds()),
            (solution.variable, "Value", loader.values()),
        ):
            for component, number in entries:
                table[symbols.getSymbol(component, labeler)] = {name: number}
        legacy.solution.insert(solution)
        legacy._smap, legacy._smap_id = symbols, id(symbols)
    elif hasattr(model, "solutions"):
        # `store_to` reads the values from the model, so a second copy would only cost time.
        stored = ModelSolution()
        stored._metadata.update(status=solution.status, gap=solution.gap)
        stored._entry["constraint"] = {id(row): (row, {"Dual": price}) for row, price in duals}
        model.solutions.clear()
        model.solutions.solutions.append(stored)


SolverFactory.register(NAME, doc="Restricted max-min fair allocation")(
    MaxMinSolver, LegacyMaxMinSolver
)
