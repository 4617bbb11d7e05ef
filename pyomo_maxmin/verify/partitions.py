"""Whether some of the listed bundles share out all copies, each going to another player.

This is an exact cover problem, and it is solved by backtracking. Some bundle must hold the most
valuable copy that is left, so each step tries every such bundle. A partial choice keeps a list of
*candidates*, which has every bundle that could still join it. It is only dropped if

- its candidates together miss a copy that is left, or
- its bundles cannot go to different players.

Many partial choices take the step together, so that NumPy does the work. Copy j, by rising value,
is bit j of a mask, and player p is bit p.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from .allowance import keep_time
from .claims import TooMuchWork

MAX_STEPS = 5_000_000_000  # pairs of bundles that are compared
_BATCH = 60_000  # of them at once. More save calls to NumPy, and outgrow the processor's cache.


class Range(NamedTuple):
    """The least and the most that a player's bundle may be worth."""

    low: int
    high: int


class Listed(NamedTuple):
    """Bundles, by rising mask."""

    mask: np.ndarray
    total: np.ndarray
    takers: np.ndarray  # the players who accept it


class _Choices(NamedTuple):
    """Partial choices of equally many bundles. Each array but the last has an entry for each."""

    left: np.ndarray  # the copies in none of its bundles
    value: np.ndarray  # of those
    takers: np.ndarray  # a row, with the takers of each of its bundles
    served: np.ndarray  # some players to whom these bundles can go, one each
    options: np.ndarray  # how many candidates it has
    candidates: np.ndarray  # of one choice after another: numbers of bundles, by rising mask


class _Steps(NamedTuple):
    """Ways to extend partial choices by a bundle."""

    parent: np.ndarray  # the choice
    place: np.ndarray  # of the bundle, in `candidates`
    first: np.ndarray  # place of the parent's candidates that lack its highest copy
    length: np.ndarray  # how many those are


def spans(first: np.ndarray, count: np.ndarray) -> np.ndarray:
    """Return all places from each `first` on, `count` of each."""
    before = count.cumsum() - count
    return np.arange(count.sum()) + (first - before).repeat(count)


class Partitions:
    """`worth` has the value of each copy, and `ranges` the range of each player."""

    def __init__(self, bundles: Listed, worth: list[int], ranges: list[Range]) -> None:
        self._bundles, self._worth = bundles, worth
        self._players = len(ranges)
        self._lows = sorted(low for low, _ in ranges)
        self._highs = sorted((high for _, high in ranges), reverse=True)
        self._takers_of_nothing = sum(1 << p for p, (low, _) in enumerate(ranges) if low == 0)
        self._work = 0

    def exist(self) -> bool:
        count = len(self._bundles.mask)
        nothing_chosen = _Choices(
            left=np.array([2 ** len(self._worth) - 1], np.int64),
            value=np.array([sum(self._worth)], np.int64),
            takers=np.zeros((1, 0), np.int64),
            served=np.zeros(1, np.int64),
            options=np.array([count]),
            candidates=np.arange(count),
        )
        return self._can_be_completed(nothing_chosen)

    def _can_be_completed(self, choices: _Choices) -> bool:
        """Tell whether one of the choices leads to an allocation."""
        waiting = self._players - choices.takers.shape[1]
        empty_bundles = [self._takers_of_nothing] * waiting
        for takers in choices.takers[choices.left == 0].tolist():
            if _matched(takers + empty_bundles) is not None:
                return True
        if not waiting:
            return False
        return any(map(self._can_be_completed, self._extended(choices, waiting)))

    def _extended(self, choices: _Choices, waiting: int) -> Iterator[_Choices]:
        """Yield, in batches, the choices with one more bundle: one with the highest copy left."""
        mask = self._bundles.mask[choices.candidates]
        total = self._bundles.total[choices.candidates]
        steps = _steps(choices, mask)
        self._work += int(steps.length.sum()) + len(mask)
        if self._work > MAX_STEPS:
            raise TooMuchWork

        # After the step's bundle and a candidate, so many players must share what is left.
        others = max(0, waiting - 2)
        least = sum(self._lows[:others])
        most = min(sum(self._highs[:others]), sum(self._worth))
        for batch in _batches(steps):
            keep_time()
            left = choices.left[batch.parent] ^ mask[batch.place]
            value = choices.value[batch.parent] - total[batch.place]

            # A candidate stays if it avoids the new bundle, and leaves the others a fitting value.
            places = spans(batch.first, batch.length)
            avoids = np.flatnonzero((mask[places] & mask[batch.place].repeat(batch.length)) == 0)
            step = batch.length.cumsum().searchsorted(avoids, "right")  # of each place
            places = places[avoids]
            rest = value[step] - total[places]
            fits = np.flatnonzero((least <= rest) & (rest <= most))
            step, places = step[fits], places[fits]

            covered = np.zeros_like(left)
            np.bitwise_or.at(covered, step, mask[places])
            alive = np.flatnonzero(covered == left)

            parent = batch.parent[alive]
            new_bundle = choices.candidates[batch.place[alive]]
            takers = np.column_stack((choices.takers[parent], self._bundles.takers[new_bundle]))
            served = _with_one_more(choices.served[parent], takers)
            is_matched = served > 0
            alive = alive[is_matched]
            if not len(alive):
                continue

            first = step.searchsorted(alive)
            count = step.searchsorted(alive, "right") - first
            candidates = choices.candidates[places[spans(first, count)]]
            yield _Choices(
                left[alive], value[alive], takers[is_matched], served[is_matched], count, candidates
            )


def _steps(choices: _Choices, mask: np.ndarray) -> _Steps:
    """Return a step for each candidate that holds the highest copy left in its choice.

    A candidate is a subset of what is left. It holds the highest copy exactly if its mask is above
    that of the rest. Since the masks rise, those that lack the copy come first.
    """
    choice = np.arange(len(choices.left)).repeat(choices.options)
    has_highest = mask > (choices.left[choice] ^ mask)
    lacking = np.bincount(choice[~has_highest], minlength=len(choices.left))
    first = choices.options.cumsum() - choices.options
    place = np.flatnonzero(has_highest)
    parent = choice[place]
    return _Steps(parent, place, first[parent], lacking[parent])


def _batches(steps: _Steps) -> Iterator[_Steps]:
    """Yield all the steps, in runs that compare about `_BATCH` pairs."""
    batch = steps.length.cumsum() // _BATCH
    cuts = (np.flatnonzero(np.diff(batch)) + 1).tolist()
    for start, end in pairwise([0, *cuts, len(batch)]):
        if start < end:
            yield _Steps(*(array[start:end] for array in steps))


def _with_one_more(served: np.ndarray, takers: np.ndarray) -> np.ndarray:
    """Return players for all bundles, now that there is one more; 0 where there are none."""
    free = takers[:, -1] & ~served
    served = served | (free & -free)  # its lowest bit
    for choice in np.flatnonzero(free == 0).tolist():
        served[choice] = _matched(takers[choice].tolist()) or 0
    return served


def _matched(takers: list[int]) -> int | None:
    """Give each bundle to another of its takers, and return the mask of those who got one.

    This is bipartite matching by augmenting paths. Returns None if some bundle finds nobody.
    """
    holds: dict[int, int] = {}  # for a player's bit, the takers of its bundle
    served = seen = 0

    def place(options: int) -> bool:
        """Find a free player, or else one whose bundle can be placed anew."""
        nonlocal served, seen
        while untried := (options & ~served) or (options & ~seen):
            player = untried & -untried
            seen |= player
            if not player & served or place(holds[player]):
                holds[player] = options
                served |= player
                return True
        return False

    for options in takers:
        seen = 0
        if not place(options):
            return None
    return served
