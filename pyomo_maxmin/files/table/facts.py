"""Columns that give one thing for each resource or each player, in however many rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from ..._data.fields import GOALS
from ..._data.numbers import Exact, show
from ..._data.text import suggestion
from . import amounts
from .draft import Draft
from .grid import HEADER, Grid
from .marks import is_no
from .roles import Roles
from .settings import OF_A_PLAYER, cell_flag, column_flag
from .words import key, mentions_total

_UNLIMITED = ("unlimited", "no limit", "any", "∞", "inf")


def one_each(
    grid: Grid,
    j: int,
    owners: Iterable[tuple[Any, int]],
    numbers: Mapping[Any, Any],
    nouns: tuple[str, str],
    advice: str = "",
) -> dict[Any, Any]:
    """Return each owner's number. An owner comes with each of its rows, and may skip some."""
    found: dict[Any, Any] = {}
    rows: dict[Any, int] = {}
    column, (whose, noun) = grid.columns[j], nouns
    for owner, i in owners:
        if (number := numbers.get(column[i])) is None or owner is None:
            continue
        if owner not in found:
            found[owner], rows[owner] = number, i
        elif found[owner] is not number and found[owner] != number:
            what = (
                f"{whose} {owner!r:.60} has the {noun} {show(number)}, but "
                f"{grid.row_name(rows[owner])} gives it {show(found[owner])}"
            )
            raise grid.error(i, j, what, advice)
    return found


def by_row(labels: Sequence[Any]) -> Iterable[tuple[Any, int]]:
    return zip(labels, range(len(labels)), strict=True)


def rule_numbers(grid: Grid, columns: Sequence[int], role: str) -> dict[Any, Exact]:
    """Parse a rule's cells. One that says there is no number leaves the default."""
    cells = {cell: j for j in columns for cell in grid.distinct(j)}
    is_cap = role in ("max_items", "max_copies")
    without = [
        c for c in cells if is_no(c, grid.settings) or (is_cap and str(c).casefold() in _UNLIMITED)
    ]
    if role == "max_copies":  # Its default is 1, so "unlimited" needs a number.
        without = [cell for cell in without if is_no(cell, grid.settings)]
    noun = "quantity" if role == "copies" else role
    numbers = amounts.parse(grid, columns, noun, without)
    for cell, number in numbers.items():
        if number < 0 or (role == "weight" and not number):
            flaw = "is negative" if number else "must be above 0"
        elif role not in ("weight", "endowment") and number.denominator > 1:
            flaw = "is no whole number"
        else:
            continue
        j = cells[cell]
        raise grid.error(grid.columns[j].index(cell), j, f"the {noun} {show(number)} {flaw}")
    return numbers


def read_values(grid: Grid, roles: Roles, numbers: Mapping[Any, Exact], draft: Draft) -> None:
    """Give each resource its one value. A resource with several rows needs it in only one."""
    resource, j = roles.column["resource"], roles.value
    labels = grid.columns[resource]
    given: dict[Any, Any] = {}
    if j is not None:
        own = column_flag("valuation", grid.name(j))
        advice = f"If players have their own values, add {own}; for two resources, give two names."
        given = one_each(grid, j, by_row(labels), numbers, ("resource", "value"), advice)
        negative = {
            cell for cell, n in numbers.items() if n < 0 and "valuation" not in roles.column
        }
        for i in grid.find(j, negative):
            what = f"the value of {labels[i]!r:.60} is negative"
            raise grid.error(i, j, what, f"To allow that, add {own}.")
    for label in grid.distinct(resource):
        if (value := given.get(label, draft.values.get(label))) is None:
            advice = f"If it is no resource, add {cell_flag('skip', label)}."
            what = f"resource {label!r:.80} has no value"
            raise grid.error(labels.index(label), resource if j is None else j, what, advice)
        draft.values[label] = value


def read_resource_rules(grid: Grid, roles: Roles, draft: Draft) -> None:
    labels = grid.columns[roles.column["resource"]]
    for role in ("copies", "min_copies", "max_copies"):
        if (j := roles.column.get(role)) is not None:
            numbers, advice = rule_numbers(grid, [j], role), _or_skip(grid, j)
            nouns = ("resource", "quantity" if role == "copies" else role)
            draft.rules[role] |= one_each(grid, j, by_row(labels), numbers, nouns, advice)
    if (j := roles.column.get("pinned")) is not None:
        for label, cell in zip(labels, grid.columns[j], strict=True):
            if cell is not None and not is_no(cell, grid.settings):
                holder = draft.rules["pinned"].setdefault(label, grid.label(cell))
                if holder != grid.label(cell):
                    what = f"{label!r:.60} is pinned to both {holder!r:.60} and {cell!r:.60}"
                    raise grid.error(grid.columns[j].index(cell), j, what)
    j = roles.value
    if j is not None and "copies" in roles.column and not roles.given & {"value", "valuation"}:
        name = grid.name(j)
        if mentions_total(name) or key(name) == "amount":
            what = f"{name!r} was read as the value of one copy"
            grid.doubt("role", HEADER, j, what, f"{column_flag('value', name)} confirms it.")
    _read_goal(grid, roles, draft)


def _read_goal(grid: Grid, roles: Roles, draft: Draft) -> None:
    for role in ("goal", "centre"):
        if (j := roles.column.get(role)) is not None and (cells := grid.distinct(j)):
            for cell in cells[1:]:
                raise grid.error(grid.columns[j].index(cell), j, f"there is a second {role}")
            if role == "goal" and cells[0] not in GOALS:
                what = f"there is no goal {cells[0]!r:.60}"
                raise grid.error(
                    grid.columns[j].index(cells[0]), j, what, suggestion(cells[0], GOALS)
                )
            draft.rules[role] = (
                cells[0] if role == "goal" else amounts.parse(grid, [j], role)[cells[0]]
            )


def read_player_rules(
    grid: Grid, roles: Roles, owners: Callable[[], Iterable[tuple[Any, int]]], draft: Draft
) -> None:
    for role, name in OF_A_PLAYER.items():
        if (j := roles.column.get(role)) is not None:
            numbers = rule_numbers(grid, [j], role)
            found = one_each(grid, j, owners(), numbers, ("player", role), _or_skip(grid, j))
            add_player_rule(grid, j, name, found, draft)


def add_player_rule(grid: Grid, j: int, name: str, found: dict[Any, Exact], draft: Draft) -> None:
    for player, number in found.items():
        if (before := draft.rules[name].setdefault(player, number)) != number:
            what = f"{name} gives {player!r:.60} {show(number)} here, and {show(before)} elsewhere"
            raise grid.error(HEADER, j, what)


def _or_skip(grid: Grid, j: int) -> str:
    return f"If it is something else, add {column_flag('skip', grid.name(j))}."


def doubt_spare_copies(
    grid: Grid, roles: Roles, draft: Draft, takers: Callable[[], Mapping[Any, int]]
) -> None:
    """Few expect that 400 crates for 3 players leave 397 over."""
    j, copies = roles.column.get("copies"), draft.rules["copies"]
    if (
        j is None
        or "max_copies" in roles.column
        or grid.settings.literal
        or "copies" in roles.given
    ):
        return
    counts = takers() if any(count > 1 for count in copies.values()) else {}
    for label, count in copies.items():
        if count > counts.get(label, count) > 0:
            what = (
                f"a player takes at most one copy, so of the {count:,} of {label!r:.60} only "
                f"{counts[label]:,} can be handed out"
            )
            name = grid.name(j)
            advice = (
                f"To allow more, add a column max_copies, or add {column_flag('copies', name)} "
                f"{column_flag('max_copies', name)}."
            )
            grid.doubt(
                "spare", grid.columns[roles.column["resource"]].index(label), j, what, advice
            )
            return
