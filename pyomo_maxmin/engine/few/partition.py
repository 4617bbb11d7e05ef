"""Searching listed bundles for some that share out all units, each going to another player.

This is backtracking for an exact cover. A bundle is a bit mask of units, with the most valuable in
the highest bit. Some bundle must hold the highest unit left, so each depth tries all that do. The
bundles chosen so far are disjoint and matched to different players throughout. A choice is dropped
only if the value left does not suit the players left, if the bundles that still fit miss a unit,
or if there is no such matching. So `EXHAUSTED` means that there is no partition.
"""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import inner, kernel

FOUND, EXHAUSTED, PAUSED = 0, 1, 2
DEPTH, STEPS, TAKERS_OF_NOTHING = 0, 1, 2  # places in `counters`

_TRYING, _NARROWING = 2, 20  # steps of work, beside one for each bundle that is looked at
_ANY_TOTAL = 2**62  # is below this


class Candidates(NamedTuple):
    """Bundles, by rising mask."""

    mask: np.ndarray
    total: np.ndarray
    takers: np.ndarray  # a bit mask of the players who accept it


class Partition(NamedTuple):
    """The whole state of a search, so that it can pause."""

    # For each bundle, as in `Candidates`.
    mask: np.ndarray
    total: np.ndarray
    takers: np.ndarray
    # For each number of players, what they can be worth between them.
    least: np.ndarray
    most: np.ndarray
    # The bundles that still fit at depth d are stack[first[d] : first[d + 1]], by rising mask.
    stack: np.ndarray
    # For each depth.
    first: np.ndarray
    split: np.ndarray  # in the stack: from here on, they have the highest unit left
    place: np.ndarray  # in the stack: the one being tried. They are tried from the top.
    left: np.ndarray  # units
    value: np.ndarray  # of those
    chosen: np.ndarray  # the takers of the bundle being tried
    # For each player.
    depth_of: np.ndarray  # its bundle, or −1
    came_from: np.ndarray  # the player before it on an augmenting path, or −1
    counters: np.ndarray
    stop: np.ndarray


def new_partition(
    bundles: tuple[np.ndarray, np.ndarray, np.ndarray],
    ranges: list[tuple[int, int]],
    worth: list[int],
    stop: np.ndarray,
) -> Partition:
    """`ranges` has the least and the most total of each player, and `worth` that of each unit."""
    mask, total, takers = bundles
    players, count = len(ranges), len(mask)
    lows = sorted(low for low, _ in ranges)
    highs = sorted((high for _, high in ranges), reverse=True)

    def zeros() -> np.ndarray:
        return np.zeros(players + 2, np.int64)

    state = Partition(
        mask=mask,
        total=total,
        takers=takers,
        least=np.array([sum(lows[:k]) for k in range(players + 1)], np.int64),
        most=np.array([min(sum(highs[:k]), _ANY_TOTAL) for k in range(players + 1)], np.int64),
        stack=np.empty(count * (players + 1) + 1, np.int64),
        first=zeros(),
        split=zeros(),
        place=zeros(),
        left=zeros(),
        value=zeros(),
        chosen=zeros(),
        depth_of=zeros() - 1,
        came_from=zeros(),
        counters=np.zeros(3, np.int64),
        stop=stop,
    )
    state.counters[TAKERS_OF_NOTHING] = sum(1 << p for p, (low, _) in enumerate(ranges) if low == 0)
    # At depth 0, every bundle fits and every unit is left.
    state.stack[:count] = np.arange(count)
    state.first[1] = state.place[0] = count
    state.split[0] = mask.searchsorted(1 << (len(worth) - 1))
    state.left[0] = (1 << len(worth)) - 1
    state.value[0] = sum(worth)
    return state


def solution(state: Partition) -> list[tuple[int, int]]:
    """After `FOUND`, return each player who gets something, with the mask of its units."""
    return [
        (player, int(state.mask[state.stack[state.place[depth]]]))
        for player, depth in enumerate(state.depth_of.tolist())
        if 0 <= depth <= state.counters[DEPTH]
    ]


@kernel
def search(state: Partition, steps: int) -> int:
    """Go on for that many steps. Returns `FOUND`, `EXHAUSTED` or `PAUSED`."""
    players = len(state.least) - 1
    depth = state.counters[DEPTH]
    end = state.counters[STEPS] + steps
    while depth >= 0:
        state.counters[DEPTH] = depth
        if state.counters[STEPS] >= end or state.stop[0]:
            return PAUSED
        state.place[depth] -= 1
        if state.place[depth] < state.split[depth]:
            depth -= 1
            continue
        state.counters[STEPS] += _TRYING

        bundle = state.stack[state.place[depth]]
        left = state.left[depth] ^ state.mask[bundle]
        value = state.value[depth] - state.total[bundle]
        waiting = players - depth - 1
        if not state.least[waiting] <= value <= state.most[waiting]:
            continue
        # Each further bundle must leave the other waiting players a fitting value.
        others = max(waiting - 1, 0)
        low, high = value - state.most[others], value - state.least[others]
        if _narrow(state, depth, state.mask[bundle], low, high) != left:
            continue
        state.chosen[depth] = state.takers[bundle]
        if not _match(state, depth):
            continue

        if not left:
            if _fill_up(state, depth, players):
                return FOUND
        elif waiting:
            depth += 1
            _enter(state, depth, left, value)
    return EXHAUSTED


@inner
def _narrow(state: Partition, depth: int, taken: int, low: int, high: int) -> int:
    """Stack the bundles that avoid these units, within these ends. Returns the units they cover."""
    top = state.first[depth + 1]
    covered = 0
    for place in range(state.first[depth], state.split[depth]):
        bundle = state.stack[place]
        if not state.mask[bundle] & taken and low <= state.total[bundle] <= high:
            state.stack[top] = bundle
            top += 1
            covered |= state.mask[bundle]
    state.first[depth + 2] = top
    state.counters[STEPS] += _NARROWING + state.split[depth] - state.first[depth]
    return covered


@inner
def _enter(state: Partition, depth: int, left: int, value: int) -> None:
    """Begin a depth, whose bundles are on the stack."""
    state.left[depth] = left
    state.value[depth] = value
    split = state.place[depth] = state.first[depth + 1]
    # A subset of the units left has the highest of them if it is above the rest of them.
    while split > state.first[depth]:
        mask = state.mask[state.stack[split - 1]]
        if mask < (left ^ mask):
            break
        split -= 1
    state.split[depth] = split


@inner
def _fill_up(state: Partition, depth: int, players: int) -> bool:
    """Give empty bundles to the players who are left."""
    for empty in range(depth + 1, players):
        state.chosen[empty] = state.counters[TAKERS_OF_NOTHING]
        if not _match(state, empty):
            return False
    return True


@inner
def _match(state: Partition, depth: int) -> bool:
    """Find the bundle at this depth a player, along an augmenting path of earlier bundles."""
    players = len(state.least) - 1
    for player in range(players):
        if state.depth_of[player] >= depth:  # That bundle has been taken back.
            state.depth_of[player] = -1
    seen = frontier = state.chosen[depth]
    _note_path(state, frontier, -1)
    while frontier:
        player = 0
        while not frontier >> player & 1:
            player += 1
        frontier ^= 1 << player
        if state.depth_of[player] < 0:  # Each on the path takes the bundle of the one before.
            while state.came_from[player] >= 0:
                state.depth_of[player] = state.depth_of[state.came_from[player]]
                player = state.came_from[player]
            state.depth_of[player] = depth
            return True
        new = state.chosen[state.depth_of[player]] & ~seen
        if new:
            seen |= new
            frontier |= new
            _note_path(state, new, player)
    return False


@inner
def _note_path(state: Partition, reached: int, before: int) -> None:
    for player in range(len(state.least) - 1):
        if reached >> player & 1:
            state.came_from[player] = before
