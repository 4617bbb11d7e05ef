"""The allocation that the exact-fit search works on, unit by unit.

A *fat* unit meets its owner's need alone. What it is worth beyond that cannot be passed on, so such
an owner is *settled*, and stays out of the search. So does a player who needs nothing.
"""

# Kernels read these types.
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...arrays import group, row_numbers, select, starts
from ...problem.shape import Shape
from ...runtime.compiled import inner

NOBODY = -1
_SAMPLE = 24  # players, whose neighbours are taken for typical


class Graph(NamedTuple):
    """Who may take which unit, and who has it. Units that are worth nothing are left out."""

    first_unit: np.ndarray  # ragged, into `unit`: each player's list
    unit: np.ndarray
    first_taker: np.ndarray  # ragged, into `taker`: the players who may take each unit
    taker: np.ndarray
    value: np.ndarray  # of each unit, like the next
    owner: np.ndarray
    need: np.ndarray  # of each player, like the next two
    total: np.ndarray
    is_settled: np.ndarray

    @classmethod
    def of(cls, shape: Shape) -> Graph:
        """Return the graph of a shape in which a player may take every unit of a listed item."""
        lists = shape.wants.unshared().lists
        players, units = len(shape.wants.need), len(shape.item_of)
        is_good = lists.value > 0
        first, unit = select(shape.first_unit, lists.item[is_good])
        player = row_numbers(lists.start)[is_good][row_numbers(first)]
        first_taker, pairs = group(unit, units)
        return cls(
            first_unit=starts(np.bincount(player, minlength=players)),
            unit=unit,
            first_taker=first_taker,
            taker=player[pairs],
            value=shape.stock.value[shape.item_of],
            owner=np.full(units, NOBODY, np.int64),
            need=np.zeros(players, np.int64),
            total=np.zeros(players, np.int64),
            is_settled=np.zeros(players, bool),
        )

    def adopt(self, owner: np.ndarray, need: np.ndarray) -> None:
        """Start from an allocation, with new needs.

        Only owned units are searched, so each that is free, or that a settled player can spare,
        goes to an unsettled player who may take it.
        """
        self.need[:] = need
        self.owner[:] = np.where(self.value > 0, owner, NOBODY)
        is_fat = self._settle()
        heir = np.full_like(self.owner, NOBODY)
        is_open = ~self.is_settled[self.taker]
        heir[row_numbers(self.first_taker)[is_open]] = self.taker[is_open]
        is_spare = (self.owner == NOBODY) | (self.is_settled[self.owner] & ~is_fat)
        np.copyto(self.owner, heir, where=is_spare & (heir != NOBODY))
        self._settle()

        is_owned = self.owner != NOBODY
        self.total[:] = 0
        np.add.at(self.total, self.owner[is_owned], self.value[is_owned])

    def _settle(self) -> np.ndarray:
        """Note which players are settled, and tell which units are fat."""
        need = self.need[self.owner]
        is_fat = (self.owner != NOBODY) & (need > 0) & (self.value >= need)
        self.is_settled[:] = self.need <= 0
        self.is_settled[self.owner[is_fat]] = True
        return is_fat

    def units_nearby(self, neighbours: int) -> float:
        """Estimate how many units of a player's list its closest neighbours own between them."""
        players = len(self.need)
        sample = range(0, players, max(1, players // _SAMPLE))
        nearby = 0.0
        for player in sample:
            units = self.unit[self.first_unit[player] : self.first_unit[player + 1]]
            first, places = select(self.first_taker, units)
            takers = np.diff(first)
            # Each taker of a unit is as likely to own it as any other.
            owned = np.bincount(self.taker[places], (1 / takers).repeat(takers), players)
            owned[player] = 0
            nearby += np.sort(owned)[-neighbours:].sum()
        return nearby / len(sample)


@inner
def surplus(graph: Graph, player: int) -> int:
    """Return what a player has beyond its need. It is negative for one who is *short*."""
    return graph.total[player] - graph.need[player]
