"""Rows that say the same twice, which may stand for two resources of one name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from ...settings import Option
from ..grid import Grid
from ..notes import way
from .roles import Roles, meaning

_TWO = way("they are two of one name", Option("repeats", "separate"))
_ONE = way("they are one", Option("repeats", "merge"))


def settle_repeats(grid: Grid, j: int, others: Sequence[int], is_long: bool) -> None:
    """Rename the resource of a repeated row, or let it be. Rows repeat if `others` agree too."""
    if grid.settings.repeats == "merge":
        return
    for i, first in number_repeats(grid, j, others):
        label = f"{grid.columns[j][i]!r:.60}"
        before = grid.row_name(first)
        if not is_long:
            raise grid.error(i, j, f"resource {label} is already in {before}", _TWO, _ONE)
        what = f"{label} is repeated from {before}, and was counted once"
        grid.doubt("repeat", i, j, what, _TWO, _ONE._replace(when=""))


def number_repeats(grid: Grid, j: int, others: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Give repeated labels a number if the user wants that. Else yield each row and its first."""
    labels = grid.columns[j]

    def keys() -> Iterator[tuple[Any, ...]]:
        return zip(labels, *(grid.columns[k] for k in others), strict=True)

    if len(set(keys())) == len(labels):
        return
    first: dict[Any, int] = {}
    counts: Counter[Any] = Counter()
    taken = {*labels}
    for i, key in enumerate(keys()):
        if key[0] is None or (others and key.count(None) == len(others)):
            continue
        counts[key] += 1
        if first.setdefault(key, i) == i:
            continue
        if grid.settings.repeats != "separate":
            yield i, first[key]
            continue
        label = f"{key[0]} ({counts[key]})"
        while label in taken:
            label += "'"
        grid.put(i, j, label)


def doubt_shared_names(grid: Grid, roles: Roles) -> None:
    """Doubt a name that has two ids, where the ids do not just number the rows."""
    resource = roles.column["resource"]
    if "resource" not in roles.given:
        for j in roles.rest:
            if meaning(grid, j).role in ("id", "resource") and len(grid.distinct(j)) < len(grid):
                ids: dict[Any, Any] = {}
                for i, (label, cell) in enumerate(
                    zip(grid.columns[resource], grid.columns[j], strict=True)
                ):
                    if None not in (label, cell) and ids.setdefault(label, cell) != cell:
                        name = grid.name(j)
                        what = f"{label!r:.60} was read as one resource, though {name!r} differs"
                        proposal = way("that tells them apart", grid.as_role("resource", j))
                        grid.doubt("ids", i, j, what, proposal)
                        break
