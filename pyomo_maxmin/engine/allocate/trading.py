"""Moves and swaps that keep every rule and every floor: for fairness, or to lower a cost.

The players take turns, the poorest first. In its turn a player reads its list from the best entry
on. It takes a unit from another player or from the spare ones, for one of its own or for nothing,
or it gives a unit away. Only trades that lower the player's own cost are tried. That misses none,
since a trade that is good by any `Aim` lowers the cost of one of its two sides.

So after a round without a trade, no single move or swap is left that the aim would accept. For
fairness, one longer trade is tried as well: the partner makes up for its loss from the spare units.
"""

from collections.abc import Callable
from enum import IntEnum

import numpy as np

from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel
from .costs import Costs, cost_of_next
from .desk import (
    AIM_CHEAPER,
    AIM_FAIRER,
    AIM_HARMLESS,
    AIM_SIDEWAYS,
    LOOK,
    ROUND,
    WEIGH,
    Best,
    Desk,
    Offers,
    Round,
    Trade,
    carry_out,
    share_after,
    weigh,
)
from .holdings import NOBODY, Holdings, entry_for, holdings

_SLICE = 1e-3  # seconds of work in one call, so that plain Python can give way to compiled code
_IN_THE_CACHE = 20_000  # units; with more, each step waits longer for memory
_MOST_SLOWING = 8  # times as long, from that
# In a hundred, for a step sideways. Fewer makes the steps more random, and more of them fail.
_CHANCE_OF_MEETING = 25
_TOP = 64  # entries of a partner's list, among which it looks for a spare unit
_NO_OFFER = -(2**62)  # as a cost, below that of every entry


class Aim(IntEnum):
    """Which trades are good. For the first two, the costs must be `Costs.of_values`."""

    FAIRER = AIM_FAIRER  # the poorer of the two ends better off, or else as `HARMLESS`
    HARMLESS = AIM_HARMLESS  # one gains, and the other does not lose
    CHEAPER = AIM_CHEAPER  # the sum of the costs falls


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
        self._shape = shape
        self._held = holdings(shape, owner)
        self._is_common = problem.common
        players, items = problem.players, len(shape.stock.due)
        side = problem.sides[0]
        base, step = side.rates(problem.grid.step)
        self._desk = Desk(
            aim=AIM_FAIRER,
            costs=costs,
            is_zero_sum=False,
            tries_spares=bool((owner < 0).any()),
            sign=side.sign,
            base=base,
            rate=np.abs(step),
            entry_at=problem.best_first,
            locked=np.zeros(len(owner), bool) if locked is None else locked,
            offers=Offers(
                unit=_zeros(items + 1),
                cost=_zeros(items + 1),
                size=_zeros(1),
                of_item=_zeros(items),
            ),
            best=Best(
                merit=np.zeros(1),
                partner=_zeros(1),
                taken=_zeros(1),
                given=_zeros(1),
                spare=_zeros(1),
            ),
            round=Round(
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
        is_zero_sum = self._is_common and aim != AIM_CHEAPER
        desk = self._desk._replace(aim=int(aim), is_zero_sum=is_zero_sum)
        if aim != AIM_FAIRER:
            desk = desk._replace(tries_spares=False)
        while True:
            before = desk.round.trades[0]
            if not self._play_round(desk, go_on):
                return False
            if desk.round.trades[0] == before:
                return True

    def step_sideways(self, go_on: Callable[[], bool]) -> None:
        """Give each player one trade, drawn at random, that leaves the sorted shares no worse.

        It may change places with a richer player, who may know a way out, or take a spare unit for
        an equal one, which another may want. Repeated with `FAIRER` in between, this finds the
        chains that no single trade does.
        """
        self._play_round(self._desk._replace(aim=AIM_SIDEWAYS), go_on)

    def _play_round(self, desk: Desk, go_on: Callable[[], bool]) -> bool:
        """Give each player a turn, the poorest first. Returns False if that was cut short."""
        state = desk.round
        state.order[:] = np.argsort(self.shares(), kind="stable")
        state.turn[0] = state.place[0] = 0
        desk.clock[0] += ROUND + WEIGH * len(state.order)
        while state.turn[0] < len(state.order):
            if desk.stop[0] or not go_on():
                return False
            _take_turns(self._shape, self._held, desk, int(_SLICE * 1e9))
        return True


def _zeros(size: int) -> np.ndarray:
    return np.zeros(size, np.int64)


@kernel
def _take_turns(shape: Shape, held: Holdings, desk: Desk, work: int) -> None:
    """Go on with the round for about that much work."""
    state = desk.round
    end = desk.clock[0] + work
    while state.turn[0] < len(state.order) and desk.clock[0] < end:
        player = state.order[state.turn[0]]
        if state.place[0] == 0:
            state.began[0] = state.trades[0]
        if _read_list(shape, held, desk, player, end):
            if desk.aim != AIM_SIDEWAYS:
                state.seen[player] = state.began[0]
            state.turn[0] += 1
            state.place[0] = 0


@inner
def _read_list(shape: Shape, held: Holdings, desk: Desk, player: int, end: int) -> bool:
    """Make the best trade for each entry in turn. Returns False if the work ran out first."""
    lists, row = shape.wants.lists, shape.wants.list_of[player]
    place = desk.round.place
    has_terms = desk.costs.start[player] < desk.costs.start[player + 1]
    dearest = _list_offers(shape, held, desk, player)
    while lists.start[row] + place[0] < lists.start[row + 1]:
        entry = desk.entry_at[lists.start[row] + place[0]]
        if desk.costs.of_entry[entry] > dearest and not has_terms:
            break  # The rest of the list is dearer still.
        desk.clock[0] += LOOK
        desk.best.merit[0] = -np.inf
        cost = cost_of_next(shape, held, desk.costs, player, entry, fewer=0)
        if dearest - cost >= _least_saving(desk):
            _try_taking(shape, held, desk, player, entry, cost)
        offer = _offer_of(shape, desk.offers, lists.item[entry])
        if desk.offers.cost[offer] > 0:
            _try_giving(shape, held, desk, player, offer)
        if desk.best.merit[0] > -np.inf:
            carry_out(shape, held, desk, player)
            if desk.aim == AIM_SIDEWAYS:
                break
            dearest = _list_offers(shape, held, desk, player)
        else:
            place[0] += 1
        if desk.clock[0] >= end:
            return False
    return True


@inner
def _least_saving(desk: Desk) -> int:
    return 0 if desk.aim == AIM_SIDEWAYS else 1


@inner
def _list_offers(shape: Shape, held: Holdings, desk: Desk, player: int) -> int:
    """List what a player could give. Only an entry below the cost returned is worth taking."""
    offers = desk.offers
    offers.unit[0] = -1
    offers.cost[0] = 0
    offers.size[0] = 1
    has_room = held.size[player] < shape.wants.room[player]
    dearest = 0 if has_room else _NO_OFFER
    unit = held.first[player]
    while unit >= 0:
        item = shape.item_of[unit]
        if not desk.locked[unit] and _offer_of(shape, offers, item) == 0:
            cost = cost_of_next(shape, held, desk.costs, player, held.entry[unit], fewer=1)
            offer = offers.size[0]
            offers.unit[offer] = unit
            offers.cost[offer] = cost
            offers.of_item[item] = offer
            offers.size[0] += 1
            dearest = max(dearest, cost)
        unit = held.after[unit]
    desk.clock[0] += WEIGH + LOOK * held.size[player]
    return dearest


@inner
def _offer_of(shape: Shape, offers: Offers, item: int) -> int:
    """Return the offer of an item, or else 0, which is the offer of nothing."""
    offer = offers.of_item[item]
    if 0 < offer < offers.size[0] and shape.item_of[offers.unit[offer]] == item:
        return offer
    return 0


@inner
def _try_taking(
    shape: Shape, held: Holdings, desk: Desk, player: int, entry: int, cost: int
) -> None:
    """Weigh each offer for a unit of the entry, with each holder and with the spare units."""
    state, offers = desk.round, desk.offers
    item = shape.wants.lists.item[entry]
    state.visits[0] += 1
    for unit in range(shape.first_unit[item], shape.first_unit[item + 1]):
        partner = held.owner[unit]
        desk.clock[0] += LOOK
        if desk.locked[unit] or state.met[partner + 1] == state.visits[0]:
            continue
        state.met[partner + 1] = state.visits[0]  # Its other copies would bring nothing new.
        if not _is_worth_meeting(held, desk, player, partner):
            continue
        desk.clock[0] += offers.size[0]
        spare = -1
        if desk.tries_spares and partner != NOBODY:
            spare = _best_spare_unit(shape, held, desk, partner)
        for offer in range(offers.size[0]):
            saving = offers.cost[offer] - cost
            if saving >= _least_saving(desk):
                given = offers.unit[offer]
                trade = Trade(player, partner, unit, entry, given, spare=-1)
                weigh(shape, held, desk, trade, saving)
                if spare >= 0:
                    trade = Trade(player, partner, unit, entry, given, spare)
                    weigh(shape, held, desk, trade, saving)


@inner
def _best_spare_unit(shape: Shape, held: Holdings, desk: Desk, player: int) -> int:
    """Return a spare unit from the top of a player's list that it may take, or −1."""
    lists, row = shape.wants.lists, shape.wants.list_of[player]
    for place in range(lists.start[row], min(lists.start[row + 1], lists.start[row] + _TOP)):
        item = lists.item[desk.entry_at[place]]
        first, end = shape.first_unit[item], shape.first_unit[item + 1]
        desk.clock[0] += LOOK
        if held.use[item] < end - first and entry_for(shape, held, player, item, 1) >= 0:
            desk.clock[0] += end - first
            for unit in range(first, end):
                if held.owner[unit] == NOBODY:
                    return unit
    return -1


@inner
def _try_giving(shape: Shape, held: Holdings, desk: Desk, player: int, offer: int) -> None:
    """Weigh giving an offer away for nothing: to nobody, and to each player who lists it."""
    unit, saving = desk.offers.unit[offer], desk.offers.cost[offer]
    item = shape.item_of[unit]
    trade = Trade(player, NOBODY, taken=-1, entry=-1, given=unit, spare=-1)
    weigh(shape, held, desk, trade, saving)
    for holder in range(shape.first_holder[item], shape.first_holder[item + 1]):
        row = shape.holder[holder]
        for k in range(shape.first_player[row], shape.first_player[row + 1]):
            desk.clock[0] += LOOK
            partner = shape.player[k]
            if _is_worth_meeting(held, desk, player, partner):
                trade = Trade(player, partner, taken=-1, entry=-1, given=unit, spare=-1)
                weigh(shape, held, desk, trade, saving)


@inner
def _is_worth_meeting(held: Holdings, desk: Desk, player: int, partner: int) -> bool:
    """Rule out, by cheap tests, the partners with whom there can be no good trade."""
    state = desk.round
    if partner == player:
        return False
    if desk.aim == AIM_SIDEWAYS:
        if partner != NOBODY and _lead(held, desk, partner, player) < 0:
            return False
        return below(desk.random, 100) < _CHANCE_OF_MEETING
    if partner == NOBODY:
        return True
    if max(state.changed[player], state.changed[partner]) <= state.seen[player]:
        return False  # They have met, and neither has traded since.
    if desk.is_zero_sum:
        return desk.aim == AIM_FAIRER and _lead(held, desk, partner, player) > 0
    return True


@inner
def _lead(held: Holdings, desk: Desk, partner: int, player: int) -> float:
    """Return how far the partner's share would be above the player's, after the least loss."""
    return share_after(held, desk, partner, -1) - share_after(held, desk, player, 0)
