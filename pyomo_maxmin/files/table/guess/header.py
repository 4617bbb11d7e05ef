"""Finding the header among titles, and tidying what is around it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

from ...settings import GROUPINGS, Option, Settings
from ..grid import HEADER, Grid, letters
from ..notes import Doubt, Refusal, Way, way
from .amounts import is_number, roughly
from .marks import has_numbers, holds_marks, is_number_or_mark, mark
from .words import OURS, key, word

TITLE_ROWS = 100  # above the header
HEADER_IS_DATA = "header is data"  # the kind of a doubt
NO_HEADER = Way("", (Option("header", False),), is_sure=True)
_CERTAIN = 3
_SAMPLE = 200  # distinct cells by which a column is told to hold text
_KEY_ROLES = ("resource", "value", "player")
_MISSPLIT = re.compile(r";[^; ]*\d$")  # as "Ada;9,5" is at its comma
_UNNAMED = re.compile(r"Unnamed: \d+")  # as pandas calls a column without a header

Fit = tuple[int, int, int]


def best(candidates: Iterable[tuple[Any, Sequence[Any]]], settings: Settings) -> tuple[Any, Fit]:
    """Return the tag of the row that is most like a header, the first one among equals."""
    winner = None
    top = (-1, 0, 0)
    for tag, cells in candidates:
        if (found := _fit(cells, settings)) > top:
            winner, top = tag, found
        if top[0] == _CERTAIN:
            break
    return winner, top


def _fit(cells: Sequence[Any], settings: Settings) -> Fit:
    """Rank a row by its known words, then by its width and by being text rather than figures."""
    filled = [cell for cell in cells if cell is not None]
    if settings.header is False:  # Take the first row of several cells, by the right separator.
        lacks_value = len(cells) == 2 and not str(cells[0]).startswith("sep=")
        return (
            0,
            len(filled) > 1 or lacks_value,
            not any(_MISSPLIT.search(str(cell)) for cell in filled),
        )
    words = [word(cell) for cell in filled]
    texts = {str(cell).casefold() for cell in filled}
    named = {
        role
        for role, names in settings.columns.items()
        for name in map(str, names)
        if name.casefold() in texts and not _is_letter(role, name, len(cells))
    }
    if {"resource", "value"} <= {w.role for w in words if w.rank == OURS} | named:
        return _CERTAIN, 1, 0
    roles = {"value" if w.role == "valuation" else w.role for w in words if not w.stem} | named
    keys = len(roles & {*_KEY_ROLES})
    if "name" in roles and "resource" not in roles:
        keys += 1
    is_text = len(filled) > 1 and not any(is_number(c) or _is_sign(c, settings) for c in filled)
    if keys >= 2:
        return 2, is_text, len(filled)
    may_head = (roles & {"resource", "player"} or named) and (is_text or len(filled) > 2)
    if may_head or (keys and is_text):  # Resources may be numbered, as in "player, 1, 2, 3".
        return 1, min(len(filled), 3), len(filled) if is_text else 0
    return 0, is_text, len(filled)


def _is_letter(role: str, name: str, width: int) -> bool:
    """In `balance=F` the F may be the column's letter, and a row that holds an F no header."""
    return role in (*GROUPINGS, "choice", "conflict", "skip") and name in map(letters, range(width))


def _is_sign(cell: Any, settings: Settings) -> bool:
    found = mark(cell, settings)
    return found is not None and found.style != "word"  # "No." may head a column.


def skip_titles(grid: Grid, titles: Sequence[Sequence[Any]]) -> None:
    """Record the rows above the header, and doubt them if they look like data."""
    grid.titles = titles
    rows = [k for k, cells in enumerate(titles, 1) if any(cell is not None for cell in cells)]
    if not rows:
        return
    span = f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]} to {rows[-1]}"
    grid.notes.skip(f"{span} (above the header)")
    if grid.settings.header is False:
        message = f"Row {grid.header_number}: the table was read from here, without {span}."
        grid.notes.doubt("titles", lambda: Doubt(message))
    elif sum(is_number(cell) for cells in titles for cell in cells) > 1:
        what = f"this was read as the header, and the numbers above it, in {span}, were skipped"
        advice = "If they matter, move them below the header, or to a sheet of their own."
        grid.notes.doubt("titles", lambda: Doubt(f"Row {grid.header_number}: {what}. {advice}"))


def tidy(grid: Grid) -> None:
    """Join a header of two rows, and drop rows that only repeat or underline it."""
    if grid.settings.header is False or _letters_show_none(grid):
        grid.read_header_as_data()
        lines = grid.find(0, set(filter(_is_line, grid.distinct(0))))
        grid.drop({i for i in lines if all(c is None or _is_line(c) for c in grid.row(i))})
        return
    grid.header = [None if _UNNAMED.fullmatch(str(name)) else name for name in grid.header]
    if len(grid) and _continues_header(grid):
        lower = grid.row(0)
        grid.header = [a if b is None else b for a, b in zip(grid.header, lower, strict=True)]
        grid.header_number = grid.numbers[0]
        grid.drop({0})
    first = next((j for j, name in enumerate(grid.header) if name is not None), None)
    if first is None or grid.settings.literal:
        return
    name = str(grid.header[first]).casefold()
    dropped = set()
    suspects = {c for c in grid.distinct(first) if _is_line(c) or str(c).casefold() == name}
    for i in grid.find(first, suspects):
        if list(map(key, grid.row(i))) == list(map(key, grid.header)):
            grid.skip_row(i, "the header again")
        elif not all(cell is None or _is_line(cell) for cell in grid.row(i)):
            continue
        dropped.add(i)
    grid.drop(dropped)


def _letters_show_none(grid: Grid) -> bool:
    """The user names values or choices by their letters, and the first row has one there too."""
    settings = grid.settings
    if grid.kind == "frame" or settings.header:
        return False
    places = {letters(j): j for j in range(len(grid.header)) if letters(j) not in grid.header}

    def lettered(*roles: str) -> list[int]:
        return [places[n] for role in roles for n in settings.columns.get(role, ()) if n in places]

    for j in lettered("value", "valuation")[:1]:
        first = grid.header[j]
        return first is not None and (is_number(first) or settings.number_of(first) is not None)
    choices = lettered("choice")
    chosen = {cell for j in choices for cell in grid.distinct(j)}
    is_headed = word(grid.header[0]).role in ("player", "name") and not word(grid.header[0]).stem
    return not is_headed and any(grid.header[j] in chosen for j in choices)


def is_data(grid: Grid) -> bool:
    """The row that was taken for the header looks like the rows below it."""
    if grid.kind == "frame" or grid.settings.header is not None or grid.headless or not len(grid):
        return False
    if _fit(grid.header, Settings())[0] >= 2:
        return False
    pattern = [is_number(cell) for cell in grid.row(0)]
    if any(pattern) and any(list(map(is_number, cells)) == pattern for cells in grid.titles):
        return True
    corner = word(grid.header[0])
    is_headed = corner.role in ("resource", "player", "name", "id") and not corner.stem
    if is_headed or grid.header[0] is None:
        return False
    if _recurs(grid):
        return True
    figures = [j for j, name in enumerate(grid.header) if is_number(name)]
    numbers = [roughly(grid.header[j]) for j in figures]
    is_serial = len(numbers) > 1 and all(b - a == 1 for a, b in pairwise(numbers))
    if is_serial and sorted(map(roughly, grid.row(0, figures))) != numbers:  # and no row of ranks
        return False
    is_missplit = bool(figures and _MISSPLIT.search(str(grid.header[0])))
    return is_missplit or any(has_numbers(grid, j) for j in figures)


def _recurs(grid: Grid) -> bool:
    """A text of the header stands below it too, or among the texts of another column."""
    samples = (grid.distinct(j)[:_SAMPLE] for j in range(len(grid.header)))
    texts = [j for j, cells in enumerate(samples) if not any(map(is_number, cells))]
    if any(grid.header[j] in grid.distinct(j) for j in texts):
        return True
    # A player who heads a column of marks may well be named elsewhere.
    names = {grid.header[j] for j in texts if not holds_marks(grid, j)}
    return any(not names.isdisjoint(grid.distinct(j)) for j in texts)


def missing(grid: Grid) -> Refusal:
    rows = (k for k, cells in enumerate(grid.titles, 1) if len(cells) - cells.count(None) > 1)
    first = next(rows, grid.header_number)
    message = f"There is no header row: row {first} holds data, like those below it."
    return grid.refusal(message, [NO_HEADER])


def doubt_data(grid: Grid) -> None:
    """A table that has been read may still have lost its first row. Surely so from "Job 1" on."""
    if not is_data(grid):
        return
    stems = {word(cell).stem for cell in (grid.header[0], grid.columns[0][0])}
    if len(stems) == 1 and stems != {""} and not grid.settings.columns:
        raise missing(grid)
    what = "this was read as the header, though it looks like the rows below it"
    ways = NO_HEADER._replace(when="it is none"), way("", Option("header", True))
    grid.doubt(HEADER_IS_DATA, HEADER, 0, what, *ways)


def _is_line(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.fullmatch(r"[-=_:`~+ ]{3,}", cell))


def _continues_header(grid: Grid) -> bool:
    """As in "resource, value, eligible, (empty)" above "(empty), (empty), north, south"."""
    pairs = list(zip(grid.header, grid.row(0), strict=True))
    new = [(a, b) for a, b in pairs if b is not None and b != a]
    keys = [(a, b) for a, b in pairs if word(a).role in ("resource", "value")]
    return (
        bool(keys)
        and all(b in (None, a) for a, b in keys[:1])
        and len(new) > 1
        and len({a for a, _ in new} - {None}) < len(new)
        and not any(is_number_or_mark(b, grid.settings) for _, b in new)
    )
