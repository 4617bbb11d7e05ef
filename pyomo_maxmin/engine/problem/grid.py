"""Numbers too long for the kernels, on a coarser grid. No acceptable bundle is lost on the way."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, row_sums, select
from .acceptable import OPEN, Acceptable, Lists

MAX_TOTAL = 2**60  # of all that a kernel adds up, so that no sum overflows


class _Range(NamedTuple):
    low: np.ndarray
    high: np.ndarray


class Grid:
    """`step` is the worth of 1 in a value, and `rule_step` in a row. Amounts are rounded up."""

    def __init__(self, exact: Acceptable, total: int, useful: int | None) -> None:
        """`total` is the sum of all values. None of them counts for more than `useful`."""
        self._useful = useful
        self._exact_lists = exact.lists
        self.step = total // MAX_TOTAL + 1
        self.rule_step = 1
        rules = exact.rules
        if rules is not None and rules.amount.dtype == object:
            least, most = _row_reach(exact)
            self.rule_step = int((most - least).max(initial=0)) // MAX_TOTAL + 1
        self._lists = self._on_lists(exact.lists)

    @property
    def is_coarse(self) -> bool:
        return self.step > 1 or self.rule_step > 1

    def __call__(self, exact: Acceptable) -> Acceptable:
        """Return the same in 64 bits, accepting at least every bundle that `exact` does."""
        lists, rules = exact.lists, exact.rules
        on_lists = self._lists if lists is self._exact_lists else self._on_lists(lists)
        if rules is None:
            return exact._replace(lists=on_lists, need=_up(exact.need, self.step))
        if lists.value.dtype != object and rules.amount.dtype != object:
            return exact
        units = row_sums(lists.start, lists.limit)[exact.list_of]
        value_ends = _Range(exact.need, rules.most)
        need, most = _ends(value_ends, _value_reach(exact), units, self.step)
        row_ends = _Range(rules.low, rules.high)
        row_units = units[row_numbers(rules.first_row)]
        low, high = _ends(row_ends, _row_reach(exact), row_units, self.rule_step)
        amount = _up(rules.amount, self.rule_step)
        rules = rules._replace(most=most, low=low, high=high, amount=amount)
        return exact._replace(lists=on_lists, need=need, rules=rules)

    def _on_lists(self, lists: Lists) -> Lists:
        value = lists.value
        if value.dtype != object:
            return lists
        if self._useful is not None:
            value = value.clip(np.array(-self.step, object), np.array(self._useful, object))
        # Round up: a bound for larger values holds for the true ones.
        return lists._replace(value=_up(value, self.step))


def _up(numbers: np.ndarray, step: int) -> np.ndarray:
    """Divide long numbers by the step, and round up."""
    if numbers.dtype != object:
        return numbers
    return (-(-numbers // step)).clip(-OPEN, OPEN).astype(np.int64)


def _ends(ends: _Range, reach: _Range, units: np.ndarray, step: int) -> _Range:
    """Put the ends of sums on the grid, if each is over at most that many units.

    Rounding up may have added nearly a step for each unit, so the high end allows for that. A sum
    that could not be met stays so.
    """
    if step == 1:
        return _Range(_up(ends.low, 1), _up(ends.high, 1))
    is_hopeless = (ends.low > reach.high) | (ends.high < reach.low)
    rounded_down = -_up(-ends.high, step)
    return _Range(np.where(is_hopeless, OPEN, _up(ends.low, step)), rounded_down + units)


def _value_reach(exact: Acceptable) -> _Range:
    """Return the least and the most that each player's bundle could be worth."""
    lists = exact.lists
    worth = lists.value * lists.limit
    least = row_sums(lists.start, np.minimum(worth, 0))
    most = row_sums(lists.start, np.maximum(worth, 0))
    return _Range(least[exact.list_of], most[exact.list_of])


def _row_reach(exact: Acceptable) -> _Range:
    """Return the least and the most that each row could add up to."""
    rules = exact.rules
    assert rules is not None
    start, entries = select(exact.lists.start, exact.list_of)
    first, terms = select(rules.first_term, exact.lists.column[entries])
    entry = row_numbers(first)
    amount = rules.amount[terms] * exact.lists.limit[entries[entry]]
    player = row_numbers(start)[entry]
    row = rules.first_row[player] + rules.row[terms]
    least, most = np.zeros((2, len(rules.low)), amount.dtype)
    np.add.at(least, row, np.minimum(amount, 0))
    np.add.at(most, row, np.maximum(amount, 0))
    return _Range(least, most)
