"""The configuration LP as a market: at given prices, each buyer takes its cheapest bundle."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable, Bundles, Rules
from ..problem.shape import Shape, Stock, listed_units
from ..runtime.compiled import TooSlow, inner, kernel
from .knapsack import NONE, Answer, Effort, Knapsack, cheapest, new_knapsack
from .ruled import BELOW_ANY_COST, Scratch, cheapest_within, new_scratch


class Market(NamedTuple):
    """Items for sale, and buyers who each stand for `count` identical players."""

    wants: Acceptable
    stock: Stock
    count: np.ndarray  # type: ignore[assignment]

    @property
    def buyers(self) -> int:
        return len(self.count)

    @property
    def entries(self) -> int:
        return len(self.wants.lists.item)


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
    scratch: Scratch | None  # for a problem with rules
    columns: ColumnBuffer
    stop: np.ndarray  # one flag, which another thread raises to end every kernel

    @classmethod
    def of(cls, shape: Shape, stop: np.ndarray) -> Workspace:
        listed, rules = listed_units(shape), shape.wants.rules
        longest, bundles = int(listed.max()), max(4096, 8 * len(listed))
        items = 4 * bundles + 16 * len(shape.item_of)
        if rules is None:
            return cls(new_knapsack(longest), None, ColumnBuffer.of_size(bundles, items), stop)
        columns = ColumnBuffer.of_size(bundles, items + min(int(listed.sum()), 2**24))
        return cls(new_knapsack(longest), new_scratch(longest, rules), columns, stop)


@inner
def useful_units(rules: Rules | None, wants: Acceptable, buyer: int, entry: int) -> int:
    """Return how many units of an entry could be part of a cheapest bundle."""
    units = min(wants.lists.limit[entry], wants.room[buyer])
    if rules is None:
        value = wants.lists.value[entry]
        if value <= 0:
            return 0
        if units > 1:
            return min(units, (wants.need[buyer] - 1) // value + 1)
    return units


@inner
def offer(knapsack: Knapsack, place: int, wants: Acceptable, entry: int, price: int) -> None:
    """Put a unit of a list's entry into the knapsack."""
    knapsack.value[place], knapsack.price[place] = wants.lists.value[entry], price
    knapsack.tag[place] = entry


@inner
def choose(
    scratch: Scratch | None,
    knapsack: Knapsack,
    wants: Acceptable,
    size: tuple[int, int],
    effort: Effort,
) -> Answer:
    """Choose from that many offers for that buyer, by the method that its rules allow."""
    entries, buyer = size
    if scratch is None:
        need = wants.need[buyer]
        for j in range(entries):
            knapsack.value[j] = min(knapsack.value[j], need)
        return cheapest(knapsack, entries, need, wants.room[buyer], effort)
    else:  # Numba only compiles the branch that applies.
        for j in range(entries):
            knapsack.column[j] = wants.lists.column[knapsack.tag[j]]
        return cheapest_within(knapsack, scratch, wants, size, effort)


@inner
def is_content(rules: Rules | None, wants: Acceptable, buyer: int) -> bool:
    """Tell whether a buyer can be left out."""
    return rules is None and wants.need[buyer] <= 0


@inner
def _record(workspace: Workspace, wants: Acceptable, buyer: int, size: int) -> None:
    """Record the bundle that was just bought."""
    bundles, used, knapsack = workspace.columns.bundles, workspace.columns.used, workspace.knapsack
    first = bundles.start[used[0]]
    if size != NONE and used[0] < len(bundles.buyer) and first + size <= len(bundles.item):
        for j in range(size):
            bundles.item[first + j] = wants.lists.item[knapsack.tag[knapsack.chosen[j]]]
        bundles.buyer[used[0]], bundles.start[used[0] + 1] = buyer, first + size
        used[0] += 1


@kernel
def _price_all(
    market: Market, price: np.ndarray, workspace: Workspace, effort: Effort, out: np.ndarray
) -> None:
    wants, knapsack = market.wants, workspace.knapsack
    for buyer in range(len(wants.need)):
        if workspace.stop[0]:
            return
        if is_content(wants.rules, wants, buyer):
            continue
        entries, row = 0, wants.list_of[buyer]
        for e in range(wants.lists.start[row], wants.lists.start[row + 1]):
            for _ in range(useful_units(wants.rules, wants, buyer, e)):
                offer(knapsack, entries, wants, e, price[wants.lists.item[e]])
                entries += 1
        answer = choose(workspace.scratch, knapsack, wants, (entries, buyer), effort)
        out[0, buyer], out[1, buyer] = answer.cost, answer.floor
        _record(workspace, wants, buyer, answer.size)


def price_all(
    market: Market, price: np.ndarray, workspace: Workspace, effort: Effort
) -> np.ndarray:
    """Return each buyer's least cost found, and a floor under it. The buffer gets the bundles.

    Buyers that a stop cuts off still get a true floor.
    """
    signed = market.wants.rules is not None and price.min(initial=0) < 0
    out = np.full((2, market.buyers), BELOW_ANY_COST if signed else 0, np.int64)
    work = workspace.knapsack.work[0]
    workspace.columns.used[0] = 0
    try:
        _price_all(market, price, workspace, effort, out)
    except TooSlow:
        workspace.columns.used[0], workspace.knapsack.work[0] = 0, work
        _price_all.compiled(market, price, workspace, effort, out)
    return out if signed or market.wants.rules is None else np.maximum(out, 0)
