"""What one side of a swap can offer: lots of up to two units, from a sample of its bundle."""

from typing import NamedTuple

import numpy as np

from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner
from .holdings import NOBODY, Holdings, entry_for

# Units of one bundle that a swap may draw on. More offer closer fits, but the swaps to weigh grow
# with the fourth power.
_SAMPLE = 8
_LOTS = 1 + _SAMPLE * (_SAMPLE + 1) // 2
_MOST_READ = 4 * _SAMPLE  # units that are looked at, as the receiver may not take them all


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
    """Return room for the lots of one side, with the empty lot in place."""
    lots = Lots(*np.zeros((len(Lots._fields), _LOTS), np.int64))
    lots.one[0] = lots.two[0] = lots.one_entry[0] = lots.two_entry[0] = -1
    return lots


@inner
def random_unit(held: Holdings, player: int, random: np.ndarray) -> int:
    """Draw a unit of a bundle that is not empty."""
    unit = held.first[player]
    for _ in range(below(random, held.size[player])):
        unit = held.after[unit]
    return unit


@inner
def first_offer(held: Holdings, player: int, random: np.ndarray) -> int:
    """Return the unit at which the sample of a bundle begins, or −1 if the bundle is empty."""
    if held.size[player] > _SAMPLE:
        return random_unit(held, player, random)
    return held.first[player]


@inner
def list_lots(shape: Shape, held: Holdings, lots: Lots, unit: int, receiver: int) -> int:
    """List the lots that `receiver` may take from the bundle of `unit`, and return their number.

    The bundle is read in a circle from that unit on. A unit of nobody's is a bundle by itself.
    """
    count = 1
    if unit < 0:
        return count
    first, giver = unit, held.owner[unit]
    for _ in range(_MOST_READ):
        count = _add_unit(shape, held, lots, count, unit, receiver)
        if giver == NOBODY or count + _SAMPLE > _LOTS:
            break
        unit = held.after[unit] if held.after[unit] >= 0 else held.first[giver]
        if unit == first:
            break
    return count


@inner
def _add_unit(
    shape: Shape, held: Holdings, lots: Lots, count: int, unit: int, receiver: int
) -> int:
    """Join a unit to each of the first `count` lots that has room. Returns the new count."""
    value = shape.wants.lists.value
    item = shape.item_of[unit]
    entry, won = -1, 0
    if receiver != NOBODY:
        entry = entry_for(shape, held, receiver, item, 1)
        if entry < 0:
            return count
        won = value[entry]
    lost = 0 if held.owner[unit] == NOBODY else value[held.entry[unit]]

    for other in range(count):
        if count == _LOTS:  # Copies that may not pair up let in more than `_SAMPLE` units.
            break
        if lots.size[other] == 2:
            continue
        is_twin = lots.size[other] == 1 and shape.item_of[lots.one[other]] == item
        if is_twin and receiver != NOBODY and entry_for(shape, held, receiver, item, 2) < 0:
            continue
        lots.one[count] = unit
        lots.one_entry[count] = entry
        lots.two[count] = lots.one[other]
        lots.two_entry[count] = lots.one_entry[other]
        lots.lost[count] = lots.lost[other] + lost
        lots.won[count] = lots.won[other] + won
        lots.size[count] = lots.size[other] + 1
        count += 1
    return count
