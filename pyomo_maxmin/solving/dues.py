"""Completing a fractional solution with the copies that must be handed out.

Where some player is sure to have room for such copies and no objection to them, the engine leaves
them out of its LP. Files of formats 1 and 2 may hold a solution in that state.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from .._data.fields import copy_limit, pins
from ..evidence import Configuration, Relaxation
from ..instance import Instance

_NEGLIGIBLE = 1e-6  # of the copies that are due: within the LP solver's own error
_TINY = 1e-12  # of a bundle


@dataclass
class _Column:
    resources: list[Hashable]
    amount: float


def with_dues(instance: Instance, relaxation: Relaxation) -> Relaxation:
    """Add what is lacking to the bundles of those who may take it. More value keeps the target."""
    if instance._goal.hands_out_all or not any(instance.min_copies.values()):
        return relaxation
    columns = _one_bundle_each(instance, relaxation)
    if columns is None:
        return relaxation
    pinned = Counter(pins(instance.pinned))
    lacking = _lacking(instance, columns, pinned)
    if not lacking:
        return relaxation
    for player, listed in instance.eligible.items():
        for resource in [r for r in listed if lacking.get(r, 0) > _TINY]:
            most = copy_limit(instance.max_copies, player, resource) - pinned[player, resource]
            lacking[resource] = _add(columns[player], resource, most, lacking[resource])
    configurations = tuple(
        Configuration.model_construct(player=player, resources=tuple(c.resources), amount=c.amount)
        for player, own in columns.items()
        for c in own
    )
    return Relaxation.model_construct(target=relaxation.target, configurations=configurations)


def _one_bundle_each(
    instance: Instance, relaxation: Relaxation
) -> dict[Hashable, list[_Column]] | None:
    """Return each player's columns, scaled down to a total of 1; None if that makes no sense."""
    columns: dict[Hashable, list[_Column]] = {player: [] for player in instance.eligible}
    for given in relaxation.configurations:
        if given.player not in columns or not 0 <= given.amount < math.inf:
            return None
        columns[given.player].append(_Column(list(given.resources), given.amount))
    for own in columns.values():
        total = max(1.0, sum(column.amount for column in own))
        for column in own:
            column.amount /= total
    return columns


def _lacking(
    instance: Instance,
    columns: dict[Hashable, list[_Column]],
    pinned: Counter[tuple[Hashable, Hashable]],
) -> dict[Hashable, float]:
    used = defaultdict[Hashable, float](float)
    for (_, resource), count in pinned.items():
        used[resource] += count
    for own in columns.values():
        for column in own:
            for resource in column.resources:
                used[resource] += column.amount
    dues = instance.min_copies.items()
    return {r: due - used[r] for r, due in dues if used[r] < due * (1 - _NEGLIGIBLE)}


def _add(columns: list[_Column], resource: Hashable, most: int, lacking: float) -> float:
    """Fill a player's columns up to `most` copies each, in turn. Returns what is still lacking."""
    for column in list(columns):
        spare = most - column.resources.count(resource)
        if spare <= 0 or column.amount <= _TINY:
            continue
        copies = min(spare, math.ceil(lacking / column.amount))
        part = lacking / copies
        if part < column.amount - _TINY:  # Only that part of the column needs them.
            columns.append(_Column(list(column.resources), column.amount - part))
            column.amount = part
        column.resources += [resource] * copies
        lacking -= copies * column.amount
        if lacking <= _TINY:
            break
    return lacking
