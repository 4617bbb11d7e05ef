"""An allocation in the form that the searches change, one unit at a time."""

from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, row_sums, select
from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.compiled import inner

NOBODY = -1


class Holdings(NamedTuple):
    """Each bundle is a doubly linked list of units, ended by −1."""

    owner: np.ndarray  # of each unit, like the next three
    entry: np.ndarray  # in the owner's list
    after: np.ndarray
    before: np.ndarray
    first: np.ndarray  # of each player, like the next two
    total: np.ndarray
    size: np.ndarray
    use: np.ndarray  # of each item
    sums: np.ndarray  # of each row


def holdings(shape: Shape, owner: np.ndarray) -> Holdings:
    """Return the holdings of an allocation."""
    wants, players = shape.wants, len(shape.wants.need)
    start, units = group(owner + 1, players + 1)
    start, units = start[1:] - start[1], units[start[1] :]
    entry, after, before = np.full((3, len(owner)), -1, np.int64)
    player, item, size = owner[units], shape.item_of[units], np.diff(start)
    entry[units] = entries = wants.entries(player, item)
    linked = player[1:] == player[:-1]
    after[units[:-1][linked]], before[units[1:][linked]] = units[1:][linked], units[:-1][linked]
    first = np.where(size > 0, np.append(units, -1)[start[:-1]], -1)
    total = row_sums(start, wants.lists.value[entries])
    use, sums = np.bincount(item, minlength=len(shape.stock.due)), np.zeros(0, np.int64)
    if (rules := wants.rules) is not None:
        first_term, terms = select(rules.first_term, wants.lists.column[entries])
        rows = rules.first_row[player[row_numbers(first_term)]] + rules.row[terms]
        np.add.at(sums := np.zeros_like(rules.low), rows, rules.amount[terms])
    return Holdings(owner.astype(np.int64), entry, after, before, first, total, size, use, sums)


@inner
def give(shape: Shape, held: Holdings, unit: int, player: int) -> None:
    """Move a unit to a player, or to `NOBODY`."""
    wants, item, old = shape.wants, shape.item_of[unit], held.owner[unit]
    if old != NOBODY:
        before, after = held.before[unit], held.after[unit]
        if before < 0:
            held.first[old] = after
        else:
            held.after[before] = after
        if after >= 0:
            held.before[after] = before
        _count(shape, held, old, held.entry[unit], -1)
    held.owner[unit] = player
    if player != NOBODY:
        after = held.first[player]
        held.before[unit], held.after[unit], held.first[player] = -1, after, unit
        if after >= 0:
            held.before[after] = unit
        held.entry[unit] = position(shape, wants.list_of[player], item)
        _count(shape, held, player, held.entry[unit], 1)


@inner
def _count(shape: Shape, held: Holdings, player: int, entry: int, units: int) -> None:
    lists = shape.wants.lists
    held.total[player] += units * lists.value[entry]
    held.size[player] += units
    held.use[lists.item[entry]] += units
    add_to_rows(shape.wants.rules, held, player, lists.column[entry], units)


@inner
def add_to_rows(rules: Rules | None, held: Holdings, player: int, column: int, units: int) -> int:
    """Change a player's sums alone. Returns how many more of its rows are broken now."""
    more = 0
    if rules is not None:
        for t in range(rules.first_term[column], rules.first_term[column + 1]):
            k = rules.first_row[player] + rules.row[t]
            more += int(rules.low[k] <= held.sums[k] <= rules.high[k])
            held.sums[k] += units * rules.amount[t]
            more -= int(rules.low[k] <= held.sums[k] <= rules.high[k])
    return more


@inner
def position(shape: Shape, row: int, item: int) -> int:
    """Return the first entry of a list that is `item` or a later one."""
    lists = shape.wants.lists
    low, high = lists.start[row], lists.start[row + 1]
    if high - low == len(shape.stock.due):
        return low + item
    while low < high:
        middle = (low + high) >> 1
        if lists.item[middle] < item:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def entry_for(shape: Shape, held: Holdings, player: int, item: int, units: int) -> int:
    """Return the item's entry if a player's list allows that many more units, and else −1."""
    lists, row = shape.wants.lists, shape.wants.list_of[player]
    entry = position(shape, row, item)
    if entry == lists.start[row + 1] or lists.item[entry] != item:
        return -1
    spare = lists.limit[entry] - units
    if spare + units < shape.stock.supply[item] and spare < held.size[player]:
        unit = held.first[player]
        while unit >= 0:
            spare -= int(shape.item_of[unit] == item)
            unit = held.after[unit]
    return entry if spare >= 0 else -1


@inner
def may_change(
    rules: Rules | None, shape: Shape, held: Holdings, player: int, entries: tuple[int, int]
) -> bool:
    """Tell whether a player's counts and rows still hold if it loses one entry and gains another.

    Either may be −1 for none.
    """
    lost, gained = entries
    size = held.size[player] - int(lost >= 0) + int(gained >= 0)
    if size > shape.wants.room[player]:
        return False
    if rules is None:
        return True
    else:  # Numba only compiles the branch that applies.
        broken, column = 0, shape.wants.lists.column
        for undo in (1, -1):
            for entry, units in ((lost, -undo), (gained, undo)):
                if entry >= 0:
                    more = add_to_rows(rules, held, player, column[entry], units)
                    broken += more if undo > 0 else 0
        return broken <= 0 and size >= rules.fewest[player]
