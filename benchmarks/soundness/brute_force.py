"""Whether any allocation beats a bound, by trying them all. Nothing here uses the package's logic.

A *choice* is a list with an entry for each resource: the counts that one player may end up with.
The arrays below have a cell for each way to pick one count from every entry.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from pyomo_maxmin import Instance

Choice = Sequence[Sequence[int]]
Number = int | Fraction


def cells(instance: Instance) -> int:
    """Return the size of the arrays that `is_beaten` needs."""
    return min(_allocations(instance), _pairs(instance))


def is_beaten(instance: Instance, bound: Number | None) -> bool:
    """Tell whether some allocation is better than the bound; with None, whether there is any."""
    if _pairs(instance) < _allocations(instance):
        return _is_beaten_by_two(instance, bound)
    ways = [_ways(instance, resource) for resource in instance.values]
    choices = [[[way[p] for way in own] for own in ways] for p in range(len(instance.players))]
    fine = np.ones(math.prod(map(len, ways)), bool)
    for player, choice in zip(instance.players, choices, strict=True):
        fine &= _obeys(instance, player, choice)
    if bound is None or not fine.any():
        return bool(fine.any())
    scale = _scale(instance, bound)
    shares = [
        _shares(instance, player, choice, scale)[fine]
        for player, choice in zip(instance.players, choices, strict=True)
    ]
    return bool(_beat(instance, shares, bound, scale).any())


def figure(
    instance: Instance, allocation: Mapping[Hashable, Sequence[Hashable]]
) -> Fraction | None:
    """Return the goal's figure in one allocation, or None if it breaks a rule."""
    held = [Counter(allocation[player]) for player in instance.players]
    if any(tuple(own[r] for own in held) not in _ways(instance, r) for r in instance.values):
        return None
    scale, shares = _scale(instance, 0), []
    for player, own in zip(instance.players, held, strict=True):
        choice = [[own[resource]] for resource in instance.values]
        if not _obeys(instance, player, choice).all():
            return None
        shares.append(_shares(instance, player, choice, scale))
    return Fraction(int(_figures(instance, shares, scale)[0]), scale)


def _is_beaten_by_two(instance: Instance, bound: Number | None) -> bool:
    """Try every bundle of the first player, and ask whether the second can do with the rest."""
    choice = [range(instance.copies.get(resource, 1) + 1) for resource in instance.values]
    content = []
    for player in instance.players:
        allowed = [_counts(instance, player, resource) for resource in instance.values]
        wrong = [[int(k not in own) for k in ks] for ks, own in zip(choice, allowed, strict=True)]
        fine = (_totals(wrong) == 0) & _obeys(instance, player, choice)
        if bound is not None:
            scale = _scale(instance, bound)
            fine &= _beat(instance, [_shares(instance, player, choice, scale)], bound, scale)
        content.append(fine)
    first, second = content
    stride = 1
    for resource, counts in zip(instance.values, choice, strict=True):
        by_count = second.reshape(-1, len(counts), stride)
        for _ in range(counts[-1] - _due(instance, resource)):  # One more copy may stay unused.
            by_count[:, 1:] |= by_count[:, :-1].copy()
        stride *= len(counts)
    return bool((first & second[::-1]).any())


def _allocations(instance: Instance) -> int:
    return math.prod(len(_ways(instance, resource)) for resource in instance.values)


def _pairs(instance: Instance) -> Any:
    if len(instance.players) != 2 or instance.goal == "min-spread":
        return math.inf
    return math.prod(instance.copies.get(resource, 1) + 1 for resource in instance.values)


def _due(instance: Instance, resource: Hashable) -> int:
    default = 0 if instance.goal == "max-min" else instance.copies.get(resource, 1)
    return instance.min_copies.get(resource, default)


def _counts(instance: Instance, player: Hashable, resource: Hashable) -> range:
    if resource not in instance.eligible[player]:
        return range(1)
    holders = instance.pinned.get(resource, [])
    pinned = (holders if isinstance(holders, list) else [holders]).count(player)
    most = _own(instance.max_copies.get(resource, 1), player)
    return range(pinned, 1 + (1 if most is None else most))


def _ways(instance: Instance, resource: Hashable) -> list[tuple[int, ...]]:
    """Return every way to hand out one resource, as a count for each player."""
    least, most = _due(instance, resource), instance.copies.get(resource, 1)
    ways = product(*(_counts(instance, player, resource) for player in instance.players))
    return [way for way in ways if least <= sum(way) <= most]


def _own(setting: Any, player: Hashable) -> Any:
    return setting.get(player) if isinstance(setting, dict) else setting


def _sums(instance: Instance, player: Hashable) -> Iterator[tuple[Mapping[Any, Number], Any, Any]]:
    """Yield each of a player's rules as amounts, and the two ends of their sum."""
    everything = dict.fromkeys(instance.values, 1)
    yield everything, instance.min_items.get(player), instance.max_items.get(player)
    for limit in instance.limits.values():
        low, high = (_own(limit.get(end), player) for end in ("at_least", "at_most"))
        yield limit["amounts"], low, high
    for group in instance.apart:
        yield dict.fromkeys(group, 1), None, 1
    for first, *others in instance.together:
        for other in others:
            yield {first: 1, other: -1}, 0, 0


def _obeys(instance: Instance, player: Hashable, choice: Choice) -> np.ndarray:
    fine = np.ones(math.prod(map(len, choice)), bool)
    for amounts, low, high in _sums(instance, player):
        if low is None and high is None:
            continue
        scale = math.lcm(*(amount.denominator for amount in amounts.values()))
        totals = _weighted(instance, choice, amounts, scale)
        if low is not None:
            fine &= totals >= math.ceil(low * scale)
        if high is not None:
            fine &= totals <= math.floor(high * scale)
    return fine


def _scale(instance: Instance, bound: Number) -> int:
    """Return a factor that makes the bound, the centre and every share whole."""
    tables = [*instance.valuations.values()] or [instance.values]
    numbers = [bound, instance.centre or 0, *instance.endowments.values()]
    numbers += [value for table in tables for value in table.values()]
    weights = math.lcm(*(weight.numerator for weight in instance.weights.values()))
    return weights * math.lcm(*(number.denominator for number in numbers))


def _shares(instance: Instance, player: Hashable, choice: Choice, scale: int) -> np.ndarray:
    values = instance.valuations[player] if instance.valuations else instance.values
    factor = int(Fraction(scale, instance.weights.get(player, 1)))
    start = int(instance.endowments.get(player, 0) * factor)
    return _weighted(instance, choice, values, factor, start)


def _figures(instance: Instance, shares: list[np.ndarray], scale: int) -> np.ndarray:
    least, most = np.min(shares, axis=0), np.max(shares, axis=0)
    if instance.centre is not None:
        centre = int(instance.centre * scale)
        centre = np.array([centre], np.int64 if abs(centre) < 2**60 else object)
        return np.maximum(most - centre, centre - least)
    return {"max-min": least, "min-max": most, "min-spread": most - least}[instance.goal]


def _beat(instance: Instance, shares: list[np.ndarray], bound: Number, scale: int) -> np.ndarray:
    figures, whole = _figures(instance, shares, scale), int(bound * scale)
    return figures > whole if instance.goal == "max-min" else figures < whole


def _weighted(
    instance: Instance, choice: Choice, amounts: Mapping[Any, Number], scale: int, start: int = 0
) -> np.ndarray:
    whole = [int(amounts.get(resource, 0) * scale) for resource in instance.values]
    parts = [[k * amount for k in counts] for counts, amount in zip(choice, whole, strict=True)]
    return _totals(parts, start)


def _totals(parts: list[list[int]], start: int = 0) -> np.ndarray:
    largest = abs(start) + sum(max(map(abs, numbers), default=0) for numbers in parts)
    kind = np.int64 if largest < 2**60 else object
    totals = np.array([start], kind)
    for numbers in parts:
        totals = (np.array(numbers, kind)[:, None] + totals).ravel()
    return totals
