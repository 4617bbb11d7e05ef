"""Rows that hold no resource: units, headings, footnotes, and those the user wants skipped."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from ...settings import as_meaning
from ..grid import Grid
from ..notes import way
from .amounts import is_number
from .marks import mark
from .roles import Roles
from .words import is_total, mentions_total

_FOOTNOTE = re.compile(r"[*†#]+ |\*|(?i:notes?|source|nb|exported|generated|last updated)\b.*[: ]")


def skip_named(grid: Grid, columns: Sequence[int]) -> None:
    """Drop the rows whose label in one of the columns the user wants skipped."""
    if "skip" not in grid.settings.cells:
        return
    dropped = set()
    for j in columns:
        labels = {c for c in grid.distinct(j) if grid.settings.means("skip", grid.label(c))}
        rows: dict[Any, list[int]] = {}
        for i in grid.find(j, labels):
            rows.setdefault(grid.columns[j][i], []).append(i)
            dropped.add(i)
        for label, (first, *others) in rows.items():
            if others:
                grid.notes.skip(f"{1 + len(others):,} rows ({label!r:.40})")
            else:
                grid.skip_row(first, f"{label!r:.40}")
    grid.drop(dropped)


def skip_total_rows(grid: Grid, j: int) -> None:
    """In a table with a row for each player, drop those that column `j` calls a total."""
    totals = {c for c in grid.distinct(j) if is_total(c) and not grid.settings.means("name", c)}
    rows = grid.find(j, totals)
    for i in rows:
        label = grid.columns[j][i]
        grid.skip_row(i, f"{label!r:.40}")
        named = way("it is a player", as_meaning("name", label))
        grid.doubt("total", i, j, "the row was skipped as a total", named)
    grid.drop({*rows})


def skip_units(grid: Grid, roles: Roles) -> None:
    """Drop a row such as "(empty), EUR, (empty)" right below the header."""
    if not len(grid):
        return
    filled = (k for k in roles.rest if grid.columns[k][0] is not None and not roles.players)
    if (j := next(filled, None) if roles.value is None else roles.value) is None:
        return
    label, unit = grid.row(0, (roles.column["resource"], j))
    is_label = label is not None and not re.fullmatch(r"[-–]|\(.*\)|\[.*\]", str(label))
    if not is_label and isinstance(unit, str) and not any(map(is_number, grid.row(0))):
        grid.skip_row(0, "units")
        what = f"the row with {unit!r:.40} was skipped as a row of units"
        grid.doubt("units", 0, j, what, "If it holds a resource, give it a name and a number.")
        grid.drop({0})


def skip_footnotes(grid: Grid, j: int) -> None:
    """Drop remarks that stand alone in a column, below the table."""
    alone = _alone(grid, j)
    end = len(grid)
    while end - 1 in alone:
        end -= 1
    remarks: set[int] = set()
    for i in range(end, len(grid)):
        after_total = i > 0 and mentions_total(grid.columns[j][i - 1])
        if (
            remarks
            or after_total
            or grid.follows_gap(i)
            or _FOOTNOTE.match(str(grid.columns[j][i]))
        ):
            remarks.add(i)
    _skip(grid, j, remarks | {i for i in alone if _FOOTNOTE.match(str(grid.columns[j][i]))})


def skip_headings(grid: Grid, roles: Roles, has_players: bool) -> None:
    """Drop rows with a label and nothing else, unless they look like a forgotten value."""
    j = roles.column["resource"]
    if roles.value is None:
        return
    alone = _alone(grid, j)
    if roles.players:  # The value may be in another row, or the players in the rows below.
        values = grid.columns[roles.value]
        labels = grid.columns[j]
        valued = {r for r, v in zip(labels, values, strict=True) if v is not None} if alone else ()
        alone = {i for i in alone if labels[i] not in valued and labels[i + 1 : i + 2] != [None]}
    if (len(alone) > 1 and 0 in alone) or (
        has_players and all(_opens_block(grid, i) for i in alone)
    ):
        _skip(grid, j, alone)
    for k in roles.rest[:20]:
        if k < j:  # A heading may stand in a column of its own, such as the categories'.
            _skip(
                grid, k, {i for i in _alone(grid, k) if not mark(grid.columns[k][i], grid.settings)}
            )


def _opens_block(grid: Grid, i: int) -> bool:
    return i == 0 or grid.follows_gap(i)


def _alone(grid: Grid, j: int) -> set[int]:
    """Return the rows in which only this column is filled."""
    rows = [i for i, cell in enumerate(grid.columns[j]) if cell is not None]
    for k, column in enumerate(grid.columns):
        if k != j and rows:
            rows = [i for i in rows if column[i] is None]
    return {i for i in rows if not grid.settings.means("name", grid.label(grid.columns[j][i]))}


def _skip(grid: Grid, j: int, rows: set[int]) -> None:
    for i in sorted(rows):
        text = grid.label(grid.columns[j][i])
        grid.skip_row(i, f"{text!r:.40}")
        what = f"{text!r:.60} stands alone in its row, which was skipped as a heading or a remark"
        remark = "If it is more, fill in its row."
        grid.doubt("heading", i, j, what, remark, way("", as_meaning("skip", text)))
    grid.drop(rows)
