"""The long shape: a row names a resource and who may take it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from ...._data.numbers import Exact
from ... import sizes
from ...settings import as_meaning
from ..grid import Grid
from ..layout import Column, Layout
from ..notes import way
from . import facts
from .draft import Draft


class Pairs:
    """Who may take each row's resource.

    Attributes
    ----------
    named : list of tuples
        The players that each row names.
    takers : list of tuples
        Those of them who are eligible.
    barred : dict
        The row that rules out a pair (resource, player).
    """

    def __init__(self, grid: Grid, layout: Layout) -> None:
        self._grid = grid
        self._labels = grid.columns[layout.labels]
        self.named = self.takers = _named(grid, layout.every("player"))
        rows = zip(self._labels, self.named, strict=True)
        sizes.check_pairs(sum(len(players) for label, players in rows if label is not None))
        self.barred: dict[tuple[Any, Any], int] = {}
        if (column := layout.one("eligible")) is not None:
            self._obey_answers(column)
        for column in layout.every("conflict"):
            self._obey_conflicts(column)

    def __iter__(self) -> Iterator[tuple[int, Any, Any]]:
        """Yield the row, the resource and the player of each eligible pair."""
        for i, (label, takers) in enumerate(zip(self._labels, self.takers, strict=True)):
            if label is not None:
                for player in takers:
                    yield i, label, player

    def _obey_answers(self, column: Column) -> None:
        answers = list(map(column.meanings.get, self._grid.columns[column.place]))
        self.barred |= {(label, player): i for i, label, player in self if not answers[i]}
        self.takers = [ps if yes else () for ps, yes in zip(self.takers, answers, strict=True)]
        for i, label, player in self:
            if (label, player) in self.barred:
                other = self._grid.row_name(self.barred[label, player])
                what = f"{player!r:.60} is eligible for {label!r:.60}, but {other} says no"
                raise self._grid.error(i, column.place, what)

    def _obey_conflicts(self, column: Column) -> None:
        """A conflict rules a pair out, even if another row has a bid for it."""
        for i in self._grid.find(column.place, column.meanings):
            self.barred |= {(self._labels[i], player): i for player in self.named[i]}
        touched = {label for label, _ in self.barred}
        self.takers = [
            tuple(p for p in players if (label, p) not in self.barred)
            if label in touched
            else players
            for label, players in zip(self._labels, self.takers, strict=True)
        ]


def _named(grid: Grid, columns: Sequence[Column]) -> list[tuple[Any, ...]]:
    first, *others = (map(c.meanings.__getitem__, grid.columns[c.place]) for c in columns)
    return [sum(row, ()) for row in zip(first, *others, strict=True)] if others else list(first)


def read_long(grid: Grid, layout: Layout, draft: Draft) -> None:
    pairs = Pairs(grid, layout)
    labels = grid.columns[layout.labels]
    facts.read_player_rules(
        grid, layout, draft, lambda: ((p, i) for i, ps in enumerate(pairs.named) for p in ps)
    )
    if layout.own:
        draft.valuations = _valuations(grid, layout, pairs)
        draft.values |= dict.fromkeys(grid.distinct(layout.labels))
        draft.offer_unlisted(layout.unlisted, pairs.barred)
        return
    facts.read_values(grid, layout, draft)
    draft.eligible = {player: [] for player in layout.players}
    for label, takers in zip(labels, pairs.takers, strict=True):
        if label is not None:
            for player in takers:
                draft.eligible[player].append(label)


def _valuations(grid: Grid, layout: Layout, pairs: Pairs) -> dict[Any, dict[Any, Exact]]:
    j, numbers, _ = layout.every("value")[0]
    cells = grid.columns[j]
    own: dict[Any, dict[Any, Exact]] = {player: {} for player in layout.players}
    for i, label, player in pairs:
        if (number := numbers.get(cells[i])) is None:
            raise grid.error(
                i,
                j,
                f"resource {label!r:.60} has no value for {player!r:.60}",
                way("a pair without a number or without a row is worth 0", as_meaning(0, "")),
                way("a pair without a number is not eligible", as_meaning("no", "")),
            )
        before = own[player].setdefault(label, number)
        if before is not number and before != number:
            raise grid.error(i, j, f"{player!r:.60} has a second value for {label!r:.60}")
    return own
