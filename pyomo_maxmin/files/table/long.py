"""The long layout: a row names a resource and who may take it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..._data.numbers import Exact
from . import amounts, facts
from .blanks import fill_blanks, fill_dittos
from .draft import Draft
from .extras import skip_rest, take_rules
from .grid import HEADER, Grid
from .lists import lists_among
from .marks import is_no, mark, yes_cells
from .repeats import doubt_shared_names, settle_repeats
from .roles import Roles, has_repeats, meaning, no_header
from .settings import cell_flag, column_flag, settles
from .takers import takers_by_row
from .words import is_outcome, key


def read_long(grid: Grid, roles: Roles, draft: Draft) -> None:
    resource, value = roles.column["resource"], roles.value
    if value is None and not draft.values:
        numeric = [j for j in roles.rest if any(map(amounts.is_number, grid.distinct(j)))]
        raise no_header(grid, "value", numeric)
    for j in (resource, *roles.players, value):
        if j is not None:
            fill_dittos(grid, j)
    fill_blanks(grid, resource, roles.players[0], value, "resource")
    if len(roles.players) == 1:
        fill_blanks(grid, roles.players[0], resource, value, "player")
    j = roles.players[0]
    if is_outcome(grid.header[j]) and "player" not in roles.given and not has_repeats(grid, roles):
        what = f"{grid.name(j)!r} was read as the only player who may take each resource"
        advice = settles(column_flag("player", grid.name(j)), column_flag("skip", grid.name(j)))
        grid.doubt("role", HEADER, j, what, advice)
    take_rules(grid, roles)
    doubt_shared_names(grid, roles)
    skip_rest(grid, roles)
    if not grid.settings.literal:
        settle_repeats(grid, resource, roles.players, is_long=True)
    _Long(grid, roles, draft).read()


class _Long:
    def __init__(self, grid: Grid, roles: Roles, draft: Draft) -> None:
        self._grid, self._roles, self._draft = grid, roles, draft
        self._labels = grid.columns[roles.column["resource"]]
        self._players, self._takers = takers_by_row(grid, roles, draft.listed)

    def read(self) -> None:
        grid, roles, draft = self._grid, self._roles, self._draft
        self._check_nameless()
        self._doubt_lists_of_resources()
        named = self._takers
        facts.read_player_rules(
            grid, roles, lambda: ((p, i) for i, ps in enumerate(named) for p in ps), draft
        )
        self._apply_answers()
        numbers = self._numbers()
        if self._are_own(numbers):
            draft.valuations = self._valuations(numbers)
            draft.values |= dict.fromkeys(grid.distinct(roles.column["resource"]))
        else:
            facts.read_values(grid, roles, numbers, draft)
            draft.eligible = {player: [] for player in self._players}
            for label, takers in zip(self._labels, self._takers, strict=True):
                for player in takers if label is not None else ():
                    draft.eligible[player].append(label)
        facts.read_resource_rules(grid, roles, draft)
        facts.doubt_spare_copies(grid, roles, draft, self._count_takers)

    def _pairs(self) -> Iterator[tuple[int, Any, Any]]:
        for i, (label, takers) in enumerate(zip(self._labels, self._takers, strict=True)):
            for player in takers if label is not None else ():
                yield i, label, player

    def _count_takers(self) -> Counter[Any]:
        return Counter(label for label, _ in {(label, p) for _, label, p in self._pairs()})

    def _check_nameless(self) -> None:
        grid, j, value = self._grid, self._roles.column["resource"], self._roles.value
        for i in grid.find(j, {None} if None in self._labels else ()):
            if value is not None and grid.columns[value][i] is not None:
                raise grid.error(i, j, "the resource has no name")
            if not any(grid.row(i, self._roles.players)) and not self._takers[i]:
                grid.skip_row(i, "no resource and no player")

    def _doubt_lists_of_resources(self) -> None:
        grid, j = self._grid, self._roles.column["resource"]
        known = {*self._labels, *self._draft.values}
        for label in lists_among(grid, grid.distinct(j), known):
            what = f"{label!r:.60} was read as one resource, though it could be several"
            advice = f"Give each a row of its own, or add {cell_flag('name', label)}."
            grid.doubt_cell("resource list", j, label, what, advice)

    def _apply_answers(self) -> None:
        """Take the players out of the rows in which the column `eligible` says no."""
        grid, j = self._grid, self._roles.column.get("eligible")
        if j is None:
            return
        yes, column = yes_cells(grid, [j]), grid.columns[j]
        refused = {}
        for i, label, player in self._pairs():
            if column[i] is None and None not in yes and yes and len(yes) < len(grid.distinct(j)):
                advice = f"Fill it in, or add {cell_flag('yes', '')} or {cell_flag('no', '')}."
                if mark(None, grid.settings) is None:
                    raise grid.error(i, j, "this says neither yes nor no", advice)
            if column[i] not in yes:
                refused[label, player] = i
        self._takers = [
            ps if cell in yes else () for ps, cell in zip(self._takers, column, strict=True)
        ]
        for i, label, player in self._pairs():
            if (label, player) in refused:
                other = grid.row_name(refused[label, player])
                what = f"{player!r:.60} is eligible for {label!r:.60}, but {other} says no"
                raise grid.error(i, j, what)

    def _numbers(self) -> dict[Any, Exact]:
        """A row that makes nobody eligible needs no number."""
        grid, j = self._grid, self._roles.value
        if j is None:
            return {}
        words = {cell for cell in grid.distinct(j) if is_no(cell, grid.settings)}
        needed = {grid.columns[j][i] for i in grid.find(j, words) if self._takers[i]}
        return amounts.parse(grid, [j], without=words - needed - {*amounts.DASHES})

    def _are_own(self, numbers: dict[Any, Exact]) -> bool:
        """Whether each player has its own numbers. One resource with two may be a typo."""
        grid, roles = self._grid, self._roles
        if (j := roles.value) is None or "value" in roles.given:
            return False
        if "valuation" in roles.given or key(grid.header[j]) == "valuation":
            return True
        if len({*zip(self._labels, grid.columns[j], strict=True)}) == len({*self._labels}):
            return False
        seen: dict[Any, Exact] = {}
        differing: dict[Any, int] = {}
        for i, label, _ in self._pairs():
            if (number := numbers.get(grid.columns[j][i])) is not None and seen.setdefault(
                label, number
            ) != number:
                differing.setdefault(label, i)
        shared = sum(count > 1 for count in self._count_takers().values())
        mostly = len(differing) > max(1, shared / 2)
        by_header = meaning(grid, j).role == "valuation"
        if not differing or not (mostly or by_header):
            return False
        if not by_header or 2 * len(differing) <= shared:
            label, i = next(iter(differing.items()))
            what = f"players differ on {label!r:.60}, so the numbers were read as each player's own"
            grid.doubt("own", i, j, what, f"{column_flag('valuation', grid.name(j))} confirms it.")
        return True

    def _valuations(self, numbers: dict[Any, Exact]) -> dict[Any, dict[Any, Exact]]:
        grid, j = self._grid, self._roles.value or 0
        own: dict[Any, dict[Any, Exact]] = {player: {} for player in self._players}
        for i, label, player in self._pairs():
            if (number := numbers.get(grid.columns[j][i])) is None:
                raise grid.error(i, j, f"resource {label!r:.60} has no value for {player!r:.60}")
            if own[player].setdefault(label, number) != number:
                raise grid.error(i, j, f"{player!r:.60} has a second value for {label!r:.60}")
        return own
