"""Whom the players' cells of a row name: one, several, everyone or nobody."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

from ...counts import everyone
from ...settings import as_meaning
from ..grid import Grid, Several
from ..layout import Column
from ..notes import settled_by, way
from .lists import Lists, parts
from .names import ALL_BUT, doubt_near_names, is_everyone, respelt
from .roles import Roles, names_its_own
from .words import fold

_NOBODY = re.compile(
    r"[-–—?./]+|#?n/a|n\.a\.?|none|nobody|no[- ]?one|tb[acd]|unassigned|unknown|not applicable"
    r"|\((?:blank|empty|none)\)|keiner?|niemand|aucun|nadie|ninguno"
)
_UNLIKELY = re.compile(
    r"(?i:na|nan|null|nil|yes|no|true|false|[✓✔✗]|#\S+[!?]|(?:not|except) .*)"
    r"|(?i:all|any|every|both) [a-z\d].*"
)


class _Takers(NamedTuple):
    """The players that a cell names. With `everyone`, they are the exceptions."""

    names: tuple[Any, ...]
    everyone: bool = False


def player_columns(
    grid: Grid, roles: Roles, listed: Sequence[Any]
) -> tuple[list[Any], list[Column]]:
    """Return all the players in order, and the columns with those that each cell names."""
    labels = grid.columns[roles.column["resource"]]
    given = grid.settings.players
    is_count = isinstance(given, Integral)
    known = [*listed, *(() if given is None or is_count else everyone(given))]
    cells = _cells(grid, roles.players, known, one_row_each=len({*labels}) == len(labels))
    named = _in_order(grid, roles.players, cells)
    for_all = any(takers.everyone for takers in cells.values())
    if given is not None and (not for_all or (named and is_count)):
        raise names_its_own(grid, roles.players[0])
    players = list(dict.fromkeys([*named, *known]) or (everyone(given) if for_all else ()))
    lists = {
        cell: tuple(p for p in players if p not in takers.names)
        if takers.everyone
        else takers.names
        for cell, takers in cells.items()
    }
    return players, [Column(j, lists) for j in roles.players]


def _cells(
    grid: Grid, columns: Sequence[int], known: Iterable[Any], one_row_each: bool
) -> dict[Any, _Takers]:
    """Return what each distinct cell of the players' columns says."""
    places = {cell: j for j in columns for cell in grid.distinct(j)}
    special = {cell: found for cell, j in places.items() if (found := _special(grid, j, cell))}
    plain = {cell: j for cell, j in places.items() if cell not in special}
    lists = Lists(grid, plain, known, one_row_each)
    spell = respelt(grid)
    cells = {None: _Takers(())} | special | {cell: _listed(lists.names(cell)) for cell in plain}
    return {cell: _Takers(tuple(map(spell, t.names)), t.everyone) for cell, t in cells.items()}


def _listed(names: tuple[Any, ...]) -> _Takers:
    if len(names) > 1 and any(map(is_everyone, names)):
        return _Takers((), everyone=True)
    return _Takers(tuple(n for n in names if len(names) == 1 or not _NOBODY.fullmatch(fold(n))))


def _in_order(grid: Grid, columns: Sequence[int], cells: dict[Any, _Takers]) -> list[Any]:
    first: dict[Any, Any] = {}  # the first cell that names each player
    rows = zip(*(grid.columns[j] for j in columns), strict=True)
    for cell in dict.fromkeys(chain.from_iterable(rows)):
        first |= {name: cell for name in cells[cell].names if name not in first}

    def at(name: Any) -> tuple[int, int]:
        j = next(j for j in columns if first[name] in grid.columns[j])
        return grid.columns[j].index(first[name]), j

    doubt_near_names(grid, "player", first, at)
    return list(first)


def is_nobody(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_NOBODY.fullmatch(fold(cell)))


def _special(grid: Grid, j: int, cell: Any) -> _Takers | None:
    settings = grid.settings
    if isinstance(cell, Several):
        return _Takers(tuple(cell))
    label = grid.label(cell)
    if settings.means("everyone", label) or settings.means("nobody", label):
        return _Takers((), settings.means("everyone", label))
    if not isinstance(cell, str) or settings.means("name", label):
        return None
    name = as_meaning("name", label)
    if match := ALL_BUT.fullmatch(label):
        found = _Takers(parts(match[1]), True)
        reading = "all the other players"
    elif is_everyone(label):
        found = _Takers((), True)
        reading = "every player"
    elif is_nobody(label):
        found = _Takers(())
        reading = "no player"
    else:
        if _UNLIKELY.fullmatch(label):
            ways = settled_by(as_meaning("nobody", label), as_meaning("everyone", label), name)
            what = f"{label!r:.60} was read as a player's name"
            grid.doubt_cell("odd name", j, cell, what, *ways)
        return None
    meaning = as_meaning("everyone" if found.everyone else "nobody", label)
    ways = [way("it is a name", name)] if found.names else settled_by(meaning, name)
    grid.doubt_cell(reading, j, cell, f"{label!r:.60} was read as {reading}", *ways)
    return found
