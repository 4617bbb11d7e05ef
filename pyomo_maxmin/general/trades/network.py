"""A program as a network, in which a change to a deciding column flows on to its followers.

Each follower is `sign` times the largest of its *forms*, rounded up if it is whole, or the square
of its one form. The rows of the network are those forms, follower by follower, and then the
*constraints*: all that the followers do not obey by themselves.
"""

# Kernels read these arrays.
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..linear import Rows, listed_rows
from ..program import Program
from .followers import EQUAL, LEAST, MOST, SQUARE, Roles

NOBODY = -1


class Network(NamedTuple):
    # Of each column. The rows that use it are ragged, from `first_use`.
    cost: np.ndarray
    low: np.ndarray
    high: np.ndarray
    follower_of: np.ndarray
    first_use: np.ndarray
    use_row: np.ndarray
    use_amount: np.ndarray
    # Of each row. Its entries are ragged, from `first_entry`.
    first_entry: np.ndarray
    entry_column: np.ndarray
    entry_amount: np.ndarray
    constant: np.ndarray
    floor: np.ndarray
    ceiling: np.ndarray
    grain: np.ndarray  # how much a typical move changes the row
    owner: np.ndarray  # the follower of a form
    is_backbone: np.ndarray  # whether it is a count that moves keep, and need never break
    # Of each follower, in the order of their levels.
    column: np.ndarray
    sign: np.ndarray
    is_whole: np.ndarray
    is_square: np.ndarray
    level: np.ndarray
    first_form: np.ndarray
    pull: np.ndarray  # how much the objective rises with the largest form, if there are several
    form_grain: np.ndarray
    # Of each level.
    first_follower: np.ndarray


class _Forms(NamedTuple):
    """Linear forms without ends, each with a constant and with the column that it defines."""

    rows: Rows
    constant: np.ndarray
    column: np.ndarray


def build_network(program: Program, roles: Roles) -> Network:
    """Number the followers by level, so that each one's forms only use what comes before it."""
    mip = program.mip
    columns = np.flatnonzero(roles.rule)
    columns = columns[np.argsort(roles.level[columns], kind="stable")]
    follower_of = np.full(mip.size, NOBODY)
    follower_of[columns] = np.arange(len(columns))
    sign = np.where(roles.rule == MOST, -1.0, 1.0)

    forms = _all_forms(program, roles, sign, follower_of)
    owner = follower_of[forms.column]
    first_form = np.searchsorted(owner, np.arange(len(columns) + 1))
    level = np.unique(roles.level[columns], return_inverse=True)[1]
    first_follower = np.searchsorted(level, np.arange(level.max(initial=-1) + 2))
    layers = [columns[level == number] for number in range(len(first_follower) - 1)]
    low, high, grain = _spans(program, roles, forms, layers)

    constraints = _constraints(program, roles, low, high)
    rows = forms.rows.followed_by(constraints)
    by_column = np.argsort(rows.column, kind="stable")
    return Network(
        cost=mip.cost,
        low=low,
        high=high,
        follower_of=follower_of,
        first_use=np.searchsorted(rows.column[by_column], np.arange(mip.size + 1)),
        use_row=rows.row[by_column].astype(np.int64),
        use_amount=rows.amount[by_column],
        first_entry=rows.starts(),
        entry_column=rows.column.astype(np.int64),
        entry_amount=rows.amount,
        constant=np.concatenate([forms.constant, np.zeros(constraints.size)]),
        floor=rows.low,
        ceiling=rows.high,
        grain=_typical(rows.row, rows.amount * grain[rows.column], rows.size),
        owner=np.concatenate([owner, np.full(constraints.size, NOBODY)]).astype(np.int64),
        is_backbone=_backbone(rows, mip.whole),
        column=columns,
        sign=sign[columns],
        is_whole=mip.whole[columns],
        is_square=roles.rule[columns] == SQUARE,
        level=level.astype(np.int64),
        first_form=first_form,
        pull=(sign * _pulls(program, roles, forms, layers))[columns].clip(0),
        form_grain=grain[columns],
        first_follower=first_follower,
    )


def _all_forms(program: Program, roles: Roles, sign: np.ndarray, order: np.ndarray) -> _Forms:
    """Return the forms from rows, from bounds and from squares, sorted by their followers."""
    mip = program.mip
    solved = _solved_rows(program, roles, sign)
    own_bound = np.where(roles.rule == MOST, -mip.high, mip.low)
    bounded = np.flatnonzero(np.isin(roles.rule, (LEAST, MOST)) & np.isfinite(own_bound))
    squares = [square for square in program.squares if roles.rule[square.column]]
    terms: list[dict[int, float]] = [{} for _ in bounded]  # A bound is only a constant.
    terms += [{square.base: 1.0} for square in squares]
    rows = solved.rows.followed_by(listed_rows([(-np.inf, own, np.inf) for own in terms]))
    constant = np.concatenate([solved.constant, own_bound[bounded], np.zeros(len(squares))])
    squared = np.array([square.column for square in squares], np.int64)
    column = np.concatenate([solved.column, bounded, squared])
    sorted_forms = np.argsort(order[column], kind="stable")
    return _Forms(rows.taken(sorted_forms), constant[sorted_forms], column[sorted_forms])


def _solved_rows(program: Program, roles: Roles, sign: np.ndarray) -> _Forms:
    """Solve each defining row for `sign` times its follower.

    A follower of a later level has no value yet, and counts at its lower bound.
    """
    mip = program.mip
    entries = np.flatnonzero(roles.defining)
    column, own = mip.rows.column[entries], mip.rows.amount[entries]
    rows = mip.rows.taken(mip.rows.row[entries])
    factor = sign[column] / own
    end = np.where(factor > 0, rows.low, rows.high)
    is_later = roles.level[rows.column] > roles.level[column][rows.row]
    at_floor = rows.sums(rows.amount * np.where(is_later, mip.low[rows.column], 0))
    rows = rows.with_entries(~is_later & (rows.column != column[rows.row]))
    unlimited = np.full(rows.size, np.inf)
    rows = Rows(rows.row, rows.column, -factor[rows.row] * rows.amount, -unlimited, unlimited)
    return _Forms(rows, factor * (end - at_floor), column)


def _spans(
    program: Program, roles: Roles, forms: _Forms, layers: list[np.ndarray]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return how low and how high each column can get in the network, and its typical change."""
    mip, rows = program.mip, forms.rows
    low, high = (ends.copy() for ends in mip.ranges)
    grain = (low < high).astype(float)
    for layer in layers:
        # The largest form is at least the largest of their least values, and likewise at most.
        form_least, form_most = rows.reach(low, high)
        least = np.full(mip.size, -np.inf)
        most = least.copy()
        np.maximum.at(least, forms.column, form_least + forms.constant)
        np.maximum.at(most, forms.column, form_most + forms.constant)
        least, most = least[layer], most[layer]
        most = np.where(mip.whole[layer], np.ceil(most), most)
        changes = rows.amount * grain[rows.column]
        grain[layer] = _typical(forms.column[rows.row], changes, mip.size)[layer]
        rule = roles.rule[layer[0]]
        if rule == SQUARE:
            low[layer], high[layer] = 0, np.inf
            grain[layer] **= 2
        elif rule == MOST:
            low[layer], high[layer] = -most, -least
        else:
            low[layer], high[layer] = least, most
    return low, high, grain


def _typical(group: np.ndarray, changes: np.ndarray, groups: int) -> np.ndarray:
    """Return the geometric mean size of each group's changes. One big M hardly shifts it."""
    group = group[changes != 0]
    sizes = np.abs(changes[changes != 0])
    counts = np.bincount(group, minlength=groups).clip(1)
    return np.exp(np.bincount(group, np.log(sizes), groups) / counts)


def _pulls(program: Program, roles: Roles, forms: _Forms, layers: list[np.ndarray]) -> np.ndarray:
    """Return the cost of each column that takes an extreme, with what equalities pass down."""
    pull = program.mip.cost.copy()
    rows = forms.rows
    defined = forms.column[rows.row]
    for layer in reversed(layers):
        if roles.rule[layer[0]] == EQUAL:
            own = roles.level[defined] == roles.level[layer[0]]
            np.add.at(pull, rows.column[own], (rows.amount * pull[defined])[own])
    return np.where(np.isin(roles.rule, (LEAST, MOST)), pull, 0)


def _constraints(program: Program, roles: Roles, low: np.ndarray, high: np.ndarray) -> Rows:
    """Return the rows and the followers' bounds that a point of the network can break."""
    mip, rows = program.mip, program.mip.rows
    floor, ceiling = rows.low.copy(), rows.high.copy()
    entries = np.flatnonzero(roles.defining)
    row = rows.row[entries]
    column = rows.column[entries]
    own = rows.amount[entries]
    # A whole follower is rounded up, which may break its equality on the other side.
    is_exact = (roles.rule[column] == EQUAL) & (~mip.whole[column] | _is_whole(program, entries))
    meets_floor = (own > 0) != (roles.rule[column] == MOST)
    floor[row[is_exact | meets_floor]] = -np.inf
    ceiling[row[is_exact | ~meets_floor]] = np.inf

    followers = np.flatnonzero(roles.rule)
    ones = np.ones(len(followers))
    bounds = Rows(np.arange(len(ones)), followers, ones, mip.low[followers], mip.high[followers])
    rows = rows._replace(low=floor, high=ceiling).followed_by(bounds)
    least, most = rows.reach(low, high)
    return rows.taken(np.flatnonzero((least < rows.low) | (most > rows.high)))


def _backbone(rows: Rows, whole: np.ndarray) -> np.ndarray:
    """Mark exact counts that share no column, such as "each resource goes to one player".

    Each column names the smallest count that it is in. One is marked if all its columns name it.
    """
    is_other = (rows.amount != 1) | ~whole[rows.column]
    is_count = (rows.low == rows.high) & (rows.sums(is_other) == 0)
    entries = np.flatnonzero(is_count[rows.row])
    entries = entries[np.argsort(rows.high[rows.row[entries]], kind="stable")]
    is_named = np.zeros(len(rows.row), bool)
    is_named[entries[np.unique(rows.column[entries], return_index=True)[1]]] = True
    return is_count & (rows.sums(~is_named) == 0) & (rows.sums(is_named) > 1)


def _is_whole(program: Program, entries: np.ndarray) -> np.ndarray:
    """Tell whether the equalities of these entries always give their columns whole values."""
    mip = program.mip
    rows = mip.rows.taken(mip.rows.row[entries])
    own = mip.rows.amount[entries]
    is_fractional = ~mip.whole[rows.column] | (rows.amount % own[rows.row] != 0)
    ends = np.where(np.isfinite(rows.low), rows.low, 0)
    return (rows.sums(is_fractional) == 0) & (ends % own == 0)
