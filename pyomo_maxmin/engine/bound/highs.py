"""The default LP master: one `Highs` object, which keeps its basis as columns arrive.

New columns leave that basis feasible, so the primal simplex method goes on from it.
"""

import numpy as np

from ...errors import LPSolverError
from ..runtime import work
from .master import Columns, Optimum

_SLICE = 0.03  # seconds of work in one call, so that a deadline is noticed
_FEWEST_PIVOTS = 100  # in one call, which would else be spent on starting up
_START_UP = 10  # pivots' worth of work, for each call
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4  # HiGHS's numbers
_OPTIONS: dict[str, bool | int | str] = {
    "output_flag": False,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # The coefficients are small counts already.
    "simplex_strategy": _PRIMAL_SIMPLEX,
}


class HighsMaster:
    """A `Master` on HiGHS."""

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        import highspy  # Many solves need no LP.

        self.work = work.NEW_LP()
        self._rows = len(low)
        self._coefficients = 0
        self._statuses = highspy.HighsModelStatus
        self._fallbacks = [_DUAL_SIMPLEX, _PRIMAL_SIMPLEX, _DUAL_SIMPLEX]
        self._highs = highspy.Highs()
        for name, setting in _OPTIONS.items():
            self._highs.setOptionValue(name, setting)
        none = np.zeros(0, np.int32)
        self._highs.addRows(len(low), low, high, 0, none, none, np.zeros(0))

    def add(self, columns: Columns) -> None:
        count = len(columns.cost)
        self._coefficients += len(columns.row)
        self._highs.addCols(
            count,
            columns.cost,
            np.zeros(count),
            np.full(count, np.inf),
            len(columns.row),
            columns.start[:-1].astype(np.int32),
            columns.row.astype(np.int32),
            columns.coefficient,
        )

    def solve(self) -> Optimum | None:
        highs = self._highs
        pivot = work.pivot(self._rows, self._coefficients)
        highs.setOptionValue("simplex_iteration_limit", max(_FEWEST_PIVOTS, int(_SLICE / pivot)))
        highs.run()
        _, pivots = highs.getInfoValue("simplex_iteration_count")
        self.work += work.LP_CALL() + pivot * (_START_UP + pivots)

        status = highs.getModelStatus()
        if status == self._statuses.kOptimal:
            solution = highs.getSolution()
            return Optimum(x=np.array(solution.col_value), dual=np.array(solution.row_dual))
        if status == self._statuses.kIterationLimit:
            return None
        if self._fallbacks:
            # The primal simplex method now and then gives up on a very degenerate basis.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", self._fallbacks.pop())
            return None
        raise LPSolverError(
            f"HiGHS failed on the configuration LP: {highs.modelStatusToString(status)}. "
            "Try another seed, or another lp_solver."
        )
