"""The remaining columns: those that hold rules, and those that are skipped."""

from __future__ import annotations

import re

from ...._data.goals import GOALS, MIN_DISTANCE
from ...settings import OF_A_PLAYER, OF_A_RESOURCE
from ..grid import HEADER, Grid
from ..notes import Refusal, Way, settled_by, way
from .amounts import roughly
from .groups import grouping_ways
from .marks import has_numbers, holds_marks, holds_numbers, is_sign, is_yes
from .roles import Roles, has_repeats, holds_conflicts, holds_text, meaning
from .words import OURS, VAGUE, key, mentions_conflict

_MOST_ROWS = 10_000  # beyond which seeking a use for a column would slow the reading down
_MASS = re.compile(r"\b(?:k?g|lbs?|kilos?|tonnes?|oz)\b", re.IGNORECASE)


def skip(grid: Grid, roles: Roles, j: int, *ways: Way, why: str = "") -> None:
    if key(grid.header[j]) == "currency":
        for cell in grid.distinct(j)[1:]:
            what = f"the currency {cell!r:.20} differs from that of other rows"
            raise grid.error_at(j, cell, what, "Convert the values to one.")
    roles.rest.remove(j)
    grid.skip_column(j)
    name = grid.name(j)
    if meaning(grid, j).role != "note":
        what = f"{grid.column_noun} {name!r:.60} was skipped{why}"
        grid.doubt("column" + why, HEADER, j, what, *ways, way("", grid.as_role("skip", j)))


def skip_unnamed(grid: Grid, roles: Roles) -> None:
    """An index on the left has no header. Cells further right may have slipped out of place."""
    for j in [j for j in roles.rest if grid.header[j] is None]:
        cells = grid.distinct(j)
        if not cells:
            roles.rest.remove(j)
        elif j < roles.column["resource"] and not any(grid.header[:j]):
            skip(grid, roles, j, why=", for it has no header")
        elif grid.kind == "text" and not grid.turned:
            raise _unnamed(grid, j, "If a cell holds the separator, put it in quotation marks.")
        elif j - 1 in roles.players and {*cells} & {*grid.columns[roles.players[0]]}:
            roles.take("player", j)
        elif not roles.players and any(is_sign(cell, grid.settings) for cell in cells):
            raise _unnamed(grid, j, "If it is a player's, give it a name.")
        else:
            skip(grid, roles, j, why=", for it has no header")


def _unnamed(grid: Grid, j: int, advice: str) -> Refusal:
    cell = grid.distinct(j)[0]
    where = "a row" if grid.turned else f"column {grid.places[j] + 1}"
    what = f"{cell!r:.60} is in {where}, which has no header"
    return grid.error_at(j, cell, what, advice, way("it can be left out", grid.as_role("skip", j)))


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
    marked = [k for k in marked if not mentions_conflict(grid.header[k])]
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
            way(f"{grid.called(j)} names them", grid.as_role("player", j)),
            way("each has a column", grid.as_role("skip", j)),
        )


def take_rules(grid: Grid, roles: Roles) -> None:
    """Give a role to each column whose header names a rule and whose cells fit it."""
    for j in sorted(roles.rest, key=lambda j: meaning(grid, j).rank):
        role = meaning(grid, j).role
        cells = grid.distinct(j)
        if role in roles.column or not cells:
            continue
        if role in OF_A_RESOURCE:
            is_vague = meaning(grid, j).rank == VAGUE
            fits = not is_vague or (has_numbers(grid, j) and not counts_marks(grid, roles, j))
            fits = fits and not any(is_sign(cell, grid.settings) for cell in cells)
        elif role in OF_A_PLAYER:
            fits = bool(roles.players) and has_numbers(grid, j) and _is_a_players(grid, roles, j)
        elif role == "eligible":
            fits = bool(roles.players)
        elif role in ("goal", "centre"):
            fits = {*cells} <= {*GOALS} if role == "goal" else _states_distance(grid)
        else:
            fits = role == "pinned" and holds_text(grid, j)
        if fits:
            roles.take(role, j)
            if meaning(grid, j).rank == VAGUE and role != "weight":
                _doubt_role(grid, j, role)


def take_player_rules(grid: Grid, roles: Roles) -> None:
    """In a table with a row for each player, no header of a player's rule can mean a resource's."""
    for j in list(roles.rest):
        if (rule := meaning(grid, j)).role in OF_A_PLAYER and rule.role not in roles.column:
            roles.take(rule.role, j)
            if rule.rank == VAGUE and rule.role != "weight":
                _doubt_role(grid, j, rule.role)


def _doubt_role(grid: Grid, j: int, role: str) -> None:
    ways = settled_by(grid.as_role(role, j), grid.as_role("skip", j))
    grid.doubt("role", HEADER, j, f"{grid.name(j)!r} was read as {role}", *ways)


def _states_distance(grid: Grid) -> bool:
    goals = (j for j in range(len(grid.header)) if meaning(grid, j).role == "goal")
    return any(grid.distinct(j) == [MIN_DISTANCE.name] for j in goals)


def counts_marks(grid: Grid, roles: Roles, j: int) -> bool:
    """The column says how many of the others are marked."""
    others = [
        k for k in roles.rest if k != j and not meaning(grid, k).role and holds_marks(grid, k)
    ]
    if roles.players or len(others) < 2:
        return False
    return all(
        roughly(cell) == sum(is_yes(c, grid.settings) for c in grid.row(i, others))
        for i, cell in enumerate(grid.columns[j])
    )


def _is_a_players(grid: Grid, roles: Roles, j: int) -> bool:
    """A weight may be a player's entitlement, or a resource's kilos."""
    if meaning(grid, j).rank < VAGUE:
        return True
    if _MASS.search(" ".join(map(str, (grid.header[j], *grid.distinct(j)[:9])))):
        return False
    by_player, by_resource = (
        grid.follows(j, k) for k in (roles.players[0], roles.column["resource"])
    )
    if by_player and by_resource and meaning(grid, j).role == "weight":
        name = grid.name(j)
        raise grid.error(
            HEADER,
            j,
            f"{name!r} could be what a player is entitled to, or what a resource weighs",
            way("it is the players'", grid.as_role("weight", j)),
            way("it is the resources'", grid.as_role("skip", j)),
        )
    return by_player or not by_resource


def skip_rest(grid: Grid, roles: Roles) -> None:
    for j in list(roles.rest):
        if roles.players and holds_conflicts(grid, j):
            bids = way("it holds the bids", grid.as_role("valuation", j))
            skip(grid, roles, j, bids, why=", though some of its cells declare conflicts")
        else:
            skip(grid, roles, j, *uses(grid, roles, j))


def uses(grid: Grid, roles: Roles, j: int) -> list[Way]:
    """Propose what a column of a table of resources may be for, before it is skipped."""
    resource = roles.column.get("resource")
    if meaning(grid, j).role in ("note", "total"):
        return []
    if resource is None:
        is_beside = "choice" in roles.several and None in grid.columns[j] and holds_numbers(grid, j)
        seats = way("it gives the seats of the resources beside it", grid.as_role("copies", j))
        return [seats] if is_beside else []
    if roles.players and holds_marks(grid, j):
        ways = [
            way("it marks who is eligible", grid.as_role("eligible", j)),
            way("it marks conflicts", grid.as_role("conflict", j)),
        ]
        is_sparse = 2 * grid.columns[j].count(None) >= len(grid)
        return ways[::-1] if is_sparse else ways
    if len(grid) > _MOST_ROWS:
        return []
    if grid.settings.players is not None and (ways := grouping_ways(grid, j, resource)):
        return ways
    if meaning(grid, j).role not in ("", "flag") or not holds_numbers(grid, j):
        return []
    if grid.follows(j, resource):
        return [way("it says how many there are", grid.as_role("copies", j))]
    if roles.players and grid.follows(j, roles.players[0]):
        return [way("it is the most that a player takes", grid.as_role("max_items", j))]
    return []
