"""Which sheets of a workbook are read, and for what. Any other source is one sheet."""

from __future__ import annotations

from collections.abc import Sequence

from ..._data.description import first_names
from ...errors import InvalidInstanceError
from . import header
from .contents import Table
from .draft import Draft, names_its_own
from .grid import Grid
from .notes import Notes
from .roster import compare_players, players_column, read_players
from .settings import with_keywords
from .words import word

_ADVICE = with_keywords("--sheet names those to read.")
_IF_PLAYERS = with_keywords("If it lists the players, name their column with --column player=NAME.")


def read_sheets(
    grids: Sequence[Grid], chosen: Sequence[str], roster: Grid | None, notes: Notes
) -> Draft:
    """`chosen` has the sheets that the user named, and `roster` the players if given apart."""
    for grid in grids if roster is None else (*grids, roster):
        header.tidy(grid)
    others, roster = _sort(grids, chosen) if len(grids) > 1 else ([*grids], roster)
    draft, players = Draft(), grids[0].settings.players
    if roster is not None:
        if players is not None:
            raise names_its_own()
        read_players(roster, draft)
    *lists, main = tables = _choose(others, roster is not None or players is not None)
    for table in lists:
        table.read(draft, without_players=True)
    main.read(
        draft, without_players=roster is not None and main.has_values and not main.has_players
    )
    used = [table.grid for table in tables]
    if roster is not None:
        compare_players(roster, draft)
        used.append(roster)
    for grid in used:
        notes.adopt(grid.notes)
    if lists and not chosen:
        both = f"{used[0].sheet!r} and {used[1].sheet!r}"
        notes.doubt("join", f"The sheets {both} were read together. {_ADVICE}")
    _skip_others(grids, used, chosen, notes)
    return draft


def _sort(grids: Sequence[Grid], chosen: Sequence[str]) -> tuple[list[Grid], Grid | None]:
    """Return the sheets that may hold the resources, and the one that lists the players."""
    rosters = {g.sheet: g for g in grids if players_column(g, certain=False) is not None}
    wanted = [grid for grid in grids if not chosen or grid.sheet in chosen]
    if not (others := [grid for grid in wanted if grid.sheet not in rosters]):
        return wanted, None
    listing = [grid for name, grid in rosters.items() if name in chosen] or [*rosters.values()]
    if len(listing) > 1:
        raise _several(listing, "list the players")
    return others, next(iter(listing), None)


def _choose(grids: list[Grid], players_elsewhere: bool) -> list[Table]:
    """Return one table, or a list of the resources and then a table of who may take them."""
    if len(grids) == 1:
        return [Table(grids[0], players_elsewhere)]
    tables, errors = [], []
    for grid in sorted(grids, key=lambda g: (not _is_headed(g), -len(g) * len(g.header))):
        try:
            tables.append(Table(grid, players_elsewhere))
        except InvalidInstanceError as error:
            errors.append((_is_headed(grid), error))
    tables.sort(key=lambda table: [grid.sheet for grid in grids].index(table.grid.sheet))
    pairs = [table for table in tables if table.has_players]
    whole = [table for table in pairs if table.has_values]
    lists = [table for table in tables if table not in pairs and table.has_values]
    for is_headed, failure in errors[:1]:
        if not (pairs or lists) or (is_headed and not whole):
            raise failure
    for rivals in [whole] if whole else [pairs, lists]:
        if len(rivals) > 1:
            raise _several([table.grid for table in rivals], "hold a table")
    if whole:
        stocks = [t for t in tables if t not in pairs and not t.has_values and t.has_copies]
        return [*stocks[:1], *whole]
    return [*lists, *pairs] or tables[:1]


def _is_headed(grid: Grid) -> bool:
    found = {word(name).role for name in grid.header}
    return "resource" in found and bool(found & {"value", "valuation", "player"})


def _several(grids: Sequence[Grid], what: str) -> InvalidInstanceError:
    listed = first_names([repr(grid.sheet) for grid in grids])
    return InvalidInstanceError(f"The sheets {listed} each {what}. {_ADVICE}")


def _skip_others(
    grids: Sequence[Grid], used: list[Grid], chosen: Sequence[str], notes: Notes
) -> None:
    read, found = {grid.sheet for grid in used}, grids[0].settings.used
    for role, name, sheet in sorted(found, key=str):
        if role != "skip" and not any((role, name, other) in found for other in read):
            raise InvalidInstanceError(
                f"The column {name!r} is on sheet {sheet!r}, which was skipped. {_IF_PLAYERS}"
            )
    for grid in grids:
        if grid.sheet not in read:
            notes.skip(f"sheet {grid.sheet!r}")
            if grid.sheet in chosen or (not chosen and len(grid) and len(grid.header) > 1):
                advice = _IF_PLAYERS if chosen else _ADVICE
                notes.doubt(
                    "sheet", f"Sheet {grid.sheet!r} holds a table, and was skipped. {advice}"
                )
