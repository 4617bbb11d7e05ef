"""A market's rules as one sparse matrix, and the floors that multipliers prove on it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, up_to
from ..pricing.market import Market

_BITS = 100  # of a multiplier behind the point, so that even the smallest keeps all its digits
_NEGLIGIBLE = 1e-200  # Duals that are all smaller count as 0, as scaling them up could overflow.


class _Terms(NamedTuple):
    sum: np.ndarray
    entry: np.ndarray
    amount: np.ndarray


class Sums:
    """Every sum of every buyer: first all values, then all counts, then the rows.

    An *entry* is an item on one buyer's list. Term t adds `amount[t]` to the sum `sum[t]` for each
    unit of the entry `entry[t]`. `buyer_of` tells whose each sum is, and `least` and `most` how far
    it can reach. Only the ends depend on the level.
    """

    def __init__(self, market: Market) -> None:
        wants, buyers = market.wants.unshared(), market.buyers
        lists, rules = wants.lists, wants.rules
        self.buyer = row_numbers(lists.start)  # of each entry, like the next three
        self.item = lists.item
        self.value = lists.value
        self.limit = np.minimum(lists.limit, wants.room[self.buyer])

        entries = up_to(len(self.item))
        values = _Terms(sum=self.buyer, entry=entries, amount=lists.value)
        counts = _Terms(sum=buyers + self.buyer, entry=entries, amount=np.ones_like(entries))
        terms = [values, counts]
        buyer_of = [up_to(buyers), up_to(buyers)]
        if rules is not None:
            first_term, own = select(rules.first_term, lists.column)
            entry = row_numbers(first_term)
            row = rules.first_row[self.buyer[entry]] + rules.row[own]
            terms.append(_Terms(sum=2 * buyers + row, entry=entry, amount=rules.amount[own]))
            buyer_of.append(row_numbers(rules.first_row))
        self.sum = np.concatenate([part.sum for part in terms])
        self.entry = np.concatenate([part.entry for part in terms])
        self.amount = np.concatenate([part.amount for part in terms])
        self.buyer_of = np.concatenate(buyer_of)

        reach = self.amount * self.limit[self.entry]
        self.least, self.most = np.zeros((2, len(self.buyer_of)), np.int64)
        np.add.at(self.least, self.sum, np.minimum(reach, 0))
        np.add.at(self.most, self.sum, np.maximum(reach, 0))

    def ends(self, market: Market) -> tuple[np.ndarray, np.ndarray]:
        """Return the ends of the sums in a market, no further out than the entries can reach."""
        wants, rules = market.wants, market.wants.rules
        if rules is None:
            low = np.concatenate((wants.need, np.zeros_like(wants.need)))
            high = np.concatenate((self.most[: market.buyers], wants.room))
        else:
            low = np.concatenate((wants.need, rules.fewest, rules.low))
            high = np.concatenate((rules.most, wants.room, rules.high))
        return np.maximum(low, self.least), np.minimum(high, self.most)


def coefficients(market: Market) -> int:
    """Count the terms of `Sums(market)` without writing them out."""
    lists, rules = market.wants.lists, market.wants.rules
    each = np.full(len(lists.item), 2)  # the value and the count
    if rules is not None:
        each += np.diff(rules.first_term)[lists.column]
    of_list = np.bincount(row_numbers(lists.start), each, len(lists.start) - 1)
    return int(of_list[market.wants.list_of].sum())


class Duals(NamedTuple):
    """Floats from an LP solver, on one scale. A positive multiplier leans on a sum's low end."""

    price: np.ndarray  # of each item
    multiplier: np.ndarray  # of each sum


class Floors:
    """Whole prices `z`, and under each buyer's cost at them a floor that needs no search.

    This is the Lagrangian bound. A bundle costs its reduced prices plus Σ multiplier · total. That
    is at least all the negative reduced prices on the list, plus Σ multiplier · end. It holds for
    any multipliers, and is worked out in Python's integers, so the LP solver's errors can only
    weaken it.
    """

    def __init__(self, sums: Sums, duals: Duals, top: int) -> None:
        """Scale the duals so that no price, and no part of a reduced one, is above `top`."""
        parts = duals.multiplier[sums.sum] * sums.amount
        largest = max(np.abs(duals.price).max(initial=0), np.abs(parts).max(initial=0))
        scale = top / largest if largest > _NEGLIGIBLE else 0.0
        self.z = np.rint(duals.price * scale).astype(np.int64)
        self._sums = sums
        self._used = np.flatnonzero(duals.multiplier)

        multiplier = np.zeros(len(duals.multiplier), object)
        fine = np.ldexp(duals.multiplier[self._used] * scale, _BITS)
        multiplier[self._used] = [int(number) for number in fine.tolist()]
        self._multiplier = multiplier[self._used]

        reduced = self.z[sums.item].astype(object) << _BITS
        terms = np.flatnonzero(parts)
        taken_off = multiplier[sums.sum[terms]] * sums.amount[terms].astype(object)
        np.subtract.at(reduced, sums.entry[terms], taken_off)

        gains = np.flatnonzero(reduced < 0)
        self._negative = np.zeros(sums.buyer_of.max() + 1, object)
        gained = reduced[gains] * sums.limit[gains].astype(object)
        np.add.at(self._negative, sums.buyer[gains], gained)

    def within(self, market: Market) -> np.ndarray:
        """Return each buyer's floor in a market, as Python's integers."""
        low, high = (end[self._used] for end in self._sums.ends(market))
        end = np.where(self._multiplier > 0, low, high).astype(object)
        floor = self._negative.copy()
        np.add.at(floor, self._sums.buyer_of[self._used], self._multiplier * end)
        return floor >> _BITS
