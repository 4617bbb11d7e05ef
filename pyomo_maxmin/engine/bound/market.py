"""The configuration LP as a market: at given prices, each buyer takes its cheapest bundle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import row_sums, select
from ..runtime.compiled import inner, kernel
from ..shape import Lists, Shape, listed_units
from .knapsack import Answer, Effort, Knapsack, cheapest, new_knapsack


class Market(NamedTuple):
    """Items for sale, and buyers who each stand for `count` identical players."""

    value: np.ndarray  # of each item
    supply: np.ndarray  # of each item
    lists: Lists
    list_of: np.ndarray  # of each buyer, like the rest
    room: np.ndarray
    need: np.ndarray
    count: np.ndarray  # type: ignore[assignment]


class Bundles(NamedTuple):
    """Bundles as a ragged array of items, in which an item repeats for each unit."""

    buyer: np.ndarray
    start: np.ndarray
    item: np.ndarray

    @classmethod
    def empty(cls) -> Bundles:
        return cls(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64))

    def subset(self, which: np.ndarray) -> Bundles:
        start, entries = select(self.start, which)
        return Bundles(self.buyer[which], start, self.item[entries])

    def joined(self, other: Bundles) -> Bundles:
        return Bundles(
            np.concatenate((self.buyer, other.buyer)),
            np.concatenate((self.start, other.start[1:] + self.start[-1])),
            np.concatenate((self.item, other.item)),
        )

    def sums(self, of_item: np.ndarray) -> np.ndarray:
        return row_sums(self.start, of_item[self.item])


class ColumnBuffer(NamedTuple):
    """Room in which a kernel records bundles. What does not fit is left out."""

    bundles: Bundles
    used: np.ndarray  # one counter

    @classmethod
    def of_size(cls, bundles: int, items: int) -> ColumnBuffer:
        buyer, start = np.empty(bundles, np.int64), np.zeros(bundles + 1, np.int64)
        return cls(Bundles(buyer, start, np.empty(items, np.int64)), np.zeros(1, np.int64))

    def take_out(self) -> Bundles:
        used, self.used[0] = self.used[0], 0
        buyer, start, item = self.bundles
        return Bundles(buyer[:used].copy(), start[: used + 1].copy(), item[: start[used]].copy())


class Workspace(NamedTuple):
    """What one thread needs to price markets."""

    knapsack: Knapsack
    columns: ColumnBuffer
    stop: np.ndarray  # one flag, which another thread raises to end every kernel

    @classmethod
    def of(cls, shape: Shape, stop: np.ndarray) -> Workspace:
        longest = int(listed_units(shape).max())
        bundles = max(4096, 8 * len(shape.list_of))
        columns = ColumnBuffer.of_size(bundles, 4 * bundles + 16 * len(shape.item_of))
        return cls(new_knapsack(longest), columns, stop)


@inner
def price_one(
    market: Market, buyer: int, price: np.ndarray, knapsack: Knapsack, effort: Effort
) -> Answer:
    """Find a buyer's cheapest bundle. The entries of `knapsack` are tagged with their items."""
    need, room, lists = market.need[buyer], market.room[buyer], market.lists
    if need <= 0:
        return Answer(0, 0, 0)
    entries, row = 0, market.list_of[buyer]
    for e in range(lists.start[row], lists.start[row + 1]):
        item = lists.item[e]
        value, worth = min(market.value[item], need), 0
        for _ in range(min(lists.limit[e], room) if value else 0):
            knapsack.value[entries], knapsack.price[entries], knapsack.tag[entries] = (
                value,
                price[item],
                item,
            )
            entries, worth = entries + 1, worth + value
            if worth >= need:
                break
    return cheapest(knapsack, entries, need, room, effort)


@inner
def record(columns: ColumnBuffer, buyer: int, knapsack: Knapsack, size: int) -> None:
    """Record the bundle that was just bought."""
    bundles, used = columns.bundles, columns.used[0]
    first = bundles.start[used]
    if size and used < len(bundles.buyer) and first + size <= len(bundles.item):
        for j in range(size):
            bundles.item[first + j] = knapsack.tag[knapsack.chosen[j]]
        bundles.buyer[used], bundles.start[used + 1] = buyer, first + size
        columns.used[0] += 1


@kernel
def _price_all(
    market: Market, price: np.ndarray, workspace: Workspace, effort: Effort, out: np.ndarray
) -> None:
    for buyer in range(len(market.need)):
        if workspace.stop[0]:
            return
        answer = price_one(market, buyer, price, workspace.knapsack, effort)
        out[0, buyer], out[1, buyer] = answer.cost, answer.floor
        record(workspace.columns, buyer, workspace.knapsack, answer.size)


def price_all(
    market: Market, price: np.ndarray, workspace: Workspace, effort: Effort
) -> np.ndarray:
    """Return each buyer's least cost found, and a floor under it; the columns gets the bundles.

    Buyers that a stop cuts off get 0, which is a true floor.
    """
    out = np.zeros((2, len(market.need)), np.int64)
    workspace.columns.used[0] = 0
    _price_all(market, price, workspace, effort, out)
    return out
