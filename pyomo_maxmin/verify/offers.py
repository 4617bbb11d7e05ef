"""A player's question in the form that the search takes: numbered sums, and offers for them.

Each step here keeps the answer. It drops only what no acceptable bundle holds, or what another
copy can replace at no more cost.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from heapq import heappush, heapreplace
from typing import NamedTuple

from .case import Acceptable, binding
from .rules import ByResource, Sum

VALUE, COUNT, FIRST_RULE = 0, 1, 2  # the numbers of the sums

Amounts = tuple[tuple[int, int], ...]  # the number of a sum, and what one copy adds to it


class Offer(NamedTuple):
    """All that matters about a copy. Resources that agree in it are one offer."""

    price: int
    value: int
    in_rules: Amounts

    def amounts(self) -> Amounts:
        """Return what a copy adds to the value, to the count, and to the rules that name it."""
        return ((VALUE, self.value), (COUNT, 1), *self.in_rules)


class Question(NamedTuple):
    """Do some copies cost less than `budget`, with each sum k from `low[k]` to `high[k]`?"""

    copies: dict[Offer, int]  # the most of each offer
    low: list[int]
    high: list[int]
    budget: int


def as_question(
    terms: Acceptable, options: ByResource, z: ByResource, budget: int
) -> Question | None:
    """Return the question, or None if some sum cannot be met even by itself."""
    if terms.room and terms.room < len(options) and terms.worth.high is None and not terms.rules:
        options = _undominated(options, terms.worth.amounts, z, terms.room)
    worth = binding(terms.worth, options) or Sum({}, None, None)
    count = Sum(dict.fromkeys(options, 1), terms.fewest, terms.room)
    simplest = (binding(rule, options) for rule in terms.rules)
    rules = [rule for rule in simplest if rule is not None]

    question = Question(Counter(), low=[], high=[], budget=budget)
    smallest, largest = [], []  # for each sum, the amounts that one copy may have
    for rule in (worth, count, *rules):
        least, most = rule.reach(options)
        # An open end stands at the furthest total that there is.
        low = least if rule.low is None else max(rule.low, least)
        high = most if rule.high is None else min(rule.high, most)
        if low > high:
            return None
        question.low.append(low)
        question.high.append(high)
        # The other copies of a bundle add from `least` to `most`.
        smallest.append(low - most)
        largest.append(high - least)

    # Without a high end, a copy that meets the need in the worst company is as good as any better.
    useful = largest[VALUE]
    if worth.high is None:
        useful = question.low[VALUE] - worth.reach(options)[0]

    for resource, in_rules in _amounts_in(rules, options).items():
        offer = Offer(z.get(resource, 0), worth.amounts.get(resource, 0), tuple(in_rules))
        if all(smallest[k] <= amount <= largest[k] for k, amount in offer.amounts()):
            if offer.value > useful:
                offer = offer._replace(value=useful)
            question.copies[offer] += options[resource]
    return question


def _amounts_in(rules: list[Sum], options: ByResource) -> dict[Hashable, list[tuple[int, int]]]:
    amounts: dict[Hashable, list[tuple[int, int]]] = {resource: [] for resource in options}
    for number, rule in enumerate(rules, FIRST_RULE):
        for resource, amount in rule.amounts.items():
            amounts[resource].append((number, amount))
    return amounts


def _undominated(options: ByResource, values: ByResource, z: ByResource, room: int) -> ByResource:
    """Drop a resource if `room` others that are kept are as valuable and as cheap.

    A bundle that holds it has no room for all of those, so one is free to take its place.
    """
    best_values: list[int] = []  # a heap of the `room` largest among the cheaper resources
    kept = {}
    for resource in sorted(options, key=lambda r: (z.get(r, 0), -values[r])):
        if len(best_values) < room:
            heappush(best_values, values[resource])
        elif values[resource] > best_values[0]:
            heapreplace(best_values, values[resource])
        else:
            continue
        kept[resource] = options[resource]
    return kept
