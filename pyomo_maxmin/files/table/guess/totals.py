"""Totals and subtotals, known by their label and by whether they add up."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import Any

from ...settings import as_meaning
from ..grid import Grid
from ..notes import settled_by, way
from .amounts import is_number, roughly
from .marks import is_yes, mark
from .roles import Roles, holds_text, meaning, unknown
from .words import is_figure, is_total, key, mentions_total


def skip_totals(grid: Grid, roles: Roles) -> None:
    if len(grid) and not grid.settings.literal:
        grid.drop(_Totals(grid, roles).find())


class _Totals:
    def __init__(self, grid: Grid, roles: Roles) -> None:
        self._grid, self._roles = grid, roles
        self._resource = roles.column["resource"]
        self._labels = grid.columns[self._resource]
        self._matrix = [] if roles.players else unknown(grid, roles)
        figures = [roles.value] if roles.value is not None else self._matrix[:3]
        self._figures = [grid.columns[j] for j in figures]
        counts = [grid.columns[j] for j in roles.rest if meaning(grid, j).role == "copies"]
        copies = roles.column.get("copies")
        self._counts = next(iter(counts), None) if copies is None else grid.columns[copies]
        self._suspects = self._labelled()
        self._unnamed = [i for i in self._unnamed_rows() if i not in self._suspects]
        self._breaks = sorted([*self._suspects, *self._unnamed])
        labels = ((i, grid.columns[j][i]) for i, j in self._suspects.items())
        totals = (i for i, label in labels if is_total(label) and not is_figure(label))
        self._last_total = max(totals, default=len(grid))
        self._sums: dict[Any, list[float]] = {}

    def find(self) -> set[int]:
        totals = {i for i, j in self._suspects.items() if self._judge(i, j)}
        for i in self._unnamed:
            if self._adds_up(i, least=1) or self._counts_marks(i):
                self._grid.skip_row(i, "a total")
                what = "the row has no resource and adds up others, so it was skipped as a total"
                self._grid.doubt("total", i, self._resource, what, "If it is a resource, name it.")
                totals.add(i)
        if not self._grid.settings.ranks:  # Small ranks often add up by chance.
            self._doubt_unlabelled(totals)
        return totals

    def _labelled(self) -> dict[int, int]:
        """Return the rows that mention a total, and the column in which each does."""
        grid = self._grid
        found: dict[int, int] = {}
        nameless = None in self._labels
        others = [j for j in self._roles.rest if nameless and holds_text(grid, j)]
        others += [j for j in self._roles.rest[:1] if nameless and j not in others]
        for j in (*others, *self._roles.players, self._resource):
            cells = {cell for cell in grid.distinct(j) if mentions_total(cell)}
            cells |= {"All"} if j == self._resource else set()  # the margin of a pivot table
            cells = {cell for cell in cells if not grid.settings.means("name", grid.label(cell))}
            found |= {
                i: j for i in grid.find(j, cells) if j not in others or self._labels[i] is None
            }
        return dict(sorted(found.items()))

    def _unnamed_rows(self) -> list[int]:
        """Return the rows with a number, but with no resource and no player's name."""
        rows = self._grid.find(self._resource, {None} if None in self._labels else ())
        return [
            i
            for i in rows
            if any(map(is_number, self._grid.row(i)))
            and all(cell is None for cell in self._grid.row(i, self._roles.players))
        ]

    def _judge(self, i: int, j: int) -> bool:
        grid = self._grid
        label = grid.label(grid.columns[j][i])
        plain = is_total(label)
        wanted = self._is_wanted(i)
        if j != self._resource:
            is_alone = self._labels[i] is None and (plain or not self._has_no_figure(i))
            skipped = is_alone or (plain and self._adds_up(i, least=1))
        elif wanted:
            skipped = self._adds_up(i, least=1 if plain and self._roles.players else 2)
        else:
            skipped = self._adds_up(i, least=1) or self._has_no_figure(i)
            skipped |= plain and (not is_figure(label) or i > self._last_total)
            skipped = skipped or (plain and bool(self._figures) and self._is_average(i))
        name, skip = as_meaning("name", label), as_meaning("skip", label)
        if skipped:
            grid.skip_row(i, f"{label!r:.40}")
            what = f"{label!r:.60} was skipped as a total"
            grid.doubt("total", i, j, what, way("it is a name", name))
        elif plain or not wanted:
            what = f"{label!r:.60} was read as a name, though it looks like a total"
            grid.doubt("no total", i, j, what, *settled_by(skip, name))
        return skipped

    def _counts_marks(self, i: int) -> bool:
        grid = self._grid
        if i < 2 or not self._matrix:
            return False
        return all(
            roughly(column[i]) == sum(is_yes(cell, grid.settings) for cell in column[:i])
            for column in (grid.columns[j] for j in self._matrix)
        )

    def _is_average(self, i: int) -> bool:
        """The row is the mean, the median or the count of the others."""
        column = self._figures[0]
        rows = set(range(len(column))) - {*self._breaks}
        for decimal in ".,":
            numbers = [roughly(column[k], decimal) for k in rows if is_number(column[k])]
            figures = (fmean(numbers), median(numbers), len(numbers)) if len(numbers) > 1 else ()
            if any(abs(figure - roughly(column[i], decimal)) <= 0.5 for figure in figures):
                return True
        return False

    def _has_no_figure(self, i: int) -> bool:
        return bool(self._figures) and not any(is_number(column[i]) for column in self._figures)

    def _is_wanted(self, i: int) -> bool:
        """Some player is eligible for the row, which a row of counts does not show."""
        grid = self._grid
        if self._roles.players:
            return any(cell is not None for cell in grid.row(i, self._roles.players))
        cells = [cell for cell in grid.row(i, self._matrix) if cell is not None]
        counts = any(is_number(cell) and not mark(cell, grid.settings) for cell in cells)
        is_marked = any(is_yes(cell, grid.settings) for cell in cells)
        return self._roles.value is not None and not counts and is_marked

    def _adds_up(self, i: int, least: int) -> bool:
        """The row is the sum of the block above it, of the block below it, or of all rows."""
        k = bisect_left(self._breaks, i)
        is_break = i in self._breaks[k : k + 1]
        after = self._breaks[k + 1 : k + 2] if is_break else self._breaks[k : k + 1]
        above = range(self._breaks[k - 1] + 1 if k else 0, i)
        below = range(i + 1, after[0] if after else len(self._grid))
        for c, column in enumerate(self._figures):
            for decimal in ".," if is_number(column[i]) else "":
                if (c, decimal) not in self._sums:
                    rows = set(range(len(column))) - {*self._breaks, i}
                    self._sums[c, decimal] = self._totals(column, sorted(rows), decimal, 2)
                sums = [
                    t for rows in (above, below) for t in self._totals(column, rows, decimal, least)
                ]
                target = roughly(column[i], decimal)
                if target and any(_close(target, t) for t in (*sums, *self._sums[c, decimal])):
                    return True
        return False

    def _totals(self, column: list[Any], rows: Iterable[int], mark: str, least: int) -> list[float]:
        """Return the sums over the rows and over their resources, with copies and without."""
        filled = [i for i in rows if column[i] is not None]
        if len(filled) < least:
            return []
        sums = []
        for some in (filled, {self._labels[i]: i for i in filled}.values()):
            sums.append(sum(roughly(column[i], mark) for i in some))
            if counts := self._counts:
                sums.append(sum(roughly(column[i], mark) * roughly(counts[i] or 1) for i in some))
        return sums

    def _doubt_unlabelled(self, totals: set[int]) -> None:
        """Doubt rows that add up others without saying so, and rows below a grand total."""
        grid = self._grid
        doubts = {}
        at = min(totals, default=0)
        if len(totals) == 1 and 0 < at < len(grid) - 1 and not self._is_wanted(at + 1):
            doubts[at + 1] = "stands below the total"
        rows = [i for i in range(len(grid)) if i not in totals] if totals else range(len(grid))
        if self._figures:
            for order in (rows[::-1], rows):
                doubts |= dict.fromkeys(
                    self._sums_of_blocks(order), "is the sum of the rows beside it"
                )
        ends = {key(self._labels[i]): i for i in rows[-3:]}
        if {"min", "max"} <= ends.keys():
            doubts[ends["max"]] = "may be a figure of the other rows"
        for i, why in doubts.items():
            label = grid.label(self._labels[i])
            if label is not None and not grid.settings.means("name", label):
                what = f"{label!r:.60} was read as a resource, though it {why}"
                ways = settled_by(as_meaning("skip", label), as_meaning("name", label))
                grid.doubt("no total", i, self._resource, what, *ways)

    def _sums_of_blocks(self, rows: Sequence[int]) -> list[int]:
        """Return the first rows of blocks that make up the table, if each adds up its block."""
        for decimal in ".,":
            for once in (False, True) if self._roles.players else (False,):
                heads = self._heads(rows, decimal, once)
                # 5, 3, 2 is chance, unless nobody wants the 5 or other columns agree.
                is_plain = len(heads) == 1 and not self._matrix and not self._roles.players
                wanted = self._roles.value is not None and any(map(self._is_wanted, heads))
                if heads and (len(rows) > 3 or not (is_plain or wanted)):
                    return heads
        return []

    def _heads(self, rows: Sequence[int], decimal: str, once: bool) -> list[int]:
        """With `once`, a resource counts in only one of its rows."""
        heads: list[int] = []
        left = [0.0]
        members = 0
        seen = set()
        for i in rows:
            numbers = [roughly(column[i], decimal) for column in self._figures]
            if not heads or (members > 1 and all(abs(rest) < 0.011 for rest in left)):
                if heads and once and self._labels[i] in seen:
                    continue
                heads.append(i)
                left = numbers
                members = 0
            elif not (once and self._labels[i] in seen):
                left = [rest - number for rest, number in zip(left, numbers, strict=True)]
                if any(numbers):
                    members += 1
                if min(left) < -0.011:
                    return []
            seen.add(self._labels[i])
        is_whole = members > 1 and all(abs(rest) < 0.011 for rest in left)
        return (
            heads
            if is_whole and all(self._labels.count(self._labels[i]) == 1 for i in heads[:3])
            else []
        )


def _close(one: float, other: float) -> bool:
    """A total may be the rounded sum of rounded figures."""
    return math.isclose(one, other, rel_tol=1e-4, abs_tol=0.011 if one > 1 else 0)
