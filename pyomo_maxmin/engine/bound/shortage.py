"""The simplest rays: items that are together worth less than the needs, or more than the room."""

from collections.abc import Callable

import numpy as np

from ..arrays import row_numbers, select
from ..flows import CAPACITY, Network
from ..pricing.market import Market
from ..problem.shape import top_values
from .certify import Ray, outweighs

_LARGEST = 2**52  # of a price


def shortage(market: Market, group: np.ndarray) -> Callable[[Market], Ray | None]:
    """Return a test of this group, in markets that differ from the given one in their needs."""
    lists, value = market.wants.lists, market.stock.value
    held = np.bincount(market.wants.list_of, group, len(lists.start) - 1) > 0
    listed = np.bincount(lists.item, held[row_numbers(lists.start)], len(value)) > 0
    value = np.maximum(value, 0) * listed

    def refute(market: Market) -> Ray | None:
        # Prices are values, so a bundle costs at least the need; the grid rounds the safe way.
        need = np.maximum(market.wants.need, 0) * group
        most = int(need.max())
        grid = most // _LARGEST + 1
        ray = Ray(need // grid, -(-np.minimum(value, most) // grid))
        return ray if outweighs(market, ray) else None

    return refute


def imbalance(market: Market, sign: int) -> Callable[[Market], Ray | None]:
    """The same under rules, for all buyers. With `sign` −1, the items are worth too much."""
    stock = market.stock
    value = sign * top_values(market.wants.lists, len(stock.value), sign)
    value = np.where(stock.due > 0, value, np.maximum(value, 0))

    def refute(market: Market) -> Ray | None:
        assert market.wants.rules is not None
        ends = market.wants.need if sign > 0 else -market.wants.rules.most
        if value.min(initial=0) >= 0:
            ends = np.maximum(ends, 0)
        grid = int(max(np.abs(ends).max(), np.abs(value).max(initial=0))) // _LARGEST + 1
        ray = Ray(ends // grid, -(-value // grid))
        return ray if outweighs(market, ray) else None

    return refute


def short_group(market: Market, suspects: np.ndarray) -> np.ndarray:
    """Return a mask of the suspects who together lack most: a minimum cut in a flow of value."""
    wants, stock = market.wants, market.stock
    held, row_of = np.unique(wants.list_of[suspects], return_inverse=True)
    start, entries = select(wants.lists.start, held)
    listed, item_of = np.unique(wants.lists.item[entries], return_inverse=True)
    rows, items = len(held), len(listed)
    demand = np.bincount(row_of, (wants.need * market.count.astype(float))[suspects], rows)
    scale = CAPACITY / 2 / max(1.0, demand.max(initial=0))
    supply = (stock.value.clip(0, wants.need.max()) * stock.supply.astype(float))[listed]
    source, sink = rows + items, rows + items + 1
    network = Network(
        sink + 1,
        (source, np.arange(rows), demand * scale),
        (row_numbers(start), rows + item_of, np.inf),
        (rows + np.arange(items), sink, np.ceil(supply * scale)),
    )
    group = np.zeros(market.buyers, bool)
    group[suspects] = network.fill(source, sink)[row_of]
    return group
