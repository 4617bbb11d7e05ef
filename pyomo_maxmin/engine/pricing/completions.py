"""A table of the least that the later entries cost, for each value that a bundle still lacks.

Multipliers treat value as if it could be bought in part, which says little where single entries
are large. The table keeps the value whole, towards one of its ends, and relaxes only the rest.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import expect, inner

MAX_CELLS = 2**20
_FEWEST_COLUMNS = 16  # A narrower table would prune too little to pay for itself.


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
def _columns(table: Completions, entries: int, lacking: int, shift: int) -> tuple[int, int]:
    """Return the least and the most that the table must know to be lacking, on that grid.

    Below all losses any completion will do, and above all gains none will. Nor does a search that
    starts at `lacking` get further from there than all gains, or all losses, can take it.
    """
    gains = losses = true_losses = 0
    for i in range(entries):
        rounded = _up(table.gain[i], shift)
        gains += max(rounded, 0)
        losses += min(rounded, 0)
        true_losses += min(table.gain[i], 0)
    least = _up(lacking, shift) - gains
    # The search adds up true values, so a loss that rounds to 0 still moves it along the table.
    most = _up(lacking - true_losses, shift)
    return min(0, max(losses, least)), max(0, min(gains, most))


@inner
def fill(table: Completions, entries: int, lacking: int, cells: int) -> Layout:
    """Use at most that many cells. Gains are rounded up, so that no completion is lost."""
    widest, shift = min(cells, MAX_CELLS) // (entries + 1), 0
    if widest < _FEWEST_COLUMNS:
        return Layout(0, 0, 0)
    while True:
        first, last = _columns(table, entries, lacking, shift)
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
