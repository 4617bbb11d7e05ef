"""The cheapest set of entries under any rules, at prices of any sign.

With a multiplier for each sum, no bundle costs less than a constant plus its *reduced* prices. A
depth-first search takes the entries in that order, and only those that could be part of a cheaper
bundle. Floats prune, with a margin above their error; whole numbers decide what is acceptable.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable, Rules
from ..runtime.compiled import inner
from .completions import Completions, Layout, fill, least_cost, new_completions
from .knapsack import NONE, UNAFFORDABLE, Answer, Effort, Knapsack
from .multipliers import (
    COUNT,
    FIRST_ROW,
    VALUE,
    Simplex,
    Sums,
    find_multipliers,
    new_simplex,
    select,
)

BELOW_ANY_COST = -(2**50)  # a floor that needs no search, and is still a valid price
_CORE = 28  # entries with a reduced price above 0, in the first search
_FIRST_NODES, _FEWEST_CELLS = 150, 2**13  # before a table is made, and of one
_NODES = 4  # for each that the effort allows: these are cheaper than a knapsack's


class _Line(NamedTuple):
    """The entries in the order of the search."""

    entry: np.ndarray  # in the knapsack
    reduced: np.ndarray
    running: np.ndarray  # the sum of the reduced prices before this one
    twins_end: np.ndarray
    largest: np.ndarray  # value, from this entry on, like the next four
    smallest: np.ndarray
    gains: np.ndarray
    losses: np.ndarray
    rewards: np.ndarray  # the negative prices
    first_band: np.ndarray  # into the next two: for each term, the totals that can still be mended
    band_low: np.ndarray
    band_high: np.ndarray


class Scratch(NamedTuple):
    """Working memory."""

    lp: Simplex
    sums: Sums
    line: _Line
    table: Completions
    reduced: np.ndarray  # of each entry of the knapsack
    total: np.ndarray  # of each sum, like the next two
    low: np.ndarray
    high: np.ndarray


class _Goal(NamedTuple):
    """A bundle costs at least `constant` plus its reduced prices, give or take `error`."""

    constant: float
    error: float
    best: int  # the cost to beat
    nodes: int
    side: int  # 1 if the table is about the value's low end, and −1 for its high end
    layout: Layout
    by_weight: bool  # the order, which is else by reduced price


def new_scratch(entries: int, rules: Rules) -> Scratch:
    count = FIRST_ROW + int(np.diff(rules.first_row).max())
    terms = entries * int(np.diff(rules.first_term).max())
    low, high, size, *running = np.zeros((6, count), np.int64)
    entry, *ends = np.empty((8, entries + 1), np.int64)
    line = _Line(entry, *np.empty((2, entries + 1)), *ends, *np.empty((2, terms), np.int64))
    sums = Sums(low, high, size, *np.zeros((2, count)))
    return Scratch(
        new_simplex(entries), sums, line, new_completions(entries), np.empty(entries), *running
    )


@inner
def cheapest_within(
    knapsack: Knapsack, scratch: Scratch, wants: Acceptable, size: tuple[int, int], effort: Effort
) -> Answer:
    """Choose an acceptable set from that many entries, for that buyer."""
    entries, buyer = size
    rules: Rules = wants.rules  # type: ignore[assignment]
    count = FIRST_ROW + rules.first_row[buyer + 1] - rules.first_row[buyer]
    knapsack.work[0] += 150 + 25 * entries + 6 * count
    entries = _set_ends(knapsack, scratch, wants, size)
    if entries < 0:
        return Answer(NONE, UNAFFORDABLE, UNAFFORDABLE)
    steps = find_multipliers(scratch.lp, scratch.sums, knapsack, rules, (entries, count))
    knapsack.work[0] += steps * (60 + 8 * entries + 2 * count)
    constant, error, best, least = _reduce(knapsack, scratch, rules, (entries, count))
    found, widest, finished = NONE, _core(scratch, entries), False
    cells = max(effort.cells, _FEWEST_CELLS)
    while True:
        side, layout, nodes, size = 0, Layout(0, 0, 0), _FIRST_NODES, (entries, count)
        for attempt in range(2):
            by_weight = attempt > 0 and scratch.sums.multiplier[COUNT] == 0
            gap = min(widest, best - 0.5 + error - least)
            kept = _line_up(knapsack, scratch, rules, size, (gap, by_weight))
            if attempt and kept > 0:
                side, layout = _tabulate(knapsack, scratch, kept, cells)
            goal = _Goal(constant, error, best, nodes + 3 * kept, side, layout, by_weight)
            length, best, finished = _search(knapsack, scratch, rules, (kept, count), goal)
            found, nodes = found if length == NONE else length, nodes + _NODES * effort.nodes
            if finished:
                break
        if best - 0.5 + error - least <= widest:
            break
        if found != NONE and not (finished and effort.cells):
            finished = False
            break
        widest = np.inf
    if finished:
        cost = UNAFFORDABLE if found == NONE else best
        return Answer(found, cost, cost)
    # A checker finds multipliers of its own, so the floor leaves it a little room.
    floor = int(np.floor(max(min(least, best) - 1e3 * error - 1, float(BELOW_ANY_COST))))
    return Answer(found, floor if found == NONE else best, floor)


@inner
def _set_ends(
    knapsack: Knapsack, scratch: Scratch, wants: Acceptable, size: tuple[int, int]
) -> int:
    """Fill in the ends of the sums. Returns how many entries stay, or −1 if a sum cannot be met."""
    entries, buyer = size
    rules: Rules = wants.rules  # type: ignore[assignment]
    least, most, sums = scratch.low, scratch.high, scratch.sums
    low, high, largest = sums.low, sums.high, sums.size
    first = rules.first_row[buyer] - FIRST_ROW
    count = rules.first_row[buyer + 1] - first
    for k in range(count):
        least[k], most[k], largest[k] = 0, 0, 1
    for j in range(entries):
        value, column = knapsack.value[j], knapsack.column[j]
        least[VALUE], most[VALUE] = least[VALUE] + min(value, 0), most[VALUE] + max(value, 0)
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k, amount = FIRST_ROW + rules.row[t], rules.amount[t]
            least[k], most[k] = least[k] + min(amount, 0), most[k] + max(amount, 0)
            largest[k] = max(largest[k], abs(amount))
    low[VALUE], high[VALUE] = wants.need[buyer], rules.most[buyer]
    low[COUNT], high[COUNT], most[COUNT] = rules.fewest[buyer], wants.room[buyer], entries
    for k in range(count):
        if k >= FIRST_ROW:
            low[k], high[k] = rules.low[first + k], rules.high[first + k]
        low[k], high[k] = max(low[k], least[k]), min(high[k], most[k])
        if low[k] > high[k]:
            return -1
    return _tighten(knapsack, scratch, rules, entries)


@inner
def _tighten(knapsack: Knapsack, scratch: Scratch, rules: Rules, entries: int) -> int:
    """Drop the entries that break a sum whatever else is taken, and cut value that is of no use.

    Both make the multipliers' bound much sharper.
    """
    least, most, low, high = scratch.low, scratch.high, scratch.sums.low, scratch.sums.high
    useful = low[VALUE] - least[VALUE] if high[VALUE] == most[VALUE] else most[VALUE]
    kept, top = 0, 1
    for j in range(entries):
        value, column = knapsack.value[j], knapsack.column[j]
        fits = low[VALUE] - most[VALUE] <= value <= high[VALUE] - least[VALUE]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k = FIRST_ROW + rules.row[t]
            fits = fits and low[k] - most[k] <= rules.amount[t] <= high[k] - least[k]
        if fits:
            knapsack.value[kept], knapsack.column[kept] = min(value, useful), column
            knapsack.price[kept], knapsack.tag[kept] = knapsack.price[j], knapsack.tag[j]
            kept, top = kept + 1, max(top, abs(min(value, useful)))
    scratch.sums.size[VALUE] = top
    return kept


@inner
def _reduce(
    knapsack: Knapsack, scratch: Scratch, rules: Rules, size: tuple[int, int]
) -> tuple[float, float, int, float]:
    """Compute the reduced prices.

    Returns the constant and its error, a cost above that of any bundle, and a floor under all.
    """
    entries, count = size
    sums, m = scratch.sums, scratch.sums.multiplier
    constant, magnitude, dearest, negative = 0.0, 0.0, 1, 0.0
    for k in range(count):
        if not abs(m[k]) < 1e100:
            m[k] = 0.0
        if m[k] != 0:
            part = m[k] * (sums.low[k] if m[k] > 0 else sums.high[k])
            constant += part
            magnitude += abs(part) + abs(m[k]) * sums.size[k] * entries
    for j in range(entries):
        price, column = knapsack.price[j], knapsack.column[j]
        reduced = price - m[VALUE] * knapsack.value[j] - m[COUNT]
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            reduced -= m[FIRST_ROW + rules.row[t]] * rules.amount[t]
        scratch.reduced[j] = reduced
        negative += min(reduced, 0.0)
        dearest, magnitude = dearest + max(price, 0), magnitude + abs(price)
    return constant, magnitude * (entries + count) * 2.0**-51, dearest, constant + negative


@inner
def _tabulate(knapsack: Knapsack, scratch: Scratch, kept: int, cells: int) -> tuple[int, Layout]:
    """Fill the table for the end of the value that its multiplier leans on."""
    line, table, sums = scratch.line, scratch.table, scratch.sums
    m = sums.multiplier[VALUE]
    side = 1 if m > 0 or (m == 0 and sums.low[VALUE] > line.losses[0]) else -1
    for i in range(kept):
        value = knapsack.value[line.entry[i]]
        table.gain[i], table.cost[i] = side * value, line.reduced[i] + m * value
    layout = fill(table, kept, sums.low[VALUE] if side > 0 else -sums.high[VALUE], cells)
    knapsack.work[0] += kept * (40 + 2 * layout.width // 3)
    return side, layout


@inner
def _core(scratch: Scratch, entries: int) -> float:
    """Return the reduced price up to which the first search goes."""
    lp, count = scratch.lp, 0
    for j in range(entries):
        if scratch.reduced[j] > 0:
            lp.key[count], lp.weight[count] = scratch.reduced[j], 1.0
            count += 1
    return lp.key[select(lp, count, _CORE)] if count > _CORE + 8 else np.inf


@inner
def _sort(knapsack: Knapsack, line: _Line, kept: int) -> None:
    """Shell sort by reduced price; among equals, the larger value comes first."""
    entry, reduced, value = line.entry, line.reduced, knapsack.value
    gap = 1
    while gap * 8 < kept:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, kept):
            e, r, j = entry[i], reduced[i], i - gap
            while j >= 0 and reduced[j] >= r:
                if reduced[j] == r:
                    theirs, mine = abs(value[entry[j]]), abs(value[e])
                    if theirs > mine or (theirs == mine and entry[j] < e):
                        break
                entry[j + gap], reduced[j + gap] = entry[j], reduced[j]
                j -= gap
            entry[j + gap], reduced[j + gap] = e, r
        gap //= 3


@inner
def _line_up(
    knapsack: Knapsack,
    scratch: Scratch,
    rules: Rules,
    size: tuple[int, int],
    how: tuple[float, bool],
) -> int:
    """Order the entries up to that reduced price. Returns their number, or −1 if they cannot do."""
    (entries, count), (widest, by_weight) = size, how
    line, kept = scratch.line, 0
    if widest < 0:
        return -1
    for j in range(entries):
        if scratch.reduced[j] <= widest:
            key, price = scratch.reduced[j], knapsack.price[j]
            line.entry[kept] = j
            line.reduced[kept] = -abs(price) - abs(price - key) if by_weight else key
            kept += 1
    _sort(knapsack, line, kept)
    knapsack.work[0] += 50 * kept + 4 * count
    line.running[0] = 0.0
    for i in range(kept):
        line.reduced[i] = reduced = scratch.reduced[line.entry[i]]
        line.running[i + 1] = line.running[i] + (min(reduced, 0.0) if by_weight else reduced)
    for k in range(count):
        scratch.low[k], scratch.high[k] = scratch.sums.low[k], scratch.sums.high[k]
    largest, smallest, gains, losses, rewards, band, last = -(2**62), 2**62, 0, 0, 0, 0, -1
    for i in range(kept - 1, -1, -1):
        j = line.entry[i]
        value, price, column = knapsack.value[j], knapsack.price[j], knapsack.column[j]
        largest, smallest = max(largest, value), min(smallest, value)
        gains, losses = gains + max(value, 0), losses + min(value, 0)
        rewards += min(price, 0)
        line.largest[i], line.smallest[i], line.rewards[i] = largest, smallest, rewards
        line.gains[i], line.losses[i], line.first_band[i] = gains, losses, band
        twin = last >= 0 and value == knapsack.value[last] and price == knapsack.price[last]
        twin = twin and column == knapsack.column[last]
        line.twins_end[i], last = line.twins_end[i + 1] if twin else i + 1, j
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k, amount = FIRST_ROW + rules.row[t], rules.amount[t]
            line.band_low[band], line.band_high[band] = scratch.low[k], scratch.high[k]
            scratch.low[k] -= max(amount, 0)
            scratch.high[k] -= min(amount, 0)
            band += 1
    for k in range(FIRST_ROW, count):
        if not scratch.low[k] <= 0 <= scratch.high[k]:
            return -1
    return kept


@inner
def _search(
    knapsack: Knapsack, scratch: Scratch, rules: Rules, size: tuple[int, int], goal: _Goal
) -> tuple[int, int, bool]:
    """Return the size and the cost of the best set found, and whether the search was complete."""
    kept, count = size
    if kept < 0:
        return NONE, goal.best, True
    line, path, low, high = scratch.line, knapsack.path, scratch.sums.low, scratch.sums.high
    need, most, fewest, room = low[VALUE], high[VALUE], low[COUNT], high[COUNT]
    broken = negative = 0
    for k in range(FIRST_ROW, count):
        scratch.total[k] = 0
        broken += not low[k] <= 0 <= high[k]
    while negative < kept and line.reduced[negative] < 0:
        negative += 1
    slope = abs(scratch.sums.multiplier[VALUE])
    spent = scratch.lp.key  # the reduced prices of the path, at each depth
    found, best, i, depth, cost, worth, spent[0] = NONE, goal.best, 0, 0, 0, 0, goal.constant
    for node in range(goal.nodes):
        if cost < best and need <= worth <= most and depth >= fewest and not broken:
            found, best = depth, cost
            for d in range(depth):
                knapsack.chosen[d] = line.entry[path[d]]
        onward = i < kept and cost + line.rewards[i] < best
        if onward:
            counts = max(1, fewest - depth), min(room - depth, kept - i)
            least, utmost = _further(line, i, need - worth, worth - most, counts)
            more = kept - i if goal.by_weight else max(least, min(utmost, negative - i))
            onward = least <= utmost and (
                spent[depth] + (line.running[i + more] - line.running[i]) < best - 0.5 + goal.error
            )
        if onward and goal.layout.width:
            lacking = need - worth if goal.side > 0 else worth - most
            rest = least_cost(scratch.table, goal.layout, i, lacking)
            onward = spent[depth] - slope * lacking + rest < best - 0.5 + goal.error
        if onward:
            j = line.entry[i]
            if _is_mendable(scratch, rules, knapsack.column[j], line.first_band[i], 1):
                broken += _add(scratch, rules, knapsack.column[j], 1)
                cost, worth = cost + knapsack.price[j], worth + knapsack.value[j]
                spent[depth + 1] = spent[depth] + line.reduced[i]
                path[depth], depth, i = i, depth + 1, i + 1
                continue
        elif depth:
            depth -= 1
            i = path[depth]
            j = line.entry[i]
            broken += _add(scratch, rules, knapsack.column[j], -1)
            cost, worth = cost - knapsack.price[j], worth - knapsack.value[j]
        else:
            knapsack.work[0] += 32 * node
            return found, best, True
        # Leave out this entry and its later twins, unless a row cannot do without them.
        i = line.twins_end[i]
        if not _is_mendable(scratch, rules, knapsack.column[j], line.first_band[i - 1], 0):
            i = kept
    knapsack.work[0] += 32 * goal.nodes
    return found, best, False


@inner
def _further(
    line: _Line, i: int, lacking: int, surplus: int, counts: tuple[int, int]
) -> tuple[int, int]:
    """Narrow down how many more entries, from `i` on, can bring the value within its ends."""
    least, utmost = counts
    if lacking > line.gains[i] or surplus > -line.losses[i]:
        return 1, 0
    for missing, step in ((lacking, line.largest[i]), (surplus, -line.smallest[i])):
        if step > 0 and missing > step:
            least = max(least, int(missing / step * (1 - 1e-12)) + 1)
        elif step < 0 and missing > float(step) * utmost:
            utmost = min(utmost, int(missing / step * (1 + 1e-12)))
    return least, utmost


@inner
def _is_mendable(scratch: Scratch, rules: Rules, column: int, band: int, units: int) -> bool:
    """Tell whether later entries could still meet the rows, with that many units of this one."""
    for t in range(rules.first_term[column], rules.first_term[column + 1]):
        total = scratch.total[FIRST_ROW + rules.row[t]] + units * rules.amount[t]
        if not scratch.line.band_low[band] <= total <= scratch.line.band_high[band]:
            return False
        band += 1
    return True


@inner
def _add(scratch: Scratch, rules: Rules, column: int, units: int) -> int:
    """Add to the rows' totals. Returns how many more of them are broken now."""
    more, low, high = 0, scratch.sums.low, scratch.sums.high
    for t in range(rules.first_term[column], rules.first_term[column + 1]):
        k = FIRST_ROW + rules.row[t]
        more += int(low[k] <= scratch.total[k] <= high[k])
        scratch.total[k] += units * rules.amount[t]
        more -= int(low[k] <= scratch.total[k] <= high[k])
    return more
