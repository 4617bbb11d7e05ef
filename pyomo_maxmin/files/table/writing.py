"""Instances and allocations in the long layout."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..._data.goals import DEFAULT
from ..._data.numbers import Exact
from ...instance import Instance
from ...result import Result

LongRow = tuple[Any, Exact | None, Any]
HEADER = ("resource", "value", "player")
_OF_A_RESOURCE = ("copies", "min_copies", "max_copies")
_OF_A_PLAYER = {
    "weights": "player_weight",  # A plain "weight" could be a resource's kilos.
    "endowments": "endowment",
    "min_items": "min_items",
    "max_items": "max_items",
}


def beyond_columns(instance: Instance) -> list[str]:
    """Name the rules that no column holds."""
    by_player = any(isinstance(limit, dict) for limit in instance.max_copies.values())
    held = {*_OF_A_PLAYER, *_OF_A_RESOURCE} - ({"max_copies"} if by_player else set())
    return [name for name in instance.side_rules if name not in held]


def instance_rows(instance: Instance) -> tuple[list[str], list[tuple[Any, ...]]]:
    """Return a header and rows, with a column for each rule that is not `beyond_columns`."""
    wanted = {r for resources in instance.eligible.values() for r in resources}
    rows = _long(instance, instance.eligible, [r for r in instance.values if r not in wanted])
    header = ["resource", "valuation" if instance.valuations else "value", "player"]
    held = [name for name in instance.side_rules if name not in beyond_columns(instance)]
    tables = [(getattr(instance, name), 2 if name in _OF_A_PLAYER else 0) for name in held]
    header += [_OF_A_PLAYER.get(name, name) for name in held]
    whole = {"goal": instance.goal, "centre": instance.centre}
    whole = {name: entry for name, entry in whole.items() if entry not in (DEFAULT.name, None)}
    if not tables and not whole:
        return header, list(rows)
    return [*header, *whole], [
        (*row, *(table.get(row[at]) for table, at in tables), *whole.values()) for row in rows
    ]


def allocation_rows(result: Result) -> list[LongRow]:
    """Return a row for each copy that is handed out, and then one for each resource `left_over`."""
    return _long(result._known_instance(), result.allocation, left_over(result))


def left_over(result: Result) -> list[Hashable]:
    """Return the resources of which some copy went to nobody."""
    instance = result._known_instance()
    given = Counter(r for bundle in result.allocation.values() for r in bundle)
    return [r for r in instance.values if given[r] < instance.copies.get(r, 1)]


def _long(
    instance: Instance, lists: Mapping[Hashable, Any], others: Iterable[Hashable]
) -> list[LongRow]:
    rows: list[LongRow] = []
    for player, listed in lists.items():
        values = instance._values_of(player)
        rows += [(r, values[r], player) for r in listed] if listed else [(None, None, player)]
    return rows + [(r, None if instance.valuations else instance.values[r], None) for r in others]
