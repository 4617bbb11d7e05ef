"""The layout of a table in which a row names a player and its choices, best first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from ...settings import OF_A_PLAYER, OF_A_RESOURCE, ROLES, Option, as_meaning
from ..grid import HEADER, Grid
from ..layout import Column, Layout, Shape
from ..notes import way
from . import conflicts, extras, facts, names, rows
from .amounts import is_number, roughly
from .chosen import chosen_resources
from .lists import Directory
from .marks import has_numbers, is_sign
from .repeats import number_repeats
from .roles import (
    Roles,
    given_columns,
    may_label_rows,
    meaning,
    name_halves,
    names_its_own,
    no_header,
    take_given,
    taken_columns,
)
from .takers import is_nobody
from .words import VAGUE, choice_place, denies_conflict, is_ordinal, key

if TYPE_CHECKING:
    from .contents import Elsewhere

_USABLE = ("player", "choice", "conflict", *OF_A_PLAYER, "skip")  # The others are about resources.
_SAMPLE = 200  # rows by which numbers are told to be labels, and not ratings


def choice_columns(grid: Grid) -> list[int]:
    """Return the columns of choices, best first: those that the user names, or by their headers."""
    settings = grid.settings
    if "choice" in settings.columns:
        return given_columns(grid, "choice")
    has_values = settings.columns.keys() & {"value", "valuation"}
    if has_values or settings.literal:
        return []
    taken = taken_columns(grid)
    places: dict[int, list[int]] = {}
    for j, name in enumerate(grid.header):
        place = choice_place(name)
        if place and j not in taken and not settings.means("name", name):
            places.setdefault(place, []).append(j)
    # "First choice" wins over "Reasons for your first choice".
    columns = [min(places[p], key=lambda j: len(grid.header[j])) for p in sorted(places)]
    suggested = {meaning(grid, j).role for j in range(len(grid.header)) if j not in columns}
    is_long = {"resource", "player"} <= suggested and suggested & {"value", "valuation"}
    if len(columns) < 2 or 1 not in places or is_long or _hold_ratings(grid, columns):
        return []
    others = (j for j in range(len(grid.header)) if j not in columns)
    is_roster = settings.players is not None and any(has_numbers(grid, j) for j in others)
    return [] if is_roster else columns


def _hold_ratings(grid: Grid, columns: Sequence[int]) -> bool:
    """Under "Choice 1" there may be marks or ratings for a resource of that name."""
    if all(is_ordinal(grid.header[j]) for j in columns):
        return False
    cells = {cell for j in columns for cell in grid.distinct(j) if not is_nobody(cell)}
    if not all(is_number(cell) or is_sign(cell, grid.settings) for cell in cells):
        return False
    if not all(is_number(cell) and roughly(cell).is_integer() for cell in cells):
        return True
    sample = [[c for c in grid.row(i, columns) if c in cells] for i in range(len(grid))[:_SAMPLE]]
    repeating = sum(len(set(row)) < len(row) for row in sample)
    return 4 * repeating > len(sample)


def chooser_column(grid: Grid, candidates: Sequence[int]) -> tuple[int, bool] | None:
    """Return the column that names each row's player, and whether its header says so.

    A form has a time and an address too. Of several, one that tells all rows apart is best.
    """

    def is_named(j: int) -> bool:
        found = meaning(grid, j)
        return found.role in ("player", "name") or "name" in key(grid.header[j] or "").split()

    def unfitness(j: int) -> tuple[bool, ...]:
        return grid.has_repeats(j), not is_named(j), meaning(grid, j).rank > VAGUE

    fit = [j for j in candidates if may_label_rows(grid, j)]
    # A repeated name may be a form that was sent twice, which another column must not hide.
    named = [j for j in fit if is_named(j) and 2 * len(grid.distinct(j)) > len(grid)]
    if not fit:
        return None
    best = min(named or fit, key=unfitness)
    return best, is_named(best) or len(fit) == 1


class ChoiceSheet:
    """Of k choices, the first is worth k and the last 1."""

    has_players = has_values = True
    has_copies = False

    def __init__(self, grid: Grid, columns: list[int]) -> None:
        self.grid, self._columns = grid, columns
        self._roles = roles = Roles(grid.filled())
        take_given(grid, roles, _USABLE)
        for j in columns:
            roles.take("choice", j)
        self._conflicts = conflicts.headed(grid)
        for j in self._conflicts:
            roles.take("conflict", j)
        if not len(grid):
            raise grid.refusal("The table has a header, but no choices.")
        self._player = self._player_column()

    def _player_column(self) -> int:
        grid, roles = self.grid, self._roles
        if not roles.players:
            for j in name_halves(grid, roles.rest):
                roles.take("player", j)
        for j in roles.players[1:]:
            grid.join(roles.players[0], j)
        if not roles.players:
            if (found := chooser_column(grid, roles.rest)) is None:
                raise no_header(grid, "player", roles.rest)
            j, is_sure = found
            roles.take("player", j)
            if not is_sure:
                grid.doubt_role(j, "player", "the players, whose choices these are")
        return roles.players[0]

    def layout(self, elsewhere: Elsewhere, without_players: bool) -> Layout:
        grid, roles = self.grid, self._roles
        if grid.settings.players is not None:
            raise names_its_own(grid)
        self._refuse_other_roles()
        self._tidy_players()
        extras.take_player_rules(grid, roles)
        extras.skip_rest(grid, roles)
        named = chosen_resources(grid, self._columns, elsewhere.resources)
        resources = list(dict.fromkeys(r for listed in named.values() for r in listed))
        if not resources:
            raise grid.error(HEADER, self._columns[0], "nobody has chosen anything")
        self._doubt_rows(named)
        most, choices = self._worths(named)
        barring = [self._barring(j, [*elsewhere.resources, *resources]) for j in self._conflicts]
        columns = {"choice": choices, "conflict": barring, **facts.player_rules(grid, roles)}
        unlisted = grid.settings.number_of(None)
        return Layout(
            Shape.CHOICES, self._player, columns, own=True, unlisted=unlisted, choices=most
        )

    def _refuse_other_roles(self) -> None:
        grid = self.grid
        for role in ROLES:
            if role not in _USABLE:
                for j in given_columns(grid, role):
                    if role != "resource":  # That may be meant for a sheet of resources.
                        what = f"{role} is about resources, but here each row is a player's choices"
                        remedy = "List the resources beside the choices, each with its number."
                        raise grid.error(HEADER, j, what, remedy if role in OF_A_RESOURCE else "")

    def _tidy_players(self) -> None:
        grid, j = self.grid, self._player
        rows.skip_named(grid, [j])
        rows.skip_footnotes(grid, j)
        rows.skip_total_rows(grid, j)
        nameless = grid.find(j, {None})
        for i in nameless:
            if any(cell is not None for cell in grid.row(i, self._columns)):
                raise grid.error(i, j, "these choices have no player", "Fill in the name.")
            grid.skip_row(i, "no player")
        grid.drop({*nameless})
        names.refuse_errors(grid, j)
        grid.relabel(j, names.respelt(grid))
        players = grid.columns[j]
        names.doubt_near_labels(grid, "player", j)
        if grid.settings.repeats == "merge":
            return
        for i, first in number_repeats(grid, j, []):
            raise grid.error(
                i,
                j,
                f"player {players[i]!r:.60} is already in {grid.row_name(first)}",
                "If one row replaces the other, delete the old one.",
                way("they are two of one name", Option("repeats", "separate")),
            )

    def _worths(self, named: dict[Any, tuple[Any, ...]]) -> tuple[int, list[Column]]:
        """Return the number of choices. A lone column lists them; else a cell's are as good."""
        grid, columns = self.grid, self._columns
        if len(columns) == 1:
            most = max(map(len, named.values()))
            worths = {
                c: tuple(zip(rs, range(most, 0, -1), strict=False)) for c, rs in named.items()
            }
            return most, [Column(columns[0], worths)]
        most = len(columns)
        return most, [
            Column(j, {c: tuple((r, most - place) for r in named[c]) for c in grid.distinct(j)})
            for place, j in enumerate(columns)
        ]

    def _barring(self, j: int, resources: list[Any]) -> Column:
        grid = self.grid
        directory = Directory(self.grid, resources)
        barred = {}
        for cell in grid.distinct(j):
            barred[cell], strangers = directory.split(cell)
            for text in strangers:
                if not is_nobody(text) and not denies_conflict(text):
                    what = f"the conflict {text!r:.60} names no resource, so it has no effect"
                    grid.doubt_cell("conflict", j, cell, what, "Check its spelling.")
        return Column(j, barred)

    def _doubt_rows(self, named: dict[Any, tuple[Any, ...]]) -> None:
        grid, columns = self.grid, self._columns
        cells = zip(*(grid.columns[j] for j in columns), strict=True)
        for i, row in enumerate(cells):
            chosen = [resource for cell in row for resource in named.get(cell, ())]
            player = grid.columns[self._player][i]
            if not chosen and grid.settings.number_of(None) is None:
                what = f"{player!r:.60} has chosen nothing, and so gets nothing"
                anything = way("anyone may get what they have not chosen", as_meaning(0, ""))
                grid.doubt("nothing chosen", i, self._player, what, anything)
            elif len(set(chosen)) < len(chosen):
                what = f"{player!r:.60} names a resource twice, which counts in its better place"
                grid.doubt("twice", i, self._player, what)
        is_guessed = "choice" not in self._roles.given
        are_plain = all(is_ordinal(grid.header[j]) for j in columns)
        if is_guessed and not are_plain and all(map(is_number, named)):
            what = f"the numbers under {grid.name(columns[0])!r} were read as names of resources"
            rated = (as_meaning("name", grid.name(j)) for j in columns)
            chosen_by = (grid.as_role("choice", j) for j in columns)
            ways = way("the columns are the resources", *rated), way("", *chosen_by)
            grid.doubt("role", HEADER, columns[0], what, *ways)
