"""Price-guided rounding: players hold bundles that may overlap, and bargain the overlaps away.

A player who shares an item buys its cheapest bundle again, at the item prices plus a fee for
sharing. Contested items get dearer, and unused ones cheaper. This is an augmented Lagrangian of
the configuration LP in which every player's choice stays whole.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, starts
from ..bound.knapsack import Effort, cheapest
from ..bound.market import Workspace
from ..runtime.compiled import below, inner, kernel
from ..shape import Shape, listed_units, owners

_SCALE = 2.0**20  # from prices, where a bundle costs about 1, to whole numbers
_NODES = 300  # of the search for a bundle, which need not be the very cheapest
_MEMORY = 0.7  # the part of the negotiated prices that new advice from the LP leaves in place
# Chances in a thousand, in each round: that an unused item is shown to a player, and that a
# player buys again for no reason.
_SHOW, _STIR = 600, 5


class Terms(NamedTuple):
    """The `fee` for sharing an item and the `step` of its price, in typical item prices."""

    fee: float
    step: float


class _Table(NamedTuple):
    price: np.ndarray  # of each item, like the next two
    scale: np.ndarray  # of the fee and of price moves
    use: np.ndarray
    need: np.ndarray  # of each player, like the next three
    total: np.ndarray
    size: np.ndarray
    due: np.ndarray  # whether the player is to buy again
    start: np.ndarray  # ragged, into `item`: each bundle, with room to grow
    item: np.ndarray
    line: np.ndarray  # the players whose turn is yet to come; the last cell counts them
    random: np.ndarray


class Negotiation:
    """The players' bundles and the prices, kept from one target to the next."""

    def __init__(self, shape: Shape, random: np.ndarray) -> None:
        self._shape, players, items = shape, len(shape.list_of), len(shape.value)
        largest = np.minimum(listed_units(shape)[shape.list_of], shape.room)
        start = starts(np.minimum(largest, max(256, 2**24 // players)))
        need, total, size, due = np.zeros((4, players), np.int64)
        self._table = _Table(
            price=np.zeros(items),
            scale=np.zeros(items),
            use=np.zeros(items, np.int64),
            need=need,
            total=total,
            size=size,
            due=due,
            start=start,
            item=np.zeros(start[-1], np.int32),
            line=np.zeros(players + 1, np.int64),
            random=random,
        )

    def aim(self, need: np.ndarray) -> None:
        self._table.need[:] = need

    def guide(self, price: np.ndarray | None) -> None:
        """Move towards the LP's prices, scaled so that a bundle costs about 1."""
        shape, table = self._shape, self._table
        units = np.diff(shape.first_unit)
        advice = natural = np.minimum(shape.value, table.need.max()) / max(1, table.need.mean())
        typical = max(natural @ units, 1e-9) / max(1, (natural > 0) @ units)
        table.scale[:] = typical**0.7 * natural**0.3
        if price is not None and (spent := price * units) @ price > 0:
            advice = price * ((spent @ natural) / (spent @ price))
        table.price[:] = advice + _MEMORY * table.price.any() * (table.price - advice)

    def adopt(self, owner: np.ndarray) -> None:
        """Start from an allocation."""
        shape, table = self._shape, self._table
        first, units = group(owner + 1, len(table.need) + 1)
        units = units[first[1] :]
        player, item = owner[units], shape.item_of[units]
        slot = table.start[player] + np.arange(first[1], len(owner)) - first[player + 1]
        fits = slot < table.start[player + 1]
        player, item = player[fits], item[fits]
        table.item[slot[fits]] = item
        table.size[:] = np.bincount(player, minlength=len(table.size))
        table.use[:] = np.bincount(item, minlength=len(table.use))
        table.total[:] = 0
        np.add.at(table.total, player, shape.value[item])

    def run(self, terms: Terms, workspace: Workspace, seconds: float) -> bool:
        """Bargain for about that much work. Returns True once all have enough and nobody shares."""
        return _bargain(self._shape, self._table, terms, workspace, int(seconds * 1e9))

    def owner(self) -> np.ndarray:
        """Return the bundles as an allocation; a contested unit goes to its first holder."""
        table = self._table
        first = starts(table.size)
        player = row_numbers(first)
        slot = table.start[player] + np.arange(len(player)) - first[player]
        return owners(self._shape, player, table.item[slot].astype(np.int64))


@kernel
def _bargain(shape: Shape, table: _Table, terms: Terms, workspace: Workspace, work: int) -> bool:
    clock, line = workspace.knapsack.work, table.line
    end = clock[0] + work
    while clock[0] < end and not workspace.stop[0]:
        if line[-1]:
            line[-1] -= 1
            player = line[line[-1]]
            if table.due[player] or _shares(shape, table, player):
                _buy_again(shape, table, terms, workspace, player)
        else:
            clock[0] += 100 + 6 * len(table.use) + 8 * len(table.need)
            if not _move_prices(shape, table, terms):
                return True
            line[-1] = _line_up(shape, table)
    return False


@inner
def _shares(shape: Shape, table: _Table, player: int) -> bool:
    for slot in range(table.start[player], table.start[player] + table.size[player]):
        if table.use[table.item[slot]] > shape.supply[table.item[slot]]:
            return True
    return False


@inner
def _line_up(shape: Shape, table: _Table) -> int:
    """Put the players who have a reason to buy again in random order, and count them."""
    count = 0
    for player in range(len(table.need)):
        if table.total[player] < table.need[player] or below(table.random, 1000) < _STIR:
            table.due[player] = 1
        if table.due[player] or _shares(shape, table, player):
            at = below(table.random, count + 1)
            table.line[count] = table.line[at]
            table.line[at] = player
            count += 1
    return count


@inner
def _buy_again(
    shape: Shape, table: _Table, terms: Terms, workspace: Workspace, player: int
) -> None:
    knapsack, lists, first = workspace.knapsack, shape.lists, table.start[player]
    need, room, row = table.need[player], shape.room[player], shape.list_of[player]
    for slot in range(first, first + table.size[player]):
        table.use[table.item[slot]] -= 1
    table.due[player] = table.size[player] = table.total[player] = 0
    if need <= 0:
        return
    entries = 0
    for e in range(lists.start[row], lists.start[row + 1]):
        item = lists.item[e]
        value, worth = min(shape.value[item], need), 0
        for copy in range(min(lists.limit[e], room) if value else 0):
            excess = max(0, table.use[item] + copy + 1 - shape.supply[item])
            price = table.price[item] + terms.fee * table.scale[item] * excess
            # The noise breaks ties, which would otherwise always fall the same way.
            knapsack.price[entries] = int(min(price, 1e4) * _SCALE) + below(table.random, 16)
            knapsack.value[entries], knapsack.tag[entries] = value, item
            entries, worth = entries + 1, worth + value
            if worth >= need:
                break
    size = cheapest(knapsack, entries, need, room, Effort(_NODES, 0)).size
    if first + size <= table.start[player + 1]:
        table.size[player] = size
        for j in range(size):
            item = knapsack.tag[knapsack.chosen[j]]
            table.item[first + j] = item
            table.use[item] += 1
            table.total[player] += shape.value[item]


@inner
def _move_prices(shape: Shape, table: _Table, terms: Terms) -> int:
    """Returns the number of disputes: units in excess, and players who are short."""
    disputes = 0
    for item in range(len(table.use)):
        excess = table.use[item] - shape.supply[item]
        price = table.price[item]
        if excess > 0 or (excess < 0 and price > 0):
            price = max(0.0, price + terms.step * table.scale[item] * max(excess, -2))
            table.price[item] = price
            disputes += max(excess, 0)
            if excess < 0 and price > 0 and below(table.random, 1000) < _SHOW:
                _show(shape, table, item)
    for player in range(len(table.need)):
        disputes += table.total[player] < table.need[player]
    return disputes


@inner
def _show(shape: Shape, table: _Table, item: int) -> None:
    """Have a random player who is eligible for the item buy again."""
    first = shape.first_holder[item]
    if first < shape.first_holder[item + 1]:
        row = shape.holder[first + below(table.random, shape.first_holder[item + 1] - first)]
        first = shape.first_player[row]
        table.due[
            shape.player[first + below(table.random, shape.first_player[row + 1] - first)]
        ] = 1
