"""Which sheets of a workbook are read, and for what. Any other source is one sheet."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from ...._data.description import first_names
from ...._data.text import suggestion
from ....errors import InvalidInstanceError
from ...settings import OF_A_RESOURCE, Option, Settings
from ..grid import Grid
from ..layout import Shape, Table
from ..notes import Doubt, Notes, Refusal, Way, way
from . import header
from .choices import choice_columns
from .contents import Elsewhere, ResourceSheet, Sheet, survey
from .marks import holds_numbers
from .proposals import proposing
from .roles import given_columns, holds_text, is_mentioned, names_its_own
from .roster import players_column, players_layout
from .seats import split_off_seats
from .words import word


def propose(
    grids: Sequence[Grid], settings: Settings, chosen: Sequence[str], roster: Grid | None
) -> list[Table]:
    """Return the tables to read, in order. The last is the main one.

    `chosen` has the sheets that the user named, and `roster` the players if given apart.
    """
    _check_named(grids, settings)
    for grid in grids if roster is None else (*grids, roster):
        header.tidy(grid)
    others, roster = _sort(grids, chosen) if len(grids) > 1 else ([*grids], roster)
    tables = []
    elsewhere = Elsewhere()
    if roster is not None:
        if settings.players is not None:
            raise names_its_own(roster)
        tables.append(Table(roster, layout := players_layout(roster)))
        elsewhere = Elsewhere(roster.distinct(layout.labels))
    others, seats = split_off_seats(others)
    *lists, main = _choose(others, roster is not None or settings.players is not None)
    if seats is not None:
        lists = [ResourceSheet(seats, players_elsewhere=True)]
    for sheet in lists:
        tables.append(Table(sheet.grid, layout := sheet.layout(elsewhere, without_players=True)))
        elsewhere = elsewhere._replace(resources=sheet.grid.distinct(layout.labels))
    source = next(grid for grid in others if grid.sheet == main.grid.sheet)  # as it was not turned
    with proposing(source):
        without_players = roster is not None and main.has_values and not main.has_players
        tables.append(Table(main.grid, main.layout(elsewhere, without_players)))
        header.doubt_data(source)
    _check_used(grids, tables, settings)
    return tables


def _sort(grids: Sequence[Grid], chosen: Sequence[str]) -> tuple[list[Grid], Grid | None]:
    """Return the sheets that may hold the resources, and the one that lists the players."""
    rosters = {
        grid.sheet: grid
        for grid in grids
        if players_column(grid, certain=False) is not None and not choice_columns(grid)
    }
    wanted = [grid for grid in grids if not chosen or grid.sheet in chosen]
    if not (others := [grid for grid in wanted if grid.sheet not in rosters]):
        return wanted, None
    listing = [grid for name, grid in rosters.items() if name in chosen] or [*rosters.values()]
    if len(listing) > 1:
        raise _several(listing, "list the players", [grid.sheet for grid in others])
    return others, next(iter(listing), None)


def _choose(grids: list[Grid], players_elsewhere: bool) -> list[Sheet]:
    """Return one sheet, or a list of the resources and then a sheet of who may take them."""
    sheets, errors = [], []
    for grid in sorted(grids, key=lambda g: (not _is_headed(g), -len(g) * len(g.header))):
        try:
            with proposing(grid):
                sheets.append(survey(grid, players_elsewhere))
        except InvalidInstanceError as error:
            errors.append((_is_headed(grid), error))
    if len(grids) == 1 and sheets:
        return sheets
    sheets.sort(key=lambda sheet: [grid.sheet for grid in grids].index(sheet.grid.sheet))
    pairs = [sheet for sheet in sheets if sheet.has_players]
    whole = [sheet for sheet in pairs if sheet.has_values]
    lists = [sheet for sheet in sheets if sheet not in pairs and sheet.has_values]
    for is_headed, failure in errors[:1]:
        if not (pairs or lists) or (is_headed and not whole):
            raise failure
    for rivals in [whole] if whole else [pairs, lists]:
        if len(rivals) > 1:
            raise _several([sheet.grid for sheet in rivals], "hold a table", [])
    if whole:
        stocks = [s for s in sheets if s not in pairs and not s.has_values and s.has_copies]
        return [*stocks[:1], *whole]
    return [*lists, *pairs] or sheets[:1]


def _is_headed(grid: Grid) -> bool:
    found = {word(name).role for name in grid.header}
    has_roles = "resource" in found and bool(found & {"value", "valuation", "player"})
    return has_roles or bool(choice_columns(grid))


def _only(*sheets: str | None) -> Option:
    return Option("sheet", list(sheets))


def _several(grids: Sequence[Grid], what: str, beside: list[str | None]) -> Refusal:
    listed = first_names([repr(grid.sheet) for grid in grids])
    ways = [way(f"{grid.sheet!r} is meant", _only(*beside, grid.sheet)) for grid in grids]
    return Refusal(f"The sheets {listed} each {what}.", ways)


def _check_named(grids: Sequence[Grid], settings: Settings) -> None:
    """Refuse an entry of `columns` that names nothing, before it causes a less helpful error."""
    for role, names in settings.columns.items():
        for name in names:
            if not any(is_mentioned(grid, name) for grid in grids):
                raise _no_column(grids, role, name)


def _check_used(grids: Sequence[Grid], tables: Sequence[Table], settings: Settings) -> None:
    """Refuse an entry of `columns` that none of the tables has used."""
    used = {entry for table in tables for entry in table.grid.notes.used}
    for role, names in settings.columns.items():
        for name in names:
            if (role, name) in used:
                continue
            holder = next((grid for grid in grids if (role, name) in grid.notes.used), None)
            if holder is None:
                raise _no_column(grids, role, name)
            if role != "skip":
                message = f"The column {name!r} is on sheet {holder.sheet!r}, which was skipped."
                if role in OF_A_RESOURCE:
                    message += " Head its labels as the main table does, and spell them alike."
                raise holder.refusal(message, _side_sheet_ways(holder))


def _no_column(grids: Sequence[Grid], role: str, name: str) -> Refusal:
    headers = [str(cell) for grid in grids for cell in grid.header[:50] if cell is not None]
    return Refusal(f"There is no column {name!r} to read as {role}. {suggestion(name, headers)}")


def _side_sheet_ways(grid: Grid) -> list[Way]:
    """Propose a sheet as a list of the resources' quantities, or of the players."""
    columns = range(len(grid.header))
    counts = [j for j in columns if holds_numbers(grid, j)][-1:]
    texts = [j for j in columns if holds_text(grid, j)][:1]
    if given_columns(grid, "copies"):
        return []
    ways = []
    for j in counts:
        when = f"{grid.called(j)} says how many there are of each resource"
        ways.append(way(when, grid.as_role("copies", j)))
    return ways + [way("it lists the players", grid.as_role("player", j)) for j in texts]


def gather_notes(
    grids: Sequence[Grid], tables: Sequence[Table], chosen: Sequence[str], notes: Notes
) -> None:
    """Collect the notes on the tables that were read, and add those on the other sheets."""
    for table in tables:
        notes.adopt(table.grid.notes)
    main = (grid.sheet for grid, layout in tables if layout.shape is not Shape.PLAYERS)
    joined = list(dict.fromkeys(main))
    if len(joined) > 1 and not chosen:
        message = f"The sheets {joined[0]!r} and {joined[1]!r} were read together."
        notes.doubt("join", partial(Doubt, message, [way("", _only(*joined))]))
    read = {table.grid.sheet for table in tables}
    for grid in grids:
        if grid.sheet in read:
            continue
        notes.skip(f"sheet {grid.sheet!r}")
        if grid.sheet in chosen or (not chosen and len(grid) and len(grid.header) > 1):
            ways = [*_side_sheet_ways(grid), way("", _only(*joined))]
            message = f"Sheet {grid.sheet!r} holds a table, and was skipped."
            notes.doubt("sheet", partial(Doubt, message, ways))
