"""The cheapest set of entries under any rules, at prices of any sign.

With a multiplier for each sum, no bundle costs less than a constant plus its *reduced* prices. A
depth-first search takes the entries in that order, and only those that could be part of a cheaper
bundle. Floats prune, with a margin above their error; whole numbers decide what is acceptable.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable, Rules
from ..runtime.compiled import inner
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

_CORE = 28  # entries with a reduced price above 0, in the first search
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


def new_scratch(entries: int, rules: Rules) -> Scratch:
    count = FIRST_ROW + int(np.diff(rules.first_row).max())
    terms = entries * int(np.diff(rules.first_term).max())
    low, high, size, *running = np.zeros((6, count), np.int64)
    entry, *ends = np.empty((8, entries + 1), np.int64)
    line = _Line(entry, *np.empty((2, entries + 1)), *ends, *np.empty((2, terms), np.int64))
    sums = Sums(low, high, size, *np.zeros((2, count)))
    return Scratch(new_simplex(entries), sums, line, np.empty(entries), *running)


@inner
def cheapest_within(
    knapsack: Knapsack, scratch: Scratch, wants: Acceptable, size: tuple[int, int], effort: Effort
) -> Answer:
    """Choose an acceptable set from that many entries, for that buyer."""
    entries, buyer = size
    rules: Rules = wants.rules  # type: ignore[assignment]
    count = FIRST_ROW + rules.first_row[buyer + 1] - rules.first_row[buyer]
    knapsack.work[0] += 150 + 25 * entries + 6 * count
    if not _set_ends(knapsack, scratch, wants, size):
        return Answer(NONE, UNAFFORDABLE, UNAFFORDABLE)
    steps = find_multipliers(scratch.lp, scratch.sums, knapsack, rules, (entries, count))
    knapsack.work[0] += steps * (60 + 8 * entries + 2 * count)
    goal, least = _reduce(knapsack, scratch, rules, (entries, count))
    goal = _Goal(goal.constant, goal.error, goal.best, _NODES * effort.nodes + 2 * entries)
    found, widest, finished = NONE, _core(scratch, entries), False
    while True:
        gap = goal.best - 0.5 + goal.error - least
        kept = _line_up(knapsack, scratch, rules, (entries, count), min(widest, gap))
        length, cost, finished = _search(knapsack, scratch, rules, (kept, count), goal)
        if length != NONE:
            found, goal = length, _Goal(goal.constant, goal.error, cost, goal.nodes)
        if goal.best - 0.5 + goal.error - least <= widest:
            break
        if found != NONE and not (finished and effort.cells):
            finished = False
            break
        widest = np.inf
    if finished:
        cost = UNAFFORDABLE if found == NONE else goal.best
        return Answer(found, cost, cost)
    # A checker finds multipliers of its own, so the floor leaves it a little room.
    floor = int(np.floor(min(least, goal.best) - 1e3 * goal.error - 1))
    return Answer(found, floor if found == NONE else goal.best, floor)


@inner
def _set_ends(
    knapsack: Knapsack, scratch: Scratch, wants: Acceptable, size: tuple[int, int]
) -> bool:
    """Fill in the ends of the sums, and tell whether each by itself can be met."""
    entries, buyer = size
    rules: Rules = wants.rules  # type: ignore[assignment]
    low, high, largest = scratch.sums.low, scratch.sums.high, scratch.sums.size
    first = rules.first_row[buyer] - FIRST_ROW
    count = rules.first_row[buyer + 1] - first
    for k in range(count):
        low[k], high[k], largest[k] = 0, 0, 1
    least, most, top = 0, 0, 1
    for j in range(entries):
        value, column = knapsack.value[j], knapsack.column[j]
        least, most, top = least + min(value, 0), most + max(value, 0), max(top, abs(value))
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k, amount = FIRST_ROW + rules.row[t], rules.amount[t]
            low[k], high[k] = low[k] + min(amount, 0), high[k] + max(amount, 0)
            largest[k] = max(largest[k], abs(amount))
    low[VALUE], high[VALUE] = max(least, wants.need[buyer]), min(most, rules.most[buyer])
    low[COUNT], high[COUNT] = rules.fewest[buyer], min(entries, wants.room[buyer])
    largest[VALUE] = top
    for k in range(count):
        if k >= FIRST_ROW:
            low[k], high[k] = max(low[k], rules.low[first + k]), min(high[k], rules.high[first + k])
        if low[k] > high[k]:
            return False
    return True


@inner
def _reduce(
    knapsack: Knapsack, scratch: Scratch, rules: Rules, size: tuple[int, int]
) -> tuple[_Goal, float]:
    """Compute the reduced prices. Returns the goal of any bundle at all, and a floor under all."""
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
    return _Goal(
        constant, magnitude * (entries + count) * 2.0**-52, dearest, 0
    ), constant + negative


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
    knapsack: Knapsack, scratch: Scratch, rules: Rules, size: tuple[int, int], widest: float
) -> int:
    """Order the entries up to that reduced price. Returns their number, or −1 if they cannot do."""
    entries, count = size
    line, kept = scratch.line, 0
    if widest < 0:
        return -1
    for j in range(entries):
        if scratch.reduced[j] <= widest:
            line.entry[kept], line.reduced[kept] = j, scratch.reduced[j]
            kept += 1
    _sort(knapsack, line, kept)
    knapsack.work[0] += 50 * kept + 4 * count
    line.running[0] = 0.0
    for i in range(kept):
        line.running[i + 1] = line.running[i] + line.reduced[i]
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
            more = max(least, min(utmost, negative - i))
            onward = least <= utmost and (
                spent[depth] + (line.running[i + more] - line.running[i]) < best - 0.5 + goal.error
            )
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
            knapsack.work[0] += 11 * node
            return found, best, True
        # Leave out this entry and its later twins, unless a row cannot do without them.
        i = line.twins_end[i]
        if not _is_mendable(scratch, rules, knapsack.column[j], line.first_band[i - 1], 0):
            i = kept
    knapsack.work[0] += 11 * goal.nodes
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
