"""A sharper floor for the search: the value stays whole, and only the other sums are relaxed.

What is left is a knapsack problem, which dynamic programming solves for every tail of the line at
once. The engine's pricing uses the same idea, so this only serves where `plain` is not affordable.
"""

import numpy as np

_CELLS = 2**22  # More make the grid finer and the floor sharper, and take longer to fill.
_OVERRUN = 8  # times `_CELLS`, which a long line may need on its coarsest grid. Beyond, no table.
_NEVER = 2**61  # the cost where no completion is worth enough
_LARGEST_COST = 2**59  # of all copies together, in the table's unit. So `_NEVER` stays apart.


class Completions:
    """Row i holds the least cost of the copies from i on, for each gain that is still lacking.

    The table keeps one end of the value. A copy's *gain* is its value for the low end, and minus
    its value for the high one. Its *cost* is its reduced price without the value's multiplier.

    Gains are rounded up to steps, each by itself. Copies that truly gain what is lacking then gain
    at least as many steps as that is, rounded up. Costs are rounded down. So no true completion is
    left out or made dearer, and every entry is a floor.
    """

    def __init__(
        self, values: list[int], reduced: list[int], multiplier: int, ends: tuple[int, int]
    ) -> None:
        """`multiplier` is that of the value. Its sign tells which of the value's `ends` binds."""
        low, high = ends
        keeps_low = multiplier > 0
        if multiplier == 0:  # Either end is sound. Take the low one if a bundle can miss it.
            keeps_low = low > sum(value for value in values if value < 0)
        self._sign = 1 if keeps_low else -1
        self._end = low if keeps_low else high
        self._multiplier = abs(multiplier)  # of the gain

        gains = [self._sign * value for value in values]
        costs = [price + multiplier * value for price, value in zip(reduced, values, strict=True)]
        self._unit = sum(map(abs, costs)) // _LARGEST_COST + 1

        # On any grid each gain may round up to a step, so the columns cannot be too few.
        places = len(values) + 1
        most_columns = max(_CELLS // places, 2 * places)
        self._step = 1
        first, last = self._lacking_steps(gains)
        while last - first >= most_columns:
            self._step *= 2
            first, last = self._lacking_steps(gains)
        self._first = first  # the steps that are lacking in column 0

        self._rows: list[np.ndarray] = []
        if len(values) * (last - first) <= _OVERRUN * _CELLS:
            self._fill(gains, costs, width=last - first + 1)

    def allows(self, i: int, worth: int, allowance: int) -> bool:
        """Could copies from i on bring this worth to the end, at reduced prices of `allowance`?

        The search's allowance has counted multiplier · end for the value, and the copies so far
        have earned multiplier · worth of that. The table's costs earn nothing, so they may exceed
        the allowance by the rest, which is multiplier · lacking.
        """
        if not self._rows:
            return True
        lacking = self._sign * (self._end - worth)
        row = self._rows[i]
        column = max(0, self._steps(lacking) - self._first)
        if column >= len(row):
            return False
        cost = row.item(column)
        if cost > _NEVER // 2:
            return False
        return cost * self._unit <= allowance + self._multiplier * lacking

    def _steps(self, gain: int) -> int:
        """Round up."""
        return -(-gain // self._step)

    def _lacking_steps(self, gains: list[int]) -> tuple[int, int]:
        """Return the steps that are lacking in the first column and in the last.

        Where fewer are lacking, the first column holds as well. Where more are, there is no
        completion, or the search never gets there.
        """
        steps = list(map(self._steps, gains))
        all_losses = sum(step for step in steps if step < 0)
        all_gains = sum(step for step in steps if step > 0)
        at_the_start = self._steps(self._sign * self._end)
        # The true signs decide: a loss adds to what is lacking even if it rounds to 0.
        if min(gains, default=0) >= 0:  # What is lacking only falls.
            return 0, max(0, min(all_gains, at_the_start))
        if max(gains) <= 0:  # It only rises.
            return min(0, max(all_losses, at_the_start)), 0
        return all_losses, all_gains

    def _fill(self, gains: list[int], costs: list[int], width: int) -> None:
        """Go back from the end of the line. Each copy is either left out or taken."""
        columns = np.arange(width, dtype=np.int64)
        row = np.full(width, _NEVER, np.int64)
        row[columns + self._first <= 0] = 0  # With no copies left, nothing may be lacking.
        for gain, cost in zip(reversed(gains), reversed(costs), strict=True):
            steps = max(-width, min(width, self._steps(gain)))
            # Clipping reads column 0 before the row, and `_NEVER` after it.
            rest = np.append(row, _NEVER).take(columns - steps, mode="clip")
            row = np.minimum(row, rest + cost // self._unit)
            self._rows.append(row)
        self._rows.reverse()
