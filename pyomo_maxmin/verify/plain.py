"""The plain answers, which the checker prefers wherever it can afford them.

They follow the proof page word for word: try everything, in whole numbers. Nothing here is rounded,
sorted or estimated, so a mistake in a search for bundles cannot be repeated here.

Work is counted in *cells*, each of which is one addition and one comparison in NumPy.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .case import Acceptable, binding
from .rules import ByResource, Sum

# Cells for one question. This few cost no more than starting a search, and more take much memory.
FEWEST_CELLS, MOST_CELLS = 2**13, 2**25
_CELLS_OF_A_CALL = 500  # to NumPy, however small its arrays
_CELLS_OF_A_LONG_NUMBER = 20  # which NumPy leaves to Python
_LONG = 2**60  # from here on, a total could overflow 64 bits
_NEVER = 2**62  # the cost in a cell that no bundle reaches; no prices bring it near a budget
_MOST_AXES = 16  # of a table


def undercuts(
    terms: Acceptable, options: ByResource, z: ByResource, budget: int, cells: int
) -> bool | None:
    """Tell whether an acceptable bundle costs less than `budget`; None if that takes more cells.

    The cost is one more sum, so the question is whether some bundle keeps all sums in range.
    """
    count = Sum(dict.fromkeys(options, 1), terms.fewest, terms.room)
    simplest = (binding(rule, options) for rule in (terms.worth, count, *terms.rules))
    sums = [rule for rule in simplest if rule is not None]
    cheap = Sum({r: z.get(r, 0) for r in options}, None, budget - 1)
    if not all(_is_within_reach(rule, options) for rule in (cheap, *sums)):
        return False
    if not sums:  # The cheapest bundle is acceptable, and was just found to be within reach.
        return True

    to_list = _cells_to_list([cheap, *sums], options)
    to_tabulate = _cells_to_tabulate(cheap, sums, options)
    if min(to_list, to_tabulate) > _held_to_limits(cells):
        return None
    if to_list <= to_tabulate:
        return by_listing([cheap, *sums], options)
    return by_table(cheap, sums, options)


def are_too_many(options: ByResource, cells: int) -> bool:
    """Tell from their number alone that the options can neither be listed nor tabulated."""
    cells = _held_to_limits(cells)
    too_many_to_list = len(options) > cells.bit_length()  # Each at least doubles the bundles.
    return too_many_to_list and len(options) * _CELLS_OF_A_CALL > cells


def by_listing(sums: Sequence[Sum], options: ByResource) -> bool:
    """Tell whether some bundle keeps all the sums within their ends, by trying every bundle."""
    fine = np.ones(math.prod(copies + 1 for copies in options.values()), bool)
    for rule in sums:
        choices = [
            [taken * rule.amounts.get(r, 0) for taken in range(copies + 1)]
            for r, copies in options.items()
        ]
        fine &= _lie_between(_every_total(choices), rule.low, rule.high)
    return bool(fine.any())


def by_table(cheap: Sum, sums: Sequence[Sum], options: ByResource) -> bool:
    """The same, by a table of the least cost for each exact combination of totals.

    It has an axis for each sum, and takes in one copy at a time.
    """
    axes = [_axis(rule, options) for rule in sums]
    cost = np.full([len(axis) for axis in axes], _NEVER, np.int64)
    cost[tuple(axis.index(0) for axis in axes)] = 0
    for resource, copies in options.items():
        amounts = [rule.amounts.get(resource, 0) for rule in sums]
        if any(abs(amount) >= len(axis) for amount, axis in zip(amounts, axes, strict=True)):
            continue  # One copy would take the bundle off the table.
        # The cells to which a copy can be added, and those where that leads.
        before = tuple(map(_staying_inside, axes, amounts))
        after = tuple(map(_staying_inside, axes, [-amount for amount in amounts]))
        for _ in range(copies):
            cost[after] = np.minimum(cost[after], cost[before] + cheap.amounts[resource])
    acceptable = [
        _lie_between(np.arange(axis.start, axis.stop, dtype=np.int64), rule.low, rule.high)
        for axis, rule in zip(axes, sums, strict=True)
    ]
    return cheap.admits(int(cost[np.ix_(*acceptable)].min(initial=_NEVER)))


def can_share_out(
    copies: Sequence[tuple[int, Sequence[int]]], ends: Sequence[tuple[int, int]], cells: int
) -> bool | None:
    """Tell whether all copies can be handed out so that each player's total is within its ends.

    A copy is its value and the numbers of its takers. Returns None if that takes more cells.
    """
    ways = math.prod(len(takers) for _, takers in copies)
    if len(ends) * (ways + _CELLS_OF_A_CALL * len(copies)) > _held_to_limits(cells):
        return None
    fine = np.ones(ways, bool)
    for player, (low, high) in enumerate(ends):
        choices = [[value if p == player else 0 for p in takers] for value, takers in copies]
        fine &= _lie_between(_every_total(choices), low, high)
    return bool(fine.any())


def _every_total(choices: Sequence[Sequence[int]]) -> np.ndarray:
    """Return the total for each way to choose one number from every list, in a fixed order."""
    largest = sum(max(map(abs, numbers)) for numbers in choices)
    kind = np.int64 if largest < _LONG else object
    totals = np.zeros(1, kind)
    for numbers in choices:
        totals = np.add.outer(np.array(numbers, kind), totals).ravel()
    return totals


def _lie_between(totals: np.ndarray, low: int | None, high: int | None) -> np.ndarray:
    fine = np.ones(len(totals), bool)
    if low is not None:
        fine &= totals >= low
    if high is not None:
        fine &= totals <= high
    return fine


def _is_within_reach(rule: Sum, options: ByResource) -> bool:
    least, most = rule.reach(options)
    return (rule.low is None or rule.low <= most) and (rule.high is None or least <= rule.high)


def _axis(rule: Sum, options: ByResource) -> range:
    """Return the totals that a part of an acceptable bundle can have.

    The other part adds at least `least` and at most `most`.
    """
    least, most = rule.reach(options)
    first = least if rule.low is None else max(least, rule.low - most)
    last = most if rule.high is None else min(most, rule.high - least)
    return range(first, last + 1)


def _staying_inside(axis: range, amount: int) -> slice:
    """Return the places of the totals that are still on the axis when `amount` is added."""
    return slice(max(0, -amount), len(axis) - max(0, amount))


def _held_to_limits(cells: int) -> int:
    return min(max(cells, FEWEST_CELLS), MOST_CELLS)


def _is_long(rule: Sum, options: ByResource) -> bool:
    least, most = rule.reach(options)
    return most - least >= _LONG


def _cells_to_list(sums: Sequence[Sum], options: ByResource) -> float:
    if len(options) > MOST_CELLS.bit_length():
        return math.inf
    bundles = math.prod(copies + 1 for copies in options.values())
    written_out = _CELLS_OF_A_LONG_NUMBER * sum(options.values())
    rates = [_CELLS_OF_A_LONG_NUMBER if _is_long(rule, options) else 1 for rule in sums]
    return sum(rate * bundles + written_out for rate in rates)


def _cells_to_tabulate(cheap: Sum, sums: Sequence[Sum], options: ByResource) -> float:
    if len(sums) > _MOST_AXES or any(_is_long(rule, options) for rule in (cheap, *sums)):
        return math.inf
    size = math.prod(len(_axis(rule, options)) for rule in sums)
    return (1 + sum(options.values())) * (size + _CELLS_OF_A_CALL)
