"""The cheapest set of entries that is worth a given need, in whole numbers.

Depth-first search answers most questions within a few hundred nodes. Prices that are nearly
proportional to values defeat it, and then a table over values or over prices takes over.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import expect, inner

UNAFFORDABLE = 2**62  # the cost where no set is worth enough
NONE = -1  # the size where no set was found
MAX_CELLS = 2**23  # of a table, over all entries
_MAX_ROW = 2**18  # cells for one entry


class Effort(NamedTuple):
    """How hard to look: the nodes of the search, and the cells of the table. 0 cells is rough."""

    nodes: int
    cells: int


class Knapsack(NamedTuple):
    """Working memory. The caller fills the first three; by falling value, if the room binds."""

    value: np.ndarray  # above 0, and at most the need
    price: np.ndarray
    tag: np.ndarray  # the caller's name for the entry
    column: np.ndarray  # only under rules
    ratio: np.ndarray
    largest: np.ndarray  # the largest value from this entry on
    path: np.ndarray
    chosen: np.ndarray  # the answer: positions of entries
    rows: np.ndarray
    taken: np.ndarray
    work: np.ndarray  # one counter, roughly in nanoseconds


class Answer(NamedTuple):
    """The first `size` of `chosen` have this `cost`, and no set costs less than `floor`."""

    size: int
    cost: int
    floor: int


def new_knapsack(entries: int) -> Knapsack:
    """Allocate working memory. The pages of the table are only touched when it is used."""
    value, price, tag, column, largest, path, chosen = np.zeros((7, entries + 1), np.int64)
    rows, taken = np.empty(2 * _MAX_ROW, np.int64), np.empty(MAX_CELLS, np.bool_)
    ratio, work = np.zeros(entries + 1), np.zeros(1, np.int64)
    return Knapsack(value, price, tag, column, ratio, largest, path, chosen, rows, taken, work)


@inner
def cheapest(knapsack: Knapsack, entries: int, need: int, room: int, effort: Effort) -> Answer:
    """Choose at most `room` entries that are worth `need` > 0, none of them spare."""
    knapsack.work[0] += 60 + 40 * entries
    worth, most = 0, 0
    for i in range(min(entries, room)):
        if worth < need:
            worth += knapsack.value[i]
            most += knapsack.price[i]
    if worth < need:
        return Answer(NONE, UNAFFORDABLE, UNAFFORDABLE)
    if room >= entries:
        room = 0  # From here on, 0 means that the room does not bind.
    _sort_by_ratio(knapsack, entries)
    size, cost, floor = _search(knapsack, entries, need, room, most + 1, effort)
    if floor < cost:
        size, cost, floor = _tabulate(
            knapsack, entries, need, room, Answer(size, cost, floor), effort
        )
    if size == 0:
        size = _take_largest(knapsack, entries, need)
    return _without_spares(knapsack, size, need, floor)


@inner
def _sort_by_ratio(knapsack: Knapsack, entries: int) -> None:
    """Shell sort by price per value; among equals, the larger value comes first."""
    value, price, tag, ratio = knapsack.value, knapsack.price, knapsack.tag, knapsack.ratio
    for i in range(entries):
        ratio[i] = price[i] / value[i]
    gap = 1
    while gap * 8 < entries:
        gap = 3 * gap + 1
    while gap:
        for i in range(gap, entries):
            v, p, t, r = value[i], price[i], tag[i], ratio[i]
            j = i - gap
            while j >= 0 and (ratio[j] > r or (ratio[j] == r and value[j] < v)):
                k = j + gap
                value[k], price[k], tag[k], ratio[k] = value[j], price[j], tag[j], ratio[j]
                j -= gap
            value[j + gap], price[j + gap], tag[j + gap], ratio[j + gap] = v, p, t, r
        gap //= 3
    knapsack.largest[entries] = 0
    for i in range(entries - 1, -1, -1):
        knapsack.largest[i] = max(knapsack.largest[i + 1], value[i])


@inner
def _fractional(knapsack: Knapsack, first: int, entries: int, lacking: int) -> float:
    """The cost if the entries from `first` on could be bought in part."""
    cost = 0
    for i in range(first, entries):
        if knapsack.value[i] >= lacking:
            return cost + lacking * knapsack.ratio[i]
        cost += knapsack.price[i]
        lacking -= knapsack.value[i]
    return np.inf


@inner
def _search(
    knapsack: Knapsack, entries: int, need: int, room: int, best: int, effort: Effort
) -> tuple[int, int, int]:
    """Look for sets that cost less than `best`, depth first.

    Costs are whole numbers far below 2**53, so a better set is cheaper by at least 1, and the
    margin of 1/2 in `cutoff` is far more than the rounding error of a fractional bound.
    """
    value, price, path = knapsack.value, knapsack.price, knapsack.path
    size, depth, cost, lacking, i = 0, 0, 0, need, 0
    cutoff, nodes = best - 0.5, 0
    while nodes < effort.nodes + 2 * entries:
        nodes += 1
        if (
            i < entries
            and cost + lacking * knapsack.ratio[i] < cutoff
            and (room == 0 or (room - depth) * float(knapsack.largest[i]) >= lacking * (1 - 1e-12))
        ):
            if value[i] >= lacking:
                if cost + price[i] < best:
                    best, size = cost + price[i], depth + 1
                    cutoff = best - 0.5
                    for j in range(depth):
                        knapsack.chosen[j] = path[j]
                    knapsack.chosen[depth] = i
            else:
                path[depth] = i
                depth, cost, lacking = depth + 1, cost + price[i], lacking - value[i]
            i += 1
            continue
        while True:  # Back up to an entry that is worth leaving out.
            if depth == 0 or (room == 0 and price[path[depth - 1]] == 0):
                knapsack.work[0] += 7 * nodes
                return size, best, best
            depth -= 1
            last = path[depth]
            cost, lacking, i = cost - price[last], lacking + value[last], last + 1
            while i < entries and value[i] == value[last] and price[i] == price[last]:
                i += 1
            nodes += 1 + (entries >> 8)
            if cost + _fractional(knapsack, i, entries, lacking) < cutoff:
                break
    knapsack.work[0] += 7 * nodes
    return size, best, int(_fractional(knapsack, 0, entries, need) + 0.5)


@inner
def _tabulate(
    knapsack: Knapsack, entries: int, need: int, room: int, known: Answer, effort: Effort
) -> Answer:
    """Improve on an unfinished search by a table, with prices on a coarse grid if need be."""
    widest = min(effort.cells // entries, _MAX_ROW) // (room + 1) - 1
    by_value = need <= min(widest, known.cost)
    if widest < 64 and not by_value:
        return known
    grid = 0 if by_value else known.cost // widest + 1
    width = 1 + (need if by_value else known.cost // grid)
    last_row = _fill(knapsack, entries, room, width, grid)
    column = need
    if not by_value:
        column = 0
        while -knapsack.rows[last_row + room * width + column] < need:
            column += 1
    size, cost, layer = 0, 0, room
    for i in range(entries - 1, -1, -1):
        if knapsack.taken[(i * (room + 1) + layer) * width + column]:
            knapsack.path[size] = i
            size, cost = size + 1, cost + knapsack.price[i]
            column = max(0, column - (knapsack.price[i] // grid if grid else knapsack.value[i]))
            layer -= room > 0
    if cost >= known.cost:
        size, cost = known.size, known.cost
    else:
        for j in range(size):
            knapsack.chosen[j] = knapsack.path[size - 1 - j]
    return Answer(size, cost, cost if grid <= 1 else known.floor)


@inner
def _fill(knapsack: Knapsack, entries: int, room: int, width: int, grid: int) -> int:
    """Fill the table, and return where its last row starts.

    With `grid` 0, a cell is the least cost of being worth its column. Otherwise it is minus the
    most value that its column buys, in steps of `grid`. Layer k uses at most k entries.
    """
    cells = (room + 1) * width
    expect(entries * cells)
    knapsack.work[0] += entries * (cells // 2 + 20)
    old, new = 0, cells
    for cell in range(cells):
        knapsack.rows[cell] = 0 if grid or cell % width == 0 else UNAFFORDABLE
    for i in range(entries):
        shift = min(width, knapsack.price[i] // grid if grid else knapsack.value[i])
        loss = -knapsack.value[i] if grid else knapsack.price[i]
        for layer in range(room + 1):
            at = layer * width
            without, row = knapsack.rows[old + at : old + at + width], knapsack.rows[new + at :]
            taken = knapsack.taken[i * cells + at :]
            full = room > 0 and layer == 0
            edge = width if full else shift
            alone = UNAFFORDABLE if grid or full else loss
            for c in range(edge):
                taken[c] = alone < without[c]
                row[c] = min(alone, without[c])
            if not full:
                source = knapsack.rows[old + at - (width if room else 0) :]
                _relax(source, without[edge:], loss, row[edge:], taken[edge:])
        old, new = new, old
    return old


@inner
def _relax(
    source: np.ndarray, without: np.ndarray, loss: int, row: np.ndarray, taken: np.ndarray
) -> None:
    """The inner loop, on slices that start at 0 so that it compiles to vector instructions."""
    for c in range(len(without)):
        kept, extended = without[c], source[c] + loss
        taken[c] = extended < kept
        row[c] = min(extended, kept)


@inner
def _take_largest(knapsack: Knapsack, entries: int, need: int) -> int:
    """The last resort: the largest entries always fit into the room."""
    for i in range(entries):
        knapsack.path[i] = knapsack.value[i]
    size = 0
    while need > 0:
        top = 0
        for i in range(entries):
            if knapsack.path[i] > knapsack.path[top]:
                top = i
        knapsack.chosen[size] = top
        size, need = size + 1, need - knapsack.path[top]
        knapsack.path[top] = 0
    return size


@inner
def _without_spares(knapsack: Knapsack, size: int, need: int, floor: int) -> Answer:
    surplus = -need
    for j in range(size):
        surplus += knapsack.value[knapsack.chosen[j]]
    cost = 0
    for j in range(size - 1, -1, -1):
        i = knapsack.chosen[j]
        if knapsack.value[i] <= surplus:
            surplus -= knapsack.value[i]
            size -= 1
            knapsack.chosen[j] = knapsack.chosen[size]
        else:
            cost += knapsack.price[i]
    return Answer(size, cost, min(floor, cost))
