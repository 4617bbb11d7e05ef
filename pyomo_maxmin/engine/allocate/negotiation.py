"""Price-guided rounding: players hold bundles that may overlap, and bargain the overlaps away.

A player who shares an item buys its cheapest bundle again, at the item prices plus a fee for
sharing, or less a fee for a unit that is due. Contested items get dearer, and unused ones cheaper.
This is an augmented Lagrangian of the configuration LP in which every player's choice stays whole.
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
        self.shape, players, items = shape, len(shape.wants.need), len(shape.stock.due)
        largest = np.minimum(listed_units(shape), shape.wants.room)
        start = starts(np.minimum(largest, max(256, 2**24 // players)))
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
        self.shape = shape

    def guide(self, price: np.ndarray | None) -> None:
        """Move towards the LP's prices, scaled so that a bundle costs about 1."""
        shape, table = self.shape, self._table
        units, need = np.diff(shape.first_unit), shape.wants.need
        if shape.wants.rules is None:
            advice = natural = shape.stock.value.clip(0, need.max()) / max(1, need.mean())
        else:
            size = np.abs([top_values(shape.wants.lists, len(units), sign) for sign in (1, -1)])
            natural = size.min(axis=0) + 0.1 * size.max(initial=0) + 1e-9
            advice, natural = np.zeros(len(units)), natural * len(need) / max(natural @ units, 1e-9)
        typical = max(natural @ units, 1e-9) / max(1, (natural > 0) @ units)
        self.typical_price = typical
        table.scale[:] = typical**0.7 * natural**0.3
        if price is not None and (spent := np.abs(price) * units) @ np.abs(price) > 0:
            advice = price * ((spent @ natural) / (spent @ np.abs(price)))
        table.price[:] = advice + _MEMORY * table.price.any() * (table.price - advice)

    def adopt(self, bundles: Bundles) -> None:
        """Start from an allocation."""
        wants, table = self.shape.wants, self._table
        fits = np.diff(bundles.start) <= np.diff(table.start)
        bundles = bundles.subset(np.flatnonzero(fits))
        table.size[:] = table.total[:] = table.sound[:] = 0
        table.size[fits], table.total[fits] = np.diff(bundles.start), wants.totals(bundles)
        table.sound[fits] = wants.admits(bundles)
        table.item[self._slots()[1]] = bundles.item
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
        table = self._table
        first = starts(table.size)
        player = row_numbers(first)
        return player, table.start[player] + np.arange(len(player)) - first[player]


@kernel
def _bargain(shape: Shape, table: _Table, terms: Terms, workspace: Workspace, work: int) -> bool:
    clock, line = workspace.knapsack.work, table.line
    end = clock[0] + work
    while clock[0] < end and not workspace.stop[0]:
        if table.waiting[0]:
            table.waiting[0] -= 1
            player = line[table.waiting[0]]
            if table.called[player] or _shares(shape, table, player):
                _buy_again(shape, table, terms, workspace, player)
        else:
            clock[0] += 100 + 6 * len(table.use) + 8 * len(table.size)
            if not _move_prices(shape, table, terms):
                return True
            table.waiting[0] = _line_up(shape, table)
    return False


@inner
def _shares(shape: Shape, table: _Table, player: int) -> bool:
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
    """A player who finds no bundle keeps the one that it has."""
    wants, knapsack, first = shape.wants, workspace.knapsack, table.start[player]
    for slot in range(first, first + table.size[player]):
        table.use[table.item[slot]] -= 1
    size = table.called[player] = 0
    if not is_content(wants.rules, wants, player):
        entries, row = 0, wants.list_of[player]
        for e in range(wants.lists.start[row], wants.lists.start[row + 1]):
            for copy in range(useful_units(wants.rules, wants, player, e)):
                # The noise breaks ties, which would otherwise always fall the same way.
                price = _price(wants.rules, shape, table, terms, (player, e, copy))
                offer(knapsack, entries, wants, e, int(price * _SCALE) + below(table.random, 16))
                entries += 1
        size = choose(workspace.scratch, knapsack, wants, (entries, player), Effort(_NODES, 0)).size
    if size != NONE and first + size <= table.start[player + 1]:
        table.size[player], table.total[player], table.sound[player] = size, 0, 1
        for j in range(size):
            entry = knapsack.tag[knapsack.chosen[j]]
            table.item[first + j] = wants.lists.item[entry]
            table.total[player] += wants.lists.value[entry]
    for slot in range(first, first + table.size[player]):
        table.use[table.item[slot]] += 1


@inner
def _price(
    rules: Rules | None, shape: Shape, table: _Table, terms: Terms, unit: tuple[int, int, int]
) -> float:
    """What a player pays for an entry of its list, after that many copies."""
    (player, entry, copy), lists = unit, shape.wants.lists
    item = lists.item[entry]
    before, fee = table.use[item] + copy, terms.fee * table.scale[item]
    price = table.price[item] + fee * max(0, before + 1 - shape.stock.supply[item])
    if rules is not None:
        price -= fee * max(0, shape.stock.due[item] - before)
        if terms.weight:
            term = term_of(table.costs, player, entry)
            price += terms.weight * cost_of_copy(table.costs, term, entry, copy)
    return max(-1e4, min(price, 1e4))


@inner
def _move_prices(shape: Shape, table: _Table, terms: Terms) -> int:
    """Returns the number of disputes: units in excess or lacking, and players not served."""
    disputes, supply, due = 0, shape.stock.supply, shape.stock.due
    for item in range(len(table.use)):
        price, use, step = table.price[item], table.use[item], terms.step * table.scale[item]
        if use > supply[item]:
            table.price[item] += step * (use - supply[item])
            disputes += use - supply[item]
        elif use < due[item] or (use < supply[item] and price > 0):
            price -= step * min((supply[item] if price > 0 else due[item]) - use, 2)
            table.price[item] = price if use < due[item] else max(0.0, price)
            disputes += int(use < due[item])
            if (price > 0 or use < due[item]) and below(table.random, 1000) < _SHOW:
                _show(shape, table, item)
        elif price < 0 and use > due[item]:
            table.price[item] = min(0.0, price + step * min(use - due[item], 2))
    for player in range(len(table.size)):
        disputes += int(_is_unserved(shape.wants.rules, shape, table, player))
    return disputes


@inner
def _show(shape: Shape, table: _Table, item: int) -> None:
    """Have a random player who is eligible for the item buy again."""
    first = shape.first_holder[item]
    if first < shape.first_holder[item + 1]:
        row = shape.holder[first + below(table.random, shape.first_holder[item + 1] - first)]
        first = shape.first_player[row]
        place = first + below(table.random, shape.first_player[row + 1] - first)
        table.called[shape.player[place]] = 1
