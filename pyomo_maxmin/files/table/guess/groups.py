"""What the cells mean in the columns `balance`, `together` and `apart`."""

from __future__ import annotations

import re
from collections import Counter
from difflib import get_close_matches
from typing import Any

from ...settings import GROUPINGS, as_meaning
from ..grid import Grid, raw
from ..layout import Column, Mention
from ..notes import Way, way
from . import names
from .lists import Directory
from .marks import holds_marks, is_given_no, mark
from .roles import Roles
from .takers import is_nobody
from .words import fold, mentions_conflict

IDLE_MENTION = "idle mention"  # the kind of a doubt
_NO_KIND = re.compile(r"[-–—?]+|n/a")  # "None" may well be a kind, as of experience.
_MOST_KINDS = 12  # in a column that is proposed for balance; more look like labels
_MISSPELT = 0.8  # difflib's likeness from which a stranger is taken for a typo, and refused
_MISSPELT_KIND = 0.85  # the same for a doubt about a kind; "male" and "female" have 0.8
_MOST_COMPARED = 200_000  # pairs of a stranger and a name, at some 10 microseconds each


def grouping_columns(grid: Grid, roles: Roles) -> dict[str, list[Column]]:
    columns: dict[str, list[Column]] = {}
    for role in GROUPINGS:
        for j in roles.several.get(role, ()):
            names.refuse_errors(grid, j)
            if role == "balance":
                meanings = _kinds(grid, j)
            else:
                meanings = _Mentions(grid, j, roles.column["resource"]).meanings()
            columns.setdefault(role, []).append(Column(j, meanings))
    return columns


def grouping_ways(grid: Grid, j: int, resource: int) -> list[Way]:
    """Propose a use for a column of a roster that would be skipped."""
    cells, name = grid.distinct(j), grid.called(j)
    directory = Directory(grid, grid.distinct(resource))
    if not holds_marks(grid, j) and any(directory.split(c)[0] for c in cells[:_MOST_KINDS]):
        together = way(f"{name} names who stays together", grid.as_role("together", j))
        apart = way(f"{name} names who is kept apart", grid.as_role("apart", j))
        return [apart] if mentions_conflict(grid.header[j]) else [together, apart]
    if len(cells) <= _MOST_KINDS and len(cells) < len(grid):
        return [way(f"each kind in {name} is to be spread evenly", grid.as_role("balance", j))]
    return []


def _kinds(grid: Grid, j: int) -> dict[Any, Any]:
    """Texts that differ only in case, accents or a full stop are one kind, as most spell it."""
    spellings: dict[str, str] = {}
    kinds = {}
    respelt = names.respelt(grid)
    counts = Counter(cell for cell in grid.columns[j] if cell is not None)
    for cell, _ in counts.most_common():
        text = str(respelt(cell))
        if _NO_KIND.fullmatch(fold(text)) or grid.settings.means("nobody", text):
            continue
        name = fold(text).rstrip(".")
        is_lone = name not in spellings and counts[cell] == 1 and len(spellings) <= _MOST_KINDS
        if is_lone and not re.search(r"\d", name) and not grid.settings.means("name", text):
            for close in get_close_matches(name, list(spellings), n=1, cutoff=_MISSPELT_KIND):
                what = f"{text!r:.60} and {spellings[close]!r:.60} were read as two kinds"
                remark = "If they are one, spell them alike."
                grid.doubt_cell("kind", j, cell, what, remark, way("", as_meaning("name", text)))
        kinds[cell] = spellings.setdefault(name, text)
    return kinds


class _Mentions:
    """A text is the name of a resource if there is one, and else the name of a group.

    A misspelt name would silently be a group of one, so every such group is doubted or refused.
    """

    def __init__(self, grid: Grid, j: int, resource: int) -> None:
        self._grid, self._j = grid, j
        self._labels = grid.distinct(resource)
        self._directory = Directory(grid, self._labels)
        self._is_marked = holds_marks(grid, j)
        self._split = {cell: self._parts(cell) for cell in grid.distinct(j)}
        self._rows: Counter[str] = Counter()  # that name each group
        for _, cell in set(zip(grid.columns[resource], grid.columns[j], strict=True)):
            self._rows.update(map(fold, self._split.get(cell, ((), ()))[1]))
        by_first_name = sum(self._directory.by_first_name(t) is not None for t in self._rows)
        names_some = any(known for known, _ in self._split.values())
        self._holds_names = names_some or 2 * by_first_name > len(self._rows)
        self._comparisons = 0

    def meanings(self) -> dict[Any, Any]:
        return {cell: self._mention(cell) for cell in self._split}

    def _parts(self, cell: Any) -> tuple[list[Any], list[str]]:
        known, others = self._directory.split(cell)
        return known, [text for text in others if not self._is_nothing(text)]

    def _is_nothing(self, text: str) -> bool:
        settings = self._grid.settings
        if settings.means("name", text):
            return False
        if self._is_marked and (found := mark(text, settings)):  # Else F may be a group's letter.
            return not found.yes
        is_said = settings.means("nobody", text) or is_given_no(text, settings)
        return is_said or is_nobody(text) or names.is_everyone(text) or fold(text) == "no"

    def _mention(self, cell: Any) -> Mention:
        known, others = self._split[cell]
        if self._grid.settings.means("name", cell):
            return Mention(groups=(fold(cell),))
        resources = list(known)
        groups = []
        if known and str(raw(cell)).isdigit() and self._grid.columns[self._j].count(cell) > 1:
            what = f"{cell!r} was read as the resource of that name"
            self._doubt(cell, what, way("it is a group", as_meaning("name", cell)))
        for text in others:
            label = self._directory.by_first_name(text) if self._holds_names else None
            if label is None:
                self._check_group(cell, text)
                groups.append(fold(text))
            else:
                what = f"{text!r:.60} was read as {label!r:.60}"
                self._doubt(cell, what, "Write it out to be sure.")
                resources.append(label)
        return Mention(tuple(resources), tuple(groups))

    def _check_group(self, cell: Any, text: str) -> None:
        is_alone = self._rows[fold(text)] == 1
        if not is_alone and not self._holds_names:
            return
        absent = way(f"{text!r:.40} is nobody in the table", as_meaning("nobody", text))
        if not is_alone:
            what = f"{text!r:.60} names no resource, so it was read as a group"
            self._doubt(cell, what, absent, way("", as_meaning("name", text)))
        elif (meant := self._misspelt(text)) is not None:
            what = f"{text!r:.60} names no resource"
            raise self._grid.error_at(self._j, cell, what, f"Did you mean {meant!r:.60}?", absent)
        else:
            what = f"{text!r:.60} names no resource and no group of several, so it has no effect"
            advice = "Check its spelling.", absent._replace(when="")
            self._grid.doubt_cell(IDLE_MENTION, self._j, cell, what, *advice)

    def _misspelt(self, text: str) -> str | None:
        self._comparisons += len(self._labels)
        if self._comparisons > _MOST_COMPARED:
            return None
        close = get_close_matches(text, list(map(str, self._labels)), n=1, cutoff=_MISSPELT)
        return next(iter(close), None)

    def _doubt(self, cell: Any, what: str, *advice: str | Way) -> None:
        self._grid.doubt_cell("mention", self._j, cell, what, *advice)
