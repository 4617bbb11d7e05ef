"""Leave no unit where moving it would help someone and harm nobody."""

from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.compiled import inner, kernel
from .costs import gains
from .holdings import NOBODY, Holdings, entry_for, give, holdings, may_change, position


class _Queue(NamedTuple):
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
    (side,), shape = problem.sides, problem.shape
    held, gain = holdings(shape, owner), gains(problem)
    base, step = side.rates(problem.grid.step)
    if (gain > 0).any():
        _serve(shape, held, _queue(problem, base + step * held.total, np.abs(step), gain))
    if (gain < 0).any() or not problem.common or problem.ruled:
        while _pass_on(shape, held, gain):
            pass
    if side.sign > 0 and (gain == 0).any():
        worthless = (gain == 0).astype(np.int64)
        _serve(shape, held, _queue(problem, held.size.astype(float), np.ones(len(step)), worthless))
        while not problem.common and _pass_on(shape, held, gain):
            pass
    return held.owner


def _queue(problem: Problem, share: np.ndarray, step: np.ndarray, gain: np.ndarray) -> _Queue:
    wants = problem.shape.wants
    head = wants.lists.start[:-1].copy()
    heap = np.lexsort((np.diff(wants.lists.start)[wants.list_of], share))
    places = head[wants.list_of], head, problem.shape.first_unit.copy(), problem.best_first
    return _Queue(heap, share, step, *places, gain)


@kernel
def _serve(shape: Shape, held: Holdings, queue: _Queue) -> None:
    heap, waiting = queue.heap, len(queue.heap)
    while waiting:
        player = heap[0]
        unit = _best_free_unit(shape, held, queue, player)
        if unit < 0:
            waiting -= 1
            player = heap[waiting]
        else:
            give(shape, held, unit, player)
            queue.share[player] += queue.step[player] * queue.gain[held.entry[unit]]
        at = 0
        while 2 * at + 1 < waiting:
            child = 2 * at + 1
            if child + 1 < waiting and queue.share[heap[child + 1]] < queue.share[heap[child]]:
                child += 1
            if queue.share[heap[child]] > queue.share[player]:
                break
            heap[at], at = heap[child], child
        heap[at] = player


@inner
def _best_free_unit(shape: Shape, held: Holdings, queue: _Queue, player: int) -> int:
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
            queue.head[row] += int(place == queue.head[row])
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
    moved, stuck = 0, -1  # an item of which a free unit has just found no taker
    for unit in range(len(held.owner)):
        owner, item, own = held.owner[unit], shape.item_of[unit], 0
        if owner != NOBODY:
            own = gain[held.entry[unit]]
            lost = held.entry[unit], -1
            if own > 0 or not may_change(shape.wants.rules, shape, held, owner, lost):
                continue
        elif item == stuck:
            continue
        taker = _keenest(shape, held, gain, item, int(own == 0))
        if taker != NOBODY or (own < 0 and held.use[item] > shape.stock.due[item]):
            give(shape, held, unit, taker)
            moved += 1
        elif owner == NOBODY:
            stuck = item
    return moved


@inner
def _keenest(shape: Shape, held: Holdings, gain: np.ndarray, item: int, least: int) -> int:
    """Return the player who gains most from one more unit, and at least that much."""
    taker = NOBODY
    for h in range(shape.first_holder[item], shape.first_holder[item + 1]):
        row = shape.holder[h]
        theirs = gain[position(shape, row, item)]
        for k in range(shape.first_player[row], shape.first_player[row + 1]):
            if theirs < least:
                break
            if _may_take(shape, held, shape.player[k], item):
                taker, least = shape.player[k], theirs + 1
    return taker
