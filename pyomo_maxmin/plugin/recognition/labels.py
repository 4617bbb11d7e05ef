"""Names for the players and resources of a hand-written model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ..._data.entries import as_label
from .structure import Structure


def labels(structure: Structure, used: list[int]) -> tuple[list[Hashable], dict[int, Hashable]]:
    """Name players and resources after the indices of x[p, r], or else after their rows."""
    variables = structure.variables
    rows: Sequence[Sequence[Any]] = (structure.demands, [structure.supplies[r] for r in used])
    samples = (
        [variables[next(iter(d.terms))] if d.terms else None for d in structure.demands],
        [variables[structure.supplies[r].keys[0]] for r in used],
    )
    longest = max(structure.demands, key=lambda demand: len(demand.terms))
    indices = [variables[key].index() for key in list(longest.terms)[:2]]
    side = int(len({index[0] for index in indices if _is_pair(index)}) == 2)
    players, resources = (
        _first_distinct([row.component for row in listed], sample, position)
        for listed, sample, position in zip(rows, samples, (side, 1 - side), strict=True)
    )
    return players, dict(zip(used, resources, strict=True))


def distinct_names(components: Iterable[Any]) -> list[Hashable]:
    """Return the components' names. Different indices can print alike, so a repeat is numbered."""
    names = [component.name for component in components]
    taken, repeats = set(names), Counter[str]()
    distinct: dict[Hashable, None] = {}
    for name in names:
        label = name
        while label in distinct or (label != name and label in taken):
            repeats[name] += 1
            label = f"{name} #{repeats[name] + 1}"
        distinct[label] = None
    return list(distinct)


def _is_pair(index: Any) -> bool:
    return type(index) is tuple and len(index) == 2


def _first_distinct(rows: list[Any], variables: list[Any], position: int) -> list[Hashable]:
    def from_index(row: Any, variable: Any) -> Hashable:
        if variable is not None and _is_pair(index := variable.index()):
            return as_label(index[position], "An index")
        return None if row is None else as_label(row.index(), "An index")

    found = list(map(from_index, rows, variables))
    if len(set(found) - {None}) == len(found):
        return found
    return distinct_names(
        variable if row is None else row for row, variable in zip(rows, variables, strict=True)
    )
