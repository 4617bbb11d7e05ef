"""The weighted sum of all that is wrong with an allocation, and the trade that lowers it most."""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.compiled import inner
from .holdings import NOBODY, Holdings
from .lots import Lots


class Weights(NamedTuple):
    """The cost of missing an end by 1. A weight grows by its step whenever no trade helps."""

    value: np.ndarray  # of each player, like the next
    count: np.ndarray  # type: ignore[assignment]
    due: np.ndarray  # of each item
    row: np.ndarray  # of each row, like the next
    row_step: np.ndarray
    unit_step: float  # for counts and dues: the value of a typical unit


class Deal(NamedTuple):
    """Two players, and how many lots each can offer."""

    player: int
    partner: int
    offers: int
    asks: int


@inner
def miss(total: int, low: int, high: int) -> int:
    """How far a total lies outside its ends."""
    return max(0, low - total, total - high)


@inner
def is_faulty(rules: Rules | None, shape: Shape, held: Holdings, player: int) -> bool:
    if held.total[player] < shape.wants.need[player]:
        return True
    if rules is not None:
        if held.total[player] > rules.most[player]:
            return True
        if miss(held.size[player], rules.fewest[player], shape.wants.room[player]):
            return True
        for k in range(rules.first_row[player], rules.first_row[player + 1]):
            if miss(held.sums[k], rules.low[k], rules.high[k]):
                return True
    return False


@inner
def add_weight(
    rules: Rules | None, shape: Shape, held: Holdings, weights: Weights, player: int
) -> None:
    if rules is None:
        weights.value[player] += 1
    else:
        if miss(held.total[player], shape.wants.need[player], rules.most[player]):
            weights.value[player] += 1
        if miss(held.size[player], rules.fewest[player], shape.wants.room[player]):
            weights.count[player] += weights.unit_step
        for k in range(rules.first_row[player], rules.first_row[player + 1]):
            if miss(held.sums[k], rules.low[k], rules.high[k]):
                weights.row[k] += weights.row_step[k]


@inner
def best_trade(
    rules: Rules | None,
    state: tuple[Shape, Holdings, Weights],
    lots: tuple[Lots, Lots],
    deal: Deal,
    best: float,
) -> tuple[float, int, int]:
    """Return the change in cost, the offer and the ask; or −1 for both if none is below `best`."""
    if rules is None:
        return _best_for_value(state, lots, deal, best)
    else:  # Numba only compiles the branch that applies.
        return _best_under_rules(rules, state, lots, deal, best)


@inner
def _best_for_value(
    state: tuple[Shape, Holdings, Weights], lots: tuple[Lots, Lots], deal: Deal, best: float
) -> tuple[float, int, int]:
    """Only a lack of value can be wrong, and the room is never exceeded."""
    (shape, held, weights), (mine, theirs), (player, partner, offers, asks) = state, lots, deal
    need, room, chosen = shape.wants.need, shape.wants.room, (-1, -1)
    lacking, weight = need[player] - held.total[player], weights.value[player]
    most, fewest, spare, their_weight = room[player] - held.size[player], -2, 0, 0.0
    if partner != NOBODY:
        fewest, their_weight = held.size[partner] - room[partner], weights.value[partner]
        spare = held.total[partner] - need[partner]
    for ask in range(1, asks):
        won, short = theirs.won[ask], theirs.lost[ask] - spare
        for offer in range(offers):
            gain, more = won - mine.lost[offer], theirs.size[ask] - mine.size[offer]
            harm = max(0, short - mine.won[offer]) + min(0, spare)
            change = their_weight * harm - weight * min(gain, lacking)
            if change < best and (gain > 0 or (gain == 0 and more != 0)) and fewest <= more <= most:
                best, chosen = change, (offer, ask)
    return best, chosen[0], chosen[1]


class _Standing(NamedTuple):
    """One player's value and count, relative to their ends."""

    low: int
    high: int
    weight: float
    fewest: int
    room: int
    count_weight: float


@inner
def _standing(rules: Rules, state: tuple[Shape, Holdings, Weights], player: int) -> _Standing:
    shape, held, weights = state
    if player == NOBODY:
        return _Standing(0, 0, 0.0, 0, 0, 0.0)
    total, size, wants = held.total[player], held.size[player], shape.wants
    low, high = wants.need[player] - total, rules.most[player] - total
    fewest, room = rules.fewest[player] - size, wants.room[player] - size
    return _Standing(low, high, weights.value[player], fewest, room, weights.count[player])


@inner
def _cost(now: _Standing, gain: int, more: int) -> float:
    value = now.weight * miss(gain, now.low, now.high)
    return value + now.count_weight * miss(more, now.fewest, now.room)


@inner
def _best_under_rules(
    rules: Rules,
    state: tuple[Shape, Holdings, Weights],
    lots: tuple[Lots, Lots],
    deal: Deal,
    best: float,
) -> tuple[float, int, int]:
    """Rows are slow to work out, so that is only done where mending them all would be enough."""
    (mine, theirs), (player, partner, offers, asks) = lots, deal
    me, other = _standing(rules, state, player), _standing(rules, state, partner)
    my_cost, their_cost, chosen = _cost(me, 0, 0), _cost(other, 0, 0), (-1, -1)
    my_rows, their_rows = _rows_cost(rules, state, player), _rows_cost(rules, state, partner)
    for ask in range(asks):
        relief = _dues(state, theirs, ask, 1) if partner == NOBODY else 0.0
        for offer in range(offers):
            more = theirs.size[ask] - mine.size[offer]
            own = _cost(me, theirs.won[ask] - mine.lost[offer], more) - my_cost + relief
            rest = _cost(other, mine.won[offer] - theirs.lost[ask], -more) - their_cost
            if own >= my_rows or own + rest - my_rows - their_rows >= best:
                continue
            if partner == NOBODY:
                rest += _dues(state, mine, offer, 0)
            if len(rules.low):
                own += _rows_change(rules, state, player, (mine, offer), (theirs, ask))
                if own < 0 and partner != NOBODY:
                    rest += _rows_change(rules, state, partner, (theirs, ask), (mine, offer))
            if own < -1e-9 and own + rest < best:
                best, chosen = own + rest, (offer, ask)
    return best, chosen[0], chosen[1]


@inner
def _dues(state: tuple[Shape, Holdings, Weights], lots: Lots, lot: int, taken: int) -> float:
    """The change in cost if a lot is taken from nobody, or with `taken` 0 is given up."""
    (shape, held, weights), change = state, 0.0
    for unit in (lots.one[lot], lots.two[lot]):
        if unit >= 0:
            item = shape.item_of[unit]
            if held.use[item] + taken <= shape.stock.due[item]:
                change += -weights.due[item] if taken else weights.due[item]
    return change


@inner
def _rows_cost(rules: Rules, state: tuple[Shape, Holdings, Weights], player: int) -> float:
    (_, held, weights), cost = state, 0.0
    if player != NOBODY:
        for k in range(rules.first_row[player], rules.first_row[player + 1]):
            cost += weights.row[k] * miss(held.sums[k], rules.low[k], rules.high[k])
    return cost


@inner
def _rows_change(
    rules: Rules,
    state: tuple[Shape, Holdings, Weights],
    player: int,
    given: tuple[Lots, int],
    taken: tuple[Lots, int],
) -> float:
    """Apply a trade to a player's sums, note the change in cost, and take it back."""
    (shape, held, weights), (out, k_out), (into, k_in), change = state, given, taken, 0.0
    one, two = out.one[k_out], out.two[k_out]
    lost = held.entry[one] if one >= 0 else -1, held.entry[two] if two >= 0 else -1
    entries = lost[0], lost[1], into.one_entry[k_in], into.two_entry[k_in]
    for step in range(8):
        entry = entries[step & 3]
        if entry >= 0:
            units, column = 1 if 2 <= step < 6 else -1, shape.wants.lists.column[entry]
            for t in range(rules.first_term[column], rules.first_term[column + 1]):
                k = rules.first_row[player] + rules.row[t]
                before = miss(held.sums[k], rules.low[k], rules.high[k])
                held.sums[k] += units * rules.amount[t]
                if step < 4:
                    after = miss(held.sums[k], rules.low[k], rules.high[k])
                    change += weights.row[k] * (after - before)
    return change
