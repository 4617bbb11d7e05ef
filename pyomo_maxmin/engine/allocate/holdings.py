"""An allocation in the form that the searches change, one unit at a time."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import inner, kernel
from ..shape import Shape

NOBODY = -1


class Holdings(NamedTuple):
    """Each bundle is a doubly linked list of units, ended by −1."""

    owner: np.ndarray
    after: np.ndarray
    before: np.ndarray
    first: np.ndarray  # of each player, like the rest
    total: np.ndarray
    size: np.ndarray


def holdings(shape: Shape, owner: np.ndarray) -> Holdings:
    """Return the holdings of an allocation."""
    units, players = len(shape.item_of), len(shape.list_of)
    nobody, after, before = np.full((3, units), NOBODY, np.int64)
    total, size = np.zeros((2, players), np.int64)
    held = Holdings(nobody, after, before, np.full(players, -1, np.int64), total, size)
    adopt(shape, held, owner)
    return held


@kernel
def adopt(shape: Shape, held: Holdings, owner: np.ndarray) -> None:
    """Change the holdings into another allocation."""
    for unit in range(len(owner)):
        if held.owner[unit] != owner[unit]:
            give(shape, held, unit, owner[unit])


@inner
def give(shape: Shape, held: Holdings, unit: int, player: int) -> None:
    """Move a unit to a player, or to `NOBODY`."""
    value, old = shape.value[shape.item_of[unit]], held.owner[unit]
    if old != NOBODY:
        before, after = held.before[unit], held.after[unit]
        if before < 0:
            held.first[old] = after
        else:
            held.after[before] = after
        if after >= 0:
            held.before[after] = before
        held.total[old] -= value
        held.size[old] -= 1
    held.owner[unit] = player
    if player != NOBODY:
        after = held.first[player]
        held.before[unit], held.after[unit], held.first[player] = -1, after, unit
        if after >= 0:
            held.before[after] = unit
        held.total[player] += value
        held.size[player] += 1


@inner
def position(shape: Shape, row: int, item: int) -> int:
    """Return the first entry of a list that is `item` or a later one."""
    low, high = shape.lists.start[row], shape.lists.start[row + 1]
    if high - low == len(shape.value):
        return low + item
    while low < high:
        middle = (low + high) >> 1
        if shape.lists.item[middle] < item:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def may_add(shape: Shape, held: Holdings, player: int, item: int, units: int) -> bool:
    """Tell whether a player's list allows that many more units of an item, room aside."""
    row = shape.list_of[player]
    entry = position(shape, row, item)
    if entry == shape.lists.start[row + 1] or shape.lists.item[entry] != item:
        return False
    spare = shape.lists.limit[entry] - units
    if spare + units < shape.supply[item] and spare < held.size[player]:
        unit = held.first[player]
        while unit >= 0:
            spare -= shape.item_of[unit] == item
            unit = held.after[unit]
    return spare >= 0
