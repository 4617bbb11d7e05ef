"""The simplest rays: items that are together worth less than the needs, or more than the room.

These are counting arguments in the manner of Hall's theorem. They need no pricing.
"""

from collections.abc import Callable

import numpy as np

from ..arrays import row_numbers, select
from ..flows import CAPACITY, Network
from ..pricing.market import Market
from ..problem.shape import top_values
from .certify import Ray, has_rewards, outweighs

_LARGEST = 2**52  # of a price


def shortage(market: Market, group: np.ndarray, sign: int) -> Callable[[Market], Ray | None]:
    """Return a test of this group, in markets that differ from the given one in their level.

    Each item on the group's lists costs the most that it is worth to anyone, so a bundle costs at
    least the need. With `sign` −1, each earns the least that it weighs on anyone, so a bundle earns
    at most the room. A reward is only put on what is due, and nobody outside the group may take.
    """
    value = sign * top_values(market.wants.lists, len(market.stock.due), sign)
    may_reward = (market.stock.due > 0) & ~_listed_by(market, ~group)
    is_priced = np.where(value < 0, may_reward, _listed_by(market, group))
    price = np.where(is_priced, value, 0)
    is_signed = has_rewards(price)

    def refute(market: Market) -> Ray | None:
        y = np.where(group, _floors(market, sign), 0)
        z = price
        if not is_signed:
            y = np.maximum(y, 0)
            z = np.minimum(price, y.max())  # An item that meets any need alone need cost no more.
        grid = int(max(np.abs(y).max(), np.abs(z).max(initial=0))) // _LARGEST + 1
        ray = Ray(y // grid, -(-z // grid))  # Round y down and z up: no bundle undercuts y.
        return ray if outweighs(market, ray) else None

    return refute


def head_count(market: Market) -> Ray | None:
    """Every player in need takes a unit at least. Returns the ray, if there are too few."""
    ray = Ray(y=(market.wants.need > 0).astype(np.int64), z=np.ones_like(market.stock.due))
    return ray if outweighs(market, ray) else None


def _listed_by(market: Market, buyers: np.ndarray) -> np.ndarray:
    """Tell which items are on the list of any buyer in this mask."""
    lists = market.wants.lists
    is_held = np.bincount(market.wants.list_of, buyers, len(lists.start) - 1) > 0
    return np.bincount(lists.item, is_held[row_numbers(lists.start)], len(market.stock.due)) > 0


def _floors(market: Market, sign: int) -> np.ndarray:
    """Return what each buyer's sign · value must reach."""
    rules = market.wants.rules
    return market.wants.need if sign > 0 or rules is None else -rules.most


def short_group(market: Market, suspects: np.ndarray, sign: int) -> np.ndarray:
    """Return a mask of the suspects who together lack most: a minimum cut in a flow of value.

    Needs flow from the source through the suspects' lists to the items, each of which can meet as
    much as it is worth. What the source still reaches at the end is short. With `sign` −1 the flow
    runs the other way: what is due, and nobody else may take, looks for room.

    Capacities are rounded, so the group is only a proposal for `shortage`.
    """
    wants, stock = market.wants, market.stock
    held, list_of_suspect = np.unique(wants.list_of[suspects], return_inverse=True)
    start, entries = select(wants.lists.start, held)
    listed, item_of_entry = np.unique(wants.lists.item[entries], return_inverse=True)
    of_buyer = np.maximum(sign * _floors(market, sign), 0) * market.count.astype(float)
    of_list = np.bincount(list_of_suspect, of_buyer[suspects], len(held))

    list_nodes = np.arange(len(held))
    item_nodes = len(held) + np.arange(len(listed))
    source = len(held) + len(listed)
    sink = source + 1
    if sign > 0:
        useful = stock.value.clip(0, max(0, wants.need.max()))
        askers, asked = list_nodes, of_list
        givers, given = item_nodes, (useful * stock.supply.astype(float))[listed]
        links = row_numbers(start), item_nodes[item_of_entry]
    else:
        is_theirs = np.bincount(item_of_entry) == np.bincount(wants.lists.item)[listed]
        load = (stock.value.clip(0, None) * stock.due.astype(float))[listed]
        askers, asked = item_nodes, np.where(is_theirs, load, 0.0)
        givers, given = list_nodes, of_list
        links = item_nodes[item_of_entry], row_numbers(start)

    scale = CAPACITY / 2 / max(1.0, asked.max(initial=0), of_list.max(initial=0))
    network = Network(
        sink + 1,
        (source, askers, asked * scale),
        (*links, np.inf),
        (givers, sink, np.ceil(given * scale)),
    )
    group = np.zeros(market.buyers, bool)
    group[suspects] = network.fill(source, sink)[list_of_suspect]
    return group
