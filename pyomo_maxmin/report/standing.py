"""The rules of an instance in the user's words, and how each sum stands in an allocation."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

from .._data.fields import pins
from .._data.nouns import Noun
from .._data.numbers import Exact
from .._data.rules import Row, rows
from .._data.text import about, clipped, counted, listed
from ..instance import Instance
from .holdings import Holdings
from .terms import Terms, allowed, named

_NAMED = 12  # resources of one group
_LIMIT = Noun("limit", "limits")
_COPY = Noun("copy", "copies")


class Standing(NamedTuple):
    """One player's sum under one rule, and the ends that the rule sets for that player."""

    amount: Exact
    least: Exact | None
    most: Exact | None

    @property
    def allowed(self) -> str:
        return allowed(self.least, self.most) or "any"

    @property
    def is_met(self) -> bool:
        too_low = self.least is not None and self.amount < self.least
        too_high = self.most is not None and self.amount > self.most
        return not (too_low or too_high)


def limit_rows(instance: Instance) -> list[Row]:
    return [row for row in rows(instance) if row.field == "limits"]


def standings(
    holdings: Holdings, players: Sequence[Hashable], limits: Sequence[Row]
) -> Iterator[tuple[str, list[Standing]]]:
    """Yield the name of each rule with an entry for each player: the count, then the `limits`."""
    instance = holdings.instance
    if instance.min_items or instance.max_items:
        sizes = [
            Standing(holdings.of(p).total(), instance.min_items.get(p), instance.max_items.get(p))
            for p in players
        ]
        yield f"Number of {holdings.terms.resource.many}", sizes
    for limit in limits:
        sums: dict[Hashable, Exact] = dict.fromkeys(players, 0)
        for resource, amount in limit.amounts.items():
            for player, copies in holdings.holders.get(resource, {}).items():
                if player in sums:
                    sums[player] += amount * copies
        yield named(limit.name, _LIMIT), [Standing(sums[p], *limit.ends(p)) for p in players]


def rules_in_words(instance: Instance, most: int) -> Iterator[tuple[str, str]]:
    """Yield each rule's keyword, as messages name it, and what it demands.

    Of the limits and of each kind of group, those beyond `most` are only counted.
    """
    terms = Terms(instance)
    player, resource = terms.player, terms.resource
    players, resources = instance.eligible, instance.values
    for keyword, side in (("min_items", "at least"), ("max_items", "at most")):
        if counts := getattr(instance, keyword):
            number = _numbers(counts.values())
            noun = resource.of(max(counts.values()))
            yield keyword, f"{side} {number} {noun} for {_some(counts, players, player)}"
    for keyword, side in (("min_copies", "at least"), ("copies", "at most")):
        if counts := getattr(instance, keyword):
            number = _numbers(counts.values())
            unit = _COPY if instance.max_copies else player  # Else each copy has its own player.
            noun = unit.of(max(counts.values()))
            yield keyword, f"{side} {number} {noun} for {_some(counts, resources, resource)}"
    if any(instance._least_copies(r) for r in resources if r not in instance.min_copies):
        which = "no other" if instance.min_copies else "no"
        yield "goal", f"under {instance.goal}, {which} {resource.one} may be left over"
    if instance.max_copies:
        some = _some(instance.max_copies, resources, resource)
        yield "max_copies", f"how often one {player.one} may get the same, for {some}"
    if instance.pinned:
        yield "pinned", f"{terms.item.counted(len(pins(instance.pinned)))} fixed beforehand"
    limits = limit_rows(instance)
    for limit in limits[:most]:
        yield "limits", f"{clipped(limit.name)} ({_limit_in_words(limit, instance, player)})"
    if len(limits) > most:
        yield "limits", f"{len(limits) - most:,} more"
    for keyword, where in (
        ("together", f"the same {player.one}"),
        ("apart", f"different {player.many}"),
    ):
        groups = getattr(instance, keyword)
        for group in groups[:most]:
            yield keyword, f"{listed(map(clipped, group), len(group), _NAMED)} must go to {where}"
        if len(groups) > most:
            yield keyword, counted(len(groups) - most, "more group")


def _limit_in_words(limit: Row, instance: Instance, player: Noun) -> str:
    some = limit.named_players()
    bound = instance.eligible if some is None else some
    whom = _some(bound, instance.eligible, player)
    distinct = {limit.ends(p) for p in bound}
    if len(distinct) == 1:
        return f"{allowed(*distinct.pop())} for {whom}"
    return f"different ends for {whom}" if distinct else "no ends"


def _numbers(numbers: Collection[Exact]) -> str:
    least, most = min(numbers), max(numbers)
    return about(least) if least == most else f"{about(least)} to {about(most)}"


def _some(labels: Collection[Hashable], of_all: Mapping[Hashable, object], noun: Noun) -> str:
    if len(labels) == len(of_all):
        return f"each {noun.one}"
    return noun.counted(len(labels))
