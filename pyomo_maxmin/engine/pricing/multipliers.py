"""Multipliers for a bundle's rules: the duals of its linear relaxation.

The relaxation may take any part of each entry, from 0 to 1. It is solved by the dual simplex method
with long steps, also known as the bound-flipping ratio test, on a dense tableau. It starts without
any sum, at the entries with a negative price, and brings in the few sums that turn out broken.

Throughout, each column outside the basis is at the end that its reduced cost prefers, so the
multipliers' bound only rises. Any multipliers give a true bound. So rounding errors, and the limits
on sums and steps, can only cost time in the search that follows.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..runtime.compiled import inner
from .knapsack import Knapsack
from .selection import Candidates, new_candidates, select

VALUE, COUNT, FIRST_ROW = 0, 1, 2  # the numbers of a player's sums

_MOST_LINES = 16  # sums that get a multiplier. More sharpen the bound, and slow every step.
_STEPS_FOR_A_LINE = 6  # on average, after which the method is taken to be cycling
_TINY = 1e-9  # is as good as 0 in the tableau, whose lines are scaled to amounts of at most 1
_BROKEN = 1e3 * _TINY  # the excess for which a sum gets a line
_NONE = -1  # in place of a line or a sum


class Extent(NamedTuple):
    """How much of the arrays is in use for one buyer."""

    entries: int
    sums: int


class Sums(NamedTuple):
    """Each array has a place for each sum of one player: the value, the count, and each row."""

    low: np.ndarray  # no further out than the entries can reach, like the next
    high: np.ndarray
    size: np.ndarray  # the largest amount
    multiplier: np.ndarray  # above 0 where it leans on the low end, and below 0 on the high one


class Simplex(NamedTuple):
    """A column for each entry, then one for the total of each sum that has a line."""

    tableau: np.ndarray
    x: np.ndarray  # of each column, like the next three
    low: np.ndarray
    high: np.ndarray
    cost: np.ndarray  # reduced
    basis: np.ndarray  # of each line, like the next: its column
    sum_of: np.ndarray
    total: np.ndarray  # of each sum, at `x`
    candidates: Candidates  # for the ratio test


def new_sums(count: int) -> Sums:
    low, high, size = np.zeros((3, count), np.int64)
    return Sums(low, high, size, multiplier=np.zeros(count))


def new_simplex(entries: int, sums: int) -> Simplex:
    columns = entries + _MOST_LINES
    return Simplex(
        tableau=np.empty((_MOST_LINES, columns)),
        x=np.empty(columns),
        low=np.empty(columns),
        high=np.empty(columns),
        cost=np.empty(columns),
        basis=np.zeros(_MOST_LINES, np.int64),
        sum_of=np.zeros(_MOST_LINES, np.int64),
        total=np.zeros(sums),
        candidates=new_candidates(columns),
    )


@inner
def find_multipliers(
    lp: Simplex, sums: Sums, knapsack: Knapsack, rules: Rules, extent: Extent
) -> int:
    """Fill `sums.multiplier`, and return the number of steps."""
    entries = extent.entries
    all_prices = 1.0  # more than any two bundles differ in cost
    for j in range(entries):
        lp.cost[j] = knapsack.price[j]
        lp.low[j], lp.high[j] = 0.0, 1.0
        lp.x[j] = 1.0 if knapsack.price[j] < 0 else 0.0
        all_prices += abs(lp.cost[j])

    lines = steps = 0
    while steps < _STEPS_FOR_A_LINE * _MOST_LINES:
        line = _most_broken_line(lp, lines)
        if line != _NONE:
            if not _mend(lp, line, lines, entries + lines, all_prices):
                break
        elif lines == _MOST_LINES:
            break
        else:
            broken = _most_broken_sum(lp, sums, knapsack, rules, extent)
            if broken == _NONE:
                break
            _write_amounts(lp.tableau[lines], sums, knapsack, rules, entries, broken)
            _add_line(lp, sums, entries, lines, broken)
            lines += 1
        steps += 1

    for k in range(extent.sums):
        sums.multiplier[k] = 0.0
    for line in range(lines):
        k = lp.sum_of[line]
        sums.multiplier[k] = lp.cost[entries + line] / sums.size[k]
    return steps


@inner
def _excess(lp: Simplex, j: int) -> float:
    """Return how far a column is above its high end, or minus how far below its low one."""
    return lp.x[j] - min(max(lp.x[j], lp.low[j]), lp.high[j])


@inner
def _most_broken_line(lp: Simplex, lines: int) -> int:
    """Return the line whose column in the basis is furthest beyond its ends, if any is."""
    worst, most = _NONE, _TINY
    for line in range(lines):
        excess = abs(_excess(lp, lp.basis[line]))
        if excess > most:
            worst, most = line, excess
    return worst


@inner
def _most_broken_sum(
    lp: Simplex, sums: Sums, knapsack: Knapsack, rules: Rules, extent: Extent
) -> int:
    """Fill `lp.total`, and return the sum that is furthest beyond its ends, if any is."""
    total = lp.total
    for k in range(extent.sums):
        total[k] = 0.0
    for j in range(extent.entries):
        if lp.x[j] != 0:
            total[VALUE] += lp.x[j] * knapsack.value[j]
            total[COUNT] += lp.x[j]
            column = knapsack.column[j]
            for t in range(rules.first_term[column], rules.first_term[column + 1]):
                total[FIRST_ROW + rules.row[t]] += lp.x[j] * rules.amount[t]
    worst, most = _NONE, _BROKEN
    for k in range(extent.sums):
        excess = max(sums.low[k] - total[k], total[k] - sums.high[k]) / sums.size[k]
        if excess > most:
            worst, most = k, excess
    return worst


@inner
def _write_amounts(
    row: np.ndarray, sums: Sums, knapsack: Knapsack, rules: Rules, entries: int, k: int
) -> None:
    """Write minus what each entry adds to sum `k`, as a part of the largest amount."""
    scale = -1.0 / sums.size[k]
    for j in range(entries):
        amount = 0
        if k == VALUE:
            amount = knapsack.value[j]
        elif k == COUNT:
            amount = 1
        else:
            column = knapsack.column[j]
            for t in range(rules.first_term[column], rules.first_term[column + 1]):
                if FIRST_ROW + rules.row[t] == k:
                    amount += rules.amount[t]
        row[j] = amount * scale


@inner
def _add_line(lp: Simplex, sums: Sums, entries: int, lines: int, k: int) -> None:
    """Complete the line total − Σ amount · x = 0 for sum `k`, with its total in the basis."""
    new = lp.tableau[lines]
    own = entries + lines  # the column of the total
    for line in range(lines):
        new[entries + line] = 0.0
        lp.tableau[line, own] = 0.0
    new[own] = 1.0
    for line in range(lines):  # A column of the basis appears in its own line only.
        _subtract(new, lp.tableau[line], new[lp.basis[line]], own)
    scale = 1.0 / sums.size[k]
    lp.x[own] = lp.total[k] * scale
    lp.low[own] = sums.low[k] * scale
    lp.high[own] = sums.high[k] * scale
    lp.cost[own] = 0.0
    lp.basis[lines] = own
    lp.sum_of[lines] = k


@inner
def _mend(lp: Simplex, line: int, lines: int, columns: int, all_prices: float) -> bool:
    """Take one long step, which brings a line's column back to its end and out of the basis.

    The columns that can help do so in the order of their cost for the help. Each flips to its other
    end, but for the last one needed, which enters the basis. If all together are not enough, not
    even fractions obey the rules. Then the multipliers move until their bound is above the cost of
    any bundle, which proves that, and the result is False.
    """
    row = lp.tableau[line]
    leaving = lp.basis[line]
    excess = _excess(lp, leaving)
    sign = 1.0 if excess > 0 else -1.0

    helpers = lp.candidates
    count = 0
    all_help = dearest = 0.0
    for j in range(columns):
        slope = row[j] * sign
        helps = slope > _TINY if lp.x[j] <= lp.low[j] else slope < -_TINY
        if helps and j != leaving and lp.low[j] < lp.high[j]:
            helpers.name[count] = j
            helpers.key[count] = lp.cost[j] / slope
            helpers.weight[count] = abs(slope) * (lp.high[j] - lp.low[j])
            all_help += helpers.weight[count]
            dearest = max(dearest, helpers.key[count])
            count += 1
    last = select(helpers, count, abs(excess) - _TINY)
    if last == count:
        left = max(abs(excess) - all_help, _TINY)
        _subtract(lp.cost, row, sign * (dearest + 2 * all_prices / left), columns)
        return False

    for i in range(last):
        j = helpers.name[i]
        _move(lp, lines, j, lp.high[j] if lp.x[j] <= lp.low[j] else lp.low[j])
    entering = helpers.name[last]
    end = lp.high[leaving] if excess > 0 else lp.low[leaving]
    _move(lp, lines, entering, lp.x[entering] + (lp.x[leaving] - end) / row[entering])
    lp.x[leaving] = end
    _pivot(lp, line, entering, lines, columns)
    return True


@inner
def _move(lp: Simplex, lines: int, j: int, to: float) -> None:
    """Move a column that is outside the basis, and let those inside follow."""
    for line in range(lines):
        lp.x[lp.basis[line]] -= lp.tableau[line, j] * (to - lp.x[j])
    lp.x[j] = to


@inner
def _pivot(lp: Simplex, line: int, entering: int, lines: int, columns: int) -> None:
    """Make a column the one of `line`, and eliminate it from the other lines and the costs."""
    row = lp.tableau[line]
    scale = 1.0 / row[entering]
    for j in range(columns):
        row[j] *= scale
    row[entering] = 1.0
    for other in range(lines):
        if other != line:
            _subtract(lp.tableau[other], row, lp.tableau[other, entering], columns)
    _subtract(lp.cost, row, lp.cost[entering], columns)
    lp.basis[line] = entering


@inner
def _subtract(target: np.ndarray, source: np.ndarray, factor: float, columns: int) -> None:
    if factor != 0:
        for j in range(columns):
            target[j] -= factor * source[j]
