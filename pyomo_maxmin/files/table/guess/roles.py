"""Which column holds the resources, which their values, and which the players."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ...settings import REPEATABLE, ROLES, Option, as_meaning
from ..grid import HEADER, Grid, letters, quoted
from ..notes import Refusal, Way, way
from ..read.draft import SOME_PLAYERS
from .amounts import is_clock, is_number
from .marks import holds_marks, holds_numbers, is_number_or_mark, is_yes
from .names import offers_to_all
from .words import (
    MOST_WORDS,
    OURS,
    UNKNOWN,
    VAGUE,
    Word,
    fold,
    is_conflict,
    key,
    mentions_rank,
    mentions_value,
    word,
)

_NAMED = 8  # columns in a refusal
_DISTINCT = 0.75  # of a roster's names at least; some people share one
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b")


@dataclass
class Roles:
    """The columns of a table by their roles. Those in `rest` have none yet."""

    rest: list[int]
    column: dict[str, int] = field(default_factory=dict)
    players: list[int] = field(default_factory=list)  # columns that hold players' names
    several: dict[str, list[int]] = field(default_factory=dict)  # other roles of several columns
    given: set[str] = field(default_factory=set)  # roles that the user has named

    @property
    def value(self) -> int | None:
        return self.column.get("valuation", self.column.get("value"))

    def take(self, role: str, j: int) -> None:
        if role == "player":
            self.players.append(j)
        elif role in REPEATABLE:
            if role != "skip":
                self.several.setdefault(role, []).append(j)
        else:
            self.column[role] = j
        if j in self.rest:
            self.rest.remove(j)


def meaning(grid: Grid, j: int) -> Word:
    """Return the role that a column's header suggests."""
    name = grid.header[j]
    if grid.headless and not grid.turned:
        return UNKNOWN
    is_name = not grid.settings.literal and grid.settings.means("name", name)
    return UNKNOWN if is_name and word(name).rank != OURS else word(name)


def unknown(grid: Grid, roles: Roles) -> list[int]:
    """Return the remaining columns whose header could be a name, as "Agent 2" could."""
    return [j for j in roles.rest if not (found := meaning(grid, j)).role or found.stem]


def matches(name: Any, cell: Any) -> bool:
    return cell is not None and fold(name).split() == fold(cell).split()


def find(grid: Grid) -> Roles:
    """Give roles to the columns that the user names, and to those that name resource or value."""
    roles = Roles(grid.filled())
    take_given(grid, roles, ROLES)
    if "resource" not in roles.column:
        _take_best(grid, roles, "resource", _headed(grid, roles, "resource"))
    if roles.value is None:
        balanced = Roles(roles.several.get("balance", []))  # Skill may be the value too.
        columns = _headed(grid, roles, "value", "valuation")
        columns = columns or _headed(grid, balanced, "value", "valuation")
        _take_best(grid, roles, "value", [j for j in columns if _may_hold_values(grid, j)])
    if not roles.players:
        _take_players(grid, roles)
    return roles


def take_given(grid: Grid, roles: Roles, only: tuple[str, ...]) -> None:
    for role in only:
        for name in grid.settings.columns.get(role, ()):
            columns = _named(grid, name)
            if not columns or (grid.turned and role in ("resource", "player")):
                continue
            if (
                role == "resource"
                and len(columns) == 1
                and roles.column.get(role) not in (None, *columns)
            ):
                grid.notes.used.add((role, name))
                grid.join(roles.column[role], columns[0])
                roles.take("skip", columns[0])
                continue
            if role not in REPEATABLE and (len(columns) > 1 or role in roles.column):
                what = f"two {grid.column_noun}s are named as the {role}"
                raise grid.error(HEADER, columns[-1], what, "Name one, by its letter if need be.")
            grid.notes.used.add((role, name))
            roles.given.add(role)
            for j in columns:
                roles.take(role, j)
                if role == "skip":
                    grid.skip_column(j)


def given_columns(grid: Grid, role: str) -> list[int]:
    """Return the columns that the user names for a role, in that order."""
    names = grid.settings.columns.get(role, ())
    return list(dict.fromkeys(j for name in names for j in _named(grid, name)))


def taken_columns(grid: Grid) -> set[int]:
    """Return the columns that the user names for any role."""
    return {j for role in grid.settings.columns for j in given_columns(grid, role)}


def _named(grid: Grid, name: Any) -> list[int]:
    headers = list(enumerate(grid.header))
    return (
        [j for j, cell in headers if cell is not None and str(grid.label(cell)) == str(name)]
        or [j for j, cell in headers if matches(name, cell)]
        or [j for j, _ in headers if not grid.turned and letters(grid.places[j]) == name]
        or [j for j, cell in headers if cell is not None and key(cell) == key(name) != ""]
    )


def is_mentioned(grid: Grid, name: Any) -> bool:
    """The name is a column's, or may be the label of a row."""
    cells = (cell for j in range(min(5, len(grid.header))) for cell in grid.distinct(j))
    return bool(_named(grid, name)) or any(matches(name, cell) for cell in cells)


def _headed(grid: Grid, roles: Roles, *wanted: str) -> list[int]:
    return [j for j in roles.rest if (w := meaning(grid, j)).role in wanted and not w.stem]


def _may_hold_values(grid: Grid, j: int) -> bool:
    cells = grid.distinct(j)
    is_ours = meaning(grid, j).rank == OURS or grid.header[j] == "valuation"
    return is_ours or any(is_number(c) or is_clock(c) for c in cells)


def _take_best(grid: Grid, roles: Roles, role: str, columns: list[int]) -> None:
    def rank(j: int) -> tuple[int, bool]:
        return meaning(grid, j).rank, meaning(grid, j).role == "valuation"

    if role == "resource":  # A column of figures is a count of items, or a resource called "Room".
        columns = [j for j in columns if rank(j)[0] == OURS or _may_hold_labels(grid, roles, j)]
    if not columns:
        return
    first, *tied = (j for j in columns if rank(j) == min(map(rank, columns)))
    for j in tied:
        if fold(grid.name(j)) == fold(grid.name(first)):
            raise grid.error(HEADER, j, f"the header has {grid.name(j)!r} twice")
        raise _either(grid, role, first, j)
    roles.take(meaning(grid, first).role, first)


def _may_hold_labels(grid: Grid, roles: Roles, j: int) -> bool:
    if j == roles.rest[0] or holds_text(grid, j):
        return True
    others = [meaning(grid, k).role for k in roles.rest if k != j]
    is_wide = others.count("") > 1 and meaning(grid, roles.rest[0]).role == "player"
    has_rival = any(holds_text(grid, k) and meaning(grid, k).role != "player" for k in roles.rest)
    has_values = bool({"value", "valuation"} & {*others}) or (
        roles.value is not None and not has_rival
    )
    return has_values and "resource" not in others and not is_wide


def _holding(grid: Grid, role: str, j: int) -> Way:
    verb = "holds" if role == "value" else "names"
    if role == "value" and mentions_rank(grid.header[j]):
        options = grid.as_role("valuation", j), Option("ranks", True)
        return way(f"{grid.called(j)} holds ranks, of which 1 is best", *options)
    return way(f"{grid.called(j)} {verb} the {role}s", grid.as_role(role, j))


def _either(grid: Grid, role: str, first: int, second: int) -> Refusal:
    one, other = grid.name(first), grid.name(second)
    ways = [_holding(grid, role, first), _holding(grid, role, second)]
    if role == "value":
        ways.append(way("each is a player", as_meaning("name", one), as_meaning("name", other)))
    return grid.error(HEADER, second, f"{one!r} or {other!r} could hold the {role}s", *ways)


def _take_players(grid: Grid, roles: Roles) -> None:
    columns = [j for j in roles.rest if _holds_names(grid, roles, j)]
    if not columns:
        return
    top = min(meaning(grid, j).rank for j in columns)
    first = next(j for j in columns if meaning(grid, j).rank == top)
    for j in list(roles.rest):
        if meaning(grid, j).role in ("player", "eligible") and _stem(grid, j) == _stem(grid, first):
            roles.take("player", j)
        elif j in columns and meaning(grid, j).rank == top:
            raise _either(grid, "player", first, j)


def _stem(grid: Grid, j: int) -> str:
    return meaning(grid, j).stem or key(grid.header[j])


def _holds_names(grid: Grid, roles: Roles, j: int) -> bool:
    """A player may be called Agent or Machine 2, and then heads a column of marks or numbers."""
    found = meaning(grid, j)
    if found.role not in ("player", "eligible"):
        return False
    if found.rank == OURS:
        return True
    cells = grid.distinct(j)
    figures = sum(is_number_or_mark(cell, grid.settings) for cell in cells)
    if 2 * figures <= len(cells):
        return bool(cells)
    if found.stem or found.role == "eligible":
        return False
    if has_repeats(grid, roles) or "resource" not in roles.column:
        return True
    others = [k for k in roles.rest if k != j and not meaning(grid, k).role]
    if holds_marks(grid, j):
        if any(holds_marks(grid, k) for k in roles.rest if k != j and _may_be_one(grid, k)):
            return False
        yes = [cell for cell in cells if is_yes(cell, grid.settings)]
        return len(yes) > 1 or (len(cells) > 1 and all(map(is_number, cells)))
    return roles.value is not None or not others


def _may_be_one(grid: Grid, j: int) -> bool:
    return meaning(grid, j).role in ("", "player")


def has_repeats(grid: Grid, roles: Roles) -> bool:
    return "resource" in roles.column and grid.has_repeats(roles.column["resource"])


def settle_resource(grid: Grid, roles: Roles) -> None:
    """Where no header names the resources, let a column such as "name" stand in."""
    if "resource" in roles.column:
        return
    j = _stand_in(grid, roles)
    is_given_apart = grid.settings.players is not None and len(roles.players) == 1
    is_named = j is not None and meaning(grid, j).role == "name"
    if is_given_apart and (j is None or (not is_named and _is_roster(grid, roles))):
        j = roles.column["resource"] = roles.players.pop()
        grid.doubt_role(j, "resource", "the resources, for the players are given apart")
        return
    if j is not None:
        roles.take("resource", j)
        return
    candidates = _unknown_texts(grid, roles) or roles.rest[:1]
    refusal = no_header(grid, "resource", [j for j in candidates if may_label_rows(grid, j)])
    if len(roles.players) == 1 and not grid.has_repeats(people := roles.players[0]):
        listed = grid.as_role("resource", people), *SOME_PLAYERS.options
        when = f"{grid.called(people)} names the resources and {SOME_PLAYERS.when}"
        refusal.ways.insert(0, way(when, *listed))
    raise refusal


def _stand_in(grid: Grid, roles: Roles) -> int | None:
    for role in ("name", "note", None, "id"):
        for j in roles.rest:
            fits = meaning(grid, j).role == role if role else grid.header[j] is None
            if role == "note" and key(grid.header[j]) != "description":
                continue
            if fits and (role == "name" or not _unknown_texts(grid, roles)):
                return j
    return None


def _is_roster(grid: Grid, roles: Roles) -> bool:
    """A column such as "Player" has another name in each row, and never leaves it open."""
    cells = grid.distinct(roles.players[0])
    if "player" in roles.given or len(cells) < _DISTINCT * len(grid):
        return False
    return not any(offers_to_all(cell, grid.settings) for cell in cells)


def may_label_rows(grid: Grid, j: int) -> bool:
    """The column is not mostly empty, nor the time at which a form was sent."""
    if not grid.distinct(j) or 2 * grid.columns[j].count(None) > len(grid):
        return False
    return not _DATE.match(str(grid.distinct(j)[0]))


def name_halves(grid: Grid, columns: Sequence[int]) -> list[int]:
    """Return two columns side by side such as "First name" and "Last name", if there are any."""
    halves = [
        j
        for j in columns
        if meaning(grid, j).role in ("", "name", "flag")  # A form's question is a flag.
        and key(grid.header[j]).endswith("name")
        and grid.distinct(j)
    ]
    if len(halves) != 2 or halves[1] != halves[0] + 1:
        return []
    is_whole = [all(" " in str(cell) for cell in grid.distinct(j)) for j in halves]
    return [] if any(is_whole) else halves


def _unknown_texts(grid: Grid, roles: Roles) -> list[int]:
    return [j for j in unknown(grid, roles) if grid.header[j] is not None and holds_text(grid, j)]


def holds_text(grid: Grid, j: int) -> bool:
    cells = grid.distinct(j)
    return 2 * sum(is_number_or_mark(c, grid.settings) for c in cells) < len(cells)


def holds_conflicts(grid: Grid, j: int) -> bool:
    """The column has a few words, as bids are, of which one declares a conflict."""
    cells = grid.distinct(j)
    return len(cells) <= MOST_WORDS and any(map(is_conflict, cells))


def settle_value(grid: Grid, roles: Roles, has_players: bool) -> None:
    """Where no header names the values, let a column such as "Resale value" stand in."""
    if roles.value is not None or not (has_players or len(roles.rest) == 1):
        return
    if grid.settings.ranks and roles.players:
        numeric = [j for j in roles.rest if holds_numbers(grid, j)]
        ranked = [j for j in numeric if mentions_rank(grid.header[j])] or numeric
        if len(ranked) == 1:
            roles.take("valuation", ranked[0])
        return
    numeric = [j for j in roles.rest if _may_hold_values(grid, j) and not holds_marks(grid, j)]
    if roles.players and any(holds_conflicts(grid, j) for j in unknown(grid, roles)):
        # Beside bids in words, a number that goes with the player alone is its cap.
        numeric = [j for j in numeric if not grid.follows(j, roles.players[0])]
    likely = [j for j in numeric if mentions_value(grid.header[j])]
    weights = [j for j in numeric if re.match(r"weight|gewicht|total$", key(grid.header[j]))]
    if len(likely) > 1:
        raise _either(grid, "value", *likely[:2])
    for j in likely or weights[:1]:
        roles.take("value", j)
        if not likely:
            grid.doubt_role(j, "value", "the resources' values")


def no_header(grid: Grid, role: str, candidates: list[int]) -> Refusal:
    """Refuse a table in which no column has a role. Each candidate is proposed for it."""
    where = "" if grid.sheet is None else f" on sheet {grid.sheet!r}"
    names = [grid.name(j) for j, name in enumerate(grid.header) if name is not None]
    shown = ", ".join(map(quoted, names[:_NAMED]))
    if len(names) > _NAMED:
        shown += ", ..."
    if grid.turned:
        message = f"There is no row of {role}s{where}. The rows are {shown}."
    else:
        row = f"Row {grid.header_number}" if grid.header_number else "The header"
        message = f"There is no header row with a column of {role}s{where}. {row} has {shown}."
    candidates = sorted(candidates, key=lambda j: meaning(grid, j).role == "id")
    return grid.refusal(message, [_holding(grid, role, j) for j in candidates[:_NAMED]])


def names_its_own(grid: Grid, j: int | None = None) -> Refusal:
    """Refuse the option `players` for a table that has its own, which may be in column `j`."""
    ways = [way("the table's players are meant", Option("players", None))]
    message = "The table names its own players, and others are given as well."
    if j is not None:
        name = grid.called(j)
        message = f"The table names its own players, in {name}, and others are given as well."
        ways.append(way(f"{name} can be left out", grid.as_role("skip", j)))
        if meaning(grid, j).rank >= VAGUE:  # as last season's "Team" may be
            ways.reverse()
    return grid.refusal(message, ways)
