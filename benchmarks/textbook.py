"""The plain integer model of any instance, as rows of whole numbers that both peers can take."""

import math
from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from pyomo_maxmin import Instance
from pyomo_maxmin._data.fields import copy_limit, pins
from pyomo_maxmin._data.numbers import Exact
from pyomo_maxmin._data.rules import rows

Terms = dict[int, int]  # a coefficient for each column


class Row(NamedTuple):
    """None leaves an end open."""

    terms: Terms
    low: int | None
    high: int | None


class Textbook:
    """All variables are integers: one for each eligible pair, then one or two for the goal.

    The objective, divided by `scale`, is the goal's figure. With a `floor` on that figure, it is
    the total of all values instead.
    """

    def __init__(self, instance: Instance, floor: Exact | None = None) -> None:
        self.instance, self.sign = instance, 1 if instance.goal == "max-min" else -1
        self.pairs = [(p, r) for p, listed in instance.eligible.items() for r in listed]
        pinned = Counter(pins(instance.pinned))
        self.ranges = [(pinned[p, r], copy_limit(instance.max_copies, p, r)) for p, r in self.pairs]
        self.rows: list[Row] = []
        self._values = [instance._values_of(p)[r] for p, r in self.pairs]
        self._own: dict[Hashable, list[int]] = {p: [] for p in instance.eligible}
        self._takers: dict[Hashable, list[int]] = {r: [] for r in instance.values}
        for j, (p, r) in enumerate(self.pairs):
            self._own[p].append(j)
            self._takers[r].append(j)
        self._whole = _denominator([*self._values, *instance.endowments.values()])
        weights = math.lcm(*(weight.numerator for weight in instance.weights.values()))
        self.scale = math.lcm(self._whole * weights, _denominator([instance.centre or 0]))
        self._counts(self._rules())
        self.objective = self._goal()
        self.free_bound: float | None = self._average()
        if floor is not None:
            self._go_for_total(floor)

    def allocation(self, solution: Sequence[float]) -> dict[Hashable, list[Hashable]]:
        return {
            p: [self.pairs[j][1] for j in own for _ in range(round(solution[j]))]
            for p, own in self._own.items()
        }

    def _extremes(self, terms: Terms) -> tuple[int, int]:
        ends = [sorted(a * end for end in self.ranges[j]) for j, a in terms.items()]
        return sum(low for low, _ in ends), sum(high for _, high in ends)

    def _add(self, terms: Mapping[int, Exact], low: Exact | None, high: Exact | None) -> None:
        """Make the row whole, and leave out each end that the variables' ranges imply."""
        factor = _denominator(list(terms.values()))
        whole = {j: int(a * factor) for j, a in terms.items() if a}
        low = None if low is None else math.ceil(low * factor)
        high = None if high is None else math.floor(high * factor)
        if low != high:
            least, most = self._extremes(whole)
            low = None if low is None or low <= least else low
            high = None if high is None or high >= most else high
        if (low, high) != (None, None):
            self.rows.append(Row(whole, low, high))

    def _rules(self) -> set[Hashable]:
        """Add the rules on a bundle's contents, and return the resources that they name."""
        mentioned: set[Hashable] = set()
        for rule in rows(self.instance):
            mentioned.update(rule.amounts)
            terms: dict[Hashable, dict[int, Exact]] = {}
            for r, amount in rule.amounts.items():
                for j in self._takers[r]:
                    terms.setdefault(self.pairs[j][0], {})[j] = amount
            for p in self._own if rule.field == "limits" else terms:
                self._add(terms.get(p, {}), *rule.ends(p))
        return mentioned

    def _counts(self, mentioned: set[Hashable]) -> None:
        instance = self.instance
        stock = {r: instance.copies.get(r, 1) for r in self._takers}
        due = {r: instance._least_copies(r) for r in self._takers}
        for r in due.keys() - mentioned if instance.goal == "max-min" else ():
            due[r] = max(due[r], min(stock[r], self._harmless(r)))
        least = {p: instance.min_items.get(p, 0) for p in self._own}
        most = instance.max_items
        # Where one side's minimum uses up the other side's maximum, that side has no slack.
        if len(most) == len(least) and sum(due.values()) == sum(most.values()):
            least = most
        if sum(least.values()) == sum(stock.values()):
            due = stock
        for r, takers in self._takers.items():
            self._add(dict.fromkeys(takers, 1), due[r], stock[r])
        for p, own in self._own.items():
            self._add(dict.fromkeys(own, 1), least[p], most.get(p))

    def _harmless(self, resource: Hashable) -> int:
        """Count the copies that can always be handed out without lowering a share."""
        return sum(
            self.ranges[j][1]
            for j in self._takers[resource]
            if self._values[j] >= 0 and self.pairs[j][0] not in self.instance.max_items
        )

    def _share(self, player: Hashable) -> tuple[Terms, int]:
        """Return the terms and the constant of a share, times `scale`."""
        factor = Fraction(self.scale, self.instance.weights.get(player, 1))
        terms = {j: int(factor * self._values[j]) for j in self._own[player]}
        return terms, int(factor * self.instance.endowments.get(player, 0))

    def _variable(self, low: int, high: int) -> int:
        self.ranges.append((low, high))
        return len(self.ranges) - 1

    def _goal(self) -> Terms:
        goal, shares = self.instance.goal, [self._share(p) for p in self._own]
        reach = [[own + end for end in self._extremes(terms)] for terms, own in shares]
        least, most = zip(*reach, strict=True)
        if goal == "min-distance":
            centre = int(self.instance.centre * self.scale)
            t = self._variable(0, max(max(most) - centre, centre - min(least)))
            for terms, own in shares:
                self._add(terms | {t: 1}, centre - own, None)
                self._add(terms | {t: -1}, None, centre - own)
            return {t: 1}
        objective = {}
        if goal != "min-max":
            objective[t := self._variable(min(least), min(most))] = self.sign
            for terms, own in shares:
                self._add(terms | {t: -1}, -own, None)
        if goal != "max-min":
            objective[t := self._variable(max(least), max(most))] = 1
            for terms, own in shares:
                self._add(terms | {t: -1}, None, -own)
        return objective

    def _average(self) -> float:
        """The bound that anyone can work out: the mean share, with each copy at its best use."""
        instance, sign = self.instance, self.sign
        if instance.goal not in ("max-min", "min-max"):
            return 0.0
        total = sign * sum(instance.endowments.values())
        for r, takers in self._takers.items():
            best = max((sign * self._values[j] for j in takers), default=0)
            total += best * (instance.copies.get(r, 1) if best > 0 else instance._least_copies(r))
        weights = sum(instance.weights.get(p, 1) for p in self._own)
        return sign * (self.scale * total // weights) / self.scale

    def _go_for_total(self, floor: Exact) -> None:
        level = floor * self.scale
        self._add(self.objective, *((level, None) if self.sign > 0 else (None, level)))
        self.scale, self.free_bound = self._whole, None
        self.objective = {j: int(self.scale * value) for j, value in enumerate(self._values)}


def _denominator(numbers: list[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})
