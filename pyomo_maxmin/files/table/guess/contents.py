"""One sheet, from its header to its layout."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Any, NamedTuple

from ..grid import Grid
from ..layout import Layout, Shape
from . import conflicts, extras, facts, names, ranks, rows
from .amounts import mark_numerals
from .choices import ChoiceSheet, choice_columns
from .long import long_layout
from .marks import holds_marks, holds_numbers
from .matrix import matrix_layout
from .orientation import orient
from .roles import meaning, settle_resource, settle_value, unknown
from .rule_rows import split_off_rules
from .totals import skip_totals


class Elsewhere(NamedTuple):
    """The labels that other sheets list."""

    players: Sequence[Any] = ()
    resources: Collection[Any] = ()


class ResourceSheet:
    """Making one finds the main columns, and takes out the rows that hold no resource."""

    def __init__(self, grid: Grid, players_elsewhere: bool) -> None:
        mark_numerals(grid)
        conflicts.bar_named(grid)
        ranks.prepare(grid)
        self.grid, self._roles = grid, roles = orient(grid)
        settle_resource(grid, roles)
        self._resource = roles.column["resource"]
        extras.skip_unnamed(grid, roles)
        extras.choose_layout(grid, roles)
        conflicts.take(grid, roles)
        names_players = self._names_players()
        settle_value(grid, roles, names_players or players_elsewhere)
        rows.skip_named(grid, [self._resource, *roles.players])
        if not grid.turned:
            rows.skip_units(grid, roles)
            rows.skip_footnotes(grid, self._resource)
            rows.skip_headings(grid, roles, names_players)
        self._rule_rows = split_off_rules(grid, roles)
        skip_totals(grid, roles)
        grid.relabel(self._resource, names.respelt(grid))
        if not any(grid.distinct(j) for j in (self._resource, roles.value) if j is not None):
            where = "" if grid.sheet is None else f" on sheet {grid.sheet!r}"
            raise grid.refusal(f"The table{where} has a header, but no resources.")

    def _names_players(self) -> bool:
        marked = (holds_marks(self.grid, j) for j in unknown(self.grid, self._roles))
        return bool(self._roles.players) or any(marked)

    @cached_property
    def _has_own_numbers(self) -> bool:
        columns = [j for j in unknown(self.grid, self._roles) if holds_numbers(self.grid, j)]
        is_marked = all(holds_marks(self.grid, j) for j in columns)
        return not self._roles.players and len(columns) > 1 and not is_marked

    @property
    def has_players(self) -> bool:
        return self._names_players() or self._has_own_numbers

    @property
    def has_values(self) -> bool:
        return self._roles.value is not None or self._has_own_numbers

    @property
    def has_copies(self) -> bool:
        suggested = (meaning(self.grid, j).role for j in self._roles.rest)
        return any(role.endswith("copies") for role in (*self._roles.column, *suggested))

    def layout(self, elsewhere: Elsewhere, without_players: bool) -> Layout:
        grid, roles = self.grid, self._roles
        self._check_labels()
        if roles.players:
            return long_layout(grid, roles, elsewhere.players, elsewhere.resources)
        extras.take_rules(grid, roles)
        if without_players:
            extras.skip_rest(grid, roles)
        if without_players and roles.value is None:
            return Layout(Shape.RESOURCES, self._resource, facts.resource_rules(grid, roles))
        return matrix_layout(grid, roles, self._rule_rows, bool(elsewhere.resources))

    def _check_labels(self) -> None:
        grid, j = self.grid, self._resource
        labels = grid.columns[j]
        names.refuse_errors(grid, j)
        for k in self._roles.players:
            names.refuse_errors(grid, k, but=["#N/A"])
        names.doubt_near_labels(grid, "resource", j)
        for i, k in grid.merged_below(self._roles.value):
            if labels[i] != labels[i - 1]:
                what = f"a merged cell gave {labels[i]!r:.60} the value of {labels[i - 1]!r:.60}"
                grid.doubt("merged", i, k, what, "If it is for both together, share it out.")


# A sheet whose main columns are found. What it holds decides whether it is read at all.
Sheet = ChoiceSheet | ResourceSheet


def survey(grid: Grid, players_elsewhere: bool) -> Sheet:
    if columns := choice_columns(grid):
        return ChoiceSheet(grid, columns)
    return ResourceSheet(grid, players_elsewhere)
