"""A table of the least that the later entries cost, for each value that a bundle still lacks.

Multipliers treat value as if it could be bought in part, which says little where single entries
are large. The table keeps the value whole, towards one of its ends, and relaxes only the rest. It
is the knapsack's dynamic program, run from the last entry to the first, so that a search can look
up a *completion bound* at each node.

Values too long for the table are put on a grid. Gains are rounded up, and a sum of such gains
reaches the rounded need whenever the true sum reaches the true one, so no completion is lost.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import expect, inner

_MAX_CELLS = 2**20
_FEWEST_COLUMNS = 16  # A narrower table would prune too little to pay for itself.
_LARGEST_SHIFT = 60  # bits, beyond which a grid would overflow
_LEAP = 4  # bits by which the grid coarsens at once, while the table is far too wide


class Completions(NamedTuple):
    """The caller fills the first two for each entry, in the order of its search."""

    gain: np.ndarray  # towards the end
    cost: np.ndarray
    cells: np.ndarray  # a row for each entry and one more; the columns are what is lacking


class Layout(NamedTuple):
    """Column c stands for lacking (c + `first`) · 2**`shift`."""

    width: int
    first: int
    shift: int


NO_TABLE = Layout(width=0, first=0, shift=0)


def new_completions(entries: int) -> Completions:
    return Completions(
        gain=np.empty(entries, np.int64), cost=np.empty(entries), cells=np.empty(_MAX_CELLS)
    )


@inner
def fill(table: Completions, entries: int, lacking: int, cells: int) -> Layout:
    """Fill at most that many cells, for a search that starts at `lacking`. May give `NO_TABLE`."""
    layout = _finest_layout(table, entries, lacking, min(cells, _MAX_CELLS) // (entries + 1))
    width = layout.width
    if not width:
        return layout
    expect(entries * width)
    for c in range(width):  # After the last entry, nothing more can be made up.
        table.cells[entries * width + c] = 0.0 if c + layout.first <= 0 else np.inf
    for i in range(entries - 1, -1, -1):
        row = table.cells[i * width :]
        later = table.cells[(i + 1) * width : (i + 2) * width]
        gain = max(-width, min(width, _up(table.gain[i], layout.shift)))
        start = max(gain, 0)
        end = width + min(gain, 0)
        for c in range(start):  # The entry leads below the first column, which is as good.
            row[c] = min(later[c], table.cost[i] + later[0])
        for c in range(end, width):  # It leads beyond the last, from where there is no way back.
            row[c] = later[c]
        _relax(row[start:], later[start:end], later[start - gain :], table.cost[i])
    return layout


@inner
def least_cost(table: Completions, layout: Layout, i: int, lacking: int) -> float:
    """Return a floor under the cost of making up what is lacking from entry `i` on."""
    column = max(0, _up(lacking, layout.shift) - layout.first)
    return table.cells[i * layout.width + column] if column < layout.width else np.inf


@inner
def _up(number: int, shift: int) -> int:
    """Divide by 2**`shift`, and round up."""
    return -(-number >> shift)


@inner
def _finest_layout(table: Completions, entries: int, lacking: int, widest: int) -> Layout:
    """Return the layout with the finest grid that needs at most `widest` columns."""
    shift = 0
    while widest >= _FEWEST_COLUMNS and shift <= _LARGEST_SHIFT:
        first, last = _columns(table, entries, lacking, shift)
        span = last - first
        if span < widest:
            return Layout(span + 1, first, shift)
        shift += _LEAP if span >> _LEAP >= widest else 1
    return NO_TABLE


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
def _relax(row: np.ndarray, without: np.ndarray, source: np.ndarray, cost: float) -> None:
    """The inner loop, on slices that start at 0 so that it compiles to vector instructions."""
    for c in range(len(without)):
        kept, extended = without[c], source[c] + cost
        row[c] = extended if extended < kept else kept  # Unlike min, this form vectorises.
