"""Rows that say the same twice, which may stand for two resources of one name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

from .grid import Grid
from .roles import Roles, meaning
from .settings import column_flag

_ADVICE = "--repeats merge or --repeats separate settles it."


def settle_repeats(grid: Grid, j: int, others: Sequence[int], is_long: bool) -> None:
    """Rename the resource of a repeated row, or let it be. Rows repeat if `others` agree too."""
    labels, choice = grid.columns[j], grid.settings.repeats

    def keys() -> Any:
        return zip(labels, *(grid.columns[k] for k in others), strict=True)

    if choice == "merge" or len(set(keys())) == len(labels):
        return
    first: dict[Any, int] = {}
    counts: Counter[Any] = Counter()
    taken = {*labels}
    for i, key in enumerate(keys()):
        if key[0] is None or (is_long and key.count(None) == len(others)):
            continue
        counts[key] += 1
        if first.setdefault(key, i) == i:
            continue
        if choice == "separate":
            labels[i] = f"{key[0]} ({counts[key]})"
            while labels[i] in taken:
                labels[i] += "'"
        elif is_long:
            what = (
                f"{key[0]!r:.60} is repeated from {grid.row_name(first[key])}, and was counted once"
            )
            grid.doubt("repeat", i, j, what, f"If there are two, {_ADVICE}")
        else:
            what = f"resource {key[0]!r:.60} is already in {grid.row_name(first[key])}"
            raise grid.error(i, j, what, _ADVICE)


def doubt_shared_names(grid: Grid, roles: Roles) -> None:
    """Doubt a name that has two ids, where the ids do not just number the rows."""
    resource = roles.column["resource"]
    for j in roles.rest if "resource" not in roles.given else ():
        if meaning(grid, j).role in ("id", "resource") and len(grid.distinct(j)) < len(grid):
            ids: dict[Any, Any] = {}
            for i, (label, cell) in enumerate(
                zip(grid.columns[resource], grid.columns[j], strict=True)
            ):
                if None not in (label, cell) and ids.setdefault(label, cell) != cell:
                    what = (
                        f"{label!r:.60} was read as one resource, though {grid.name(j)!r} differs"
                    )
                    advice = (
                        f"If that tells them apart, add {column_flag('resource', grid.name(j))}."
                    )
                    grid.doubt("ids", i, j, what, advice)
                    break
