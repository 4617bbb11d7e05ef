"""Multipliers that make a search for bundles short. Any would be sound, so floats may find them."""

import numpy as np

_PIVOTS, _MANY_PIVOTS = 200, 20_000
_LARGEST_COST = 1e5  # that HiGHS sees, so that its absolute tolerances are small beside it
_LONG_RAY = 1e18
_TINY = 1e-9


def multipliers(
    price: np.ndarray, copies: np.ndarray, amounts: np.ndarray, ends: np.ndarray, beyond: float
) -> np.ndarray:
    """Return the duals of: minimise price · x, ends[0] ≤ amounts x ≤ ends[1], 0 ≤ x ≤ copies.

    This is the dual simplex method with long steps. Where there is no x, the duals prove a bound
    above `beyond`.
    """
    rows, columns = amounts.shape
    # A row's own variable is its total: amounts x − total = 0.
    tableau = np.hstack((-amounts, np.eye(rows)))
    low, high = np.r_[np.zeros(columns), ends[0]], np.r_[copies, ends[1]]
    cost, basis = np.r_[price, np.zeros(rows)], columns + np.arange(rows)
    x = np.r_[np.where(price < 0, copies, 0), np.zeros(rows)]
    for _ in range(_PIVOTS):
        x[basis] = 0
        x[basis] = -tableau @ x
        excess = (x - x.clip(low, high))[basis]
        row = int(np.abs(excess).argmax())
        if abs(excess[row]) < _TINY:
            break
        slope = tableau[row] * np.sign(excess[row])
        helps = np.where(x <= low, slope > _TINY, slope < -_TINY) & (low < high)
        helps[basis] = False
        order = np.flatnonzero(helps)
        order = order[np.argsort(cost[order] / slope[order], kind="stable")]
        relief = np.cumsum(np.abs(slope[order]) * (high - low)[order])
        stop = int(relief.searchsorted(abs(excess[row]) - _TINY))
        if stop == len(order):
            left = abs(excess[row]) - (relief[-1] if stop else 0)
            step = np.abs(cost[order] / slope[order]).max(initial=0)
            return (cost - (step + 2 * beyond / left) * slope)[columns:]
        passed, entering, leaving = order[:stop], order[stop], basis[row]
        x[passed] = np.where(x[passed] <= low[passed], high[passed], low[passed])
        x[leaving] = high[leaving] if excess[row] > 0 else low[leaving]
        pivot = tableau[row] / tableau[row, entering]
        cost -= cost[entering] * pivot
        tableau -= np.outer(tableau[:, entering], pivot)
        tableau[row], basis[row] = pivot, entering
    return cost[columns:]


def multipliers_of_many(
    price: np.ndarray, copies: np.ndarray, columns: list[list[tuple[int, float]]], ends: np.ndarray
) -> np.ndarray:
    """The same for more rows than a dense tableau can hold, by HiGHS. A column lists its amounts.

    Where there is no x, the duals are a ray, and long enough to prove a bound above any cost.
    """
    import highspy  # Few checks need it.

    highs, scale = highspy.Highs(), _LARGEST_COST / max(1.0, np.abs(price).max())
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_iteration_limit", _MANY_PIVOTS)
    no_entries = np.zeros(0, np.int32)
    highs.addRows(len(ends[0]), ends[0], ends[1], 0, no_entries, no_entries, np.zeros(0))
    for cost, most, column in zip(price * scale, copies, columns, strict=True):
        rows, amounts = zip(*column, strict=True)
        highs.addCol(cost, 0, most, len(rows), np.array(rows, np.int32), np.array(amounts))
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        _, _, ray = highs.getDualRay()  # type: ignore[attr-defined]
        return _LONG_RAY * (np.abs(price) @ copies + 1) * ray
    solution = highs.getSolution()
    return np.array(solution.row_dual) / scale if solution.dual_valid else np.zeros(len(ends[0]))
