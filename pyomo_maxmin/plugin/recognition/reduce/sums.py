"""Parts of a sum that equality rows settle, such as the total of all that must be handed out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from ...numbers import agree
from ..rows import Count, Row, Terms, add_to, common_coefficient
from .bounds import Bounds


class SettledSums:
    """The exact counts among the rows, shortest first, and then the variables that are pinned.

    Where all variables of such a count have one coefficient in a sum, they add up to a constant.
    """

    def __init__(self, rows: Iterable[Row], bounds: Bounds) -> None:
        counts: dict[frozenset[int], Count] = {}
        for row in rows:
            whole = row.terms and row.terms.keys() <= bounds.high.keys()
            if whole and (coefficient := common_coefficient(row.terms)) is not None:
                count = Count.of(row, coefficient)
                counts.setdefault(frozenset(row.terms), count).narrow(count)
        settled = [count for count in counts.values() if count.low == count.high]
        self._sums = sorted(settled, key=lambda count: len(count.keys))
        pinned = ((key, low) for key, low in bounds.low.items() if low == bounds.high[key])
        self._sums += [Count(None, [key], low, low) for key, low in pinned]

    def constant(self, terms: Terms) -> Any:
        """Return what the terms always add up to, or None."""
        left = dict(terms)
        amount = 0
        for count in self._sums:
            if left.keys() >= set(count.keys):
                coefficient = common_coefficient({key: left[key] for key in count.keys})
                if coefficient is not None:
                    amount += coefficient * count.low
                    add_to(left, dict.fromkeys(count.keys, 1), -coefficient)
        return None if left else amount

    def split(self, terms: Terms) -> tuple[Terms, Any]:
        """Take out of each sum what all its terms but one have, as in a total less the mean."""
        left = dict(terms)
        amount = 0
        for count in self._sums:
            if left.keys() >= set(count.keys):
                tally = Counter(left[key] for key in count.keys)
                usual = min(tally, key=lambda a: (-tally[a], abs(a)))
                odd = [left[key] for key in count.keys if not agree(left[key], usual)]
                is_difference = len(count.keys) == 2 and odd and agree(odd[0], -usual)
                if len(odd) <= 1 and not is_difference:
                    amount += usual * count.low
                    add_to(left, dict.fromkeys(count.keys, 1), -usual)
        return left, amount
