"""Under any rules: is there an acceptable bundle that costs less than a budget?

With a multiplier m for each sum, a bundle costs its reduced prices plus Σ m · total. That is at
least its reduced prices plus Σ m · end, taking the low end where m > 0 and the high one where
m < 0. A search in the order of reduced prices, in whole numbers, ends where this is too much.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from itertools import accumulate
from operator import add
from typing import NamedTuple

import numpy as np

from .case import Acceptable, binding
from .claims import TooMuchWork
from .multipliers import multipliers
from .rules import Sum

MAX_NODES = 10_000_000
_MOST_MULTIPLIERS = 64  # sums; of more, those that the cheapest choice breaks go first

_Column = tuple[tuple[int, int], ...]  # the number of a rule, and the amount


class _Offer(NamedTuple):
    price: int
    value: int
    column: _Column


class _Ends(NamedTuple):
    """Of the value, the count, and each rule. An open end stands at the furthest total."""

    low: list[int]
    high: list[int]


def undercuts(
    terms: Acceptable, options: Mapping[Hashable, int], z: Mapping[Hashable, int], budget: int
) -> bool:
    worth = binding(terms.worth, options) or Sum({}, None, None)
    rules = [rule for rule in (binding(rule, options) for rule in terms.rules) if rule]
    columns: dict[Hashable, list[tuple[int, int]]] = {r: [] for r in options}
    for number, rule in enumerate(rules, 2):
        for resource, amount in rule.amounts.items():
            columns[resource].append((number, amount))
    offers = Counter[_Offer]()
    for r, copies in options.items():
        offers[_Offer(z.get(r, 0), worth.amounts.get(r, 0), tuple(columns[r]))] += copies
    count = Sum(dict.fromkeys(options, 1), terms.fewest, terms.room)
    ends = _Ends([], [])
    for rule in (worth, count, *rules):
        reach = [amount * options[r] for r, amount in rule.amounts.items()]
        least, most = sum(a for a in reach if a < 0), sum(a for a in reach if a > 0)
        ends.low.append(least if rule.low is None else max(rule.low, least))
        ends.high.append(most if rule.high is None else min(rule.high, most))
    if any(low > high for low, high in zip(*ends, strict=True)):
        return False
    return _Search(offers, ends, budget).run() if offers else budget > 0


def _entries(offer: _Offer) -> _Column:
    return ((0, offer.value), (1, 1), *offer.column)


def _whole_multipliers(offers: Counter[_Offer], ends: _Ends) -> tuple[list[int], int]:
    """Return the multipliers as numerators over one denominator."""
    size = [1] * len(ends.low)
    for offer in offers:
        for k, amount in _entries(offer):
            size[k] = max(size[k], abs(amount))
    amounts = np.zeros((len(size), len(offers)))
    for j, offer in enumerate(offers):
        for k, amount in _entries(offer):
            amounts[k, j] = amount / size[k]
    scaled = np.array([[end / s for end, s in zip(side, size, strict=True)] for side in ends])
    price, copies = np.array([(offer.price, k) for offer, k in offers.items()], float).T
    total = amounts @ np.where(price < 0, copies, 0)
    broken = np.abs(total - total.clip(*scaled))
    broken[:2] = np.inf
    kept = np.argsort(-broken, kind="stable")[:_MOST_MULTIPLIERS]
    found = np.zeros(len(size))
    with np.errstate(all="ignore"):
        beyond = np.abs(price) @ copies + 1
        found[kept] = multipliers(price, copies, amounts[kept], scaled[:, kept], beyond)
    under = max(size) << 30
    duals = np.nan_to_num(found).tolist()
    return [
        int(Fraction(m) * under / s) if m else 0 for m, s in zip(duals, size, strict=True)
    ], under


def _from_the_end(numbers: list[int], combine: Callable[[int, int], int] = add) -> list[int]:
    """Return, for each position, the sum or the extreme of the numbers from there on."""
    return [*accumulate(reversed(numbers), combine)][::-1]


class _Search:
    """Depth first over single copies. A copy is only taken together with its earlier twins."""

    def __init__(self, offers: Counter[_Offer], ends: _Ends, budget: int) -> None:
        self._ends, self._budget = ends, budget
        m, under = _whole_multipliers(offers, ends)
        reduced = {o: o.price * under - sum(m[k] * a for k, a in _entries(o)) for o in offers}
        base = sum(w * (low if w > 0 else high) for w, low, high in zip(m, *ends, strict=True))
        self._allowance = (budget - 1) * under - base  # for the reduced prices of a bundle
        copies = {o: min(k, ends.high[1]) for o, k in offers.items()}
        slack = self._allowance - sum(min(0, reduced[o]) * k for o, k in copies.items())
        order = sorted(
            (o for o in offers if max(0, reduced[o]) <= slack),
            key=lambda o: (reduced[o], -abs(o.value)),
        )
        self._is_hopeless = slack < 0
        if sum(copies[o] for o in order) > MAX_NODES:
            raise TooMuchWork
        self._offers = [o for o in order for _ in range(copies[o])]
        self._reduced = [reduced[o] for o in self._offers]
        twins = [copies[o] for o in order]
        self._twins_end: list[int] = np.cumsum(twins, dtype=np.int64).repeat(twins).tolist()

    def _bands(self) -> list[list[tuple[int, int, int, int]]] | None:
        """For each copy and rule: its amount, and the totals that later copies can still mend.

        Returns None if some rule cannot be met at all.
        """
        low, high = list(self._ends.low), list(self._ends.high)
        bands = []
        for offer in reversed(self._offers):
            bands.append([(k, amount, low[k], high[k]) for k, amount in offer.column])
            for k, amount in offer.column:
                (low if amount > 0 else high)[k] -= amount
        return bands[::-1] if all(low[k] <= 0 <= high[k] for k in range(2, len(low))) else None

    def run(self) -> bool:
        bands = None if self._is_hopeless else self._bands()
        if bands is None:
            return False
        offers, reduced, n = self._offers, self._reduced, len(self._offers)
        (need, fewest, *_), (most, room, *_) = low, high = self._ends
        values = [offer.value for offer in offers]
        largest, smallest = _from_the_end(values, max), _from_the_end(values, min)
        gains, losses = (_from_the_end([f(0, v) for v in values]) for f in (max, min))
        rewards = _from_the_end([min(0, offer.price) for offer in offers])
        running, negative = [*accumulate(reduced, initial=0)], sum(r < 0 for r in reduced)
        totals = [0] * len(low)
        broken = sum(not low[k] <= 0 <= high[k] for k in range(2, len(low)))
        path: list[int] = []
        i = cost = spent = worth = 0

        def may_go_on() -> bool:
            """Could more copies, from i on, make an acceptable bundle within the budget?"""
            least, utmost = max(1, fewest - len(path)), min(room - len(path), n - i)
            if utmost < least or cost + rewards[i] >= self._budget:
                return False
            if worth + gains[i] < need or worth + losses[i] > most:
                return False
            for lacking, best in ((need - worth, largest[i]), (worth - most, -smallest[i])):
                if best > 0:
                    least = max(least, -(-lacking // best))
                elif best < 0:
                    utmost = min(utmost, lacking // best)
            more = max(least, min(utmost, negative - i))
            return least <= utmost and spent + running[i + more] - running[i] <= self._allowance

        def move(j: int, sign: int) -> None:
            nonlocal cost, spent, worth, broken
            offer = offers[j]
            cost, worth = cost + sign * offer.price, worth + sign * offer.value
            spent += sign * reduced[j]
            for k, amount in offer.column:
                broken += low[k] <= totals[k] <= high[k]
                totals[k] += sign * amount
                broken -= low[k] <= totals[k] <= high[k]

        for _ in range(MAX_NODES):
            if cost < self._budget and not broken and need <= worth <= most and len(path) >= fewest:
                return True
            if i < n and may_go_on():
                if all(a <= totals[k] + amount <= b for k, amount, a, b in bands[i]):
                    move(i, 1)
                    path.append(i)
                    i += 1
                    continue
            elif path:
                move(i := path.pop(), -1)
            else:
                return False
            # Leave out this copy and its later twins, unless a rule cannot do without them.
            i = self._twins_end[i]
            if not all(a <= totals[k] <= b for k, _, a, b in bands[i - 1]):
                i = n
        raise TooMuchWork
