"""Price-guided rounding: players hold bundles that may overlap, and bargain the overlaps away.

A player who shares an item buys its cheapest bundle again, at the item prices plus a fee for
sharing, or less a fee for a unit that is due. Contested items get dearer, and unused ones cheaper.
This is an augmented Lagrangian of the configuration LP in which every player's choice stays whole.
Routers of circuits know the idea as negotiated congestion (McMurchie and Ebeling, 1995).

Each bundle that is bought is acceptable by itself. So once every player has one, and no item is
used too much or too little, they are an allocation that reaches the aim. Nothing says that this
will happen: `annealing` raises the fee to bring it about.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, starts
from ..pricing.knapsack import NONE, Effort
from ..pricing.market import Workspace, choose, is_content, offer, useful_units
from ..problem.acceptable import Bundles, Rules
from ..problem.shape import Shape, listed_units, owners, top_values
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel
from .costs import Costs, cost_of_copy, term_of
from .meetings import draw_eligible

_SCALE = 2.0**20  # from prices, where a bundle costs about 1, to whole numbers
_DEAREST = 1e4  # price, either way, which keeps the sums of those numbers in range
_NOISE = 16  # added at most to each of them, or ties would always fall the same way
_EFFORT = 300  # nodes of the search for a bundle, which need not be the very cheapest
# A bundle has room for this many units, or for its part of all slots if that is more.
_LEAST_SLOTS, _ALL_SLOTS = 256, 2**24

# The part of the negotiated prices that new advice from the LP leaves in place. They know which
# whole bundles fit, and the LP's know better what is scarce.
_MEMORY = 0.7
# An item's fee and price steps are in a geometric mean of the typical price and its own natural
# one. By the first alone, small items would swing wildly; by the second, they would hardly move.
_OF_TYPICAL, _OF_NATURAL = 0.7, 0.3
_BASE_SIZE = 0.1  # of the largest value, which every item counts for under rules: it takes a place
_MOST_STEPS_BACK = 2  # for a price in one round, however many units are unused

# Chances in a thousand, in each round. Higher ones leave less unused, and start more disputes.
_SHOW = 600  # that an unused item is shown to a player
_STIR = 5  # that a player buys again for no reason

# Nanoseconds of work for a round, apart from the purchases: fixed, for each item and each player.
_ROUND, _ITEM, _PLAYER = 100, 6, 8


class Terms(NamedTuple):
    """The `fee` for sharing an item and the `step` of its price, in typical item prices."""

    fee: float
    step: float
    weight: float = 0.0  # of the costs: what 1 of them adds to a price


class _Table(NamedTuple):
    price: np.ndarray  # of each item, like the next two
    scale: np.ndarray  # of the fee and of price moves
    use: np.ndarray
    total: np.ndarray  # of each player, like the next three
    size: np.ndarray
    sound: np.ndarray  # whether the bundle obeys the counts and the rows
    called: np.ndarray  # whether the player is to buy again
    start: np.ndarray  # ragged, into `item`: each bundle, with room to grow
    item: np.ndarray
    line: np.ndarray  # the players whose turn is yet to come
    waiting: np.ndarray  # one counter: how many they are
    random: np.ndarray
    costs: Costs  # only read where the terms give them a weight


class Negotiation:
    """The players' bundles and the prices, kept from one target to the next."""

    def __init__(self, shape: Shape, random: np.ndarray, costs: Costs | None = None) -> None:
        self.shape = shape
        players, items = len(shape.wants.need), len(shape.stock.due)
        largest = np.minimum(listed_units(shape), shape.wants.room)
        start = starts(np.minimum(largest, max(_LEAST_SLOTS, _ALL_SLOTS // players)))
        total, size, sound, called = np.zeros((4, players), np.int64)
        self._table = _Table(
            price=np.zeros(items),
            scale=np.zeros(items),
            use=np.zeros(items, np.int64),
            total=total,
            size=size,
            sound=sound,
            called=called,
            start=start,
            item=np.zeros(start[-1], np.int32),
            line=np.zeros(players, np.int64),
            waiting=np.zeros(1, np.int64),
            random=random,
            costs=Costs.of_lists(np.zeros(0, np.int64), 0) if costs is None else costs,
        )

    def aim(self, shape: Shape) -> None:
        """Take new ends for the totals. Players whose bundles no longer do will buy again."""
        self.shape = shape

    def guide(self, price: np.ndarray | None) -> None:
        """Move towards the LP's prices, or without any towards those that the values suggest."""
        shape, table = self.shape, self._table
        units = np.diff(shape.first_unit)
        natural = _natural_prices(shape)
        self.typical_price = max(natural @ units, 1e-9) / max(1, units[natural > 0].sum())
        table.scale[:] = self.typical_price**_OF_TYPICAL * natural**_OF_NATURAL

        # Under rules, an item may as well be a burden as a prize.
        advice = natural if shape.wants.rules is None else np.zeros(len(units))
        if price is not None:
            # Only the ratios of the LP's prices mean anything. Scale them to the natural ones,
            # among the items on which they spend most.
            spent = np.abs(price) * units
            if (level := spent @ np.abs(price)) > 0:
                advice = price * ((spent @ natural) / level)
        if table.price.any():
            advice = advice + _MEMORY * (table.price - advice)
        table.price[:] = advice

    def adopt(self, bundles: Bundles) -> None:
        """Start from an allocation. A bundle that is too large for its slots is left out."""
        wants, table = self.shape.wants, self._table
        fits = np.diff(bundles.start) <= np.diff(table.start)
        bundles = bundles.subset(np.flatnonzero(fits))
        table.size[:] = table.total[:] = table.sound[:] = 0
        table.size[fits] = np.diff(bundles.start)
        table.total[fits] = wants.totals(bundles)
        table.sound[fits] = wants.admits(bundles)
        _, slot = self._slots()
        table.item[slot] = bundles.item
        table.use[:] = np.bincount(bundles.item, minlength=len(table.use))

    def run(self, terms: Terms, workspace: Workspace, seconds: float) -> bool:
        """Bargain for about that much work. Returns True once all is well."""
        bargain = _bargain.for_work(seconds)
        return bargain(self.shape, self._table, terms, workspace, int(seconds * 1e9))

    def owner(self) -> np.ndarray:
        """Return the bundles as an allocation; a contested unit goes to its first holder."""
        return owners(self.shape, *self.holdings())

    def holdings(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the player and the item of each unit in the bundles, which may overlap."""
        player, slot = self._slots()
        return player, self._table.item[slot].astype(np.int64)

    def _slots(self) -> tuple[np.ndarray, np.ndarray]:
        """Return the player of each slot that is in use, and its place in the table's `item`."""
        table = self._table
        first = starts(table.size)
        player = row_numbers(first)
        return player, table.start[player] + np.arange(len(player)) - first[player]


def _natural_prices(shape: Shape) -> np.ndarray:
    """Return prices in proportion to the items' sizes, at which a bundle costs about 1."""
    need, units = shape.wants.need, np.diff(shape.first_unit)
    if shape.wants.rules is None:
        return shape.stock.value.clip(0, need.max()) / max(1, need.mean())
    most = np.abs(top_values(shape.wants.lists, len(units), sign=1))
    least = np.abs(top_values(shape.wants.lists, len(units), sign=-1))
    largest = np.maximum(most, least).max(initial=0)
    size = np.minimum(most, least) + _BASE_SIZE * largest + 1e-9
    return size * len(need) / max(size @ units, 1e-9)


@kernel
def _bargain(shape: Shape, table: _Table, terms: Terms, workspace: Workspace, work: int) -> bool:
    """Play rounds: the prices move, and then the players in line buy again, one by one."""
    clock = workspace.knapsack.work
    end = clock[0] + work
    while clock[0] < end and not workspace.stop[0]:
        if table.waiting[0]:
            table.waiting[0] -= 1
            player = table.line[table.waiting[0]]
            if table.called[player] or _shares(shape, table, player):  # Its rival may have left.
                _buy_again(shape, table, terms, workspace, player)
        else:
            clock[0] += _ROUND + _ITEM * len(table.use) + _PLAYER * len(table.size)
            are_items_settled = _move_prices(shape, table, terms)
            if are_items_settled and _are_all_served(shape, table):
                return True
            table.waiting[0] = _line_up(shape, table)
    return False


@inner
def _shares(shape: Shape, table: _Table, player: int) -> bool:
    """Tell whether a player holds an item that is used beyond its supply."""
    for slot in range(table.start[player], table.start[player] + table.size[player]):
        if table.use[table.item[slot]] > shape.stock.supply[table.item[slot]]:
            return True
    return False


@inner
def _is_unserved(rules: Rules | None, shape: Shape, table: _Table, player: int) -> bool:
    if rules is not None and (not table.sound[player] or table.total[player] > rules.most[player]):
        return True
    return table.total[player] < shape.wants.need[player]


@inner
def _are_all_served(shape: Shape, table: _Table) -> bool:
    for player in range(len(table.size)):
        if _is_unserved(shape.wants.rules, shape, table, player):
            return False
    return True


@inner
def _line_up(shape: Shape, table: _Table) -> int:
    """Put the players who have a reason to buy again in random order, and count them."""
    count = 0
    for player in range(len(table.size)):
        unserved = _is_unserved(shape.wants.rules, shape, table, player)
        if unserved or below(table.random, 1000) < _STIR:
            table.called[player] = 1
        if table.called[player] or _shares(shape, table, player):
            at = below(table.random, count + 1)
            table.line[count] = table.line[at]
            table.line[at] = player
            count += 1
    return count


@inner
def _buy_again(
    shape: Shape, table: _Table, terms: Terms, workspace: Workspace, player: int
) -> None:
    """Replace a player's bundle by a cheap one. If none is found, it keeps the one that it has."""
    wants, knapsack = shape.wants, workspace.knapsack
    table.called[player] = 0
    _count_use(table, player, -1)  # It pays no fee for sharing with itself.
    size = 0
    if not is_content(wants.rules, wants, player):
        entries = _offer_list(shape, table, terms, workspace, player)
        size = choose(workspace.scratch, knapsack, wants, player, entries, Effort(_EFFORT, 0)).size

    first = table.start[player]
    if size != NONE and first + size <= table.start[player + 1]:
        table.size[player] = size
        table.sound[player] = 1
        table.total[player] = 0
        for j in range(size):
            entry = knapsack.tag[knapsack.chosen[j]]
            table.item[first + j] = wants.lists.item[entry]
            table.total[player] += wants.lists.value[entry]
    _count_use(table, player, 1)


@inner
def _count_use(table: _Table, player: int, change: int) -> None:
    for slot in range(table.start[player], table.start[player] + table.size[player]):
        table.use[table.item[slot]] += change


@inner
def _offer_list(
    shape: Shape, table: _Table, terms: Terms, workspace: Workspace, player: int
) -> int:
    """Put each unit of a player's list into the knapsack, with its price. Returns their number."""
    wants = shape.wants
    row = wants.list_of[player]
    count = 0
    for entry in range(wants.lists.start[row], wants.lists.start[row + 1]):
        for copy in range(useful_units(wants.rules, wants, player, entry)):
            price = _price(wants.rules, shape, table, terms, player, entry, copy)
            whole_price = int(price * _SCALE) + below(table.random, _NOISE)
            offer(workspace.knapsack, count, wants, entry, whole_price)
            count += 1
    return count


@inner
def _price(
    rules: Rules | None,
    shape: Shape,
    table: _Table,
    terms: Terms,
    player: int,
    entry: int,
    copy: int,
) -> float:
    """What a player pays for an entry of its list, after that many copies."""
    item = shape.wants.lists.item[entry]
    used = table.use[item] + copy
    fee = terms.fee * table.scale[item]
    price = table.price[item] + fee * max(0, used + 1 - shape.stock.supply[item])
    if rules is not None:
        price -= fee * max(0, shape.stock.due[item] - used)
        if terms.weight:
            term = term_of(table.costs, player, entry)
            price += terms.weight * cost_of_copy(table.costs, term, entry, copy)
    return max(-_DEAREST, min(price, _DEAREST))


@inner
def _move_prices(shape: Shape, table: _Table, terms: Terms) -> bool:
    """Take a subgradient step. Returns True if every item's use is between its due and its supply.

    A price is positive to ration a supply, and negative to reward taking what is due. While neither
    is called for, it returns to 0.
    """
    is_settled = True
    for item in range(len(table.use)):
        use, supply, due = table.use[item], shape.stock.supply[item], shape.stock.due[item]
        price = table.price[item]
        step = terms.step * table.scale[item]
        if use > supply:
            is_settled = False
            price += step * (use - supply)
        elif use < due:
            is_settled = False
            wanted = supply if price > 0 else due
            price -= step * min(wanted - use, _MOST_STEPS_BACK)
            _show(shape, table, item)
        elif use < supply and price > 0:
            price = max(0.0, price - step * min(supply - use, _MOST_STEPS_BACK))
            if price > 0:
                _show(shape, table, item)
        elif use > due and price < 0:
            price = min(0.0, price + step * min(use - due, _MOST_STEPS_BACK))
        table.price[item] = price
    return is_settled


@inner
def _show(shape: Shape, table: _Table, item: int) -> None:
    """Perhaps have a player who is eligible for the item buy again, or none would see its price."""
    is_listed = shape.first_holder[item] < shape.first_holder[item + 1]
    if below(table.random, 1000) < _SHOW and is_listed:
        table.called[draw_eligible(shape, item, table.random)] = 1
