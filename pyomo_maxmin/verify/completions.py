"""A sharper floor for the search: the value stays whole, and only the other sums are relaxed.

The engine's pricing uses the same idea, so this only serves where `plain` is not affordable.
"""

import numpy as np

_CELLS = 2**22  # More make the grid finer and the floor sharper, and take longer to fill.
_NEVER = 2**61  # the cost where no completion is worth enough
_LARGEST_COST = 2**59  # of all copies together, in the table's unit


class Completions:
    """Row i holds the least cost of the copies from i on, for each value that is still lacking.

    Gains are rounded up and costs down, so every entry is a true floor.
    """

    def __init__(
        self, values: list[int], reduced: list[int], slope: int, ends: tuple[int, int]
    ) -> None:
        """`slope` is the multiplier of the value, which the table has no need of."""
        towards_low = slope > 0 or (not slope and ends[0] > sum(min(0, v) for v in values))
        self._side, self._end = (1, ends[0]) if towards_low else (-1, ends[1])
        self._slope = abs(slope)
        costs = [r + slope * v for r, v in zip(reduced, values, strict=True)]
        self._unit = sum(map(abs, costs)) // _LARGEST_COST + 1

        gains = [self._side * v for v in values]
        widest = max(_CELLS // (len(values) + 1), 2 * len(values) + 2)
        self._step = 1
        while (columns := self._columns(gains))[1] - columns[0] >= widest:
            self._step *= 2
        self._first, last = columns
        self._rows: list[np.ndarray] = []
        if len(values) * (last - self._first) <= 8 * _CELLS:
            self._fill(gains, costs, last - self._first + 1)

    def allows(self, i: int, worth: int, allowance: int) -> bool:
        """Could copies from i on bring this worth to the end, at reduced prices of `allowance`?"""
        if not self._rows:
            return True
        lacking, row = self._side * (self._end - worth), self._rows[i]
        column = max(0, self._steps(lacking) - self._first)
        if column >= len(row) or row.item(column) > _NEVER // 2:
            return False
        return row.item(column) * self._unit - self._slope * lacking <= allowance

    def _steps(self, number: int) -> int:
        return -(-number // self._step)

    def _columns(self, gains: list[int]) -> tuple[int, int]:
        """Return the least and the most steps that can be lacking, as far as it matters."""
        rounded = list(map(self._steps, gains))
        first = sum(g for g in rounded if g < 0)
        last = sum(g for g in rounded if g > 0)
        at_the_start = self._steps(self._side * self._end)
        # The true signs decide: a loss adds to what is lacking even if it rounds to 0.
        if min(gains, default=0) >= 0:
            return 0, max(0, min(last, at_the_start))
        if max(gains) <= 0:
            return min(0, max(first, at_the_start)), 0
        return first, last

    def _fill(self, gains: list[int], costs: list[int], width: int) -> None:
        columns = np.arange(width, dtype=np.int64)
        row = np.full(width, _NEVER, np.int64)
        row[columns + self._first <= 0] = 0
        for gain, cost in zip(reversed(gains), reversed(costs), strict=True):
            steps = max(-width, min(width, self._steps(gain)))
            after = np.append(row, _NEVER).take(columns - steps, mode="clip")
            row = np.minimum(row, after + cost // self._unit)
            self._rows.append(row)
        self._rows.reverse()
