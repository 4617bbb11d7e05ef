"""Hand out what nobody holds: the poorest player takes the best unit left on its list."""

from typing import NamedTuple

import numpy as np

from ..problem import Problem
from ..runtime.compiled import inner, kernel
from ..shape import Shape
from .holdings import NOBODY, Holdings, give, holdings, may_add


class _Queue(NamedTuple):
    heap: np.ndarray  # of players, poorest first
    share: np.ndarray  # of each player, like the next two
    step: np.ndarray
    entry: np.ndarray  # where the player goes on reading its list
    head: np.ndarray  # of each list: its first entry that may have units left
    unit: np.ndarray  # of each item: its first unit that may be free


def hand_out(problem: Problem, owner: np.ndarray | None = None) -> np.ndarray:
    """Complete an allocation, so that no player could take another unit."""
    shape = problem.shape
    held = holdings(shape, np.full(problem.units, NOBODY) if owner is None else owner)
    base, step = problem.rates()
    share, head = base + step * held.total, shape.lists.start[:-1].copy()
    heap = np.lexsort((np.diff(shape.lists.start)[shape.list_of], share))
    queue = _Queue(heap, share, step, head[shape.list_of], head, shape.first_unit.copy())
    _serve(shape, held, queue)
    return held.owner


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
            queue.share[player] += queue.step[player] * shape.value[shape.item_of[unit]]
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
    if held.size[player] >= shape.room[player]:
        return -1
    row = shape.list_of[player]
    for entry in range(max(queue.entry[player], queue.head[row]), shape.lists.start[row + 1]):
        item = shape.lists.item[entry]
        end = shape.first_unit[item + 1]
        while queue.unit[item] < end and held.owner[queue.unit[item]] != NOBODY:
            queue.unit[item] += 1
        if queue.unit[item] == end:
            queue.head[row] += entry == queue.head[row]
        elif may_add(shape, held, player, item, 1):
            queue.entry[player] = entry
            return queue.unit[item]
    return -1
