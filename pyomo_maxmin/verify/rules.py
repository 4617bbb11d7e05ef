"""An instance's rules, read afresh from its fields, so that the engine's reading is checked too.

Each rule on a bundle's contents becomes a `Sum` of whole numbers:

- a limit is one already, once its amounts are scaled;
- `apart` counts the members of a group, and allows at most 1;
- `together` takes the copies of each member from those of the first, and allows only 0.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import NamedTuple

from .._data.numbers import Exact
from ..instance import Instance

ByResource = Mapping[Hashable, int]  # copies, amounts or prices
_End = Exact | dict[Hashable, Exact] | None  # for everyone, for the players named, or for nobody


class Sum(NamedTuple):
    """The `amounts` of a bundle add up to between `low` and `high`. None leaves an end open."""

    amounts: ByResource
    low: int | None
    high: int | None
    name: str = ""
    scale: int = 1  # by which the user's numbers were multiplied

    def total(self, counts: ByResource) -> int:
        """Return the total of a bundle with so many copies of each resource."""
        few, many = sorted((counts, self.amounts), key=len)
        return sum(number * many.get(resource, 0) for resource, number in few.items())

    def reach(self, options: ByResource) -> tuple[int, int]:
        """Return the least and the most total, with up to so many copies of each resource."""
        few, many = sorted((options, self.amounts), key=len)
        parts = [number * many.get(resource, 0) for resource, number in few.items()]
        most = sum([part for part in parts if part > 0])
        return sum(parts) - most, most

    def admits(self, total: int) -> bool:
        return (self.low is None or self.low <= total) and (self.high is None or total <= self.high)

    def after(self, resource: Hashable) -> Sum:
        """Return what the rest of a bundle must add up to, once it has this resource."""
        amount = self.amounts.get(resource, 0)
        if not amount:
            return self
        return self._replace(
            low=None if self.low is None else self.low - amount,
            high=None if self.high is None else self.high - amount,
        )


class _Rule(NamedTuple):
    """A sum whose ends may depend on the player, and are still in the user's units."""

    sum: Sum
    at_least: _End
    at_most: _End

    def of(self, player: Hashable) -> Sum:
        """Totals are whole, so rounding the ends inwards loses none."""
        low = self.at_least.get(player) if isinstance(self.at_least, dict) else self.at_least
        high = self.at_most.get(player) if isinstance(self.at_most, dict) else self.at_most
        return self.sum._replace(
            low=None if low is None else math.ceil(low * self.sum.scale),
            high=None if high is None else math.floor(high * self.sum.scale),
        )


class Rulebook:
    """Finds the rules that concern a player, without going through those that do not.

    A bundle can only break a rule that has an end for its player by name, or names one of its
    resources, or is broken by a total of 0. There is an index for each of the three.
    """

    def __init__(self, instance: Instance) -> None:
        self._rules = list(_rules(instance))
        self._by_player: dict[Hashable, list[int]] = {}
        self._by_resource: dict[Hashable, list[int]] = {}
        self._broken_by_nothing: list[int] = []
        unnamed_player = object()
        for number, rule in enumerate(self._rules):
            ends = [end for end in (rule.at_least, rule.at_most) if end is not None]
            tables = [end for end in ends if isinstance(end, dict)]
            for player in {player for table in tables for player in table}:
                self._by_player.setdefault(player, []).append(number)
            if len(tables) < len(ends):  # One end holds for everyone.
                for resource in rule.sum.amounts:
                    self._by_resource.setdefault(resource, []).append(number)
                if not rule.of(unnamed_player).admits(0):
                    self._broken_by_nothing.append(number)

    def on(self, player: Hashable, resources: Iterable[Hashable]) -> list[Sum]:
        """Return every rule that the player could break with some of these resources."""
        if not self._rules:
            return []
        numbers = {k for resource in resources for k in self._by_resource.get(resource, ())}
        numbers.update(self._broken_by_nothing, self._by_player.get(player, ()))
        return [self._rules[number].of(player) for number in sorted(numbers)]


def _rules(instance: Instance) -> Iterator[_Rule]:
    for name, limit in instance.limits.items():
        scale = common_denominator(limit["amounts"].values())
        amounts = {r: int(amount * scale) for r, amount in limit["amounts"].items()}
        scaled = Sum(amounts, None, None, f"the limit {name!r}", scale)
        yield _Rule(scaled, limit.get("at_least"), limit.get("at_most"))
    for group in instance.apart:
        members = Sum(dict.fromkeys(group, 1), None, None, f"apart for {group!r:.80}")
        yield _Rule(members, at_least=None, at_most=1)
    for group in instance.together:
        for other in group[1:]:
            name = f"together for {group[0]!r} and {other!r}"
            difference = Sum({group[0]: 1, other: -1}, None, None, name)
            yield _Rule(difference, at_least=0, at_most=0)


def common_denominator(numbers: Iterable[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def copy_limit(instance: Instance, player: Hashable, resource: Hashable) -> int:
    """Return how many copies of a resource on its list a player may hold."""
    limit = instance.max_copies.get(resource, 1)
    return limit.get(player, 1) if isinstance(limit, dict) else limit


def least_copies(instance: Instance) -> dict[Hashable, int]:
    """Return how many copies must be handed out. A resource that is left out needs none."""
    if not instance._goal.hands_out_all:
        return dict(instance.min_copies)
    return {r: instance.copies.get(r, 1) for r in instance.values} | instance.min_copies


def pins(instance: Instance) -> Counter[tuple[Hashable, Hashable]]:
    """Return how many copies are pinned, for each pair of a player and a resource."""
    return Counter(
        (player, resource)
        for resource, holders in instance.pinned.items()
        for player in (holders if isinstance(holders, list) else [holders])
    )
