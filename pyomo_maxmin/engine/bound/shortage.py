"""The simplest rays: items that are together worth less than the needs, or more than the room."""

from collections.abc import Callable

import numpy as np

from ..arrays import row_numbers, select
from ..flows import CAPACITY, Network
from ..pricing.market import Market
from ..problem.shape import top_values
from .certify import Ray, outweighs

_LARGEST = 2**52  # of a price


def shortage(market: Market, group: np.ndarray, sign: int) -> Callable[[Market], Ray | None]:
    """Return a test of this group, in markets that differ from the given one in their level.

    Prices are values, so a bundle costs at least the need. With `sign` −1 they are rewards, on the
    items that only the group may take, and a bundle earns at most the room.
    """
    lists, stock = market.wants.lists, market.stock
    rows, value = row_numbers(lists.start), sign * top_values(lists, len(stock.due), sign)

    def listed_by(buyers: np.ndarray) -> np.ndarray:
        held = np.bincount(market.wants.list_of, buyers, len(lists.start) - 1) > 0
        return np.bincount(lists.item, held[rows], len(value)) > 0

    counts = np.where(value < 0, (stock.due > 0) & ~listed_by(~group), listed_by(group))
    price = value * counts
    signed = price.min(initial=0) < 0

    def refute(market: Market) -> Ray | None:
        ends = _floors(market, sign) * group
        z = price
        if not signed:
            ends = np.maximum(ends, 0)
            z = np.minimum(price, ends.max())
        grid = int(max(np.abs(ends).max(), np.abs(z).max(initial=0))) // _LARGEST + 1
        ray = Ray(ends // grid, -(-z // grid))  # The grid rounds the safe way.
        return ray if outweighs(market, ray) else None

    return refute


def head_count(market: Market) -> Ray | None:
    """Every player in need takes a unit at least. Returns the ray, if there are too few."""
    ray = Ray((market.wants.need > 0).astype(np.int64), np.ones_like(market.stock.due))
    return ray if outweighs(market, ray) else None


def _floors(market: Market, sign: int) -> np.ndarray:
    """Return what each buyer's sign · value must reach."""
    rules = market.wants.rules
    return market.wants.need if sign > 0 or rules is None else -rules.most


def short_group(market: Market, suspects: np.ndarray, sign: int) -> np.ndarray:
    """Return a mask of the suspects who together lack most: a minimum cut in a flow of value.

    With `sign` −1, they lack room for what is due and nobody else may take.
    """
    wants, stock = market.wants, market.stock
    held, row_of = np.unique(wants.list_of[suspects], return_inverse=True)
    start, entries = select(wants.lists.start, held)
    listed, item_of = np.unique(wants.lists.item[entries], return_inverse=True)
    rows, items = np.arange(len(held)), len(held) + np.arange(len(listed))
    ends = np.maximum(sign * _floors(market, sign), 0) * market.count.astype(float)
    ends = np.bincount(row_of, ends[suspects], len(rows))
    if sign > 0:
        value = (stock.value.clip(0, max(0, wants.need.max())) * stock.supply.astype(float))[listed]
        sides, links = (rows, items), (row_numbers(start), items[item_of])
    else:
        own = np.bincount(item_of) == np.bincount(wants.lists.item)[listed]
        value = (stock.value.clip(0, None) * stock.due.astype(float))[listed] * own
        sides, links = (items, rows), (items[item_of], row_numbers(start))
    wanted, offered = (ends, value) if sign > 0 else (value, ends)
    scale, source = (
        CAPACITY / 2 / max(1.0, wanted.max(initial=0), ends.max(initial=0)),
        len(held) + len(listed),
    )
    network = Network(
        source + 2,
        (source, sides[0], wanted * scale),
        (*links, np.inf),
        (sides[1], source + 1, np.ceil(offered * scale)),
    )
    group = np.zeros(market.buyers, bool)
    group[suspects] = network.fill(source, source + 1)[row_of]
    return group
