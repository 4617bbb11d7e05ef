"""A small integer or linear program on HiGHS. What it finds must still be checked exactly."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import group
from ..runtime.lanes import Job, Lane
from ..runtime.work import Estimate

_LARGEST = 2.0**20  # coefficient; a row or an objective with a larger one is scaled down
# Seconds of work, for each coefficient: a call, and a step between two of HiGHS's checks of whether
# to stop, at the root and below. Those checks come at the same places in every run.
_CALL, _ROOT_STEP, _STEP = Estimate(1e-3, 2e-6), Estimate(4e-3, 6e-7), Estimate(6e-4, 2e-7)
_SETTINGS: dict[str, Any] = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 0.0,
    # These can run for seconds without a check. There is a good point to start from anyway.
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_heuristic_run_feasibility_jump": False,
}
_WRITING, _RESUMING = Estimate(1e-3, 3e-7), Estimate(2e-4, 3e-8)  # an LP, and each slice of it
# A step of the dual simplex method: for each column, and again for each row.
_PIVOT, _PIVOT_ROWS = Estimate(1.5e-5, 3e-9), Estimate(0, 1e-8)
_SLICE, _FEWEST_PIVOTS = 0.04, 100  # seconds of work and steps in one call; each call refactorises


class Linear(NamedTuple):
    """An LP's optimum, with a dual for each row. Without a point, the duals are a ray."""

    point: np.ndarray | None
    dual: np.ndarray  # positive at a row's low end


class Answer(NamedTuple):
    point: np.ndarray | None
    is_best: bool  # by HiGHS's word; without a point, that there is none


class Program:
    """Columns and rows can be added between solves. The objective is minimised."""

    def __init__(self, lane: Lane) -> None:
        import highspy  # Many solves need none.

        self._highspy, self._lane = highspy, lane
        self._highs = highspy.Highs()
        self.columns = self._coefficients = 0
        self._row_scale = np.zeros(0)
        for name, setting in _SETTINGS.items():
            self._highs.setOptionValue(name, setting)

    def add_columns(self, low: Any, high: np.ndarray, is_whole: bool | np.ndarray) -> np.ndarray:
        """Return the numbers of the new columns. `is_whole` is for all of them, or for each."""
        count = len(high)
        numbers = np.arange(self.columns, self.columns + count, dtype=np.int32)
        self._highs.addVars(count, np.zeros(count) + low, high.astype(float))
        if np.any(is_whole):
            self._highs.changeColsIntegrality(count, numbers, np.full(count, is_whole, np.uint8))
        self.columns += count
        return numbers

    def add_rows(
        self, low: np.ndarray, high: np.ndarray, *terms: tuple[Any, Any, Any]
    ) -> np.ndarray:
        """Each of `terms` has rows, columns and coefficients: arrays, or one number for all.

        The rows are counted from the first new one. No two terms may share a row and a column.
        Returns the numbers of the new rows.
        """
        parts = zip(*(np.broadcast_arrays(*term) for term in terms), strict=True)
        row, column, coefficient = (np.concatenate(part, axis=None) for part in parts)
        largest = np.zeros(len(low))
        np.maximum.at(largest, row, np.abs(coefficient))
        scale = _scale(largest)
        start, order = group(row, len(low))
        self._highs.addRows(
            len(low),
            low * scale,
            high * scale,
            len(row),
            start[:-1].astype(np.int32),
            column[order].astype(np.int32),
            (coefficient * scale[row])[order],
        )
        self._coefficients += len(row)
        first, self._row_scale = len(self._row_scale), np.append(self._row_scale, scale)
        return first + np.arange(len(low))

    def minimise(self, columns: np.ndarray, costs: np.ndarray) -> None:
        """Replace the objective."""
        dense = np.zeros(self.columns)
        dense[columns] = costs
        dense *= _scale(np.abs(dense).max(initial=0))
        self._highs.changeColsCost(self.columns, np.arange(self.columns, dtype=np.int32), dense)

    def solve(self, start: np.ndarray, seconds: float, is_over: Callable[[], bool]) -> Answer:
        """Improve on a point, if any, for about that much work, or until `is_over` says so."""
        highs, lane = self._highs, self._lane
        end = lane.clock + seconds

        def check(event: Any) -> None:
            step = _STEP if event.data_out.mip_node_count > 1 else _ROOT_STEP
            lane.charge(step(self._coefficients))
            event.interrupt(lane.clock >= end or bool(lane.workspace.stop[0]) or is_over())

        lane.charge(_CALL(self._coefficients))
        highs.setOptionValue("time_limit", max(0.0, min(lane.time_left(), 1e9)))
        if len(start):
            columns = np.arange(len(start), dtype=np.int32)
            highs.setSolution(len(start), columns, start.astype(float))
        highs.cbMipInterrupt.subscribe(check)
        try:
            highs.run()
        finally:
            highs.cbMipInterrupt.clear()
        statuses, solution = self._highspy.HighsModelStatus, highs.getSolution()
        is_best = highs.getModelStatus() in (statuses.kOptimal, statuses.kInfeasible)
        return Answer(np.array(solution.col_value) if solution.value_valid else None, is_best)

    def solve_linear(self, seconds: float) -> Job[Linear | None]:
        """Solve a program without whole columns, unless HiGHS fails or needs more work than that.

        The duals are in proportion to the true ones.
        """
        highs, lane, statuses = self._highs, self._lane, self._highspy.HighsModelStatus
        pivot = _PIVOT(self.columns) + _PIVOT_ROWS(len(self._row_scale))
        highs.setOptionValue("solver", "simplex")
        highs.setOptionValue("presolve", "off")  # It would lose the ray, and the basis of a slice.
        highs.setOptionValue("simplex_iteration_limit", max(_FEWEST_PIVOTS, int(_SLICE / pivot)))
        lane.charge(_WRITING(self._coefficients))
        status = statuses.kIterationLimit
        while status == statuses.kIterationLimit and seconds > 0:
            yield
            highs.run()
            status = highs.getModelStatus()
            pivots = max(0, highs.getInfoValue("simplex_iteration_count")[1])
            spent = _RESUMING(self._coefficients) + pivot * pivots
            lane.charge(spent)
            seconds -= spent
        if status == statuses.kOptimal:
            solution = highs.getSolution()
            return Linear(np.array(solution.col_value), self._row_scale * solution.row_dual)
        if status == statuses.kInfeasible:
            _, exists, ray = highs.getDualRay()  # type: ignore[attr-defined]
            return Linear(None, self._row_scale * ray) if exists else None
        return None


def _scale(largest: Any) -> Any:
    """Return powers of two, which lose no digits."""
    return np.exp2(-np.ceil(np.log2(np.maximum(largest / _LARGEST, 1))))
