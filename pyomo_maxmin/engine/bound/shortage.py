"""The simplest ray: a group of buyers whose items are together worth less than their needs."""

from collections.abc import Callable

import numpy as np

from ..arrays import row_numbers, select
from .certify import Ray, outweighs
from .market import Market

_CAPACITY = 2**30  # SciPy's flows are 32-bit


def shortage(market: Market, group: np.ndarray) -> Callable[[Market], Ray | None]:
    """Return a test of this group, in markets that differ from the given one in their needs."""
    lists = market.lists
    held = np.bincount(market.list_of, group, len(lists.start) - 1) > 0
    listed = np.bincount(lists.item, held[row_numbers(lists.start)], len(market.value)) > 0

    def refute(market: Market) -> Ray | None:
        # Prices are values, so a bundle costs at least the need; the grid rounds the safe way.
        need = market.need * group
        most = int(need.max())
        grid = most // 2**52 + 1
        ray = Ray(need // grid, -(-np.minimum(market.value, most) * listed // grid))
        return ray if outweighs(market, ray) else None

    return refute


def short_group(market: Market, suspects: np.ndarray) -> np.ndarray:
    """Return a mask of the suspects who together lack most: a minimum cut in a flow of value."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    held, row_of = np.unique(market.list_of[suspects], return_inverse=True)
    start, entries = select(market.lists.start, held)
    listed, item_of = np.unique(market.lists.item[entries], return_inverse=True)
    rows, items = len(held), len(listed)
    demand = np.bincount(row_of, (market.need * market.count.astype(float))[suspects], rows)
    scale = _CAPACITY / 2 / max(1.0, demand.max(initial=0))
    supply = (np.minimum(market.value, market.need.max()) * market.supply.astype(float))[listed]
    source, sink = rows + items, rows + items + 1
    tails = (np.full(rows, source), row_numbers(start), rows + np.arange(items))
    heads = (np.arange(rows), rows + item_of, np.full(items, sink))
    capacities = (demand * scale, np.full(len(item_of), np.inf), np.ceil(supply * scale))
    network = csr_array(
        (
            np.minimum(np.concatenate(capacities), _CAPACITY).astype(np.int32),
            (np.concatenate(tails).astype(np.int32), np.concatenate(heads).astype(np.int32)),
        ),
        shape=(sink + 1, sink + 1),
    )
    residual = network - maximum_flow(network, source, sink).flow
    reached = breadth_first_order(residual > 0, source, return_predecessors=False)
    group = np.zeros(len(market.need), bool)
    group[suspects] = np.isin(row_of, reached)
    return group
