"""Depth-first branch and bound under rules, over a *lineup*: the entries worth trying, in order.

Floats only prune, with a margin above their error. Whole numbers decide what is acceptable, and
what a set costs.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..runtime.compiled import inner
from .completions import NO_TABLE, Completions, Layout, fill, least_cost, new_completions
from .knapsack import Knapsack, first_gap
from .multipliers import COUNT, FIRST_ROW, VALUE, Extent, Sums

# Estimates of work, in nanoseconds.
_ENTRY_WORK = 50
_SUM_WORK = 4
_TABLE_ROW_WORK = 40  # beside two for every three cells
_NODE_WORK = 32

_ROUNDING = 1e-12  # more than the relative error of a quotient


class Relaxed(NamedTuple):
    """An acceptable set costs at least `constant` plus its reduced prices, less `error`."""

    constant: float
    error: float
    floor: float  # with all negative reduced prices, and no other


class Best(NamedTuple):
    """The size of the set in `Knapsack.chosen`, or `NONE`, and the cost to beat."""

    size: int
    cost: int
    is_proved: bool  # whether the last search was complete


class Guide(NamedTuple):
    """How to read the table of completions, which is about one end of the value."""

    layout: Layout
    is_low_end: bool


NO_GUIDE = Guide(NO_TABLE, is_low_end=True)


class Lineup(NamedTuple):
    """What the search needs to know about each place, and its working memory."""

    entry: np.ndarray  # of each place, like the next nine: its position in the knapsack
    reduced: np.ndarray
    running: np.ndarray  # the sum of the reduced prices before it
    twins_end: np.ndarray  # the first place after it with a different entry
    largest: np.ndarray  # value, from this place on, like the next four
    smallest: np.ndarray
    gains: np.ndarray  # the sum of the positive values
    losses: np.ndarray  # of the negative values
    rewards: np.ndarray  # of the negative prices
    first_band: np.ndarray  # into the next two, which have a *band* for each term of the entry:
    band_low: np.ndarray  # the totals of its row that the later places can still bring within ends
    band_high: np.ndarray
    low: np.ndarray  # of each sum, like the next two: its band, while the bands are written
    high: np.ndarray
    total: np.ndarray  # on the search's path
    spent: np.ndarray  # at each depth: the constant, plus the reduced prices on the path
    table: Completions


def new_lineup(entries: int, sums: int, terms: int) -> Lineup:
    places = entries + 1
    return Lineup(
        entry=np.empty(places, np.int64),
        reduced=np.empty(places),
        running=np.empty(places),
        twins_end=np.empty(places, np.int64),
        largest=np.empty(places, np.int64),
        smallest=np.empty(places, np.int64),
        gains=np.empty(places, np.int64),
        losses=np.empty(places, np.int64),
        rewards=np.empty(places, np.int64),
        first_band=np.empty(places, np.int64),
        band_low=np.empty(terms, np.int64),
        band_high=np.empty(terms, np.int64),
        low=np.zeros(sums, np.int64),
        high=np.zeros(sums, np.int64),
        total=np.zeros(sums, np.int64),
        spent=np.empty(places),
        table=new_completions(entries),
    )


@inner
def line_up(
    line: Lineup, knapsack: Knapsack, reduced: np.ndarray, extent: Extent, dearest: float
) -> int:
    """Line up the entries by rising reduced price, up to `dearest`. Returns their number."""
    places = 0
    for j in range(extent.entries):
        if reduced[j] <= dearest:
            line.entry[places] = j
            line.reduced[places] = reduced[j]
            places += 1
    _sort(line.entry, line.reduced, knapsack.value, places)
    knapsack.work[0] += _ENTRY_WORK * places + _SUM_WORK * extent.sums

    line.running[0] = 0.0
    for i in range(places):
        line.running[i + 1] = line.running[i] + line.reduced[i]
    _look_ahead(line, knapsack, places)
    return places


@inner
def _sort(entry: np.ndarray, key: np.ndarray, value: np.ndarray, places: int) -> None:
    """Shell sort by key. Among equals the larger value comes first, and then the earlier entry."""
    gap = first_gap(places)
    while gap:
        for i in range(gap, places):
            own, own_key = entry[i], key[i]
            hole = i
            while hole >= gap and key[hole - gap] >= own_key:
                j = hole - gap
                if key[j] == own_key:
                    theirs, mine = abs(value[entry[j]]), abs(value[own])
                    if theirs > mine or (theirs == mine and entry[j] < own):
                        break
                entry[hole], key[hole] = entry[j], key[j]
                hole = j
            entry[hole], key[hole] = own, own_key
        gap //= 3


@inner
def _look_ahead(line: Lineup, knapsack: Knapsack, places: int) -> None:
    """Note at each place what the entries from there on can add, and where its twins end."""
    value, price, column = knapsack.value, knapsack.price, knapsack.column
    largest, smallest = -(2**62), 2**62
    gains = losses = rewards = 0
    for i in range(places - 1, -1, -1):
        j = line.entry[i]
        line.largest[i] = largest = max(largest, value[j])
        line.smallest[i] = smallest = min(smallest, value[j])
        line.gains[i] = gains = gains + max(value[j], 0)
        line.losses[i] = losses = losses + min(value[j], 0)
        line.rewards[i] = rewards = rewards + min(price[j], 0)
        line.twins_end[i] = i + 1
        if i + 1 < places:
            k = line.entry[i + 1]
            if value[j] == value[k] and price[j] == price[k] and column[j] == column[k]:
                line.twins_end[i] = line.twins_end[i + 1]


@inner
def write_bands(line: Lineup, knapsack: Knapsack, sums: Sums, rules: Rules, extent: Extent) -> bool:
    """Fill in the bands of that many places. Tells whether each row alone can be met by them."""
    for k in range(FIRST_ROW, extent.sums):
        line.low[k], line.high[k] = sums.low[k], sums.high[k]
    band = 0
    for i in range(extent.entries - 1, -1, -1):
        line.first_band[i] = band
        column = knapsack.column[line.entry[i]]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k = FIRST_ROW + rules.row[t]
            line.band_low[band], line.band_high[band] = line.low[k], line.high[k]
            line.low[k] -= max(rules.amount[t], 0)
            line.high[k] -= min(rules.amount[t], 0)
            band += 1
    for k in range(FIRST_ROW, extent.sums):  # noqa: SIM110 (a kernel has no generators)
        if not line.low[k] <= 0 <= line.high[k]:
            return False
    return True


@inner
def tabulate(line: Lineup, knapsack: Knapsack, sums: Sums, places: int, cells: int) -> Guide:
    """Fill the table of completions, for the end of the value that its multiplier leans on.

    The table keeps that end exactly, so the multiplier's part is put back into the reduced prices.
    """
    multiplier = sums.multiplier[VALUE]
    is_low_end = multiplier > 0 or (multiplier == 0 and sums.low[VALUE] > line.losses[0])
    for i in range(places):
        value = knapsack.value[line.entry[i]]
        line.table.gain[i] = value if is_low_end else -value
        line.table.cost[i] = line.reduced[i] + multiplier * value
    lacking = sums.low[VALUE] if is_low_end else -sums.high[VALUE]
    layout = fill(line.table, places, lacking, cells)
    knapsack.work[0] += places * (_TABLE_ROW_WORK + 2 * layout.width // 3)
    return Guide(layout, is_low_end)


class Plan(NamedTuple):
    """What one search goes by."""

    extent: Extent  # of the lineup
    relaxed: Relaxed
    guide: Guide
    nodes: int


@inner
def search(
    line: Lineup, knapsack: Knapsack, sums: Sums, rules: Rules, plan: Plan, known: Best
) -> Best:
    """Look for acceptable sets in the lineup that are cheaper than the `known` one.

    The search takes each entry first and leaves it out later. The `depth` places of `path` come
    before `i`, the next to be decided. They have `cost` and `worth`, and leave `broken` rows beyond
    their ends. With prices and values of both signs, a set may gain by growing although it is
    acceptable already, so each node is a candidate.

    A branch is dropped only if no cheaper acceptable set lies in it: by its true cost with all
    later rewards, by the multipliers' bound, by the table, or because a row has left its band.
    """
    path, spent, places = knapsack.path, line.spent, plan.extent.entries
    need, most = sums.low[VALUE], sums.high[VALUE]
    fewest, room = sums.low[COUNT], sums.high[COUNT]
    slope = abs(sums.multiplier[VALUE])
    broken = _empty_rows(line, sums, plan.extent.sums)
    negative = 0  # the places at the start whose reduced price is below 0
    while negative < places and line.reduced[negative] < 0:
        negative += 1

    size, best = known.size, known.cost
    i = depth = cost = worth = 0
    spent[0] = plan.relaxed.constant
    for node in range(plan.nodes):
        if cost < best and need <= worth <= most and depth >= fewest and not broken:
            size, best = depth, cost
            for d in range(depth):
                knapsack.chosen[d] = line.entry[path[d]]

        cutoff = best - 0.5 + plan.relaxed.error  # A cheaper set is so by at least 1.
        onward = i < places and cost + line.rewards[i] < best
        if onward:
            counts = _Counts(max(1, fewest - depth), min(room - depth, places - i))
            counts = _further(line, i, counts, lacking=need - worth, surplus=worth - most)
            onward = counts.least <= counts.most
        if onward:
            # The cheapest way on takes the next places, as many of the negative ones as it may.
            more = max(counts.least, min(counts.most, negative - i))
            onward = spent[depth] + (line.running[i + more] - line.running[i]) < cutoff
        if onward and plan.guide.layout.width:
            lacking = need - worth if plan.guide.is_low_end else worth - most
            rest = least_cost(line.table, plan.guide.layout, i, lacking)
            onward = spent[depth] - slope * lacking + rest < cutoff

        if onward:
            j = line.entry[i]
            if _is_mendable(line, rules, knapsack.column[j], i, units=1):
                broken += _add(line, sums, rules, knapsack.column[j], units=1)
                cost += knapsack.price[j]
                worth += knapsack.value[j]
                spent[depth + 1] = spent[depth] + line.reduced[i]
                path[depth] = i
                depth += 1
                i += 1
                continue
        elif depth:
            depth -= 1
            i = path[depth]
            j = line.entry[i]
            broken += _add(line, sums, rules, knapsack.column[j], units=-1)
            cost -= knapsack.price[j]
            worth -= knapsack.value[j]
        else:
            knapsack.work[0] += _NODE_WORK * node
            return Best(size, best, True)
        # Leave out this entry and its later twins, unless a row cannot do without them.
        i = line.twins_end[i]
        if not _is_mendable(line, rules, knapsack.column[j], i - 1, units=0):
            i = places
    knapsack.work[0] += _NODE_WORK * plan.nodes
    return Best(size, best, False)


class _Counts(NamedTuple):
    """How many more entries a set can take."""

    least: int
    most: int


@inner
def _further(line: Lineup, i: int, counts: _Counts, lacking: int, surplus: int) -> _Counts:
    """Narrow down how many more entries, from `i` on, can bring the value within its ends."""
    if lacking > line.gains[i] or surplus > -line.losses[i]:
        return _Counts(1, 0)
    counts = _narrowed(counts, lacking, line.largest[i])
    return _narrowed(counts, surplus, -line.smallest[i])


@inner
def _narrowed(counts: _Counts, missing: int, step: int) -> _Counts:
    """Keep the counts that can make up what is `missing`, if each entry adds at most `step`."""
    least, most = counts
    if step > 0 and missing > step:
        least = max(least, int(missing / step * (1 - _ROUNDING)) + 1)
    elif step < 0 and missing > float(step) * most:
        most = min(most, int(missing / step * (1 + _ROUNDING)))
    return _Counts(least, most)


@inner
def _empty_rows(line: Lineup, sums: Sums, count: int) -> int:
    """Set the rows' totals to those of the empty set. Returns how many of them that breaks."""
    broken = 0
    for k in range(FIRST_ROW, count):
        line.total[k] = 0
        if not sums.low[k] <= 0 <= sums.high[k]:
            broken += 1
    return broken


@inner
def _is_mendable(line: Lineup, rules: Rules, column: int, place: int, units: int) -> bool:
    """Tell whether later places could still meet the rows, with that many units of this one."""
    band = line.first_band[place]
    for t in range(rules.first_term[column], rules.first_term[column + 1]):
        total = line.total[FIRST_ROW + rules.row[t]] + units * rules.amount[t]
        if not line.band_low[band] <= total <= line.band_high[band]:
            return False
        band += 1
    return True


@inner
def _add(line: Lineup, sums: Sums, rules: Rules, column: int, units: int) -> int:
    """Add to the rows' totals. Returns how many more of them are broken now."""
    more = 0
    for t in range(rules.first_term[column], rules.first_term[column + 1]):
        k = FIRST_ROW + rules.row[t]
        if sums.low[k] <= line.total[k] <= sums.high[k]:
            more += 1
        line.total[k] += units * rules.amount[t]
        if sums.low[k] <= line.total[k] <= sums.high[k]:
            more -= 1
    return more
