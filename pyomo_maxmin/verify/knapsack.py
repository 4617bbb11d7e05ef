"""Where only value and room count: is there a bundle that is worth enough and costs less?"""

import math
from bisect import bisect_left
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .allowance import keep_time
from .claims import TooMuchWork

MAX_CELLS = 200_000_000  # of a table, summed over the items
MAX_STATES = 5_000_000  # partial bundles, summed over the items


class _Item(NamedTuple):
    value: int
    price: int
    size: int  # how much of the player's room it takes


def undercuts(offers: list[tuple[int, int, int]], need: int, room: int | None, budget: int) -> bool:
    """Tell whether at most `room` items can be worth `need` and cost less than `budget` > 0.

    An offer is (value, price, copies), with a value above 0.
    """
    if room is not None and room >= sum(copies for _, _, copies in offers):
        room = None
    if room is None:
        need -= sum(value * copies for value, price, copies in offers if not price)
        offers = [offer for offer in offers if offer[1]]
    if need <= 0:
        return True
    offers = [offer for offer in offers if offer[1] < budget]
    if not offers or room == 0:
        return False
    unit = math.gcd(*(value for value, _, _ in offers))
    need = -(-need // unit)
    if all(price * need >= budget * min(value // unit, need) for value, price, _ in offers):
        return False  # Every item costs at least its part of the budget.
    items = []
    for value, price, copies in offers:
        lot = 1  # Lots of 1, 2, 4, ... copies can make up every count.
        while copies:
            lot = min(lot, copies)
            items.append(
                _Item(min(lot * value // unit, need), lot * price, 0 if room is None else lot)
            )
            copies, lot = copies - lot, 2 * lot
    room = room or 0
    cells = len(items) * (room + 1) * min(need, budget)
    if cells > MAX_CELLS or need >= 2**62:
        return _by_search(items, need, room, budget, MAX_STATES)
    if cells > 50_000:  # The search is often much quicker than a large table, so try it briefly.
        try:
            return _by_search(items, need, room, budget, cells // 2000)
        except TooMuchWork:
            pass
    return (_by_value if need <= budget else _by_price)(items, need, room, budget)


def _by_value(items: list[_Item], need: int, room: int, budget: int) -> bool:
    """cost[k, v] is the least cost of being worth v in at most k places, capped at `budget`."""
    cost = np.full((room + 1, need + 1), budget, dtype=np.int64)
    cost[:, 0] = 0
    for value, price, size in items:
        keep_time()
        if size <= room and price < budget:
            with_item = cost[: room + 1 - size, : need + 1 - value] + price
            np.minimum(cost[size:, value:], with_item, out=cost[size:, value:])
            np.minimum(cost[size:, :value], price, out=cost[size:, :value])
    return bool(cost[room, need] < budget)


def _by_price(items: list[_Item], need: int, room: int, budget: int) -> bool:
    """worth[k, c] is the most that c buys in at most k places. It stays below 2 * `need`."""
    worth = np.zeros((room + 1, budget), dtype=np.int64)
    for value, price, size in items:
        keep_time()
        if size <= room and price < budget:
            with_item = worth[: room + 1 - size, : budget - price] + value
            np.maximum(worth[size:, price:], with_item, out=worth[size:, price:])
            if worth[room, -1] >= need:
                return True
    return False


def _by_search(items: list[_Item], need: int, room: int, budget: int, states: int) -> bool:
    """Extend partial bundles item by item, keeping those that might still succeed."""
    # Two different ratios differ by at least 1 / need**2, so this key orders them exactly.
    items = sorted(items, key=lambda item: (item.price * need**2 // item.value, -item.value))
    worth = [0, *accumulate(item.value for item in items)]
    spent = [0, *accumulate(item.price for item in items)]
    largest = [*accumulate((item.value for item in reversed(items)), max)][::-1]

    def hopeless(start: int, size: int, cost: int, lacking: int) -> bool:
        """Would the bundle fail even if the items from `start` on could be bought in part?"""
        end = bisect_left(worth, worth[start] + lacking)
        if end > len(items) or (items[0].size and (room - size) * largest[start] < lacking):
            return True
        last, surplus = items[end - 1], worth[end] - worth[start] - lacking
        return cost + spent[end] - spent[start] - surplus * last.price // last.value >= budget

    bundles = [(0, 0, need)]  # size, cost, and the value still lacking
    for index, item in enumerate(items):
        keep_time()
        kept: list[tuple[int, int, int]] = []
        for bundle in sorted(bundles):
            beaten = kept and kept[-1][0] == bundle[0] and kept[-1][2] <= bundle[2]
            if not beaten and not hopeless(index, *bundle):
                kept.append(bundle)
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
