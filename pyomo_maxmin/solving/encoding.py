"""From an instance's labels and numbers to the engine's arrays, and back."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from itertools import chain, pairwise

import numpy as np

from .._data.fields import copy_limit, pins
from .._data.numbers import Exact
from ..engine.arrays import group, starts
from ..engine.problem import Claim, Problem
from ..engine.shape import NO_CAP, Lists, merge
from ..errors import InvalidInstanceError
from ..instance import Instance

_MAX_COPIES = 10**12  # of one resource; below NO_CAP


class Encoding:
    """An instance as a `Problem`. Pinned copies are handed out first and become endowments."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.players, self.resources = list(instance.eligible), list(instance.values)
        self._number = {r: i for i, r in enumerate(self.resources)}
        self._pinned: dict[Hashable, list[Hashable]] = {}
        for player, resource in pins(instance.pinned):
            self._pinned.setdefault(player, []).append(resource)

        worth, self.unit = _whole_numbers(list(instance.values.values()))
        shape, self.item_of_resource = merge(worth, self._supply(), *self._lists(), self._room())
        self._first_member, self._member = group(self.item_of_resource, len(shape.supply))
        # The units of a merged item are its resources; those of any other, copies of the one.
        item, first = shape.item_of, self._first_member
        position = np.arange(len(item)) - shape.first_unit[item]
        self.resource_of_unit = self._member[first[item] + position % np.diff(first)[item]]
        self.problem = Problem(shape, worth[self._member[first[:-1]]], *self._claims())

    def _supply(self) -> np.ndarray:
        supply = np.ones(len(self.resources), np.int64)
        for resource, copies in self.instance.copies.items():
            if copies > _MAX_COPIES:
                raise InvalidInstanceError(
                    f"Resource {resource!r} has more than {_MAX_COPIES:,} copies, the limit."
                )
            supply[self._number[resource]] = copies
        for resource in chain.from_iterable(self._pinned.values()):
            supply[self._number[resource]] -= 1
        return supply

    def _room(self) -> np.ndarray:
        caps = self.instance.max_items
        room = [
            min(caps[p] - len(self._pinned.get(p, ())), NO_CAP - 1) if p in caps else NO_CAP
            for p in self.players
        ]
        return np.array(room, np.int64)

    def _lists(self) -> tuple[Lists, np.ndarray]:
        instance = self.instance
        special = {p for k in instance.max_copies.values() if isinstance(k, dict) for p in k}
        special.update(self._pinned)
        keys = [(p,) if p in special else id(rs) for p, rs in instance.eligible.items()]
        example = dict(zip(keys, self.players, strict=True))
        row_of = {key: row for row, key in enumerate(example)}
        listed = [instance.eligible[p] for p in example.values()]
        start = starts(list(map(len, listed)))
        item = np.fromiter(map(self._number.__getitem__, chain.from_iterable(listed)), np.int64)
        limit = np.ones(len(item), np.int64)
        for row, player in enumerate(example.values()):
            if instance.max_copies or player in special:
                taken = Counter(self._pinned.get(player, ()))
                limit[start[row] : start[row + 1]] = [
                    min(copy_limit(instance.max_copies, player, r) - taken[r], _MAX_COPIES)
                    for r in listed[row]
                ]
        return Lists(start, item, limit), np.array([row_of[key] for key in keys], np.int64)

    def _claims(self) -> tuple[list[Claim], np.ndarray]:
        instance = self.instance
        held = dict(instance.endowments)
        for player, resources in self._pinned.items():
            held[player] = held.get(player, 0) + sum(instance.values[r] for r in resources)
        numbers: dict[tuple[Exact, Exact], int] = {}
        terms = ((held.get(p, 0), instance.weights.get(p, 1)) for p in self.players)
        claim_of = np.array([numbers.setdefault(t, len(numbers)) for t in terms], np.int64)
        return [Claim.of(self.unit, *term) for term in numbers], claim_of

    def members(self, item: int) -> list[Hashable]:
        """Return the resources that an item stands for."""
        first, end = self._first_member[item : item + 2]
        return [self.resources[r] for r in self._member[first:end].tolist()]

    def labels(self, units: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.resources[self.resource_of_unit[unit]] for unit in units)

    def allocation(self, owner: np.ndarray) -> dict[Hashable, list[Hashable]]:
        """Return each player's resources, pinned ones first and the rest in the order given."""
        units = np.argsort((owner + 1) * len(self.resources) + self.resource_of_unit)
        ends = np.cumsum(np.bincount(owner + 1, minlength=len(self.players) + 1)).tolist()
        labels = [self.resources[r] for r in self.resource_of_unit[units].tolist()]
        return {
            player: self._pinned.get(player, []) + labels[first:end]
            for player, (first, end) in zip(self.players, pairwise(ends), strict=True)
        }

    def owners(self, allocation: Mapping[Hashable, Iterable[Hashable]]) -> np.ndarray:
        """Return the owner of each unit, leaving out whatever breaks a rule."""
        instance, shape = self.instance, self.problem.shape
        for player in allocation:
            if player not in instance.eligible:
                raise InvalidInstanceError(f"start names the unknown player {player!r}.")
        unused: dict[Hashable, list[int]] = {}
        for unit, resource in enumerate(self.resource_of_unit.tolist()):
            unused.setdefault(self.resources[resource], []).append(unit)
        owner = np.full(self.problem.units, -1, np.int64)
        allowed = {id(resources): resources for resources in instance.eligible.values()}
        allowed_sets = {key: set(resources) for key, resources in allowed.items()}
        for number, player in enumerate(self.players):
            bundle, room = allocation.get(player, ()), shape.room[number]
            if isinstance(bundle, str | bytes):
                raise InvalidInstanceError(f"start needs a list of resources for {player!r}.")
            pinned = Counter(self._pinned.get(player, ()))
            for resource, count in Counter(bundle).items():
                if resource not in instance.values:
                    raise InvalidInstanceError(f"start names the unknown resource {resource!r}.")
                if resource in allowed_sets[id(instance.eligible[player])]:
                    count = min(count, copy_limit(instance.max_copies, player, resource))
                    units = unused.get(resource, [])
                    for _ in range(min(count - pinned[resource], room, len(units))):
                        owner[units.pop()], room = number, room - 1
        return owner


def _whole_numbers(values: list[Exact]) -> tuple[np.ndarray, Fraction]:
    """Return the values as multiples of their greatest common unit, and that unit."""
    scale = math.lcm(*{value.denominator for value in values})
    whole = [v.numerator * (scale // v.denominator) for v in values]
    unit = math.gcd(*whole) or 1
    worth = whole if unit == 1 else [number // unit for number in whole]
    fits = max(worth, default=0) < 2**60
    return np.array(worth, np.int64 if fits else object), Fraction(unit, scale)
