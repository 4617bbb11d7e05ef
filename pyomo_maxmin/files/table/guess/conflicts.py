"""Conflicts of interest: marked in the row of a pair, or named in a row of a matrix."""

from __future__ import annotations

import re
from typing import Any

from ...._data.text import suggestion
from ...settings import as_meaning
from ..grid import HEADER, Grid, raw
from ..layout import Column
from ..notes import settled_by, way
from . import names
from .amounts import is_number, roughly
from .lists import Directory
from .marks import BARRED, mark, usual_mark
from .roles import Roles, given_columns, meaning, taken_columns
from .takers import is_nobody
from .words import denies_conflict, fold, is_conflict, mentions_conflict

# As in "COI form signed", which declares none.
_ABOUT_CONFLICTS = re.compile(r"\b(?:check|form|sign|clear|resol|note|comment|score|count|number)")


def headed(grid: Grid) -> list[int]:
    """Return the columns of conflicts: those that the user names, or else by their headers."""
    settings = grid.settings
    if "conflict" in settings.columns:
        return given_columns(grid, "conflict")
    taken = taken_columns(grid)
    return [
        j
        for j, name in enumerate(grid.header)
        if _heads_conflicts(name) and j not in taken and not settings.means("name", name)
    ]


def _heads_conflicts(name: Any) -> bool:
    return mentions_conflict(name) and not _ABOUT_CONFLICTS.search(fold(name))


def take(grid: Grid, roles: Roles) -> None:
    """Give their role to the columns of conflicts, in a table with a row for each pair."""
    if not roles.players:
        for j in filter(grid.distinct, roles.several.get("conflict", ())):
            what = f"{grid.name(j)!r} holds conflicts, but no column or cell says whose they are"
            apart = way("it names resources to keep apart", grid.as_role("apart", j))
            raise grid.error(HEADER, j, what, apart)
        return
    for j in headed(grid):
        if j in roles.rest:
            roles.take("conflict", j)
            if not is_conflict(grid.header[j]):
                what = f"{grid.name(j)!r} was read as conflicts, which make a row not eligible"
                ways = settled_by(grid.as_role("conflict", j), grid.as_role("skip", j))
                grid.doubt("role", HEADER, j, what, *ways)


def marked(grid: Grid, roles: Roles) -> list[Column]:
    """Return the columns of conflicts, each with the cells that declare one."""
    columns = []
    for j in roles.several.get("conflict", ()):
        grid.relabel(j, raw)
        cells = grid.distinct(j)
        if "#N/A" in cells and not mark("#N/A", grid.settings):  # as a failed look-up leaves
            none = way("it means no conflict", as_meaning("no", "#N/A"))
            raise grid.error_at(j, "#N/A", "'#N/A' says neither yes nor no", none)
        names.refuse_errors(grid, j, but=["#N/A"])
        has_ticks = any((found := usual_mark(c)) and found.style == "tick" for c in cells)
        declared = [cell for cell in cells if _declares(grid, cell, has_ticks)]
        if len(declared) == len(cells) and None not in grid.columns[j]:
            harmless = [cell for cell in cells if not mentions_conflict(cell)]
            harmless.sort(key=grid.columns[j].count, reverse=True)
            ways = [way(f"{c!r:.40} means no conflict", as_meaning("no", c)) for c in harmless[:1]]
            raise grid.error(HEADER, j, f"{grid.name(j)!r} gives every row a conflict", *ways)
        columns.append(Column(j, dict.fromkeys(declared, True)))
    return columns


def _declares(grid: Grid, cell: Any, has_ticks: bool) -> bool:
    """Anything declares a conflict, unless it says no. In doubt, a pair is better left out."""
    if denies_conflict(cell):
        return False
    if mentions_conflict(cell):  # even if `cells=` makes it a no, as among the bids
        return True
    found = mark(cell, grid.settings)
    if found is None:
        return not is_number(cell) or bool(roughly(cell))
    return found.yes or (found.style == "cross" and not has_ticks)


def bar_named(grid: Grid) -> None:
    """In a matrix, obey a column that names other columns, by writing a no into their cells.

    That works whichever way round the matrix turns out to be. The column itself is then emptied.
    """
    for j in headed(grid):
        others = {
            grid.label(name): k
            for k, name in enumerate(grid.header)
            if name is not None and k != j and ((w := meaning(grid, k)).stem or not w.role)
        }
        directory = Directory(grid, others)
        cells = [c for c in grid.distinct(j) if not is_nobody(c) and not denies_conflict(c)]
        named = {cell: directory.split(cell) for cell in cells}
        if not any(known for known, _ in named.values()):
            continue
        names.refuse_errors(grid, j)
        for i in grid.find(j, named):
            known, strangers = named[grid.columns[j][i]]
            for text in strangers:
                what = f"the conflict {text!r:.60} names no column"
                raise grid.error(i, j, what, suggestion(text, map(str, others)))
            for label in known:
                grid.put(i, others[label], BARRED)
        grid.notes.used |= {
            ("conflict", name) for name in grid.settings.columns.get("conflict", ())
        }
        grid.clear(j)
