"""Multipliers for a bundle's rules: the duals of its linear relaxation.

This is the dual simplex method with long steps, on the few sums that turn out to be broken. Any
multipliers give a true bound, so rounding errors here only cost time.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..runtime.compiled import inner
from .knapsack import Knapsack

_SUMS = 16  # the most that get a multiplier
_TINY = 1e-9
VALUE, COUNT, FIRST_ROW = 0, 1, 2  # the numbers of a player's sums


class Sums(NamedTuple):
    """Of one player: the value, the count, and each row."""

    low: np.ndarray  # no further out than the entries can reach, like the next
    high: np.ndarray
    size: np.ndarray  # the largest amount
    total: np.ndarray  # in the relaxation
    multiplier: np.ndarray


class Simplex(NamedTuple):
    """A column for each entry, then one for the total of each sum that has come in."""

    tableau: np.ndarray
    x: np.ndarray  # of each column, like the next three
    low: np.ndarray
    high: np.ndarray
    cost: np.ndarray
    basis: np.ndarray  # of each line of the tableau, like the next
    sum_of: np.ndarray
    key: np.ndarray  # for `select`, like the next two
    weight: np.ndarray
    name: np.ndarray


def new_simplex(entries: int) -> Simplex:
    columns = entries + _SUMS
    x, low, high, cost, key, weight = np.empty((6, columns))
    basis, sum_of = np.zeros((2, _SUMS), np.int64)
    name = np.empty(columns, np.int64)
    return Simplex(np.empty((_SUMS, columns)), x, low, high, cost, basis, sum_of, key, weight, name)


@inner
def select(lp: Simplex, count: int, wanted: float) -> int:
    """Put the smallest keys first, until their weights reach `wanted`. Returns where they do."""
    key, weight, name = lp.key, lp.weight, lp.name
    first, end = 0, count
    while first < end:
        pivot, smaller, i, larger = key[(first + end) >> 1], first, first, end
        below = 0.0
        while i < larger:
            k, w, n = key[i], weight[i], name[i]
            if k < pivot:
                key[i], weight[i], name[i] = key[smaller], weight[smaller], name[smaller]
                key[smaller], weight[smaller], name[smaller] = k, w, n
                smaller, i, below = smaller + 1, i + 1, below + w
            elif k > pivot:
                larger -= 1
                key[i], weight[i], name[i] = key[larger], weight[larger], name[larger]
                key[larger], weight[larger], name[larger] = k, w, n
            else:
                i += 1
        if below >= wanted and smaller > first:
            end = smaller
            continue
        wanted -= below
        for i in range(smaller, larger):
            wanted -= weight[i]
            if wanted <= 0:
                return i
        first = larger
    return count


@inner
def find_multipliers(
    lp: Simplex, sums: Sums, knapsack: Knapsack, rules: Rules, size: tuple[int, int]
) -> int:
    """Fill `sums.multiplier` for that many entries and sums. Returns the number of steps."""
    entries, count = size
    beyond = 1.0
    for j in range(entries):
        lp.cost[j], lp.low[j], lp.high[j] = knapsack.price[j], 0.0, 1.0
        lp.x[j] = knapsack.price[j] < 0
        beyond += abs(lp.cost[j])
    lines = steps = 0
    while steps < 6 * _SUMS:
        line, excess = _most_broken_line(lp, lines)
        if line < 0:
            broken = _most_broken_sum(lp, sums, knapsack, rules, size) if lines < _SUMS else -1
            if broken < 0:
                break
            _add_line(lp, sums, knapsack, rules, (entries, lines, broken))
            lines += 1
        elif not _pivot(lp, (entries + lines, lines, line), excess, beyond):
            break
        steps += 1
    for k in range(count):
        sums.multiplier[k] = 0.0
    for line in range(lines):
        sums.multiplier[lp.sum_of[line]] = lp.cost[entries + line] / sums.size[lp.sum_of[line]]
    return steps


@inner
def _most_broken_line(lp: Simplex, lines: int) -> tuple[int, float]:
    worst, most = -1, _TINY
    for line in range(lines):
        j = lp.basis[line]
        excess = lp.x[j] - min(max(lp.x[j], lp.low[j]), lp.high[j])
        if abs(excess) > abs(most):
            worst, most = line, excess
    return worst, most


@inner
def _most_broken_sum(
    lp: Simplex, sums: Sums, knapsack: Knapsack, rules: Rules, size: tuple[int, int]
) -> int:
    entries, count = size
    for k in range(count):
        sums.total[k] = 0.0
    for j in range(entries):
        if lp.x[j] != 0:
            sums.total[VALUE] += lp.x[j] * knapsack.value[j]
            sums.total[COUNT] += lp.x[j]
            column = knapsack.column[j]
            for t in range(rules.first_term[column], rules.first_term[column + 1]):
                sums.total[FIRST_ROW + rules.row[t]] += lp.x[j] * rules.amount[t]
    worst, most = -1, 1e3 * _TINY
    for k in range(count):
        excess = max(sums.low[k] - sums.total[k], sums.total[k] - sums.high[k]) / sums.size[k]
        if excess > most:
            worst, most = k, excess
    return worst


@inner
def _add_line(
    lp: Simplex, sums: Sums, knapsack: Knapsack, rules: Rules, place: tuple[int, int, int]
) -> None:
    """Bring a sum in as the line total − Σ amount · x = 0, with its total in the basis."""
    entries, lines, k = place
    new, own, scale = lp.tableau[lines], entries + lines, -1.0 / sums.size[k]
    for j in range(entries):
        amount = knapsack.value[j] if k == VALUE else 1 if k == COUNT else 0
        if k >= FIRST_ROW:
            column = knapsack.column[j]
            for t in range(rules.first_term[column], rules.first_term[column + 1]):
                amount += rules.amount[t] if FIRST_ROW + rules.row[t] == k else 0
        new[j] = amount * scale
    for line in range(lines):
        new[entries + line] = lp.tableau[line, own] = 0.0
    new[own] = 1.0
    for line in range(lines):
        _subtract(new, lp.tableau[line], new[lp.basis[line]], own)
    lp.x[own], lp.cost[own] = -sums.total[k] * scale, 0.0
    lp.low[own], lp.high[own] = -sums.low[k] * scale, -sums.high[k] * scale
    lp.basis[lines], lp.sum_of[lines] = own, k


@inner
def _subtract(target: np.ndarray, source: np.ndarray, factor: float, columns: int) -> None:
    if factor != 0:
        for j in range(columns):
            target[j] -= factor * source[j]


@inner
def _pivot(lp: Simplex, place: tuple[int, int, int], excess: float, beyond: float) -> bool:
    """Mend one line. If nothing can, move the multipliers far enough to prove that."""
    columns, lines, line = place
    row, leaving, sign = lp.tableau[line], lp.basis[line], 1.0 if excess > 0 else -1.0
    count, relief, furthest = 0, 0.0, 0.0
    for j in range(columns):
        slope = row[j] * sign
        helps = slope > _TINY if lp.x[j] <= lp.low[j] else slope < -_TINY
        if helps and j != leaving and lp.low[j] < lp.high[j]:
            lp.key[count], lp.name[count] = lp.cost[j] / slope, j
            lp.weight[count] = abs(slope) * (lp.high[j] - lp.low[j])
            relief, furthest = relief + lp.weight[count], max(furthest, lp.key[count])
            count += 1
    stop = select(lp, count, abs(excess) - _TINY)
    if stop == count:
        left = max(abs(excess) - relief, _TINY)
        _subtract(lp.cost, row, sign * (furthest + 2 * beyond / left), columns)
        return False
    for i in range(stop):
        j = lp.name[i]
        _move(lp, lines, j, lp.high[j] if lp.x[j] <= lp.low[j] else lp.low[j])
    entering, end = lp.name[stop], lp.high[leaving] if excess > 0 else lp.low[leaving]
    _move(lp, lines, entering, lp.x[entering] + (lp.x[leaving] - end) / row[entering])
    lp.x[leaving], lp.basis[line], scale = end, entering, 1.0 / row[entering]
    for j in range(columns):
        row[j] *= scale
    row[entering] = 1.0
    for other in range(lines):
        if other != line:
            _subtract(lp.tableau[other], row, lp.tableau[other, entering], columns)
    _subtract(lp.cost, row, lp.cost[entering], columns)
    return True


@inner
def _move(lp: Simplex, lines: int, j: int, to: float) -> None:
    for line in range(lines):
        lp.x[lp.basis[line]] -= lp.tableau[line, j] * (to - lp.x[j])
    lp.x[j] = to
