"""From an instance's labels and numbers to the engine's arrays, and back."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import chain, pairwise
from typing import Any

import numpy as np
from pyomo.common.gc_manager import PauseGC

from .._data.fields import copy_limit, pins
from .._data.numbers import Exact
from ..engine.arrays import group, row_numbers, row_sums, starts, up_to
from ..engine.problem.acceptable import NO_CAP, Acceptable, Lists, Rules
from ..engine.problem.claims import Claim
from ..engine.problem.problem import Problem, with_rules
from ..engine.problem.shape import merge
from ..errors import InvalidInstanceError
from ..instance import Instance
from .lottery import draw_order, with_sorted_rules
from .rows import Rows

_MAX_COPIES = 10**12  # of one resource; below NO_CAP


class Encoding:
    """An instance as a `Problem`. Pinned copies are handed out first and become endowments.

    The problem's values are `sign` times the goal's figures. With a `seed`, `players` and
    `resources` are numbered by lot, and nothing in the problem depends on the order given. What is
    returned by label is in the order given again.

    With `singly`, identical resources stay apart and the problem has `Rules`, as costs need it.
    """

    def __init__(self, instance: Instance, seed: int | None = None, singly: bool = False) -> None:
        self.instance = instance
        self.sign = instance._goal.sign
        self.players, self._player_place = _ordered(list(instance.eligible), seed, "players")
        self.resources, self._resource_place = _ordered(list(instance.values), seed, "resources")
        self._seed = seed
        self._number = {r: i for i, r in enumerate(self.resources)}
        self._pinned: dict[Hashable, list[Hashable]] = {}
        for player, resource in pins(instance.pinned):
            self._pinned.setdefault(player, []).append(resource)

        supply, due = self._stock()
        wants = self._wants(supply, due)
        if singly and wants.rules is None:
            wants = with_rules(wants, Rules.none(len(self.players)))
        if wants.rules is None:
            due = np.zeros_like(due)  # The hand-out sees to them.
        shape, self.item_of_resource = merge(wants, supply, due, singly)
        self._first_member, self._member = group(self.item_of_resource, len(shape.stock.due))
        # The units of a merged item are its resources; those of any other, copies of the one.
        item, first = shape.item_of, self._first_member
        position = np.arange(len(item)) - shape.first_unit[item]
        self.resource_of_unit = self._member[first[item] + position % np.diff(first)[item]]
        self.problem = Problem(shape, *self._claims(), instance.goal)

    def _stock(self) -> tuple[np.ndarray, np.ndarray]:
        """Return how many copies of each resource are left after the pins, and how many due."""
        instance = self.instance
        supply = np.ones(len(self.resources), np.int64)
        for resource, copies in instance.copies.items():
            if copies > _MAX_COPIES:
                raise InvalidInstanceError(
                    f"Resource {resource!r} has more than {_MAX_COPIES:,} copies, the limit."
                )
            supply[self._number[resource]] = copies
        due = supply.copy() if instance._goal.hands_out_all else np.zeros_like(supply)
        for resource, copies in instance.min_copies.items():
            due[self._number[resource]] = copies
        pinned = [self._number[r] for r in chain.from_iterable(self._pinned.values())]
        gone = np.bincount(np.array(pinned, np.int64), minlength=len(supply))
        return supply - gone, np.maximum(due - gone, 0)

    def _counts(self, counts: Mapping[Hashable, int], default: int) -> np.ndarray:
        """Return an end on each player's number of copies, less those that are pinned to it."""
        if not counts:
            return np.full(len(self.players), default, np.int64)
        left = {p: k - len(self._pinned.get(p, ())) for p, k in counts.items()}
        capped = (max(0, min(left[p], NO_CAP - 1)) if p in left else default for p in self.players)
        return np.fromiter(capped, np.int64)

    def _wants(self, supply: np.ndarray, due: np.ndarray) -> Acceptable:
        """Players get one list where the instance shows at a glance that they are alike."""
        instance, common = self.instance, self.instance._has_common_values
        rows = Rows(with_sorted_rules(instance, self._number))
        special = {p for k in instance.max_copies.values() if isinstance(k, dict) for p in k}
        special.update(self._pinned, rows.special(), () if common else self.players)
        keys = [(p,) if p in special else id(instance.eligible[p]) for p in self.players]
        example = dict(zip(keys, self.players, strict=True))
        row_of = {key: row for row, key in enumerate(example)}
        list_of = np.array([row_of[key] for key in keys], np.int64)
        rows.check_size(example.values())
        lists = self._lists(list(example.values()), supply, common)
        ends: list[list[tuple[int, int]]] = [[] for _ in example]
        for row, player in enumerate(example.values() if rows else ()):
            first, end = lists.start[row : row + 2]
            entries = first + np.argsort(lists.item[first:end])  # Columns are numbered as met.
            listed = map(self.resources.__getitem__, lists.item[entries].tolist())
            limits = dict(zip(listed, lists.limit[entries].tolist(), strict=True))
            pinned = Counter(self._pinned.get(player, ()))
            lists.column[entries], ends[row] = rows.of(player, limits, pinned)
        room = self._counts(instance.max_items, NO_CAP)
        fewest = self._counts(instance.min_items, 0)
        wants = Acceptable(lists, list_of, np.zeros_like(room), room, None)
        if self.sign > 0 and not (any(ends) or fewest.any() or _needs_rules(wants, due, common)):
            return wants
        return with_rules(wants, rows.rules([ends[row] for row in list_of.tolist()], fewest))

    def _lists(self, players: list[Hashable], supply: np.ndarray, common: bool) -> Lists:
        """Return a list for each of these players. This also finds the `unit` of all values."""
        instance = self.instance
        listed = [instance.eligible[p] for p in players]
        start = starts(list(map(len, listed)))
        item = np.fromiter(map(self._number.__getitem__, chain.from_iterable(listed)), np.int64)
        limit = np.ones(len(item), np.int64)
        for row, player in enumerate(players if instance.max_copies or self._pinned else ()):
            if instance.max_copies or player in self._pinned:
                taken = Counter(self._pinned.get(player, ()))
                limit[start[row] : start[row + 1]] = [
                    min(copy_limit(instance.max_copies, player, r) - taken[r], _MAX_COPIES)
                    for r in listed[row]
                ]
        tables = [instance.values] if common else [instance.valuations[p] for p in players]
        worth, self.unit = _whole_numbers(list(chain.from_iterable(map(dict.values, tables))))
        limit = np.minimum(limit, supply[item])
        if common:
            worth = worth[self._resource_place[item]]
        return Lists(start, item, limit, worth, np.zeros_like(item))

    def _claims(self) -> tuple[list[Claim], np.ndarray]:
        """Return the distinct ways in which a total makes a share, and each player's number."""
        instance = self.instance
        held = dict(instance.endowments)
        for player, resources in self._pinned.items():
            values = instance._values_of(player)
            held[player] = held.get(player, 0) + sum(values[r] for r in resources)
        numbers: dict[tuple[Exact, Exact], int] = {}
        if held or instance.weights:
            terms = ((held.get(p, 0), instance.weights.get(p, 1)) for p in self.players)
            claim_of = np.array([numbers.setdefault(t, len(numbers)) for t in terms], np.int64)
        else:
            numbers[0, 1] = 0  # Everyone has no endowment, and the weight 1.
            claim_of = np.zeros(len(self.players), np.int64)
        centre = instance.centre or 0
        return [Claim.of(self.unit, has - centre * w, w) for has, w in numbers], claim_of

    def singly(self) -> Encoding:
        """Return the same numbering, with identical resources apart and with `Rules`."""
        if self.problem.ruled and len(self.problem.shape.stock.due) == len(self.resources):
            return self
        return Encoding(self.instance, self._seed, singly=True)

    def members(self, item: int) -> list[Hashable]:
        """Return the resources that an item stands for."""
        first, end = self._first_member[item : item + 2]
        return [self.resources[r] for r in self._member[first:end].tolist()]

    def by_player(self, numbers: np.ndarray) -> dict[Hashable, Any]:
        """Label a number for each of `players`."""
        return _by_label(self.instance.eligible, self._player_place, numbers)

    def by_resource(self, numbers: np.ndarray) -> dict[Hashable, Any]:
        """Label a number for each of `resources`."""
        return _by_label(self.instance.values, self._resource_place, numbers)

    def labels(self, units: Iterable[int]) -> tuple[Hashable, ...]:
        return tuple(self.resources[self.resource_of_unit[unit]] for unit in units)

    def allocation(self, owner: np.ndarray) -> dict[Hashable, list[Hashable]]:
        """Return each player's resources, pinned ones first and the rest in the order given."""
        holder = np.append(self._player_place + 1, 0)[owner]  # 0 is nobody
        place = self._resource_place[self.resource_of_unit]
        units = np.argsort(holder * len(self.resources) + place)
        ends = np.cumsum(np.bincount(holder, minlength=len(self.players) + 1)).tolist()
        labels = list(map(list(self.instance.values).__getitem__, place[units].tolist()))
        with PauseGC():  # Collecting would take most of the time for very many players.
            return {
                player: self._pinned.get(player, []) + labels[first:end]
                for player, (first, end) in zip(self.instance.eligible, pairwise(ends), strict=True)
            }

    def check_labels(self, start: Mapping[Hashable, Iterable[Hashable]]) -> None:
        """Refuse a start that names a player or a resource which the instance does not have."""
        advice = 'If it is gone, then="fewest-changes" mends the start.'
        for player, bundle in start.items():
            if player not in self.instance.eligible:
                raise InvalidInstanceError(f"start names the unknown player {player!r}. {advice}")
            for resource in bundle:
                if resource not in self.instance.values:
                    raise InvalidInstanceError(
                        f"start names the unknown resource {resource!r}. {advice}"
                    )

    def owners(self, allocation: Mapping[Hashable, Iterable[Hashable]]) -> np.ndarray:
        """Return the owner of each unit, leaving out what a player may not take.

        Of identical resources, only as many have a unit as could be handed out. Any other of them
        is replaced by one that has.
        """
        shape = self.problem.shape
        owner = np.full(self.problem.units, -1, np.int64)
        unused: dict[int, list[int]] = {}
        for unit, resource in enumerate(self.resource_of_unit.tolist()):
            unused.setdefault(resource, []).append(unit)
        room = shape.wants.room.tolist()
        replaced = []
        for player, resource, count in self.allowed_copies(allocation):
            if resource not in unused and room[player]:
                replaced.append((player, self.item_of_resource[resource]))
                room[player] -= 1
            units = unused.get(resource, [])
            for _ in range(min(count, room[player], len(units))):
                owner[units.pop()] = player
                room[player] -= 1
        for player, item in replaced:
            units_of_item = owner[shape.first_unit[item] : shape.first_unit[item + 1]]
            units_of_item[np.flatnonzero(units_of_item < 0)[:1]] = player
        return owner

    def allowed_copies(
        self, allocation: Mapping[Hashable, Iterable[Hashable]]
    ) -> Iterator[tuple[int, int, int]]:
        """Yield the numbers of each eligible pair in an allocation, and its copies beyond the pins.

        Copies beyond `max_copies` do not count.
        """
        instance = self.instance
        lists = {id(resources): resources for resources in instance.eligible.values()}
        allowed = {key: set(resources) for key, resources in lists.items()}
        for number, player in enumerate(self.players):
            bundle = Counter(allocation.get(player, ()))
            pinned = Counter(self._pinned.get(player))
            listed = allowed[id(instance.eligible[player])].intersection(bundle)
            for resource in sorted(listed, key=self._number.__getitem__):
                count = min(bundle[resource], copy_limit(instance.max_copies, player, resource))
                if count > pinned[resource]:
                    yield number, self._number[resource], count - pinned[resource]


def _ordered(
    labels: list[Hashable], seed: int | None, stream: str
) -> tuple[list[Hashable], np.ndarray]:
    """Return the labels in the engine's order, and the place of each in the order given."""
    if seed is None:
        return labels, up_to(len(labels))
    place = draw_order(labels, seed, stream)
    return list(map(labels.__getitem__, place.tolist())), place


def _by_label(
    labels: Iterable[Hashable], place: np.ndarray, numbers: np.ndarray
) -> dict[Hashable, Any]:
    as_given = np.empty_like(numbers)
    as_given[place] = numbers
    return dict(zip(labels, as_given.tolist(), strict=True))


def _needs_rules(wants: Acceptable, due: np.ndarray, common: bool) -> bool:
    """Tell whether the room or the dues are more than the search without rules can handle.

    Copies that are due need no thought if someone is sure to have room and no objection.
    """
    if common and not due.any():
        return False
    lists = wants.lists
    takers = np.bincount(wants.list_of)[row_numbers(lists.start)] * lists.limit.astype(float)
    return bool(
        (wants.room < row_sums(lists.start, lists.limit)[wants.list_of]).any()
        or (np.bincount(lists.item, takers, len(due)) < due).any()
        or (lists.value[due[lists.item] > 0] < 0).any()
    )


def _whole_numbers(values: list[Exact]) -> tuple[np.ndarray, Fraction]:
    """Return the values as multiples of their greatest common unit, and that unit."""
    scale = math.lcm(*{value.denominator for value in values})
    whole = values if scale == 1 else [v.numerator * (scale // v.denominator) for v in values]
    unit = math.gcd(*whole) or 1  # type: ignore[arg-type]
    worth = whole if unit == 1 else [number // unit for number in whole]
    fits = min(worth, default=0) > -(2**60) and max(worth, default=0) < 2**60
    return np.array(worth, np.int64 if fits else object), Fraction(unit, scale)
