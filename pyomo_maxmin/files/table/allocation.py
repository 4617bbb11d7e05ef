"""A saved allocation, read back to start from."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import Any

from ...errors import InvalidInstanceError
from ...instance import Instance
from . import header, roles
from .grid import Grid, clean
from .notes import Notes
from .words import is_total


def allocation(
    grids: Sequence[Grid], instance: Instance, notes: Notes
) -> dict[Hashable, list[Hashable]]:
    """Read the first table that has a column of resources and one of players."""
    for grid in grids:
        header.tidy(grid)
        found = roles.find(grid)
        if "resource" in found.column and found.players:
            bundles = _bundles(grid, found.column["resource"], found.players[0], instance)
            notes.adopt(grid.notes)
            return bundles
    raise InvalidInstanceError("An allocation needs the columns resource and player.")


def _bundles(
    grid: Grid, resource: int, player: int, instance: Instance
) -> dict[Hashable, list[Hashable]]:
    resources, players = _by_text(instance.values), _by_text(instance.eligible)
    bundles: dict[Hashable, list[Hashable]] = {}
    for i in range(len(grid)):
        r, p = (grid.label(cell) for cell in grid.row(i, (resource, player)))
        if r is None or p is None or (r not in resources and is_total(r)):
            continue
        if r not in resources or p not in players:
            j, noun, text = (player, "player", p) if r in resources else (resource, "resource", r)
            grid.doubt(
                "unknown", i, j, f"the instance has no {noun} {text!r:.60}", "The row was skipped."
            )
        else:
            bundles.setdefault(players[p], []).append(resources[r])
    if len(grid) and not bundles and grid.notes.remarks().doubts:
        raise InvalidInstanceError(
            f"This is no allocation for the instance. {grid.notes.remarks().doubts[0]}"
        )
    return bundles


def _by_text(labels: Iterable[Hashable]) -> dict[Any, Hashable]:
    """A label may have been saved with an apostrophe, to keep it text."""
    texts = {(clean(str(label)) or "").replace("\n", " "): label for label in labels}
    return {f"'{text}": label for text, label in texts.items()} | texts
