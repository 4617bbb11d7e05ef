"""The inner loop of trades: the Metropolis rule, with weights on the constraints.

A move is kept with the chance exp(−energy change / temperature − strictness · penalty change). The
penalty weighs each constraint's breach. As in Morris's breakout method, a constraint that stays
broken grows heavier until some move mends it, and all slowly forget. The strictness rises while no
point is feasible and falls while some are, so the walk keeps crossing the edge of what is feasible.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...engine.runtime.chance import below
from ...engine.runtime.compiled import inner, kernel
from .moves import Floor, draw_move, note_holding
from .network import NOBODY
from .state import (
    BROKEN,
    ENERGY,
    OBJECTIVE,
    PENALTY,
    STEPS,
    WORK,
    evaluate,
    finish,
    recompute,
)

# The strictness changes by these factors after a sweep with a feasible point, and one without.
_LAXER, _STRICTER = 0.95, 1.02
_LAXEST, _STRICTEST = 0.01, 1e6
_BACKBONE, _HEAVIEST = 1e6, 1e12  # the least weight of a count that moves keep, and the most of any
_WORK_OF_A_DRAW = 12  # in entries of the network
_HOPELESS = 25.0  # an exponent beyond which no move is kept
_DRIFT = 1e-11  # relative: how far sums of many changes may be off
_FLAT = 1e-5  # temperatures, below which a move changes nothing
_GRAIN = 1 << 30  # steps of a random chance
_ROWS_A_MOVE = 4  # that a survey may cost. More notices sooner which forms decide a maximum.

# The places in `Walk.figure`.
NOW = 0  # the objective where the walk is
BEST = 1  # that of the best feasible point
# The uphill moves that leave the penalty as it is: how many were tried and kept, and their rises.
UPHILL_TRIED, UPHILL_KEPT, UPHILL_SUM = 2, 3, 4
UNTIL_SWEEP = 5  # moves
WAS_FEASIBLE = 6  # 1 if some point of this sweep was
SWEEPS = 7  # since the last survey
STRICTNESS = 8
FEWEST = 9  # constraints that were broken at once


class Climate(NamedTuple):
    """Brisk weights leave a trap sooner. Calm ones disturb the annealing less."""

    temperature: float
    heavier: float  # the factor on a broken constraint's weight, for each sweep
    forgetting: float  # the rate at which weights fall back, for each sweep


class Walk(NamedTuple):
    menu: np.ndarray  # patterns, each as often as it is to be drawn
    # Of each pattern: its work, and its moves that were kept and made a difference.
    spent: np.ndarray
    kept: np.ndarray
    # The best feasible point. It lacks the columns in `stale`, whose last place counts them.
    best: np.ndarray
    stale: np.ndarray
    is_stale: np.ndarray
    figure: np.ndarray
    sweep: int  # moves between two changes of the weights


@kernel
def walk_on(floor: Floor, walk: Walk, climate: Climate, work: int) -> None:
    """Try moves for about that much work. Values and softness may have been changed meanwhile."""
    state, figure = floor.state, walk.figure
    temperature = climate.temperature
    figure[NOW] = recompute(floor.network, state)
    for column in range(len(state.value)):
        note_holding(floor, column)
        _mark_stale(walk, column)
    _keep_if_best(floor, walk)
    end = state.tally[WORK] + work
    while state.tally[WORK] < end:
        if figure[UNTIL_SWEEP] <= 0:
            _reweigh(floor, walk, climate)
        figure[UNTIL_SWEEP] -= 1
        pattern = walk.menu[below(floor.moves.random, len(walk.menu))]
        began = state.tally[WORK]
        state.tally[WORK] += _WORK_OF_A_DRAW
        is_kept = draw_move(floor, pattern) and _is_accepted(floor, walk, temperature, pattern)
        if is_kept:
            for step in range(state.tally[STEPS]):
                note_holding(floor, state.step_column[step])
                _mark_stale(walk, state.step_column[step])
            figure[NOW] += state.change[OBJECTIVE]
        finish(floor.network, state, is_kept)
        if is_kept:
            _keep_if_best(floor, walk)
        walk.spent[pattern] += state.tally[WORK] - began


@inner
def _is_accepted(floor: Floor, walk: Walk, temperature: float, pattern: int) -> bool:
    """Apply the Metropolis rule to the move under way, and keep the records that steer it."""
    state, figure = floor.state, walk.figure
    evaluate(floor.network, state)
    rise = state.change[ENERGY] / temperature
    penalty = state.change[PENALTY] * figure[STRICTNESS]
    loss = rise + penalty
    is_accepted = loss <= 0
    if 0 < loss < _HOPELESS:
        is_accepted = below(floor.moves.random, _GRAIN) < math.exp(-loss) * _GRAIN
    if rise > _FLAT and penalty == 0:
        figure[UPHILL_TRIED] += 1
        figure[UPHILL_SUM] += state.change[ENERGY]
        if is_accepted:
            figure[UPHILL_KEPT] += 1
    if is_accepted and abs(rise) + abs(penalty) > _FLAT:
        walk.kept[pattern] += 1
    return is_accepted


@inner
def _mark_stale(walk: Walk, column: int) -> None:
    if not walk.is_stale[column]:
        last = len(walk.stale) - 1
        walk.is_stale[column] = 1
        walk.stale[walk.stale[last]] = column
        walk.stale[last] += 1


@inner
def _keep_if_best(floor: Floor, walk: Walk) -> None:
    figure = walk.figure
    last = len(walk.stale) - 1
    if floor.state.tally[BROKEN] < figure[FEWEST]:
        figure[FEWEST] = floor.state.tally[BROKEN]
    if floor.state.tally[BROKEN]:
        return
    figure[WAS_FEASIBLE] = 1
    if figure[NOW] + _DRIFT * abs(figure[NOW]) < figure[BEST]:
        figure[BEST] = figure[NOW]
        for place in range(walk.stale[last]):
            column = walk.stale[place]
            walk.best[column] = floor.state.value[column]
            walk.is_stale[column] = 0
        walk.stale[last] = 0


@inner
def _reweigh(floor: Floor, walk: Walk, climate: Climate) -> None:
    """End a sweep. What takes a pass over all rows is only done as often as that is cheap."""
    state, figure = floor.state, walk.figure
    for place in range(state.tally[BROKEN]):
        row = state.broken[place]
        state.weight[row] = min(state.weight[row] * climate.heavier, _HEAVIEST)
    if figure[WAS_FEASIBLE] or not state.tally[BROKEN]:
        figure[STRICTNESS] = max(figure[STRICTNESS] * _LAXER, _LAXEST)
    else:
        figure[STRICTNESS] = min(figure[STRICTNESS] * _STRICTER, _STRICTEST)
    figure[UNTIL_SWEEP] = walk.sweep
    figure[WAS_FEASIBLE] = 0
    figure[SWEEPS] += 1
    if _ROWS_A_MOVE * figure[SWEEPS] * walk.sweep >= len(state.activity):
        _survey(floor, math.exp(-climate.forgetting * figure[SWEEPS]))
        figure[SWEEPS] = 0


@inner
def _survey(floor: Floor, easing: float) -> None:
    """Ease all weights, and list the forms that decide a maximum."""
    network, state, hot = floor.network, floor.state, floor.moves.hot
    count = 0
    for row in range(len(state.activity)):
        follower = network.owner[row]
        if follower == NOBODY:
            least = _BACKBONE if network.is_backbone[row] else 1.0
            state.weight[row] = max(state.weight[row] * easing, least)
        elif network.pull[follower] > 0 and state.activity[row] >= state.top[follower]:
            hot[count] = row
            count += 1
    hot[len(hot) - 1] = count
    state.tally[WORK] += len(state.activity) // 2
