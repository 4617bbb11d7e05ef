"""Rows of a matrix that say something about each player, such as its weight."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from ...settings import OF_A_PLAYER, as_meaning, as_role
from ..grid import Grid
from ..layout import RuleRow
from ..notes import settled_by, way
from . import facts
from .amounts import is_number, roughly
from .marks import holds_marks, is_number_or_mark, mark
from .roles import Roles, matches, unknown
from .words import VAGUE, key, word


def split_off_rules(grid: Grid, roles: Roles) -> Grid:
    """Move the rows that hold a rule into a table of their own."""
    resource = roles.column["resource"]
    columns = unknown(grid, roles)
    if not columns or roles.players or grid.settings.players is not None:
        return grid.split_off([])
    if grid.turned:
        _skip_other_rows(grid, roles, columns)
    labels = {label for label in _suspects(grid, roles, columns) if _rule(grid, label)}
    rows = grid.find(resource, labels)
    return grid.split_off([i for i in rows if _holds_rule(grid, roles, i, columns)])


def _suspects(grid: Grid, roles: Roles, columns: list[int]) -> Collection[Any]:
    """Return the labels to look up, which is slow. A row with a value and marks holds no rule."""
    resource = roles.column["resource"]
    is_told = grid.settings.columns.keys() & OF_A_PLAYER.keys()
    if roles.value is None or is_told or not all(holds_marks(grid, j) for j in columns):
        return grid.distinct(resource)
    unvalued = {None, *(cell for cell in grid.distinct(roles.value) if not is_number(cell))}
    return {grid.columns[resource][i] for i in grid.find(roles.value, unvalued)} - {None}


def _rule(grid: Grid, label: Any) -> tuple[str, bool] | None:
    """Return the role that a row's label names, and whether that is certain."""
    for role in OF_A_PLAYER:
        for name in grid.settings.columns.get(role, ()):
            if matches(name, label):
                grid.notes.used.add((role, name))
                return role, True
    found = word(label)
    if found.role not in OF_A_PLAYER or grid.settings.means("name", label):
        return None
    return found.role, found.rank < VAGUE


def _has_value(grid: Grid, roles: Roles, i: int) -> bool:
    return roles.value is not None and is_number(grid.columns[roles.value][i])


def _holds_rule(grid: Grid, roles: Roles, i: int, columns: list[int]) -> bool:
    """A row with a value is a resource, unless that is the sum of the players' numbers."""
    cells = grid.row(i, columns)
    if not _has_value(grid, roles, i):
        return any(map(is_number, cells))
    is_marked = all(cell is None or mark(cell, grid.settings) for cell in cells)
    return not is_marked and sum(map(roughly, cells)) == roughly(grid.columns[roles.value or 0][i])


def _skip_other_rows(grid: Grid, roles: Roles, columns: list[int]) -> None:
    """In a turned table, such a row was a column about the players, such as their e-mail."""
    resource = roles.column["resource"]
    dropped = set()
    for i, label in enumerate(grid.columns[resource]):
        if _has_value(grid, roles, i) or grid.settings.means("name", label) or _rule(grid, label):
            continue
        cells = [cell for cell in grid.row(i, columns) if cell is not None]
        is_text = bool(cells) and not any(is_number_or_mark(c, grid.settings) for c in cells)
        role = word(label).role
        if is_text or label is None or role in ("id", "other", "note", "flag"):
            dropped.add(i)
            name = "no header" if label is None else f"{label!r:.40}"
            grid.skip_row(i, name)
            if role != "note":
                what = f"{grid.row_name(i)} ({name}) was skipped"
                ways = [] if is_text else [way("it is a resource", as_meaning("name", label))]
                ways.append(way("", as_role("skip", label)))
                grid.doubt("column", i, resource, what, *(ways if label else ()))
    grid.drop(dropped)


def rule_rows(rows: Grid, grid: Grid, roles: Roles, players: list[int]) -> list[RuleRow]:
    """Give each of the rows that were taken out its role. `players` are the players' columns."""
    resource = roles.column["resource"]
    found = []
    while len(rows):
        row = rows.split_off([0])
        label = row.columns[resource][0]
        role, is_certain = _rule(row, label) or ("", False)
        ways = settled_by(
            as_role(role, label), as_meaning("name", label), as_meaning("skip", label)
        )
        if not is_certain and _is_extreme(row, grid, key(label), players):
            row.skip_row(0, repr(label))
            what = f"{label!r} was skipped as a figure of the other rows"
            row.doubt("total", 0, resource, what, *ways)
            continue
        found.append(RuleRow(row, role, facts.rule_numbers(row, players, role)))
        could_be_a_resource = roles.value is None and not grid.turned
        if not is_certain and (role != "weight" or could_be_a_resource):
            what = f"{label!r} was read as the players' {OF_A_PLAYER[role]}"
            row.doubt("role", 0, resource, what, *ways)
    return found


def _is_extreme(row: Grid, grid: Grid, name: str, players: list[int]) -> bool:
    """The row "max" holds each player's largest number, or the row "min" its smallest."""
    if (extreme := {"min": min, "max": max}.get(name)) is None:
        return False
    for j in players:
        numbers = [roughly(cell) for cell in grid.distinct(j) if is_number(cell)]
        if not numbers or roughly(row.columns[j][0]) != extreme(numbers):
            return False
    return any(not mark(cell, grid.settings) for j in players for cell in grid.distinct(j))
