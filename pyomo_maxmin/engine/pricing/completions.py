"""A table of the least that the later entries cost, for each value that a bundle still lacks.

Multipliers treat value as if it could be bought in part, which says little where single entries
are large. The table keeps the value whole, towards one of its ends, and relaxes only the rest.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import expect, inner

MAX_CELLS = 2**20


class Completions(NamedTuple):
    """The caller fills the first two for each entry, in the order of its search."""

    gain: np.ndarray  # towards the end
    cost: np.ndarray
    cells: np.ndarray  # a row for each entry and one more; the columns are what is lacking


class Layout(NamedTuple):
    """Column c stands for lacking (c + `first`) · 2**`shift`. A `width` of 0 means no table."""

    width: int
    first: int
    shift: int


def new_completions(entries: int) -> Completions:
    return Completions(np.empty(entries, np.int64), np.empty(entries), np.empty(MAX_CELLS))


@inner
def _up(number: int, shift: int) -> int:
    return -(-number >> shift)


@inner
def fill(table: Completions, entries: int, lacking: int, cells: int) -> Layout:
    """Use at most that many cells. Gains are rounded up, so that no completion is lost."""
    widest, shift = min(cells, MAX_CELLS) // (entries + 1), 0
    if widest < 16:
        return Layout(0, 0, 0)
    while True:
        first = last = 0
        for i in range(entries):
            gain = _up(table.gain[i], shift)
            first, last = first + min(gain, 0), last + max(gain, 0)
        if first == 0:
            last = max(0, min(last, _up(lacking, shift)))
        elif last == 0:
            first = min(0, max(first, _up(lacking, shift)))
        if last - first < widest:
            break
        shift += 1 + 3 * ((last - first) >> 4 >= widest)
        if shift > 60:
            return Layout(0, 0, 0)
    width = last - first + 1
    expect(entries * width)
    for c in range(width):
        table.cells[entries * width + c] = 0.0 if c + first <= 0 else np.inf
    for i in range(entries - 1, -1, -1):
        gain = max(-width, min(width, _up(table.gain[i], shift)))
        later, row = table.cells[(i + 1) * width : (i + 2) * width], table.cells[i * width :]
        for c in range(max(gain, 0)):
            row[c] = min(later[c], table.cost[i] + later[0])
        for c in range(width + min(gain, 0), width):
            row[c] = later[c]
        here = max(gain, 0)
        _relax(
            row[here:], later[here : width + min(gain, 0)], later[max(-gain, 0) :], table.cost[i]
        )
    return Layout(width, first, shift)


@inner
def _relax(row: np.ndarray, without: np.ndarray, source: np.ndarray, cost: float) -> None:
    for c in range(len(without)):
        kept, extended = without[c], source[c] + cost
        row[c] = extended if extended < kept else kept  # Unlike min, this form vectorises.


@inner
def least_cost(table: Completions, layout: Layout, i: int, lacking: int) -> float:
    """Return a floor under the cost of making up what is lacking from entry `i` on."""
    column = max(0, _up(lacking, layout.shift) - layout.first)
    return table.cells[i * layout.width + column] if column < layout.width else np.inf
