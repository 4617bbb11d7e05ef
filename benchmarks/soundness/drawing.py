"""Made-up instances of every goal and rule, each small enough for brute force.

Most rules are drawn around a hidden allocation, so that they are tight and can still be met. The
rest are drawn around another one each, and then often conflict.
"""

from __future__ import annotations

import random
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from pyomo_maxmin import ConflictingRulesError, Instance

from .brute_force import cells

# The last two take longest to solve, and are drawn less often.
_GOALS = (*3 * ["max-min", "min-max"], "min-spread", "min-distance")
_LARGE_EVERY = 10  # seeds
_SMALL_CELLS, _LARGE_CELLS, _LONG_CELLS = 2**15, 2**20, 2**16  # the last for numbers beyond 64 bits
_RULE = 0.2  # the chance of each rule

_Numbers = Callable[[random.Random], Any]
_SHORT: list[_Numbers] = [
    lambda rng: rng.randint(0, 3),
    lambda rng: rng.randint(0, 12),
    lambda rng: rng.randint(1, 1000),
    lambda rng: rng.randint(300_000, 1_000_000),
    lambda rng: rng.randint(10**11, 10**12),
    lambda rng: int(10 ** rng.uniform(0, 9)),
    lambda rng: Fraction(rng.randint(0, 5000), 100),
]
_LONG: list[_Numbers] = [
    lambda rng: Fraction(repr(10 ** rng.uniform(-4, 1))),
    lambda rng: rng.randint(0, 10 ** rng.choice([2, 30, 30])),
]


def is_large(seed: int) -> bool:
    return seed % _LARGE_EVERY == 0


def instance(seed: int) -> Instance:
    """Every tenth has 16 to 20 resources, and the others up to 11."""
    rng = random.Random(seed)
    goal, is_long = rng.choice(_GOALS), rng.random() < 0.1
    number = rng.choice(_LONG if is_long else _SHORT)
    most_cells = _SMALL_CELLS
    if is_large(seed):
        most_cells = _LONG_CELLS if is_long else _LARGE_CELLS
    while True:
        if is_large(seed):
            players, resources = (
                rng.choice([2, 2, 2, 3, 4, 5]),
                rng.choice([16, 16, 17, 18, 19, 20]),
            )
        else:
            players, resources = rng.choice([1, 2, 2, 3, 3, 3, 4, 4, 5]), rng.randint(1, 11)
        try:
            drawn = Instance(**_Draft(rng, number, players, resources).fields(goal))
        except ConflictingRulesError:  # Two numbers clash, which needs no solve to tell.
            continue
        if cells(drawn) <= most_cells:
            return drawn


class _Draft:
    def __init__(self, rng: random.Random, number: _Numbers, players: int, resources: int) -> None:
        self._rng, self._number = rng, number
        self._players, self._resources = range(players), range(resources)
        self._lists = self._draw_lists()
        self._copies = self._some(self._resources, lambda _: rng.randint(0, 3), 3 / resources)
        self._hidden = self._allocation()
        self._is_consistent = rng.random() < 0.75

    def fields(self, goal: str) -> dict[str, Any]:
        rng, players, copies = self._rng, self._players, self._copies
        weights = [1, 2, 3, Fraction(1, 2), Fraction(7, 3)]
        fields = self._values() | {
            "goal": goal,
            "weights": self._some(players, lambda _: rng.choice(weights)),
            "endowments": self._some(players, lambda _: self._number(rng)),
            "copies": copies,
            "max_copies": {r: self._copy_limit() for r in copies if rng.random() < 0.6},
            "min_items": self._some(players, lambda p: max(0, self._size(p) - self._slack()), 1),
            "max_items": self._some(players, lambda p: self._size(p) + self._slack(), 0.8),
            "min_copies": self._some(self._resources, lambda r: rng.randint(0, copies.get(r, 1))),
            "pinned": self._pins(),
            "limits": self._some(range(2), lambda _: self._limit(), 0.7),
            "apart": self._groups(apart=True),
            "together": self._groups(apart=False),
        }
        if goal == "min-distance":
            fields["centre"] = sum(self._number(rng) for _ in rng.choice(self._hidden))
        return fields

    def _some(self, labels: range, make: Callable[[int], Any], part: float = 0.5) -> dict[int, Any]:
        """Now and then, return a rule for about that part of the labels."""
        if self._rng.random() >= _RULE:
            return {}
        return {label: make(label) for label in labels if self._rng.random() < part}

    def _draw_lists(self) -> list[list[int]]:
        rng, players, resources = self._rng, self._players, self._resources
        if len(players) > 2 and len(resources) >= 16:  # Few takers keep the allocations few.
            takers = [rng.sample(players, rng.choice([1, 2, 2])) for _ in resources]
            return [[r for r in resources if p in takers[r]] for p in players]
        density = rng.choice([0.5, 0.8, 1, 1, 1])
        lists = [[r for r in resources if rng.random() < density] for _ in players]
        return rng.choices(lists[:2], k=len(lists)) if rng.random() < 0.2 else lists

    def _values(self) -> dict[str, Any]:
        """Common values, or own ones: equal, close or unrelated, with none, few or many chores."""
        rng = self._rng
        values = [self._number(rng) for _ in self._resources]
        if rng.random() < 0.2:
            values = rng.choices(values[:3], k=len(values))
        if rng.random() < 0.4:
            return {"values": values, "eligible": self._lists}
        chores, smaller = rng.choice([0, 0.1, 0.1, 0.4, 1]), rng.choice([1, 1000])
        values = [-1 - v // smaller if rng.random() < chores else v for v in values]
        own = rng.choice(
            [
                lambda v: v,
                lambda v: v + v * rng.randint(-20, 20) // 1000,
                lambda v: self._number(rng) * (-1 if rng.random() < chores else 1),
            ]
        )
        rows = [{r: own(values[r]) for r in listed} for listed in self._lists]
        return {"valuations": rows, "resources": self._resources}

    def _allocation(self) -> list[list[int]]:
        bundles: list[list[int]] = [[] for _ in self._players]
        for r in self._resources:
            takers = [p for p in self._players if r in self._lists[p]]
            for p in self._rng.sample(takers, min(len(takers), self._copies.get(r, 1))):
                bundles[p].append(r)
        return bundles

    def _around(self) -> list[list[int]]:
        return self._hidden if self._is_consistent else self._allocation()

    def _size(self, player: int) -> int:
        return len(self._around()[player])

    def _slack(self) -> int:
        return self._rng.choice([0, 0, 1, 2])

    def _copy_limit(self) -> Any:
        rng = self._rng
        return rng.choice([2, 3, {rng.choice(self._players): rng.randint(0, 2)}])

    def _pins(self) -> dict[int, list[int]]:
        bundles = self._around()
        holders = self._some(
            self._resources, lambda r: [p for p in self._players if r in bundles[p]], 0.25
        )
        return {r: players for r, players in holders.items() if players}

    def _limit(self) -> dict[str, Any]:
        rng = self._rng
        number = rng.choice([*_SHORT[:3], self._number])
        negative = rng.choice([0, 0, 0.3])
        amounts = {
            r: number(rng) * (-1 if rng.random() < negative else 1)
            for r in self._resources
            if rng.random() < 0.7
        }
        totals = [sum(amounts.get(r, 0) for r in bundle) for bundle in self._around()]
        looseness = rng.choice([0, 1, 1, 2, 50])  # The last cannot bind.
        limit: dict[str, Any] = {"amounts": amounts}
        for end, sign in rng.sample([("at_least", -1), ("at_most", 1)], rng.randint(1, 2)):
            ends = [total + sign * looseness * number(rng) for total in totals]
            if not self._is_consistent:
                rng.shuffle(ends)
            limit[end] = {p: k for p, k in enumerate(ends) if rng.random() < 0.8}
            if rng.random() < 0.5:
                limit[end] = max(ends) if sign > 0 else min(ends)
        return limit

    def _groups(self, apart: bool) -> list[list[int]]:
        rng, bundles = self._rng, [bundle for bundle in self._around() if bundle]

        def group(_: int) -> list[int]:
            among = sorted({rng.choice(b) for b in bundles}) if apart else rng.choice(bundles)
            return rng.sample(among, min(len(among), rng.randint(2, 3)))

        groups = self._some(range(3), group).values() if bundles else ()
        return [listed for listed in groups if len(listed) > 1]
