"""Swaps: a player whose bundle is not acceptable trades up to two units each way.

This is local search with constraint weighting, after Morris's breakout method (1993). It starts
from any allocation, and ends when no fault is left. A swap is good if it lowers the weighted sum of
`faults`. A fault that no swap mends gains weight, until it pays to pass it on to another player.

Throughout, each unit has one owner at most, and no player exceeds the limits of its list. Whatever
else is wrong on the way is only weighed, so an allocation is for the board to judge.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, starts
from ..pricing.market import Workspace
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel
from .faults import Deal, Scales, Weights, add_weight, best_swap, is_faulty
from .holdings import Holdings, give, holdings
from .lots import first_offer, list_lots, new_lots
from .meetings import Meeting, draw_meeting
from .suspects import mark

# Meetings before a fault gains weight. With fewer, faults are passed on that a swap could mend.
_PARTNERS = 16

# Nanoseconds of work, as measured.
_DRAWING = 60  # a meeting
_MEETING = 150
_PLAYERS_FOR_A_NANOSECOND, _MOST_WAITING = 16, 700  # A meeting in a crowd also waits for memory.
_ROW = 2  # for each row of a player in a meeting
_LOT = 20
_WEIGHING, _WEIGHING_WITH_ROWS = 2, 5  # one swap
_TERM = 8  # the same, for each row that a unit is in beyond `_FEW_TERMS`
_FEW_TERMS = 3  # With so few, most swaps are refused before their rows count.


class _Swap(NamedTuple):
    """The best swap so far. Each field holds two numbers, of which −1 is none."""

    players: np.ndarray  # the player, and its partner
    given: np.ndarray  # units
    taken: np.ndarray


class _Search(NamedTuple):
    """A *suspect* is a player, or after all players an item of which too few are handed out."""

    scales: Scales
    place: np.ndarray  # of each suspect: in `faulty`, or −1
    faulty: np.ndarray
    faults: np.ndarray  # one counter: how many are faulty
    best: _Swap
    meeting_work: int
    weighing_work: int
    random: np.ndarray
    clock: np.ndarray
    stop: np.ndarray


class Swaps:
    """An allocation that swaps change, kept from one aim to the next."""

    def __init__(
        self, shape: Shape, owner: np.ndarray, random: np.ndarray, workspace: Workspace
    ) -> None:
        self._shape = shape
        self._held = holdings(shape, owner)
        suspects = len(shape.wants.need)
        if shape.stock.due.any():
            suspects += len(shape.stock.due)
        self._search = _Search(
            scales=Scales(_new_weights(shape), offers=new_lots(), asks=new_lots()),
            place=np.zeros(suspects, np.int64),
            faulty=np.zeros(suspects, np.int64),
            faults=np.zeros(1, np.int64),
            best=_Swap(*np.zeros((3, 2), np.int64)),
            meeting_work=_meeting_work(shape),
            weighing_work=_weighing_work(shape),
            random=random,
            clock=workspace.knapsack.work,
            stop=workspace.stop,
        )

    def aim(self, shape: Shape) -> None:
        """Take new ends for the totals, and set each weight back to its step."""
        self._shape = shape
        weights = self._search.scales.weights
        weights.value[:] = 1
        weights.size[:] = weights.unit_step
        weights.due[:] = weights.unit_step
        weights.row[:] = weights.row_step

    def adopt(self, owner: np.ndarray) -> None:
        """Go on from another allocation."""
        self._held = holdings(self._shape, owner)

    def run(self, seconds: float) -> bool:
        """Swap for about that much work. Returns True once nothing is wrong."""
        return _trade.for_work(seconds)(self._shape, self._held, self._search, int(seconds * 1e9))

    def owner(self) -> np.ndarray:
        return self._held.owner.copy()


def _new_weights(shape: Shape) -> Weights:
    """Choose the steps so that being one typical unit off costs the same in every kind of fault."""
    players = len(shape.wants.need)
    typical_value = 1.0
    if len(shape.item_of):
        typical_value = max(1.0, float(np.abs(shape.wants.lists.value).mean()))
    row_step = typical_value / _typical_amounts(shape)
    return Weights(
        value=np.ones(players),
        size=np.ones(players),
        due=np.ones(len(shape.stock.due)),
        row=np.ones(len(row_step)),
        row_step=row_step,
        unit_step=typical_value,
    )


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


def _meeting_work(shape: Shape) -> int:
    """Estimate the nanoseconds of a meeting, apart from its lots."""
    players, rules = len(shape.wants.need), shape.wants.rules
    rows = 0 if rules is None else len(rules.low)
    waiting = min(players // _PLAYERS_FOR_A_NANOSECOND, _MOST_WAITING)
    return _MEETING + waiting + _ROW * rows // players


def _weighing_work(shape: Shape) -> int:
    """Estimate the nanoseconds for weighing a swap, which grow with the rows that a unit is in."""
    rules, column = shape.wants.rules, shape.wants.lists.column
    if rules is None or not len(rules.low) or not len(column):
        return _WEIGHING
    terms = np.diff(rules.first_term)[column].mean()
    return _WEIGHING_WITH_ROWS + int(_TERM * max(0, terms - _FEW_TERMS))


@kernel
def _trade(shape: Shape, held: Holdings, search: _Search, work: int) -> bool:
    """Work on one random fault after another. Returns True once there is none."""
    search.faults[0] = 0  # The aim or the allocation may have changed since the last call.
    for suspect in range(len(search.place)):
        search.place[suspect] = -1
        _file(shape, held, search, suspect)

    end = search.clock[0] + work
    while search.faults[0] and search.clock[0] < end and not search.stop[0]:
        suspect = search.faulty[below(search.random, search.faults[0])]
        change = _look_for_swap(shape, held, search, suspect)
        if change >= 0:
            _make_heavier(shape, held, search.scales.weights, suspect)
        if change <= 0:  # A swap that changes nothing in the cost moves the search on.
            _carry_out(shape, held, search)
    return search.faults[0] == 0


@inner
def _look_for_swap(shape: Shape, held: Holdings, search: _Search, suspect: int) -> float:
    """Meet partners until a swap lowers the cost. Returns the change that `search.best` makes."""
    change = np.inf
    for _ in range(_PARTNERS):
        meeting = draw_meeting(shape.wants.rules, shape, held, suspect, search.random)
        search.clock[0] += _DRAWING
        if meeting.player != meeting.partner:
            change = _consider(shape, held, search, meeting, change)
            if change < 0:
                break
    return change


@inner
def _consider(
    shape: Shape, held: Holdings, search: _Search, meeting: Meeting, to_beat: float
) -> float:
    """Record the meeting's best swap if its change in cost is lower. Returns the lower change."""
    player, partner = meeting.player, meeting.partner
    mine, theirs = search.scales.offers, search.scales.asks
    offers = list_lots(shape, held, mine, first_offer(held, player, search.random), partner)
    asks = list_lots(shape, held, theirs, meeting.unit, player)
    search.clock[0] += search.meeting_work + held.size[player]
    search.clock[0] += _LOT * (offers + asks) + search.weighing_work * offers * asks

    deal = Deal(player, partner, offers, asks, to_beat)
    change, offer, ask = best_swap(shape.wants.rules, shape, held, search.scales, deal)
    if offer >= 0:
        best = search.best
        best.players[0], best.players[1] = player, partner
        best.given[0], best.given[1] = mine.one[offer], mine.two[offer]
        best.taken[0], best.taken[1] = theirs.one[ask], theirs.two[ask]
    return change


@inner
def _make_heavier(shape: Shape, held: Holdings, weights: Weights, suspect: int) -> None:
    item = suspect - len(held.total)
    if item >= 0:
        weights.due[item] += weights.unit_step
    else:
        add_weight(shape.wants.rules, shape, held, weights, suspect)


@inner
def _carry_out(shape: Shape, held: Holdings, search: _Search) -> None:
    """Make the best swap, and look again at every suspect that it touches."""
    best = search.best
    player, partner = best.players[0], best.players[1]
    moves = (
        (best.given[0], partner),
        (best.given[1], partner),
        (best.taken[0], player),
        (best.taken[1], player),
    )
    for unit, receiver in moves:
        if unit >= 0:
            give(shape, held, unit, receiver)
    for suspect in (player, partner):
        if suspect >= 0:
            _file(shape, held, search, suspect)
    players = len(held.total)
    if len(search.place) > players:  # Some items are due.
        for unit, _ in moves:
            if unit >= 0:
                _file(shape, held, search, players + shape.item_of[unit])


@inner
def _file(shape: Shape, held: Holdings, search: _Search, suspect: int) -> None:
    """Keep the list of the faulty up to date."""
    item = suspect - len(held.total)
    if item >= 0:
        is_wrong = held.use[item] < shape.stock.due[item]
    else:
        is_wrong = is_faulty(shape.wants.rules, shape, held, suspect)
    mark(search.faulty, search.place, search.faults, suspect, is_wrong)
