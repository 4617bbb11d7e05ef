"""Picking a few players who may take many of each other's units, and pooling those units."""

# Kernels read these types.
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.chance import below
from ...runtime.compiled import inner
from .bundles import MOST_PLAYERS, MOST_UNITS, PLAYERS, UNITS, Pool
from .graph import NOBODY, Graph, surplus
from .slope import Slope

_OUTSIDE = -1  # in place of a player's seat

# Who is seated next. More ties give a pool more ways to be shared out, but strong ties alone would
# never lead out of a cluster.
_NOISE = 64  # Ties count up to twice, at random, in this many steps.
_DOWNHILL = 2  # the factor on the ties of a player who is nearer to a short one than the first
_GUEST_SEATS = 6  # The rich guest, whose ties do not count, gets one of these after the first,
_LAST_GUEST_SEAT = 3  # or none if the draw is beyond this.


class Neighbourhood(NamedTuple):
    """A *seat* is a player's number in the pool."""

    pool: Pool
    player: np.ndarray  # at each seat, like the next two
    kept: np.ndarray  # the value that it keeps out of the pool
    listed: np.ndarray  # how many units of the pool it may take
    unit: np.ndarray  # of the graph, for each unit of the pool
    seat: np.ndarray  # of each player, like the next
    ties: np.ndarray  # scratch from here on: the units that it could trade with those seated
    candidate: np.ndarray  # the players with ties
    owned: np.ndarray  # the units of those seated

    @classmethod
    def of(cls, graph: Graph) -> Neighbourhood:
        players = len(graph.need)
        return cls(
            pool=Pool.new(),
            player=np.zeros(MOST_PLAYERS, np.int64),
            kept=np.zeros(MOST_PLAYERS, np.int64),
            listed=np.zeros(MOST_PLAYERS, np.int64),
            unit=np.zeros(MOST_UNITS, np.int64),
            seat=np.full(players, _OUTSIDE, np.int64),
            ties=np.zeros(players, np.int64),
            candidate=np.zeros(players, np.int64),
            owned=np.zeros(len(graph.owner), np.int64),
        )


@inner
def gather(
    graph: Graph, slope: Slope, near: Neighbourhood, first: int, seats: int, random: np.ndarray
) -> int:
    """Seat `first`, and then up to `seats` in all, one by one. Returns the steps that it took."""
    size = near.pool.size
    for seat in range(size[PLAYERS]):
        near.seat[near.player[seat]] = _OUTSIDE
    size[PLAYERS] = 0
    guest_seat = 1 + below(random, _GUEST_SEATS)

    player = first
    candidates = steps = 0
    while player != NOBODY:
        near.seat[player] = size[PLAYERS]
        near.player[size[PLAYERS]] = player
        size[PLAYERS] += 1
        if size[PLAYERS] == seats:
            break
        candidates = _tie_rivals(graph, near, player, candidates)
        is_guest = size[PLAYERS] == guest_seat <= _LAST_GUEST_SEAT
        player = _next_to_seat(graph, slope, near, candidates, is_guest, random)
        steps += candidates

    for place in range(candidates):
        steps += near.ties[near.candidate[place]]
        near.ties[near.candidate[place]] = 0
    return steps


@inner
def _next_to_seat(
    graph: Graph,
    slope: Slope,
    near: Neighbourhood,
    candidates: int,
    is_guest: bool,
    random: np.ndarray,
) -> int:
    """Draw a candidate with many ties, or for the guest's seat one with a large surplus."""
    chosen, highest = NOBODY, 0.0
    for place in range(candidates):
        player = near.candidate[place]
        if near.seat[player] != _OUTSIDE or graph.is_settled[player]:
            continue
        if is_guest:
            score = float(max(1, surplus(graph, player))) * (1 + below(random, _NOISE))
        else:
            score = float(near.ties[player]) * (_NOISE + below(random, _NOISE))
        if slope.distance[player] < slope.distance[near.player[0]]:
            score *= _DOWNHILL
        if score > highest:
            chosen, highest = player, score
    return chosen


@inner
def _tie_rivals(graph: Graph, near: Neighbourhood, player: int, candidates: int) -> int:
    """Count the ties of others to a player. Returns the new number of candidates."""
    for entry in range(graph.first_unit[player], graph.first_unit[player + 1]):
        unit = graph.unit[entry]
        if graph.owner[unit] == player:
            for place in range(graph.first_taker[unit], graph.first_taker[unit + 1]):
                candidates = _tie(near, graph.taker[place], candidates)
        elif graph.owner[unit] != NOBODY:
            candidates = _tie(near, graph.owner[unit], candidates)
    return candidates


@inner
def _tie(near: Neighbourhood, player: int, candidates: int) -> int:
    near.ties[player] += 1
    if near.ties[player] > 1:
        return candidates
    near.candidate[candidates] = player
    return candidates + 1


@inner
def fill_pool(graph: Graph, near: Neighbourhood, longest: int, random: np.ndarray) -> None:
    """Pool the units that could change hands, in random order, until lists are `longest` long.

    An owner stays eligible for its units, so the present allocation is one way to share them out.
    """
    pool = near.pool
    pool.size[UNITS] = 0
    for seat in range(pool.size[PLAYERS]):
        pool.eligible[seat] = near.listed[seat] = 0
        near.kept[seat] = graph.total[near.player[seat]]

    for place in range(_shuffle_owned(graph, near, random)):
        unit = near.owned[place]
        home = near.seat[graph.owner[unit]]
        number = pool.size[UNITS]
        if number == MOST_UNITS or near.listed[home] >= longest:
            continue
        is_offered = False
        for taker in range(graph.first_taker[unit], graph.first_taker[unit + 1]):
            seat = near.seat[graph.taker[taker]]
            if seat != _OUTSIDE and seat != home and near.listed[seat] < longest:
                _offer(near, seat, number)
                is_offered = True
        if is_offered:
            _offer(near, home, number)
            near.kept[home] -= graph.value[unit]
            near.unit[number] = unit
            pool.value[number] = graph.value[unit]
            pool.size[UNITS] += 1


@inner
def _offer(near: Neighbourhood, seat: int, number: int) -> None:
    near.pool.eligible[seat] |= 1 << number
    near.listed[seat] += 1


@inner
def _shuffle_owned(graph: Graph, near: Neighbourhood, random: np.ndarray) -> int:
    """Put the units of those seated into `owned`, in random order, and count them."""
    count = 0
    for seat in range(near.pool.size[PLAYERS]):
        player = near.player[seat]
        for entry in range(graph.first_unit[player], graph.first_unit[player + 1]):
            if graph.owner[graph.unit[entry]] == player:
                place = below(random, count + 1)
                near.owned[count] = near.owned[place]
                near.owned[place] = graph.unit[entry]
                count += 1
    return count
