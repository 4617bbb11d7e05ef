"""An allocation that meets all counts, by a flow; or the prices that show why there is none.

Units flow from a source through the buyers and their items to a sink, and back to the source. The
least counts are lower bounds on arcs, which the textbook reduction turns into a maximum flow: each
is taken off its arc, and forced through from a second source to a second sink. If they do not all
get through, the minimum cut names the items that are too many or too few, as in Hoffman's
circulation theorem.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, starts
from ..flows import Network
from ..pricing.market import Market
from ..problem.problem import Problem
from ..problem.shape import owners


class Outcome(NamedTuple):
    """Values and rows play no part, so the allocation may still break other rules."""

    owner: np.ndarray | None
    prices: list[np.ndarray]  # without an allocation, one of these makes a ray


def meet_counts(problem: Problem) -> Outcome:
    """Give each player between its fewest and its most units, and hand out all that are due."""
    market = problem.market(problem.bottom)
    wants = market.wants.unshared()
    assert wants.rules is not None
    units, due = np.diff(problem.shape.first_unit), market.stock.due
    players = market.count.astype(float)  # of each buyer
    fewest = wants.rules.fewest * players
    if (due > units).any() or fewest.sum() > units.sum():
        return Outcome(None, [np.where(due > units, -1.0, 0.0), np.ones(len(due))])

    buyers = np.arange(market.buyers)
    items = market.buyers + np.arange(len(due))
    inner_nodes = len(buyers) + len(items)
    source, sink, forced_source, forced_sink = range(inner_nodes, inner_nodes + 4)
    buyer, item = row_numbers(wants.lists.start), wants.lists.item  # of each entry
    network = Network(
        forced_sink + 1,
        (source, buyers, wants.room * players - fewest),
        (buyer, items[item], wants.lists.limit * players[buyer]),
        (items, sink, units - due),
        (sink, source, np.inf),
        (forced_source, buyers, fewest),
        (source, forced_sink, fewest.sum()),
        (items, forced_sink, due),
        (forced_source, sink, due.sum()),
    )
    is_reached = network.fill(forced_source, forced_sink)[items]
    if network.value < fewest.sum() + due.sum():
        rewards_for_the_unwanted = np.where(~is_reached & (due > 0), -1.0, 0.0)
        prices_of_the_scarce = np.where(is_reached, 1.0, 0.0)
        return Outcome(None, [rewards_for_the_unwanted, prices_of_the_scarce])
    flow = network.flow(buyer, items[item])
    player = _deal(problem, market, buyer.repeat(flow))
    return Outcome(owners(problem.shape, player, item.repeat(flow)), [])


def _deal(problem: Problem, market: Market, buyer: np.ndarray) -> np.ndarray:
    """Return a player for each unit, given its buyer. The units are sorted by buyer and item.

    Dealing them to a buyer's players in turn evens out both the sizes and the copies of each item,
    so every count and limit that holds for the buyer on average holds for each player.
    """
    first_unit = starts(np.bincount(buyer, minlength=market.buyers))
    turn = np.arange(len(buyer)) - first_unit[buyer]
    first_player, player = group(problem.buyer_of, market.buyers)
    return player[first_player[buyer] + turn % market.count[buyer]]
