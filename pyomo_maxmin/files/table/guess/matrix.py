"""The layout of a table with one row for each resource: a column for each player, or none."""

from __future__ import annotations

from typing import Any

from ...._data.numbers import Exact, show
from ...settings import as_meaning, as_role
from ..grid import HEADER, Grid, Numeral
from ..layout import Column, Layout, Shape
from ..notes import way
from . import amounts, facts, names, ranks
from .blanks import fill_dittos
from .marks import is_no, is_sign, yes_cells
from .players import matrix_columns
from .repeats import settle_repeats
from .roles import Roles
from .rule_rows import rule_rows


def matrix_layout(grid: Grid, roles: Roles, rules: Grid, values_elsewhere: bool) -> Layout:
    """`rules` has the rows that were taken out of the grid, as they seem to hold a rule."""
    resource = roles.column["resource"]
    value = roles.value
    places, are_numbers = matrix_columns(grid, roles, values_elsewhere)
    players = _players(grid, places)
    if value is not None:
        fill_dittos(grid, value)
    _check_nameless(grid, roles, places)
    settle_repeats(grid, resource, [], is_long=False)
    own = are_numbers and value is None
    if grid.settings.ranks and not own:
        raise ranks.none_found(grid, value)
    columns: dict[str, list[Column]] = {}
    offers: dict[Any, Any]
    choices: Exact = 0
    if own:
        _refuse_stray_numbers(grid, resource, places)
        offers = _own_numbers(grid, places)
        if grid.settings.ranks:
            offers, choices = ranks.worths(grid, places, offers, len(grid))
        offers |= _blank(grid)
    else:
        values = {} if value is None else amounts.parse(grid, [value]) | _blank(grid)
        facts.check_values(grid, roles, values)
        columns["value"] = [] if value is None else [Column(value, values)]
        yes = _priced(grid, roles, places, values) if are_numbers else yes_cells(grid, places)
        offers = dict.fromkeys(yes, True)
    columns["offer"] = [Column(j, offers, player) for player, j in players.items()]
    columns |= facts.resource_rules(grid, roles)
    by_row = rule_rows(rules, grid, roles, places)
    return Layout(Shape.MATRIX, resource, columns, own=own, choices=choices, rule_rows=by_row)


def _blank(grid: Grid) -> dict[Any, Exact]:
    number = grid.settings.number_of(None)
    return {} if number is None else {None: number}


def _players(grid: Grid, columns: list[int]) -> dict[Any, int]:
    players: dict[Any, int] = {}
    respelt = names.respelt(grid)
    for j in columns:
        if players.setdefault(name := respelt(grid.header[j]), j) != j:
            where = "table" if grid.turned else "header"
            raise grid.error(HEADER, j, f"the {where} has {name!r} twice")
        if name == names.NO_RESULT:
            raise grid.error(HEADER, j, f"{name!r} stands for a name", names.RECALCULATE)
        if names.is_everyone(name) and not grid.settings.means("name", name):
            what = f"{name!r} was read as one player's name"
            remark = "If it means every player, mark each."
            grid.doubt("odd name", HEADER, j, what, remark, way("", as_meaning("name", name)))
    names.doubt_near_names(grid, "player", players, lambda name: (HEADER, players[name]))
    return players


def _check_nameless(grid: Grid, roles: Roles, columns: list[int]) -> None:
    resource = roles.column["resource"]
    rows = grid.find(resource, {None})
    read = [*roles.column.values(), *(j for js in roles.several.values() for j in js), *columns]
    for i in rows:
        if any(cell is not None for cell in grid.row(i, read)):
            advice = "A resource has one row here; give it its name, and all its marks."
            raise grid.error(i, resource, "the resource has no name", advice)
        grid.skip_row(i, "no resource")
    grid.drop({*rows})


def _refuse_stray_numbers(grid: Grid, resource: int, columns: list[int]) -> None:
    """Where all else is words, a row or a column of plain numbers is a count, and holds no bids."""
    if not grid.settings.numbered:
        return
    cells = {cell for j in columns for cell in grid.distinct(j)}
    words = {cell for cell in cells if type(cell) is Numeral}
    plain = set(filter(amounts.is_number, cells - words))
    rows = {i for j in columns for i in grid.find(j, plain)}
    places = [j for j in columns if plain.intersection(grid.distinct(j))]
    if len(rows) == 1 and words and words.isdisjoint(grid.row(i := min(rows), columns)):
        j = resource
        label = grid.columns[resource][i]
        rule = way(f"{label!r:.40} is the most that each takes", as_role("max_items", label))
    elif len(places) == 1 and words and words.isdisjoint(grid.distinct(j := places[0])):
        i = HEADER
        label = grid.name(j)
        rule = way(f"{label!r:.40} says how many there are", as_role("copies", label))
    else:
        return
    if not grid.settings.means("name", label):
        what = f"{label!r:.60} has numbers, where all the others have words"
        raise grid.error(i, j, what, rule, way("they are bids too", as_meaning("name", label)))


def _own_numbers(grid: Grid, columns: list[int]) -> dict[Any, Exact]:
    cells = grid.homes(columns)
    for cell, j in cells.items():
        if is_sign(cell, grid.settings):
            what = f"{cell!r} stands among numbers, where it could mean yes or no"
            barring = way(f"{cell!r} means not eligible", as_meaning("no", cell))
            raise grid.error_at(j, cell, what, "For yes, write the number.", barring)
    return amounts.parse(grid, columns, without=[c for c in cells if is_no(c, grid.settings)])


def _priced(grid: Grid, roles: Roles, columns: list[int], values: dict[Any, Exact]) -> set[Any]:
    """Return the cells that mean yes, where players' numbers stand beside the values."""
    numbers = _own_numbers(grid, columns)
    k = roles.value or 0
    name = grid.name(k)
    if not roles.given & {"value", "valuation"}:
        for j in columns:
            for i, cell in enumerate(grid.columns[j]):
                number = numbers.get(cell)
                value = values.get(grid.columns[k][i])
                if number and value is not None and number != value:
                    raise grid.error(
                        i,
                        j,
                        f"{grid.name(j)!r} has {show(number)}, and {name!r} has {show(value)}",
                        "Say which numbers count.",
                        way("the players' own numbers count", grid.as_role("skip", k)),
                        way("theirs only mark who is eligible", grid.as_role("value", k)),
                    )
    return {cell for cell, number in numbers.items() if number}
