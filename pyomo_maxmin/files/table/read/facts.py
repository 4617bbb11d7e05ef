"""Columns that give one thing for each resource or each player, in however many rows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from ...._data.numbers import Exact, show
from ...settings import OF_A_PLAYER, OF_A_RESOURCE
from ..grid import HEADER, Grid
from ..layout import Column, Layout
from ..notes import Way, way
from .draft import Draft

Owners = Iterable[tuple[Any, int]]  # each with one of its rows


def by_row(labels: Sequence[Any]) -> Owners:
    return zip(labels, range(len(labels)), strict=True)


def one_each(
    grid: Grid, column: Column, owners: Owners, nouns: tuple[str, str], *advice: str | Way
) -> dict[Any, Any]:
    """Return what a column says of each owner. Some of an owner's rows may say nothing."""
    found: dict[Any, Any] = {}
    rows: dict[Any, int] = {}
    cells = grid.columns[column.place]
    meanings = column.meanings
    for owner, i in owners:
        if (fact := meanings.get(cells[i])) is None or owner is None:
            continue
        if owner not in found:
            found[owner], rows[owner] = fact, i
        elif found[owner] is not fact and found[owner] != fact:
            whose, noun = nouns
            what = (
                f"{whose} {owner!r:.60} has the {noun} {_shown(fact)}, but "
                f"{grid.row_name(rows[owner])} gives it {_shown(found[owner])}"
            )
            raise grid.error(i, column.place, what, *advice)
    return found


def _shown(fact: Any) -> str:
    return show(fact) if isinstance(fact, int | Fraction) else f"{fact!r:.60}"


def or_skip(grid: Grid, j: int) -> Way:
    return way(f"{grid.called(j)} is something else", grid.as_role("skip", j))


def read_values(grid: Grid, layout: Layout, draft: Draft) -> None:
    """Give each resource its one value. A resource with several rows needs it in only one."""
    labels = grid.columns[layout.labels]
    column = layout.one("value")
    given: dict[Any, Any] = {}
    if column is not None:
        own = way("players have their own values", grid.as_role("valuation", column.place))
        two = "Two resources need two names."
        given = one_each(grid, column, by_row(labels), ("resource", "value"), two, own)
    for label in grid.distinct(layout.labels):
        if (value := given.get(label, draft.values.get(label))) is None:
            j = layout.labels if column is None else column.place
            what = f"resource {label!r:.80} has no value"
            raise grid.error(labels.index(label), j, what, "Fill it in, or delete the row.")
        draft.values[label] = value


def read_resource_rules(grid: Grid, layout: Layout, draft: Draft) -> None:
    labels = grid.columns[layout.labels]
    nouns = {"copies": "quantity", "pinned": "pinned player"}
    for role in (*OF_A_RESOURCE, "pinned"):
        for column in layout.every(role):
            whose = "resource", nouns.get(role, role)
            skip = or_skip(grid, column.place)
            draft.rules[role] |= one_each(grid, column, by_row(labels), whose, skip)
    for role in ("goal", "centre"):
        for column in layout.every(role):
            for cell, meaning in column.meanings.items():
                if draft.rules.setdefault(role, meaning) != meaning:
                    raise grid.error_at(column.place, cell, f"there is a second {role}")


def read_player_rules(
    grid: Grid, layout: Layout, draft: Draft, owners: Callable[[], Owners] | None = None
) -> None:
    """Without `owners`, each row is about the player in the column of labels."""
    for role in OF_A_PLAYER:
        for column in layout.every(role):
            rows = owners() if owners else by_row(grid.columns[layout.labels])
            found = one_each(grid, column, rows, ("player", role), or_skip(grid, column.place))
            add_player_rule(grid, column.place, role, found, draft)


def add_player_rule(grid: Grid, j: int, role: str, found: dict[Any, Exact], draft: Draft) -> None:
    name = OF_A_PLAYER[role]
    for player, number in found.items():
        if (before := draft.rules[name].setdefault(player, number)) != number:
            what = f"{name} gives {player!r:.60} {show(number)} here, and {show(before)} elsewhere"
            raise grid.error(HEADER, j, what)
