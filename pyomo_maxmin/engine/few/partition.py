"""Searching listed bundles for some that share out all units, each going to another player.

A bundle is a bit mask of units, with the most valuable in the highest bit. Every step finds a
bundle for the highest unit left, and keeps the bundles that do not overlap it.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import inner, kernel

FOUND, EXHAUSTED, PAUSED = 0, 1, 2


class Partition(NamedTuple):
    mask: np.ndarray  # of each bundle, rising, like the next two
    total: np.ndarray
    takers: np.ndarray  # a bit mask of players
    least: np.ndarray  # that so many players can have between them, like the next
    most: np.ndarray
    stack: np.ndarray  # the bundles that are left at each depth
    first: np.ndarray  # of each depth, like the next four: into the stack
    split: np.ndarray  # from here on they have the highest unit
    place: np.ndarray  # the one being tried; they are tried from the top
    left: np.ndarray  # units
    value: np.ndarray
    chosen: np.ndarray  # the takers of the bundle at each depth
    holder: np.ndarray  # of each player: a depth, or −1
    came_from: np.ndarray
    counters: np.ndarray  # the depth, the steps so far, and the players who may get nothing
    stop: np.ndarray


def new_partition(
    bundles: tuple[np.ndarray, np.ndarray, np.ndarray],
    ranges: list[tuple[int, int]],
    worth: list[int],
    stop: np.ndarray,
) -> Partition:
    """`ranges` has the least and the most total of each player, and `worth` that of each unit."""
    players, count = len(ranges), len(bundles[0])
    low, high = np.sort(np.array(ranges, np.int64), axis=0).T
    least = np.concatenate(([0], low.cumsum()))
    most = np.concatenate(([0], high[::-1].astype(object).cumsum().clip(0, 2**62))).astype(np.int64)
    stack = np.empty(count * (players + 1) + 1, np.int64)
    stack[:count] = np.arange(count)
    first, split, place, left, value, chosen, holder, came_from = np.zeros(
        (8, players + 2), np.int64
    )
    first[1] = place[0] = count
    split[0] = bundles[0].searchsorted(1 << len(worth) - 1)
    left[0], value[0], holder[:] = (1 << len(worth)) - 1, sum(worth), -1
    idle = sum(1 << p for p, (lowest, _) in enumerate(ranges) if lowest == 0)
    depths = first, split, place, left, value, chosen, holder, came_from
    counters = np.array([0, 0, idle], np.int64)
    return Partition(*bundles, least, most, stack, *depths, counters, stop)


@kernel
def search(state: Partition, steps: int) -> int:
    """Go on for that many steps. After `FOUND`, `holder` and `place` tell who gets what."""
    depth, players, end = state.counters[0], len(state.least) - 1, state.counters[1] + steps
    while depth >= 0:
        state.counters[0] = depth
        if state.counters[1] >= end or state.stop[0]:
            return PAUSED
        state.place[depth] -= 1
        if state.place[depth] < state.split[depth]:
            depth -= 1
            continue
        bundle = state.stack[state.place[depth]]
        value, waiting = state.value[depth] - state.total[bundle], players - depth - 1
        state.counters[1] += 2
        if not state.least[waiting] <= value <= state.most[waiting]:
            continue
        left = state.left[depth] ^ state.mask[bundle]
        state.chosen[depth] = state.takers[bundle]
        others = max(waiting - 1, 0)
        ends = value - state.most[others], value - state.least[others]
        if _narrow(state, depth, state.mask[bundle], ends) != left or not _match(state, depth):
            continue
        if not left:
            if _fill_up(state, depth, players):
                return FOUND
        elif waiting:
            depth += 1
            _enter(state, depth, left, value)
    return EXHAUSTED


@inner
def _narrow(state: Partition, depth: int, taken: int, ends: tuple[int, int]) -> int:
    """Stack the bundles that avoid these units, within these ends. Returns the units they cover."""
    top, covered = state.first[depth + 1], 0
    for k in range(state.first[depth], state.split[depth]):
        bundle = state.stack[k]
        if not state.mask[bundle] & taken and ends[0] <= state.total[bundle] <= ends[1]:
            state.stack[top] = bundle
            top, covered = top + 1, covered | state.mask[bundle]
    state.first[depth + 2] = top
    state.counters[1] += 20 + state.split[depth] - state.first[depth]
    return covered


@inner
def _enter(state: Partition, depth: int, left: int, value: int) -> None:
    split = state.first[depth + 1]
    state.place[depth], state.left[depth], state.value[depth] = split, left, value
    # A subset of the units left has the highest of them if it is above the rest of them.
    while split > state.first[depth]:
        mask = state.mask[state.stack[split - 1]]
        if mask < left ^ mask:
            break
        split -= 1
    state.split[depth] = split


@inner
def _fill_up(state: Partition, depth: int, players: int) -> bool:
    """Give empty bundles to the players who are left."""
    for empty in range(depth + 1, players):
        state.chosen[empty] = state.counters[2]
        if not _match(state, empty):
            return False
    return True


@inner
def _match(state: Partition, depth: int) -> bool:
    """Find the bundle at this depth a player, moving earlier bundles to others if need be."""
    players = len(state.least) - 1
    for p in range(players):
        if state.holder[p] >= depth:
            state.holder[p] = -1
    seen, frontier = 0, 0
    for p in range(players):
        if state.chosen[depth] >> p & 1:
            seen, frontier, state.came_from[p] = seen | 1 << p, frontier | 1 << p, -1
    while frontier:
        p = 0
        while not frontier >> p & 1:
            p += 1
        frontier ^= 1 << p
        if state.holder[p] < 0:
            while state.came_from[p] >= 0:
                state.holder[p] = state.holder[state.came_from[p]]
                p = state.came_from[p]
            state.holder[p] = depth
            return True
        new = state.chosen[state.holder[p]] & ~seen
        seen, frontier = seen | new, frontier | new
        for q in range(players if new else 0):
            if new >> q & 1:
                state.came_from[q] = p
    return False
