"""From tables to an instance: what each sheet holds, and which of them are read."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._data.description import first_names
from ...errors import InvalidInstanceError
from . import extras, facts, header, names, roles, rows
from .draft import Draft, names_its_own
from .grid import Grid
from .long import read_long
from .marks import holds_marks, holds_numbers
from .matrix import read_matrix, split_off_rules
from .notes import Notes
from .orientation import orient
from .roles import Roles, meaning
from .roster import compare_players, players_column, read_players
from .settings import with_keywords
from .totals import skip_totals
from .words import word


@dataclass
class _Table:
    """A table of resources, without the rows that hold none."""

    grid: Grid
    roles: Roles
    rule_rows: Grid

    def _unknown(self) -> list[int]:
        words = ((j, meaning(self.grid, j)) for j in self.roles.rest)
        return [j for j, found in words if not found.role or found.stem]

    @property
    def has_players(self) -> bool:
        columns = self._unknown()
        is_marked = any(holds_marks(self.grid, j) for j in columns)
        return bool(self.roles.players) or is_marked or self._has_own_numbers

    @cached_property
    def _has_own_numbers(self) -> bool:
        columns = [j for j in self._unknown() if holds_numbers(self.grid, j)]
        return (
            not self.roles.players
            and len(columns) > 1
            and not all(holds_marks(self.grid, j) for j in columns)
        )

    @property
    def has_values(self) -> bool:
        return self.roles.value is not None or self._has_own_numbers


def _prepare(grid: Grid, players_elsewhere: bool) -> _Table:
    grid, found = orient(grid)
    roles.settle_resource(grid, found)
    resource = found.column["resource"]
    extras.skip_unnamed(grid, found)
    extras.choose_layout(grid, found)
    marked = (j for j in found.rest if not meaning(grid, j).role and holds_marks(grid, j))
    has_players = bool(found.players) or any(True for _ in marked)
    roles.settle_value(grid, found, has_players or players_elsewhere)
    rows.skip_named(grid, found)
    rows.skip_units(grid, found)
    if not grid.turned:
        rows.skip_footnotes(grid, resource)
    rows.skip_headings(grid, found, has_players)
    rule_rows = split_off_rules(grid, found)
    skip_totals(grid, found)
    grid.relabel(resource, names.respelt(grid))
    if not grid.distinct(resource) and (found.value is None or not grid.distinct(found.value)):
        where = "" if grid.sheet is None else f" on sheet {grid.sheet!r}"
        raise InvalidInstanceError(f"The table{where} has a header, but no resources.")
    return _Table(grid, found, rule_rows)


def _read(table: _Table, draft: Draft, notes: Notes, as_catalogue: bool = False) -> None:
    grid, resource = table.grid, table.roles.column["resource"]
    labels = grid.columns[resource]
    names.doubt_near_names(
        grid, "resource", grid.distinct(resource), lambda r: (labels.index(r), resource)
    )
    for i, j in grid.merged_below(table.roles.value):
        if labels[i] != labels[i - 1]:
            what = f"a merged cell gave {labels[i]!r:.60} the same value as {labels[i - 1]!r:.60}"
            grid.doubt("merged", i, j, what, "If it is the value of both together, share it out.")
    names.refuse_errors(grid, resource)
    for j in table.roles.players:
        names.refuse_errors(grid, j, but=["#N/A"])
    if table.roles.players:
        read_long(grid, table.roles, draft)
    elif as_catalogue and table.roles.value is None:
        extras.take_rules(grid, table.roles)
        extras.skip_rest(grid, table.roles)
        facts.read_resource_rules(grid, table.roles, draft)
        draft.values |= dict.fromkeys(grid.distinct(resource))
    else:
        if as_catalogue:
            extras.take_rules(grid, table.roles)
            extras.skip_rest(grid, table.roles)
        read_matrix(grid, table.roles, table.rule_rows, draft)
    notes.adopt(grid.notes)


def read_sheets(
    grids: Sequence[Grid], chosen: Sequence[str], of_players: Grid | None, notes: Notes
) -> Draft:
    """Read the tables. `chosen` names the sheets that hold the resources, if the user did."""
    for grid in (*grids, *[of_players] * (of_players is not None)):
        assert grid is not None
        header.tidy(grid)
    rosters = [g for g in grids if len(grids) > 1 and players_column(g, certain=False) is not None]
    others = [g for g in grids if not any(g is roster for roster in rosters)]
    if not (others := [g for g in others if not chosen or g.sheet in chosen]):
        others, rosters = [g for g in grids if g.sheet in chosen] or list(grids), []
    rosters = [g for g in rosters if g.sheet in chosen] or rosters
    if len(rosters) > 1:
        raise _several(rosters, "list the players")
    draft, settings = Draft(), grids[0].settings
    roster = of_players if of_players is not None else next(iter(rosters), None)
    if roster is not None:
        if settings.players is not None:
            raise names_its_own()
        read_players(roster, draft)
    tables = _choose(others, roster is not None or settings.players is not None)
    for table in tables:
        _read(
            table,
            draft,
            notes,
            as_catalogue=table is not tables[-1] or (roster is not None and not table.has_players),
        )
    if roster is not None:
        compare_players(roster, draft)
        notes.adopt(roster.notes)
    _note_sheets(grids, [*(table.grid for table in tables), *rosters], bool(chosen), notes)
    return draft


def _choose(grids: list[Grid], players_elsewhere: bool) -> list[_Table]:
    """Return one table, or one of the resources and then one of who may take them."""
    if len(grids) == 1:
        return [_prepare(grids[0], players_elsewhere)]
    tables, errors = [], []
    for grid in grids:
        try:
            tables.append(_prepare(grid, players_elsewhere))
        except InvalidInstanceError as error:
            errors.append((_is_headed(grid), len(grid) * len(grid.header), error))
    pairs = [table for table in tables if table.has_players]
    whole = [table for table in pairs if table.has_values]
    lists = [table for table in tables if not table.has_players and table.has_values]
    if errors and (not (pairs or lists) or (max(errors, key=lambda e: e[:2])[0] and not whole)):
        raise max(errors, key=lambda error: error[:2])[2]
    for rivals in (whole or pairs, [] if whole else lists):
        if len(rivals) > 1:
            raise _several([table.grid for table in rivals], "hold a table")
    if whole:
        rules = [t for t in tables if not t.has_players and not t.has_values and _has_rules(t)]
        return [*rules[:1], *whole]
    return [*lists, *pairs] or tables[:1]


def _is_headed(grid: Grid) -> bool:
    found = {word(name).role for name in grid.header}
    return "resource" in found and bool(found & {"value", "valuation", "player"})


def _has_rules(table: _Table) -> bool:
    return any(meaning(table.grid, j).role.endswith("copies") for j in table.roles.rest)


def _several(grids: Sequence[Grid], what: str) -> InvalidInstanceError:
    listed = first_names([repr(grid.sheet) for grid in grids])
    return InvalidInstanceError(
        with_keywords(f"The sheets {listed} each {what}. Choose with --sheet.")
    )


def _note_sheets(grids: Sequence[Grid], used: list[Grid], chosen: bool, notes: Notes) -> None:
    read = [grid.sheet for grid in used]
    for grid in grids:
        if grid.sheet not in read:
            notes.skip(f"sheet {grid.sheet!r}")
            if not chosen and len(grid) and len(grid.header) > 1:
                advice = with_keywords("--sheet names those to read.")
                notes.doubt(
                    "sheet", f"Sheet {grid.sheet!r} holds a table, and was skipped. {advice}"
                )
    if len(used) > 1 and not chosen and sum(players_column(g, False) is None for g in used) > 1:
        advice = with_keywords("--sheet names those to read.")
        notes.doubt("join", f"The sheets {read[0]!r} and {read[1]!r} were read together. {advice}")
