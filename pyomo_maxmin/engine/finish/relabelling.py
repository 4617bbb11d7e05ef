"""Identical players can exchange whole bundles, which changes no share but may change the costs.

It pays where the search for the value has dealt the bundles anew, as differencing does: the other
searches move a few units at a time, and do not undo that.
"""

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
    """Return the allocation in which identical players hold the same bundles at the least cost.

    For each group of identical players, that is an assignment problem of bundles to players.
    """
    # Only terms tell such players apart. A term *meets* each bundle that holds its entry.
    held = held_pairs(problem, owner)
    first_holder, by_entry = group(held.entry, problem.entries)
    if not 0 < np.diff(first_holder)[costs.entry].sum() <= _MOST_MEETINGS:
        return owner
    start, places = select(first_holder, costs.entry)
    term = row_numbers(start)  # of each meeting, like the next four
    pair = by_entry[places]
    taker = row_numbers(costs.start)[term]
    holder = held.member[pair]
    cost = costs.extra[term] * np.minimum(costs.copies[term], held.held[pair])

    buyers, buyer_of = len(problem.leader), problem.buyer_of
    first_player, players = group(buyer_of, buyers)
    # Meetings of players who differ go into a last group, which is not used.
    common_buyer = np.where(buyer_of[taker] == buyer_of[holder], buyer_of[taker], buyers)
    first_meeting, meetings = group(common_buyer, buyers + 1)
    sizes = np.diff(first_player)
    successor = up_to(problem.players)  # who takes over each player's bundle
    for buyer in np.flatnonzero((sizes > 1) & (sizes <= _MOST_ALIKE)):
        alike = players[first_player[buyer] : first_player[buyer + 1]]
        own = meetings[first_meeting[buyer] : first_meeting[buyer + 1]]
        row, column = alike.searchsorted(holder[own]), alike.searchsorted(taker[own])
        table = np.zeros((len(alike), len(alike)))
        np.add.at(table, (row, column), cost[own])
        successor[alike] = alike[_assignment(table)]
    return np.append(successor, -1)[owner]  # A unit of nobody's stays so.


def _assignment(table: np.ndarray) -> np.ndarray:
    """Return the column of each row in a cheapest assignment."""
    if (table.diagonal() == table.min(axis=1)).all():  # This spares the import.
        return up_to(len(table))
    import_scipy()
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(table)[1]
