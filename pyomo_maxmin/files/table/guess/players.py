"""Which columns of a matrix are players."""

from __future__ import annotations

from ...settings import OF_A_PLAYER, OF_A_RESOURCE, Option, as_meaning
from ..grid import HEADER, Grid
from ..notes import Refusal, way
from ..read.draft import SOME_PLAYERS
from . import names
from .amounts import is_number, roughly
from .extras import counts_marks, skip, skip_rest, uses
from .marks import (
    holds_marks,
    holds_numbers,
    is_no,
    is_number_or_mark,
    is_sign,
    is_yes,
    mark,
    not_a_mark,
    player_or_not,
)
from .roles import Roles, holds_text, meaning, no_header
from .words import is_conflict, is_outcome, is_total, key, may_be_a_property, mentions_value

_EACH_A_PLAYER = way("each column is a player", Option("players", None))
_NO_PLAYERS = (*OF_A_RESOURCE, *OF_A_PLAYER, "id", "other", "total", "eligible", "pinned")


def matrix_columns(grid: Grid, roles: Roles, values_elsewhere: bool) -> tuple[list[int], bool]:
    """Return the columns that are players, and whether they hold numbers rather than marks."""
    others = [j for j in roles.rest if _is_no_player(grid, roles, j)]
    if grid.settings.players is not None:
        _skip_all(grid, roles, [j for j in roles.rest if j not in others])
        return [], False
    for j in others:
        player = way("it is a player", as_meaning("name", grid.name(j)))
        skip(grid, roles, j, *([] if holds_text(grid, j) else [player]))
    _skip_texts(grid, roles, has_others=bool(others))
    marked = [j for j in roles.rest if holds_marks(grid, j)]
    numeric = [j for j in roles.rest if holds_numbers(grid, j) and j not in marked]
    has_signs = any(is_sign(cell, grid.settings) for j in marked for cell in grid.distinct(j))
    is_marked = has_signs or len(marked) > max(1, len(numeric))
    if roles.value is None and (numeric or not values_elsewhere):
        is_lone = len(roles.rest) < (1 if grid.turned else 2)
        is_explained = grid.settings.numbered or grid.settings.ranks  # A column of ones may be.
        lacks_values = has_signs or (is_marked and len(numeric) == 1 and not is_explained)
        if lacks_values or is_lone:
            raise no_header(grid, "value", numeric)
        _doubt_players(grid, roles, only_marks=not numeric and not grid.settings.ranks)
        return roles.rest, True
    if is_marked or len(roles.rest) == 1:
        for j in numeric:
            is_stray = _is_mostly_marks(grid, j) or _repeats_value(grid, roles, j)
            if not is_stray or counts_marks(grid, roles, j):
                skip(grid, roles, j, *uses(grid, roles, j))
    _doubt_players(grid, roles, only_marks=False)
    return roles.rest, not is_marked and any(j in numeric for j in roles.rest)


def _skip_all(grid: Grid, roles: Roles, suspects: list[int]) -> None:
    """The players are given apart from the table, so none of the `suspects` may look like one."""
    if marked := [j for j in suspects if holds_marks(grid, j)]:
        raise _marks_beside_players(grid, marked)
    if roles.value is None:
        numeric = [j for j in suspects if holds_numbers(grid, j)]
        refusal = no_header(grid, "value", numeric)
        if len(numeric) > 1:
            refusal.ways.insert(1, _EACH_A_PLAYER)
        raise refusal
    skip_rest(grid, roles)


def _marks_beside_players(grid: Grid, marked: list[int]) -> Refusal:
    j = marked[0]
    name = grid.called(j)
    ways = [
        way(f"those marked in {name} are to be spread evenly", grid.as_role("balance", j)),
        way(f"{name} can be left out", grid.as_role("skip", j)),
    ]
    rows = (grid.row(i, marked) for i in range(len(grid)))
    if len(marked) > 1 and all(any(is_yes(cell, grid.settings) for cell in row) for row in rows):
        ways.insert(0, _EACH_A_PLAYER)
    what = f"column {name} holds marks, as a player's would, but the players are given apart"
    return grid.error(HEADER, j, what, *ways)


def _is_no_player(grid: Grid, roles: Roles, j: int) -> bool:
    """Max is a name, and so is anything at the top of a column of ticks."""
    found = meaning(grid, j)
    cells = grid.distinct(j)
    if grid.settings.means("name", grid.name(j)):
        return False
    if found.role in ("note", "flag") or (is_outcome(grid.header[j]) and not cells):
        return True
    if grid.header[j] == "All" and holds_numbers(grid, j) and not holds_marks(grid, j):
        return True  # the margin of a pivot table
    if found.stem or not found.role or key(grid.header[j]) in ("min", "max"):
        return j < roles.column["resource"] and len(grid) > 2 and _is_serial(grid, j)
    if (not cells and found.role != "player") or holds_text(grid, j):
        return True
    if found.role in ("value", "valuation") or (
        found.role == "total" and not is_total(grid.header[j])
    ):
        return not holds_marks(grid, j)
    return found.role in _NO_PLAYERS and not any(is_sign(cell, grid.settings) for cell in cells)


def _is_serial(grid: Grid, j: int) -> bool:
    return all(roughly(cell) == number for number, cell in enumerate(grid.columns[j], 1))


def _skip_texts(grid: Grid, roles: Roles, has_others: bool) -> None:
    """Skip columns of text, unless they look like a player's with an unknown mark."""
    texts = [j for j in roles.rest if grid.distinct(j) and not _has_figures(grid, j)]
    if texts and len(texts) == len(roles.rest):
        raise _only_texts(grid, texts, is_roster=has_others or len(texts) > 1)
    # A word that stands among a player's marks or numbers too is no description.
    used = {c for j in roles.rest if j not in texts for c in grid.distinct(j)} if texts else set()
    for j in texts:
        names.refuse_errors(grid, j)
        if any(cell in used and not mark(cell, grid.settings) for cell in grid.distinct(j)):
            continue
        is_left = j < max(roles.column["resource"], roles.value or 0)
        is_wordy = len(grid.distinct(j)) > 2 or any(len(str(c)) > 12 for c in grid.distinct(j))
        is_full = None not in grid.columns[j] and not any(
            is_no(c, grid.settings) for c in grid.distinct(j)
        )
        if not (is_left or is_wordy or is_full):
            raise not_a_mark(grid, j)
        skip(grid, roles, j)


def _only_texts(grid: Grid, texts: list[int], is_roster: bool) -> Refusal:
    """No column can be a player's. One may name the players, or there are only so many."""
    j = texts[0]
    name = grid.called(j)
    cell = grid.distinct(j)[0]
    ways = [way(f"{name} names who may take each", grid.as_role("player", j)), SOME_PLAYERS]
    if is_roster:
        message = "The table names no players: no column is headed player, and none holds marks."
        return grid.refusal(message, ways[::-1])
    if len(grid.distinct(j)) == 1:
        ways.insert(0, way(f"{cell!r:.40} marks who is eligible", as_meaning("yes", cell)))
    what = f"{grid.column_noun} {name} holds {cell!r:.60}, and no players were found"
    return grid.error_at(j, cell, what, *ways)


def _has_figures(grid: Grid, j: int) -> bool:
    cells = [c for c in grid.distinct(j) if not is_no(c, grid.settings)]
    return not cells or any(is_number_or_mark(c, grid.settings) for c in cells)


def _is_mostly_marks(grid: Grid, j: int) -> bool:
    others = {cell for cell in grid.distinct(j) if not mark(cell, grid.settings)}
    return 2 * len(grid.find(j, others)) <= len(grid)


def _repeats_value(grid: Grid, roles: Roles, j: int) -> bool:
    values = grid.columns[roles.value] if roles.value is not None else [None] * len(grid)
    return all(cell in (None, value) for cell, value in zip(grid.columns[j], values, strict=True))


def _doubt_players(grid: Grid, roles: Roles, only_marks: bool) -> None:
    if only_marks:
        what = "no column holds values, so the ones and zeros were read as each player's own"
        grid.doubt("role", HEADER, roles.rest[0], what, "If they are marks, add a column value.")
    is_roster = meaning(grid, roles.column["resource"]).role == "name" or grid.settings.equal_sizes
    if is_roster and len(roles.rest) == 1 and holds_marks(grid, j := roles.rest[0]):
        if not grid.settings.means("name", grid.name(j)):
            what = f"{grid.called(j)} was read as the only player"
            named = way("", as_meaning("name", grid.name(j)))
            grid.doubt("role", HEADER, j, what, SOME_PLAYERS, named)
        return
    for j in roles.rest:
        name = grid.name(j)
        if not grid.settings.means("name", name) and (why := _oddity(grid, roles, j)):
            what = f"{name!r:.60} was read as a player, though {why}"
            grid.doubt(why, HEADER, j, what, *player_or_not(grid, j))


def _oddity(grid: Grid, roles: Roles, j: int) -> str | None:
    columns = roles.rest
    cells = grid.distinct(j)
    if not cells and not mark(None, grid.settings):
        return "its cells are all empty"
    if j < max(roles.column["resource"], roles.value or 0) < columns[-1] and not grid.turned:
        return "it stands apart from the others"
    if mentions_value(grid.header[j]) and not holds_marks(grid, j):
        return "it may hold values"
    if may_be_a_property(grid.header[j]) or is_conflict(grid.header[j]):
        return "it may say something about the resources"
    if grid.settings.ranks or grid.settings.numbered:  # Such small numbers agree by chance.
        return None
    if len(cells) > 2 and j == columns[0] and _is_serial(grid, j):
        return "it only numbers the rows"
    is_end = key(grid.header[j]) in ("min", "max") and all(map(is_number, cells))
    if is_end and {"min", "max"} <= {key(grid.header[k]) for k in columns}:
        return "it may hold a count"
    if j == columns[-1] and len(columns) > 2 and len(grid) > 1 and all(map(is_number, cells)):
        rows = ([*map(roughly, grid.row(i, columns))] for i in range(len(grid)))
        if all(abs(sum(rest) - last) < 0.011 for *rest, last in rows) or counts_marks(
            grid, roles, j
        ):
            return "it is the sum of the others"
    return None
