"""The weighted sum of all that is wrong with an allocation, and the swap that lowers it most.

A *fault* is a total, a count or a row outside its ends, or an item of which too few are handed out.
It costs its weight times the distance to the nearer end.
"""

from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Rules
from ..problem.shape import Shape
from ..runtime.compiled import inner
from .holdings import NOBODY, Holdings
from .lots import Lots

_NOISE = 1e-9  # a change in cost that is only a rounding error


class Weights(NamedTuple):
    """The cost of missing an end by 1. A weight grows by its step whenever no swap helps."""

    value: np.ndarray  # of each player, like the next
    size: np.ndarray
    due: np.ndarray  # of each item
    row: np.ndarray  # of each row, like the next
    row_step: np.ndarray
    unit_step: float  # for sizes and dues: the value of a typical unit


class Scales(NamedTuple):
    """What swaps are weighed with."""

    weights: Weights
    offers: Lots  # of the player
    asks: Lots  # of its partner


class Deal(NamedTuple):
    """Two players, and how many lots each has on the scales."""

    player: int
    partner: int
    offers: int
    asks: int
    to_beat: float  # a change in cost


class Choice(NamedTuple):
    """A change in cost, and the two lots that bring it about: −1 if none beat the deal's."""

    change: float
    offer: int
    ask: int


@inner
def miss(total: int, low: int, high: int) -> int:
    """How far a total lies outside its ends."""
    return max(0, low - total, total - high)


@inner
def is_faulty(rules: Rules | None, shape: Shape, held: Holdings, player: int) -> bool:
    """Tell whether a player's bundle is not acceptable."""
    if held.total[player] < shape.wants.need[player]:
        return True
    if rules is not None:
        if held.total[player] > rules.most[player]:
            return True
        if miss(held.size[player], rules.fewest[player], shape.wants.room[player]):
            return True
        for row in range(rules.first_row[player], rules.first_row[player + 1]):
            if miss(held.sums[row], rules.low[row], rules.high[row]):
                return True
    return False


@inner
def add_weight(
    rules: Rules | None, shape: Shape, held: Holdings, weights: Weights, player: int
) -> None:
    """Make each of a faulty player's faults heavier."""
    if rules is None:
        weights.value[player] += 1
    else:
        if miss(held.total[player], shape.wants.need[player], rules.most[player]):
            weights.value[player] += 1
        if miss(held.size[player], rules.fewest[player], shape.wants.room[player]):
            weights.size[player] += weights.unit_step
        for row in range(rules.first_row[player], rules.first_row[player + 1]):
            if miss(held.sums[row], rules.low[row], rules.high[row]):
                weights.row[row] += weights.row_step[row]


@inner
def best_swap(
    rules: Rules | None, shape: Shape, held: Holdings, scales: Scales, deal: Deal
) -> Choice:
    """Weigh every offer against every ask, among the swaps that help the player itself.

    The loop for rules would serve all problems, but swaps without rules would take 1.2 (tastes-100)
    to 1.8 (complete-100) times as long, and a solve would have more to compile.
    """
    if rules is None:
        return _best_for_value(shape, held, scales, deal)
    else:  # Numba only compiles the branch that applies.
        return _best_under_rules(rules, shape, held, scales, deal)


@inner
def _best_for_value(shape: Shape, held: Holdings, scales: Scales, deal: Deal) -> Choice:
    """Only a lack of value can be wrong, and the room is never exceeded.

    A swap of equal values counts too if it changes the bundles' sizes, which opens new swaps.
    """
    wants, mine, theirs = shape.wants, scales.offers, scales.asks
    player, partner = deal.player, deal.partner
    weight = scales.weights.value[player]
    lacking = wants.need[player] - held.total[player]
    most_growth = wants.room[player] - held.size[player]
    # Nobody takes any lot, and misses nothing.
    their_weight, their_surplus, least_growth = 0.0, 0, -2
    if partner != NOBODY:
        their_weight = scales.weights.value[partner]
        their_surplus = held.total[partner] - wants.need[partner]
        least_growth = held.size[partner] - wants.room[partner]
    their_lack = max(0, -their_surplus)

    best = Choice(deal.to_beat, -1, -1)
    for ask in range(1, deal.asks):
        won = theirs.won[ask]
        lack_after_giving = theirs.lost[ask] - their_surplus
        for offer in range(deal.offers):
            gain = won - mine.lost[offer]
            growth = theirs.size[ask] - mine.size[offer]
            harm = max(0, lack_after_giving - mine.won[offer]) - their_lack
            change = their_weight * harm - weight * min(gain, lacking)
            if change < best.change:
                is_of_use = gain > 0 or (gain == 0 and growth != 0)
                if is_of_use and least_growth <= growth <= most_growth:
                    best = Choice(change, offer, ask)
    return best


class _Standing(NamedTuple):
    """By how much a player's total and size may change to end within their ends, and weights."""

    least_gain: int
    most_gain: int
    value_weight: float
    least_growth: int
    most_growth: int
    size_weight: float


@inner
def _standing(
    rules: Rules, shape: Shape, held: Holdings, weights: Weights, player: int
) -> _Standing:
    if player == NOBODY:
        return _Standing(0, 0, 0.0, 0, 0, 0.0)
    total, size = held.total[player], held.size[player]
    return _Standing(
        least_gain=shape.wants.need[player] - total,
        most_gain=rules.most[player] - total,
        value_weight=weights.value[player],
        least_growth=rules.fewest[player] - size,
        most_growth=shape.wants.room[player] - size,
        size_weight=weights.size[player],
    )


@inner
def _cost(now: _Standing, gain: int, growth: int) -> float:
    """The cost of a player's total and size after such a change."""
    of_value = now.value_weight * miss(gain, now.least_gain, now.most_gain)
    return of_value + now.size_weight * miss(growth, now.least_growth, now.most_growth)


@inner
def _best_under_rules(
    rules: Rules, shape: Shape, held: Holdings, scales: Scales, deal: Deal
) -> Choice:
    """Any fault may be traded for another. The change is the player's `own`, plus the `rest`."""
    weights, mine, theirs = scales.weights, scales.offers, scales.asks
    player, partner = deal.player, deal.partner
    me = _standing(rules, shape, held, weights, player)
    other = _standing(rules, shape, held, weights, partner)
    my_cost, their_cost = _cost(me, 0, 0), _cost(other, 0, 0)
    my_rows = _rows_cost(rules, held, weights, player)
    their_rows = _rows_cost(rules, held, weights, partner)

    best = Choice(deal.to_beat, -1, -1)
    for ask in range(deal.asks):
        relief = 0.0
        if partner == NOBODY:
            relief = _weight_of_dues(shape, held, weights, (theirs, ask), beyond=0)
        for offer in range(deal.offers):
            growth = theirs.size[ask] - mine.size[offer]
            own = _cost(me, theirs.won[ask] - mine.lost[offer], growth) - my_cost - relief
            rest = _cost(other, mine.won[offer] - theirs.lost[ask], -growth) - their_cost
            # Rows are slow to work out. Skip them where even mending them all would not do.
            if own >= my_rows or own + rest - my_rows - their_rows >= best.change:
                continue
            offered, asked = (mine, offer), (theirs, ask)
            if partner == NOBODY:
                rest += _weight_of_dues(shape, held, weights, offered, beyond=1)
            if len(rules.low):
                own += _rows_change(rules, shape, held, weights, player, offered, asked)
                if own < 0 and partner != NOBODY:
                    rest += _rows_change(rules, shape, held, weights, partner, asked, offered)
            if own < -_NOISE and own + rest < best.change:
                best = Choice(own + rest, offer, ask)
    return best


@inner
def _weight_of_dues(
    shape: Shape, held: Holdings, weights: Weights, lot: tuple[Lots, int], beyond: int
) -> float:
    """Sum the weights of a lot's items whose use is below their due plus `beyond`.

    With 0, those are the faults that taking the lot from nobody lessens. With 1, they are those
    that giving it up makes or worsens.
    """
    lots, number = lot
    weight = 0.0
    for unit in (lots.one[number], lots.two[number]):
        if unit >= 0:
            item = shape.item_of[unit]
            if held.use[item] < shape.stock.due[item] + beyond:
                weight += weights.due[item]
    return weight


@inner
def _rows_cost(rules: Rules, held: Holdings, weights: Weights, player: int) -> float:
    cost = 0.0
    if player != NOBODY:
        for row in range(rules.first_row[player], rules.first_row[player + 1]):
            cost += weights.row[row] * miss(held.sums[row], rules.low[row], rules.high[row])
    return cost


@inner
def _rows_change(
    rules: Rules,
    shape: Shape,
    held: Holdings,
    weights: Weights,
    player: int,
    given: tuple[Lots, int],
    taken: tuple[Lots, int],
) -> float:
    """Return the change in the cost of a player's rows if it gives one lot and takes another.

    The units may share rows, so the swap is applied to the sums, and then taken back.
    """
    own, offer = given
    others, ask = taken
    one, two = own.one[offer], own.two[offer]
    moves = (  # of an entry, by so many units
        (held.entry[one] if one >= 0 else -1, -1),
        (held.entry[two] if two >= 0 else -1, -1),
        (others.one_entry[ask], 1),
        (others.two_entry[ask], 1),
    )
    first_row = rules.first_row[player]
    change = 0.0
    for entry, units in moves:
        for term in _terms(rules, shape, entry):
            row = first_row + rules.row[term]
            before = miss(held.sums[row], rules.low[row], rules.high[row])
            held.sums[row] += units * rules.amount[term]
            after = miss(held.sums[row], rules.low[row], rules.high[row])
            change += weights.row[row] * (after - before)
    for entry, units in moves:
        for term in _terms(rules, shape, entry):
            held.sums[first_row + rules.row[term]] -= units * rules.amount[term]
    return change


@inner
def _terms(rules: Rules, shape: Shape, entry: int) -> range:
    """Return the terms by which an entry counts in rows. The entry −1 has none."""
    if entry < 0:
        return range(0, 0)
    column = shape.wants.lists.column[entry]
    return range(rules.first_term[column], rules.first_term[column + 1])
