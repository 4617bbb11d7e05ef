"""Belief propagation with reinforcement, for allocations in which nearly nothing may be wasted.

Each player works out, by a table over totals, how much each unit on its list raises the number of
ways to reach its need, given how much the others want their units. Feeding a growing part of each
belief back into itself then freezes the beliefs, slowly, into one allocation.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, starts
from ..pricing.market import Workspace
from ..problem.shape import Shape, listed_units
from ..runtime import work
from ..runtime.chance import below
from ..runtime.compiled import inner, kernel, reordering

_WIDTH = 3100  # the largest need on the grid of the tables
_LONGEST_LIST = 2000
_TAIL = 6.0  # bundles whose waste has a weight below exp(−6) are left out
# Keeps every entry of a table, and every product of two, clear of the slow subnormal numbers.
_DUST = np.float32(1e-18)
_NEVER, _SURE = 1e-12, 1e6  # a weight that counts as none, and the longest odds
_LEAST_BELIEF = 2e-3  # that is fed back, so that a player in a dead end can still take a unit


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
        need, units = shape.wants.need, np.diff(shape.first_unit)
        players, (start, item, limit, value, _) = len(need), shape.wants.unshared().lists
        player, limit = row_numbers(start), np.minimum(limit, units[item])
        limit *= (need[player] > 0) & (value > 0)
        # A player who may take only some copies of an item competes for particular ones.
        first = starts(limit)
        pair = row_numbers(first)
        player, item, value = player[pair], item[pair], value[pair]
        copy = (player * limit[pair] + np.arange(len(pair)) - first[pair]) % units[item]
        order = np.lexsort((-item, value, player))
        player, value, unit = player[order], value[order], (shape.first_unit[item] + copy)[order]

        grid = max(1.0, need.max() / _WIDTH)
        need = np.ceil(need / grid).astype(np.int64)
        value = np.minimum(np.rint(value / grid), need[player]).astype(np.int64)
        worth = np.zeros(len(shape.item_of))
        np.maximum.at(worth, unit, value)
        # Any rate gives the same distribution; this one starts the beliefs near their fixed point.
        slack = max(0.01, (worth.sum() - need.sum()) / players)
        generator = np.random.default_rng(random)
        rate = generator.uniform(0.5, 0.9) * np.log1p(1 / slack)
        tail = np.exp(-rate * np.arange(min(int(_TAIL / rate), need.max()) + 1))
        start = starts(np.bincount(player, minlength=players))
        longest, width = int(np.diff(start).max()), int(need.max()) + len(tail)
        want = 1 + 0.2 * generator.random(len(unit))
        idle = np.exp(-rate * worth) + 1e-12
        self._graph = _Graph(
            start,
            unit,
            value,
            want,
            np.ones(len(unit)),
            np.bincount(unit, want, len(idle)) + idle,
            idle,
            np.full(len(idle), -1, np.int64),
            need,
            np.arange(players, dtype=np.int64),
            tail.astype(np.float32),
            np.zeros(longest, np.float32),
            np.zeros((longest + 1, 2 * width), np.float32),
            np.zeros((2, 2 * width), np.float32),
            random,
        )

    def sweep(self, reinforcement: float, workspace: Workspace) -> int:
        """Update every belief. Returns how many players the likeliest allocation leaves short."""
        return _sweep.compiled(self._graph, reinforcement, workspace.knapsack.work, workspace.stop)

    def owner(self) -> np.ndarray:
        return self._graph.owner.copy()


@kernel
def _sweep(graph: _Graph, reinforcement: float, clock: np.ndarray, stop: np.ndarray) -> int:
    order = graph.order
    for turn in range(len(order)):
        other = turn + below(graph.random, len(order) - turn)
        order[turn], order[other] = order[other], order[turn]
        if stop[0]:
            return len(order)
        cells = _update(graph, order[turn])
        clock[0] += cells // 3
    clock[0] += 10_000 + 80 * len(graph.unit)
    for e in range(len(graph.unit)):
        belief = graph.want[e] * graph.bias[e] / graph.demand[graph.unit[e]]
        graph.bias[e] = max(belief, _LEAST_BELIEF) ** reinforcement
    for unit in range(len(graph.idle)):
        graph.demand[unit], graph.owner[unit] = graph.idle[unit], -1
    for e in range(len(graph.unit)):
        graph.demand[graph.unit[e]] += graph.want[e] * graph.bias[e]
    short = 0
    for player in range(len(order)):
        total = 0
        for e in range(graph.start[player], graph.start[player + 1]):
            if graph.want[e] * graph.bias[e] > 0.5 * graph.demand[graph.unit[e]]:
                graph.owner[graph.unit[e]] = player
                total += graph.value[e]
        short += total < graph.need[player]
    return short


@inner
def _update(graph: _Graph, player: int) -> int:
    """Recompute what a player wants, and return the number of table cells."""
    first, need, forward = graph.start[player], graph.need[player], graph.forward
    entries, width = graph.start[player + 1] - first, need + len(graph.tail)
    forward[0, 0], total, cells = 1, 0, 0
    for j in range(entries):
        e = first + j
        rivals = graph.demand[graph.unit[e]] - graph.want[e] * graph.bias[e]
        odds = min(_SURE, max(1 / _SURE, graph.bias[e] / max(rivals, 1e-30)))
        graph.chance[j] = odds / (1 + odds)
        known, total = min(total + 1, width), total + graph.value[e]
        row = forward[j + 1, : min(total + 1, width)]
        _extend(forward[j, :known], row, graph.value[e], graph.chance[j])
        cells += known
    later, now = graph.backward[0], graph.backward[1]
    for s in range(2 * width):
        later[s] = now[s] = _DUST
    for s in range(len(graph.tail)):
        later[need + s] = graph.tail[s]
    for j in range(entries - 1, -1, -1):
        e = first + j
        total -= graph.value[e]
        row = forward[j, : min(total + 1, width)]
        without, taken = _retract(row, later, later[graph.value[e] :], now, graph.chance[j])
        want = min(_SURE, max(1 / _SURE, (taken + _NEVER) / (without + _NEVER)))
        graph.demand[graph.unit[e]] += (want - graph.want[e]) * graph.bias[e]
        graph.want[e], later, now = want, now, later
    return cells


@reordering
def _extend(old: np.ndarray, new: np.ndarray, value: int, chance: np.float32) -> None:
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
