"""A case of a proof: what is left to hand out, and which bundles are acceptable."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import NamedTuple

from .._data.numbers import Exact
from ..instance import Instance
from .allowance import keep_time
from .rules import Rulebook, Sum, common_denominator, copy_limit, least_copies, pins


class Acceptable(NamedTuple):
    """All that the rest of one player's bundle must obey. Nothing in it is changed in place."""

    copies: Mapping[Hashable, int]  # the most of each resource
    worth: Sum  # values, scaled to whole numbers
    fewest: int
    room: int | None
    rules: tuple[Sum, ...]

    @property
    def is_met(self) -> bool:
        """The player may take nothing more."""
        return self.fewest <= 0 and all(rule.admits(0) for rule in (self.worth, *self.rules))

    @property
    def is_cover(self) -> bool:
        """Only enough value counts, and perhaps the room."""
        return self.worth.high is None and self.fewest <= 0 and not self.rules

    @property
    def identity(self) -> Hashable:
        """Equal for players who share their tables and ends, and found without reading a table."""
        sums = tuple((id(rule.amounts), rule.low, rule.high) for rule in (self.worth, *self.rules))
        return id(self.copies), sums, self.fewest, self.room

    def after(self, resource: Hashable) -> Acceptable:
        return Acceptable(
            {**self.copies, resource: self.copies[resource] - 1},
            self.worth.after(resource),
            max(0, self.fewest - 1),
            None if self.room is None else self.room - 1,
            tuple(rule.after(resource) for rule in self.rules),
        )


@dataclass(frozen=True)
class Case:
    """The claim is that the players cannot all get an acceptable bundle."""

    supply: dict[Hashable, int]  # copies not yet given away
    due: dict[Hashable, int]  # those of them that must be, where that is above 0
    players: dict[Hashable, Acceptable]

    def allowed(self, player: Hashable, resource: Hashable) -> int:
        return min(self.players[player].copies.get(resource, 0), self.supply[resource])

    def options(self, player: Hashable) -> dict[Hashable, int]:
        """Return how many of each resource the player may take, without those of no use."""
        terms, supply = self.players[player], self.supply
        options = {r: copies for r, k in terms.copies.items() if (copies := min(k, supply[r]))}
        if self.due or not terms.is_cover:
            return options
        return {r: copies for r, copies in options.items() if terms.worth.amounts[r] > 0}

    def involved(self) -> list[Hashable]:
        """Where nothing is due, a player who needs nothing more can be left out."""
        return [p for p, terms in self.players.items() if self.due or not terms.is_met]

    def copy(self) -> Case:
        return Case(dict(self.supply), dict(self.due), dict(self.players))

    def give(self, player: Hashable, resource: Hashable) -> None:
        self.players[player] = self.players[player].after(resource)
        self.supply[resource] -= 1
        if (due := self.due.pop(resource, 0)) > 1:
            self.due[resource] = due - 1


def root(instance: Instance, above: Exact | None, below: Exact | None, signed: bool) -> Case:
    """Return the case that all shares lie strictly between two ends, with the pins handed out.

    Without `signed`, no copy is due. What is impossible then is impossible with them, too.
    """
    tables = instance.valuations or {None: instance.values}
    scale = common_denominator(chain.from_iterable(table.values() for table in tables.values()))
    if scale > 1:
        tables = {p: {r: int(v * scale) for r, v in table.items()} for p, table in tables.items()}
    shared: dict[int, dict[Hashable, int]] = {}
    rulebook, players = Rulebook(instance), {}
    for player, eligible in instance.eligible.items():
        keep_time()
        if instance.max_copies:
            copies = {r: copy_limit(instance, player, r) for r in eligible}
        else:
            if id(eligible) not in shared:
                shared[id(eligible)] = dict.fromkeys(eligible, 1)
            copies = shared[id(eligible)]
        weight, endowment = instance.weights.get(player, 1), instance.endowments.get(player, 0)
        worth = Sum(
            tables[player if instance.valuations else None],  # type: ignore[arg-type]
            None if above is None else math.floor((above * weight - endowment) * scale) + 1,
            None if below is None else math.ceil((below * weight - endowment) * scale) - 1,
        )
        fewest, room = instance.min_items.get(player, 0), instance.max_items.get(player)
        rules = tuple(rulebook.on(player, eligible))
        players[player] = Acceptable(copies, worth, fewest, room, rules)
    due = {r: k for r, k in least_copies(instance).items() if k} if signed else {}
    case = Case({r: instance.copies.get(r, 1) for r in instance.values}, due, players)
    for player, resource in pins(instance).elements():
        case.give(player, resource)
    _drop_slack_rules(case)
    return case


def _drop_slack_rules(case: Case) -> None:
    """A rule that no bundle can break is no rule, and must not stand in the way of dominance."""
    kept: dict[Hashable, tuple[Sum, ...]] = {}
    for player, terms in case.players.items():
        if terms.rules:
            keep_time()
            key = terms.identity
            if key not in kept:
                options = case.options(player)
                kept[key] = tuple(rule for rule in terms.rules if binding(rule, options))
            case.players[player] = terms._replace(rules=kept[key])


def binding(rule: Sum, options: Mapping[Hashable, int]) -> Sum | None:
    """Return a sum in its simplest form over these options, or None if nothing can break it."""
    least, most = rule.reach(options)
    low = None if rule.low is None or rule.low <= least else rule.low
    high = None if rule.high is None or rule.high >= most else rule.high
    if low is None and high is None:
        return None
    few, many = sorted((options, rule.amounts), key=len)
    amounts = {r: rule.amounts[r] for r in few if r in many and rule.amounts[r]}
    unit = math.gcd(*amounts.values()) or 1  # Every total is a multiple, so the ends move inwards.
    return Sum(
        {r: amount // unit for r, amount in amounts.items()},
        None if low is None else -(-low // unit),
        None if high is None else high // unit,
    )
