"""The default LP master: one `Highs` object, which keeps its basis as columns arrive."""

import highspy
import numpy as np

from ...errors import LPSolverError
from .master import Columns, Optimum

_SLICE = 0.03  # seconds of work in one call, so that a deadline is noticed
_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4


class HighsMaster:
    """A `Master` on HiGHS."""

    def __init__(self, rhs: np.ndarray) -> None:
        self.work, self._rows, self._entries = 1e-4, len(rhs), 0
        self._fallbacks = [_DUAL_SIMPLEX, _PRIMAL_SIMPLEX, _DUAL_SIMPLEX]
        self._highs = highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.setOptionValue("presolve", "off")
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("simplex_scale_strategy", 0)
        highs.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX)
        none = np.zeros(0, np.int32)
        highs.addRows(len(rhs), rhs, np.full(len(rhs), np.inf), 0, none, none, np.zeros(0))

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
        pivot = 2e-6 + 6e-8 * self._rows + 1e-10 * self._rows**2 + 2e-9 * self._entries
        highs.setOptionValue("simplex_iteration_limit", max(100, int(_SLICE / pivot)))
        highs.run()
        status = highs.getModelStatus()
        self.work += 2e-4 + pivot * (10 + highs.getInfoValue("simplex_iteration_count")[1])
        if status == highspy.HighsModelStatus.kIterationLimit:
            return None
        if status != highspy.HighsModelStatus.kOptimal and self._fallbacks:
            # The primal simplex method now and then gives up on a very degenerate basis.
            highs.clearSolver()
            highs.setOptionValue("simplex_strategy", self._fallbacks.pop())
            return None
        if status != highspy.HighsModelStatus.kOptimal:
            raise LPSolverError(
                f"HiGHS failed on the configuration LP: {highs.modelStatusToString(status)}. "
                "Try another seed, or another lp_solver."
            )
        solution = highs.getSolution()
        return Optimum(np.array(solution.col_value), np.maximum(solution.row_dual, 0))
