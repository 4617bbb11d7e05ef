"""The shape with one row for each player, whose cells name resources."""

from __future__ import annotations

from typing import Any

from ...._data.numbers import Exact
from ... import sizes
from ..grid import Grid
from ..layout import Layout
from .draft import Draft


def read_choices(grid: Grid, layout: Layout, draft: Draft) -> None:
    """A resource that a player names twice counts in its better place."""
    players = grid.columns[layout.labels]
    barred = {
        (resource, player)
        for j, resources, _ in layout.every("conflict")
        for player, cell in zip(players, grid.columns[j], strict=True)
        for resource in resources.get(cell, ())
    }
    own: dict[Any, dict[Any, Exact]] = {player: {} for player in players}
    for j, chosen, _ in layout.every("choice"):
        for player, cell in zip(players, grid.columns[j], strict=True):
            for resource, worth in chosen.get(cell, ()):
                draft.values.setdefault(resource)
                if (resource, player) not in barred and worth > own[player].get(resource, 0):
                    own[player][resource] = worth
    sizes.check_pairs(sum(map(len, own.values())))
    draft.valuations = own
    draft.offer_unlisted(layout.unlisted, barred)
