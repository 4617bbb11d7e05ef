"""HiGHS and CP-SAT on the textbook model. Their clocks start once it is built."""

import math
import time
from collections.abc import Sequence

import highspy
import numpy as np

from pyomo_maxmin._data.numbers import Exact
from pyomo_maxmin.errors import VerificationError
from pyomo_maxmin.verify.allocation import Bundles, check_allocation, figure

from .runs import Run
from .sets import Case
from .textbook import Textbook


class Watch:
    """Turns what a peer reports about its objective into a run."""

    def __init__(self, model: Textbook, floor: Exact | None = None) -> None:
        self._model, self._floor, self._run = model, floor, Run(model.instance.goal)
        self._run.note(0.0, None, model.free_bound)
        self._start = time.perf_counter()

    def note(self, value: float = math.nan, bound: float = math.nan) -> None:
        """The objective is whole, so a bound can be rounded towards the value."""
        sign, scale = self._model.sign, self._model.scale
        self._run.note(
            time.perf_counter() - self._start,
            round(value) / scale if math.isfinite(value) else None,
            sign * math.floor(sign * bound + 1e-6) / scale if math.isfinite(bound) else None,
        )

    def finish(self, solution: Sequence[float] | None, bound: float) -> Run:
        """Only the exact figure of the last allocation counts: tolerances can flatter a peer."""
        run = self._run
        self.note(bound=bound)
        run.seconds, claims, run.values = time.perf_counter() - self._start, run.values, []
        if solution is not None:
            exact = float(self._recount(solution))
            for at, claim in (*claims, (run.seconds, exact)):
                run.note(at, exact if run.beats(claim, exact) else claim, None)
        return run

    def _recount(self, solution: Sequence[float]) -> Exact:
        instance, allocation = self._model.instance, self._model.allocation(solution)
        bundles = Bundles(instance)
        value = figure(instance, (bundles.share(*held) for held in allocation.items()))
        check_allocation(instance, allocation, value)
        if self._floor is None:
            return value
        if self._run.beats(self._floor, value):
            raise VerificationError(f"The value {value} misses the floor {self._floor}.")
        return sum(instance._values_of(p)[r] for p, held in allocation.items() for r in held)


def highs_model(model: Textbook) -> highspy.Highs:
    solver, size = highspy.Highs(), len(model.ranges)
    solver.setOptionValue("log_to_console", False)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.addVars(size, *np.array(model.ranges, float).T.copy())
    solver.changeColsIntegrality(size, np.arange(size), np.ones(size, np.uint8))
    for column, cost in model.objective.items():
        solver.changeColCost(column, cost)
    if model.sign > 0:
        solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for terms, low, high in model.rows:
        ends = -np.inf if low is None else low, np.inf if high is None else high
        solver.addRow(*ends, len(terms), list(terms), list(terms.values()))
    return solver


def highs(case: Case, floor: Exact | None = None) -> Run:
    """With a `floor` on the goal's figure, the run's values and bounds are totals."""
    model = Textbook(case.instance, floor)
    solver = highs_model(model)
    solver.setOptionValue("time_limit", float(case.seconds))
    for event in (solver.cbMipImprovingSolution, solver.cbMipLogging):
        event.subscribe(
            lambda e: watch.note(e.data_out.mip_primal_bound, e.data_out.mip_dual_bound)
        )
    watch = Watch(model, floor)
    if solver.run() == highspy.HighsStatus.kError:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus().name}.")
    info = solver.getInfo()
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    return watch.finish(solver.getSolution().col_value if found else None, info.mip_dual_bound)


def cp_sat(case: Case) -> Run:
    from ortools.sat.python import cp_model

    model, problem, solver = Textbook(case.instance), cp_model.CpModel(), cp_model.CpSolver()
    x = [problem.new_int_var(low, high, "") for low, high in model.ranges]

    def total(terms: dict[int, int]) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([x[j] for j in terms], list(terms.values()))

    for terms, low, high in model.rows:
        ends = cp_model.INT_MIN if low is None else low, cp_model.INT_MAX if high is None else high
        problem.add_linear_constraint(total(terms), *ends)
    (problem.maximize if model.sign > 0 else problem.minimize)(total(model.objective))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = case.seconds, 8
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.catch_sigint_signal = False  # A run that was cut short must not be kept.
    solver.best_bound_callback = lambda bound: watch.note(bound=bound)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            watch.note(self.objective_value, self.best_objective_bound)

    watch = Watch(model)
    status = solver.solve(problem, Listener())
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refuses the model: {problem.validate()}")
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return watch.finish(None, math.nan)
    return watch.finish(list(solver.response_proto.solution), solver.best_objective_bound)
