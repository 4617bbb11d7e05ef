"""Leave no unit where moving it would help someone and harm nobody.

The first part is the greedy rule of scheduling, longest processing time first (Graham, 1969), kept
to each player's list. No move breaks a rule or makes a share worse, so this may follow any search.
"""

from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.compiled import inner, kernel
from .costs import gains
from .holdings import NOBODY, Holdings, entry_for, give, holdings, may_change, position


class _Queue(NamedTuple):
    """The players who wait for units, and bookmarks that save reading anything twice."""

    heap: np.ndarray  # of players, poorest first
    share: np.ndarray  # of each player, like the next two
    step: np.ndarray
    place: np.ndarray  # where the player goes on reading its list
    head: np.ndarray  # of each list: its first place that may have units left
    unit: np.ndarray  # of each item: its first unit that may be free
    entry: np.ndarray  # of each place
    gain: np.ndarray  # of each entry; it is only taken if this is above 0


def hand_out(problem: Problem, owner: np.ndarray) -> np.ndarray:
    """Complete an allocation that obeys the rules: the poorest takes its best free unit.

    What is worth nothing then goes to those who hold fewest, and what others would rather have is
    passed on to them.
    """
    if len(problem.sides) > 1:  # More may be better or worse.
        return owner
    (side,) = problem.sides
    shape = problem.shape
    held = holdings(shape, owner)
    gain = gains(problem)
    if (gain > 0).any():
        base, step = side.rates(problem.grid.step)
        share = base + step * held.total
        _serve(shape, held, _queue(problem, share, np.abs(step), gain))
    if (gain < 0).any() or not problem.common or problem.ruled:
        _pass_all_on(shape, held, gain)
    if side.sign > 0 and (gain == 0).any():
        # Serve once more, as if each worthless unit were worth 1 and shares were sizes.
        worthless = np.where(gain == 0, 1, 0).astype(np.int64)
        size = held.size.astype(float)
        _serve(shape, held, _queue(problem, size, np.ones(problem.players), worthless))
        if not problem.common:
            _pass_all_on(shape, held, gain)
    return held.owner


def _queue(problem: Problem, share: np.ndarray, step: np.ndarray, gain: np.ndarray) -> _Queue:
    """Among equally poor players, the one with the shorter list is served first."""
    wants = problem.shape.wants
    head = wants.lists.start[:-1].copy()
    list_length = np.diff(wants.lists.start)[wants.list_of]
    return _Queue(
        heap=np.lexsort((list_length, share)),  # A sorted array is a heap.
        share=share,
        step=step,
        place=head[wants.list_of],
        head=head,
        unit=problem.shape.first_unit.copy(),
        entry=problem.best_first,
        gain=gain,
    )


def _pass_all_on(shape: Shape, held: Holdings, gain: np.ndarray) -> None:
    """This ends, since each move raises the sum of the gains."""
    while _pass_on(shape, held, gain):
        pass


@kernel
def _serve(shape: Shape, held: Holdings, queue: _Queue) -> None:
    """Give the poorest player its best free unit. One who finds none leaves the queue."""
    waiting = len(queue.heap)
    while waiting:
        player = queue.heap[0]
        unit = _best_free_unit(shape, held, queue, player)
        if unit < 0:
            waiting -= 1
            player = queue.heap[waiting]
        else:
            give(shape, held, unit, player)
            queue.share[player] += queue.step[player] * queue.gain[held.entry[unit]]
        _sift_down(queue, player, waiting)


@inner
def _sift_down(queue: _Queue, player: int, waiting: int) -> None:
    """Put a player in place of the top of the heap, and let it sink past all who are no richer."""
    heap, share = queue.heap, queue.share
    at = 0
    while 2 * at + 1 < waiting:
        child = 2 * at + 1
        if child + 1 < waiting and share[heap[child + 1]] < share[heap[child]]:
            child += 1
        if share[heap[child]] > share[player]:
            break
        heap[at] = heap[child]
        at = child
    heap[at] = player


@inner
def _best_free_unit(shape: Shape, held: Holdings, queue: _Queue, player: int) -> int:
    """Return the best unit that is free and that the player may take, or −1."""
    wants = shape.wants
    if held.size[player] >= wants.room[player]:
        return -1
    row = wants.list_of[player]
    for place in range(max(queue.place[player], queue.head[row]), wants.lists.start[row + 1]):
        entry = queue.entry[place]
        item = wants.lists.item[entry]
        end = shape.first_unit[item + 1]
        while queue.unit[item] < end and held.owner[queue.unit[item]] != NOBODY:
            queue.unit[item] += 1
        if queue.unit[item] == end or queue.gain[entry] <= 0:
            if place == queue.head[row]:  # Nobody with this list need look here again.
                queue.head[row] += 1
        elif _may_take(shape, held, player, item):
            queue.place[player] = place
            return queue.unit[item]
    return -1


@inner
def _may_take(shape: Shape, held: Holdings, player: int, item: int) -> bool:
    entry = entry_for(shape, held, player, item, 1)
    return entry >= 0 and may_change(shape.wants.rules, shape, held, player, (-1, entry))


@kernel
def _pass_on(shape: Shape, held: Holdings, gain: np.ndarray) -> int:
    """Move the units that their owners would not miss. Returns how many moved."""
    moved = 0
    stuck = -1  # an item of which a free unit has just found no taker
    for unit in range(len(held.owner)):
        owner, item = held.owner[unit], shape.item_of[unit]
        own = 0  # the unit's gain where it is
        if owner != NOBODY:
            own = gain[held.entry[unit]]
            lost = held.entry[unit], -1
            if own > 0 or not may_change(shape.wants.rules, shape, held, owner, lost):
                continue
        elif item == stuck:
            continue
        least_gain = 1 if own == 0 else 0  # One of the two must gain.
        taker = _keenest(shape, held, gain, item, least_gain)
        may_be_dropped = own < 0 and held.use[item] > shape.stock.due[item]
        if taker != NOBODY or may_be_dropped:
            give(shape, held, unit, taker)
            moved += 1
        elif owner == NOBODY:
            stuck = item
    return moved


@inner
def _keenest(shape: Shape, held: Holdings, gain: np.ndarray, item: int, least: int) -> int:
    """Return the player who gains most from one more unit, and at least that much."""
    taker = NOBODY
    for holder in range(shape.first_holder[item], shape.first_holder[item + 1]):
        row = shape.holder[holder]
        theirs = gain[position(shape, row, item)]
        for k in range(shape.first_player[row], shape.first_player[row + 1]):
            if theirs < least:
                break
            if _may_take(shape, held, shape.player[k], item):
                taker = shape.player[k]
                least = theirs + 1
    return taker
