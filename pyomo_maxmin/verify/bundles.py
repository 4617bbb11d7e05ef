"""Under any rules: is there an acceptable bundle that costs less than a budget?

With a multiplier m for each sum, a bundle costs its reduced prices plus Σ m · total. That is at
least its reduced prices plus Σ m · end, taking the low end where m > 0 and the high one where
m < 0. A search in the order of reduced prices, in whole numbers, ends where this is too much.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from fractions import Fraction
from heapq import heappush, heapreplace
from itertools import accumulate
from operator import add
from typing import NamedTuple

import numpy as np

from .allowance import keep_time
from .blocks import as_blocks
from .case import Acceptable, binding
from .claims import TooMuchWork
from .completions import Completions
from .multipliers import multipliers, multipliers_of_many
from .rules import Sum

MAX_NODES = 5_000_000
_SECOND_OPINION = 100_000  # nodes, for a way that mostly helps; the plain one follows
_BEFORE_THE_TABLE = 300  # nodes
_BETWEEN_LOOKS = 1024  # nodes, between two looks at the time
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
    if budget <= 0 and all(z.get(r, 0) >= 0 for r in options):
        return False
    if question := as_blocks(terms, options, z):
        with suppress(TooMuchWork):  # Blocks nearly always help, but they hide the count.
            return _undercuts(*question, budget, _SECOND_OPINION)
    return _undercuts(terms, options, z, budget, MAX_NODES)


def _undercuts(
    terms: Acceptable,
    options: Mapping[Hashable, int],
    z: Mapping[Hashable, int],
    budget: int,
    most_nodes: int,
) -> bool:
    if terms.room and terms.room < len(options) and terms.worth.high is None and not terms.rules:
        options = _unbeaten(options, terms.worth.amounts, z, terms.room)
    worth = binding(terms.worth, options) or Sum({}, None, None)
    rules = [rule for rule in (binding(rule, options) for rule in terms.rules) if rule]
    columns: dict[Hashable, list[tuple[int, int]]] = {r: [] for r in options}
    for number, rule in enumerate(rules, 2):
        for resource, amount in rule.amounts.items():
            columns[resource].append((number, amount))
    count = Sum(dict.fromkeys(options, 1), terms.fewest, terms.room)
    ends, spans = _Ends([], []), []
    for rule in (worth, count, *rules):
        least, most = rule.reach(options)
        ends.low.append(least if rule.low is None else max(rule.low, least))
        ends.high.append(most if rule.high is None else min(rule.high, most))
        spans.append((ends.low[-1] - most, ends.high[-1] - least))  # for the amount of one copy
        if ends.low[-1] > ends.high[-1]:
            return False
        if rule is worth:  # Value beyond what meets the need in any company is of no use.
            useful = ends.low[0] - least if rule.high is None else most
    offers = Counter[_Offer]()
    for r, copies in options.items():
        offer = _Offer(z.get(r, 0), worth.amounts.get(r, 0), tuple(columns[r]))
        if all(spans[k][0] <= amount <= spans[k][1] for k, amount in _entries(offer)):
            offers[offer._replace(value=min(offer.value, useful))] += copies
    if not offers:
        return budget > 0 and all(low <= 0 <= high for low, high in zip(*ends, strict=True))
    return not _pays_by_value(offers, ends, budget) and _search(offers, ends, budget, most_nodes)


def _unbeaten(
    options: Mapping[Hashable, int],
    values: Mapping[Hashable, int],
    z: Mapping[Hashable, int],
    room: int,
) -> dict[Hashable, int]:
    """Drop a resource if `room` others are as good and as cheap: one is free to take its place."""
    best: list[int] = []  # a heap of the largest values so far
    kept = {}
    for r in sorted(options, key=lambda r: (z.get(r, 0), -values[r])):
        if len(best) < room or values[r] > best[0]:
            (heappush if len(best) < room else heapreplace)(best, values[r])
            kept[r] = options[r]
    return kept


def _pays_by_value(offers: Counter[_Offer], ends: _Ends, budget: int) -> bool:
    """Tell whether every copy costs at least its part of the budget, by one end of the value.

    Prices that are values leave a search no room for rounding errors in its multiplier.
    """
    for end, sign in ((ends.low[0], 1), (ends.high[0], -1)):
        rate = Fraction(budget, end) if end else Fraction(sign)
        if rate * sign >= 0 and rate * end >= budget:
            above, under = rate.numerator, rate.denominator
            if all(offer.price * under >= offer.value * above for offer in offers):
                return True
    return False


def _entries(offer: _Offer) -> _Column:
    return ((0, offer.value), (1, 1), *offer.column)


def _sizes(offers: Counter[_Offer], ends: _Ends) -> list[int]:
    """Return the largest amount in each sum. Divided by that, its numbers fit into floats."""
    size = [1] * len(ends.low)
    for offer in offers:
        for k, amount in _entries(offer):
            size[k] = max(size[k], abs(amount))
    return size


def _whole_multipliers(offers: Counter[_Offer], ends: _Ends) -> tuple[list[int], int]:
    """Return multipliers for some of the sums, as numerators over one denominator."""
    size = _sizes(offers, ends)
    total = np.zeros(len(size))  # of the cheapest choice, which takes every reward
    for offer, count in offers.items():
        for k, amount in _entries(offer) if offer.price < 0 else ():
            total[k] += count * amount / size[k]
    scaled = np.array([[end / s for end, s in zip(side, size, strict=True)] for side in ends])
    price, copies = np.array([(offer.price, k) for offer, k in offers.items()], float).T
    broken = np.abs(total - total.clip(*scaled))
    broken[:2] = np.inf
    kept = np.argsort(-broken, kind="stable")[:_MOST_MULTIPLIERS]
    line_of = {k: line for line, k in enumerate(kept.tolist())}
    amounts = np.zeros((len(kept), len(offers)))  # For all sums, it might not fit into memory.
    for j, offer in enumerate(offers):
        for k, amount in _entries(offer):
            if k in line_of:
                amounts[line_of[k], j] = amount / size[k]
    found = np.zeros(len(size))
    with np.errstate(all="ignore"):
        beyond = np.abs(price) @ copies + 1
        found[kept] = multipliers(price, copies, amounts, scaled[:, kept], beyond)
    return _as_fractions(found, size)


def _all_multipliers(offers: Counter[_Offer], ends: _Ends) -> tuple[list[int], int]:
    """The same for all sums, however many, which takes longer."""
    size = _sizes(offers, ends)
    columns = [[(k, amount / size[k]) for k, amount in _entries(offer)] for offer in offers]
    scaled = np.array([[end / s for end, s in zip(side, size, strict=True)] for side in ends])
    price, copies = np.array([(offer.price, k) for offer, k in offers.items()], float).T
    return _as_fractions(multipliers_of_many(price, copies, columns, scaled), size)


def _as_fractions(found: np.ndarray, size: list[int]) -> tuple[list[int], int]:
    under = max(size) << 30
    duals = np.nan_to_num(found).tolist()
    return [
        int(Fraction(m) * under / s) if m else 0 for m, s in zip(duals, size, strict=True)
    ], under


def _from_the_end(numbers: list[int], combine: Callable[[int, int], int] = add) -> list[int]:
    """Return, for each position, the sum or the extreme of the numbers from there on."""
    return [*accumulate(reversed(numbers), combine)][::-1]


def _search(offers: Counter[_Offer], ends: _Ends, budget: int, most_nodes: int) -> bool:
    """Multipliers for all of many sums prune best, but only a hard question is worth their time."""
    some = _whole_multipliers(offers, ends)
    if len(ends.low) > _MOST_MULTIPLIERS:
        with suppress(TooMuchWork):
            return _search_by(some, offers, ends, budget, 0)
        with suppress(TooMuchWork):
            every = _all_multipliers(offers, ends)
            return _search_by(every, offers, ends, budget, min(most_nodes, _SECOND_OPINION))
    return _search_by(some, offers, ends, budget, most_nodes)


def _search_by(
    fractions: tuple[list[int], int],
    offers: Counter[_Offer],
    ends: _Ends,
    budget: int,
    most_nodes: int,
) -> bool:
    """Try two orders in turn, ever longer: the cheapest copies first, and the weightiest first."""
    copies = {o: min(k, ends.high[1]) for o, k in offers.items()}
    m, under = fractions
    reduced = {o: o.price * under - sum(m[k] * a for k, a in _entries(o)) for o in offers}
    base = sum(w * (low if w > 0 else high) for w, low, high in zip(m, *ends, strict=True))
    allowance = (budget - 1) * under - base  # for the reduced prices of a bundle
    slack = allowance - sum(min(0, reduced[o]) * k for o, k in copies.items())
    if slack < 0:
        return False
    copies = {o: k for o, k in copies.items() if reduced[o] <= slack}
    if sum(copies.values()) > MAX_NODES:
        raise TooMuchWork

    def weight(offer: _Offer) -> int:
        return abs(offer.price * under) + abs(offer.price * under - reduced[offer])

    def ordered(by_weight: bool) -> _Search:
        order = sorted(
            copies, key=lambda o: (-weight(o) if by_weight else reduced[o], -abs(o.value))
        )
        line = [(o, reduced[o], copies[o]) for o in order]
        return _Search(line, by_weight, ends, (budget, allowance))

    answer, nodes = ordered(False).run(_BEFORE_THE_TABLE, None), 10_000
    if answer is None and not most_nodes:
        raise TooMuchWork
    while answer is None:
        for by_weight in (not m[1], bool(m[1])):
            if answer is None:
                answer = ordered(by_weight).run(nodes, m[0])
        if answer is None and nodes >= most_nodes:
            raise TooMuchWork
        nodes = min(10 * nodes, most_nodes)
    return answer


class _Search:
    """Depth first over single copies. A copy is only taken together with its earlier twins."""

    def __init__(
        self,
        line: list[tuple[_Offer, int, int]],
        by_weight: bool,
        ends: _Ends,
        most: tuple[int, int],
    ) -> None:
        """`line` has each offer with its reduced price and copies, and `most` the two budgets."""
        self._by_weight, self._ends, (self._budget, self._allowance) = by_weight, ends, most
        self._offers = [offer for offer, _, copies in line for _ in range(copies)]
        self._reduced = [reduced for _, reduced, copies in line for _ in range(copies)]
        twins = [copies for _, _, copies in line]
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

    def run(self, nodes: int, slope: int | None) -> bool | None:
        """Return None if the nodes run out. Given the value's multiplier, use a table."""
        bands = self._bands()
        if bands is None:
            return False
        offers, reduced, n = self._offers, self._reduced, len(self._offers)
        (need, fewest, *_), (most, room, *_) = low, high = self._ends
        values = [offer.value for offer in offers]
        largest, smallest = _from_the_end(values, max), _from_the_end(values, min)
        gains, losses = (_from_the_end([f(0, v) for v in values]) for f in (max, min))
        rewards = _from_the_end([min(0, offer.price) for offer in offers])
        floors = [min(0, r) for r in reduced] if self._by_weight else reduced
        running, negative = [*accumulate(floors, initial=0)], sum(r < 0 for r in reduced)
        table = None if slope is None else Completions(values, reduced, slope, (need, most))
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
            more = n - i if self._by_weight else max(least, min(utmost, negative - i))
            if least > utmost or spent + running[i + more] - running[i] > self._allowance:
                return False
            return table is None or table.allows(i, worth, self._allowance - spent)

        def move(j: int, sign: int) -> None:
            nonlocal cost, spent, worth, broken
            offer = offers[j]
            cost, worth = cost + sign * offer.price, worth + sign * offer.value
            spent += sign * reduced[j]
            for k, amount in offer.column:
                broken += low[k] <= totals[k] <= high[k]
                totals[k] += sign * amount
                broken -= low[k] <= totals[k] <= high[k]

        for node in range(nodes):
            if not node % _BETWEEN_LOOKS:
                keep_time()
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
        return None
