"""A case of a proof: what is left to hand out, and which bundles are acceptable."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from .._data.numbers import Exact
from ..instance import Instance
from .allowance import keep_time
from .rules import ByResource, Rulebook, Sum, common_denominator, copy_limit, least_copies, pins


class Acceptable(NamedTuple):
    """All that the rest of one player's bundle must obey. Nothing in it is changed in place."""

    copies: ByResource  # the most of each resource
    worth: Sum  # values, scaled to whole numbers
    fewest: int  # copies in all
    room: int | None  # the most of them
    rules: tuple[Sum, ...]

    @property
    def is_met(self) -> bool:
        """Whether the empty bundle is acceptable."""
        return self.fewest <= 0 and all(rule.admits(0) for rule in (self.worth, *self.rules))

    @property
    def is_cover(self) -> bool:
        """Whether only enough value counts, and perhaps the room."""
        return self.worth.high is None and self.fewest <= 0 and not self.rules

    @property
    def identity(self) -> Hashable:
        """Equal for players who share their tables and ends, and found without reading a table."""
        sums = tuple((id(rule.amounts), rule.low, rule.high) for rule in (self.worth, *self.rules))
        return id(self.copies), sums, self.fewest, self.room

    def after(self, resource: Hashable) -> Acceptable:
        """Return what the rest must obey once the player has taken a copy."""
        return Acceptable(
            copies={**self.copies, resource: self.copies[resource] - 1},
            worth=self.worth.after(resource),
            fewest=max(0, self.fewest - 1),
            room=None if self.room is None else self.room - 1,
            rules=tuple(rule.after(resource) for rule in self.rules),
        )


@dataclass(frozen=True)
class Case:
    """The claim is that the players cannot all get an acceptable bundle."""

    supply: dict[Hashable, int]  # copies not yet given away
    due: dict[Hashable, int]  # those of them that must be, where that is above 0
    players: dict[Hashable, Acceptable]

    def allowed(self, player: Hashable, resource: Hashable) -> int:
        """Return how many more copies the player may take."""
        return min(self.players[player].copies.get(resource, 0), self.supply[resource])

    def options(self, player: Hashable) -> dict[Hashable, int]:
        """Return how many of each resource the player may take, without those of no use.

        Where nothing is due, a cover stays acceptable without its copies of no positive value,
        and no dearer, since no price is negative then.
        """
        terms, supply = self.players[player], self.supply
        options = {r: copies for r, k in terms.copies.items() if (copies := min(k, supply[r]))}
        if self.due or not terms.is_cover:
            return options
        return {r: copies for r, copies in options.items() if terms.worth.amounts[r] > 0}

    def involved(self) -> list[Hashable]:
        """Return the players who matter. If nothing is due, one who is met can take nothing."""
        return [p for p, terms in self.players.items() if self.due or not terms.is_met]

    def copy(self) -> Case:
        return Case(dict(self.supply), dict(self.due), dict(self.players))

    def give(self, player: Hashable, resource: Hashable) -> None:
        """Hand out one copy."""
        self.players[player] = self.players[player].after(resource)
        self.supply[resource] -= 1
        if (due := self.due.pop(resource, 0)) > 1:
            self.due[resource] = due - 1


def root(instance: Instance, above: Exact | None, below: Exact | None, signed: bool) -> Case:
    """Return the case that all shares lie strictly between two ends, with the pins handed out.

    Without `signed`, no copy is due. What is impossible then is impossible with them, too.
    """
    values, scale = _whole_values(instance)
    rulebook = Rulebook(instance)
    single_copies: dict[int, ByResource] = {}  # Players who share a list share this table too.
    players = {}
    for player, eligible in instance.eligible.items():
        keep_time()
        copies: ByResource
        if instance.max_copies:
            copies = {r: copy_limit(instance, player, r) for r in eligible}
        elif id(eligible) in single_copies:
            copies = single_copies[id(eligible)]
        else:
            copies = single_copies[id(eligible)] = dict.fromkeys(eligible, 1)

        # A share is (endowment + total / scale) / weight. Solve for the total, which is whole.
        weight = instance.weights.get(player, 1)
        endowment = instance.endowments.get(player, 0)
        low = None if above is None else math.floor((above * weight - endowment) * scale) + 1
        high = None if below is None else math.ceil((below * weight - endowment) * scale) - 1
        players[player] = Acceptable(
            copies,
            worth=Sum(values[player if instance.valuations else None], low, high),
            fewest=instance.min_items.get(player, 0),
            room=instance.max_items.get(player),
            rules=tuple(rulebook.on(player, eligible)),
        )

    supply = {resource: instance.copies.get(resource, 1) for resource in instance.values}
    due = {r: least for r, least in least_copies(instance).items() if least} if signed else {}
    case = Case(supply, due, players)
    for player, resource in pins(instance).elements():
        case.give(player, resource)
    _drop_slack_rules(case)
    return case


def _whole_values(instance: Instance) -> tuple[dict[Hashable, ByResource], int]:
    """Return each player's values times a scale, and the scale. Common values stand under None."""
    tables: dict[Any, Any] = instance.valuations or {None: instance.values}
    scale = common_denominator(chain.from_iterable(table.values() for table in tables.values()))
    if scale > 1:
        tables = {
            player: {resource: int(value * scale) for resource, value in table.items()}
            for player, table in tables.items()
        }
    return tables, scale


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


def binding(rule: Sum, options: ByResource) -> Sum | None:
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
