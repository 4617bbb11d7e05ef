"""What the cells mean in the columns that hold a rule."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from ...._data.goals import GOALS
from ...._data.numbers import Exact, show
from ...._data.text import suggestion
from ...settings import OF_A_PLAYER, OF_A_RESOURCE
from ..grid import Grid
from ..layout import Column
from ..notes import way
from . import amounts
from .groups import grouping_columns
from .marks import is_no
from .roles import Roles
from .words import key, mentions_total

_UNLIMITED = ("unlimited", "no limit", "any", "∞", "inf")


def rule_numbers(grid: Grid, columns: Sequence[int], role: str) -> dict[Any, Exact]:
    """Parse a rule's cells. One that says there is no number leaves the default."""
    cells = grid.homes(columns)
    without = [cell for cell in cells if is_no(cell, grid.settings)]
    if role == "max_items":  # The default of max_copies is 1, so there "unlimited" needs a number.
        without += [cell for cell in cells if str(cell).casefold() in _UNLIMITED]
    noun = "quantity" if role == "copies" else role
    numbers = amounts.parse(grid, columns, noun, without)
    for cell, number in numbers.items():
        if number < 0 or (role == "weight" and not number):
            flaw = "is negative" if number else "must be above 0"
        elif role not in ("weight", "endowment") and number.denominator > 1:
            flaw = "is no whole number"
        else:
            continue
        raise grid.error_at(cells[cell], cell, f"the {noun} {show(number)} {flaw}")
    return numbers


def _numbered(grid: Grid, roles: Roles, wanted: Sequence[str]) -> dict[str, list[Column]]:
    places = {role: roles.column[role] for role in wanted if role in roles.column}
    return {role: [Column(j, rule_numbers(grid, [j], role))] for role, j in places.items()}


def player_rules(grid: Grid, roles: Roles) -> dict[str, list[Column]]:
    return _numbered(grid, roles, list(OF_A_PLAYER))


def resource_rules(grid: Grid, roles: Roles) -> dict[str, list[Column]]:
    """Return the columns that say something of each resource, or of the whole instance."""
    columns = _numbered(grid, roles, OF_A_RESOURCE) | grouping_columns(grid, roles)
    if (j := roles.column.get("pinned")) is not None:
        holders = {c: grid.label(c) for c in grid.distinct(j) if not is_no(c, grid.settings)}
        columns["pinned"] = [Column(j, holders)]
    if (j := roles.column.get("goal")) is not None:
        for cell in grid.distinct(j):
            if cell not in GOALS:
                what = f"there is no goal {cell!r:.60}"
                raise grid.error_at(j, cell, what, suggestion(cell, GOALS))
        columns["goal"] = [Column(j, {cell: cell for cell in grid.distinct(j)})]
    if (j := roles.column.get("centre")) is not None:
        columns["centre"] = [Column(j, amounts.parse(grid, [j], "centre"))]
    j = roles.value
    if j is not None and "copies" in roles.column and not roles.given & {"value", "valuation"}:
        name = grid.name(j)
        if mentions_total(name) or key(name) == "amount":
            grid.doubt_role(j, "value", "the value of one copy")
    return columns


def check_values(grid: Grid, roles: Roles, numbers: Mapping[Any, Exact]) -> None:
    """Under the header "value", a negative number is more likely a mistake than a chore."""
    if (j := roles.column.get("value")) is None or "valuation" in roles.column:
        return
    for i in grid.find(j, {cell for cell, number in numbers.items() if number < 0}):
        what = f"the value of {grid.columns[roles.column['resource']][i]!r:.60} is negative"
        raise grid.error(i, j, what, way("values may be negative", grid.as_role("valuation", j)))
