"""Whether some of the listed bundles share out all copies, each going to another player.

Copy j, by rising value, is bit j of a mask. Each step finds a bundle for the highest copy left, in
every way. Many partial choices take the step together, so that NumPy does the work.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .allowance import keep_time
from .claims import TooMuchWork

MAX_STEPS = 5_000_000_000  # pairs of bundles that are compared
_BATCH = 60_000  # of them at once


class _Choices(NamedTuple):
    """Partial choices of equally many bundles."""

    left: np.ndarray  # copies
    value: np.ndarray  # of those
    takers: np.ndarray  # a row for each choice, with the takers of each of its bundles
    used: np.ndarray  # players to whom these bundles can go
    start: np.ndarray  # ragged, into the next: the bundles that may follow, by rising mask
    bundle: np.ndarray


def _spans(first: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Return all positions from each `first` on, `count` of each."""
    return np.arange(count.sum()) + (first - count.cumsum() + count).repeat(count)


class Partitions:
    def __init__(self, bundles: np.ndarray, worth: list[int], ranges: list[tuple[int, int]]):
        (self._mask, self._total, self._takers), self._worth = bundles, worth
        self._low, self._high = sorted(a for a, _ in ranges), sorted(b for _, b in ranges)[::-1]
        self._idle = sum(1 << p for p, (low, _) in enumerate(ranges) if not low)
        self._steps = 0

    def exist(self) -> bool:
        if not self._worth:
            return _matched([self._idle] * len(self._low)) is not None
        count, everything = len(self._mask), 2 ** len(self._worth) - 1
        left, value, used = np.array([[everything], [sum(self._worth)], [0]], np.int64)
        nothing = np.zeros((1, 0), np.int64)
        root = _Choices(left, value, nothing, used, np.array([0, count]), np.arange(count))
        return self._completes(root)

    def _completes(self, choices: _Choices) -> bool:
        waiting = len(self._low) - choices.takers.shape[1]
        for takers in choices.takers[choices.left == 0].tolist():
            if _matched(takers + [self._idle] * waiting) is not None:
                return True
        return bool(waiting) and any(map(self._completes, self._extended(choices, waiting - 1)))

    def _extended(self, choices: _Choices, waiting: int) -> Iterator[_Choices]:
        """Yield, in batches, the choices with one more bundle after which all copies have one."""
        mask, total = self._mask[choices.bundle], self._total[choices.bundle]
        owner = np.arange(len(choices.left)).repeat(np.diff(choices.start))
        leads = mask > choices.left[owner] ^ mask  # It has the highest copy left.
        others = np.bincount(owner[~leads], minlength=len(choices.left))
        firsts = np.flatnonzero(leads)
        work = others[owner[firsts]].cumsum()
        self._steps += int(work[-1:].sum()) + len(mask)
        if self._steps > MAX_STEPS:
            raise TooMuchWork
        least = sum(self._low[: max(0, waiting - 1)])
        most = min(sum(self._worth), sum(self._high[: max(0, waiting - 1)]))
        cuts = [0, *(np.flatnonzero(np.diff(work // _BATCH)) + 1).tolist(), len(firsts)]
        for first in (firsts[a:b] for a, b in pairwise(cuts) if a < b):
            keep_time()
            parent = owner[first]
            count, left = others[parent], choices.left[parent] ^ mask[first]
            value, later = (
                choices.value[parent] - total[first],
                _spans(choices.start[parent], count),
            )
            fits = np.flatnonzero(mask[later] & mask[first].repeat(count) == 0)
            child, later = count.cumsum().searchsorted(fits, "right"), later[fits]
            rest = value[child] - total[later]
            fits = np.flatnonzero((least <= rest) & (rest <= most))
            child, later, covered = child[fits], later[fits], np.zeros_like(left)
            np.bitwise_or.at(covered, child, mask[later])
            alive = np.flatnonzero(covered == left)
            new = self._takers[choices.bundle[first[alive]]]
            takers = np.column_stack((choices.takers[parent[alive]], new))
            used = _with_one_more(choices.used[parent[alive]], takers)
            alive, takers, used = alive[used > 0], takers[used > 0], used[used > 0]
            if len(alive):
                start = child.searchsorted(alive)
                count = child.searchsorted(alive, "right") - start
                bundles = np.r_[0, count.cumsum()], choices.bundle[later[_spans(start, count)]]
                yield _Choices(left[alive], value[alive], takers, used, *bundles)


def _with_one_more(used: np.ndarray, takers: np.ndarray) -> np.ndarray:
    """Return players for all bundles, now that there is one more; 0 where there are none."""
    free = takers[:, -1] & ~used
    used = used | free & -free
    for k in np.flatnonzero(free == 0).tolist():
        used[k] = _matched(takers[k].tolist()) or 0
    return used


def _matched(takers: list[int]) -> int | None:
    """Give each bundle to another of its takers, and return the mask of those who got one."""
    holder: dict[int, int] = {}
    used = seen = 0

    def place(options: int) -> bool:
        nonlocal used, seen
        while left := options & ~used or options & ~seen:
            player = left & -left
            seen |= player
            if not player & used or place(holder[player]):
                holder[player], used = options, used | player
                return True
        return False

    for options in takers:
        seen = 0
        if not place(options):
            return None
    return used
