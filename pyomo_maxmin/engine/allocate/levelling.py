"""Even out an allocation: moves and swaps between two players that raise the poorer of them."""

import numpy as np

from ..problem import Problem
from ..runtime.compiled import inner, kernel
from ..shape import Shape
from .holdings import NOBODY, Holdings, give, holdings, may_add

_ROUNDS = 30


def even_out(problem: Problem, owner: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Return an allocation that is no worse in the leximin order, up to rounding errors."""
    held = holdings(problem.shape, owner)
    base, step = problem.rates()
    for _ in range(_ROUNDS):
        order = np.argsort(base + step * held.total, kind="stable")
        if not _serve(problem.shape, held, (base, step), order, stop):
            break
    return held.owner


@kernel
def _serve(
    shape: Shape,
    held: Holdings,
    rates: tuple[np.ndarray, np.ndarray],
    order: np.ndarray,
    stop: np.ndarray,
) -> int:
    trades = 0
    for player in order:
        row = shape.list_of[player]
        for entry in range(shape.lists.start[row], shape.lists.start[row + 1]):
            item = shape.lists.item[entry]
            for unit in range(shape.first_unit[item], shape.first_unit[item + 1]):
                if stop[0]:
                    return 0
                trades += _trade(shape, held, rates, player, unit)
    return trades


@inner
def _trade(
    shape: Shape, held: Holdings, rates: tuple[np.ndarray, np.ndarray], player: int, unit: int
) -> bool:
    """Give a player the unit, for one of its own or for nothing, if that makes things fairer."""
    base, step = rates
    partner, item = held.owner[unit], shape.item_of[unit]
    mine = base[player] + step[player] * held.total[player]
    theirs = np.inf if partner == NOBODY else base[partner] + step[partner] * held.total[partner]
    if theirs <= mine or not may_add(shape, held, player, item, 1):
        return False
    best, chosen, back = mine * (1 + 1e-12), -2, held.first[player]
    while True:  # Ends with −1, which gives nothing back.
        gain = shape.value[item] - (shape.value[shape.item_of[back]] if back >= 0 else 0)
        poorer = min(mine + step[player] * gain, theirs - step[partner] * gain)
        if poorer > best:
            if back < 0:
                allowed = held.size[player] < shape.room[player]
            else:
                allowed = partner == NOBODY or may_add(shape, held, partner, shape.item_of[back], 1)
            if allowed:
                best, chosen = poorer, back
        if back < 0:
            break
        back = held.after[back]
    if chosen >= 0:
        give(shape, held, chosen, partner)
    if chosen >= -1:
        give(shape, held, unit, player)
    return chosen >= -1
