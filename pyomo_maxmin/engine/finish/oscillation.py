"""Lowering costs by a local search that may leave the floors for a while.

Where bundles must fit exactly, hardly any trade keeps every floor. So here a missed floor only has
a price, by a weight of the player's own, while all other rules hold throughout. Two players trade
up to two units each way if that lowers costs and penalties together. A player whom no trade helps
gains weight until one does. Whenever all floors are kept, all weights fall, until a cheaper trade
breaks one again. Glover calls this strategic oscillation.

It starts from an acceptable allocation, and only reports one in which all floors are kept again.
"""

from typing import NamedTuple

import numpy as np

from ..allocate.costs import Costs, cost_of_next
from ..allocate.holdings import NOBODY, Holdings, add_to_rows, entry_for, give, holdings
from ..allocate.suspects import mark
from ..pricing.market import Workspace
from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel

_SAMPLE = 9  # units of one bundle that a meeting looks at. More finds more fits, more slowly.
_LOTS = 1 + _SAMPLE * (_SAMPLE + 1) // 2  # of no unit, of one, and of two
# The steps of the weights. Smaller ones search more thoroughly, and reach the floors less often.
_RISE, _FALL = 1.01, 0.9
_LIGHTEST, _HEAVIEST = 1e-30, 1e30  # so that a weight can always come back
_FOCUS = 85  # meetings in a hundred that a faulty player calls; the rest look for lower costs
# In typical costs: how much worse a trade may make things, and the noise in the choice of a sample.
# More of either explores further, and settles less.
_TEMPERATURE, _NOISE = 0.05, 2.5
_TRIES = 30  # at most, to draw a term whose unit another holds
_GRAIN = 1024  # steps of a random fraction

# Nanoseconds of work.
_DRAWING, _MEETING, _LOOKING_AT_A_UNIT, _RATING_A_TRADE, _CHECKING_ROWS = 60, 200, 40, 3, 60


class _Side(NamedTuple):
    """What one player could give to another: a sample of its units, and the lots made of them."""

    unit: np.ndarray  # of each place in the sample, like the next three; place 0 is no unit
    entry: np.ndarray  # in the receiver's list
    change: np.ndarray  # of the costs, if it moves
    key: np.ndarray  # by which the sample is sorted
    lost: np.ndarray  # of each lot, like the rest: the value to the giver
    won: np.ndarray  # the value to the receiver
    size: np.ndarray
    cost: np.ndarray  # the change, in typical costs


class _Search(NamedTuple):
    costs: Costs
    typical: float  # cost
    one: np.ndarray  # of each lot, like the next: its places in a sample
    two: np.ndarray
    mine: _Side
    theirs: _Side
    weight: np.ndarray  # of each player, like the next two: typical costs for missing by 1
    place: np.ndarray  # in `faulty`, or −1
    faulty: np.ndarray
    faults: np.ndarray  # one counter, like the next
    cost: np.ndarray  # since the start
    random: np.ndarray
    clock: np.ndarray
    stop: np.ndarray


class Oscillation:
    """The allocation given must be acceptable in `shape`, which must have `Rules`.

    At first a typical cost is the price of missing a floor by 1, or with a `boldness` of 1, by the
    value of a typical unit.
    """

    def __init__(
        self,
        shape: Shape,
        owner: np.ndarray,
        costs: Costs,
        boldness: float,
        random: np.ndarray,
        workspace: Workspace,
    ) -> None:
        self._shape = shape
        self._held = holdings(shape, owner)
        players = len(shape.wants.need)
        value = np.abs(shape.wants.lists.value)
        typical_value = max(1.0, float(value.mean())) if len(value) else 1.0
        # The lots of a smaller sample come first, so one list serves every size.
        lots = [(0, 0)] + [(one, two) for two in range(1, _SAMPLE + 1) for one in range(two)]
        one, two = np.array(lots, np.int64).T.copy()
        self._search = _Search(
            costs=costs,
            typical=costs.typical(),
            one=one,
            two=two,
            mine=_new_side(),
            theirs=_new_side(),
            weight=np.full(players, typical_value**-boldness),
            place=np.full(players, -1, np.int64),
            faulty=np.zeros(players, np.int64),
            faults=np.zeros(1, np.int64),
            cost=np.zeros(1, np.int64),
            random=random,
            clock=workspace.knapsack.work,
            stop=workspace.stop,
        )

    @property
    def cost(self) -> int:
        """The change of the costs since the start."""
        return int(self._search.cost[0])

    def run(self, seconds: float, limit: int) -> bool:
        """Search for about that much work. Returns True once all floors hold below that cost."""
        search = _oscillate.for_work(seconds)
        return search(self._shape, self._held, self._search, int(seconds * 1e9), limit)

    def owner(self) -> np.ndarray:
        return self._held.owner.copy()


def _new_side() -> _Side:
    unit, entry, change = np.zeros((3, _SAMPLE + 1), np.int64)
    lost, won, size = np.zeros((3, _LOTS), np.int64)
    unit[0] = entry[0] = -1
    return _Side(unit, entry, change, np.zeros(_SAMPLE + 1), lost, won, size, np.zeros(_LOTS))


@kernel
def _oscillate(shape: Shape, held: Holdings, search: _Search, work: int, limit: int) -> bool:
    """Hold meetings until all floors are kept at a cost below `limit`, or the work is done."""
    rules: Rules = shape.wants.rules  # type: ignore[assignment]
    end = search.clock[0] + work
    while search.clock[0] < end and not search.stop[0]:
        if search.faults[0] == 0:
            if search.cost[0] < limit:
                return True
            for player in range(len(search.weight)):
                search.weight[player] = max(_LIGHTEST, search.weight[player] * _FALL)
            search.clock[0] += len(search.weight)
        player, unit = _draw_meeting(shape, held, search)
        partner = held.owner[unit] if unit >= 0 else player
        search.clock[0] += _DRAWING
        if partner != player and _meet(rules, shape, held, search, player, unit):
            _file(rules, shape, held, search, player)
            if partner != NOBODY:
                _file(rules, shape, held, search, partner)
        if search.place[player] >= 0:  # It is still faulty.
            search.weight[player] = min(_HEAVIEST, search.weight[player] * _RISE)
    return False


@inner
def _draw_meeting(shape: Shape, held: Holdings, search: _Search) -> tuple[int, int]:
    """Draw a player, mostly a faulty one, and a unit on its list, or −1. Its holder is the partner.

    Half of the time, the unit is one for which the player has a term and which another holds.
    """
    costs, lists, random = search.costs, shape.wants.lists, search.random
    if search.faults[0] and below(random, 100) < _FOCUS:
        player = search.faulty[below(random, search.faults[0])]
    else:
        player = below(random, len(search.weight))
    terms = costs.start[player + 1] - costs.start[player]
    tries = min(2 * terms, _TRIES) if below(random, 2) else 0
    for _ in range(tries):
        term = costs.start[player] + below(random, terms)
        unit = _some_unit(shape, lists.item[costs.entry[term]], random)
        if unit >= 0 and held.owner[unit] != player:
            return player, unit
    row = shape.wants.list_of[player]
    length = lists.start[row + 1] - lists.start[row]
    if length == 0:
        return player, -1
    entry = lists.start[row] + below(random, length)
    return player, _some_unit(shape, lists.item[entry], random)


@inner
def _some_unit(shape: Shape, item: int, random: np.ndarray) -> int:
    units = shape.first_unit[item + 1] - shape.first_unit[item]
    return shape.first_unit[item] + below(random, units) if units else -1


@inner
def _meet(
    rules: Rules, shape: Shape, held: Holdings, search: _Search, player: int, unit: int
) -> bool:
    """Make the best trade of a player with the holder of a unit, if it is good enough.

    A trade is an *offer* from the player's lots for an *ask* from the partner's. It is rated by
    its change of the costs, plus the weighted amounts by which the two then miss their ranges.
    """
    wants, mine, theirs = shape.wants, search.mine, search.theirs
    partner = held.owner[unit]
    offers = _list_lots(shape, held, search, mine, held.first[player], partner)
    first = unit if partner == NOBODY else held.first[partner]
    asks = _list_lots(shape, held, search, theirs, first, player)
    search.clock[0] += _MEETING + _RATING_A_TRADE * offers * asks

    # The ranges for the changes of the player's total and size, and of the partner's total.
    weight = search.weight[player]
    low = wants.need[player] - held.total[player]
    high = rules.most[player] - held.total[player]
    fewest = rules.fewest[player] - held.size[player]
    room = wants.room[player] - held.size[player]
    their_weight = 0.0
    their_low = their_high = 0
    if partner != NOBODY:
        their_weight = search.weight[partner]
        their_low = wants.need[partner] - held.total[partner]
        their_high = rules.most[partner] - held.total[partner]
        fewest = max(fewest, held.size[partner] - wants.room[partner])
        room = min(room, held.size[partner] - rules.fewest[partner])

    # The rating to beat is that of no trade, with a random allowance as in annealing.
    best = weight * _miss(0, low, high) + their_weight * _miss(0, their_low, their_high)
    best += _TEMPERATURE * _exponential(search.random)
    best_offer = best_ask = 0
    for ask in range(asks):
        first_offer = 0 if ask else 1  # Nothing for nothing is no trade.
        for offer in range(first_offer, offers):
            after = theirs.cost[ask] + mine.cost[offer]
            after += weight * _miss(theirs.won[ask] - mine.lost[offer], low, high)
            after += their_weight * _miss(mine.won[offer] - theirs.lost[ask], their_low, their_high)
            if (
                after < best
                and fewest <= theirs.size[ask] - mine.size[offer] <= room
                and _keeps_rows(shape, held, search, player, (mine, offer), (theirs, ask))
                and _keeps_rows(shape, held, search, partner, (theirs, ask), (mine, offer))
            ):
                best, best_offer, best_ask = after, offer, ask
    _move(shape, held, search, mine, best_offer, partner)
    _move(shape, held, search, theirs, best_ask, player)
    return best_offer + best_ask > 0


@inner
def _exponential(random: np.ndarray) -> float:
    """Draw about an exponential number. A logarithm could differ in compiled code."""
    number = below(random, _GRAIN) / _GRAIN
    while below(random, 3) == 0:  # about 1 in e
        number += 1
    return number


@inner
def _miss(total: int, low: int, high: int) -> int:
    return max(0, low - total, total - high)


@inner
def _list_lots(
    shape: Shape, held: Holdings, search: _Search, side: _Side, unit: int, receiver: int
) -> int:
    """Sample the bundle that begins with a unit, and list its lots. A spare unit comes alone.

    Units whose move saves costs are the likeliest to be drawn.
    """
    size, value = 0, shape.wants.lists.value
    while unit >= 0:
        size = _consider(shape, held, search, side, size, unit, receiver)
        unit = -1 if held.owner[unit] == NOBODY else held.after[unit]
        search.clock[0] += _LOOKING_AT_A_UNIT
    lots = 1 + size * (size + 1) // 2
    for lot in range(1, lots):
        side.lost[lot] = side.won[lot] = side.size[lot] = 0
        side.cost[lot] = 0.0
        for place in (search.one[lot], search.two[lot]):
            if place:
                unit = side.unit[place]
                if held.owner[unit] != NOBODY:
                    side.lost[lot] += value[held.entry[unit]]
                if receiver != NOBODY:
                    side.won[lot] += value[side.entry[place]]
                side.size[lot] += 1
                side.cost[lot] += side.change[place] / search.typical
    return lots


@inner
def _consider(
    shape: Shape, held: Holdings, search: _Search, side: _Side, size: int, unit: int, receiver: int
) -> int:
    """Sort a unit into a sample of that size, if the receiver may have it. Returns the new size.

    A sample has one unit of an item at most, so that its units can move independently.
    """
    item = shape.item_of[unit]
    entry = -1
    if receiver == NOBODY:
        if held.use[item] <= shape.stock.due[item]:
            return size
    else:
        entry = entry_for(shape, held, receiver, item, 1)
        if entry < 0:
            return size
    change = _change(shape, held, search.costs, unit, receiver, entry)
    key = change / search.typical + _NOISE * below(search.random, _GRAIN) / _GRAIN
    if size == _SAMPLE and key >= side.key[size]:
        return size
    for place in range(1, size + 1):
        if shape.item_of[side.unit[place]] == item:
            return size

    # Insert it by its key. In a full sample, the last unit drops out.
    size = min(size + 1, _SAMPLE)
    place = size
    while place > 1 and side.key[place - 1] > key:
        side.unit[place] = side.unit[place - 1]
        side.entry[place] = side.entry[place - 1]
        side.change[place] = side.change[place - 1]
        side.key[place] = side.key[place - 1]
        place -= 1
    side.unit[place] = unit
    side.entry[place] = entry
    side.change[place] = change
    side.key[place] = key
    return size


@inner
def _change(
    shape: Shape, held: Holdings, costs: Costs, unit: int, receiver: int, entry: int
) -> int:
    """Return what it costs to move a unit to a receiver, whose list has it at that entry."""
    change = 0
    if receiver != NOBODY:
        change += cost_of_next(shape, held, costs, receiver, entry, 0)
    if held.owner[unit] != NOBODY:
        change -= cost_of_next(shape, held, costs, held.owner[unit], held.entry[unit], 1)
    return change


@inner
def _keeps_rows(
    shape: Shape,
    held: Holdings,
    search: _Search,
    player: int,
    given: tuple[_Side, int],
    taken: tuple[_Side, int],
) -> bool:
    """Apply a trade to a player's sums, see whether any breaks, and take it back."""
    if player == NOBODY or len(held.sums) == 0:
        return True
    own_side, given_lot = given
    other_side, taken_lot = taken
    rules, column = shape.wants.rules, shape.wants.lists.column
    broken = 0
    for sign in (1, -1):
        newly_broken = 0
        for place in (search.one[given_lot], search.two[given_lot]):
            if place:
                entry = held.entry[own_side.unit[place]]
                newly_broken += add_to_rows(rules, held, player, column[entry], -sign)
        for place in (search.one[taken_lot], search.two[taken_lot]):
            if place:
                entry = other_side.entry[place]
                newly_broken += add_to_rows(rules, held, player, column[entry], sign)
        if sign > 0:
            broken = newly_broken
    search.clock[0] += _CHECKING_ROWS
    return broken == 0


@inner
def _move(
    shape: Shape, held: Holdings, search: _Search, side: _Side, lot: int, receiver: int
) -> None:
    for place in (search.one[lot], search.two[lot]):
        if place:
            unit = side.unit[place]
            search.cost[0] += _change(shape, held, search.costs, unit, receiver, side.entry[place])
            give(shape, held, unit, receiver)


@inner
def _file(rules: Rules, shape: Shape, held: Holdings, search: _Search, player: int) -> None:
    """Keep the list of the faulty up to date."""
    is_faulty = _miss(held.total[player], shape.wants.need[player], rules.most[player]) > 0
    mark(search.faulty, search.place, search.faults, player, is_faulty)
