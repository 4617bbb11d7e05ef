"""Why a player cannot take a block of resources, whatever else it takes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Literal, NamedTuple

from ..._data.fields import copy_limit, pins
from ..._data.numbers import Exact
from ...instance import Instance


class Obstacle(NamedTuple):
    """One rule that a player would break. `culprits` are resources of the block, or its pins."""

    rule: Literal["apart", "at_most", "at_least", "max_items", "eligible", "pinned"]
    culprits: tuple[Hashable, ...]
    limit: Hashable = None  # its name
    total: Exact = 0  # the nearest that the bundle could come to the end
    end: Exact = 0


class Obstacles:
    """Looks at one rule at a time, so a block without an obstacle may still fit nowhere."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._allowed: dict[int, set[Hashable]] = {}
        self.pins_of: dict[Hashable, Counter[Hashable]] = {}
        self.holders: dict[Hashable, list[Hashable]] = {}
        for player, resource in pins(instance.pinned):
            self.pins_of.setdefault(player, Counter())[resource] += 1
            self.holders.setdefault(resource, []).append(player)

        self._groups_of: dict[Hashable, list[int]] = {}
        for number, group in enumerate(instance.apart):
            for resource in group:
                self._groups_of.setdefault(resource, []).append(number)

        self._limits_of: dict[Hashable, list[Hashable]] = {}
        self._reach: dict[Hashable, tuple[Exact, Exact]] = {}  # of a limit's sum, over all copies
        for name, limit in instance.limits.items():
            parts = [a * instance.copies.get(r, 1) for r, a in limit["amounts"].items()]
            self._reach[name] = sum(a for a in parts if a < 0), sum(a for a in parts if a > 0)
            for resource in limit["amounts"]:
                self._limits_of.setdefault(resource, []).append(name)

    def first(self, player: Hashable, block: Sequence[Hashable]) -> Obstacle | None:
        """Return what keeps the player from holding a copy of each of these, beside its pins."""
        return next(self.all(player, block), None)

    def all(self, player: Hashable, block: Sequence[Hashable]) -> Iterator[Obstacle]:
        held = Counter(block) | self.pins_of.get(player, Counter())
        if len(held) > 1:
            yield from self._apart(held)
        for name in dict.fromkeys(name for r in block for name in self._limits_of.get(r, ())):
            yield from self._limit(name, player, held)
        most = self._instance.max_items.get(player)
        if most is not None and held.total() > most:
            yield Obstacle("max_items", tuple(held), total=held.total(), end=most)
        for resource in block:
            yield from self._out_of_reach(player, resource)

    def _apart(self, held: Counter[Hashable]) -> Iterator[Obstacle]:
        met: dict[int, Hashable] = {}
        for resource in held:
            for number in self._groups_of.get(resource, ()):
                if number in met:
                    yield Obstacle("apart", (met[number], resource))
                met[number] = resource

    def _limit(
        self, name: Hashable, player: Hashable, held: Counter[Hashable]
    ) -> Iterator[Obstacle]:
        """Other resources may mend the sum, so all that pull the other way count as taken."""
        limit, (least, most) = self._instance.limits[name], self._reach[name]
        for rule, sign, relief in (("at_most", 1, least), ("at_least", -1, most)):
            end = limit.get(rule)
            if isinstance(end, dict):
                end = end.get(player)
            if end is None:
                continue
            culprits = tuple(r for r in held if sign * limit["amounts"].get(r, 0) > 0)
            total = relief + sum(limit["amounts"][r] * held[r] for r in culprits)
            if culprits and sign * total > sign * end:
                yield Obstacle(rule, culprits, name, total, end)  # type: ignore[arg-type]

    def _out_of_reach(self, player: Hashable, resource: Hashable) -> Iterator[Obstacle]:
        instance = self._instance
        listed = self._instance.eligible[player]
        if id(listed) not in self._allowed:
            self._allowed[id(listed)] = set(listed)
        copies = instance.copies.get(resource, 1)
        holders = self.holders.get(resource, ())
        most = min(copies, copy_limit(instance.max_copies, player, resource))
        if resource not in self._allowed[id(listed)] or not most:
            yield Obstacle("eligible", (resource,))
        elif len(holders) == copies and player not in holders:
            yield Obstacle("pinned", (resource,))
