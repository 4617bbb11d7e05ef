"""Drawing a move: a few steps up and down in the deciding columns.

A column is *held* while it is above its lower bound. Most moves pass a held unit along a line of a
view, and go on from the slice where it arrives. In the words of x[p, r]: a player gives a resource
to another, who may give some back, or pass one on.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...engine.bisection import find
from ...engine.runtime.chance import below
from ...engine.runtime.compiled import inner
from .network import NOBODY, Network
from .state import BROKEN, State, shift
from .views import Views

ALL = 64  # units, which stands for a whole slice
LONGEST_MOVE = 4 * ALL + 8  # steps
_FOCUSED = 30  # of a hundred moves start in a row that is broken, or that decides a maximum
_NEAR = 6  # powers of two: how far away in size a like column may be
_MOST_AT_ONCE = 1e6  # units that one step passes, where a column has no bound

# The kinds of move, with the meaning of a pattern's two numbers.
FLIP = 0  # one step
EXCHANGE = 1  # so many units go one way, and so many come back
CHAIN = 2  # so many units are passed on in turn, and with a 1 the last goes to the first giver
LIKE = 3  # so many units each go to a column of like size

_ON_ALL = [(FLIP, 0, 0), (EXCHANGE, 1, 0), (LIKE, 1, 0), (LIKE, 2, 0), (LIKE, 3, 0)]
_ALONG_LINES = [
    (EXCHANGE, 1, 0),
    (EXCHANGE, 1, 1),
    (EXCHANGE, 2, 1),
    (EXCHANGE, 2, 2),
    (EXCHANGE, ALL, 0),
    (EXCHANGE, ALL, ALL),
    (CHAIN, 2, 0),
    (CHAIN, 3, 0),
    (CHAIN, 3, 1),
    (CHAIN, 4, 1),
]


class Moves(NamedTuple):
    # Of each pattern.
    family: np.ndarray
    view_of: np.ndarray
    kind: np.ndarray
    first_number: np.ndarray
    second_number: np.ndarray
    # The held columns of each slice, in the room that `Views.slice_start` gives it.
    held: np.ndarray
    held_count: np.ndarray
    place: np.ndarray  # of each slot in `held`, or −1
    # The forms that last decided a maximum, and in the last place how many they are.
    hot: np.ndarray
    random: np.ndarray


def new_moves(network: Network, views: Views, random: np.ndarray) -> Moves:
    patterns = []
    for family in range(len(views.first_view) - 1):
        first, end = views.first_view[family : family + 2]
        for view in range(first, end):
            kinds = _ON_ALL if view == first else _ALONG_LINES
            patterns += [(family, view, *kind) for kind in kinds]
    family_of, view_of, kind, first_number, second_number = np.array(patterns, np.int64).T.copy()
    return Moves(
        family=family_of,
        view_of=view_of,
        kind=kind,
        first_number=first_number,
        second_number=second_number,
        held=np.zeros(len(views.member), np.int64),
        held_count=np.zeros(len(views.slice_start) - 1, np.int64),
        place=np.full(len(views.member), -1, np.int64),
        hot=np.zeros(len(network.constant) + 1, np.int64),
        random=random,
    )


class Floor(NamedTuple):
    """All that drawing a move needs."""

    network: Network
    views: Views
    state: State
    moves: Moves


@inner
def note_holding(floor: Floor, column: int) -> None:
    """Bring the lists of held columns up to date with a column's value."""
    views, moves = floor.views, floor.moves
    family = views.family_of[column]
    if family < 0:
        return
    is_held = floor.state.value[column] > floor.network.low[column]
    for view in range(views.first_view[family], views.first_view[family + 1]):
        slot = _slot(views, view, column)
        own = views.slice[slot]
        place = moves.place[slot]
        end = views.slice_start[own] + moves.held_count[own]
        if is_held and place < 0:
            moves.held[end] = column
            moves.place[slot] = end
            moves.held_count[own] += 1
        elif place >= 0 and not is_held:
            last = moves.held[end - 1]  # It fills the gap.
            moves.held[place] = last
            moves.place[_slot(views, view, last)] = place
            moves.place[slot] = -1
            moves.held_count[own] -= 1


@inner
def draw_move(floor: Floor, pattern: int) -> bool:
    """Make the steps of a move. If it returns False, those that it has made must be undone."""
    moves = floor.moves
    kind = moves.kind[pattern]
    view = moves.view_of[pattern]
    if kind == LIKE:
        return _to_like_columns(floor, view, moves.first_number[pattern])
    giver, taker = _first_pair(floor, moves.family[pattern], view)
    if kind == FLIP:
        if giver != NOBODY and below(moves.random, 2):
            return _step(floor, giver, -1.0)
        return _step(floor, taker, 1.0)
    if not _pass(floor, giver, taker):
        return False
    if kind == CHAIN:
        return _pass_on(floor, pattern, giver, taker)
    if not _pass_across(floor, view, giver, taker, moves.first_number[pattern] - 1):
        return False
    return _pass_across(floor, view, taker, giver, moves.second_number[pattern])


@inner
def _first_pair(floor: Floor, family: int, view: int) -> tuple[int, int]:
    """Return a held column, or NOBODY, and another on its line."""
    views, random = floor.views, floor.moves.random
    column = _hot_column(floor) if below(random, 100) < _FOCUSED else NOBODY
    if column == NOBODY or views.family_of[column] != family:
        everything = views.first_slot[views.first_view[family]]
        column = _any_held(floor, views.slice[everything])
        if column == NOBODY:
            return NOBODY, _any_on_line(floor, views.line[everything])
    line = views.line[_slot(views, view, column)]
    if floor.state.value[column] > floor.network.low[column]:
        return column, _any_on_line(floor, line)
    # The column is to take. Go round its line for a giver.
    first = views.line_start[line]
    length = views.line_start[line + 1] - first
    place = below(random, length)
    for _ in range(length):
        giver = views.member[first + place]
        if floor.state.value[giver] > floor.network.low[giver]:
            return giver, column
        place = place + 1 if place + 1 < length else 0
    return NOBODY, column


@inner
def _hot_column(floor: Floor) -> int:
    """Draw a column from a hot row, and from a follower's form in place of the follower."""
    network, moves = floor.network, floor.moves
    broken = floor.state.tally[BROKEN]
    tops = moves.hot[len(moves.hot) - 1]
    if broken:
        row = floor.state.broken[below(moves.random, broken)]
    elif tops:
        row = moves.hot[below(moves.random, tops)]
    else:
        return NOBODY
    while network.first_entry[row] < network.first_entry[row + 1]:
        column = network.entry_column[_any_of(floor, network.first_entry, row)]
        if network.follower_of[column] == NOBODY:
            return column
        row = _any_of(floor, network.first_form, network.follower_of[column])
    return NOBODY


@inner
def _pass_across(floor: Floor, view: int, giver: int, taker: int, units: int) -> bool:
    """Pass more units from the giver's slice to the taker's label."""
    views, moves = floor.views, floor.moves
    own = views.slice[_slot(views, view, giver)]
    label = views.label[_slot(views, view, taker)]
    is_whole_slice = units >= ALL - 1
    if is_whole_slice:
        units = moves.held_count[own]
        if units > ALL:
            return False
    for number in range(units):
        if is_whole_slice:
            column = moves.held[views.slice_start[own] + number]
        else:
            column = _any_held(floor, own)
        has_passed = _pass(floor, column, _beside(views, view, column, label))
        if not has_passed and not is_whole_slice:  # Of a whole slice, what cannot go stays.
            return False
    return True


@inner
def _pass_on(floor: Floor, pattern: int, giver: int, taker: int) -> bool:
    """Go on along a chain, whose first unit has just gone from the giver to the taker."""
    views, moves = floor.views, floor.moves
    view = moves.view_of[pattern]
    home = views.label[_slot(views, view, giver)]
    for left in range(moves.first_number[pattern] - 1, 0, -1):
        giver = _any_held(floor, views.slice[_slot(views, view, taker)])
        if giver == NOBODY:
            return False
        if left == 1 and moves.second_number[pattern]:
            taker = _beside(views, view, giver, home)
        else:
            taker = _any_on_line(floor, views.line[_slot(views, view, giver)])
        if not _pass(floor, giver, taker):
            return False
    return True


@inner
def _to_like_columns(floor: Floor, view: int, units: int) -> bool:
    """Pass each of some units to a column that is near its own in the order of size."""
    views, random = floor.views, floor.moves.random
    for _ in range(units):
        giver = _any_held(floor, views.slice[views.first_slot[view]])
        if giver == NOBODY:
            return False
        reach = 2 << below(random, _NEAR)
        label = views.label[_slot(views, view, giver)] + below(random, 2 * reach + 1) - reach
        if not _pass(floor, giver, _beside(views, view, giver, label)):
            return False
    return True


@inner
def _pass(floor: Floor, giver: int, taker: int) -> bool:
    """Pass one unit, or sometimes more where there are several. Nothing changes if it fails."""
    if giver == NOBODY or taker == NOBODY or giver == taker:  # noqa: SIM109 (Numba would box it)
        return False
    value, network = floor.state.value, floor.network
    most = min(value[giver] - network.low[giver], network.high[taker] - value[taker], _MOST_AT_ONCE)
    if most < 1:
        return False
    amount = 1.0
    if most > 1 and below(floor.moves.random, 2):
        amount += below(floor.moves.random, int(most))
    shift(floor.state, giver, -amount)
    shift(floor.state, taker, amount)
    return True


@inner
def _step(floor: Floor, column: int, amount: float) -> bool:
    if floor.state.value[column] + amount > floor.network.high[column]:
        return False
    shift(floor.state, column, amount)
    return True


@inner
def _beside(views: Views, view: int, column: int, label: int) -> int:
    """Return the column with this label on another column's line, or NOBODY."""
    if column == NOBODY or label < 0:
        return NOBODY
    line = views.line[_slot(views, view, column)]
    first = views.line_start[line]
    end = views.line_start[line + 1]
    if first + label < end and views.member_label[first + label] == label:  # a full line
        return views.member[first + label]
    place = find(views.member_label, first, end, label)
    return NOBODY if place < 0 else views.member[place]


@inner
def _slot(views: Views, view: int, column: int) -> int:
    return views.first_slot[view] + views.rank[column]


@inner
def _any_of(floor: Floor, starts: np.ndarray, number: int) -> int:
    """Draw a place in one run of a ragged array."""
    return starts[number] + below(floor.moves.random, starts[number + 1] - starts[number])


@inner
def _any_on_line(floor: Floor, line: int) -> int:
    return floor.views.member[_any_of(floor, floor.views.line_start, line)]


@inner
def _any_held(floor: Floor, own: int) -> int:
    count = floor.moves.held_count[own]
    if count == 0:
        return NOBODY
    place = floor.views.slice_start[own] + below(floor.moves.random, count)
    return floor.moves.held[place]
