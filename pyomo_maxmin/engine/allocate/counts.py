"""An allocation that meets all counts, by a flow; or the prices that show why there is none."""

from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, starts
from ..flows import Network
from ..problem.problem import Problem
from ..problem.shape import owners


class Outcome(NamedTuple):
    owner: np.ndarray | None
    prices: list[np.ndarray]  # without an allocation, one of these makes a ray


def meet_counts(problem: Problem) -> Outcome:
    """Values and rows play no part. The least counts are forced through by a second source."""
    market, units = problem.market(problem.bottom), np.diff(problem.shape.first_unit)
    wants, count, due = market.wants.unshared(), market.count, market.stock.due
    assert wants.rules is not None
    fewest = wants.rules.fewest * count.astype(float)
    if (due > units).any() or fewest.sum() > units.sum():
        return Outcome(None, [-1.0 * (due > units), np.ones(len(due))])
    buyers, items = np.arange(market.buyers), market.buyers + np.arange(len(due))
    source, sink, forced_source, forced_sink = (market.buyers + len(due) + k for k in range(4))
    buyer, item = row_numbers(wants.lists.start), wants.lists.item
    network = Network(
        forced_sink + 1,
        (source, buyers, wants.room * count.astype(float) - fewest),
        (buyer, items[item], wants.lists.limit * count[buyer].astype(float)),
        (items, sink, units - due),
        (sink, source, np.inf),
        (forced_source, buyers, fewest),
        (source, forced_sink, fewest.sum()),
        (items, forced_sink, due),
        (forced_source, sink, due.sum()),
    )
    reached = network.fill(forced_source, forced_sink)[items]
    if network.value < fewest.sum() + due.sum():
        return Outcome(None, [-1.0 * (~reached & (due > 0)), 1.0 * reached])
    # Deal each buyer's units to its players in turn, which keeps every count and limit.
    flow = network.flow(buyer, items[item])
    buyer, item = buyer.repeat(flow), item.repeat(flow)
    turn = np.arange(len(buyer)) - starts(np.bincount(buyer, minlength=market.buyers))[buyer]
    first, player = group(problem.buyer_of, market.buyers)
    return Outcome(owners(problem.shape, player[first[buyer] + turn % count[buyer]], item), [])
