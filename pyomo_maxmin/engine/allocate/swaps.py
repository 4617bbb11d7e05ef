"""Local search: a player who is short trades up to two units each way with another.

A trade is good if it lowers the weighted shortfall. A player who finds none gains weight, until
it pays to pass the shortfall on. This suits long lists, where exact fits are plentiful.
"""

from typing import NamedTuple

import numpy as np

from ..bound.market import Workspace
from ..runtime.compiled import below, inner, kernel
from ..shape import Shape
from .holdings import NOBODY, Holdings, adopt, give, holdings, may_add

_PARTNERS = 16  # tried before a player gains weight
_SAMPLE = 8  # units of one bundle that a trade may draw on
_LOTS = 1 + _SAMPLE * (_SAMPLE + 1) // 2


class _Lots(NamedTuple):
    """Sets of up to two units, with −1 for a missing one."""

    one: np.ndarray
    two: np.ndarray
    value: np.ndarray
    size: np.ndarray


class _Floor(NamedTuple):
    need: np.ndarray  # of each player, like the next two
    weight: np.ndarray
    place: np.ndarray  # in `short`, or −1
    short: np.ndarray  # the players who are short; the last cell counts them
    mine: _Lots
    theirs: _Lots
    best: np.ndarray  # a trade: the partner, two units to give, two units to get
    random: np.ndarray


class Swaps:
    """An allocation, and the weights, kept from one target to the next."""

    def __init__(self, shape: Shape, owner: np.ndarray, random: np.ndarray) -> None:
        self._shape, self._held, players = shape, holdings(shape, owner), len(shape.list_of)
        self._floor = _Floor(
            np.zeros(players, np.int64),
            np.ones(players),
            np.zeros(players, np.int64),
            np.zeros(players + 1, np.int64),
            _Lots(*np.zeros((4, _LOTS), np.int64)),
            _Lots(*np.zeros((4, _LOTS), np.int64)),
            np.zeros(5, np.int64),
            random,
        )

    def aim(self, need: np.ndarray) -> None:
        self._floor.need[:] = need
        self._floor.weight[:] = 1

    def adopt(self, owner: np.ndarray) -> None:
        adopt(self._shape, self._held, owner)

    def run(self, workspace: Workspace, seconds: float) -> bool:
        """Trade for about that much work. Returns True once nobody is short."""
        return _trade(self._shape, self._held, self._floor, workspace, int(seconds * 1e9))

    def owner(self) -> np.ndarray:
        return self._held.owner.copy()


@kernel
def _trade(shape: Shape, held: Holdings, floor: _Floor, workspace: Workspace, work: int) -> bool:
    floor.short[-1] = 0
    for player in range(len(floor.need)):
        floor.place[player] = -1
        _file(held, floor, player)
    clock = workspace.knapsack.work
    end = clock[0] + work
    while floor.short[-1] and clock[0] < end and not workspace.stop[0]:
        player = floor.short[below(floor.random, floor.short[-1])]
        change = np.inf
        for _ in range(_PARTNERS):
            unit = _draw(shape, held, floor, player)
            clock[0] += 60
            if unit >= 0 and held.owner[unit] != player:
                change = _consider(shape, held, floor, (player, unit), change, clock)
                if change < 0:
                    break
        if change >= 0:
            floor.weight[player] += 1
        if change <= 0:
            partner = floor.best[0]
            for k in range(1, 5):
                if floor.best[k] >= 0:
                    give(shape, held, floor.best[k], partner if k < 3 else player)
            _file(held, floor, player)
            if partner != NOBODY:
                _file(held, floor, partner)
    return floor.short[-1] == 0


@inner
def _file(held: Holdings, floor: _Floor, player: int) -> None:
    """Keep the list of short players up to date."""
    short, place = floor.short, floor.place
    if held.total[player] < floor.need[player]:
        if place[player] < 0:
            place[player], short[short[-1]] = short[-1], player
            short[-1] += 1
    elif place[player] >= 0:
        short[-1] -= 1
        last = short[short[-1]]
        short[place[player]], place[last] = last, place[player]
        place[player] = -1


@inner
def _draw(shape: Shape, held: Holdings, floor: _Floor, player: int) -> int:
    """Draw a unit from the player's list: of a few, the one whose owner can spare most."""
    first, end = (
        shape.lists.start[shape.list_of[player]],
        shape.lists.start[shape.list_of[player] + 1],
    )
    best, most = -1, -(2**62)
    for _ in range(1 + min(end - first, 512) // 32 if end > first else 0):
        item = shape.lists.item[first + below(floor.random, end - first)]
        units = shape.first_unit[item + 1] - shape.first_unit[item]
        if units:
            unit = shape.first_unit[item] + below(floor.random, units)
            owner = held.owner[unit]
            spare = shape.value[item] if owner == NOBODY else held.total[owner] - floor.need[owner]
            if spare > most:
                best, most = unit, spare
    return best


@inner
def _lots(shape: Shape, held: Holdings, lots: _Lots, unit: int, receiver: int) -> int:
    """List the lots that `receiver` may take from the bundle of `unit`, reading on from there."""
    lots.one[0], lots.two[0], lots.value[0], lots.size[0] = -1, -1, 0, 0
    count, first = 1, unit
    for _ in range(4 * _SAMPLE if unit >= 0 else 0):
        item = shape.item_of[unit]
        if receiver == NOBODY or may_add(shape, held, receiver, item, 1):
            for other in range(count):
                twin = lots.size[other] == 1 and shape.item_of[lots.one[other]] == item
                if lots.size[other] < 2 and (
                    not twin or receiver == NOBODY or may_add(shape, held, receiver, item, 2)
                ):
                    lots.one[count], lots.two[count] = unit, lots.one[other]
                    lots.value[count] = lots.value[other] + shape.value[item]
                    lots.size[count] = lots.size[other] + 1
                    count += 1
        owner = held.owner[unit]
        if owner == NOBODY or count + _SAMPLE > _LOTS:
            break
        unit = held.after[unit] if held.after[unit] >= 0 else held.first[owner]
        if unit == first:
            break
    return count


@inner
def _consider(
    shape: Shape,
    held: Holdings,
    floor: _Floor,
    pair: tuple[int, int],
    best: float,
    clock: np.ndarray,
) -> float:
    """Record the best trade with the owner of a unit, if its change in cost is below `best`."""
    player, unit = pair
    partner, mine, theirs = held.owner[unit], floor.mine, floor.theirs
    start = held.first[player]
    for _ in range(below(floor.random, held.size[player]) if held.size[player] > _SAMPLE else 0):
        start = held.after[start]
    offers, asks = (
        _lots(shape, held, mine, start, partner),
        _lots(shape, held, theirs, unit, player),
    )
    clock[0] += 150 + 20 * (offers + asks) + 2 * offers * asks + held.size[player]
    lacking, weight = floor.need[player] - held.total[player], floor.weight[player]
    most, fewest, spare, their_weight = shape.room[player] - held.size[player], -2, 0, 0.0
    if partner != NOBODY:
        fewest, their_weight = held.size[partner] - shape.room[partner], floor.weight[partner]
        spare = max(0, held.total[partner] - floor.need[partner])
    for ask in range(1, asks):
        for offer in range(offers):
            gain = theirs.value[ask] - mine.value[offer]
            more = theirs.size[ask] - mine.size[offer]
            change = their_weight * max(0, gain - spare) - weight * min(gain, lacking)
            if change < best and (gain > 0 or (gain == 0 and more != 0)) and fewest <= more <= most:
                best = change
                floor.best[0], floor.best[1], floor.best[2] = (
                    partner,
                    mine.one[offer],
                    mine.two[offer],
                )
                floor.best[3], floor.best[4] = theirs.one[ask], theirs.two[ask]
    return best
