"""Finding the header among titles, and tidying what is around it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from typing import Any

from .amounts import is_number
from .grid import Grid
from .marks import mark
from .settings import Settings
from .words import OURS, key, word

TITLE_ROWS = 100  # above the header
_CERTAIN = 3
_KEY_ROLES = ("resource", "value", "player")
_UNNAMED = re.compile(r"Unnamed: \d+")  # as pandas calls a column without a header

Fit = tuple[int, int, int]


def best(candidates: Iterable[tuple[Any, Sequence[Any]]], settings: Settings) -> tuple[Any, Fit]:
    """Return the tag of the row that is most like a header, the first one among equals."""
    winner, top = None, (-1, 0, 0)
    for tag, cells in candidates:
        if (found := _fit(cells, settings)) > top:
            winner, top = tag, found
        if top[0] == _CERTAIN:
            break
    return winner, top


def _fit(cells: Sequence[Any], settings: Settings) -> Fit:
    """Rank a row by its known words, then by its width and by being text rather than figures."""
    filled = [cell for cell in cells if cell is not None]
    words = [word(cell) for cell in filled]
    texts = {str(cell).casefold() for cell in filled}
    given = settings.columns.items()
    named = {role for role, names in given if texts & {str(name).casefold() for name in names}}
    if {"resource", "value"} <= {w.role for w in words if w.rank == OURS} | named:
        return _CERTAIN, 1, 0
    roles = {"value" if w.role == "valuation" else w.role for w in words if not w.stem} | named
    keys = len(roles & {*_KEY_ROLES}) + ("name" in roles and "resource" not in roles)
    is_text = len(filled) > 1 and not any(is_number(c) or _is_sign(c, settings) for c in filled)
    if keys >= 2:
        return 2, is_text, len(filled)
    may_head = (roles & {"resource", "player"} or named) and (is_text or len(filled) > 2)
    if may_head or (keys and is_text):  # Resources may be numbered, as in "player, 1, 2, 3".
        return 1, min(len(filled), 3), is_text * len(filled)
    return 0, is_text, len(filled)


def _is_sign(cell: Any, settings: Settings) -> bool:
    found = mark(cell, settings)
    return found is not None and found.style != "word"  # "No." may head a column.


def skip_titles(grid: Grid, titles: Sequence[Sequence[Any]]) -> None:
    """Record the rows above the header, and doubt them if they look like data."""
    rows = [k for k, cells in enumerate(titles, 1) if any(cell is not None for cell in cells)]
    if not rows:
        return
    span = f"row {rows[0]}" if len(rows) == 1 else f"rows {rows[0]} to {rows[-1]}"
    grid.notes.skip(f"{span} (above the header)")
    if sum(is_number(cell) for cells in titles for cell in cells) > 1:
        what = f"this was read as the header, and the numbers above it, in {span}, were skipped"
        advice = "If they matter, move them below the header, or to a sheet of their own."
        grid.notes.doubt("titles", f"Row {grid.header_number}: {what}. {advice}")


def tidy(grid: Grid) -> None:
    """Join a header of two rows, and drop rows that only repeat or underline it."""
    grid.header = [None if _UNNAMED.fullmatch(str(name)) else name for name in grid.header]
    if len(grid) and _continues_header(grid):
        lower = grid.row(0)
        grid.header = [a if b is None else b for a, b in zip(grid.header, lower, strict=True)]
        grid.header_number = grid.numbers[0]
        grid.drop({0})
    first = next((j for j, name in enumerate(grid.header) if name is not None), None)
    if first is None or grid.settings.literal:
        return
    name, dropped = str(grid.header[first]).casefold(), set()
    suspects = {c for c in grid.distinct(first) if _is_line(c) or str(c).casefold() == name}
    for i in grid.find(first, suspects):
        if list(map(key, grid.row(i))) == list(map(key, grid.header)):
            grid.skip_row(i, "the header again")
        elif not all(cell is None or _is_line(cell) for cell in grid.row(i)):
            continue
        dropped.add(i)
    grid.drop(dropped)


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
        and not any(is_number(b) or mark(b, grid.settings) for _, b in new)
    )
