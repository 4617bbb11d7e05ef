"""The deciding columns by their indices, laid out for drawing moves.

A *view* of a family names the parts of the index that a move changes: its *label*. Take x[p, r] and
the label p. A *line* is then all x[:, r], along which a resource moves between players. A *slice*
is all x[p, :], in which its partner for a swap is found. A family's first view has all its columns
in one line and one slice, with columns of like size next to each other.
"""

# Kernels read these arrays.
from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...engine.arrays import starts
from ..program import Family, Program

_WIDEST = 4  # parts of an index, up to which pairs of them get views too


class Views(NamedTuple):
    """A column has a *slot* in each view of its family: the view's first slot plus its rank."""

    # Of each column.
    family_of: np.ndarray  # −1 if it does not decide
    rank: np.ndarray
    # Of each family, and of each view.
    first_view: np.ndarray
    first_slot: np.ndarray
    # Of each slot.
    label: np.ndarray
    line: np.ndarray
    slice: np.ndarray
    # The lines, ragged and sorted by label, and the room for each slice.
    line_start: np.ndarray
    member: np.ndarray
    member_label: np.ndarray
    slice_start: np.ndarray


class _View(NamedTuple):
    """Each array numbers the family's columns from 0, without gaps."""

    columns: np.ndarray
    label: np.ndarray
    line: np.ndarray
    slice: np.ndarray


def deciding_families(program: Program, decides: np.ndarray) -> list[Family]:
    """Return the deciding columns, with labels from the rows where they have no index of use."""
    families = []
    for columns, labels in program.families:
        own = decides[columns]
        if own.any():
            varying = [part for part in labels[own].T if part.min() < part.max()]
            if len(varying) < 2:
                varying = _labels_from_rows(program, columns[own])
            families.append(Family(columns[own], np.column_stack(varying)))
    return families


def _labels_from_rows(program: Program, columns: np.ndarray) -> list[np.ndarray]:
    """Index a flat list of columns by the short count that each is in, and its place there."""
    rows = program.mip.rows
    is_own = np.zeros(program.mip.size, bool)
    is_own[columns] = True
    length = rows.sums(is_own[rows.column])
    is_count = (rows.sums(rows.amount != 1) == 0) & (length > 1) & (length < len(columns))
    entries = np.flatnonzero((is_count & np.isfinite(rows.high))[rows.row] & is_own[rows.column])
    entries = entries[np.lexsort((length[rows.row[entries]], rows.high[rows.row[entries]]))]
    counted, first = np.unique(rows.column[entries], return_index=True)
    if len(counted) < len(columns):
        return [np.arange(len(columns))]
    line = rows.row[entries[first]][np.searchsorted(counted, columns)]
    order = np.argsort(line, kind="stable")
    place = np.empty(len(columns), np.int64)
    place[order] = np.arange(len(columns)) - np.searchsorted(line[order], line[order])
    return [line, place]


def build_views(program: Program, families: list[Family]) -> Views:
    mip = program.mip
    size = np.bincount(mip.rows.column, np.abs(mip.rows.amount), mip.size) + np.abs(mip.cost)
    family_of = np.full(mip.size, -1, np.int64)
    rank = np.zeros(mip.size, np.int64)
    views = list[_View]()
    first_view = [0]
    for number, family in enumerate(families):
        family_of[family.columns], rank[family.columns] = number, np.arange(len(family.columns))
        views += _views_of(family, size[family.columns])
        first_view.append(len(views))
    label = np.concatenate([view.label for view in views])
    line = _in_one_series([view.line for view in views])
    slices = _in_one_series([view.slice for view in views])
    order = np.lexsort((label, line))
    return Views(
        family_of=family_of,
        rank=rank,
        first_view=np.array(first_view, np.int64),
        first_slot=starts(np.array([len(view.columns) for view in views])),
        label=label.astype(np.int64),
        line=line.astype(np.int64),
        slice=slices.astype(np.int64),
        line_start=starts(np.bincount(line)),
        member=np.concatenate([view.columns for view in views])[order].astype(np.int64),
        member_label=label[order].astype(np.int64),
        slice_start=starts(np.bincount(slices)),
    )


def _views_of(family: Family, size: np.ndarray) -> Iterator[_View]:
    columns, labels = family
    together = np.zeros(len(columns), np.int64)
    yield _View(columns, np.argsort(np.argsort(size, kind="stable")), together, together)
    for moving, context in _choices(labels.shape[1]):
        rest = [part for part in range(labels.shape[1]) if part not in moving]
        line = _numbered(labels[:, rest])
        if line.max() + 1 < len(columns):
            slices = _numbered(labels[:, moving + context])
            yield _View(columns, _numbered(labels[:, moving]), line, slices)


def _choices(width: int) -> Iterator[tuple[list[int], list[int]]]:
    """Yield the parts that move, and further parts that the partner of a swap must share."""
    if width > 1:
        yield from (([part], []) for part in range(width))
    if 2 < width <= _WIDEST:
        for first, second in combinations(range(width), 2):
            yield [first, second], []
            yield [first], [second]
            yield [second], [first]


def _numbered(labels: np.ndarray) -> np.ndarray:
    """Give equal lines of labels equal numbers."""
    numbers = np.zeros(len(labels), np.int64)
    for part in labels.T:
        numbers = np.unique(numbers * (part.max() + 1) + part, return_inverse=True)[1]
    return numbers


def _in_one_series(numberings: list[np.ndarray]) -> np.ndarray:
    firsts = starts(np.array([numbers.max() + 1 for numbers in numberings]))
    return np.concatenate([own + first for own, first in zip(numberings, firsts, strict=False)])
