"""Parts of an instance that can be branched on by themselves."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers
from ..pricing.market import Market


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
    """Yield the bottleneck and its neighbours, if they are few, then each `short` component."""
    *rings, whole = _rings(market, bottleneck)
    for ring in rings[:2]:
        if 2 * ring.rows <= whole.rows and (ring.buyers & short).any():
            yield ring
    short = short.copy()
    while short.any():
        first = np.argmax(short * (1 + bottleneck))
        *_, component = _rings(market, np.arange(len(short)) == first)
        short &= ~component.buyers
        yield component


def _rings(market: Market, buyers: np.ndarray) -> Iterator[Part]:
    """Yield the buyers, then with their rivals, and so on until nobody is added."""
    lists, list_of = market.wants.lists, market.wants.list_of
    rows, count = row_numbers(lists.start), len(lists.start) - 1
    while True:
        held = np.bincount(list_of, buyers, count) > 0
        items = np.bincount(lists.item, held[rows], len(market.stock.due)) > 0
        rivals = buyers | (np.bincount(rows, items[lists.item], count) > 0)[list_of]
        yield Part(buyers, items, apart := bool((rivals == buyers).all()))
        if apart:
            return
        buyers = rivals
