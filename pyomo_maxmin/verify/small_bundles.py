"""Bundles of a few copies from a long list, such as three reviewers out of a hundred.

Line the copies up by value. Every bundle that is not empty has a *last* copy in that line, and a
*rest* before it. Each rest is tried. The copies that can complete it are those after it whose
value is enough, which is all of the line from some place on, and the cheapest of these is looked
up. So no bundle is passed over, and nothing is rounded or estimated.
"""

from __future__ import annotations

import math
from functools import cache
from itertools import combinations

import numpy as np

from .case import Acceptable
from .rules import ByResource

_MOST_RESTS = 2**15  # of one size. More would take longer than a search for the bundle does.
_MOST_ROOM = 6  # copies. With more, that many rests only cover lists that are short anyway.
_LONG = 2**56  # Up to here, the values of a bundle add up within 64 bits, as its prices do.
_BEYOND = 2**61  # any total of values or of prices


def applies(terms: Acceptable, options: ByResource) -> bool:
    """Only the count and one end of the value may matter."""
    worth, room = terms.worth, terms.room
    if terms.rules or room is None or not 1 <= room <= _MOST_ROOM:
        return False
    if worth.low is not None and worth.high is not None:
        return False
    return sum(options.values()) <= _longest_line(room - 1)


def undercuts(terms: Acceptable, options: ByResource, z: ByResource, budget: int) -> bool | None:
    """Tell whether an acceptable bundle costs less than `budget`; None if values are too long."""
    assert terms.room is not None
    if terms.is_met and budget > 0:
        return True
    values = [terms.worth.amounts[r] for r in options]
    if max(map(abs, values), default=0) >= _LONG:
        return None
    copies = np.array(list(options.values()), np.int64)
    value = np.array(values, np.int64).repeat(copies)
    price = np.array([z.get(r, 0) for r in options], np.int64).repeat(copies)

    need = -_BEYOND if terms.worth.low is None else terms.worth.low
    if terms.worth.high is not None:  # At most so much is at least minus so much.
        value, need = -value, -terms.worth.high
    need = min(max(need, -_BEYOND), _BEYOND)

    line = np.argsort(value)
    sizes = range(max(terms.fewest, 1), min(terms.room, len(line)) + 1)
    return any(_least_cost(value[line], price[line], size, need) < budget for size in sizes)


def _least_cost(value: np.ndarray, price: np.ndarray, size: int, need: int) -> float:
    """Return the least price of `size` copies that are worth `need`. The values must ascend."""
    rests = _rests(size - 1)[:, : math.comb(len(value), size - 1)]
    after_the_rest = rests[-1] + 1 if size > 1 else 0
    enough = np.searchsorted(value, need - value[rests].sum(axis=0))
    first = np.maximum(after_the_rest, enough)
    can_be_completed = first < len(value)
    if not can_be_completed.any():
        return math.inf
    cheapest_from = np.minimum.accumulate(price[::-1])[::-1]
    costs = price[rests].sum(axis=0)[can_be_completed] + cheapest_from[first[can_be_completed]]
    return int(costs.min())


@cache
def _longest_line(size: int) -> int:
    """Return the most copies among which the rests of that size can all be tried."""
    if size <= 1:
        return _MOST_RESTS
    length = size
    while math.comb(length + 1, size) <= _MOST_RESTS:
        length += 1
    return length


@cache
def _rests(size: int) -> np.ndarray:
    """Return each choice of `size` places as an ascending column.

    The choices among the first n places come first, for every n, so one table serves all lines.
    """
    downwards = list(combinations(reversed(range(_longest_line(size))), size))
    table = np.array(downwards, np.int64).reshape(len(downwards), size)
    return np.ascontiguousarray(table[::-1, ::-1].T)
