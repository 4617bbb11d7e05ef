"""The problem of the general route: a linear program, with extremes, squares and indices."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .linear import Mip, Rows


class Extreme(NamedTuple):
    """The column equals the largest of some linear forms, or the smallest.

    Each of `rows` has an upper end only, and keeps the column on its side of one form.
    """

    column: int
    rows: list[int]
    is_maximum: bool


class Square(NamedTuple):
    """The column is the square of the column `base`, which is `origin` plus whole `step`s."""

    column: int
    base: int
    origin: float
    step: float


class Family(NamedTuple):
    """Columns of one kind, such as all x[p, r].

    `labels` has a line for each column, with a number for each part of its index. Equal parts have
    equal numbers, in all families.
    """

    columns: np.ndarray
    labels: np.ndarray


@dataclass(frozen=True)
class Program:
    """The points of `mip` at which every extreme and every square has its true value."""

    mip: Mip
    families: list[Family]  # Each column is in exactly one.
    extremes: list[Extreme] = field(default_factory=list)
    squares: list[Square] = field(default_factory=list)

    @cached_property
    def family_of(self) -> np.ndarray:
        """The number of each column's family."""
        numbers = np.zeros(self.mip.size, np.int64)
        for number, family in enumerate(self.families):
            numbers[family.columns] = number
        return numbers

    def settled(self, point: np.ndarray) -> np.ndarray:
        """Return the point, rounded, and with true values for the extremes and the squares.

        They may be nested. Each pass settles one more layer, so the passes end.
        """
        point = self.mip.rounded(point)
        squares = [square.column for square in self.squares]
        bases = [square.base for square in self.squares]
        for _ in range(len(self.extremes) + len(squares)):
            before = point.copy()
            point[squares] = point[bases] ** 2
            if self.extremes:
                self._settle_extremes(point)
            if (point == before).all():
                break
        return point

    def _settle_extremes(self, point: np.ndarray) -> None:
        forms, first_form = self._forms
        largest = np.maximum.reduceat(forms.activity(point) - forms.high, first_form)
        signs = [1 if extreme.is_maximum else -1 for extreme in self.extremes]
        point[[extreme.column for extreme in self.extremes]] = largest * signs

    @cached_property
    def _forms(self) -> tuple[Rows, np.ndarray]:
        """The rows of the extremes without their own columns, and each extreme's first row."""
        counts = np.array([len(extreme.rows) for extreme in self.extremes])
        rows = self.mip.rows.taken(np.concatenate([extreme.rows for extreme in self.extremes]))
        owner = np.repeat([extreme.column for extreme in self.extremes], counts)
        return rows.with_entries(rows.column != owner[rows.row]), np.cumsum(counts) - counts
