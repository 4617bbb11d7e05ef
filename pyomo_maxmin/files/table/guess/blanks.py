"""Empty cells under a resource or a player, which may stand for the cell above."""

from __future__ import annotations

from collections import Counter
from itertools import groupby
from typing import Any

from ...settings import Option
from ..grid import Grid
from ..notes import settled_by

_DITTOS = {'"', "''", "“", "”", "〃", "″", "ditto", "Ditto", "dito", "same as above", '-"-'}


def fill_dittos(grid: Grid, j: int) -> None:
    column = grid.columns[j]
    dittos = _DITTOS.intersection(grid.distinct(j))
    dittos = {cell for cell in dittos if not grid.settings.means("name", cell)}
    for i in grid.find(j, dittos):
        if i:
            what = f"{column[i]!r} was read as the cell above, {column[i - 1]!r:.60}"
            grid.doubt("ditto", i, j, what, "Write it out to be sure.")
            grid.put(i, j, column[i - 1])


def fill_blanks(grid: Grid, j: int, other: int, value: int | None, noun: str) -> None:
    """Fill column `j` downwards where it is written once for several rows of column `other`.

    Such a row can also stand by itself: a player who can get nothing, or a resource for nobody.
    """
    keys, others = grid.columns[j], grid.columns[other]
    if grid.settings.blanks == "keep" or None not in keys:
        return
    blank = [i for i, cell in enumerate(keys) if cell is None and others[i] is not None]
    # Along consecutive rows, a row's number less its place in the list stays the same.
    by_offset = groupby(enumerate(blank), lambda at: at[1] - at[0])
    runs = [[i for _, i in run] for _, run in by_offset]
    below = [run for run in runs if run[0] and keys[run[0] - 1] is not None]
    if j > other:  # A row with only a resource may head the rows of its players.
        below = [run for run in below if not _recurs_below(others, run)]
    if not below:
        return
    values = grid.columns[value] if value is not None and noun == "resource" else None
    choice = grid.settings.blanks or _judge(keys, others, values, runs, below, j < other)
    first = below[0][0]
    if choice in ("fill", "probably fill"):
        for run in below:
            for i in run:
                grid.put(i, j, keys[i - 1])
    if choice == "probably fill":
        what = f"the empty {noun} was read as the one above, {keys[first]!r:.60}, here and below"
    elif choice == "probably keep":
        what = f"{others[first]!r:.60} has no {noun}, and was not given the one above"
    else:
        return
    ways = settled_by(Option("blanks", "fill"), Option("blanks", "keep"))
    grid.doubt(f"blank {noun}", first, j, what, *ways)


def _recurs_below(cells: list[Any], run: list[int]) -> bool:
    """Tell whether the cell with which a run of rows begins stands right below it again."""
    following = run[-1] + 1
    return following < len(cells) and cells[following] == cells[run[0]]


def _judge(
    keys: list[Any],
    others: list[Any],
    values: list[Any] | None,
    runs: list[list[int]],
    below: list[list[int]],
    is_left: bool,
) -> str:
    """Tell whether blank keys repeat the one above, as merged cells do, or stand for none."""
    rows = [i for run in below for i in run]
    if values is not None and any(values[i] is not None for i in rows):
        return "probably fill"  # A player who can get nothing has no value.
    named = [key for key in keys if key is not None]
    counts = Counter(others)
    at_end = len(below) == 1 and all(key is None for key in keys[below[0][-1] :])
    pairs = [other for key, other in zip(keys, others, strict=True) if None not in (key, other)]
    if at_end and pairs and {*pairs} <= {others[i] for i in below[0]}:
        return "keep"  # a closing list of them all
    if len(below) < len(runs) and runs[0][0] == 0:
        return "probably keep"  # The table opens with such a row, which has nothing above it.
    written_once = len({*named}) == len(named)
    listed_anyway = any(
        counts[others[i]] > 1 and others[i] != others[run[0] - 1] for run in below for i in run
    )
    if listed_anyway:
        return "probably fill" if is_left else "probably keep"
    # `save` writes a player who can get nothing as such a row, but never puts players left.
    is_merged = len(below) == len(named) > 1 or (values is None and not at_end)
    if is_left and written_once and is_merged:
        return "probably fill"
    is_grouped = len([*groupby(pairs)]) == len({*pairs})
    if written_once:
        return "keep" if at_end and not is_left else "probably keep"
    return "keep" if is_grouped or not is_left else "probably keep"
