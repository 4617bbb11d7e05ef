"""Which way surplus must travel to reach the players who are short.

A player can pass value to another if it owns a unit on the other's list. A breadth-first search
counts the steps from each player to the nearest short one, as the labels of a push-relabel flow do.
"""

# Kernels read these types.
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.chance import below
from ...runtime.compiled import inner
from .graph import NOBODY, Graph, surplus

# One unit seldom has the very value that is to be passed on. Following only some of the units, at
# random, favours the paths along which there are several to choose from.
_FOLLOWED = 30  # units in a hundred


class Slope(NamedTuple):
    distance: np.ndarray  # of each player; the number of players where no path was found
    queue: np.ndarray  # of players, the short ones first

    @classmethod
    def of(cls, graph: Graph) -> Slope:
        return cls(*np.zeros((2, len(graph.need)), np.int64))


@inner
def survey(graph: Graph, slope: Slope, random: np.ndarray) -> int:
    """Measure the distances afresh, and return how many players are short."""
    players = len(graph.need)
    short = 0
    for player in range(players):
        slope.distance[player] = players
        if surplus(graph, player) < 0:
            slope.distance[player] = 0
            slope.queue[short] = player
            short += 1

    head, end = 0, short
    while head < end:
        player = slope.queue[head]
        head += 1
        for entry in range(graph.first_unit[player], graph.first_unit[player + 1]):
            owner = graph.owner[graph.unit[entry]]
            if owner == NOBODY or graph.is_settled[owner] or slope.distance[owner] < players:
                continue
            if below(random, 100) < _FOLLOWED:
                slope.distance[owner] = slope.distance[player] + 1
                slope.queue[end] = owner
                end += 1
    return short
