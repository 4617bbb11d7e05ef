"""Local search: a player whose bundle is not acceptable trades up to two units each way.

A trade is good if it lowers the weighted sum of faults. A fault that no trade mends gains weight,
until it pays to pass it on. This suits long lists, where exact fits are plentiful.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, starts
from ..pricing.market import Workspace
from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel
from .faults import Deal, Weights, add_weight, best_trade, is_faulty
from .holdings import NOBODY, Holdings, give, holdings, position
from .lots import Lots, first_offer, list_lots, new_lots, some_unit
from .suspects import mark

_PARTNERS = 16  # tried before a fault gains weight
_FEW_TERMS = 3  # rows for each unit, up to which most trades are refused before their rows count


class _Search(NamedTuple):
    """A *suspect* is a player, or after all players an item of which too few are handed out."""

    weights: Weights
    place: np.ndarray  # of each suspect: in `faulty`, or −1
    faulty: np.ndarray
    faults: np.ndarray  # one counter: how many are faulty
    mine: Lots
    theirs: Lots
    best: np.ndarray  # a trade: the two players, two units to give, two units to get
    meeting: int  # the work for one, which grows with the distances in memory
    effort: int  # the work for each trade that a meeting weighs
    random: np.ndarray
    clock: np.ndarray
    stop: np.ndarray


class Swaps:
    """An allocation, and the weights, kept from one target to the next."""

    def __init__(
        self, shape: Shape, owner: np.ndarray, random: np.ndarray, workspace: Workspace
    ) -> None:
        self._shape, self._held = shape, holdings(shape, owner)
        players, due = len(shape.wants.need), shape.stock.due
        suspects = players + len(due) * bool(due.any())
        unit = max(1.0, float(np.abs(shape.wants.lists.value).mean())) if len(owner) else 1.0
        row_step = unit / _typical_amounts(shape)
        value, count, dues, row = map(np.ones, (players, players, len(due), len(row_step)))
        self._search = _Search(
            Weights(value, count, dues, row, row_step, unit),
            np.zeros(suspects, np.int64),
            np.zeros(suspects, np.int64),
            np.zeros(1, np.int64),
            new_lots(),
            new_lots(),
            np.zeros(6, np.int64),
            150 + min(players // 16, 700) + 2 * len(row_step) // players,
            _effort(shape),
            random,
            workspace.knapsack.work,
            workspace.stop,
        )

    def aim(self, shape: Shape) -> None:
        self._shape, weights = shape, self._search.weights
        weights.value[:], weights.row[:] = 1, weights.row_step
        weights.count[:] = weights.due[:] = weights.unit_step

    def adopt(self, owner: np.ndarray) -> None:
        self._held = holdings(self._shape, owner)

    def run(self, seconds: float) -> bool:
        """Trade for about that much work. Returns True once nothing is wrong."""
        return _trade.for_work(seconds)(self._shape, self._held, self._search, int(seconds * 1e9))

    def owner(self) -> np.ndarray:
        return self._held.owner.copy()


def _effort(shape: Shape) -> int:
    """Estimate the nanoseconds for weighing a trade, which grow with the rows that a unit is in."""
    rules, column = shape.wants.rules, shape.wants.lists.column
    if rules is None or not len(rules.low) or not len(column):
        return 2
    terms = np.diff(rules.first_term)[column].mean()
    return 5 + int(8 * max(0, terms - _FEW_TERMS))


def _typical_amounts(shape: Shape) -> np.ndarray:
    """Return the mean size of the amounts in each row, and 1 for a row without any.

    Players who share a list share its amounts, but may differ in how many rows they have: a row
    that nothing on the list adds to can still be broken. So each list gets room for its most rows.
    """
    wants, rules = shape.wants, shape.wants.rules
    if rules is None or not len(rules.low):
        return np.ones(0)
    most_rows = np.zeros(len(wants.lists.start) - 1, np.int64)
    np.maximum.at(most_rows, wants.list_of, np.diff(rules.first_row))
    first_slot = starts(most_rows)

    first, terms = select(rules.first_term, wants.lists.column)
    list_of_term = row_numbers(wants.lists.start)[row_numbers(first)]
    slots = first_slot[list_of_term] + rules.row[terms]
    sums = np.bincount(slots, np.abs(rules.amount[terms]), first_slot[-1])
    mean = np.maximum(1, sums / np.maximum(1, np.bincount(slots, minlength=len(sums))))

    player = row_numbers(rules.first_row)
    place = np.arange(len(player)) - rules.first_row[player]
    return mean[first_slot[wants.list_of[player]] + place]


@kernel
def _trade(shape: Shape, held: Holdings, search: _Search, work: int) -> bool:
    faulty, clock, players = search.faulty, search.clock, len(held.total)
    search.faults[0] = 0
    for suspect in range(len(search.place)):
        search.place[suspect] = -1
        _file(shape, held, search, suspect)
    end = clock[0] + work
    while search.faults[0] and clock[0] < end and not search.stop[0]:
        suspect, change = faulty[below(search.random, search.faults[0])], np.inf
        for _ in range(_PARTNERS):
            player, partner, unit = _meeting(shape.wants.rules, shape, held, search, suspect)
            clock[0] += 60
            if player != partner:
                change = _consider(shape, held, search, (player, partner, unit), change)
                if change < 0:
                    break
        if change >= 0 and suspect < players:
            add_weight(shape.wants.rules, shape, held, search.weights, suspect)
        elif change >= 0:
            search.weights.due[suspect - players] += search.weights.unit_step
        if change <= 0:
            _carry_out(shape, held, search)
    return search.faults[0] == 0


@inner
def _carry_out(shape: Shape, held: Holdings, search: _Search) -> None:
    best, players = search.best, len(held.total)
    for k in range(2, 6):
        if best[k] >= 0:
            give(shape, held, best[k], best[1] if k < 4 else best[0])
    for k in range(6 if len(search.place) > players else 2):
        if best[k] >= 0:
            _file(shape, held, search, best[k] if k < 2 else players + shape.item_of[best[k]])


@inner
def _file(shape: Shape, held: Holdings, search: _Search, suspect: int) -> None:
    """Keep the list of the faulty up to date."""
    item = suspect - len(held.total)
    if item >= 0:
        wrong = held.use[item] < shape.stock.due[item]
    else:
        wrong = is_faulty(shape.wants.rules, shape, held, suspect)
    mark(search.faulty, search.place, search.faults, suspect, wrong)


@inner
def _meeting(
    rules: Rules | None, shape: Shape, held: Holdings, search: _Search, suspect: int
) -> tuple[int, int, int]:
    """Draw a player, a partner, and the partner's unit from which on its lots are listed."""
    if rules is not None:
        if suspect >= len(held.total):
            item = suspect - len(held.total)
            unit = _free_unit(shape, held, item, search.random)
            return _lightest(rules, shape, held, item, search.random), NOBODY, unit
        over = held.total[suspect] > rules.most[suspect]
        if held.size[suspect] and below(search.random, 4) < (3 if over else 1):
            item = shape.item_of[some_unit(held, suspect, search.random, 0)]
            if held.use[item] > shape.stock.due[item] and below(search.random, 2):
                return suspect, NOBODY, -1
            partner = _lightest(rules, shape, held, item, search.random)
            return suspect, partner, first_offer(held, partner, search.random)
    unit = _draw(shape, held, suspect, search.random)
    return suspect, held.owner[unit] if unit >= 0 else suspect, unit


@inner
def _free_unit(shape: Shape, held: Holdings, item: int, random: np.ndarray) -> int:
    first, units = shape.first_unit[item], shape.first_unit[item + 1] - shape.first_unit[item]
    start = below(random, units)
    for k in range(units):
        if held.owner[first + (start + k) % units] == NOBODY:
            return first + (start + k) % units
    return -1


@inner
def _lightest(rules: Rules, shape: Shape, held: Holdings, item: int, random: np.ndarray) -> int:
    """Draw a player who is eligible for the item: of a few, the one who could best afford it."""
    first = shape.first_holder[item]
    holders, best, most = shape.first_holder[item + 1] - first, NOBODY, -(2**62)
    for _ in range(1 + below(random, 4) if holders else 0):
        row = shape.holder[first + below(random, holders)]
        start = shape.first_player[row]
        player = shape.player[start + below(random, shape.first_player[row + 1] - start)]
        value = shape.wants.lists.value[position(shape, row, item)]
        spare = rules.most[player] - held.total[player] - value
        if spare > most:
            best, most = player, spare
    return best


@inner
def _draw(shape: Shape, held: Holdings, player: int, random: np.ndarray) -> int:
    """Draw a unit from the player's list: of a few, the one that is easiest to come by."""
    lists, need, row = shape.wants.lists, shape.wants.need, shape.wants.list_of[player]
    first, length = lists.start[row], lists.start[row + 1] - lists.start[row]
    best, most = -1, -(2**62)
    for _ in range(1 + min(length, 512) // 32 if length else 0):
        entry = first + below(random, length)
        item = lists.item[entry]
        units = shape.first_unit[item + 1] - shape.first_unit[item]
        if units:
            unit = shape.first_unit[item] + below(random, units)
            owner, spare = held.owner[unit], lists.value[entry]
            if owner != NOBODY:
                spare += held.total[owner] - need[owner] - lists.value[held.entry[unit]]
            if spare > most:
                best, most = unit, spare
    return best


@inner
def _consider(
    shape: Shape, held: Holdings, search: _Search, meeting: tuple[int, int, int], best: float
) -> float:
    """Record the best trade between two players, if its change in cost is below `best`."""
    (player, partner, unit), mine, theirs = meeting, search.mine, search.theirs
    offers = list_lots(shape, held, mine, first_offer(held, player, search.random), partner)
    asks = list_lots(shape, held, theirs, unit, player)
    search.clock[0] += (
        search.meeting + 20 * (offers + asks) + search.effort * offers * asks + held.size[player]
    )
    state, deal = (shape, held, search.weights), Deal(player, partner, offers, asks)
    best, offer, ask = best_trade(shape.wants.rules, state, (mine, theirs), deal, best)
    if offer >= 0:
        search.best[0], search.best[1] = player, partner
        search.best[2], search.best[3] = mine.one[offer], mine.two[offer]
        search.best[4], search.best[5] = theirs.one[ask], theirs.two[ask]
    return best
