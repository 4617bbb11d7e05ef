"""Which way round a table is. One with a row for each player is turned."""

from __future__ import annotations

from ..grid import HEADER, Grid
from ..notes import way
from . import roles as roles_of
from .amounts import is_number
from .choices import chooser_column
from .marks import holds_marks, holds_numbers, is_number_or_mark, is_sign
from .roles import Roles, holds_text, matches, meaning
from .rows import skip_footnotes
from .words import VAGUE, word


def orient(grid: Grid) -> tuple[Grid, Roles]:
    """Return the table with its resources in a column, and the roles of its main columns."""
    roles = roles_of.find(grid)
    if (pivot := _players_column(grid, roles)) is not None:
        skip_footnotes(grid, pivot)
        for j in roles_of.given_columns(grid, "skip"):
            grid.clear(j)
        grid = grid.turn(pivot)
        roles = roles_of.find(grid)
    return grid, roles


def _players_column(grid: Grid, roles: Roles) -> int | None:
    """Return the column that names the players, if the table has a row for each of them."""
    resource = roles.column.get("resource")
    if not len(grid) or (resource is not None and (roles.players or roles.value is not None)):
        return None
    texts = (j for j in roles.rest if holds_text(grid, j))
    first = (
        resource
        if resource is not None
        else next(iter([*roles.players, *texts, *roles.rest]), None)
    )
    if first is None or "resource" in roles.given:
        return None
    unnamed = [j for j in roles.rest[:3] if grid.header[j] is None]
    for j in (first, *unnamed):
        if _has_row_of_values(grid, roles, j):
            return j
    unknown = [j for j in roles.rest if j != first and not _is_known(grid, j)]
    figures = [j for j in unknown if _holds_figures(grid, j)]
    is_wide = len(figures) > 1 and bool(roles.players) and not roles.given & {"value", "valuation"}
    if roles.value is not None and not (is_wide and meaning(grid, roles.value).rank == VAGUE):
        return None  # In a wide table, a column such as Time is one more resource.
    if resource is not None or grid.settings.players is not None:
        return None
    if roles.players:
        is_matrix = (
            bool(figures) and len(unknown) > 1 and (figures == unknown or first < min(unknown))
        )
        is_unique = len(grid.distinct(first)) >= len(grid) - grid.columns[first].count(None)
        return first if (is_matrix and is_unique) or (figures and "player" in roles.given) else None
    return _by_corner(grid, roles, first) if len(figures) > 1 and figures == unknown else None


def _holds_figures(grid: Grid, j: int) -> bool:
    cells = grid.distinct(j)
    return bool(cells) and all(is_number_or_mark(cell, grid.settings) for cell in cells)


def _is_known(grid: Grid, j: int) -> bool:
    found = meaning(grid, j)
    return found.role not in ("", "resource") and not found.stem


def _has_row_of_values(grid: Grid, roles: Roles, first: int) -> bool:
    named = [n for role in ("value", "valuation") for n in grid.settings.columns.get(role, ())]
    labels = {
        cell
        for cell in grid.distinct(first)
        if word(cell).role in ("value", "valuation") or any(matches(n, cell) for n in named)
    }
    others = [j for j in roles.rest if j != first]
    if roles.value is not None and not roles.players:
        return False
    for i in grid.find(first, labels):
        if any(map(is_number, grid.row(i, others))):
            # Under a corner that says "resource", a row of numbers may be a resource called Time.
            return first != roles.column.get("resource") or (
                word(grid.columns[first][i]).role == "value"
                or not all(holds_numbers(grid, j) for j in others)
            )
    return False


def _by_corner(grid: Grid, roles: Roles, first: int) -> int | None:
    """Decide for a matrix of numbers whose corner names neither side plainly."""
    sides = ("player", "resource")
    down = {word(cell).role for cell in grid.distinct(first)} & {*sides}
    across = {word(grid.header[j]).role for j in roles.rest if j != first} & {*sides}
    hints = {*down, *(side for side in sides if across and side not in across)}
    others = [j for j in roles.rest if j != first]
    has_signs = any(is_sign(cell, grid.settings) for j in others for cell in grid.distinct(j))
    if all(holds_marks(grid, j) for j in others) or (has_signs and len(hints) != 1):
        hints = {"resource"}  # Either way, the values are missing.
    elif len(hints) != 1 and grid.kind == "frame" and grid.header[first] is None:
        hints = {"player"}
        what = "the rows were read as players and the columns as resources, as in valuations"
        grid.doubt("corner", HEADER, first, what, 'Name the index "player" or "resource".')
    if len(hints) != 1:
        found = chooser_column(grid, [j for j in roles.rest if holds_text(grid, j)])
        named = first if found is None else found[0]
        raise grid.error(
            HEADER,
            first,
            "the rows could be resources or players",
            "The word resource or player in this cell would say which.",
            way("the rows are resources", grid.as_role("resource", named)),
            way("the rows are players", grid.as_role("player", named)),
        )
    if hints == {"player"}:
        return first
    roles.take("resource", first)
    return None
