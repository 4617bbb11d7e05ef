"""The remaining columns: those that hold rules, and those that are skipped."""

from __future__ import annotations

import re

from ..._data.fields import GOALS
from .amounts import is_number, roughly
from .grid import HEADER, Grid
from .marks import holds_marks, holds_numbers, is_sign, mark
from .roles import Roles, has_repeats, holds_text, meaning
from .settings import OF_A_PLAYER, OF_A_RESOURCE, column_flag
from .words import OURS, VAGUE, key

_MASS = re.compile(r"\b(?:k?g|lbs?|kilos?|tonnes?|oz)\b", re.IGNORECASE)


def skip(grid: Grid, roles: Roles, j: int, why: str = "", advice: str = "") -> None:
    if key(grid.header[j]) == "currency":
        for cell in grid.distinct(j)[1:]:
            what = f"the currency {cell!r:.20} differs from that of other rows"
            raise grid.error(grid.columns[j].index(cell), j, what, "Convert the values to one.")
    roles.rest.remove(j)
    grid.skip_column(j)
    name = grid.name(j)
    if meaning(grid, j).role != "note":
        what = f"{grid.column_noun} {name!r:.60} was skipped{why}"
        advice += f"{column_flag('skip', name)} confirms it."
        grid.doubt("column" + why, HEADER, j, what, advice)


def skip_unnamed(grid: Grid, roles: Roles) -> None:
    """An index on the left has no header. Cells further right may have slipped out of place."""
    for j in [j for j in roles.rest if grid.header[j] is None]:
        cells = grid.distinct(j)
        if not cells:
            roles.rest.remove(j)
        elif j < roles.column["resource"] and not any(grid.header[:j]):
            skip(grid, roles, j, ", for it has no header")
        elif grid.kind == "text" and not grid.turned:
            raise _unnamed(grid, j, "If a cell holds the separator, put it in quotation marks.")
        elif j - 1 in roles.players and {*cells} & {*grid.columns[roles.players[0]]}:
            roles.take("player", j)
        elif not roles.players and any(is_sign(cell, grid.settings) for cell in cells):
            raise _unnamed(grid, j, "If it is a player's, give it a name.")
        else:
            skip(grid, roles, j, ", for it has no header")


def _unnamed(grid: Grid, j: int, advice: str) -> Exception:
    cell = grid.distinct(j)[0]
    where = "a row" if grid.turned else f"column {grid.places[j] + 1}"
    advice += "" if grid.turned else f" To leave it out, add {column_flag('skip', grid.name(j))}."
    what = f"{cell!r:.60} is in {where}, which has no header"
    return grid.error(grid.columns[j].index(cell), j, what, advice)


def choose_layout(grid: Grid, roles: Roles) -> None:
    """Beside columns of marks, a column of names may only say who has the resource now."""
    if not roles.players or "player" in roles.given:
        return
    j, resource = roles.players[0], roles.column["resource"]
    if any(grid.header[k] is None and not grid.distinct(k) for k in range(resource, j)):
        what = f"{grid.name(j)!r} was read as who may take the resource in the same row"
        grid.doubt(
            "apart", HEADER, j, what, "If it is a table of its own, move it to another sheet."
        )
    headers = {grid.name(k) for k in roles.rest}
    marked = [k for k in roles.rest if not meaning(grid, k).role and holds_marks(grid, k)]
    if has_repeats(grid, roles):
        return
    if {grid.label(cell) for cell in grid.distinct(j)} <= headers and len(headers) > 1:
        if meaning(grid, j).rank != OURS or marked:
            roles.rest += roles.players
            roles.players = []
    elif len(marked) > 1:
        one, other = (grid.name(k) for k in marked[:2])
        raise grid.error(
            HEADER,
            j,
            f"the players could be named in {grid.name(j)!r}, or be {one!r} and {other!r}",
            f"Add {column_flag('player', grid.name(j))} or {column_flag('skip', grid.name(j))}.",
        )


def take_rules(grid: Grid, roles: Roles) -> None:
    """Give a role to each column whose header names a rule and whose cells fit it."""
    for j in sorted(roles.rest, key=lambda j: meaning(grid, j).rank):
        role, cells = meaning(grid, j).role, grid.distinct(j)
        if role in roles.column or not cells:
            continue
        if role in OF_A_RESOURCE:
            is_vague = meaning(grid, j).rank == VAGUE
            fits = not is_vague or (any(map(is_number, cells)) and not counts_marks(grid, roles, j))
            fits = fits and not any(is_sign(cell, grid.settings) for cell in cells)
        elif role in OF_A_PLAYER:
            fits = (
                bool(roles.players) and any(map(is_number, cells)) and _is_a_players(grid, roles, j)
            )
        elif role == "eligible":
            fits = bool(roles.players)
        elif role in ("goal", "centre"):
            fits = {*cells} <= {*GOALS} if role == "goal" else _states_distance(grid)
        else:
            fits = role == "pinned" and holds_text(grid, j)
        if fits:
            roles.take(role, j)
            if meaning(grid, j).rank == VAGUE and role != "weight":
                doubt_role(grid, j, role)


def doubt_role(grid: Grid, j: int, role: str) -> None:
    name = grid.name(j)
    advice = f"{column_flag(role, name)} or {column_flag('skip', name)} settles it."
    grid.doubt("role", HEADER, j, f"{name!r} was read as {role}", advice)


def _states_distance(grid: Grid) -> bool:
    goals = (j for j in range(len(grid.header)) if meaning(grid, j).role == "goal")
    return any(grid.distinct(j) == ["min-distance"] for j in goals)


def counts_marks(grid: Grid, roles: Roles, j: int) -> bool:
    """The column says how many of the others are marked."""
    others = [
        k for k in roles.rest if k != j and not meaning(grid, k).role and holds_marks(grid, k)
    ]
    return (
        not roles.players
        and len(others) > 1
        and all(
            roughly(cell)
            == sum(bool((m := mark(c, grid.settings)) and m.yes) for c in grid.row(i, others))
            for i, cell in enumerate(grid.columns[j])
        )
    )


def _is_a_players(grid: Grid, roles: Roles, j: int) -> bool:
    """A weight may be a player's entitlement, or a resource's kilos."""
    if meaning(grid, j).rank < VAGUE:
        return True
    if _MASS.search(" ".join(map(str, (grid.header[j], *grid.distinct(j)[:9])))):
        return False
    by_player, by_resource = (
        _follows(grid, j, k) for k in (roles.players[0], roles.column["resource"])
    )
    if by_player and by_resource and meaning(grid, j).role == "weight":
        name = grid.name(j)
        raise grid.error(
            HEADER,
            j,
            f"{name!r} could be what a player is entitled to, or what a resource weighs",
            f"Add {column_flag('weight', name)} for the players, or {column_flag('skip', name)}.",
        )
    return by_player or not by_resource


def _follows(grid: Grid, j: int, k: int) -> bool:
    """Column `j` holds one thing for each label in column `k`."""
    pairs = {
        pair for pair in zip(grid.columns[k], grid.columns[j], strict=True) if None not in pair
    }
    return len(pairs) == len({label for label, _ in pairs})


def skip_rest(grid: Grid, roles: Roles) -> None:
    for j in list(roles.rest):
        advice = ""
        if roles.players and holds_marks(grid, j):
            advice = f"If it says who is eligible, add {column_flag('eligible', grid.name(j))}. "
        elif holds_numbers(grid, j) and meaning(grid, j).role not in ("id", "total"):
            advice = "If it holds a rule, such as copies, name it with --column. "
        skip(grid, roles, j, advice=advice)
