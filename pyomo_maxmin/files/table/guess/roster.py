"""A sheet that lists the players, with their weights and other rules."""

from __future__ import annotations

from ...settings import OF_A_PLAYER
from ..grid import HEADER, Grid
from ..layout import Layout, Shape
from . import extras, facts, names, roles, rows
from .marks import holds_marks, holds_numbers
from .roles import Roles, meaning
from .words import OURS, Word, word


def players_column(grid: Grid, certain: bool) -> int | None:
    """Return the column of names, if the table lists the players and no resources."""
    words = [_meaning(grid, j) for j in range(len(grid.header))]
    headed = sorted((w.rank, j) for j, w in enumerate(words) if w.role == "player" and not w.stem)
    named = [j for _, j in headed] or [j for j, w in enumerate(words) if w.role == "name"]
    unknown = [j for j, w in enumerate(words) if (not w.role or w.stem) and grid.distinct(j)]
    figures = [j for j in unknown if holds_numbers(grid, j) or holds_marks(grid, j)]
    has_rules = any(w.role in OF_A_PLAYER for w in words)
    is_titled = word(grid.sheet).role == "player"
    if not certain:
        has_resources = any(w.role in ("resource", "value", "valuation") for w in words)
        if has_resources or (len(figures) > 1 and not (is_titled and has_rules)):
            return None
        told = (name for role in OF_A_PLAYER for name in grid.settings.columns.get(role, ()))
        is_titled |= any(roles.matches(name, cell) for name in told for cell in grid.header)
        is_titled |= not unknown and bool(roles.given_columns(grid, "player"))
        if not (is_titled or (named and has_rules) or (headed and len(words) == 1)):
            return None
    return next(iter([*named, *(j for j in unknown if j not in figures)]), None)


def _meaning(grid: Grid, j: int) -> Word:
    for role, wanted in grid.settings.columns.items():
        if any(roles.matches(name, grid.header[j]) for name in wanted):
            return Word(role, OURS)
    return meaning(grid, j)


def players_layout(grid: Grid) -> Layout:
    if (j := players_column(grid, certain=True)) is None:
        raise roles.no_header(grid, "player", [])
    found = _rules(grid, j)
    rows.skip_total_rows(grid, j)
    for i in (dropped := grid.find(j, {None})):
        grid.skip_row(i, "no player")
        advice = "If it is a player's, give it a name."
        grid.doubt("total", i, j, "the row was skipped as a total", advice)
    grid.drop({*dropped})
    if found.column and any(len(grid.distinct(k)) for k in found.column.values()):
        rows.skip_footnotes(grid, j)
    if not len(grid):
        raise grid.error(HEADER, j, "no players are listed")
    grid.relabel(j, names.respelt(grid))
    names.doubt_near_labels(grid, "player", j)
    return Layout(Shape.PLAYERS, j, facts.player_rules(grid, found))


def _rules(grid: Grid, j: int) -> Roles:
    found = Roles([k for k, name in enumerate(grid.header) if name is not None and k != j])
    roles.take_given(grid, found, only=("player", *OF_A_PLAYER, "skip"))
    extras.take_player_rules(grid, found)
    extras.skip_rest(grid, found)
    return found
