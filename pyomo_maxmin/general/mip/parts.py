"""Large neighbourhood search: the MIP solver solves a part of the program, and the rest stays.

A part is a few labels of one index, such as four players with all their variables. It settles what
trades cannot: changes of many variables at once, and continuous variables that follow no rule.
Without a feasible point, the part instead lowers the breach of the rows.
"""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from ..board import Board
from ..linear import Mip, Rows
from ..program import Family
from .solver import Effort, Solver, offer
from .writing import Writing

_SECONDS = 0.5  # for one part. Longer allows larger parts, and fewer.
# A part's size, in labels. The factors follow one that was solved in time and one that was not.
# Nearer 1, the size is steadier, and takes longer to suit the solver.
_FIRST_COLUMNS = 250  # in the first part along an index
_GROW, _SHRINK, _EXTRA_GROWTH, _FEWEST_LABELS = 1.2, 0.75, 0.1, 2
_PRIOR_GAINS = 0.5  # with which each index is credited. More shares the turns out more evenly.
# Choosing the labels. More of each makes parts that hang together better, and that vary less.
_IN_ORDER = 0.35  # of the parts take labels that are next to each other
_NEIGHBOUR = 0.5  # added to a neighbour's random score, which is from 0 to 1
_URGENT_ROWS, _MOST_HOPS = 3, 4  # rows that are drawn, and steps from the objective to them
_JITTER = 2  # places by which labels that are taken in order may change it


@dataclass
class _Axis:
    """One index of one family, with how many of its labels a part should free."""

    family: Family
    part: int
    labels: np.ndarray
    size: float
    seconds: float = 0.0
    gains: int = 0

    @property
    def merit(self) -> float:
        return (self.gains + _PRIOR_GAINS) / (self.seconds + _SECONDS)


class Parts:
    def __init__(self, board: Board, families: list[Family], seed: int) -> None:
        self._board = board
        self._families = families
        self._writing = Writing(board.program)  # its own, as `Whole` adds chords on another thread
        self._random = np.random.default_rng([seed, 1])
        self._decides = np.zeros(board.program.mip.size, bool)
        self._axes = []
        for family in families:
            self._decides[family.columns] = True
            for part, own in enumerate(family.labels.T):
                labels = np.unique(own)
                size = max(_FEWEST_LABELS, _FIRST_COLUMNS * len(labels) / len(own))
                self._axes.append(_Axis(family, part, labels, min(size, len(labels) / 2 + 1)))

    def improve(self, solver: Solver, point: np.ndarray) -> np.ndarray:
        """Solve one part around a settled point. Returns a point that is no worse."""
        board = self._board
        began = time.perf_counter()
        merits = np.array([axis.merit for axis in self._axes])
        axis = self._axes[self._random.choice(len(merits), p=merits / merits.sum())]
        excess = board.program.mip.excess(point)
        free = self._free(axis, self._urgent(point, excess))
        found, is_solved = self.solve(solver, point, free, _SECONDS)
        if is_solved:
            axis.size = min(axis.size * _GROW + _EXTRA_GROWTH, len(axis.labels))
        else:
            axis.size = max(axis.size * _SHRINK, _FEWEST_LABELS)
        axis.seconds += time.perf_counter() - began
        before, after = self._standing(point), self._standing(found)
        if after < before:
            axis.gains += 1
        return found if after <= before else point

    def solve(
        self, solver: Solver, point: np.ndarray, free: np.ndarray, seconds: float
    ) -> tuple[np.ndarray, bool]:
        """Solve for the free columns. Returns the last point, and whether the solver finished."""
        board, program = self._board, self._board.program
        self._writing.add_chords(point)
        mip = self._writing.mip()
        start = self._writing.lifted(point)
        free = np.concatenate([free, np.ones(mip.size - len(free), bool)])  # and the added columns
        part = mip.restricted(free, start)
        part_start = start[free]
        if not program.mip.admits(point):
            part, part_start = _elastic(part, part_start)
        effort = Effort(min(seconds, board.time_left()), seed=int(self._random.integers(2**30)))
        for kind, content in solver.solve(part, part_start, effort):
            if kind == "point":
                start[free] = content[: free.sum()]
                point = program.settled(start[: program.mip.size])
                offer(board, point, "parts")
            elif kind == "end":
                return point, content != "open"
        return point, False

    def _standing(self, point: np.ndarray) -> tuple[float, float]:
        """Return the breach and then the objective, rounded so that noise counts as no gain."""
        mip = self._board.program.mip
        breach = (np.abs(mip.excess(point)) / _scales(mip.rows)).sum()
        return round(breach, 6), 0.0 if breach else float(f"{mip.objective(point):.9e}")

    def _urgent(self, point: np.ndarray, excess: np.ndarray) -> np.ndarray:
        """Return the deciding columns of a few rows that are broken, or that hold the objective.

        Those rows are tight, and have a column that the objective pulls on. From a row without
        deciding columns, the search goes on through the tight rows of its other columns.
        """
        mip, rows = self._board.program.mip, self._board.program.mip.rows
        activity = rows.activity(point)
        is_tight = np.isclose(activity, rows.low) | np.isclose(activity, rows.high)
        decides = self._decides[rows.column]
        has_deciders = rows.sums(decides) > 0
        reached = (mip.cost != 0) & ~self._decides  # columns
        chosen = excess != 0  # rows
        for _ in range(_MOST_HOPS):
            if chosen.any():
                numbers = np.flatnonzero(chosen)
                chosen[:] = False
                chosen[self._random.choice(numbers, _URGENT_ROWS)] = True
                if (chosen & has_deciders).any():
                    break
                reached[rows.column[chosen[rows.row]]] = True
            chosen = is_tight & (rows.sums(reached[rows.column]) > 0)
        urgent = np.zeros(mip.size, bool)
        urgent[rows.column[chosen[rows.row] & decides]] = True
        held = urgent & (point > mip.low)
        return held if held.any() else urgent

    def _free(self, axis: _Axis, urgent: np.ndarray) -> np.ndarray:
        """Free the columns with some labels, in every family that has that index."""
        labels = self._chosen_labels(axis, urgent)
        free = ~self._decides
        for family in self._families:
            alike = [own for own in self._axes if own.family is family and _is_alike(own, axis)]
            if family is axis.family:
                alike = [axis]
            if alike:
                free[family.columns] = np.isin(family.labels[:, alike[0].part], labels)
            else:
                share = max(len(labels) / len(axis.labels), _FIRST_COLUMNS / len(family.columns))
                free[family.columns] = self._random.random(len(family.columns)) < share
        return free

    def _chosen_labels(self, axis: _Axis, urgent: np.ndarray) -> np.ndarray:
        """Take urgent labels for up to half of the part, and prefer their neighbours for the rest.

        Neighbours share a line of the family, as two players do who may take one resource. Or
        they come next in the model's own order, as days and stations do.
        """
        random, family = self._random, axis.family
        own = np.searchsorted(axis.labels, family.labels[:, axis.part])
        count = min(len(axis.labels), math.floor(axis.size + random.random()))
        first = random.permutation(np.unique(own[urgent[family.columns]]))[: (count + 1) // 2]
        score = random.random(len(axis.labels))
        if random.random() < _IN_ORDER:
            first = first[:1] if len(first) else random.integers(len(score), size=1)
            score = _JITTER * score - np.abs(np.arange(len(score)) - first[0])
        elif family.labels.shape[1] == 2:
            other = family.labels[:, 1 - axis.part]
            is_near = np.isin(other, other[np.isin(own, first)])
            score[np.unique(own[is_near])] += _NEIGHBOUR
        score[first] = np.inf
        return axis.labels[np.argsort(-score)[:count]]


def _is_alike(one: _Axis, other: _Axis) -> bool:
    return np.array_equal(one.labels, other.labels)


def _scales(rows: Rows) -> np.ndarray:
    """Return the mean size of each row's amounts."""
    return (rows.sums(np.abs(rows.amount)) + 1e-9) / (rows.sums(np.ones(len(rows.row))) + 1e-9)


def _elastic(mip: Mip, point: np.ndarray) -> tuple[Mip, np.ndarray]:
    """Return a program that lowers the breach of the rows that the point breaks, and its start."""
    rows = mip.rows
    excess = mip.excess(point)
    broken = np.flatnonzero(excess)
    row = np.concatenate([rows.row, broken])
    order = np.argsort(row, kind="stable")
    column = np.concatenate([rows.column, mip.size + np.arange(len(broken))])
    amount = np.concatenate([rows.amount, -np.sign(excess[broken])])
    elastic = replace(
        mip,
        cost=np.concatenate([np.zeros(mip.size), 1 / _scales(rows)[broken]]),
        offset=0.0,
        low=np.concatenate([mip.low, np.zeros(len(broken))]),
        high=np.concatenate([mip.high, np.full(len(broken), np.inf)]),
        whole=np.concatenate([mip.whole, np.zeros(len(broken), bool)]),
        rows=Rows(row[order], column[order], amount[order], rows.low, rows.high),
    )
    return elastic, np.concatenate([point, np.abs(excess[broken])])
