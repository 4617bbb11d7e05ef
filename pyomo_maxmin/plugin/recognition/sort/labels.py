"""Names for the players, resources and limits of a hand-written model."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from ...._data.entries import as_label
from ...block.arguments import as_tuple


def first_distinct(indices: list[Hashable], parts: list[Any], paired: bool) -> list[Hashable]:
    """Name things by their part of an index, by their rows' index, or else by their rows' names.

    The first is preferred where the variables are `paired`, as in x[p, r].
    """
    own: list[Hashable] = [None] * len(parts)
    for chosen in [indices] if paired else [own, indices]:
        found = [
            as_label(part.index() if index is None else index, "An index")
            for index, part in zip(chosen, parts, strict=True)
        ]
        if len(set(found) - {None}) == len(found):
            return found
    return distinct_names(parts)


def distinct_names(components: Iterable[Any]) -> list[Hashable]:
    """Return the components' names. Different indices can print alike, so a repeat is numbered."""
    return _numbered([component.name for component in components])


def rule_names(rules: list[list[Any]]) -> list[Hashable]:
    """Name each rule after its rows: budget for all of a component, and tier[*,2] for a part."""
    parents = [rows[0].parent_component() for rows in rules]
    uses = Counter(map(id, parents))
    names = []
    for rows, parent in zip(rules, parents, strict=True):
        indices = [as_tuple(row.index()) for row in rows if row.parent_component() is parent]
        places = [set(place) for place in zip(*indices, strict=False)]
        if uses[id(parent)] == 1 and parent.is_indexed() and len(indices) == len(parent):
            names.append(parent.name)
        elif len({len(place) == 1 for place in places}) == 2:
            parts = (str(*place) if len(place) == 1 else "*" for place in places)
            names.append(f"{parent.name}[{','.join(parts)}]")
        else:
            names.append(rows[0].name)
    return _numbered(names)


def _numbered(names: list[str]) -> list[Hashable]:
    taken = set(names)
    repeats = Counter[str]()
    distinct: dict[Hashable, None] = {}
    for name in names:
        label = name
        while label in distinct or (label != name and label in taken):
            repeats[name] += 1
            label = f"{name} #{repeats[name] + 1}"
        distinct[label] = None
    return list(distinct)
