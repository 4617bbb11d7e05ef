"""A point of the network, and how a move is tried on it and then kept or undone.

The search lowers an *energy*: the objective, with a soft maximum in place of each follower that the
objective pulls on. A true maximum changes only with its largest form, so most moves would look
alike. The soft one, τ · log Σ exp(form / τ), also rewards progress on the forms that are close.

Only the rows that a move touches are updated, and each one's old value is kept for undoing it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...engine.runtime.compiled import inner
from .network import NOBODY, Network

_SLACK = 1e-7  # by which a row may be missed; the board allows more
_NEGLIGIBLE = -25.0  # an exponent below which a form adds nothing to a soft maximum
_FOR_BREAKING = 0.25  # grains that any breach counts for, so that no small one is nearly free

# The places in `State.tally` and `State.change`.
STEPS, TOUCHED, UPDATED, BROKEN, WORK = range(5)
OBJECTIVE, ENERGY, PENALTY = range(3)


class State(NamedTuple):
    value: np.ndarray  # of each column
    # Of each row.
    activity: np.ndarray
    weight: np.ndarray  # of a constraint's breach
    broken: np.ndarray  # a list of the constraints that are
    broken_place: np.ndarray  # in that list, or NOBODY
    # Of each follower.
    top: np.ndarray  # its largest form
    mass: np.ndarray  # Σ exp((form − top) / τ)
    softness: np.ndarray  # τ
    # What the move under way has changed: columns, rows and followers, each with its old numbers.
    step_column: np.ndarray
    step_before: np.ndarray
    step_amount: np.ndarray
    touched: np.ndarray
    is_touched: np.ndarray
    before: np.ndarray
    updated: np.ndarray
    top_before: np.ndarray
    mass_before: np.ndarray
    # The followers that wait for an update, by level, each with a linked list of its touched forms.
    waiting: np.ndarray
    waiting_count: np.ndarray
    last_form: np.ndarray
    earlier_form: np.ndarray
    tally: np.ndarray
    change: np.ndarray  # that the move makes


def new_state(network: Network, longest_move: int) -> State:
    rows, followers = len(network.constant), len(network.column)
    steps = longest_move + followers
    return State(
        value=np.zeros(len(network.cost)),
        activity=np.zeros(rows),
        weight=np.ones(rows),
        broken=np.zeros(rows, np.int64),
        broken_place=np.full(rows, NOBODY, np.int64),
        top=np.zeros(followers),
        mass=np.ones(followers),
        softness=np.ones(followers),
        step_column=np.zeros(steps, np.int64),
        step_before=np.zeros(steps),
        step_amount=np.zeros(steps),
        touched=np.zeros(rows, np.int64),
        is_touched=np.zeros(rows, np.uint8),
        before=np.zeros(rows),
        updated=np.zeros(followers, np.int64),
        top_before=np.zeros(followers),
        mass_before=np.zeros(followers),
        waiting=np.zeros(followers, np.int64),
        waiting_count=np.zeros(len(network.first_follower) - 1, np.int64),
        last_form=np.full(followers, NOBODY, np.int64),
        earlier_form=np.zeros(rows, np.int64),
        tally=np.zeros(WORK + 1, np.int64),
        change=np.zeros(3),
    )


@inner
def recompute(network: Network, state: State) -> float:
    """Work out all rows and followers afresh, which ends any drift. Returns the objective."""
    follower = 0
    for row in range(len(state.activity)):
        activity = network.constant[row]
        for entry in range(network.first_entry[row], network.first_entry[row + 1]):
            activity += network.entry_amount[entry] * state.value[network.entry_column[entry]]
        state.activity[row] = activity
        if network.owner[row] == NOBODY:
            _note_breach(network, state, row)
        elif row + 1 == network.first_form[follower + 1]:
            _scan_forms(network, state, follower)
            state.value[network.column[follower]] = _followed(network, state, follower)
            follower += 1
    objective = 0.0
    for column in range(len(state.value)):
        objective += network.cost[column] * state.value[column]
    return objective


@inner
def breach(network: Network, row: int, activity: float) -> float:
    """Return how badly a constraint is broken, in its grains."""
    miss = network.floor[row] - activity
    if miss <= _SLACK:
        miss = activity - network.ceiling[row]
        if miss <= _SLACK:
            return 0.0
    return _FOR_BREAKING + miss / network.grain[row]


@inner
def shift(state: State, column: int, amount: float) -> None:
    """Add a step to the move under way."""
    step = state.tally[STEPS]
    state.step_column[step] = column
    state.step_before[step] = state.value[column]
    state.step_amount[step] = amount
    state.value[column] += amount
    state.tally[STEPS] = step + 1


@inner
def evaluate(network: Network, state: State) -> None:
    """Let the move flow through the levels, and note in `change` what it does."""
    state.change[OBJECTIVE] = state.change[ENERGY] = 0.0
    done = _spread(network, state, 0)
    for level in range(len(state.waiting_count)):
        if state.waiting_count[level]:
            first = network.first_follower[level]
            for place in range(first, first + state.waiting_count[level]):
                _update(network, state, state.waiting[place])
            state.waiting_count[level] = 0
            done = _spread(network, state, done)
    state.change[ENERGY] += state.change[OBJECTIVE]
    penalty = 0.0
    for place in range(state.tally[TOUCHED]):
        row = state.touched[place]
        if network.owner[row] == NOBODY:
            old = breach(network, row, state.before[row])
            new = breach(network, row, state.activity[row])
            if old != new:
                penalty += state.weight[row] * (new - old)
    state.change[PENALTY] = penalty


@inner
def finish(network: Network, state: State, is_kept: bool) -> None:
    """Keep the move under way, or put every number back."""
    for place in range(state.tally[TOUCHED]):
        row = state.touched[place]
        state.is_touched[row] = 0
        if not is_kept:
            state.activity[row] = state.before[row]
        elif network.owner[row] == NOBODY:
            _note_breach(network, state, row)
    if not is_kept:
        for step in range(state.tally[STEPS] - 1, -1, -1):
            state.value[state.step_column[step]] = state.step_before[step]
        for place in range(state.tally[UPDATED]):
            state.top[state.updated[place]] = state.top_before[place]
            state.mass[state.updated[place]] = state.mass_before[place]
    state.tally[STEPS] = state.tally[TOUCHED] = state.tally[UPDATED] = 0


@inner
def _note_breach(network: Network, state: State, row: int) -> None:
    """Bring the list of broken constraints up to date with a row."""
    is_broken = breach(network, row, state.activity[row]) > 0
    place = state.broken_place[row]
    if is_broken and place == NOBODY:
        state.broken[state.tally[BROKEN]] = row
        state.broken_place[row] = state.tally[BROKEN]
        state.tally[BROKEN] += 1
    elif place != NOBODY and not is_broken:
        state.tally[BROKEN] -= 1
        last = state.broken[state.tally[BROKEN]]
        state.broken[place] = last
        state.broken_place[last] = place
        state.broken_place[row] = NOBODY


@inner
def _spread(network: Network, state: State, done: int) -> int:
    """Carry the steps after the first `done` into their rows. Returns how many are done then."""
    touched, steps = state.tally[TOUCHED], state.tally[STEPS]
    for step in range(done, steps):
        column, amount = state.step_column[step], state.step_amount[step]
        state.change[OBJECTIVE] += network.cost[column] * amount
        first = network.first_use[column]
        end = network.first_use[column + 1]
        state.tally[WORK] += end - first
        for use in range(first, end):
            row = network.use_row[use]
            if not state.is_touched[row]:
                state.is_touched[row] = 1
                state.before[row] = state.activity[row]
                state.touched[touched] = row
                touched += 1
                if network.owner[row] != NOBODY:
                    _enlist(network, state, row)
            state.activity[row] += network.use_amount[use] * amount
    state.tally[TOUCHED] = touched
    return steps


@inner
def _enlist(network: Network, state: State, form: int) -> None:
    """Note that a form has changed, and let its follower wait for an update."""
    follower = network.owner[form]
    if state.last_form[follower] == NOBODY:
        level = network.level[follower]
        state.waiting[network.first_follower[level] + state.waiting_count[level]] = follower
        state.waiting_count[level] += 1
    state.earlier_form[form] = state.last_form[follower]
    state.last_form[follower] = form


@inner
def _update(network: Network, state: State, follower: int) -> None:
    """Give a follower its new value. All its forms are only read if the largest has fallen."""
    top, mass = state.top[follower], state.mass[follower]
    place = state.tally[UPDATED]
    state.updated[place] = follower
    state.top_before[place] = top
    state.mass_before[place] = mass
    state.tally[UPDATED] = place + 1

    # Of the forms that have changed.
    highest = -math.inf
    held_the_top = False
    form = state.last_form[follower]
    while form != NOBODY:
        if state.activity[form] > highest:
            highest = state.activity[form]
        if state.before[form] >= top:
            held_the_top = True
        form = state.earlier_form[form]
    if held_the_top and highest < top:
        _scan_forms(network, state, follower)
    else:
        if highest > top:
            state.top[follower] = highest
        if network.pull[follower] > 0:
            _adjust_mass(state, follower, top)
    state.last_form[follower] = NOBODY

    column = network.column[follower]
    amount = _followed(network, state, follower) - state.value[column]
    if amount != 0:
        shift(state, column, amount)
    if network.pull[follower] > 0:
        soft = state.top[follower] - top
        if state.mass[follower] != mass:
            soft += state.softness[follower] * math.log(state.mass[follower] / mass)
        # The objective has the true change already, so only the difference is added.
        state.change[ENERGY] += network.pull[follower] * (soft - network.sign[follower] * amount)


@inner
def _adjust_mass(state: State, follower: int, old_top: float) -> None:
    """Rescale the mass to the new top, and exchange the shares of the forms that have changed."""
    top, softness = state.top[follower], state.softness[follower]
    mass = state.mass[follower] * _share(old_top - top, softness)
    form = state.last_form[follower]
    while form != NOBODY:
        if state.activity[form] != state.before[form]:
            mass += _share(state.activity[form] - top, softness)
            mass -= _share(state.before[form] - top, softness)
        form = state.earlier_form[form]
    state.mass[follower] = mass if mass > 1 else 1.0  # The top form alone gives 1.


@inner
def _scan_forms(network: Network, state: State, follower: int) -> None:
    """Work out a follower's top and mass from all its forms."""
    first = network.first_form[follower]
    end = network.first_form[follower + 1]
    top = -math.inf
    for form in range(first, end):
        if state.activity[form] > top:
            top = state.activity[form]
    state.top[follower] = top
    state.tally[WORK] += end - first
    if network.pull[follower] > 0:
        mass = 0.0
        for form in range(first, end):
            mass += _share(state.activity[form] - top, state.softness[follower])
        state.mass[follower] = mass


@inner
def _share(below_top: float, softness: float) -> float:
    """Return what a form adds to the mass of a soft maximum."""
    if below_top == 0:
        return 1.0
    if below_top < _NEGLIGIBLE * softness:
        return 0.0
    return math.exp(below_top / softness)


@inner
def _followed(network: Network, state: State, follower: int) -> float:
    top = state.top[follower]
    if network.is_square[follower]:
        return top * top
    if network.is_whole[follower]:
        top = np.ceil(top - _SLACK)
    return network.sign[follower] * top
