"""Whom a swap is tried with: a random partner, with a bias towards those who can best help."""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner
from .holdings import NOBODY, Holdings, position
from .lots import first_offer, random_unit

# Each partner is the best of a few that are drawn. More draws find a better one, and the same ones
# more often.
_MOST_TAKERS = 4  # for a unit that is to be got rid of
_ENTRIES_FOR_A_DRAW = 32  # for a unit that is wanted: one more draw for so many entries of the list
_MOST_ENTRIES = 512  # that count for this
# Chances in four that a player looks for someone to take a unit, rather than for a unit to take.
_SHEDDING_IF_OVER, _SHEDDING_OTHERWISE = 3, 1
_LOWEST = -(2**62)


class Meeting(NamedTuple):
    """It comes to nothing if the partner is the player itself."""

    player: int
    partner: int
    unit: int  # of the partner, from which on its lots are listed; −1 for none


@inner
def draw_meeting(
    rules: Rules | None, shape: Shape, held: Holdings, suspect: int, random: np.ndarray
) -> Meeting:
    """Draw a meeting that may mend a fault of a player, or of the item after all players."""
    if rules is not None:
        players = len(held.total)
        if suspect >= players:
            item = suspect - players
            unit = _free_unit(shape, held, item, random)
            return Meeting(_draw_taker(rules, shape, held, item, random), NOBODY, unit)
        is_over = held.total[suspect] > rules.most[suspect]
        shedding = _SHEDDING_IF_OVER if is_over else _SHEDDING_OTHERWISE
        if held.size[suspect] and below(random, 4) < shedding:
            item = shape.item_of[random_unit(held, suspect, random)]
            if held.use[item] > shape.stock.due[item] and below(random, 2):
                return Meeting(suspect, NOBODY, -1)
            partner = _draw_taker(rules, shape, held, item, random)
            return Meeting(suspect, partner, first_offer(held, partner, random))
    unit = _draw_wanted_unit(shape, held, suspect, random)
    if unit < 0:
        return Meeting(suspect, suspect, -1)
    return Meeting(suspect, held.owner[unit], unit)


@inner
def draw_eligible(shape: Shape, item: int, random: np.ndarray) -> int:
    """Draw one of the lists that hold an item, and then one of its players. There must be one."""
    first = shape.first_holder[item]
    row = shape.holder[first + below(random, shape.first_holder[item + 1] - first)]
    first = shape.first_player[row]
    return shape.player[first + below(random, shape.first_player[row + 1] - first)]


@inner
def _free_unit(shape: Shape, held: Holdings, item: int, random: np.ndarray) -> int:
    """Return a unit of the item that nobody holds, or −1."""
    first = shape.first_unit[item]
    units = shape.first_unit[item + 1] - first
    offset = below(random, units)
    for step in range(units):
        unit = first + (offset + step) % units
        if held.owner[unit] == NOBODY:
            return unit
    return -1


@inner
def _draw_taker(rules: Rules, shape: Shape, held: Holdings, item: int, random: np.ndarray) -> int:
    """Draw a player who is eligible for the item: of a few, the one who could best afford it."""
    if shape.first_holder[item] == shape.first_holder[item + 1]:
        return NOBODY
    best, most_spare = NOBODY, _LOWEST
    for _ in range(1 + below(random, _MOST_TAKERS)):
        player = draw_eligible(shape, item, random)
        value = shape.wants.lists.value[position(shape, shape.wants.list_of[player], item)]
        spare = rules.most[player] - held.total[player] - value
        if spare > most_spare:
            best, most_spare = player, spare
    return best


@inner
def _draw_wanted_unit(shape: Shape, held: Holdings, player: int, random: np.ndarray) -> int:
    """Draw a unit from the player's list, or −1: of a few, the one that is easiest to come by.

    That is its value to the player, plus the surplus that its owner would have without it.
    """
    lists = shape.wants.lists
    row = shape.wants.list_of[player]
    first = lists.start[row]
    length = lists.start[row + 1] - first
    if length == 0:
        return -1
    best, most_ease = -1, _LOWEST
    for _ in range(1 + min(length, _MOST_ENTRIES) // _ENTRIES_FOR_A_DRAW):
        entry = first + below(random, length)
        item = lists.item[entry]
        units = shape.first_unit[item + 1] - shape.first_unit[item]
        if units == 0:
            continue
        unit = shape.first_unit[item] + below(random, units)
        owner = held.owner[unit]
        ease = lists.value[entry]
        if owner != NOBODY:
            ease += held.total[owner] - shape.wants.need[owner] - lists.value[held.entry[unit]]
        if ease > most_ease:
            best, most_ease = unit, ease
    return best
