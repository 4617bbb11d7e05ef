"""Ruling out a case with few resources, by listing every bundle that could be part of a solution.

All resources are handed out, so a player's total is whatever the others leave. That confines it to
a narrow range. Counts and rules on contents are ignored, which can only let more bundles in.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import reduce
from operator import or_

import numpy as np

from . import plain
from .allowance import keep_time
from .case import Case
from .claims import TooMuchWork, require
from .partitions import Partitions

MAX_COPIES = MAX_PLAYERS = 62
MAX_SUBSETS, MAX_BUNDLES = 2**23, 2_000_000


def check_enumeration(case: Case, name: str, cells: int) -> None:
    players = case.involved()
    options = [case.options(p) for p in players]
    values = _common_values(case, players, options, name)
    if case.due:
        all_due = all(case.due.get(r, 0) == case.supply[r] for r in values)
        require(all_due, f"{name} lists bundles, but some copies need not be handed out.")
        if case.due.keys() - values.keys():
            return  # Nobody can take them.
    else:  # Then what is left over can go to any taker, if that harms nobody.
        harmless = all(case.players[p].worth.high is None for p in players)
        is_settled = not any(values.values())
        require(
            harmless or is_settled, f"{name} lists bundles, but some copies need not be handed out."
        )
    units = sorted((r for r in values if values[r]), key=values.__getitem__)
    unit = math.gcd(*values.values()) or 1
    values = {r: value // unit for r, value in values.items()}
    total = sum(values[r] * case.supply[r] for r in units)
    ends = [case.players[p].worth for p in players]
    low = [max(0, -(-(end.low or 0) // unit)) for end in ends]
    high = [total if end.high is None else min(total, end.high // unit) for end in ends]
    ranges = [
        (max(a, total - sum(high) + b), min(b, total - sum(low) + a))
        for a, b in zip(low, high, strict=True)
    ]
    if any(a > b for a, b in ranges):
        return
    if sum(map(case.supply.__getitem__, units)) > MAX_COPIES or len(players) > MAX_PLAYERS:
        raise TooMuchWork
    units = [r for r in units for _ in range(case.supply[r])]
    if total >= 2**62:
        raise TooMuchWork
    copies = [(values[r], [p for p, listed in enumerate(options) if r in listed]) for r in units]
    possible = plain.can_share_out(copies, list(zip(low, high, strict=True)), cells)
    if possible is None:
        lists = [sum(1 << j for j, r in enumerate(units) if r in listed) for listed in options]
        worth = [values[r] for r in units]
        possible = Partitions(_listed(worth, lists, ranges), worth, ranges).exist()
    require(not possible, f"{name} fails: there is an allocation.")


def _common_values(
    case: Case, players: list[Hashable], options: list[dict[Hashable, int]], name: str
) -> dict[Hashable, int]:
    values: dict[Hashable, int] = {}
    for player, listed in zip(players, options, strict=True):
        for resource in listed:
            value = case.players[player].worth.amounts[resource]
            require(
                values.setdefault(resource, value) == value >= 0,
                f"{name} lists bundles, but {resource!r} has no single value of at least 0.",
            )
    return values


def _subsets(worth: list[int], bits: list[int], most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the totals of all subsets, in rising order and up to `most`, and their masks."""
    totals, masks = np.zeros((2, 1), np.int64)
    for j in bits:
        fits = totals + worth[j] <= most
        if len(totals) + np.count_nonzero(fits) > MAX_SUBSETS:
            raise TooMuchWork
        keep_time()
        totals, masks = np.r_[totals, totals[fits] + worth[j]], np.r_[masks, masks[fits] | 1 << j]
    order = totals.argsort()
    return totals[order], masks[order]


def _within(worth: list[int], free: int, fixed: int, low: int, high: int) -> np.ndarray:
    """Meet in the middle: return the mask and the total of each `fixed` plus some of `free`."""
    bits = [j for j in range(len(worth)) if free >> j & 1]
    held = sum(value for j, value in enumerate(worth) if fixed >> j & 1)
    (one, one_mask), (two, two_mask) = (_subsets(worth, bits[k::2], high - held) for k in (0, 1))
    one, one_mask = one[::-1] + held, one_mask[::-1] | fixed
    first = two.searchsorted(low - one)
    count = two.searchsorted(high - one, "right") - first
    if count.sum() > MAX_BUNDLES:
        raise TooMuchWork
    i = np.arange(len(one)).repeat(count)
    j = np.arange(len(i)) - (count.cumsum() - count - first)[i]
    return np.array([one_mask[i] | two_mask[j], one[i] + two[j]])


def _listed(worth: list[int], lists: list[int], ranges: list[tuple[int, int]]) -> np.ndarray:
    """Return the masks of all bundles in rising order, their totals, and masks of their takers."""
    kinds: dict[tuple[int, int, int, int], int] = {}
    for p, (listed, ends) in enumerate(zip(lists, ranges, strict=True)):
        shared = reduce(or_, lists[:p] + lists[p + 1 :], 0)
        key = (listed & shared, listed & ~shared, *ends)
        kinds[key] = kinds.get(key, 0) | 1 << p
    found = [_within(worth, *key) for key in kinds]
    masks, totals = np.hstack([np.zeros((2, 0), np.int64), *found])
    masks, first, number = np.unique(masks, return_index=True, return_inverse=True)
    takers, of_kind = np.zeros(len(masks), np.int64), np.array(list(kinds.values()), np.int64)
    np.bitwise_or.at(takers, number, of_kind.repeat([listed.shape[1] for listed in found]))
    return np.array([masks, totals[first], takers])
