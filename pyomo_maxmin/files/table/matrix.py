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
from .extras import take_rules
from .grid import HEADER, Grid
from .marks import is_no, is_sign, mark, yes_cells
from .players import matrix_columns
from .repeats import settle_repeats
from .roles import Roles, meaning, rule_of_row
from .settings import OF_A_PLAYER, cell_flag, column_flag, settles
from .words import key, word


def split_off_rules(grid: Grid, roles: Roles) -> Grid:
    """Take out the rows that give each player a number, such as its weight."""
    resource, value = roles.column["resource"], roles.value
    columns = [j for j in roles.rest if not meaning(grid, j).role or meaning(grid, j).stem]
    if not columns or roles.players or grid.settings.players is not None:
        return grid.split_off([])
    labels = {label for label in grid.distinct(resource) if rule_of_row(grid, label)}
    if grid.turned:
        _skip_other_rows(grid, roles, columns)
    return grid.split_off(
        [
            i
            for i in grid.find(resource, labels)
            if value is None
            or not amounts.is_number(grid.columns[value][i])
            or _is_row_total(grid, i, value, columns)
            if any(map(amounts.is_number, grid.row(i, columns)))
        ]
    )


def _is_row_total(grid: Grid, i: int, value: int, columns: list[int]) -> bool:
    cells = grid.row(i, columns)
    is_marked = all(cell is None or mark(cell, grid.settings) for cell in cells)
    return not is_marked and sum(map(amounts.roughly, cells)) == amounts.roughly(
        grid.columns[value][i]
    )


def _skip_other_rows(grid: Grid, roles: Roles, columns: list[int]) -> None:
    """In a turned table, such a row was a column about the players, such as their e-mail."""
    resource, value, dropped = roles.column["resource"], roles.value, set()
    for i, label in enumerate(grid.columns[resource]):
        has_value = value is not None and amounts.is_number(grid.columns[value][i])
        if has_value or grid.settings.means("name", label) or rule_of_row(grid, label):
            continue
        cells = (cell for cell in grid.row(i, columns) if cell is not None)
        is_text = not any(amounts.is_number(cell) or mark(cell, grid.settings) for cell in cells)
        is_text = is_text and any(cell is not None for cell in grid.row(i, columns))
        if is_text or label is None or word(label).role in ("id", "other", "note", "flag"):
            grid.skip_row(i, f"{label!r:.40}" if label is not None else "no header")
            if word(label).role != "note":
                advice = f"If it is a resource, add {cell_flag('name', label)}." * (not is_text)
                grid.doubt(
                    "column",
                    i,
                    resource,
                    f"column {label or '(no header)'!r:.60} was skipped",
                    advice,
                )
            dropped.add(i)
    grid.drop(dropped)


def read_matrix(grid: Grid, roles: Roles, rule_rows: Grid, draft: Draft) -> None:
    resource, value = roles.column["resource"], roles.value
    take_rules(grid, roles)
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
    _read_rule_rows(rule_rows, grid, roles, players, draft)
    facts.doubt_spare_copies(grid, roles, draft, lambda: _count_takers(grid, draft))


def _players(grid: Grid, columns: list[int]) -> dict[Any, int]:
    players: dict[Any, int] = {}
    respelt = names.respelt(grid)
    for j in columns:
        if players.setdefault(name := respelt(grid.header[j]), j) != j:
            raise grid.error(
                HEADER, j, f"the {'table' if grid.turned else 'header'} has {name!r} twice"
            )
        if names.is_everyone(name) and not grid.settings.means("name", name):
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


def _read_rule_rows(
    rows: Grid, grid: Grid, roles: Roles, players: dict[Any, int], draft: Draft
) -> None:
    resource = roles.column["resource"]
    while len(rows):
        row = rows.split_off([0])
        label = row.columns[resource][0]
        role, is_certain = rule_of_row(row, label) or ("", False)
        advice = settles(
            column_flag(role, label), cell_flag("name", label), cell_flag("skip", label)
        )
        if not is_certain and _is_extreme(row, grid, key(label), players):
            row.skip_row(0, repr(label))
            row.doubt(
                "total", 0, resource, f"{label!r} was skipped as a figure of the other rows", advice
            )
            continue
        numbers = facts.rule_numbers(row, [*players.values()], role)
        found = {
            p: numbers[cell] for p, j in players.items() if (cell := row.columns[j][0]) in numbers
        }
        facts.add_player_rule(row, resource, OF_A_PLAYER[role], found, draft)
        if not is_certain and (role != "weight" or (roles.value is None and not grid.turned)):
            row.doubt(
                "role",
                0,
                resource,
                f"{label!r} was read as the players' {OF_A_PLAYER[role]}",
                advice,
            )


def _is_extreme(row: Grid, grid: Grid, name: str, players: dict[Any, int]) -> bool:
    if name not in ("min", "max"):
        return False
    for j in players.values():
        numbers = [amounts.roughly(cell) for cell in grid.distinct(j) if amounts.is_number(cell)]
        if not numbers or amounts.roughly(row.columns[j][0]) != (min if name == "min" else max)(
            numbers
        ):
            return False
    return any(not mark(cell, grid.settings) for j in players.values() for cell in grid.distinct(j))


def _count_takers(grid: Grid, draft: Draft) -> dict[Any, int]:
    lists, given = draft.valuations or draft.eligible, grid.settings.players
    if lists:
        return Counter(chain.from_iterable(lists.values()))
    if given is None:
        return dict.fromkeys(draft.values, len(draft.listed))
    return dict.fromkeys(
        draft.values, int(given) if isinstance(given, Integral) else len([*everyone(given)])
    )
