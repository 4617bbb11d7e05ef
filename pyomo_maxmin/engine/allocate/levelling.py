"""Moves and swaps between two players that keep every rule: for fairness, or for the total."""

from typing import NamedTuple

import numpy as np

from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.compiled import inner, kernel
from .holdings import NOBODY, Holdings, entry_for, give, holdings, may_change

_ROUNDS = 30


class _Aim(NamedTuple):
    """A player's share is base + step · total. With floors, the aim is the sum of the totals."""

    base: np.ndarray
    step: np.ndarray
    floor: np.ndarray  # on sign · total, or empty
    sign: int
    stop: np.ndarray


def even_out(problem: Problem, owner: np.ndarray, stop: np.ndarray) -> np.ndarray:
    """Return an allocation that is no worse in the leximin order, up to rounding errors."""
    return _trade_in_rounds(problem, owner, np.zeros(0, np.int64), stop)


def raise_total(
    problem: Problem, owner: np.ndarray, floor: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    """Return an allocation with a total that is no worse, in which everyone keeps its floor."""
    return _trade_in_rounds(problem, owner, floor, stop)


def _trade_in_rounds(
    problem: Problem, owner: np.ndarray, floor: np.ndarray, stop: np.ndarray
) -> np.ndarray:
    held, side = holdings(problem.shape, owner), problem.sides[0]
    aim = _Aim(*side.rates(problem.grid.step), floor, side.sign, stop)
    for _ in range(_ROUNDS):
        order = np.argsort(aim.base + aim.step * held.total, kind="stable")
        if not _serve(problem.shape, held, aim, order):
            break
    return held.owner


@kernel
def _serve(shape: Shape, held: Holdings, aim: _Aim, order: np.ndarray) -> int:
    trades, lists = 0, shape.wants.lists
    for turn in range(len(order)):
        player = order[turn]
        row = shape.wants.list_of[player]
        for entry in range(lists.start[row], lists.start[row + 1]):
            item, tried = lists.item[entry], player
            for unit in range(shape.first_unit[item], shape.first_unit[item + 1]):
                if aim.stop[0]:
                    return 0
                partner = held.owner[unit]
                if partner != player and partner != tried:
                    traded = _trade(shape, held, aim, (player, entry), unit)
                    trades, tried = trades + int(traded), player if traded else partner
    return trades


@inner
def _trade(shape: Shape, held: Holdings, aim: _Aim, taker: tuple[int, int], unit: int) -> bool:
    """Give a player the unit, for one of its own or for nothing, if that serves the aim."""
    (player, entry), wants = taker, shape.wants
    partner, item, value = held.owner[unit], shape.item_of[unit], wants.lists.value
    theirs = 0 if partner == NOBODY else value[held.entry[unit]]
    best, chosen, back = _merit(held, aim, (player, partner), 0, 0), -2, held.first[player]
    best += 1e-12 * abs(best)
    while True:  # Ends with −1, which gives nothing back.
        lost, returned, possible = -1, -1, True
        if back >= 0:
            lost, other = held.entry[back], shape.item_of[back]
            if partner == NOBODY:
                possible = other != item and held.use[other] > shape.stock.due[other]
            else:
                returned = entry_for(shape, held, partner, other, 1)
                possible = other != item and returned >= 0
        if possible:
            gain = value[entry] - (value[lost] if lost >= 0 else 0)
            their_gain = (value[returned] if returned >= 0 else 0) - theirs
            merit = _merit(held, aim, (player, partner), gain, their_gain)
            if merit > best and _are_allowed(shape, held, unit, (player, lost, returned)):
                best, chosen = merit, back
        if back < 0:
            break
        back = held.after[back]
    if chosen >= 0:
        give(shape, held, chosen, partner)
    if chosen >= -1:
        give(shape, held, unit, player)
    return chosen >= -1


@inner
def _merit(held: Holdings, aim: _Aim, pair: tuple[int, int], gain: int, their_gain: int) -> float:
    """Return the poorer one's share after these gains, or with floors their sum."""
    least = np.inf
    for player, more in ((pair[0], gain), (pair[1], their_gain)):
        if player != NOBODY:
            total = held.total[player] + more
            if len(aim.floor) and aim.sign * more < 0 and aim.sign * total < aim.floor[player]:
                return -np.inf
            least = min(least, aim.base[player] + aim.step[player] * total)
    return float(aim.sign * (gain + their_gain)) if len(aim.floor) else least


@inner
def _are_allowed(shape: Shape, held: Holdings, unit: int, trade: tuple[int, int, int]) -> bool:
    (player, lost, returned), partner, rules = trade, held.owner[unit], shape.wants.rules
    entry = entry_for(shape, held, player, shape.item_of[unit], 1)
    if entry < 0 or not may_change(rules, shape, held, player, (lost, entry)):
        return False
    return partner == NOBODY or may_change(
        rules, shape, held, partner, (held.entry[unit], returned)
    )
