"""Belief propagation with reinforcement, for allocations in which nearly nothing may be wasted.

Each player works out, by a table over totals, how much each unit on its list raises the number of
ways to reach its need, given how much the others want their units. Feeding a growing part of each
belief back into itself then freezes the beliefs, slowly, into one allocation (Braunstein and
Zecchina, 2006). The beliefs are only guesses: the board works out what the allocation is worth.

It pays on short lists of common values, where each player has many rivals and few exact fits.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..arrays import row_numbers, starts
from ..pricing.market import Workspace
from ..problem.shape import Shape, listed_units
from ..runtime import work
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel, reordering

# A sweep takes time in proportion to both. On a coarser grid, exact fits are no longer seen.
_WIDTH = 3100  # the largest need on the grid of the tables
_LONGEST_LIST = 2000

# A bundle that wastes w has the weight exp(−rate · w), and so has a unit worth w that stays idle.
# All allocations waste the same in total, so any rate gives them the same odds. A rate near
# 1 / slack starts the beliefs near their fixed point.
_RATES = 0.5, 0.9  # times that, drawn anew for each attempt
_LEAST_SLACK = 0.01  # for each player
_TAIL = 6.0  # Bundles with a weight below exp(−6) are left out. More would widen the tables.
_NOISE = 0.2  # in the first beliefs, so that identical units are not believed in alike

# Keeps every entry of a table, and every product of two, clear of the slow subnormal numbers.
_DUST = np.float32(1e-18)
_NEVER = 1e-12  # a weight that counts as none
_SURE = 1e6  # the longest odds
_LEAST_BELIEF = 2e-3  # that is fed back, so that a player in a dead end can still take a unit

# Nanoseconds of work.
_FOR_A_SWEEP = 10_000
_FOR_AN_ENTRY = 80
_CELLS_IN_A_NANOSECOND = 3


class _Graph(NamedTuple):
    start: np.ndarray  # ragged: each player's entries, by rising value
    unit: np.ndarray  # of each entry, like the next three
    value: np.ndarray
    want: np.ndarray  # the odds that the player takes the unit, if it is free
    bias: np.ndarray
    demand: np.ndarray  # of each unit, like the next two: the sum of want · bias, and `idle`
    idle: np.ndarray  # the weight of leaving it unused
    owner: np.ndarray
    need: np.ndarray  # of each player, like the next
    order: np.ndarray
    tail: np.ndarray  # the weight of each surplus
    chance: np.ndarray  # scratch from here on: of each entry of one player
    forward: np.ndarray  # row j: the chance of each total from the first j entries
    backward: np.ndarray  # two rows: the weight with which the later entries complete each total
    random: np.ndarray


def sweep_seconds(shape: Shape) -> float:
    """Estimate the work of one sweep. It is infinite where the method does not apply."""
    wants, listed = shape.wants, listed_units(shape)
    if wants.rules is not None or (wants.room < listed).any() or listed.max() > _LONGEST_LIST:
        return np.inf
    return float(listed.sum()) * work.BELIEF_OF_A_UNIT(min(wants.need.max(), _WIDTH))


class Beliefs:
    """The beliefs of one attempt to give every player its need."""

    def __init__(self, shape: Shape, random: np.ndarray) -> None:
        need = shape.wants.need
        players = len(need)
        player, unit, value = _entries(shape)
        grid = max(1.0, need.max() / _WIDTH)
        need = np.ceil(need / grid).astype(np.int64)
        value = np.minimum(np.rint(value / grid), need[player]).astype(np.int64)
        worth = np.zeros(len(shape.item_of))
        np.maximum.at(worth, unit, value)

        generator = np.random.default_rng(random)
        slack = max(_LEAST_SLACK, (worth.sum() - need.sum()) / players)
        rate = generator.uniform(*_RATES) * np.log1p(1 / slack)
        most_waste = min(int(_TAIL / rate), need.max())
        tail = np.exp(-rate * np.arange(most_waste + 1))
        idle = np.exp(-rate * worth) + _NEVER
        want = 1 + _NOISE * generator.random(len(unit))

        start = starts(np.bincount(player, minlength=players))
        longest = int(np.diff(start).max())
        width = int(need.max()) + len(tail)
        self._graph = _Graph(
            start=start,
            unit=unit,
            value=value,
            want=want,
            bias=np.ones(len(unit)),
            demand=np.bincount(unit, want, len(idle)) + idle,
            idle=idle,
            owner=np.full(len(idle), -1, np.int64),
            need=need,
            order=np.arange(players, dtype=np.int64),
            tail=tail.astype(np.float32),
            chance=np.zeros(longest, np.float32),
            forward=np.zeros((longest + 1, 2 * width), np.float32),
            backward=np.zeros((2, 2 * width), np.float32),
            random=random,
        )

    def sweep(self, reinforcement: float, workspace: Workspace) -> int:
        """Update every belief. Returns how many players the likeliest allocation leaves short."""
        return _sweep.compiled(self._graph, reinforcement, workspace.knapsack.work, workspace.stop)

    def owner(self) -> np.ndarray:
        return self._graph.owner.copy()


def _entries(shape: Shape) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the player, the unit and the value of each useful pair, by player and rising value.

    A player who may take only some copies of an item competes for particular ones.
    """
    lists = shape.wants.unshared().lists
    units = np.diff(shape.first_unit)
    player = row_numbers(lists.start)
    is_useful = (shape.wants.need[player] > 0) & (lists.value > 0)
    limit = np.where(is_useful, np.minimum(lists.limit, units[lists.item]), 0)

    first = starts(limit)
    entry = row_numbers(first)
    player, item, value = player[entry], lists.item[entry], lists.value[entry]
    number = np.arange(len(entry)) - first[entry]
    unit = shape.first_unit[item] + (player * limit[entry] + number) % units[item]
    order = np.lexsort((-item, value, player))
    return player[order], unit[order], value[order]


@kernel
def _sweep(graph: _Graph, reinforcement: float, clock: np.ndarray, stop: np.ndarray) -> int:
    """Update the players in random order. All at once, their beliefs would swing to and fro."""
    order = graph.order
    for turn in range(len(order)):
        other = turn + below(graph.random, len(order) - turn)
        order[turn], order[other] = order[other], order[turn]
        if stop[0]:
            return len(order)
        cells = _add_up_chances(graph, order[turn])
        _revise_wants(graph, order[turn])
        clock[0] += cells // _CELLS_IN_A_NANOSECOND
    clock[0] += _FOR_A_SWEEP + _FOR_AN_ENTRY * len(graph.unit)
    _reinforce(graph, reinforcement)
    return _allocate(graph)


@inner
def _reinforce(graph: _Graph, reinforcement: float) -> None:
    """Bias each entry by its belief, to that power: 0 forgets it, and 1 adds to it for ever."""
    for e in range(len(graph.unit)):
        belief = graph.want[e] * graph.bias[e] / graph.demand[graph.unit[e]]
        graph.bias[e] = max(belief, _LEAST_BELIEF) ** reinforcement
    for unit in range(len(graph.idle)):
        graph.demand[unit] = graph.idle[unit]
    for e in range(len(graph.unit)):
        graph.demand[graph.unit[e]] += graph.want[e] * graph.bias[e]


@inner
def _allocate(graph: _Graph) -> int:
    """Give each unit to the player who is likelier than not to get it, and count those short."""
    for unit in range(len(graph.owner)):
        graph.owner[unit] = -1
    short = 0
    for player in range(len(graph.need)):
        total = 0
        for e in range(graph.start[player], graph.start[player + 1]):
            if graph.want[e] * graph.bias[e] > 0.5 * graph.demand[graph.unit[e]]:
                graph.owner[graph.unit[e]] = player
                total += graph.value[e]
        if total < graph.need[player]:
            short += 1
    return short


@inner
def _add_up_chances(graph: _Graph, player: int) -> int:
    """Fill `forward`, as if rivals left each unit to the player by chance. Returns its cells."""
    first = graph.start[player]
    width = graph.need[player] + len(graph.tail)
    graph.forward[0, 0] = 1
    total = cells = 0
    for j in range(graph.start[player + 1] - first):
        e = first + j
        rivals = graph.demand[graph.unit[e]] - graph.want[e] * graph.bias[e]
        odds = _limited(graph.bias[e] / max(rivals, 1e-30))
        graph.chance[j] = odds / (1 + odds)
        known = min(total + 1, width)
        total += graph.value[e]
        row = graph.forward[j + 1, : min(total + 1, width)]
        _extend(graph.forward[j, :known], row, graph.value[e], graph.chance[j])
        cells += known
    return cells


@inner
def _revise_wants(graph: _Graph, player: int) -> None:
    """Go back through the entries, and weigh the bundles with each against those without it."""
    first, end = graph.start[player], graph.start[player + 1]
    need = graph.need[player]
    width = need + len(graph.tail)
    later, now = graph.backward[0], graph.backward[1]
    for s in range(2 * width):
        later[s] = now[s] = _DUST
    for s in range(len(graph.tail)):
        later[need + s] = graph.tail[s]
    total = 0
    for e in range(first, end):
        total += graph.value[e]

    for e in range(end - 1, first - 1, -1):
        total -= graph.value[e]
        row = graph.forward[e - first, : min(total + 1, width)]
        without, taken = _retract(row, later, later[graph.value[e] :], now, graph.chance[e - first])
        want = _limited((taken + _NEVER) / (without + _NEVER))
        graph.demand[graph.unit[e]] += (want - graph.want[e]) * graph.bias[e]
        graph.want[e] = want
        later, now = now, later


@inner
def _limited(odds: Any) -> float:
    return min(_SURE, max(1 / _SURE, odds))


@reordering
def _extend(old: np.ndarray, new: np.ndarray, value: int, chance: np.float32) -> None:
    """Work out the chance of each total once one more entry may be taken."""
    rest = np.float32(1) - chance
    for s in range(len(old)):
        new[s] = rest * old[s] + _DUST
    beyond, shifted = new[len(old) :], new[value:]
    for s in range(len(beyond)):
        beyond[s] = _DUST
    for s in range(len(shifted)):
        shifted[s] += chance * old[s]


@reordering
def _retract(
    row: np.ndarray, skip: np.ndarray, take: np.ndarray, out: np.ndarray, chance: np.float32
) -> tuple[np.float32, np.float32]:
    """Return the weight of the bundles without an entry and with it, and fold it into `out`."""
    without = taken = np.float32(0)
    rest = np.float32(1) - chance
    for s in range(len(row)):
        without += row[s] * skip[s]
        taken += row[s] * take[s]
        out[s] = rest * skip[s] + chance * take[s]
    return without, taken
