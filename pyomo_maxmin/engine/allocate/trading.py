"""Moves and swaps that keep every rule and every floor: for fairness, or to lower a cost.

The players take turns, the poorest first. In its turn a player reads its list from the best entry
on. It takes a unit from another player or from the spare ones, for one of its own or for nothing,
or it gives a unit away. Only trades that lower the player's own cost are tried. That misses none,
since a trade that is good by any `Aim` lowers the cost of one of its two sides.

So after a round without a trade, no single move or swap is left that the aim would accept.
"""

from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel
from .costs import Costs, cost_of_next
from .holdings import NOBODY, Holdings, entry_for, give, holdings, may_change, position

_SLICE = 1e-3  # seconds of work in one call, so that plain Python can give way to compiled code
# Nanoseconds of work: for looking at an entry or a unit, weighing a trade, and starting a round.
_LOOK, _WEIGH, _ROUND = 20, 60, 100_000
_IN_THE_CACHE, _MOST_SLOWING = 20_000, 8  # units; with more, each step waits longer for memory
# In a hundred, for a step sideways. Fewer makes the steps more random, and more of them fail.
_CHANCE_OF_MEETING = 25
_TOP = 64  # entries of a partner's list, among which a step sideways looks for a spare unit
_FAIRER, _HARMLESS, _CHEAPER, _SIDEWAYS = range(4)


class Aim(IntEnum):
    """Which trades are good. For the first two, the costs must be `Costs.of_values`."""

    FAIRER = _FAIRER  # the poorer of the two ends better off, or else as `HARMLESS`
    HARMLESS = _HARMLESS  # one gains, and the other does not lose
    CHEAPER = _CHEAPER  # the sum of the costs falls


class _Offers(NamedTuple):
    """What the player in turn could give: first nothing, then a unit of each item that it holds."""

    unit: np.ndarray  # of each offer, like the next
    cost: np.ndarray
    size: np.ndarray  # one counter
    of_item: np.ndarray  # its offer; left over from earlier turns if the player does not hold it


class _Best(NamedTuple):
    """The best trade so far for one entry. Each is one number, and −1 is no unit."""

    merit: np.ndarray
    partner: np.ndarray
    taken: np.ndarray
    given: np.ndarray
    spare: np.ndarray


class _Round(NamedTuple):
    """Where the round stands. The arrays without a comment are one counter each."""

    order: np.ndarray  # of the players
    turn: np.ndarray
    place: np.ndarray
    trades: np.ndarray
    began: np.ndarray  # one counter: the trades before this turn
    changed: np.ndarray  # of each player: the trades up to its latest
    seen: np.ndarray  # of each player: the trades before its latest whole turn
    visits: np.ndarray
    met: np.ndarray  # of nobody, and then of each player: the latest visit in which it was asked


class _Desk(NamedTuple):
    aim: int
    costs: Costs
    is_zero_sum: bool  # what one player gains in a trade, the other loses
    sign: int
    base: np.ndarray  # of each player, like the next: a share is base + rate · sign · total
    rate: np.ndarray
    entry_at: np.ndarray  # of each place in a list; `costs.of_entry` does not fall along it
    locked: np.ndarray  # of each unit
    offers: _Offers
    best: _Best
    round: _Round
    random: np.ndarray
    clock: np.ndarray
    stop: np.ndarray


class Trading:
    """An allocation that trades improve. It stays acceptable in `shape`, as it must be at first.

    Units that are `locked` stay where they are.
    """

    def __init__(
        self,
        problem: Problem,
        shape: Shape,
        owner: np.ndarray,
        costs: Costs,
        stop: np.ndarray,
        locked: np.ndarray | None = None,
    ) -> None:
        self._shape, self._held, self._is_common = shape, holdings(shape, owner), problem.common
        side, players, items = problem.sides[0], problem.players, len(shape.stock.due)
        base, step = side.rates(problem.grid.step)
        self._desk = _Desk(
            aim=_FAIRER,
            costs=costs,
            is_zero_sum=False,
            sign=side.sign,
            base=base,
            rate=np.abs(step),
            entry_at=problem.best_first,
            locked=np.zeros(len(owner), bool) if locked is None else locked,
            offers=_Offers(_zeros(items + 1), _zeros(items + 1), _zeros(1), _zeros(items)),
            best=_Best(np.zeros(1), _zeros(1), _zeros(1), _zeros(1), _zeros(1)),
            round=_Round(
                order=_zeros(players),
                turn=_zeros(1),
                place=_zeros(1),
                trades=_zeros(1),
                began=_zeros(1),
                changed=_zeros(players),
                seen=_zeros(players) - 1,
                visits=_zeros(1),
                met=_zeros(players + 1),
            ),
            random=np.zeros(1, np.uint64),
            clock=_zeros(1),
            stop=stop,
        )

    @property
    def work(self) -> float:
        """The estimated seconds so far."""
        slowing = min(1 + len(self._held.owner) / _IN_THE_CACHE, _MOST_SLOWING)
        return float(self._desk.clock[0]) * 1e-9 * slowing

    def shares(self) -> np.ndarray:
        """Return floats in proportion to the shares."""
        desk = self._desk
        return desk.base + desk.rate * (desk.sign * self._held.total)

    def owner(self) -> np.ndarray:
        return self._held.owner.copy()

    def run(self, aim: Aim, go_on: Callable[[], bool]) -> bool:
        """Trade as long as `go_on` says so. Returns True if no good trade is left.

        `HARMLESS` may follow `FAIRER`. No other aims may be mixed, since two players who have
        found no trade do not meet again until one of them has changed.
        """
        is_zero_sum = self._is_common and aim != Aim.CHEAPER
        desk = self._desk._replace(aim=int(aim), is_zero_sum=is_zero_sum)
        while True:
            before = desk.round.trades[0]
            if not self._play_round(desk, go_on):
                return False
            if desk.round.trades[0] == before:
                return True

    def step_sideways(self, go_on: Callable[[], bool]) -> None:
        """Give each player one trade, drawn at random, that leaves the sorted shares no worse.

        It may change places with a richer player, who may know a way out, or take a spare unit for
        an equal one, which another may want. A partner may make up for its loss from the spare
        units. Repeated with `FAIRER` in between, this finds the chains that no single trade does.
        """
        self._play_round(self._desk._replace(aim=_SIDEWAYS), go_on)

    def _play_round(self, desk: _Desk, go_on: Callable[[], bool]) -> bool:
        """Returns False if it was cut short."""
        state = desk.round
        state.order[:] = np.argsort(self.shares(), kind="stable")
        state.turn[0] = state.place[0] = 0
        desk.clock[0] += _ROUND + _WEIGH * len(state.order)
        while state.turn[0] < len(state.order):
            if desk.stop[0] or not go_on():
                return False
            _take_turns(self._shape, self._held, desk, int(_SLICE * 1e9))
        return True


def _zeros(size: int) -> np.ndarray:
    return np.zeros(size, np.int64)


@kernel
def _take_turns(shape: Shape, held: Holdings, desk: _Desk, work: int) -> None:
    """Go on with the round for about that much work."""
    state, end = desk.round, desk.clock[0] + work
    while state.turn[0] < len(state.order) and desk.clock[0] < end:
        player = state.order[state.turn[0]]
        if state.place[0] == 0:
            state.began[0] = state.trades[0]
        if _read_list(shape, held, desk, player, end):
            if desk.aim != _SIDEWAYS:
                state.seen[player] = state.began[0]
            state.turn[0] += 1
            state.place[0] = 0


@inner
def _read_list(shape: Shape, held: Holdings, desk: _Desk, player: int, end: int) -> bool:
    """Make the best trade for each entry in turn. Returns False if the work ran out first."""
    lists, row, place = shape.wants.lists, shape.wants.list_of[player], desk.round.place
    has_terms = desk.costs.start[player] < desk.costs.start[player + 1]
    dearest = _list_offers(shape, held, desk, player)
    while lists.start[row] + place[0] < lists.start[row + 1]:
        entry = desk.entry_at[lists.start[row] + place[0]]
        if desk.costs.of_entry[entry] > dearest and not has_terms:
            break
        desk.clock[0] += _LOOK
        desk.best.merit[0] = -np.inf
        if dearest - cost_of_next(shape, held, desk.costs, player, entry, 0) >= _least_saving(desk):
            _try_taking(shape, held, desk, player, entry)
        offer = _offer_of(shape, desk.offers, lists.item[entry])
        if desk.offers.cost[offer] > 0:
            _try_giving(shape, held, desk, player, offer)
        if desk.best.merit[0] > -np.inf:
            _carry_out(shape, held, desk, player)
            if desk.aim == _SIDEWAYS:
                break
            dearest = _list_offers(shape, held, desk, player)
        else:
            place[0] += 1
        if desk.clock[0] >= end:
            return False
    return True


@inner
def _least_saving(desk: _Desk) -> int:
    return 0 if desk.aim == _SIDEWAYS else 1


@inner
def _list_offers(shape: Shape, held: Holdings, desk: _Desk, player: int) -> int:
    """Returns the cost of the dearest offer. Only a cheaper entry is worth taking."""
    offers, unit = desk.offers, held.first[player]
    offers.unit[0], offers.cost[0], offers.size[0] = -1, 0, 1
    dearest = 0 if held.size[player] < shape.wants.room[player] else -(2**62)
    while unit >= 0:
        item = shape.item_of[unit]
        if not desk.locked[unit] and _offer_of(shape, offers, item) == 0:
            offer = offers.size[0]
            offers.unit[offer], offers.of_item[item] = unit, offer
            offers.cost[offer] = cost_of_next(shape, held, desk.costs, player, held.entry[unit], 1)
            offers.size[0] += 1
            dearest = max(dearest, offers.cost[offer])
        unit = held.after[unit]
    desk.clock[0] += _WEIGH + _LOOK * held.size[player]
    return dearest


@inner
def _offer_of(shape: Shape, offers: _Offers, item: int) -> int:
    """Return the offer of an item, or else 0, which is the offer of nothing."""
    offer = offers.of_item[item]
    if 0 < offer < offers.size[0] and shape.item_of[offers.unit[offer]] == item:
        return offer
    return 0


@inner
def _try_taking(shape: Shape, held: Holdings, desk: _Desk, player: int, entry: int) -> None:
    """Weigh each offer for a unit of the entry, with each holder and with the spare units."""
    state, offers, item = desk.round, desk.offers, shape.wants.lists.item[entry]
    cost = cost_of_next(shape, held, desk.costs, player, entry, 0)
    state.visits[0] += 1
    for unit in range(shape.first_unit[item], shape.first_unit[item + 1]):
        partner = held.owner[unit]
        desk.clock[0] += _LOOK
        if desk.locked[unit] or state.met[partner + 1] == state.visits[0]:
            continue
        state.met[partner + 1] = state.visits[0]
        if _is_worth_meeting(held, desk, player, partner):
            desk.clock[0] += offers.size[0]
            spare = -1
            if desk.aim == _SIDEWAYS and partner != NOBODY:
                spare = _best_spare_unit(shape, held, desk, partner)
            for offer in range(offers.size[0]):
                if offers.cost[offer] - cost >= _least_saving(desk):
                    given, saving = offers.unit[offer], offers.cost[offer] - cost
                    _weigh(
                        shape, held, desk, _Trade(player, partner, unit, entry, given, -1), saving
                    )
                    if spare >= 0:
                        trade = _Trade(player, partner, unit, entry, given, spare)
                        _weigh(shape, held, desk, trade, saving)


@inner
def _best_spare_unit(shape: Shape, held: Holdings, desk: _Desk, player: int) -> int:
    """Return a spare unit from the top of a player's list that it may take, or −1."""
    lists, row = shape.wants.lists, shape.wants.list_of[player]
    for place in range(lists.start[row], min(lists.start[row + 1], lists.start[row] + _TOP)):
        item = lists.item[desk.entry_at[place]]
        first, end = shape.first_unit[item], shape.first_unit[item + 1]
        desk.clock[0] += _LOOK
        if held.use[item] < end - first and entry_for(shape, held, player, item, 1) >= 0:
            desk.clock[0] += end - first
            for unit in range(first, end):
                if held.owner[unit] == NOBODY:
                    return unit
    return -1


@inner
def _try_giving(shape: Shape, held: Holdings, desk: _Desk, player: int, offer: int) -> None:
    """Weigh giving an offer away for nothing: to nobody, and to each player who lists it."""
    unit, saving = desk.offers.unit[offer], desk.offers.cost[offer]
    item = shape.item_of[unit]
    _weigh(shape, held, desk, _Trade(player, NOBODY, -1, -1, unit, -1), saving)
    for holder in range(shape.first_holder[item], shape.first_holder[item + 1]):
        row = shape.holder[holder]
        for k in range(shape.first_player[row], shape.first_player[row + 1]):
            desk.clock[0] += _LOOK
            if _is_worth_meeting(held, desk, player, shape.player[k]):
                trade = _Trade(player, shape.player[k], -1, -1, unit, -1)
                _weigh(shape, held, desk, trade, saving)


@inner
def _is_worth_meeting(held: Holdings, desk: _Desk, player: int, partner: int) -> bool:
    state = desk.round
    if partner == player:
        return False
    if desk.aim == _SIDEWAYS:
        if partner != NOBODY and _share(held, desk, partner, -1) < _share(held, desk, player, 0):
            return False
        return below(desk.random, 100) < _CHANCE_OF_MEETING
    if partner == NOBODY:
        return True
    if max(state.changed[player], state.changed[partner]) <= state.seen[player]:
        return False
    if desk.is_zero_sum:  # The partner would lose 1 at least.
        is_richer = _share(held, desk, partner, -1) > _share(held, desk, player, 0)
        return desk.aim == _FAIRER and is_richer
    return True


class _Trade(NamedTuple):
    """The player takes a unit and gives one. Either may be −1 for none."""

    player: int
    partner: int
    taken: int
    entry: int  # of the unit taken, in the player's list
    given: int
    spare: int  # if there is one, the partner gets this unit, and the one given becomes spare


@inner
def _weigh(shape: Shape, held: Holdings, desk: _Desk, trade: _Trade, saving: int) -> None:
    """Record a trade that saves the player so much, if it is good, allowed and the best so far."""
    partner, returned, their_saving = trade.partner, -1, 0
    desk.clock[0] += _WEIGH
    if partner != NOBODY and trade.taken >= 0:
        their_saving += cost_of_next(shape, held, desk.costs, partner, held.entry[trade.taken], 1)
    received = trade.spare if trade.spare >= 0 else trade.given
    if partner != NOBODY and received >= 0:
        lists, row = shape.wants.lists, shape.wants.list_of[partner]
        returned = position(shape, row, shape.item_of[received])
        if returned == lists.start[row + 1] or lists.item[returned] != shape.item_of[received]:
            return
        their_saving -= cost_of_next(shape, held, desk.costs, partner, returned, 0)
    merit = _merit(held, desk, trade, saving, their_saving)
    best = desk.best
    if merit > best.merit[0] and _is_allowed(shape, held, trade, returned):
        best.merit[0], best.partner[0] = merit, partner
        best.taken[0], best.given[0], best.spare[0] = trade.taken, trade.given, trade.spare


@inner
def _merit(held: Holdings, desk: _Desk, trade: _Trade, saving: int, their_saving: int) -> float:
    """Return how good a trade is among those for one entry, or −inf if the aim rejects it.

    For fairness that is the poorer share afterwards, plus what the two gain together, so that the
    player turns to the partner who is hurt least.
    """
    together = saving + their_saving
    if desk.aim == _CHEAPER:
        return float(together) if together > 0 else -np.inf
    mine = _share(held, desk, trade.player, saving)
    theirs = np.inf if trade.partner == NOBODY else _share(held, desk, trade.partner, their_saving)
    if their_saving < 0:
        before = _share(held, desk, trade.player, 0)
        if desk.aim == _HARMLESS or mine <= before or theirs < before:
            return -np.inf
        if theirs == before:
            their_before = _share(held, desk, trade.partner, 0)
            if mine < their_before or (mine == their_before and desk.aim != _SIDEWAYS):
                return -np.inf
    return min(mine, theirs) + desk.rate[trade.player] * together


@inner
def _share(held: Holdings, desk: _Desk, player: int, gain: int) -> float:
    return desk.base[player] + desk.rate[player] * (desk.sign * held.total[player] + gain)


@inner
def _is_allowed(shape: Shape, held: Holdings, trade: _Trade, returned: int) -> bool:
    """`returned` is the entry of the unit that the partner receives, in its list."""
    rules, lost = shape.wants.rules, -1
    if trade.given >= 0:
        lost, item = held.entry[trade.given], shape.item_of[trade.given]
        if lost == trade.entry:
            return False
        becomes_spare = trade.partner == NOBODY or trade.spare >= 0
        if becomes_spare and held.use[item] <= shape.stock.due[item]:
            return False
    if not _accepts(rules, shape, held, trade.player, (lost, trade.entry)):
        return False
    if trade.partner == NOBODY:
        return True
    their_loss = held.entry[trade.taken] if trade.taken >= 0 else -1
    return _accepts(rules, shape, held, trade.partner, (their_loss, returned))


@inner
def _accepts(
    rules: Rules | None, shape: Shape, held: Holdings, player: int, entries: tuple[int, int]
) -> bool:
    """Tell whether a bundle stays acceptable if it loses one entry and gains another."""
    lost, gained = entries
    lists, total = shape.wants.lists, held.total[player]
    if lost >= 0:
        total -= lists.value[lost]
    if gained >= 0:
        total += lists.value[gained]
    if total < shape.wants.need[player]:
        return False
    if rules is not None and total > rules.most[player]:
        return False
    if gained >= 0 and entry_for(shape, held, player, lists.item[gained], 1) < 0:
        return False
    return may_change(rules, shape, held, player, entries)


@inner
def _carry_out(shape: Shape, held: Holdings, desk: _Desk, player: int) -> None:
    best, state = desk.best, desk.round
    if best.given[0] >= 0:
        give(shape, held, best.given[0], NOBODY if best.spare[0] >= 0 else best.partner[0])
    if best.spare[0] >= 0:
        give(shape, held, best.spare[0], best.partner[0])
    if best.taken[0] >= 0:
        give(shape, held, best.taken[0], player)
    state.trades[0] += 1
    state.changed[player] = state.trades[0]
    if best.partner[0] != NOBODY:
        state.changed[best.partner[0]] = state.trades[0]
