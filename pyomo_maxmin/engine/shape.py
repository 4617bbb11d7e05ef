"""Who may take what, with identical lists and identical resources merged.

An *item* stands for one resource with all its copies, or for several identical resources. A *unit*
is one copy of an item. Items are numbered by falling value, and every list is in that order.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..errors import InvalidInstanceError
from .arrays import distinct, group, row_numbers, row_sums, select, starts

NO_CAP = 2**40  # the room of a player without max_items
MAX_UNITS = 10_000_000


class Lists(NamedTuple):
    """Ragged lists of items, each with the number of units that one player may take."""

    start: np.ndarray
    item: np.ndarray
    limit: np.ndarray


class Shape(NamedTuple):
    """The arrays that the kernels read."""

    value: np.ndarray  # of each item, on the search grid
    supply: np.ndarray  # of each item
    lists: Lists
    list_of: np.ndarray  # of each player
    room: np.ndarray  # how many units each player may take
    first_unit: np.ndarray  # ragged: the units of each item, as many as could be handed out
    item_of: np.ndarray  # of each unit
    first_holder: np.ndarray  # ragged, into `holder`: the lists that hold each item
    holder: np.ndarray
    first_player: np.ndarray  # ragged, into `player`: the players who have each list
    player: np.ndarray


def merge(
    worth: np.ndarray, supply: np.ndarray, lists: Lists, list_of: np.ndarray, room: np.ndarray
) -> tuple[Shape, np.ndarray]:
    """Merge resources into items, and equal lists into one.

    Returns the shape, whose values are left for `Problem` to fill, and each resource's item.
    """
    lists, same = _distinct_lists(_sorted(lists, supply))
    list_of = same[list_of]
    rows = row_numbers(lists.start)

    # Equal sums of random 64-bit keys mean equal sets of lists.
    keys = np.random.default_rng(0).integers(2**63, size=len(lists.start), dtype=np.int64)
    wanted_by = np.zeros(len(worth), np.int64)
    np.add.at(wanted_by, lists.item, keys[rows])
    alone = np.where(supply == 1, -1, np.arange(len(worth)))
    rank = worth if worth.dtype != object else np.unique(worth, return_inverse=True)[1]
    first, item_of_resource = distinct(-rank, wanted_by, alone)

    size = np.bincount(item_of_resource, minlength=len(first))
    kept = first[item_of_resource[lists.item]] == lists.item
    item = item_of_resource[lists.item[kept]]
    start = starts(np.bincount(rows[kept], minlength=len(lists.start) - 1))
    supply = supply[first] * size
    lists = _sorted(Lists(start, item, lists.limit[kept] * size[item]), supply)
    return _index(supply, lists, list_of, room), item_of_resource


def _sorted(lists: Lists, supply: np.ndarray) -> Lists:
    """Sort each list, and drop what cannot be taken."""
    limit = np.minimum(lists.limit, supply[lists.item])
    kept = np.flatnonzero(limit)
    rows = row_numbers(lists.start)[kept]
    order = kept[np.argsort(rows * len(supply) + lists.item[kept], kind="stable")]
    start = starts(np.bincount(rows, minlength=len(lists.start) - 1))
    return Lists(start, lists.item[order], limit[order])


def _distinct_lists(lists: Lists) -> tuple[Lists, np.ndarray]:
    text = np.column_stack((lists.item, lists.limit)).tobytes()
    ends = (16 * lists.start).tolist()
    seen: dict[bytes, int] = {}
    earliest = [seen.setdefault(text[a:b], i) for i, (a, b) in enumerate(pairwise(ends))]
    kept, same = np.unique(earliest, return_inverse=True)
    start, entries = select(lists.start, kept)
    return Lists(start, lists.item[entries], lists.limit[entries]), same


def _index(supply: np.ndarray, lists: Lists, list_of: np.ndarray, room: np.ndarray) -> Shape:
    rows = row_numbers(lists.start)
    first_player, player = group(list_of, len(lists.start) - 1)
    most_room = np.maximum.reduceat(room[player], first_player[:-1])
    takers = np.diff(first_player).astype(float)
    demand = np.minimum(lists.limit, most_room[rows]) * takers[rows]
    units = np.minimum(supply, np.bincount(lists.item, demand, len(supply))).astype(np.int64)
    if units.sum() > MAX_UNITS:
        raise InvalidInstanceError(
            f"There are {units.sum():,} copies to hand out, and the limit is {MAX_UNITS:,}. "
            "Bundle small copies into larger lots."
        )
    first_unit = starts(units)
    first_holder, entries = group(lists.item, len(supply))
    return Shape(
        value=np.zeros(len(supply), np.int64),
        supply=supply,
        lists=lists,
        list_of=list_of,
        room=room,
        first_unit=first_unit,
        item_of=row_numbers(first_unit),
        first_holder=first_holder,
        holder=rows[entries],
        first_player=first_player,
        player=player,
    )


def listed_units(shape: Shape) -> np.ndarray:
    """Return how many units each list offers one player."""
    lists = shape.lists
    return row_sums(lists.start, np.minimum(lists.limit, np.diff(shape.first_unit)[lists.item]))


def owners(shape: Shape, player: np.ndarray, item: np.ndarray) -> np.ndarray:
    """Return the allocation that gives each `player[i]` a unit of `item[i]`, while any last."""
    start, order = group(item, len(shape.supply))
    item = item[order]
    unit = shape.first_unit[item] + np.arange(len(item)) - start[item]
    exists = unit < shape.first_unit[item + 1]
    owner = np.full(len(shape.item_of), -1, np.int64)
    owner[unit[exists]] = player[order][exists]
    return owner


def reach(shape: Shape, worth: np.ndarray) -> np.ndarray:
    """Return the most that each player could get if there were no others."""
    lists = shape.lists
    first, number = distinct(shape.list_of, shape.room)
    start, entries = select(lists.start, shape.list_of[first])
    item, rows = lists.item[entries], row_numbers(start)
    limit = np.minimum(lists.limit[entries], np.diff(shape.first_unit)[item])
    before = starts(limit)
    taken = np.clip(shape.room[first][rows] - (before[:-1] - before[start[rows]]), 0, limit)
    return row_sums(start, taken * worth[item])[number]
