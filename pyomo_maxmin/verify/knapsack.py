"""Where only value and room count: is there a bundle that is worth enough and costs less?

This is the covering knapsack problem, with a limit on the count. It is solved exactly by dynamic
programming: in a table over values or over prices where one is small enough, and else in lists of
undominated partial bundles, as by Nemhauser and Ullmann, with Dantzig's fractional bound.
"""

import math
from bisect import bisect_left
from contextlib import suppress
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .allowance import keep_time
from .claims import TooMuchWork

# Higher limits confirm more, and take longer to give up.
MAX_CELLS = 200_000_000  # of a table, summed over the items
MAX_STATES = 5_000_000  # partial bundles, summed over the items
# Lists are often much quicker than a table of more cells than this, so they get a brief try: one
# partial bundle for so many cells. Where it fails, that try is lost.
_LARGE_TABLE, _CELLS_FOR_A_STATE = 50_000, 2000
_LONG = 2**62  # From here on, twice the need overflows a table's 64 bits.

Offer = tuple[int, int, int]  # a value above 0, a price of at least 0, and the copies


class _Item(NamedTuple):
    """Some copies of one offer, which are taken all or not at all."""

    value: int  # from 1 to the need
    price: int
    size: int  # how much of the room it takes. Without a limit, the room and all sizes are 0.


def undercuts(offers: list[Offer], need: int, room: int | None, budget: int) -> bool:
    """Tell whether at most `room` copies can be worth `need` and cost less than `budget` > 0."""
    if room is not None and room >= sum(copies for _, _, copies in offers):
        room = None
    if room is None:  # Then it does no harm to take all that is free.
        need -= sum(value * copies for value, price, copies in offers if price == 0)
        offers = [(value, price, copies) for value, price, copies in offers if price > 0]
    if need <= 0:
        return True
    offers = [(value, price, copies) for value, price, copies in offers if price < budget]
    if not offers or room == 0:
        return False

    # Every total is a multiple of the unit, so the need rounds up.
    unit = math.gcd(*(value for value, _, _ in offers))
    need = -(-need // unit)
    if all(price * need >= budget * min(value // unit, need) for value, price, _ in offers):
        return False  # Each copy costs at least the part of the budget that it meets of the need.
    items = _lots(offers, unit, need, takes_room=room is not None)
    return _by_quickest(items, need, room or 0, budget)


def _lots(offers: list[Offer], unit: int, need: int, takes_room: bool) -> list[_Item]:
    """Split the copies into lots of 1, 2, 4, ... and a rest, which can make up every count."""
    items = []
    for value, price, copies in offers:
        lot = 1
        while copies:
            lot = min(lot, copies)
            worth = min(lot * value // unit, need)  # More than the need is of no use.
            items.append(_Item(worth, lot * price, lot if takes_room else 0))
            copies -= lot
            lot *= 2
    return items


def _by_quickest(items: list[_Item], need: int, room: int, budget: int) -> bool:
    cells = len(items) * (room + 1) * min(need, budget)
    if cells > MAX_CELLS or need >= _LONG:
        return _by_lists(items, need, room, budget, MAX_STATES)
    if cells > _LARGE_TABLE:
        with suppress(TooMuchWork):
            return _by_lists(items, need, room, budget, cells // _CELLS_FOR_A_STATE)
    if need <= budget:
        return _by_value(items, need, room, budget)
    return _by_price(items, need, room, budget)


def _by_value(items: list[_Item], need: int, room: int, budget: int) -> bool:
    """cost[k, v] is the least cost of being worth v or more in k places, capped at `budget`."""
    cost = np.full((room + 1, need + 1), budget, dtype=np.int64)
    cost[:, 0] = 0
    for value, price, size in items:
        keep_time()
        if size <= room and price < budget:
            with_item = cost[: room + 1 - size, : need + 1 - value] + price
            np.minimum(cost[size:, value:], with_item, out=cost[size:, value:])
            np.minimum(cost[size:, :value], price, out=cost[size:, :value])  # the item alone
    return bool(cost[room, need] < budget)


def _by_price(items: list[_Item], need: int, room: int, budget: int) -> bool:
    """worth[k, c] is the most that c buys in k places. It stays below twice the need."""
    worth = np.zeros((room + 1, budget), dtype=np.int64)
    for value, price, size in items:
        keep_time()
        if size <= room and price < budget:
            with_item = worth[: room + 1 - size, : budget - price] + value
            np.maximum(worth[size:, price:], with_item, out=worth[size:, price:])
            if worth[room, -1] >= need:
                return True
    return False


def _by_lists(items: list[_Item], need: int, room: int, budget: int, states: int) -> bool:
    """Extend partial bundles item by item, for at most so many `states`.

    A partial bundle is dropped if it is hopeless, or if another of its size costs no more and
    lacks no more. Whatever completes the one then completes the other.
    """
    # By rising price for each unit of value. Two different ratios differ by at least 1 / need²,
    # so this key orders them exactly.
    items = sorted(items, key=lambda item: (item.price * need**2 // item.value, -item.value))
    value_before = list(accumulate((item.value for item in items), initial=0))
    price_before = list(accumulate((item.price for item in items), initial=0))
    largest_from = list(accumulate((item.value for item in reversed(items)), max))[::-1]
    takes_room = items[0].size > 0

    def is_hopeless(start: int, size: int, cost: int, lacking: int) -> bool:
        """Would the bundle fail even if the items from `start` on could be bought in part?"""
        if takes_room and (room - size) * largest_from[start] < lacking:
            return True
        # The cheapest way is to buy them in order, and to return what the last has too much.
        end = bisect_left(value_before, value_before[start] + lacking)
        if end > len(items):
            return True
        last = items[end - 1]
        surplus = value_before[end] - value_before[start] - lacking
        refund = surplus * last.price // last.value  # A true cost is whole, so it rounds up.
        return cost + price_before[end] - price_before[start] - refund >= budget

    bundles = [(0, 0, need)]  # size, cost, and the value still lacking
    for index, item in enumerate(items):
        keep_time()
        kept = []
        kept_size, kept_lacking = -1, 0  # of the latest, which is the best of its size so far
        for bundle in sorted(bundles):
            size, cost, lacking = bundle
            is_dominated = size == kept_size and lacking >= kept_lacking
            if not is_dominated and not is_hopeless(index, size, cost, lacking):
                kept.append(bundle)
                kept_size, kept_lacking = size, lacking
        if not kept:
            return False
        states -= len(kept)
        if states < 0:
            raise TooMuchWork
        extended = [
            (size + item.size, cost + item.price, lacking - item.value)
            for size, cost, lacking in kept
            if size + item.size <= room and cost + item.price < budget
        ]
        if any(lacking <= 0 for _, _, lacking in extended):
            return True
        bundles = kept + extended
    return False
