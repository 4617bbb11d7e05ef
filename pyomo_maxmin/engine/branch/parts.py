"""Parts of an instance that can be branched on by themselves.

A part has all the items that its buyers may take. If it cannot be served even without rivals, nor
can the whole, and its tree is far smaller. Only a component's allocation can be used as it is.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers
from ..pricing.market import Market

# A wider ring around the bottleneck is more often infeasible, and costs more where it is not.
_RINGS = 2
_LARGEST_RING = 0.5  # of its component's rows


class Part(NamedTuple):
    """Some buyers and all their items, as masks. A part that is `apart` is a whole component."""

    buyers: np.ndarray
    items: np.ndarray
    apart: bool

    @property
    def rows(self) -> int:
        return int(self.buyers.sum() + self.items.sum())


def everything(market: Market) -> Part:
    return Part(np.ones(market.buyers, bool), np.ones(len(market.stock.due), bool), True)


def parts(market: Market, short: np.ndarray, bottleneck: np.ndarray) -> Iterator[Part]:
    """Yield the bottleneck and its neighbours, if they are few, then each `short` component.

    It pays where a poor corner of a large instance sets the bound, and the whole is too big for an
    LP.
    """
    *rings, whole = _rings(market, bottleneck)
    for ring in rings[:_RINGS]:
        if ring.rows <= _LARGEST_RING * whole.rows and (ring.buyers & short).any():
            yield ring

    waiting = short.copy()
    while waiting.any():
        in_bottleneck = waiting & bottleneck
        first = np.argmax(in_bottleneck if in_bottleneck.any() else waiting)
        *_, component = _rings(market, np.arange(len(waiting)) == first)
        waiting &= ~component.buyers
        yield component


def _rings(market: Market, buyers: np.ndarray) -> Iterator[Part]:
    """Yield the buyers, then with their rivals, and so on until nobody is added."""
    lists, list_of = market.wants.lists, market.wants.list_of
    list_of_entry = row_numbers(lists.start)
    count = len(lists.start) - 1
    while True:
        is_inside = np.bincount(list_of, buyers, count) > 0
        items = np.bincount(lists.item, is_inside[list_of_entry], len(market.stock.due)) > 0
        shares_an_item = np.bincount(list_of_entry, items[lists.item], count) > 0
        with_rivals = buyers | shares_an_item[list_of]
        is_apart = bool((with_rivals == buyers).all())
        yield Part(buyers, items, is_apart)
        if is_apart:
            return
        buyers = with_rivals
