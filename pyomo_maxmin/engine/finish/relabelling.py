"""Identical players can exchange whole bundles, which changes no share but may change the costs."""

from __future__ import annotations

import numpy as np

from ..allocate.costs import Costs
from ..arrays import group, row_numbers, select, up_to
from ..problem.problem import Problem
from ..runtime.compiler import import_scipy
from .pairs import held_pairs

_MOST_ALIKE = 3000  # players, whose table of costs is still quick to fill and to match
_MOST_MEETINGS = 10_000_000  # of a term and a bundle with its entry


def relabelled(problem: Problem, costs: Costs, owner: np.ndarray) -> np.ndarray:
    """Return the allocation in which identical players hold the same bundles at the least cost."""
    held = held_pairs(problem, owner)
    first_holder, by_entry = group(held.entry, problem.entries)
    if not 0 < np.diff(first_holder)[costs.entry].sum() <= _MOST_MEETINGS:
        return owner
    start, places = select(first_holder, costs.entry)
    term, pair = row_numbers(start), by_entry[places]
    taker, holder = row_numbers(costs.start)[term], held.member[pair]
    cost = costs.extra[term] * np.minimum(costs.copies[term], held.held[pair])

    buyers, buyer_of = len(problem.leader), problem.buyer_of
    first_player, players = group(buyer_of, buyers)
    first_meeting, meetings = group(
        np.where(buyer_of[taker] == buyer_of[holder], buyer_of[taker], buyers), buyers + 1
    )
    successor, sizes = up_to(problem.players), np.diff(first_player)
    for buyer in np.flatnonzero((sizes > 1) & (sizes <= _MOST_ALIKE)):
        alike = players[first_player[buyer] : first_player[buyer + 1]]
        own = meetings[first_meeting[buyer] : first_meeting[buyer + 1]]
        table = np.zeros((len(alike), len(alike)))
        np.add.at(
            table, (alike.searchsorted(holder[own]), alike.searchsorted(taker[own])), cost[own]
        )
        successor[alike] = alike[_assignment(table)]
    return np.append(successor, -1)[owner]


def _assignment(table: np.ndarray) -> np.ndarray:
    """Return the column of each row in a cheapest assignment."""
    if (table.diagonal() == table.min(axis=1)).all():  # This spares the import.
        return up_to(len(table))
    import_scipy()
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(table)[1]
