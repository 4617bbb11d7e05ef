"""What one side of a trade can offer: lots of up to two units."""

from typing import NamedTuple

import numpy as np

from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner
from .holdings import NOBODY, Holdings, entry_for

_SAMPLE = 8  # units of one bundle that a trade may draw on
_LOTS = 1 + _SAMPLE * (_SAMPLE + 1) // 2


class Lots(NamedTuple):
    """The first lot is empty, and −1 stands for a missing unit."""

    one: np.ndarray
    two: np.ndarray
    one_entry: np.ndarray  # in the receiver's list, like the next
    two_entry: np.ndarray
    lost: np.ndarray  # the value to the giver
    won: np.ndarray  # the value to the receiver
    size: np.ndarray


def new_lots() -> Lots:
    lots = Lots(*np.zeros((7, _LOTS), np.int64))
    for units in lots[:4]:
        units[0] = -1
    return lots


@inner
def some_unit(held: Holdings, player: int, random: np.ndarray, beyond: int) -> int:
    """Return a unit of a bundle, or −1: the first, or a random one if there are more than that."""
    unit = held.first[player]
    for _ in range(below(random, held.size[player]) if held.size[player] > beyond else 0):
        unit = held.after[unit]
    return unit


@inner
def first_offer(held: Holdings, player: int, random: np.ndarray) -> int:
    return some_unit(held, player, random, _SAMPLE)


@inner
def list_lots(shape: Shape, held: Holdings, lots: Lots, unit: int, receiver: int) -> int:
    """List the lots that `receiver` may take from the bundle of `unit`, reading on from there."""
    count, first, value = 1, unit, shape.wants.lists.value
    for _ in range(4 * _SAMPLE if unit >= 0 else 0):
        item, owner = shape.item_of[unit], held.owner[unit]
        entry = -1 if receiver == NOBODY else entry_for(shape, held, receiver, item, 1)
        if receiver == NOBODY or entry >= 0:
            lost = 0 if owner == NOBODY else value[held.entry[unit]]
            won = 0 if receiver == NOBODY else value[entry]
            for other in range(count):
                if count == _LOTS:  # Copies that may not pair up let in more than `_SAMPLE` units.
                    break
                twin = lots.size[other] == 1 and shape.item_of[lots.one[other]] == item
                if lots.size[other] < 2 and (
                    not twin or receiver == NOBODY or entry_for(shape, held, receiver, item, 2) >= 0
                ):
                    lots.one[count], lots.two[count] = unit, lots.one[other]
                    lots.one_entry[count], lots.two_entry[count] = entry, lots.one_entry[other]
                    lots.lost[count] = lots.lost[other] + lost
                    lots.won[count] = lots.won[other] + won
                    lots.size[count] = lots.size[other] + 1
                    count += 1
        if owner == NOBODY or count + _SAMPLE > _LOTS:
            break
        unit = held.after[unit] if held.after[unit] >= 0 else held.first[owner]
        if unit == first:
            break
    return count
