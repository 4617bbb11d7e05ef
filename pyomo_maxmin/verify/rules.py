"""An instance's rules, read afresh from its fields."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from .._data.numbers import Exact
from ..instance import Instance


class Sum(NamedTuple):
    """The `amounts` of a bundle add up to between `low` and `high`. None leaves an end open."""

    amounts: Mapping[Hashable, int]
    low: int | None
    high: int | None
    name: str = ""
    scale: int = 1  # by which the user's numbers were multiplied

    def total(self, counts: Mapping[Hashable, int]) -> int:
        few, many = sorted((counts, self.amounts), key=len)
        return sum(number * many.get(resource, 0) for resource, number in few.items())

    def reach(self, options: Mapping[Hashable, int]) -> tuple[int, int]:
        """Return the least and the most total, with up to so many copies of each resource."""
        few, many = sorted((options, self.amounts), key=len)
        parts = [number * many.get(resource, 0) for resource, number in few.items()]
        most = sum([part for part in parts if part > 0])
        return sum(parts) - most, most

    def admits(self, total: int) -> bool:
        return (self.low is None or self.low <= total) and (self.high is None or total <= self.high)

    def after(self, resource: Hashable) -> Sum:
        """Return what the rest of a bundle must add up to, once it has this resource."""
        if not (amount := self.amounts.get(resource, 0)):
            return self
        low, high = (None if end is None else end - amount for end in (self.low, self.high))
        return self._replace(low=low, high=high)


class Rulebook:
    """Finds the rules that concern a player, without going through those that do not."""

    def __init__(self, instance: Instance) -> None:
        self._rules = list(_rules(instance))
        self._by_resource: dict[Hashable, list[int]] = {}
        self._by_player: dict[Hashable, list[int]] = {}
        self._always: list[int] = []  # Even an empty bundle may break these.
        for number, (rule, low, high) in enumerate(self._rules):
            ends = [end for end in (low, high) if end is not None]
            tables = [end for end in ends if isinstance(end, dict)]
            for player in {player for table in tables for player in table}:
                self._by_player.setdefault(player, []).append(number)
            if len(tables) < len(ends):
                for resource in rule.amounts:
                    self._by_resource.setdefault(resource, []).append(number)
                if not self._for(number, object()).admits(0):
                    self._always.append(number)

    def on(self, player: Hashable, resources: Iterable[Hashable]) -> list[Sum]:
        """Return every rule that the player could break with some of these resources."""
        if not self._rules:
            return []
        numbers = {k for r in resources for k in self._by_resource.get(r, ())}
        numbers.update(self._always, self._by_player.get(player, ()))
        return [self._for(number, player) for number in sorted(numbers)]

    def _for(self, number: int, player: Hashable) -> Sum:
        rule, *ends = self._rules[number]
        low, high = (end.get(player) if isinstance(end, dict) else end for end in ends)
        return rule._replace(
            low=None if low is None else math.ceil(low * rule.scale),
            high=None if high is None else math.floor(high * rule.scale),
        )


def _rules(instance: Instance) -> Iterator[tuple[Sum, Any, Any]]:
    for name, limit in instance.limits.items():
        scale = common_denominator(limit["amounts"].values())
        amounts = {r: int(amount * scale) for r, amount in limit["amounts"].items()}
        rule = Sum(amounts, None, None, f"the limit {name!r}", scale)
        yield rule, limit.get("at_least"), limit.get("at_most")
    for group in instance.apart:
        yield Sum(dict.fromkeys(group, 1), None, None, f"apart for {group!r:.80}"), None, 1
    for group in instance.together:
        for other in group[1:]:
            name = f"together for {group[0]!r} and {other!r}"
            yield Sum({group[0]: 1, other: -1}, None, None, name), 0, 0


def common_denominator(numbers: Iterable[Exact]) -> int:
    return math.lcm(*{number.denominator for number in numbers})


def copy_limit(instance: Instance, player: Hashable, resource: Hashable) -> int:
    limit = instance.max_copies.get(resource, 1)
    return limit.get(player, 1) if isinstance(limit, dict) else limit


def least_copies(instance: Instance) -> dict[Hashable, int]:
    """Return how many copies must be handed out. A resource that is left out needs none."""
    if not instance._goal.hands_out_all:
        return dict(instance.min_copies)
    return {r: instance.copies.get(r, 1) for r in instance.values} | instance.min_copies


def pins(instance: Instance) -> Counter[tuple[Hashable, Hashable]]:
    return Counter(
        (player, resource)
        for resource, holders in instance.pinned.items()
        for player in (holders if isinstance(holders, list) else [holders])
    )
