"""An allocation in the form that the searches change, one unit at a time.

Only `give` moves a unit, and it keeps every total, count and sum in step. It does not ask whether
the move is allowed: `entry_for` and `may_change` answer that, for the searches that care.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, row_sums, select
from ..bisection import first_at_least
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
    wants = shape.wants
    # Group the units by owner, and drop the first group, which is nobody's.
    start, units = group(owner + 1, len(wants.need) + 1)
    units = units[start[1] :]
    start = start[1:] - start[1]
    size = np.diff(start)
    player, item = owner[units], shape.item_of[units]
    entries = wants.entries(player, item)

    entry, after, before = np.full((3, len(owner)), -1, np.int64)
    entry[units] = entries
    is_linked = player[1:] == player[:-1]
    earlier, later = units[:-1][is_linked], units[1:][is_linked]
    after[earlier] = later
    before[later] = earlier
    return Holdings(
        owner=owner.astype(np.int64),
        entry=entry,
        after=after,
        before=before,
        first=np.where(size > 0, np.append(units, -1)[start[:-1]], -1),
        total=row_sums(start, wants.lists.value[entries]),
        size=size,
        use=np.bincount(item, minlength=len(shape.stock.due)),
        sums=_sums(shape, player, entries),
    )


def _sums(shape: Shape, player: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """Return the sum in each row, if each of these players holds a unit of its entry."""
    rules = shape.wants.rules
    if rules is None:
        return np.zeros(0, np.int64)
    first_term, terms = select(rules.first_term, shape.wants.lists.column[entries])
    rows = rules.first_row[player[row_numbers(first_term)]] + rules.row[terms]
    sums = np.zeros_like(rules.low)
    np.add.at(sums, rows, rules.amount[terms])
    return sums


@inner
def give(shape: Shape, held: Holdings, unit: int, player: int) -> None:
    """Move a unit to a player who lists its item, or to `NOBODY`."""
    old = held.owner[unit]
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
        held.first[player] = unit
        held.before[unit] = -1
        held.after[unit] = after
        if after >= 0:
            held.before[after] = unit
        held.entry[unit] = position(shape, shape.wants.list_of[player], shape.item_of[unit])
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
        for term in range(rules.first_term[column], rules.first_term[column + 1]):
            row = rules.first_row[player] + rules.row[term]
            if rules.low[row] <= held.sums[row] <= rules.high[row]:
                more += 1
            held.sums[row] += units * rules.amount[term]
            if rules.low[row] <= held.sums[row] <= rules.high[row]:
                more -= 1
    return more


@inner
def position(shape: Shape, row: int, item: int) -> int:
    """Return the first entry of a list that is `item` or a later one."""
    lists = shape.wants.lists
    first, end = lists.start[row], lists.start[row + 1]
    if end - first == len(shape.stock.due):  # The list holds every item.
        return first + item
    return first_at_least(lists.item, first, end, item)


@inner
def listed_entry(shape: Shape, player: int, item: int) -> int:
    """Return the item's entry in a player's list, or −1."""
    lists = shape.wants.lists
    row = shape.wants.list_of[player]
    entry = position(shape, row, item)
    if entry == lists.start[row + 1] or lists.item[entry] != item:
        return -1
    return entry


@inner
def copies_held(held: Holdings, player: int, entry: int) -> int:
    """Count a player's units of one entry, by walking its bundle."""
    copies = 0
    unit = held.first[player]
    while unit >= 0:
        if held.entry[unit] == entry:
            copies += 1
        unit = held.after[unit]
    return copies


@inner
def entry_for(shape: Shape, held: Holdings, player: int, item: int, units: int) -> int:
    """Return the item's entry if a player's list allows that many more units, and else −1."""
    entry = listed_entry(shape, player, item)
    if entry < 0:
        return -1
    limit = shape.wants.lists.limit[entry]
    spare = limit - units
    # Counting is slow, and needless unless both the supply and the bundle could pass the limit.
    if limit < shape.stock.supply[item] and spare < held.size[player]:
        spare -= copies_held(held, player, entry)
    return entry if spare >= 0 else -1


@inner
def may_change(
    rules: Rules | None, shape: Shape, held: Holdings, player: int, entries: tuple[int, int]
) -> bool:
    """Tell whether a player's counts and rows still hold if it loses one entry and gains another.

    Either may be −1 for none. The rows are changed for a moment, and then put back.
    """
    lost, gained = entries
    size = held.size[player]
    if lost >= 0:
        size -= 1
    if gained >= 0:
        size += 1
    if size > shape.wants.room[player]:
        return False
    if rules is None:
        return True
    else:  # Numba only compiles the branch that applies.
        more_broken = _exchange_in_rows(shape, held, player, lost, gained)
        _exchange_in_rows(shape, held, player, gained, lost)
        return more_broken <= 0 and size >= rules.fewest[player]


@inner
def _exchange_in_rows(shape: Shape, held: Holdings, player: int, lost: int, gained: int) -> int:
    """Like `add_to_rows`, for one entry less and another more."""
    rules, column = shape.wants.rules, shape.wants.lists.column
    more = 0
    if lost >= 0:
        more += add_to_rows(rules, held, player, column[lost], -1)
    if gained >= 0:
        more += add_to_rows(rules, held, player, column[gained], 1)
    return more
