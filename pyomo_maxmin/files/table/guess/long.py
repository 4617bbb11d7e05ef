"""The layout of a table in which a row names a resource and who may take it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from ...._data.numbers import Exact
from ...settings import as_meaning
from ..grid import HEADER, Grid, raw
from ..layout import Column, Layout, Shape
from ..notes import settled_by, way
from ..read.long import Pairs
from . import amounts, conflicts, facts, ranks
from .blanks import fill_blanks, fill_dittos
from .extras import skip_rest, take_rules
from .lists import lists_among
from .marks import has_numbers, is_given_no, is_no, mark, yes_cells
from .repeats import doubt_shared_names, settle_repeats
from .roles import Roles, has_repeats, meaning, no_header
from .takers import player_columns
from .words import is_outcome, key


def long_layout(
    grid: Grid, roles: Roles, listed: Sequence[Any], resources: Collection[Any]
) -> Layout:
    """`listed` has the players, and `resources` the resources, that other sheets list."""
    resource = roles.column["resource"]
    value = roles.value
    if value is None and not resources:
        numeric = [j for j in roles.rest if has_numbers(grid, j)]
        raise no_header(grid, "value", numeric)
    _tidy(grid, roles)
    players, naming = player_columns(grid, roles, listed)
    _check_nameless(grid, roles, naming)
    _doubt_lists_of_resources(grid, resource, resources)
    columns = {
        "player": naming,
        "eligible": _answers(grid, roles, naming),
        "conflict": [*conflicts.marked(grid, roles), *_noes_among_values(grid, roles)],
        **facts.player_rules(grid, roles),
    }
    layout = Layout(Shape.LONG, resource, columns, players)
    if value is not None:
        layout = _with_values(grid, roles, layout, value)
    return replace(layout, columns={**layout.columns, **facts.resource_rules(grid, roles)})


def _tidy(grid: Grid, roles: Roles) -> None:
    """Fill in what is written only once, and settle the other columns and the repeated rows."""
    resource = roles.column["resource"]
    value = roles.value
    player = roles.players[0]
    for j in (resource, *roles.players, value):
        if j is not None:
            fill_dittos(grid, j)
    fill_blanks(grid, resource, player, value, "resource")
    if len(roles.players) == 1:
        fill_blanks(grid, player, resource, value, "player")
    is_guessed = "player" not in roles.given
    if is_guessed and is_outcome(grid.header[player]) and not has_repeats(grid, roles):
        what = f"{grid.name(player)!r} was read as the only player who may take each resource"
        ways = settled_by(grid.as_role("player", player), grid.as_role("skip", player))
        grid.doubt("role", HEADER, player, what, *ways)
    take_rules(grid, roles)
    doubt_shared_names(grid, roles)
    skip_rest(grid, roles)
    if not grid.settings.literal:
        settle_repeats(grid, resource, roles.players, is_long=True)


def _names_someone(grid: Grid, i: int, naming: Sequence[Column]) -> bool:
    return any(players[grid.columns[j][i]] for j, players, _ in naming)


def _check_nameless(grid: Grid, roles: Roles, naming: Sequence[Column]) -> None:
    j = roles.column["resource"]
    value = roles.value
    for i in grid.find(j, {None} if None in grid.columns[j] else ()):
        if value is not None and grid.columns[value][i] is not None:
            raise grid.error(i, j, "the resource has no name")
        if not any(grid.row(i, roles.players)) and not _names_someone(grid, i, naming):
            grid.skip_row(i, "no resource and no player")


def _doubt_lists_of_resources(grid: Grid, j: int, others: Collection[Any]) -> None:
    for label in lists_among(grid, grid.distinct(j), {*grid.distinct(j), *others}):
        what = f"{label!r:.60} was read as one resource, though it could be several"
        several = "Several need a row each."
        grid.doubt_cell(
            "resource list", j, label, what, several, way("", as_meaning("name", label))
        )


def _answers(grid: Grid, roles: Roles, naming: Sequence[Column]) -> list[Column]:
    """Return the column `eligible`, if there is one. Beside yes and no, an empty cell is open."""
    if (j := roles.column.get("eligible")) is None:
        return []
    grid.relabel(j, raw)
    yes = yes_cells(grid, [j])
    labels = grid.columns[roles.column["resource"]]
    if 0 < len(yes) < len(grid.distinct(j)) and mark(None, grid.settings) is None:
        for i in grid.find(j, {None}):
            if labels[i] is not None and _names_someone(grid, i, naming):
                raise grid.error(
                    i,
                    j,
                    "this says neither yes nor no",
                    way("an empty cell means no", as_meaning("no", "")),
                    way("an empty cell means yes", as_meaning("yes", "")),
                )
    return [Column(j, dict.fromkeys(yes, True))]


def _noes_among_values(grid: Grid, roles: Roles) -> list[Column]:
    """Return the values' column as one of conflicts, if some of its cells mean not eligible."""
    settings, j = grid.settings, roles.value
    if j is None or not (settings.ranks or "no" in settings.cells):
        return []
    says_no = is_no if settings.ranks else is_given_no
    noes = [cell for cell in grid.distinct(j) if says_no(cell, settings)]
    if "eligible" in roles.column:  # The user may have meant the noughts of that column.
        noes = [cell for cell in noes if not amounts.is_number(cell)]
    blank_is_no = settings.ranks or (settings.means("no", None) and "eligible" not in roles.column)
    if blank_is_no and settings.number_of(None) is None:
        noes.append(None)
    return [Column(j, dict.fromkeys(noes, True))] if noes else []


def _with_values(grid: Grid, roles: Roles, layout: Layout, j: int) -> Layout:
    pairs = Pairs(grid, layout)
    numbers = amounts.parse(grid, [j], without=_without_numbers(grid, layout, j, pairs))
    own = bool(grid.settings.ranks) or _are_own(grid, roles, layout, numbers, pairs)
    choices: Exact = 0
    if grid.settings.ranks:
        numbers, choices = ranks.worths(grid, [j], numbers, len(grid.distinct(layout.labels)))
    unlisted = grid.settings.number_of(None)
    if unlisted is not None:
        numbers[None], own = unlisted, True
    if not own:
        facts.check_values(grid, roles, numbers)
    columns = {**layout.columns, "value": [Column(j, numbers)]}
    return replace(layout, columns=columns, own=own, unlisted=unlisted, choices=choices)


def _without_numbers(grid: Grid, layout: Layout, j: int, pairs: Pairs) -> set[Any]:
    """Return the cells that need no number, as they stand only where nobody is eligible."""
    cells = grid.distinct(j)
    if not layout.every("conflict"):
        idle = {cell for cell in cells if is_no(cell, grid.settings)} - {*amounts.DASHES}
    elif grid.settings.ranks:
        idle = set(cells)
    else:
        idle = {c for c in cells if not amounts.is_number(c) or is_given_no(c, grid.settings)}
    return idle - {grid.columns[j][i] for i in grid.find(j, idle) if pairs.takers[i]}


def _are_own(
    grid: Grid, roles: Roles, layout: Layout, numbers: dict[Any, Exact], pairs: Pairs
) -> bool:
    """Whether each player has its own numbers. One resource with two may be a typo."""
    j = roles.value or 0
    labels = grid.columns[layout.labels]
    by_header = meaning(grid, j).role == "valuation"
    has_conflicts = bool(layout.every("conflict") and pairs.barred)
    are_bids = bool(grid.settings.numbered) or (by_header and has_conflicts)
    if "value" in roles.given and not grid.settings.numbered:
        return False
    if "valuation" in roles.given or key(grid.header[j]) == "valuation":
        return True
    if len({*zip(labels, grid.columns[j], strict=True)}) == len({*labels}):
        return are_bids and len(numbers) < len(grid.distinct(j))  # Some have only conflicts.
    if are_bids:
        return True
    seen: dict[Any, Exact] = {}
    differing: dict[Any, int] = {}
    for i, label, _ in pairs:
        if (number := numbers.get(grid.columns[j][i])) is None:
            continue
        first = seen.setdefault(label, number)
        if first is not number and first != number:
            differing.setdefault(label, i)
    takers = Counter(label for label, _ in {(label, player) for _, label, player in pairs})
    shared = sum(count > 1 for count in takers.values())
    mostly = len(differing) > max(1, shared / 2)
    if not differing or not (mostly or by_header):
        return False
    if not by_header or 2 * len(differing) <= shared:
        label, i = next(iter(differing.items()))
        what = f"players differ on {label!r:.60}, so the numbers were read as each player's own"
        grid.doubt("own", i, j, what, way("", grid.as_role("valuation", j)))
    return True
