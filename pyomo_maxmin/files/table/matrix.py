"""The layouts with one row for each resource: a column for each player, or values alone."""

from __future__ import annotations

from collections import Counter
from itertools import chain, compress
from numbers import Integral
from typing import Any

from ..._data.numbers import Exact, show
from .. import sizes
from . import amounts, facts, names
from .blanks import fill_dittos
from .draft import Draft, everyone
from .grid import HEADER, Grid
from .marks import is_no, is_sign, yes_cells
from .players import matrix_columns
from .repeats import settle_repeats
from .roles import Roles
from .rule_rows import read_rule_rows
from .settings import cell_flag, column_flag
from .takers import is_everyone


def read_matrix(grid: Grid, roles: Roles, rule_rows: Grid, draft: Draft) -> None:
    resource, value = roles.column["resource"], roles.value
    columns, are_numbers = matrix_columns(grid, roles, bool(draft.values))
    players = _players(grid, columns)
    if value is not None:
        fill_dittos(grid, value)
    _check_nameless(grid, roles, columns)
    settle_repeats(grid, resource, [], is_long=False)
    labels = grid.columns[resource]
    if are_numbers and value is None:
        draft.valuations = _valuations(grid, resource, players)
        draft.values |= dict.fromkeys(labels)
    else:
        numbers = {} if value is None else amounts.parse(grid, [value])
        facts.read_values(grid, roles, numbers, draft)
        yes = _priced(grid, roles, columns, draft) if are_numbers else yes_cells(grid, columns)
        if columns:
            lists = {
                p: [*compress(labels, map(yes.__contains__, grid.columns[j]))]
                for p, j in players.items()
            }
            sizes.check_pairs(sum(map(len, lists.values())))
            draft.eligible = lists
    facts.read_resource_rules(grid, roles, draft)
    read_rule_rows(rule_rows, grid, roles, players, draft)
    facts.doubt_spare_copies(grid, roles, draft, lambda: _count_takers(grid, draft))


def _players(grid: Grid, columns: list[int]) -> dict[Any, int]:
    players: dict[Any, int] = {}
    respelt = names.respelt(grid)
    for j in columns:
        if players.setdefault(name := respelt(grid.header[j]), j) != j:
            raise grid.error(
                HEADER, j, f"the {'table' if grid.turned else 'header'} has {name!r} twice"
            )
        if is_everyone(name) and not grid.settings.means("name", name):
            what = f"{name!r} was read as one player's name"
            advice = f"If it means every player, mark each; {cell_flag('name', name)} confirms it."
            grid.doubt("odd name", HEADER, j, what, advice)
    names.doubt_near_names(grid, "player", players, lambda name: (HEADER, players[name]))
    return players


def _check_nameless(grid: Grid, roles: Roles, columns: list[int]) -> None:
    resource = roles.column["resource"]
    rows = grid.find(resource, {None})
    for i in rows:
        if any(cell is not None for cell in grid.row(i, [*roles.column.values(), *columns])):
            advice = "A resource has one row here; give it its name, and all its marks."
            raise grid.error(i, resource, "the resource has no name", advice)
        grid.skip_row(i, "no resource")
    grid.drop({*rows})


def _own_numbers(grid: Grid, columns: list[int]) -> dict[Any, Exact]:
    cells = {cell: j for j in columns for cell in grid.distinct(j)}
    for cell, j in cells.items():
        if is_sign(cell, grid.settings):
            what = f"{cell!r} stands among numbers, where it could mean yes or no"
            advice = f"Write the number, or add {cell_flag('no', cell)}."
            raise grid.error(grid.columns[j].index(cell), j, what, advice)
    return amounts.parse(grid, columns, without=[c for c in cells if is_no(c, grid.settings)])


def _valuations(grid: Grid, resource: int, players: dict[Any, int]) -> dict[Any, dict[Any, Exact]]:
    numbers, labels = _own_numbers(grid, [*players.values()]), grid.columns[resource]
    own: dict[Any, dict[Any, Exact]] = {}
    for player, j in players.items():
        row = own[player] = {}
        for i, cell in enumerate(grid.columns[j]):
            number = numbers.get(cell)
            before = number if number is None else row.setdefault(labels[i], number)
            if before is not number and before != number:
                raise grid.error(i, j, f"{player!r:.60} has a second value for {labels[i]!r:.60}")
    sizes.check_pairs(sum(map(len, own.values())))
    return own


def _priced(grid: Grid, roles: Roles, columns: list[int], draft: Draft) -> set[Any]:
    """Return the cells that mean yes, where players' numbers stand beside the values."""
    numbers, labels = _own_numbers(grid, columns), grid.columns[roles.column["resource"]]
    name = grid.name(roles.value or 0)
    for j in columns if not roles.given & {"value", "valuation"} else ():
        for i, cell in enumerate(grid.columns[j]):
            if (number := numbers.get(cell)) and number != (value := draft.values[labels[i]] or 0):
                raise grid.error(
                    i,
                    j,
                    f"{grid.name(j)!r} has {show(number)}, and {name!r} has {show(value)}",
                    f"Say which numbers count: {column_flag('skip', name)} for the players' own, "
                    f"or {column_flag('value', name)} if theirs only mark who is eligible.",
                )
    return {cell for cell, number in numbers.items() if number}


def _count_takers(grid: Grid, draft: Draft) -> dict[Any, int]:
    lists, given = draft.valuations or draft.eligible, grid.settings.players
    if lists:
        return Counter(chain.from_iterable(lists.values()))
    if given is None:
        return dict.fromkeys(draft.values, len(draft.listed))
    return dict.fromkeys(
        draft.values, int(given) if isinstance(given, Integral) else len([*everyone(given)])
    )
