"""Multipliers that make a search for bundles short: the duals of the question's LP relaxation.

Any multipliers are sound, as `bundles` explains. So floats may find them, and no mistake in this
file could make the checker accept anything.
"""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .offers import FIRST_RULE, Question

# Pivots of our own simplex method and of HiGHS's. Stopping early gives weaker multipliers.
_PIVOTS, _MANY_PIVOTS = 200, 20_000
_LARGEST_COST = 1e5  # that HiGHS sees, so that its absolute tolerances are small beside it
_LONG_RAY = 1e18  # times the most that a bundle can cost
_TINY = 1e-9  # Anything smaller counts as 0.
_BITS = 30  # that a multiplier keeps after the point. More make the search's numbers longer.


class Multipliers(NamedTuple):
    numerators: list[int]  # one for each sum
    denominator: int  # above 0


class _Lp:
    """Minimise price · x, with 0 ≤ x ≤ copies and each sum from `low` to `high`.

    Each sum is divided by its largest amount, its `scale`, so that its numbers fit into floats.
    """

    def __init__(self, question: Question) -> None:
        amounts = [offer.amounts() for offer in question.copies]
        self.scale = scale = [1] * len(question.low)
        for column in amounts:
            for k, amount in column:
                scale[k] = max(scale[k], abs(amount))
        self.columns = [[(k, amount / scale[k]) for k, amount in column] for column in amounts]
        self.low = np.array([end / scale[k] for k, end in enumerate(question.low)])
        self.high = np.array([end / scale[k] for k, end in enumerate(question.high)])
        self.price = np.array([offer.price for offer in question.copies], float)
        self.copies = np.array(list(question.copies.values()), float)
        self.beyond_any_cost = np.abs(self.price) @ self.copies + 1

    def in_whole_numbers(self, duals: np.ndarray) -> Multipliers:
        denominator = max(self.scale) << _BITS
        numerators = [
            int(Fraction(dual) * denominator / scale) if dual else 0
            for dual, scale in zip(np.nan_to_num(duals).tolist(), self.scale, strict=True)
        ]
        return Multipliers(numerators, denominator)


def for_some_sums(question: Question, most: int) -> Multipliers:
    """Serve the value, the count, and the rules that the cheapest choice breaks by most."""
    lp = _Lp(question)
    total = np.zeros(len(lp.low))  # The cheapest choice takes every copy with a negative price.
    for j in np.flatnonzero(lp.price < 0).tolist():
        for k, amount in lp.columns[j]:
            total[k] += lp.copies[j] * amount
    breach = np.abs(total - total.clip(lp.low, lp.high))
    breach[:FIRST_RULE] = np.inf
    chosen = np.argsort(-breach, kind="stable")[:most]

    row_of = {k: row for row, k in enumerate(chosen.tolist())}
    amounts = np.zeros((len(chosen), len(lp.columns)))
    for j, column in enumerate(lp.columns):
        for k, amount in column:
            if k in row_of:
                amounts[row_of[k], j] = amount
    duals = np.zeros(len(lp.low))
    with np.errstate(all="ignore"):
        duals[chosen] = _dual_simplex(lp, chosen, amounts)
    return lp.in_whole_numbers(duals)


def for_all_sums(question: Question) -> Multipliers:
    """Ask HiGHS, which takes longer, but holds more rows than a dense tableau can."""
    import highspy  # Few checks need it.

    lp = _Lp(question)
    factor = _LARGEST_COST / max(1.0, np.abs(lp.price).max())
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("presolve", "off")
    highs.setOptionValue("simplex_iteration_limit", _MANY_PIVOTS)
    no_entries = np.zeros(0, np.int32)
    highs.addRows(len(lp.low), lp.low, lp.high, 0, no_entries, no_entries, np.zeros(0))
    for cost, copies, column in zip(lp.price * factor, lp.copies, lp.columns, strict=True):
        rows, amounts = zip(*column, strict=True)
        highs.addCol(cost, 0, copies, len(rows), np.array(rows, np.int32), np.array(amounts))
    highs.run()

    if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
        _, _, ray = highs.getDualRay()  # type: ignore[attr-defined]
        return lp.in_whole_numbers(_LONG_RAY * lp.beyond_any_cost * ray)
    solution = highs.getSolution()
    if not solution.dual_valid:
        return lp.in_whole_numbers(np.zeros(len(lp.low)))
    return lp.in_whole_numbers(np.array(solution.row_dual) / factor)


def _dual_simplex(lp: _Lp, sums: np.ndarray, amounts: np.ndarray) -> np.ndarray:
    """Return the duals of some sums, by the dual simplex method with bound flipping.

    Each sum gets a variable for its total, so the rows are: total − amounts · x = 0. The totals
    are the first basis. Where there is no solution, the duals prove a bound beyond any cost.
    """
    rows, columns = amounts.shape
    tableau = np.hstack((-amounts, np.eye(rows)))
    basis = columns + np.arange(rows)
    low = np.concatenate((np.zeros(columns), lp.low[sums]))
    high = np.concatenate((lp.copies, lp.high[sums]))
    cost = np.concatenate((lp.price, np.zeros(rows)))  # reduced; the totals' are the duals
    x = np.where(cost < 0, high, 0.0)
    for _ in range(_PIVOTS):
        # The basic variable that is furthest outside its bounds leaves.
        x[basis] = 0
        x[basis] = -tableau @ x
        excess = (x - x.clip(low, high))[basis]
        row = int(np.abs(excess).argmax())
        breach = abs(excess[row])
        if breach < _TINY:
            break

        # Those that can bring it back go to their other bound, the cheapest first, until one is
        # more than enough. That one enters.
        slope = tableau[row] * np.sign(excess[row])
        helps = np.where(x <= low, slope > _TINY, slope < -_TINY) & (low < high)
        helps[basis] = False
        helpers = np.flatnonzero(helps)
        helpers = helpers[np.argsort(cost[helpers] / slope[helpers], kind="stable")]
        relief = np.cumsum(np.abs(slope[helpers]) * (high - low)[helpers])
        flips = int(relief.searchsorted(breach - _TINY))
        if flips == len(helpers):  # All together are not enough, so this row is a dual ray.
            unmended = breach - relief[-1] if flips else breach
            step = np.abs(cost[helpers] / slope[helpers]).max(initial=0)
            step += 2 * lp.beyond_any_cost / unmended
            return (cost - step * slope)[columns:]

        flipped, entering, leaving = helpers[:flips], helpers[flips], basis[row]
        x[flipped] = np.where(x[flipped] <= low[flipped], high[flipped], low[flipped])
        x[leaving] = high[leaving] if excess[row] > 0 else low[leaving]
        pivot_row = tableau[row] / tableau[row, entering]
        cost -= cost[entering] * pivot_row
        tableau -= np.outer(tableau[:, entering], pivot_row)
        tableau[row] = pivot_row
        basis[row] = entering
    return cost[columns:]
