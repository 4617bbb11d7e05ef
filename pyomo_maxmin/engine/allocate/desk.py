"""One trade between two players: whether it is good and allowed, and the state that it changes."""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.compiled import inner
from .costs import Costs, cost_of_next
from .holdings import NOBODY, Holdings, entry_for, give, may_change, position

# Nanoseconds of work: for looking at an entry or a unit, weighing a trade, and starting a round.
LOOK, WEIGH, ROUND = 20, 60, 100_000
# `Trading`'s aims as kernels see them, and that of its steps sideways.
AIM_FAIRER, AIM_HARMLESS, AIM_CHEAPER, AIM_SIDEWAYS = range(4)


class Offers(NamedTuple):
    """What the player in turn could give: first nothing, then a unit of each item that it holds."""

    unit: np.ndarray  # of each offer, like the next
    cost: np.ndarray
    size: np.ndarray  # one counter
    of_item: np.ndarray  # its offer; left over from earlier turns if the player does not hold it


class Best(NamedTuple):
    """The best trade so far for one entry. Each is one number, and −1 is no unit."""

    merit: np.ndarray
    partner: np.ndarray
    taken: np.ndarray
    given: np.ndarray
    spare: np.ndarray


class Round(NamedTuple):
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


class Desk(NamedTuple):
    aim: int
    costs: Costs
    is_zero_sum: bool  # what one player gains in a trade, the other loses
    tries_spares: bool  # a partner may make up for its loss from the spare units
    sign: int
    base: np.ndarray  # of each player, like the next: a share is base + rate · sign · total
    rate: np.ndarray
    entry_at: np.ndarray  # of each place in a list; `costs.of_entry` does not fall along it
    locked: np.ndarray  # of each unit
    offers: Offers
    best: Best
    round: Round
    random: np.ndarray
    clock: np.ndarray
    stop: np.ndarray


class Trade(NamedTuple):
    """The player takes a unit and gives one. Either may be −1 for none."""

    player: int
    partner: int
    taken: int
    entry: int  # of the unit taken, in the player's list
    given: int
    spare: int  # if there is one, the partner gets this unit, and the one given becomes spare


@inner
def weigh(shape: Shape, held: Holdings, desk: Desk, trade: Trade, saving: int) -> None:
    """Record a trade that saves the player so much, if it is good, allowed and the best so far."""
    partner, returned, their_saving = trade.partner, -1, 0
    desk.clock[0] += WEIGH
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
def _merit(held: Holdings, desk: Desk, trade: Trade, saving: int, their_saving: int) -> float:
    """Return how good a trade is among those for one entry, or −inf if the aim rejects it.

    For fairness that is the poorer share afterwards, plus what the two gain together, so that the
    player turns to the partner who is hurt least.
    """
    together = saving + their_saving
    if desk.aim == AIM_CHEAPER:
        return float(together) if together > 0 else -np.inf
    mine = share_after(held, desk, trade.player, saving)
    theirs = (
        np.inf if trade.partner == NOBODY else share_after(held, desk, trade.partner, their_saving)
    )
    if their_saving < 0:
        before = share_after(held, desk, trade.player, 0)
        if desk.aim == AIM_HARMLESS or mine <= before or theirs < before:
            return -np.inf
        if theirs == before:
            their_before = share_after(held, desk, trade.partner, 0)
            if mine < their_before or (mine == their_before and desk.aim != AIM_SIDEWAYS):
                return -np.inf
    return min(mine, theirs) + desk.rate[trade.player] * together


@inner
def share_after(held: Holdings, desk: Desk, player: int, gain: int) -> float:
    return desk.base[player] + desk.rate[player] * (desk.sign * held.total[player] + gain)


@inner
def _is_allowed(shape: Shape, held: Holdings, trade: Trade, returned: int) -> bool:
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
def carry_out(shape: Shape, held: Holdings, desk: Desk, player: int) -> None:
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
