"""Who may take what, with identical lists and identical resources merged.

An *item* stands for one resource with all its copies, or for several identical resources. A *unit*
is one copy of an item. Items are numbered by falling value, and every list is in that order.
"""

# Kernels read these types.
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import InvalidInstanceError
from ..arrays import distinct, group, row_numbers, row_sums, scrambled, select, starts, up_to
from .acceptable import Acceptable, Lists

MAX_UNITS = 10_000_000


class Stock(NamedTuple):
    """What there is of each item."""

    value: np.ndarray  # the most that it is worth to anyone
    supply: np.ndarray
    due: np.ndarray  # how many units must be handed out


class Shape(NamedTuple):
    """The arrays that the searches for an allocation read."""

    wants: Acceptable  # of each player
    stock: Stock
    first_unit: np.ndarray  # ragged: the units of each item, as many as could be handed out
    item_of: np.ndarray  # of each unit
    first_holder: np.ndarray  # ragged, into `holder`: the lists that hold each item
    holder: np.ndarray
    first_player: np.ndarray  # ragged, into `player`: the players who have each list
    player: np.ndarray


def merge(
    wants: Acceptable, supply: np.ndarray, due: np.ndarray, singly: bool = False
) -> tuple[Shape, np.ndarray]:
    """Merge resources into items, and equal lists into one. Returns each resource's item too.

    Resources merge if they are single copies, and alike in what is due and on every list. With
    `singly`, each stays an item of its own.
    """
    lists, merged_list = _distinct_lists(_sorted(wants.lists, supply))
    rows = row_numbers(lists.start)
    first, item_of_resource = _alike(lists, supply, due, singly)

    # The first resource of each item stands for all.
    size = np.bincount(item_of_resource, minlength=len(first))
    kept = first[item_of_resource[lists.item]] == lists.item
    lengths = np.bincount(rows[kept], minlength=len(lists.start) - 1)
    lists = lists.with_entries(starts(lengths), kept)
    item = item_of_resource[lists.item]
    supply, due = supply[first] * size, due[first] * size
    lists = _sorted(lists._replace(item=item, limit=lists.limit * size[item]), supply)

    wants = wants._replace(lists=lists, list_of=merged_list[wants.list_of])
    stock = Stock(top_values(lists, len(supply)), supply, due)
    return _index(wants, stock), item_of_resource


def _alike(
    lists: Lists, supply: np.ndarray, due: np.ndarray, singly: bool
) -> tuple[np.ndarray, np.ndarray]:
    """Number the items by falling value. Returns each one's first resource, and each resource's."""
    resources = len(supply)
    rank = _ranks(lists.value)
    top_rank = np.full(resources, -(2**62), np.int64)
    np.maximum.at(top_rank, lists.item, rank)

    # Equal sums of random 64-bit keys mean the same place in the same lists.
    place = scrambled(scrambled(scrambled(row_numbers(lists.start)) + rank) + lists.column)
    places = np.zeros(resources, np.int64)
    np.add.at(places, lists.item, place)

    own_number = up_to(resources)  # keeps a resource apart
    if not singly:
        own_number[supply == 1] = -1
    return distinct(-top_rank, places, due, own_number)


def top_values(lists: Lists, items: int, sign: int = 1) -> np.ndarray:
    """Return the most that each item is worth to anyone, or with `sign` −1 the least."""
    top = np.zeros(items, lists.value.dtype)
    top[lists.item] = lists.value
    (np.maximum if sign > 0 else np.minimum).at(top, lists.item, lists.value)
    return top


def _ranks(value: np.ndarray) -> np.ndarray:
    """Return 64-bit numbers in the same order as the values."""
    if value.dtype != object:
        return value
    rank = {number: k for k, number in enumerate(sorted(set(value)))}
    return np.fromiter(map(rank.__getitem__, value), np.int64, len(value))


def _sorted(lists: Lists, supply: np.ndarray) -> Lists:
    """Sort each list, and drop what cannot be taken."""
    limit = np.minimum(lists.limit, supply[lists.item])
    kept = np.flatnonzero(limit)
    rows = row_numbers(lists.start)[kept]
    order = kept[np.argsort(rows * len(supply) + lists.item[kept], kind="stable")]
    start = starts(np.bincount(rows, minlength=len(lists.start) - 1))
    return lists._replace(limit=limit).with_entries(start, order)


def _distinct_lists(lists: Lists) -> tuple[Lists, np.ndarray]:
    """Keep one of each set of equal lists. Returns the new number of each old list too."""
    table = np.column_stack((lists.item, lists.limit, _ranks(lists.value), lists.column))
    text = table.tobytes()
    ends = (table.shape[1] * table.itemsize * lists.start).tolist()
    seen: dict[bytes, int] = {}
    earliest = [seen.setdefault(text[a:b], i) for i, (a, b) in enumerate(pairwise(ends))]
    kept, same = np.unique(earliest, return_inverse=True)
    return lists.subset(kept), same


def _index(wants: Acceptable, stock: Stock) -> Shape:
    """Make the units, as many as the players could take, and index who may take each item."""
    lists, items = wants.lists, len(stock.supply)
    rows = row_numbers(lists.start)
    first_player, player = group(wants.list_of, len(lists.start) - 1)
    most_room = np.maximum.reduceat(wants.room[player], first_player[:-1])
    takers = np.diff(first_player).astype(float)
    demand = np.minimum(lists.limit, most_room[rows]) * takers[rows]
    units = np.minimum(stock.supply, np.bincount(lists.item, demand, items)).astype(np.int64)
    if units.sum() > MAX_UNITS:
        raise InvalidInstanceError(
            f"There are {units.sum():,} copies to hand out, and the limit is {MAX_UNITS:,}. "
            "Bundle small copies into larger lots."
        )
    first_unit = starts(units)
    first_holder, entries = group(lists.item, items)
    return Shape(
        wants=wants,
        stock=stock,
        first_unit=first_unit,
        item_of=row_numbers(first_unit),
        first_holder=first_holder,
        holder=rows[entries],
        first_player=first_player,
        player=player,
    )


def listed_units(shape: Shape) -> np.ndarray:
    """Return how many units each player's list offers."""
    lists = shape.wants.lists
    units = np.minimum(lists.limit, np.diff(shape.first_unit)[lists.item])
    return row_sums(lists.start, units)[shape.wants.list_of]


def owners(shape: Shape, player: np.ndarray, item: np.ndarray) -> np.ndarray:
    """Return the allocation that gives each `player[i]` a unit of `item[i]`, while any last."""
    start, order = group(item, len(shape.stock.supply))
    item = item[order]
    unit = shape.first_unit[item] + np.arange(len(item)) - start[item]
    exists = unit < shape.first_unit[item + 1]
    owner = np.full(len(shape.item_of), -1, np.int64)
    owner[unit[exists]] = player[order][exists]
    return owner


def best_first(lists: Lists, sign: int) -> np.ndarray:
    """Return the entries of each list by falling value, or with `sign` −1 by rising value."""
    rows, rank = row_numbers(lists.start), -sign * _ranks(lists.value)
    is_in_order = (rank[1:] >= rank[:-1]) | (rows[1:] > rows[:-1])
    if is_in_order.all():
        return up_to(len(rows))
    return np.lexsort((rank, rows))


def reach(shape: Shape, sign: int) -> np.ndarray:
    """Return the most of sign · value that each player could get without rivals or rows.

    It takes the best units first: good ones while there is room, and others only to have `fewest`.
    """
    wants = shape.wants
    fewest = np.zeros_like(wants.room) if wants.rules is None else wants.rules.fewest
    first, number = distinct(wants.list_of, wants.room, fewest)  # Players alike are done once.
    start, entries = select(wants.lists.start, wants.list_of[first])
    lists = wants.lists.with_entries(start, best_first(wants.lists, sign)[entries])
    rows, value = row_numbers(start), sign * lists.value
    limit = np.minimum(lists.limit, np.diff(shape.first_unit)[lists.item])
    running = starts(limit)
    better = running[:-1] - running[start[rows]]  # the units before each entry, on its list
    wanted = np.where(value > 0, wants.room[first][rows], fewest[first][rows])
    taken = np.clip(wanted - better, 0, limit)
    return row_sums(start, taken * value)[number]
