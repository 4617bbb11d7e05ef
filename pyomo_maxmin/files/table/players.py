"""Which columns of a matrix are players."""

from __future__ import annotations

from .amounts import is_number, roughly
from .draft import names_its_own
from .extras import counts_marks, skip, skip_rest
from .grid import HEADER, Grid
from .marks import holds_marks, holds_numbers, is_no, is_sign, mark, not_a_mark
from .roles import Roles, holds_text, meaning, no_header
from .settings import OF_A_PLAYER, OF_A_RESOURCE, cell_flag, column_flag, settles
from .words import is_outcome, is_total, key, may_be_a_property, mentions_value

_NO_PLAYERS = (*OF_A_RESOURCE, *OF_A_PLAYER, "id", "other", "total", "eligible", "pinned")


def matrix_columns(grid: Grid, roles: Roles, values_elsewhere: bool) -> tuple[list[int], bool]:
    """Return the columns that are players, and whether they hold numbers rather than marks."""
    for j in list(roles.rest):
        if _is_no_player(grid, roles, j):
            advice = f"If it is a player, add {cell_flag('name', grid.name(j))}. "
            skip(grid, roles, j, advice=advice * (not holds_text(grid, j)))
    if grid.settings.players is not None:
        _skip_all(grid, roles)
        return [], False
    _skip_texts(grid, roles)
    marked = [j for j in roles.rest if holds_marks(grid, j)]
    numeric = [j for j in roles.rest if holds_numbers(grid, j) and j not in marked]
    has_signs = any(is_sign(cell, grid.settings) for j in marked for cell in grid.distinct(j))
    is_marked = has_signs or len(marked) > max(1, len(numeric))
    if roles.value is None and (numeric or not values_elsewhere):
        is_lone = len(roles.rest) < (1 if grid.turned else 2)
        if has_signs or (is_marked and len(numeric) == 1) or is_lone:
            raise no_header(grid, "value", numeric)
        _doubt_players(grid, roles, only_marks=not numeric)
        return roles.rest, True
    if is_marked or len(roles.rest) == 1:
        for j in numeric:
            is_stray = _is_mostly_marks(grid, j) or _repeats_value(grid, roles, j)
            if not is_stray or counts_marks(grid, roles, j):
                skip(grid, roles, j, advice="If it holds a rule, name it with --column. ")
    _doubt_players(grid, roles, only_marks=False)
    return roles.rest, not is_marked and any(j in numeric for j in roles.rest)


def _skip_all(grid: Grid, roles: Roles) -> None:
    """The players are given apart from the table."""
    numeric = [j for j in roles.rest if holds_numbers(grid, j)]
    if any(holds_marks(grid, j) for j in roles.rest):
        raise names_its_own()
    if roles.value is None:
        error = no_header(grid, "value", numeric)
        own = " If the columns are players, leave out players." * (len(numeric) > 1)
        raise type(error)(f"{error}{own}")
    skip_rest(grid, roles)


def _is_no_player(grid: Grid, roles: Roles, j: int) -> bool:
    """Max is a name, and so is anything at the top of a column of ticks."""
    found, cells = meaning(grid, j), grid.distinct(j)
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


def _skip_texts(grid: Grid, roles: Roles) -> None:
    """Skip columns of text, unless they look like a player's with an unknown mark."""
    texts = [j for j in roles.rest if grid.distinct(j) and not _has_figures(grid, j)]
    if texts and len(texts) == len(roles.rest):
        name = grid.name(texts[0])
        cell = grid.distinct(texts[0])[0]
        raise not_a_mark(
            grid,
            texts[0],
            f"If these are players' names, add {column_flag('player', name)}. If the column is a "
            f"player's, mark it with 1, x or yes, or add {cell_flag('yes', cell)}.",
        )
    for j in texts:
        is_left = j < max(roles.column["resource"], roles.value or 0)
        is_wordy = len(grid.distinct(j)) > 2 or any(len(str(c)) > 12 for c in grid.distinct(j))
        is_full = None not in grid.columns[j] and not any(
            is_no(c, grid.settings) for c in grid.distinct(j)
        )
        if not (is_left or is_wordy or is_full):
            raise not_a_mark(grid, j)
        skip(grid, roles, j)


def _has_figures(grid: Grid, j: int) -> bool:
    cells = [c for c in grid.distinct(j) if not is_no(c, grid.settings)]
    return not cells or any(is_number(c) or mark(c, grid.settings) for c in cells)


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
    for j in roles.rest:
        name = grid.name(j)
        if not grid.settings.means("name", name) and (why := _oddity(grid, roles, j)):
            advice = settles(column_flag("skip", name), cell_flag("name", name))
            grid.doubt(why, HEADER, j, f"{name!r:.60} was read as a player, though {why}", advice)


def _oddity(grid: Grid, roles: Roles, j: int) -> str | None:
    columns, cells = roles.rest, grid.distinct(j)
    if not cells and not mark(None, grid.settings):
        return "its cells are all empty"
    if j < max(roles.column["resource"], roles.value or 0) < columns[-1] and not grid.turned:
        return "it stands apart from the others"
    if mentions_value(grid.header[j]) and not holds_marks(grid, j):
        return "it may hold values"
    if may_be_a_property(grid.header[j]):
        return "it may say something about the resources"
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
