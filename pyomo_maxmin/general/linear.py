"""A mixed-integer linear program as arrays, and what is often asked of one."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

# A row may be missed by this much. It is just under what the last check of a model allows.
TOLERANCE = 9.9e-7
_ROUNDING = 1e-14  # relative to the size of a row's terms
_NOISE = 1e-9  # A continuous value this near a whole number is taken to mean it.
_PASSES = 8  # of bound propagation; each carries a bound through one more layer of definitions


class Rows(NamedTuple):
    """Row i says low[i] ≤ Σ amount · x[column] ≤ high[i], over the entries whose `row` is i.

    The entries are sorted by row, no amount is 0, and an end without a limit is infinite.
    """

    row: np.ndarray
    column: np.ndarray
    amount: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @property
    def size(self) -> int:
        return len(self.low)

    def sums(self, entries: np.ndarray) -> np.ndarray:
        """Add up a number for each entry, row by row."""
        return np.bincount(self.row, entries, self.size).astype(float, copy=False)

    def activity(self, point: np.ndarray) -> np.ndarray:
        return self.sums(self.amount * point[self.column])

    def starts(self) -> np.ndarray:
        """Return where each row's entries begin, and where the last one's end."""
        return np.searchsorted(self.row, np.arange(self.size + 1))

    def with_entries(self, kept: np.ndarray) -> Rows:
        return Rows(self.row[kept], self.column[kept], self.amount[kept], self.low, self.high)

    def taken(self, numbers: np.ndarray, starts: np.ndarray | None = None) -> Rows:
        """Return these rows in this order. A row may be taken more than once."""
        starts = self.starts() if starts is None else starts
        lengths = starts[numbers + 1] - starts[numbers]
        row = np.repeat(np.arange(len(numbers)), lengths)
        shift = starts[numbers] - (np.cumsum(lengths) - lengths)
        entry = np.arange(len(row)) + shift[row]
        low, high = self.low[numbers], self.high[numbers]
        return Rows(row, self.column[entry], self.amount[entry], low, high)

    def followed_by(self, more: Rows) -> Rows:
        shifted = more._replace(row=more.row + self.size)
        return Rows(*map(np.concatenate, zip(self, shifted, strict=True)))

    def reach(self, low: np.ndarray, high: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the least and the most that each row's sum can be, within these bounds."""
        ends = self.amount * low[self.column], self.amount * high[self.column]
        return self.sums(np.minimum(*ends)), self.sums(np.maximum(*ends))


def listed_rows(rows: list[tuple[float, dict[int, float], float]]) -> Rows:
    """Make rows from a list of (low, amount by column, high)."""
    entries = [
        (number, column, amount)
        for number, (_, terms, _) in enumerate(rows)
        for column, amount in terms.items()
        if amount
    ]
    return Rows(
        np.array([number for number, _, _ in entries], np.int64),
        np.array([column for _, column, _ in entries], np.int64),
        np.array([amount for _, _, amount in entries], float),
        np.array([low for low, _, _ in rows], float),
        np.array([high for _, _, high in rows], float),
    )


@dataclass(frozen=True)
class Mip:
    """Minimise offset + cost · x, where x obeys the rows, lies within bounds and may be `whole`."""

    cost: np.ndarray
    offset: float
    low: np.ndarray
    high: np.ndarray
    whole: np.ndarray
    rows: Rows

    @property
    def size(self) -> int:
        return len(self.cost)

    def objective(self, point: np.ndarray) -> float:
        return self.offset + float((self.cost * point).sum())

    def rounded(self, point: np.ndarray) -> np.ndarray:
        """Return a solver's point without the noise of its tolerances."""
        nearest = np.round(point)
        means_whole = self.whole | (np.abs(point - nearest) < _NOISE)
        return np.where(means_whole, nearest, point).clip(self.low, self.high)

    def excess(self, point: np.ndarray) -> np.ndarray:
        """Return how far each row's sum is too high, or minus how far it is too low."""
        rows = self.rows
        terms = rows.amount * point[rows.column]
        activity = rows.sums(terms)
        excess = activity - activity.clip(rows.low, rows.high)
        allowed = TOLERANCE + _ROUNDING * rows.sums(np.abs(terms))
        return np.where(np.abs(excess) < allowed, 0.0, excess)

    def admits(self, point: np.ndarray) -> bool:
        """Tell whether a point that is whole where it must be obeys the bounds and the rows."""
        within = (self.low - TOLERANCE <= point) & (point <= self.high + TOLERANCE)
        return bool(within.all()) and not self.excess(point).any()

    def extended(self, low: np.ndarray, high: np.ndarray, whole: np.ndarray, rows: Rows) -> Mip:
        """Return the program with more columns, which cost nothing, and more rows."""
        return Mip(
            np.concatenate([self.cost, np.zeros(len(low))]),
            self.offset,
            np.concatenate([self.low, low]),
            np.concatenate([self.high, high]),
            np.concatenate([self.whole, whole]),
            self.rows.followed_by(rows),
        )

    def restricted(self, free: np.ndarray, point: np.ndarray) -> Mip:
        """Return the program over the `free` columns, where all others stay as in the point.

        Rows that then hold whatever the free columns do are left out. So are those without any.
        """
        rows = self.rows
        held = np.where(free, 0.0, point)
        settled = rows.activity(held)
        rows = rows._replace(low=rows.low - settled, high=rows.high - settled)
        rows = rows.with_entries(free[rows.column])
        least, most = rows.reach(self.low, self.high)
        has_entries = rows.sums(np.ones(len(rows.row))) > 0
        rows = rows.taken(np.flatnonzero(has_entries & ((least < rows.low) | (most > rows.high))))
        place = np.cumsum(free) - 1
        return Mip(
            self.cost[free],
            self.objective(held),
            self.low[free],
            self.high[free],
            self.whole[free],
            rows._replace(column=place[rows.column]),
        )

    def without_objective(self) -> Mip:
        return replace(self, cost=np.zeros(self.size), offset=0.0)

    @cached_property
    def ranges(self) -> tuple[np.ndarray, np.ndarray]:
        """Return bounds that every feasible point obeys, by propagating through the rows."""
        low = self.low.copy()
        high = self.high.copy()
        rows = self.rows
        rising = rows.amount > 0
        for _ in range(_PASSES):
            before = low.copy(), high.copy()
            ends = rows.amount * low[rows.column], rows.amount * high[rows.column]
            # A term can be at most what the least of the others leaves, and the other way round.
            most = rows.high[rows.row] - _sum_of_others(rows, np.minimum(*ends), -np.inf)
            least = rows.low[rows.row] - _sum_of_others(rows, np.maximum(*ends), np.inf)
            np.minimum.at(high, rows.column, np.where(rising, most, least) / rows.amount)
            np.maximum.at(low, rows.column, np.where(rising, least, most) / rows.amount)
            low = np.where(self.whole, np.ceil(low - TOLERANCE), low)
            high = np.where(self.whole, np.floor(high + TOLERANCE), high)
            unchanged = (low == before[0]).all() and (high == before[1]).all()
            if unchanged or (low > high + TOLERANCE).any():
                break
        return low, np.maximum(low, high)


def _sum_of_others(rows: Rows, terms: np.ndarray, unlimited: float) -> np.ndarray:
    """Return for each entry the sum of the other terms of its row, some of which are unlimited."""
    is_unlimited = np.isinf(terms)
    finite = np.where(is_unlimited, 0.0, terms)
    others_unlimited = rows.sums(is_unlimited)[rows.row] > is_unlimited
    return np.where(others_unlimited, unlimited, rows.sums(finite)[rows.row] - finite)
