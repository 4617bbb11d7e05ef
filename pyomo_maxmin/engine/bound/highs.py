"""The default LP master: one `Highs` object, which keeps its basis as columns arrive."""

import numpy as np

from ...errors import LPSolverError
from ..runtime import work
from .master import Columns, Optimum

_SLICE = 0.03  # seconds of work in one call, so that a deadline is noticed
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class HighsMaster:
    """A `Master` on HiGHS."""

    def __init__(self, low: np.ndarray, high: np.ndarray) -> None:
        import highspy  # Many solves need no LP.

        self._statuses = highspy.HighsModelStatus
        self.work, self._rows, self._entries = work.NEW_LP(), len(low), 0
        self._fallbacks = [_DUAL_SIMPLEX, _PRIMAL_SIMPLEX, _DUAL_SIMPLEX]
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        none = np.zeros(0, np.int32)
        highs.addRows(len(low), low, high, 0, none, none, np.zeros(0))

    def add(self, columns: Columns) -> None:
        count = len(columns.cost)
        self._entries += len(columns.row)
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
        pivot = work.pivot(self._rows, self._entries)
        highs.setOptionValue("simplex_iteration_limit", max(100, int(_SLICE / pivot)))
        highs.run()
        status = highs.getModelStatus()
        self.work += work.LP_CALL() + pivot * (
            10 + highs.getInfoValue("simplex_iteration_count")[1]
        )
        if status == self._statuses.kIterationLimit:
            return None
        if status != self._statuses.kOptimal and self._fallbacks:
            # The primal simplex method now and then gives up on a very degenerate basis.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", self._fallbacks.pop())
            return None
        if status != self._statuses.kOptimal:
            raise LPSolverError(
                f"HiGHS failed on the configuration LP: {highs.modelStatusToString(status)}. "
                "Try another seed, or another lp_solver."
            )
        solution = highs.getSolution()
        return Optimum(np.array(solution.col_value), np.array(solution.row_dual))
