"""Pricing under rules: the cheapest set of entries whose sums all lie within their ends.

Prices and values may have any sign. The method is Lagrangian relaxation, then reduced-cost fixing,
then branch and bound:

1. Entries that cannot be part of an acceptable set are dropped.
2. Each sum gets a multiplier. An entry's *reduced price* is its price, less its amounts times
   their multipliers. No acceptable set costs less than a constant plus its reduced prices.
3. So an entry whose reduced price is above the gap between that floor and the best set known is
   part of no cheaper set. The others are searched: first a *core* of the most promising, whose best
   set narrows the gap, and then all that the gap still admits.

An answer is called the cheapest only after a complete search of those. Otherwise its floor is the
multipliers' bound.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable, Rules
from ..runtime.compiled import inner
from .knapsack import NONE, UNAFFORDABLE, Answer, Effort, Knapsack
from .lineup import (
    NO_GUIDE,
    Best,
    Lineup,
    Plan,
    Relaxed,
    line_up,
    new_lineup,
    search,
    tabulate,
    write_bands,
)
from .multipliers import (
    COUNT,
    FIRST_ROW,
    VALUE,
    Extent,
    Simplex,
    Sums,
    find_multipliers,
    new_simplex,
    new_sums,
)
from .selection import select

BELOW_ANY_COST = -(2**50)  # a floor that needs no search, and is still a valid price

# The search. A larger core holds the best set more often, and takes longer to line up.
_CORE = 28  # entries with a reduced price above 0
_BEYOND_CORE = 8  # With no more entries than this beyond it, all are searched at once.
_FIRST_NODES = 150  # of the first try, which saves most questions the making of a table
_NODES_FOR_A_PLACE = 3  # that every try gets besides, so that it can reach a first set
_NODES_FOR_ONE = 4  # of the effort's, as these are cheaper than the nodes without rules
_FEWEST_CELLS = 2**13  # of a table, even where the effort asks for none

# Floats
_EPSILON = 2.0**-51  # twice the gap between floats near 1
_WILD = 1e100  # A multiplier beyond this comes from a breakdown of the simplex method.
_CHECKERS_ROOM = 1e3  # times the error is left under a floor, as a checker has other multipliers

# Estimates of work, in nanoseconds: fixed, for each entry and for each sum.
_CALL_WORK, _CALL_ENTRY_WORK, _CALL_SUM_WORK = 150, 25, 6
_STEP_WORK, _STEP_ENTRY_WORK, _STEP_SUM_WORK = 60, 8, 2


class Scratch(NamedTuple):
    """Working memory."""

    sums: Sums
    least: np.ndarray  # of each sum, like the next: what all its negative amounts add up to
    most: np.ndarray
    lp: Simplex
    reduced: np.ndarray  # of each entry of the knapsack
    line: Lineup


def new_scratch(entries: int, rules: Rules) -> Scratch:
    sums = FIRST_ROW + int(np.diff(rules.first_row).max())
    terms = entries * int(np.diff(rules.first_term).max())
    return Scratch(
        sums=new_sums(sums),
        least=np.zeros(sums, np.int64),
        most=np.zeros(sums, np.int64),
        lp=new_simplex(entries, sums),
        reduced=np.empty(entries),
        line=new_lineup(entries, sums, terms),
    )


@inner
def cheapest_within(
    knapsack: Knapsack,
    scratch: Scratch,
    wants: Acceptable,
    buyer: int,
    entries: int,
    effort: Effort,
) -> Answer:
    """Choose a set that the buyer accepts, from that many entries."""
    rules: Rules = wants.rules  # type: ignore[assignment]
    sums = FIRST_ROW + rules.first_row[buyer + 1] - rules.first_row[buyer]
    knapsack.work[0] += _CALL_WORK + _CALL_ENTRY_WORK * entries + _CALL_SUM_WORK * sums
    _add_up_reach(knapsack, scratch, rules, Extent(entries, sums))
    if not _set_ends(scratch, wants, rules, buyer):
        return Answer(NONE, UNAFFORDABLE, UNAFFORDABLE)
    entries = _tighten(knapsack, scratch, rules, entries)
    extent = Extent(entries, sums)

    steps = find_multipliers(scratch.lp, scratch.sums, knapsack, rules, extent)
    knapsack.work[0] += steps * (_STEP_WORK + _STEP_ENTRY_WORK * entries + _STEP_SUM_WORK * sums)
    relaxed = _reduce(knapsack, scratch, rules, extent)

    best = Best(NONE, _above_any_cost(knapsack, entries), False)
    dearest = _edge_of_core(scratch, entries)
    while True:  # over the core, and then over all
        best = _search_up_to(dearest, knapsack, scratch, rules, extent, relaxed, best, effort)
        is_whole = _gap(relaxed, best) <= dearest
        if is_whole and best.is_proved:
            cost = UNAFFORDABLE if best.size == NONE else best.cost
            return Answer(best.size, cost, cost)
        could_prove = best.is_proved and effort.cells > 0
        if is_whole or (best.size != NONE and not could_prove):
            break
        dearest = np.inf

    safe = min(relaxed.floor, best.cost) - _CHECKERS_ROOM * relaxed.error - 1
    floor = int(np.floor(max(safe, float(BELOW_ANY_COST))))
    return Answer(best.size, floor if best.size == NONE else best.cost, floor)


@inner
def _add_up_reach(knapsack: Knapsack, scratch: Scratch, rules: Rules, extent: Extent) -> None:
    """Fill in the least and the most that each sum could be, and each row's largest amount."""
    least, most, size = scratch.least, scratch.most, scratch.sums.size
    for k in range(extent.sums):
        least[k] = most[k] = 0
        size[k] = 1
    most[COUNT] = extent.entries
    for j in range(extent.entries):
        least[VALUE] += min(knapsack.value[j], 0)
        most[VALUE] += max(knapsack.value[j], 0)
        column = knapsack.column[j]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k, amount = FIRST_ROW + rules.row[t], rules.amount[t]
            least[k] += min(amount, 0)
            most[k] += max(amount, 0)
            size[k] = max(size[k], abs(amount))


@inner
def _set_ends(scratch: Scratch, wants: Acceptable, rules: Rules, buyer: int) -> bool:
    """Fill in the ends of the buyer's sums, cut to their reach. Tells whether each can be met."""
    low, high = scratch.sums.low, scratch.sums.high
    low[VALUE], high[VALUE] = wants.need[buyer], rules.most[buyer]
    low[COUNT], high[COUNT] = rules.fewest[buyer], wants.room[buyer]
    sums = FIRST_ROW
    for row in range(rules.first_row[buyer], rules.first_row[buyer + 1]):
        low[sums], high[sums] = rules.low[row], rules.high[row]
        sums += 1
    for k in range(sums):
        low[k] = max(low[k], scratch.least[k])
        high[k] = min(high[k], scratch.most[k])
        if low[k] > high[k]:
            return False
    return True


@inner
def _tighten(knapsack: Knapsack, scratch: Scratch, rules: Rules, entries: int) -> int:
    """Drop the entries that break a sum whatever else is taken, and cut value that is of no use.

    Neither changes which sets are acceptable, and both make the multipliers' bound much sharper.
    Returns how many entries stay.
    """
    least, most = scratch.least, scratch.most
    low, high = scratch.sums.low, scratch.sums.high
    useful = most[VALUE]
    if high[VALUE] == most[VALUE]:  # No set is worth too much, so what meets any need is enough.
        useful = low[VALUE] - least[VALUE]
    kept = 0
    largest = 1
    for j in range(entries):
        column = knapsack.column[j]
        fits = low[VALUE] - most[VALUE] <= knapsack.value[j] <= high[VALUE] - least[VALUE]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k = FIRST_ROW + rules.row[t]
            if not low[k] - most[k] <= rules.amount[t] <= high[k] - least[k]:
                fits = False
        if fits:
            knapsack.value[kept] = min(knapsack.value[j], useful)
            knapsack.price[kept] = knapsack.price[j]
            knapsack.tag[kept] = knapsack.tag[j]
            knapsack.column[kept] = column
            largest = max(largest, abs(knapsack.value[kept]))
            kept += 1
    scratch.sums.size[VALUE] = largest
    return kept


@inner
def _reduce(knapsack: Knapsack, scratch: Scratch, rules: Rules, extent: Extent) -> Relaxed:
    """Fill in the reduced prices, and return the bound that they give.

    A set costs its reduced prices plus Σ multiplier · total, and each such product is least at the
    end that its multiplier leans on. The error is bounded as for any sum of floats: by the number
    of terms, times the sum of their sizes, times the precision.
    """
    sums, multiplier = scratch.sums, scratch.sums.multiplier
    constant = sizes = 0.0
    for k in range(extent.sums):
        if not abs(multiplier[k]) < _WILD:  # which catches NaN too
            multiplier[k] = 0.0
        if multiplier[k] != 0:
            part = multiplier[k] * (sums.low[k] if multiplier[k] > 0 else sums.high[k])
            constant += part
            sizes += abs(part) + abs(multiplier[k]) * sums.size[k] * extent.entries
    negative = 0.0
    for j in range(extent.entries):
        reduced = knapsack.price[j] - multiplier[VALUE] * knapsack.value[j] - multiplier[COUNT]
        column = knapsack.column[j]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            reduced -= multiplier[FIRST_ROW + rules.row[t]] * rules.amount[t]
        scratch.reduced[j] = reduced
        negative += min(reduced, 0.0)
        sizes += abs(knapsack.price[j])
    error = sizes * (extent.entries + extent.sums) * _EPSILON
    return Relaxed(constant, error, constant + negative)


@inner
def _above_any_cost(knapsack: Knapsack, entries: int) -> int:
    cost = 1
    for j in range(entries):
        cost += max(knapsack.price[j], 0)
    return cost


@inner
def _edge_of_core(scratch: Scratch, entries: int) -> float:
    """Return the reduced price up to which the first search goes."""
    candidates = scratch.lp.candidates
    count = 0
    for j in range(entries):
        if scratch.reduced[j] > 0:
            candidates.key[count] = scratch.reduced[j]
            candidates.weight[count] = 1.0
            count += 1
    if count <= _CORE + _BEYOND_CORE:
        return np.inf
    return candidates.key[select(candidates, count, float(_CORE))]


@inner
def _gap(relaxed: Relaxed, best: Best) -> float:
    """Return the highest reduced price that an entry of a cheaper set could have."""
    return best.cost - 0.5 + relaxed.error - relaxed.floor


@inner
def _search_up_to(
    dearest: float,
    knapsack: Knapsack,
    scratch: Scratch,
    rules: Rules,
    extent: Extent,
    relaxed: Relaxed,
    best: Best,
    effort: Effort,
) -> Best:
    """Search the entries up to that reduced price: briefly, and if need be again with a table."""
    line, sums = scratch.line, scratch.sums
    for attempt in range(2):
        gap = min(dearest, _gap(relaxed, best))
        if gap < 0:
            return Best(best.size, best.cost, True)
        places = line_up(line, knapsack, scratch.reduced, extent, gap)
        lined_up = Extent(places, extent.sums)
        if not write_bands(line, knapsack, sums, rules, lined_up):
            return Best(best.size, best.cost, True)

        guide = NO_GUIDE
        nodes = _FIRST_NODES + _NODES_FOR_A_PLACE * places
        if attempt > 0:
            nodes += _NODES_FOR_ONE * effort.nodes
            if places:
                guide = tabulate(line, knapsack, sums, places, max(effort.cells, _FEWEST_CELLS))
        plan = Plan(lined_up, relaxed, guide, nodes)
        best = search(line, knapsack, sums, rules, plan, best)
        if best.is_proved:
            break
    return best
