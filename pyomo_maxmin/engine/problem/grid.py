"""Numbers too long for the kernels, on a coarser grid. No acceptable bundle is lost on the way."""

from __future__ import annotations

import numpy as np

from ..arrays import row_numbers, row_sums, select
from .acceptable import OPEN, Acceptable, Lists

MAX_TOTAL = 2**60  # of all that a kernel adds up, so that no sum overflows


class Grid:
    """`step` is the worth of 1 in a value, and `rule_step` in a row. Amounts are rounded up."""

    def __init__(self, exact: Acceptable, total: int, useful: int | None) -> None:
        """`total` is the sum of all values. None of them counts for more than `useful`."""
        self._useful, self._exact_lists = useful, exact.lists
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
        lists, rules = exact.lists, exact.rules
        on_lists = self._lists if lists is self._exact_lists else self._on_lists(lists)
        if rules is None:
            return exact._replace(lists=on_lists, need=_up(exact.need, self.step))
        if lists.value.dtype != object and rules.amount.dtype != object:
            return exact
        units = row_sums(lists.start, lists.limit)[exact.list_of]
        reach = [side[exact.list_of] for side in _reach(lists)]
        need, most = _ends((exact.need, rules.most), reach, units, self.step)
        units = units[row_numbers(rules.first_row)]
        low, high = _ends((rules.low, rules.high), _row_reach(exact), units, self.rule_step)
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
    if numbers.dtype != object:
        return numbers
    return (-(-numbers // step)).clip(-OPEN, OPEN).astype(np.int64)


def _ends(
    ends: tuple[np.ndarray, np.ndarray], reach: list[np.ndarray], units: np.ndarray, step: int
) -> tuple[np.ndarray, np.ndarray]:
    """Each unit may have gained up to a step. Ends that are out of reach stay so."""
    low, high = ends
    if step > 1:
        hopeless = (low > reach[1]) | (high < reach[0])
        return np.where(hopeless, OPEN, _up(low, step)), units - _up(-high, step)
    return _up(low, 1), _up(high, 1)


def _reach(lists: Lists) -> list[np.ndarray]:
    most = lists.value * lists.limit
    return [row_sums(lists.start, most * side) for side in (most < 0, most > 0)]


def _row_reach(exact: Acceptable) -> list[np.ndarray]:
    """Return the least and the most that each row could add up to."""
    rules = exact.rules
    assert rules is not None
    start, entries = select(exact.lists.start, exact.list_of)
    first, terms = select(rules.first_term, exact.lists.column[entries])
    entry = row_numbers(first)
    most = rules.amount[terms] * exact.lists.limit[entries[entry]]
    row = rules.first_row[row_numbers(start)[entry]] + rules.row[terms]
    reach = [np.zeros(len(rules.low), most.dtype) for _ in range(2)]
    for sums, side in zip(reach, (most < 0, most > 0), strict=True):
        np.add.at(sums, row[side], most[side])
    return reach
