"""One trade between two players: whether it is good and allowed, and the state that it changes."""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.compiled import inner
from .costs import Costs, cost_of_next
from .holdings import NOBODY, Holdings, entry_for, give, listed_entry, may_change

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
    """All that the kernel of `Trading` works with, beside the shape and the holdings."""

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
    desk.clock[0] += WEIGH
    partner = trade.partner
    returned = -1  # the entry, in the partner's list, of the unit that it receives
    their_saving = 0
    if partner != NOBODY:
        if trade.taken >= 0:
            lost = held.entry[trade.taken]
            their_saving += cost_of_next(shape, held, desk.costs, partner, lost, fewer=1)
        received = trade.spare if trade.spare >= 0 else trade.given
        if received >= 0:
            returned = listed_entry(shape, partner, shape.item_of[received])
            if returned < 0:
                return
            their_saving -= cost_of_next(shape, held, desk.costs, partner, returned, fewer=0)

    merit = _merit(held, desk, trade, saving, their_saving)
    best = desk.best
    if merit > best.merit[0] and _is_allowed(shape, held, trade, returned):  # The slower test last.
        best.merit[0] = merit
        best.partner[0] = partner
        best.taken[0] = trade.taken
        best.given[0] = trade.given
        best.spare[0] = trade.spare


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
    theirs = np.inf
    if trade.partner != NOBODY:
        theirs = share_after(held, desk, trade.partner, their_saving)
    if their_saving < 0 and not _is_fair(held, desk, trade, mine, theirs):
        return -np.inf
    return min(mine, theirs) + desk.rate[trade.player] * together


@inner
def _is_fair(held: Holdings, desk: Desk, trade: Trade, mine: float, theirs: float) -> bool:
    """Tell whether the aim lets the partner lose, if the two shares end at `mine` and `theirs`.

    The sorted shares must rise in lexicographic order, which is why trading ends. Only a step
    sideways may leave them as they are.
    """
    before = share_after(held, desk, trade.player, 0)
    if desk.aim == AIM_HARMLESS or mine <= before:
        return False
    if theirs != before:
        return theirs > before
    # The partner takes the player's old place, so the higher of the two shares decides.
    their_before = share_after(held, desk, trade.partner, 0)
    if desk.aim == AIM_SIDEWAYS:
        return mine >= their_before
    return mine > their_before


@inner
def share_after(held: Holdings, desk: Desk, player: int, gain: int) -> float:
    """Return a float in proportion to the player's share, after a gain in its total."""
    return desk.base[player] + desk.rate[player] * (desk.sign * held.total[player] + gain)


@inner
def _is_allowed(shape: Shape, held: Holdings, trade: Trade, returned: int) -> bool:
    """Tell whether both bundles stay acceptable, and all that is due stays handed out."""
    rules = shape.wants.rules
    lost = -1
    if trade.given >= 0:
        lost = held.entry[trade.given]
        if lost == trade.entry:
            return False
        item = shape.item_of[trade.given]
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
    """Make the best trade, and note that both sides are worth meeting again."""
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
