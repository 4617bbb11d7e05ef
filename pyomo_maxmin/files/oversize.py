"""Counting the pairs of a huge table in its text, for reading it first would take minutes.

The count errs on the low side. Whatever passes is counted again once it is read.
"""

from __future__ import annotations

import re

from . import sizes
from .table.grid import Grid, clean
from .table.guess.amounts import is_number
from .table.guess.marks import mark
from .table.guess.words import word

_SAMPLE = 2**20  # characters


def check_table(text: str, start: int, delimiter: str, grid: Grid) -> None:
    if len(text) < 2 * sizes.MAX_PAIRS:
        return
    end = "\n" if "\n" in text[: start + _SAMPLE] else "\r"
    lines = text.count(end, start)
    roles = [found.role for found in map(word, grid.header) if found.role and not found.stem]
    if {"resource", "player"} <= {*roles}:
        if lines > sizes.MAX_PAIRS and "eligible" not in roles:
            empty = (end + end, "\n\r\n", delimiter + "\n", delimiter + "\r", end + delimiter)
            sample = text[start : start + _SAMPLE]
            sizes.check_pairs(lines - 1 - sum(text.count(e, start) for e in empty if e in sample))
        return
    body = text.find(end, start) + 1
    starts = _starts_of_pairs(text[body : body + _SAMPLE].splitlines(), delimiter, grid)
    pairs = sum(text.count(delimiter + opening, body) for opening in starts)
    sizes.check_pairs(pairs - lines * max(0, len(roles) - 1) - len(grid.header))


def _starts_of_pairs(lines: list[str], delimiter: str, grid: Grid) -> set[str]:
    """Return the first characters by which a cell of a matrix shows that it is a pair."""
    players = [j for j, found in enumerate(map(word, grid.header)) if not found.role or found.stem]
    rows = (line.split(delimiter) for line in lines[:-1])
    cells = {row[j] for row in rows if len(row) == len(grid.header) for j in players if j}
    kinds: dict[bool, set[str]] = {True: set(), False: set()}
    for cell in cells:
        if opening := re.match(r'[ "]*[^ "]', cell):
            text = clean(cell.strip(' "'))
            found = mark(text, grid.settings)
            kinds[found.yes if found else is_number(text)].add(opening[0])
    return kinds[True] - kinds[False]
