"""The LP master on any Pyomo solver that returns duals."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ...engine.bound.master import Columns, MasterFactory, Optimum
from ...engine.runtime import work
from ...errors import LPSolverError

_ADVICE = 'Install it, or leave lp_solver at "highs", which comes with the package.'
_ONE_AT_A_TIME = threading.Lock()  # Pyomo keeps its temporary files in one global stack.


def master_factory(name: str, deadline: Callable[[], float | None]) -> MasterFactory:
    """Try the solver on a tiny LP first, so that a broken one is reported whatever the instance."""
    if name not in pyo.SolverFactory:
        raise LPSolverError(f"Pyomo knows no LP solver {name!r}. {_ADVICE}")
    try:
        solver = pyo.SolverFactory(name)
        available = solver.available(exception_flag=False)
    except Exception as error:
        raise LPSolverError(f"The LP solver {name!r} cannot be used: {error} {_ADVICE}") from error
    if not available:
        raise LPSolverError(f"The LP solver {name!r} is not available. {_ADVICE}")
    trial = PyomoMaster(name, np.ones(1), np.full(1, np.inf), lambda: None)
    one = np.ones(1)
    trial.add(Columns(one, np.arange(2), np.zeros(1, np.int64), one))
    optimum = trial.solve()
    if optimum is None or abs(optimum.dual[0] - 1) > 1e-4:
        raise LPSolverError(f"The LP solver {name!r} returns wrong duals. Choose another.")
    return lambda low, high: PyomoMaster(name, low, high, deadline)


class PyomoMaster:
    """A `Master` that builds the LP anew for each solve."""

    def __init__(
        self, name: str, low: np.ndarray, high: np.ndarray, deadline: Callable[[], float | None]
    ) -> None:
        self.work = 0.0
        self._name = name
        self._deadline = deadline
        self._low: list[float] = low.tolist()
        self._high: list[float] = high.tolist()
        self._cost: list[float] = []
        self._rows: list[list[tuple[float, int]]] = [[] for _ in self._low]

    def add(self, columns: Columns) -> None:
        entries = list(zip(columns.row.tolist(), columns.coefficient.tolist(), strict=True))
        for cost, (first, end) in zip(columns.cost.tolist(), pairwise(columns.start), strict=True):
            for row, coefficient in entries[first:end]:
                self._rows[row].append((coefficient, len(self._cost)))
            self._cost.append(cost)

    def solve(self) -> Optimum | None:
        self.work += work.PYOMO_LP_CALL(sum(map(len, self._rows)))
        model, deadline = self._model(), self._deadline()
        limit = (
            {}
            if deadline is None
            else {"timelimit": max(1, math.ceil(deadline - time.perf_counter()))}
        )
        try:
            with _ONE_AT_A_TIME:
                solver = pyo.SolverFactory(self._name)
                if hasattr(solver, "set_instance") and self._name.endswith("_persistent"):
                    solver.set_instance(model)
                results = solver.solve(model, load_solutions=False, **limit)
                if not pyo.check_optimal_termination(results):
                    raise RuntimeError(f"it ended with {results.solver.termination_condition}")
                model.solutions.load_from(results)
        except Exception as error:
            if deadline is not None and time.perf_counter() >= deadline:
                return None
            raise LPSolverError(f"The LP solver {self._name!r} failed: {error}") from error
        if not model.dual:
            raise LPSolverError(f"The LP solver {self._name!r} returns no duals. Choose another.")
        dual = np.zeros(len(self._low))
        for (i, _), row in model.rows.items():
            dual[i] += model.dual.get(row, 0)
        return Optimum(np.array([x.value or 0.0 for x in model.x.values()]), dual)

    def _model(self) -> Any:
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(len(self._cost)), domain=pyo.NonNegativeReals)
        x = list(model.x.values())
        model.cost = pyo.Objective(
            expr=pyo.quicksum(c * x[j] for j, c in enumerate(self._cost) if c)
        )
        model.rows = pyo.Constraint(range(len(self._low)), ["low", "high"])
        for i, entries in enumerate(self._rows):
            if entries:
                total = pyo.quicksum(a * x[j] for a, j in entries)
                model.rows[i, "low"] = total >= self._low[i]
                if self._high[i] < math.inf:
                    model.rows[i, "high"] = total <= self._high[i]
        model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        return model
