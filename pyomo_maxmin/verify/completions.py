"""A sharper floor for the search: the value stays whole, and only the other sums are relaxed."""

import numpy as np

_CELLS = 2**22
_NEVER = 2**61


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
        self._unit = sum(map(abs, costs)) // 2**59 + 1
        self._step, widest = 1, max(_CELLS // (len(values) + 1), 2 * len(values) + 2)
        while True:
            gains = [-(-self._side * v // self._step) for v in values]
            first, last = sum(g for g in gains if g < 0), sum(g for g in gains if g > 0)
            lacking = -(-self._side * self._end // self._step)
            if not first:
                last = max(0, min(last, lacking))
            elif not last:
                first = min(0, max(first, lacking))
            if last - first < widest:
                break
            self._step *= 2
        self._first, self._rows = first, []
        if len(values) * (last - first) > 8 * _CELLS:
            return
        columns = np.arange(last - first + 1)
        row = np.where(columns + first <= 0, 0, _NEVER)
        for gain, cost in zip(reversed(gains), reversed(costs), strict=True):
            gain = max(-len(row), min(len(row), gain))
            after = np.append(row, _NEVER).take(columns - gain, mode="clip")
            row = np.minimum(row, after + cost // self._unit)
            self._rows.append(row)
        self._rows.reverse()

    def allows(self, i: int, worth: int, allowance: int) -> bool:
        """Could copies from i on bring this worth to the end, at reduced prices of `allowance`?"""
        if not self._rows:
            return True
        lacking, row = self._side * (self._end - worth), self._rows[i]
        column = max(0, -(-lacking // self._step) - self._first)
        if column >= len(row) or row.item(column) > _NEVER // 2:
            return False
        return row.item(column) * self._unit - self._slope * lacking <= allowance
