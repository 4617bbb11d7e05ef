"""The shape with one row for each resource: a column for each player, or values alone."""

from __future__ import annotations

from itertools import compress
from typing import Any

from ...._data.numbers import Exact
from ... import sizes
from ..grid import Grid
from ..layout import Column, Layout
from . import facts
from .draft import Draft


def read_matrix(grid: Grid, layout: Layout, draft: Draft) -> None:
    labels = grid.columns[layout.labels]
    offers = layout.every("offer")
    if layout.own:
        draft.valuations = {offer.player: _numbers(grid, labels, offer) for offer in offers}
        draft.values |= dict.fromkeys(labels)
        sizes.check_pairs(sum(map(len, draft.valuations.values())))
    else:
        facts.read_values(grid, layout, draft)
    if offers and not layout.own:
        draft.eligible = {
            player: list(compress(labels, map(yes.__contains__, grid.columns[j])))
            for j, yes, player in offers
        }
        sizes.check_pairs(sum(map(len, draft.eligible.values())))
    for row, role, numbers in layout.rule_rows:
        cells = {offer.player: row.columns[offer.place][0] for offer in offers}
        found = {player: numbers[cell] for player, cell in cells.items() if cell in numbers}
        facts.add_player_rule(row, layout.labels, role, found, draft)


def _numbers(grid: Grid, labels: list[Any], offer: Column) -> dict[Any, Exact]:
    j, numbers, player = offer
    own: dict[Any, Exact] = {}
    for i, cell in enumerate(grid.columns[j]):
        if (number := numbers.get(cell)) is None:
            continue
        before = own.setdefault(labels[i], number)
        if before is not number and before != number:
            raise grid.error(i, j, f"{player!r:.60} has a second value for {labels[i]!r:.60}")
    return own
