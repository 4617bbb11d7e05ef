"""Ruling out a case with few resources, by listing every bundle that could be part of a solution.

All resources are handed out, so a player's total is whatever the others leave. That confines it to
a narrow range. Counts and rules on contents are ignored, which can only let more bundles in.
"""

from __future__ import annotations

from collections.abc import Hashable

import numpy as np

from .case import Case
from .claims import TooMuchWork, require

MAX_COPIES, MAX_LIST, MAX_PLAYERS = 62, 46, 62
MAX_BUNDLES = 2_000_000
MAX_STEPS = 4_000_000_000  # bundles looked at, with a thousand for each node of the search


def check_enumeration(case: Case, name: str) -> None:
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
        require(harmless, f"{name} lists bundles, but some copies need not be handed out.")
    units = sorted((r for r in values if values[r]), key=values.__getitem__)
    if sum(case.supply[r] for r in units) > MAX_COPIES or len(players) > MAX_PLAYERS:
        raise TooMuchWork
    units = [r for r in units for _ in range(case.supply[r])]
    total = sum(values[r] for r in units)
    if total >= 2**62:
        raise TooMuchWork
    ends = [case.players[p].worth for p in players]
    low = [max(0, end.low or 0) for end in ends]
    high = [total if end.high is None else min(total, end.high) for end in ends]
    ranges = [
        (max(a, total - sum(high) + b), min(b, total - sum(low) + a))
        for a, b in zip(low, high, strict=True)
    ]
    if any(a > b for a, b in ranges):
        return
    lists = [sum(1 << j for j, r in enumerate(units) if r in listed) for listed in options]
    worth = [values[r] for r in units]
    require(not _Partitions(worth, lists, ranges).exist(), f"{name} fails: there is an allocation.")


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


def _subsets(worth: list[int], bits: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the totals of all subsets in rising order, and their masks."""
    totals, masks = np.zeros((2, 1), np.int64)
    for j in bits:
        totals, masks = np.r_[totals, totals + worth[j]], np.r_[masks, masks | 1 << j]
    order = totals.argsort()
    return totals[order], masks[order]


def _within(worth: list[int], free: int, fixed: int, low: int, high: int) -> np.ndarray:
    """Meet in the middle: return the mask and the total of each `fixed` plus some of `free`."""
    bits = [j for j in range(len(worth)) if free >> j & 1]
    if len(bits) > MAX_LIST:
        raise TooMuchWork
    held = sum(value for j, value in enumerate(worth) if fixed >> j & 1)
    (one, one_mask), (two, two_mask) = _subsets(worth, bits[::2]), _subsets(worth, bits[1::2])
    one, one_mask = one[::-1] + held, one_mask[::-1] | fixed
    first = two.searchsorted(low - one)
    count = two.searchsorted(high - one, "right") - first
    if count.sum() > MAX_BUNDLES:
        raise TooMuchWork
    i = np.arange(len(one)).repeat(count)
    j = np.arange(len(i)) - (count.cumsum() - count - first)[i]
    return np.array([one_mask[i] | two_mask[j], one[i] + two[j]])


class _Partitions:
    """Copy j is bit j, by rising value. Each step finds a bundle for the largest copy left."""

    def __init__(self, worth: list[int], lists: list[int], ranges: list[tuple[int, int]]) -> None:
        self._worth, self._steps = worth, 0
        self._low, self._high = (sorted(side) for side in np.reshape(ranges, (-1, 2)).T.tolist())
        self._must = sum(1 << p for p, (low, _) in enumerate(ranges) if low > 0)
        kinds: dict[tuple[int, int, int, int], int] = {}
        for p, (listed, ends) in enumerate(zip(lists, ranges, strict=True)):
            shared = 0
            for other in lists[:p] + lists[p + 1 :]:
                shared |= other
            key = (listed & shared, listed & ~shared, *ends)
            kinds[key] = kinds.get(key, 0) | 1 << p
        found = [_within(worth, *key) for key in kinds]
        masks, totals = np.hstack([np.zeros((2, 0), np.int64), *found])
        masks, first, number = np.unique(masks, return_index=True, return_inverse=True)
        takers = np.zeros(len(masks), np.int64)
        of_kind = np.array(list(kinds.values()), np.int64)
        np.bitwise_or.at(takers, number, of_kind.repeat([listed.shape[1] for listed in found]))
        self._masks = masks
        rows = zip(totals[first].tolist(), takers.tolist(), strict=True)
        self._about = dict(zip(masks.tolist(), rows, strict=True))

    def exist(self) -> bool:
        return self._extend(self._masks, (1 << len(self._worth)) - 1, sum(self._worth), [])

    def _extend(self, masks: np.ndarray, left: int, value: int, chosen: list[int]) -> bool:
        """`masks` are the bundles within `left`. `chosen` holds the takers of the earlier ones."""
        waiting = len(self._low) - len(chosen)
        if not left:
            everyone = (1 << len(self._low)) - 1
            return _has_matching(chosen + [everyone & ~self._must] * waiting)
        if not waiting:
            return False
        split = int(masks.searchsorted(1 << left.bit_length() - 1))
        later = masks[:split]
        least, most = sum(self._low[: waiting - 1]), sum(self._high[len(chosen) + 1 :])
        for mask in masks[split:].tolist():
            total, takers = self._about[mask]
            if not least <= value - total <= most:
                continue
            self._steps += 1000 + split
            if self._steps > MAX_STEPS:
                raise TooMuchWork
            rest = later[later & mask == 0]
            if int(np.bitwise_or.reduce(rest)) != left ^ mask:
                continue
            more = [*chosen, takers]
            if _has_matching(more) and self._extend(rest, left ^ mask, value - total, more):
                return True
        return False


def _has_matching(takers: list[int]) -> bool:
    """Tell whether each bundle can go to another of its takers, who are given as masks."""
    if all(mask.bit_count() >= len(takers) for mask in takers):
        return True
    holder: dict[int, int] = {}

    def place(bundle: int, seen: set[int]) -> bool:
        for p in range(takers[bundle].bit_length()):
            if takers[bundle] >> p & 1 and p not in seen:
                seen.add(p)
                if p not in holder or place(holder[p], seen):
                    holder[p] = bundle
                    return True
        return False

    return all(place(bundle, set()) for bundle in range(len(takers)))
