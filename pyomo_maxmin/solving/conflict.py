"""Saying why no allocation obeys the rules, with the counts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterator

from .._data.fields import copy_limit, pins
from .._data.numbers import Exact, show
from .._data.rules import rows
from .._data.text import counted, listed, printable
from ..errors import ConflictingRulesError
from ..evidence import Branch, Certificate, Proof
from ..instance import Instance

_NAMED = 6  # labels in one list


def conflict(instance: Instance, evidence: Certificate | Proof) -> ConflictingRulesError:
    torn = next(_torn_pairs(instance), None)
    reason = torn or next(_overdrawn_limits(instance), None)
    if isinstance(evidence, Proof):
        cases = sum(not isinstance(node, Branch) for node in evidence.nodes)
        names = _rule_names(instance, instance.eligible)
        reason = reason or f"A proof in {cases:,} cases shows that {names} cannot be met."
        return ConflictingRulesError(f"No allocation obeys the rules. {reason}", proof=evidence)
    reason = torn or _from_prices(instance, evidence, reason)
    return ConflictingRulesError(f"No allocation obeys the rules. {reason}", certificate=evidence)


def _from_prices(instance: Instance, certificate: Certificate, otherwise: str | None) -> str:
    y, z = (
        {label: price for label, price in prices.items() if price}
        for prices in (certificate.player_prices, certificate.resource_prices)
    )
    if not z:
        player = next(iter(y))
        options = counted(len(instance.eligible[player]), "resource")
        return (
            f"Player {printable(player)} is eligible for {options}, and "
            f"no choice among them meets {_rule_names(instance, [player])}."
        )
    pinned = Counter(pins(instance.pinned))
    held = {(p, r): k for (p, r), k in pinned.items() if r in z}
    gone = Counter(r for _, r in Counter(held).elements())
    if set(z.values()) == {-1}:
        due = sum(map(instance._least_copies, z))
        room = sum(held.values()) - sum(y.values())
        takers = [p for p, own in instance.eligible.items() if not z.keys().isdisjoint(own)]
        opening = f"{_these(z, 'resource')} must be handed out {counted(due, 'time')}"
        if not takers:
            return f"{opening}, but nobody is eligible."
        limits = (copy_limit(instance.max_copies, p, r) for p in takers for r in z)
        names = _rule_names(instance, takers, upper=True) or "max_copies"
        if room >= sum(limits):
            names = "max_copies"
        whom = counted(len(takers), "eligible player")
        return f"{opening}, but under {names} the {whom} can take only {room:,}."
    if set(z.values()) == {1}:
        left = sum(instance.copies.get(r, 1) - gone[r] for r in z)
        return (
            f"{_these(y, 'player')} need{'s' * (len(y) == 1)} {sum(y.values()):,} items to meet "
            f"{_rule_names(instance, y)}, but the resources that would do ({_listed(z)}) come to "
            f"only {left:,}{' that are not pinned' * bool(gone)}."
        )
    amounts = (
        max(0, (instance._least_copies(r) if price < 0 else instance.copies.get(r, 1)) - gone[r])
        for r, price in z.items()
    )
    cost = sum(price * amount for price, amount in zip(z.values(), amounts, strict=True))
    if otherwise is None and max(z.values()) < 0:
        return (
            f"Counted in the certificate's points, {_listed(z)} must be handed out for {-cost:,}, "
            f"but under {_rule_names(instance, instance.eligible)} the players can take only "
            f"{-sum(y.values()):,}."
        )
    return otherwise or (
        f"At the certificate's prices for {_listed(z)}, bundles that meet "
        f"{_rule_names(instance, instance.eligible)} cost at least {sum(y.values()):,} in all, "
        f"but what can be handed out costs at most {cost:,}."
    )


def _torn_pairs(instance: Instance) -> Iterator[str]:
    """Yield the groups that must be handed out whole, and of which nobody may hold two."""
    apart: dict[Hashable, list[int]] = {}
    for number, group in enumerate(instance.apart):
        for resource in group:
            apart.setdefault(resource, []).append(number)
    for group in instance.together:
        met = Counter(number for r in group for number in apart.get(r, ()))
        for number, count in met.items():
            if count > 1 and any(map(instance._least_copies, group)):
                both = _listed([r for r in group if r in instance.apart[number]])
                yield f"{both} must be handed out, but are in a group of both together and apart."


def _overdrawn_limits(instance: Instance) -> Iterator[str]:
    """Yield the limits whose ends, added up over the players, do not fit the resources."""
    for row in rows(instance):
        if row.field != "limits" or row.named_players() not in (None, list(instance.eligible)):
            continue
        low, high = zip(*map(row.ends, instance.eligible), strict=True)
        ends: list[Exact] = [0, 0]
        for r, amount in row.amounts.items():
            counts = instance._least_copies(r), instance.copies.get(r, 1)
            for side, total in enumerate(sorted(amount * count for count in counts)):
                ends[side] += total
        players = f"the {len(low):,} players"
        if None not in high and ends[0] > sum(high):
            yield (
                f"What must be handed out adds up to {show(ends[0])} in the limit {row.name!r}, "
                f"which allows {players} {show(sum(high))} in all."
            )
        if None not in low and ends[1] < sum(low):
            yield (
                f"The limit {row.name!r} asks for {show(sum(low))} over {players}, but all "
                f"resources add up to {show(ends[1])}."
            )


def _rule_names(instance: Instance, players: Collection[Hashable], upper: bool = False) -> str:
    """Name the rules that bind these players. With `upper`, not the least counts."""
    names = []
    for field in ("min_items", "max_items")[upper:]:
        counts = [k for p, k in getattr(instance, field).items() if p in players]
        counts = counts if field == "max_items" else list(filter(None, counts))
        if counts:
            names.append(f"{field} ({counts[0]:,})" if len(set(counts)) == 1 else field)
    for row in rows(instance):
        named = row.named_players()
        if named is None or any(player in players for player in named):
            names.append(f"the limit {row.name!r}" if row.field == "limits" else row.field)
    names += ["pinned"] * any(p in players for p, _ in pins(instance.pinned))
    return _listed(dict.fromkeys(names)) if names else "" if upper else "the counts of copies"


def _listed(labels: Collection[Hashable]) -> str:
    return listed(map(printable, labels), len(labels), _NAMED)


def _these(labels: Collection[Hashable], noun: str) -> str:
    if len(labels) == 1:
        return f"{noun.capitalize()} {_listed(labels)}"
    return f"These {len(labels):,} {noun}s ({_listed(labels)})"
