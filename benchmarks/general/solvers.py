"""The three solvers on a Pyomo model. The peers' clocks start once the model is translated."""

import math
import time
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from pyomo_maxmin.general.linear import Mip
from pyomo_maxmin.general.mip.solver import Effort, as_task, repaired
from pyomo_maxmin.general.mip.worker import loaded_highs
from pyomo_maxmin.plugin.general.translation import Translation
from pyomo_maxmin.plugin.recognition.reduce.linear import Linear

_FINE = 10**4  # steps in 1, for a continuous variable in CP-SAT
_WIDE = 10**7  # stands for no limit on a variable there


class Ending(NamedTuple):
    """The value and the bound are negated where the objective is maximised, so less is better."""

    value: float
    bound: float
    seconds: float


def ours(model: Any, seconds: float) -> Ending:
    began = time.perf_counter()
    problem = pyo.SolverFactory("maxmin").solve(model, time_limit=seconds).problem
    spent, sign = time.perf_counter() - began, int(model.goal.sense)
    value, bound = (problem.upper_bound, problem.lower_bound)[::sign]
    return Ending(math.inf if value is None else sign * value, sign * bound, spent)


def highs(model: Any, seconds: float) -> Ending:
    mip = Translation(Linear(model, keep_fixed=False)).program.mip
    began = time.perf_counter()
    solver = loaded_highs(as_task(mip, "highs", None, Effort(seconds)))
    solver.setOptionValue("mip_abs_gap", 1e-6)  # its default
    solver.run()
    info = solver.getInfo()
    value = info.objective_function_value if info.primal_solution_status == 2 else math.inf
    return Ending(value, info.mip_dual_bound, time.perf_counter() - began)


def cp_sat(model: Any, seconds: float) -> Ending:
    """Continuous variables go on a grid. So its point is counted again, and its bound dropped."""
    from ortools.sat.python import cp_model

    program = Translation(Linear(model, keep_fixed=False)).program
    mip, problem, solver = program.mip, cp_model.CpModel(), cp_model.CpSolver()
    steps, rows = _steps(mip), _without_fine_equalities(mip)
    low, high = (ends.clip(-_WIDE, _WIDE) * steps for ends in mip.ranges)
    x = [
        problem.new_int_var(math.floor(a), math.ceil(b), "") for a, b in zip(low, high, strict=True)
    ]
    starts = rows.starts()
    for row in range(rows.size):
        columns = rows.column[starts[row] : starts[row + 1]]
        amounts, scale = _whole(rows.amount[starts[row] : starts[row + 1]] / steps[columns])
        total = cp_model.LinearExpr.weighted_sum([x[j] for j in columns], amounts)
        if rows.low[row] > -math.inf:
            problem.add(total >= math.ceil(rows.low[row] * scale - 1e-6))
        if rows.high[row] < math.inf:
            problem.add(total <= math.floor(rows.high[row] * scale + 1e-6))
    problem.minimize(cp_model.LinearExpr.weighted_sum(x, _whole(mip.cost / steps)[0]))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 8
    solver.parameters.catch_sigint_signal = False
    status, value = solver.solve(problem), math.inf
    if status == cp_model.MODEL_INVALID:
        raise RuntimeError(f"CP-SAT refuses the model: {problem.validate()}")
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        point = repaired(program, np.array(list(solver.response_proto.solution)) / steps)
        value = mip.objective(point) if mip.admits(point) else math.inf
    return Ending(value, -math.inf, solver.wall_time)


def _steps(mip: Mip) -> np.ndarray:
    """Where all rows have whole numbers, whole values do for the continuous variables too."""
    ends = np.concatenate([mip.rows.amount, mip.rows.low, mip.rows.high])
    is_whole = (ends[np.isfinite(ends)] % 1 == 0).all()
    return np.where(mip.whole | is_whole, 1, _FINE)


def _without_fine_equalities(mip: Mip) -> Any:
    """A variable on a grid cannot meet an equality exactly, so it gets a step's leeway."""
    rows = mip.rows
    leeway = rows.sums(np.abs(rows.amount) * (_steps(mip) > 1)[rows.column]) / _FINE
    leeway[rows.low < rows.high] = 0
    return rows._replace(low=rows.low - leeway, high=rows.high + leeway)


def _whole(amounts: np.ndarray) -> tuple[list[int], int]:
    """Return the amounts as whole numbers, and the factor that has made them so."""
    fractions = [Fraction(amount).limit_denominator(10**9) for amount in amounts.tolist()]
    scale = min(math.lcm(*(number.denominator for number in fractions)), 10**9)
    return [round(number * scale) for number in fractions], scale
