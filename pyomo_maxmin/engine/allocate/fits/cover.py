"""Choosing one listed bundle for each player, so that none overlap: a search for an exact cover.

The *slack* is what the pool is worth beyond the players' needs. Every excess over a need and every
unit that nobody takes comes out of it, so with little slack nearly every unit must be taken.

The search is depth first. It serves the player with the fewest bundles left, and after each choice
strikes out the bundles that can no longer be part of a solution. It may miss a solution, since the
lists are capped and so are its steps, but whatever it returns meets every need.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import inner
from .bundles import MOST_BUNDLES, MOST_PLAYERS, PLAYERS, UNITS, Halves, Listed, Pool, list_bundles

_SERVED = -1  # in place of the end of a player's bundles
_NOBODY = -1


class Search(NamedTuple):
    """Scratch. A *node* is one player at one depth, numbered depth · `MOST_PLAYERS` + player."""

    halves: Halves
    stack: Listed  # the bundles that are left at each depth, with their excess as value
    begin: np.ndarray  # of each node, like the next: into the stack
    end: np.ndarray
    top: np.ndarray  # of each depth, like the next three: the end of its part of the stack
    player: np.ndarray  # who is being served
    slack: np.ndarray
    free: np.ndarray  # a set of units
    chosen: np.ndarray  # of each player, like the next three: its bundle
    possible: np.ndarray  # the units that are in some bundle that it has left
    certain: np.ndarray  # those that are in all of them
    least: np.ndarray  # the least excess among them
    steps: np.ndarray  # one counter

    @classmethod
    def new(cls) -> Search:
        depths = MOST_PLAYERS + 1
        steps = np.zeros(1, np.int64)
        return cls(
            halves=Halves.new(steps),
            stack=Listed.of_size(depths * MOST_PLAYERS * MOST_BUNDLES),
            begin=np.zeros(depths * MOST_PLAYERS, np.int64),
            end=np.zeros(depths * MOST_PLAYERS, np.int64),
            top=np.zeros(depths, np.int64),
            player=np.zeros(depths, np.int64),
            slack=np.zeros(depths, np.int64),
            free=np.zeros(depths, np.int64),
            chosen=np.zeros(MOST_PLAYERS, np.int64),
            possible=np.zeros(MOST_PLAYERS, np.int64),
            certain=np.zeros(MOST_PLAYERS, np.int64),
            least=np.zeros(MOST_PLAYERS, np.int64),
            steps=steps,
        )


@inner
def cover(pool: Pool, search: Search, slack: int, waste: int, most_steps: int) -> bool:
    """Try to serve every player, none with an excess above `waste`. Fills `chosen` if it can."""
    players = pool.size[PLAYERS]
    last_step = search.steps[0] + most_steps
    top = 0
    for player in range(players):
        search.begin[player] = top
        top = list_bundles(pool, player, waste, search.halves, search.stack, top)
        search.end[player] = top
        if top == search.begin[player]:
            return False
    search.top[0] = top
    search.slack[0] = slack
    search.player[0] = _NOBODY
    search.free[0] = (1 << pool.size[UNITS]) - 1
    if not _descend(pool, search, 0, 0, 0):
        return False

    depth = 1
    while depth > 0 and search.steps[0] < last_step:
        player = search.player[depth]
        node = depth * MOST_PLAYERS + player
        if search.begin[node] == search.end[node]:
            depth -= 1
            continue
        search.end[node] -= 1
        bundle = search.chosen[player] = search.stack.units[search.end[node]]
        if depth == players:
            return True
        if _descend(pool, search, depth, bundle, search.stack.value[search.end[node]]):
            depth += 1
    return False


@inner
def _descend(pool: Pool, search: Search, depth: int, bundle: int, excess: int) -> bool:
    """Set up the next depth, once the player at this one has a bundle. False at a dead end."""
    slack = search.slack[depth] - excess
    top = search.top[depth]
    for player in range(pool.size[PLAYERS]):
        node = depth * MOST_PLAYERS + player
        child = node + MOST_PLAYERS
        if search.end[node] == _SERVED or player == search.player[depth]:
            search.end[child] = _SERVED
            continue
        search.begin[child] = top
        if not _sift(search, node, child, 0, bundle, slack):
            return False
        top = search.end[child]
    search.top[depth + 1] = top
    search.slack[depth + 1] = slack
    search.free[depth + 1] = search.free[depth] & ~bundle
    return _propagate(pool, search, depth + 1)


@inner
def _sift(search: Search, source: int, node: int, required: int, barred: int, most: int) -> bool:
    """Give a node those bundles of the source that obey these terms. False if there are none.

    They must have all `required` units, no `barred` one, and an excess of at most `most`. The
    source may be the node itself.
    """
    stack = search.stack
    place = search.begin[node]
    possible, certain, least = 0, -1, most
    search.steps[0] += 10 + search.end[source] - search.begin[source]
    for old in range(search.begin[source], search.end[source]):
        bundle = stack.units[old]
        if bundle & (required | barred) == required and stack.value[old] <= most:
            stack.units[place] = bundle
            stack.value[place] = stack.value[old]
            possible |= bundle
            certain &= bundle
            least = min(least, stack.value[place])
            place += 1
    player = node % MOST_PLAYERS
    search.possible[player] = possible
    search.certain[player] = certain
    search.least[player] = least
    search.end[node] = place
    return place > search.begin[node]


@inner
def _propagate(pool: Pool, search: Search, depth: int) -> bool:
    """Strike out bundles until nothing changes, and pick whom to serve. False at a dead end.

    A unit that one player is certain to take is barred to the others. A unit that only one player
    can take is required of it, if the slack cannot pay for leaving it.
    """
    first_node = depth * MOST_PLAYERS
    has_changed = True
    while has_changed:
        search.steps[0] += 60
        wanted = contested = spoken_for = 0
        spare = search.slack[depth]
        for player in range(pool.size[PLAYERS]):
            if search.end[first_node + player] != _SERVED:
                contested |= wanted & search.possible[player]
                wanted |= search.possible[player]
                spoken_for |= search.certain[player]
                spare -= search.least[player]
        spare -= _worth(pool, search.free[depth] & ~wanted)
        if spare < 0:
            return False
        precious = _each_worth_more(pool, spare) & ~contested

        has_changed = False
        fewest = MOST_BUNDLES + 1
        for player in range(pool.size[PLAYERS]):
            node = first_node + player
            if search.end[node] == _SERVED:
                continue
            undecided = search.possible[player] & ~search.certain[player]
            required = undecided & precious
            barred = undecided & spoken_for
            if required | barred:
                has_changed = True
                if not _sift(search, node, node, required, barred, spare + search.least[player]):
                    return False
            if search.end[node] - search.begin[node] < fewest:
                fewest = search.end[node] - search.begin[node]
                search.player[depth] = player
    return True


@inner
def _worth(pool: Pool, units: int) -> int:
    total = 0
    for unit in range(pool.size[UNITS]):
        if units >> unit & 1:
            total += pool.value[unit]
    return total


@inner
def _each_worth_more(pool: Pool, value: int) -> int:
    units = 0
    for unit in range(pool.size[UNITS]):
        if pool.value[unit] > value:
            units |= 1 << unit
    return units
