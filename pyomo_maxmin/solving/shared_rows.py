"""An instance with rows that its players share: from labels to the engine's search, and back."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._data.fields import pins
from .._data.numbers import Exact, plain
from ..engine.bound.highs import HighsMaster
from ..engine.runtime.board import Board
from ..engine.runtime.compiled import eagerly
from ..engine.runtime.lanes import Crew
from ..engine.shared_rows import PricedRows, SharedRows
from ..instance import Instance
from .encoding import Encoding


class SharedRow(NamedTuple):
    """Σ amount · copies ≤ limit, with an amount for some pairs of a player and a resource."""

    amounts: dict[tuple[Hashable, Hashable], float]
    limit: float


class Allocated(NamedTuple):
    allocation: dict[Hashable, list[Hashable]]
    value: Exact


class SharedRowSearch:
    """A search that goes on where it left off. `bound` is one on the goal's figure."""

    def __init__(self, instance: Instance, rows: list[SharedRow], bound: Exact, seed: int) -> None:
        self._encoding = encoding = Encoding(instance, seed, singly=True)
        problem = encoding.problem
        self._board = board = Board(problem, np.full(problem.units, -1))
        board.best = board.best._replace(value=problem.bottom)  # It may break the shared rows.
        board.prices = board.prices._replace(bound=Fraction(encoding.sign * bound))
        lane = Crew(HighsMaster, seed, 1, None, time.perf_counter).lane(board)
        self._job = PricedRows(problem, _encoded(encoding, rows)).run(lane)

    def run(self, goes_on: Callable[[], bool]) -> Allocated | None:
        """Search for as long as told. Returns a better allocation, if one is found."""
        board, before = self._board, self._board.value
        with eagerly(True):
            for _ in self._job:
                if not goes_on():
                    break
        if board.value == before:
            return None
        encoding = self._encoding
        return Allocated(encoding.allocation(board.best.owner), plain(encoding.sign * board.value))


def _encoded(encoding: Encoding, rows: list[SharedRow]) -> SharedRows:
    """Pinned copies are no part of the problem, so they come off the limits."""
    pinned = Counter(pins(encoding.instance.pinned))
    player = {label: number for number, label in enumerate(encoding.players)}
    item = dict(zip(encoding.resources, encoding.item_of_resource.tolist(), strict=True))
    pairs: dict[tuple[Hashable, Hashable], int] = {}
    numbers = [pairs.setdefault(pair, len(pairs)) for row in rows for pair in row.amounts]
    taken = [sum(row.amounts[p] * pinned[p] for p in row.amounts.keys() & pinned) for row in rows]
    return SharedRows(
        player=np.array([player[p] for p, _ in pairs], np.int64),
        item=np.array([item[r] for _, r in pairs], np.int64),
        row=np.repeat(np.arange(len(rows)), [len(row.amounts) for row in rows]),
        pair=np.array(numbers, np.int64),
        amount=np.array([amount for row in rows for amount in row.amounts.values()], float),
        limit=np.array([row.limit for row in rows], float) - taken,
    )
