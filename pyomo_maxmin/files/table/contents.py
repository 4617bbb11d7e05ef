"""One table of resources, from its header to what it adds to the instance."""

from __future__ import annotations

from functools import cached_property

from ...errors import InvalidInstanceError
from . import extras, facts, names, rows
from .draft import Draft
from .grid import Grid
from .long import read_long
from .marks import holds_marks, holds_numbers
from .matrix import read_matrix
from .orientation import orient
from .roles import meaning, settle_resource, settle_value, unknown
from .rule_rows import split_off_rules
from .totals import skip_totals


class Table:
    """Making one finds the main columns, and takes out the rows that hold no resource."""

    def __init__(self, grid: Grid, players_elsewhere: bool) -> None:
        self.grid, self._roles = grid, roles = orient(grid)
        settle_resource(grid, roles)
        self._resource = roles.column["resource"]
        extras.skip_unnamed(grid, roles)
        extras.choose_layout(grid, roles)
        names_players = self._names_players()
        settle_value(grid, roles, names_players or players_elsewhere)
        rows.skip_named(grid, roles)
        if not grid.turned:
            rows.skip_units(grid, roles)
            rows.skip_footnotes(grid, self._resource)
            rows.skip_headings(grid, roles, names_players)
        self._rule_rows = split_off_rules(grid, roles)
        skip_totals(grid, roles)
        grid.relabel(self._resource, names.respelt(grid))
        if not any(grid.distinct(j) for j in (self._resource, roles.value) if j is not None):
            where = "" if grid.sheet is None else f" on sheet {grid.sheet!r}"
            raise InvalidInstanceError(f"The table{where} has a header, but no resources.")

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
        return any(meaning(self.grid, j).role.endswith("copies") for j in self._roles.rest)

    def read(self, draft: Draft, without_players: bool) -> None:
        grid, roles = self.grid, self._roles
        self._check_labels()
        if roles.players:
            read_long(grid, roles, draft)
            return
        extras.take_rules(grid, roles)
        if without_players:
            extras.skip_rest(grid, roles)
        if without_players and roles.value is None:
            facts.read_resource_rules(grid, roles, draft)
            draft.values |= dict.fromkeys(grid.distinct(self._resource))
        else:
            read_matrix(grid, roles, self._rule_rows, draft)

    def _check_labels(self) -> None:
        grid, j = self.grid, self._resource
        labels = grid.columns[j]
        names.refuse_errors(grid, j)
        for k in self._roles.players:
            names.refuse_errors(grid, k, but=["#N/A"])
        names.doubt_near_names(grid, "resource", grid.distinct(j), lambda r: (labels.index(r), j))
        for i, k in grid.merged_below(self._roles.value):
            if labels[i] != labels[i - 1]:
                what = f"a merged cell gave {labels[i]!r:.60} the value of {labels[i - 1]!r:.60}"
                grid.doubt("merged", i, k, what, "If it is for both together, share it out.")
