"""Pricing without rules: the cheapest set of entries that is worth a need, in limited room.

This is the minimisation form of the 0-1 knapsack problem, with a cap on the number of entries.
Depth-first branch and bound, in the manner of Horowitz and Sahni, answers most questions within a
few hundred nodes. Prices that are nearly proportional to values defeat it, as every branch then
looks as good as any other, and `table` takes over.

`ruled` could answer these questions too. This module stays because, on the first-order prices of
the benchmark's restricted instances, that takes 2 to 5 times as much CPU time.
"""

import numpy as np

from ..runtime.compiled import inner
from .knapsack import NONE, UNAFFORDABLE, Answer, Effort, Knapsack, first_gap
from .table import ANY_ROOM, tabulate

# Estimates of work, in nanoseconds.
_CALL_WORK = 60
_ENTRY_WORK = 40
_NODE_WORK = 7
_ENTRIES_FOR_A_NODE = 256  # A fractional bound over so many counts as one node more.

_SHAVED = 1 - 1e-12  # a factor that takes more than the rounding error off a product


@inner
def cheapest(knapsack: Knapsack, entries: int, need: int, room: int, effort: Effort) -> Answer:
    """Choose at most `room` entries that are worth `need`, none of them spare.

    The need is above 0, each value is from 1 to the need, and no price is negative. If the room
    binds, the entries come by falling value. Then the first few tell whether any set will do, and
    if one will, one is returned however small the effort.
    """
    knapsack.work[0] += _CALL_WORK + _ENTRY_WORK * entries
    worth = 0
    first_cost = 0
    for i in range(min(entries, room)):
        if worth < need:
            worth += knapsack.value[i]
            first_cost += knapsack.price[i]
    if worth < need:
        return Answer(NONE, UNAFFORDABLE, UNAFFORDABLE)
    if room >= entries:
        room = ANY_ROOM

    _sort_by_ratio(knapsack, entries)
    first_dive = 2 * entries  # nodes, which every search may take
    answer = _search(knapsack, entries, need, room, first_cost + 1, effort.nodes + first_dive)
    if answer.floor < answer.cost:
        answer = tabulate(knapsack, entries, need, room, answer, effort.cells)
    size = answer.size
    if size == NONE:
        size = _take_largest(knapsack, entries, need)
    return _without_spares(knapsack, size, need, answer.floor)


@inner
def _sort_by_ratio(knapsack: Knapsack, entries: int) -> None:
    """Shell sort by price per value, with the larger value first among equals. Fills `largest`."""
    value, price, tag, ratio = knapsack.value, knapsack.price, knapsack.tag, knapsack.ratio
    for i in range(entries):
        ratio[i] = price[i] / value[i]
    gap = first_gap(entries)
    while gap:
        for i in range(gap, entries):
            own_value, own_price, own_tag, own_ratio = value[i], price[i], tag[i], ratio[i]
            hole = i
            while hole >= gap:
                j = hole - gap
                if ratio[j] < own_ratio or (ratio[j] == own_ratio and value[j] >= own_value):
                    break
                value[hole], price[hole] = value[j], price[j]
                tag[hole], ratio[hole] = tag[j], ratio[j]
                hole = j
            value[hole], price[hole] = own_value, own_price
            tag[hole], ratio[hole] = own_tag, own_ratio
        gap //= 3
    knapsack.largest[entries] = 0
    for i in range(entries - 1, -1, -1):
        knapsack.largest[i] = max(knapsack.largest[i + 1], value[i])


@inner
def _fractional(knapsack: Knapsack, first: int, entries: int, lacking: int) -> float:
    """Return Dantzig's bound: the cost if the entries from `first` on could be bought in part."""
    cost = 0
    for i in range(first, entries):
        if knapsack.value[i] >= lacking:
            return cost + lacking * knapsack.ratio[i]
        cost += knapsack.price[i]
        lacking -= knapsack.value[i]
    return np.inf


@inner
def _could_fit(knapsack: Knapsack, first: int, lacking: int, places: int) -> bool:
    """Tell whether that many entries from `first` on might be worth what is lacking."""
    return places * float(knapsack.largest[first]) >= lacking * _SHAVED


@inner
def _search(
    knapsack: Knapsack, entries: int, need: int, room: int, best: int, most_nodes: int
) -> Answer:
    """Look depth first for the cheapest set that costs less than `best`.

    The search takes each entry first and leaves it out later. The `depth` entries of `path` have
    `cost`, still lack value, and come before `i`, the next to be decided. A branch is dropped only
    if its fractional bound rules out a cheaper set. Costs are whole numbers far below 2**53, so
    such a set is cheaper by at least 1, and the margin of 1/2 covers any rounding error.

    If the nodes run out, the floor is the fractional bound at the root.
    """
    value, price, path = knapsack.value, knapsack.price, knapsack.path
    size = NONE
    cutoff = best - 0.5
    lacking = need
    i = depth = cost = nodes = 0
    while nodes < most_nodes:
        nodes += 1
        if (
            i < entries
            and cost + lacking * knapsack.ratio[i] < cutoff
            and (room == ANY_ROOM or _could_fit(knapsack, i, lacking, room - depth))
        ):
            path[depth] = i
            if value[i] < lacking:
                depth += 1
                cost += price[i]
                lacking -= value[i]
            elif cost + price[i] < best:
                best = cost + price[i]
                cutoff = best - 0.5
                size = depth + 1
                for j in range(size):
                    knapsack.chosen[j] = path[j]
            i += 1
            continue

        while True:  # Back up to an entry that is worth leaving out.
            # Free entries come first, and with room to spare it never helps to leave one out.
            if depth == 0 or (room == ANY_ROOM and price[path[depth - 1]] == 0):
                knapsack.work[0] += _NODE_WORK * nodes
                return Answer(size, best, best)
            depth -= 1
            last = path[depth]
            cost -= price[last]
            lacking += value[last]
            i = last + 1
            # A twin in its place would only give the same sets again.
            while i < entries and value[i] == value[last] and price[i] == price[last]:
                i += 1
            nodes += 1 + entries // _ENTRIES_FOR_A_NODE
            if cost + _fractional(knapsack, i, entries, lacking) < cutoff:
                break
    knapsack.work[0] += _NODE_WORK * nodes
    return Answer(size, best, int(_fractional(knapsack, 0, entries, need) + 0.5))


@inner
def _take_largest(knapsack: Knapsack, entries: int, need: int) -> int:
    """Choose the largest entries, which fit into the room if any do. Returns their number."""
    left = knapsack.path  # the value of each entry, or 0 once it is chosen
    for i in range(entries):
        left[i] = knapsack.value[i]
    size = 0
    while need > 0:
        top = 0
        for i in range(entries):
            if left[i] > left[top]:
                top = i
        knapsack.chosen[size] = top
        size += 1
        need -= left[top]
        left[top] = 0
    return size


@inner
def _without_spares(knapsack: Knapsack, size: int, need: int, floor: int) -> Answer:
    """Drop, from the last to the first, each chosen entry that the need can do without."""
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
