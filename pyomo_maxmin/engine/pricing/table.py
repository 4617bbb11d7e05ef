"""Dynamic programming for the knapsacks that the search in `plain` leaves open.

The table has a row for each entry, which covers the sets of that entry and the earlier ones. Its
columns run over whichever is shorter:

- *By value*, a cell is the least cost of being worth its column.
- *By price*, a cell is minus the most value that its column buys, so that less is better in both.

Where the room binds, a row has a layer for each number of entries up to the room. Both forms are
exact. If neither fits, prices are rounded down to a coarse grid, as in the usual approximation
scheme. That still finds a good set, but proves no floor. Without the table by price, values of many
digits more often leave the configuration LP undecided near T*.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import expect, inner
from .knapsack import MAX_ROW, UNAFFORDABLE, Answer, Knapsack

ANY_ROOM = 0  # stands for a room that does not bind, so that a row has a single layer
_BY_VALUE = 0  # stands for the grid of a table that has none
_FEWEST_COLUMNS = 64  # by price. A coarser grid would seldom beat the search's set.
_ROW_WORK = 20  # nanoseconds, beside one for every two cells


class _Layout(NamedTuple):
    """Layer k of a row holds sets of at most k entries, unless the room does not bind."""

    room: int
    width: int  # the columns of a layer
    grid: int  # the price from one column to the next, or `_BY_VALUE`


@inner
def tabulate(
    knapsack: Knapsack, entries: int, need: int, room: int, known: Answer, cells: int
) -> Answer:
    """Improve on the `known` answer of an unfinished search, with at most that many cells."""
    last_column = min(cells // entries, MAX_ROW) // (room + 1) - 1
    if need <= min(last_column, known.cost):
        layout = _Layout(room, need + 1, _BY_VALUE)
    elif last_column >= _FEWEST_COLUMNS:
        grid = known.cost // last_column + 1
        layout = _Layout(room, known.cost // grid + 1, grid)
    else:
        return known

    last_layer = _fill(knapsack, entries, layout) + room * layout.width
    column = need
    if layout.grid != _BY_VALUE:
        column = 0
        while -knapsack.rows[last_layer + column] < need:
            column += 1
    size, cost = _trace_back(knapsack, entries, layout, column)

    if cost < known.cost:
        for j in range(size):
            knapsack.chosen[j] = knapsack.path[size - 1 - j]
    else:
        size, cost = known.size, known.cost
    is_exact = layout.grid == _BY_VALUE or layout.grid == 1
    return Answer(size, cost, cost if is_exact else known.floor)


@inner
def _stride(knapsack: Knapsack, entry: int, layout: _Layout) -> int:
    """Return by how many columns an entry moves a set."""
    if layout.grid == _BY_VALUE:
        return knapsack.value[entry]
    return knapsack.price[entry] // layout.grid


@inner
def _fill(knapsack: Knapsack, entries: int, layout: _Layout) -> int:
    """Fill `taken` for all rows. Only two rows of numbers are kept; returns where the last is."""
    rows, width = knapsack.rows, layout.width
    by_value = layout.grid == _BY_VALUE
    cells = (layout.room + 1) * width
    expect(entries * cells)
    knapsack.work[0] += entries * (cells // 2 + _ROW_WORK)

    for cell in range(cells):  # The empty set costs nothing, and is worth nothing.
        rows[cell] = UNAFFORDABLE if by_value and cell % width > 0 else 0
    old, new = 0, cells
    for i in range(entries):
        stride = min(width, _stride(knapsack, i, layout))
        loss = knapsack.price[i] if by_value else -knapsack.value[i]
        for layer in range(layout.room + 1):
            at = layer * width
            without = rows[old + at : old + at + width]
            row = rows[new + at :]
            taken = knapsack.taken[i * cells + at :]
            has_room = layout.room == ANY_ROOM or layer > 0

            # In the first columns, the entry is enough by itself, or else it is too dear.
            edge = stride if has_room else width
            alone = loss if by_value and has_room else UNAFFORDABLE
            for c in range(edge):
                taken[c] = alone < without[c]
                row[c] = min(alone, without[c])
            if has_room:
                one_fewer = at if layout.room == ANY_ROOM else at - width
                _relax(rows[old + one_fewer :], without[edge:], loss, row[edge:], taken[edge:])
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
def _trace_back(knapsack: Knapsack, entries: int, layout: _Layout, column: int) -> tuple[int, int]:
    """Put the set of a column into `path`, last entry first. Returns its size and its cost."""
    size = cost = 0
    layer = layout.room
    for i in range(entries - 1, -1, -1):
        if knapsack.taken[(i * (layout.room + 1) + layer) * layout.width + column]:
            knapsack.path[size] = i
            size += 1
            cost += knapsack.price[i]
            column = max(0, column - _stride(knapsack, i, layout))
            if layout.room != ANY_ROOM:
                layer -= 1
    return size, cost
