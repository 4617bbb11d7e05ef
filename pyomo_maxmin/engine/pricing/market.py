"""The configuration LP as a market: at given prices, each buyer takes its cheapest bundle.

Numba compiles a kernel apart for problems with and without rules. It drops the branch that does
not apply wherever an *argument* is compared with None, which is why `rules` and `scratch` are
passed beside the records that hold them.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable, Bundles, Rules
from ..problem.shape import Shape, Stock, listed_units
from ..runtime.compiled import TooSlow, inner, kernel
from .knapsack import NONE, Answer, Effort, Knapsack, new_knapsack
from .plain import cheapest
from .ruled import BELOW_ANY_COST, Scratch, cheapest_within, new_scratch

# Room for one round of purchases. Memory that is not written to costs nothing, but has its limits.
_FEWEST_BUNDLES = 4096
_BUNDLES_FOR_A_PLAYER = 8
_ITEMS_FOR_A_BUNDLE = 4
_ITEMS_FOR_A_UNIT = 16
_MOST_LISTED = 2**24  # items more under rules, where a reward can make everyone buy its whole list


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

    def of(self, buyers: np.ndarray) -> Market:
        """Return the market with these buyers alone."""
        return Market(self.wants.of(buyers), self.stock, self.count[buyers])


class Quotes(NamedTuple):
    """For each buyer: the `cost` of the bundle that was found, and a `floor` under any other's.

    Both are `UNAFFORDABLE` where there is provably none. Only the floor may go into a bound.
    """

    cost: np.ndarray
    floor: np.ndarray


class ColumnBuffer(NamedTuple):
    """Room in which a kernel records bundles. What does not fit is left out."""

    bundles: Bundles
    used: np.ndarray  # one counter

    @classmethod
    def of_size(cls, bundles: int, items: int) -> ColumnBuffer:
        room = Bundles(
            buyer=np.empty(bundles, np.int64),
            start=np.zeros(bundles + 1, np.int64),
            item=np.empty(items, np.int64),
        )
        return cls(room, used=np.zeros(1, np.int64))

    def take_out(self) -> Bundles:
        """Return what has been recorded, and forget it."""
        used = self.used[0]
        self.used[0] = 0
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
        listed = listed_units(shape)
        longest = int(listed.max())
        bundles = max(_FEWEST_BUNDLES, _BUNDLES_FOR_A_PLAYER * len(listed))
        items = _ITEMS_FOR_A_BUNDLE * bundles + _ITEMS_FOR_A_UNIT * len(shape.item_of)
        scratch = None
        if shape.wants.rules is not None:
            scratch = new_scratch(longest, shape.wants.rules)
            items += min(int(listed.sum()), _MOST_LISTED)
        return cls(new_knapsack(longest), scratch, ColumnBuffer.of_size(bundles, items), stop)


def price_all(market: Market, price: np.ndarray, workspace: Workspace, effort: Effort) -> Quotes:
    """Let every buyer buy at these whole prices. The bundles go to `workspace.columns`.

    Buyers that a stop cuts off still get a true floor.
    """
    is_ruled = market.wants.rules is not None
    has_rewards = is_ruled and price.min(initial=0) < 0
    quotes = Quotes(*np.full((2, market.buyers), BELOW_ANY_COST if has_rewards else 0, np.int64))
    work = workspace.knapsack.work[0]
    workspace.columns.used[0] = 0
    try:
        _price_all(market, price, workspace, effort, quotes)
    except TooSlow:  # Start again, as if plain Python had never tried.
        workspace.columns.used[0] = 0
        workspace.knapsack.work[0] = work
        _price_all.compiled(market, price, workspace, effort, quotes)
    if is_ruled and not has_rewards:  # The multipliers' floor may be needlessly low.
        return Quotes(np.maximum(quotes.cost, 0), np.maximum(quotes.floor, 0))
    return quotes


@kernel
def _price_all(
    market: Market, price: np.ndarray, workspace: Workspace, effort: Effort, quotes: Quotes
) -> None:
    wants, lists, knapsack = market.wants, market.wants.lists, workspace.knapsack
    for buyer in range(len(wants.need)):
        if workspace.stop[0]:
            return
        if is_content(wants.rules, wants, buyer):
            continue
        entries = 0
        own_list = wants.list_of[buyer]
        for e in range(lists.start[own_list], lists.start[own_list + 1]):
            for _ in range(useful_units(wants.rules, wants, buyer, e)):
                offer(knapsack, entries, wants, e, price[lists.item[e]])
                entries += 1
        answer = choose(workspace.scratch, knapsack, wants, buyer, entries, effort)
        quotes.cost[buyer] = answer.cost
        quotes.floor[buyer] = answer.floor
        if answer.size != NONE:
            _record(workspace, wants, buyer, answer.size)


@inner
def is_content(rules: Rules | None, wants: Acceptable, buyer: int) -> bool:
    """Tell whether a buyer can be left out."""
    return rules is None and wants.need[buyer] <= 0


@inner
def useful_units(rules: Rules | None, wants: Acceptable, buyer: int, entry: int) -> int:
    """Return how many units of a list's entry could be part of a cheapest bundle."""
    units = min(wants.lists.limit[entry], wants.room[buyer])
    if rules is None:
        value = wants.lists.value[entry]
        if value <= 0:
            return 0
        if units > 1:  # No more than meet the need by themselves.
            return min(units, (wants.need[buyer] - 1) // value + 1)
    return units


@inner
def offer(knapsack: Knapsack, place: int, wants: Acceptable, entry: int, price: int) -> None:
    """Put a unit of a list's entry into the knapsack."""
    knapsack.value[place] = wants.lists.value[entry]
    knapsack.price[place] = price
    knapsack.tag[place] = entry


@inner
def choose(
    scratch: Scratch | None,
    knapsack: Knapsack,
    wants: Acceptable,
    buyer: int,
    entries: int,
    effort: Effort,
) -> Answer:
    """Choose from that many offers for that buyer, by the method that its rules allow."""
    if scratch is None:
        need = wants.need[buyer]
        for j in range(entries):  # Value beyond the need is of no use, and weakens the bounds.
            knapsack.value[j] = min(knapsack.value[j], need)
        return cheapest(knapsack, entries, need, wants.room[buyer], effort)
    else:  # Without the `else`, Numba would compile both.
        for j in range(entries):
            knapsack.column[j] = wants.lists.column[knapsack.tag[j]]
        return cheapest_within(knapsack, scratch, wants, buyer, entries, effort)


@inner
def _record(workspace: Workspace, wants: Acceptable, buyer: int, size: int) -> None:
    """Record the bundle that was just bought, if there is room for it."""
    bundles, knapsack = workspace.columns.bundles, workspace.knapsack
    number = workspace.columns.used[0]
    first = bundles.start[number]
    if number < len(bundles.buyer) and first + size <= len(bundles.item):
        for j in range(size):
            bundles.item[first + j] = wants.lists.item[knapsack.tag[knapsack.chosen[j]]]
        bundles.buyer[number] = buyer
        bundles.start[number + 1] = first + size
        workspace.columns.used[0] = number + 1
