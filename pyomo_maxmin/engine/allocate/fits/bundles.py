"""Listing the bundles whose value lies in a narrow range, by meeting in the middle.

The subsets of each half of a list are built in the order of their values. One pass then pairs them
up, since the partners of a larger subset are smaller (Horowitz and Sahni, 1974).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...runtime.compiled import inner

MOST_UNITS = 62  # in a pool, so that a set of them is the bits of one positive number
MOST_PLAYERS = 8
LONGEST_LIST = 18  # units. Each two more double the subsets of a half.
MOST_BUNDLES = 2000  # of one player. More make a cover likelier, and each step towards it slower.


class Pool(NamedTuple):
    """The units that some players share out anew, and what each of them needs from these."""

    value: np.ndarray  # of each unit
    need: np.ndarray  # of each player, like the next
    eligible: np.ndarray  # a set of at most `LONGEST_LIST` units
    size: np.ndarray  # two counters: the players and the units

    @classmethod
    def new(cls) -> Pool:
        return cls(
            value=np.zeros(MOST_UNITS, np.int64),
            need=np.zeros(MOST_PLAYERS, np.int64),
            eligible=np.zeros(MOST_PLAYERS, np.int64),
            size=np.zeros(2, np.int64),
        )


PLAYERS, UNITS = 0, 1  # places in `Pool.size`


class Listed(NamedTuple):
    """Sets of units, each with a value."""

    units: np.ndarray
    value: np.ndarray

    @classmethod
    def of_size(cls, size: int) -> Listed:
        return cls(np.zeros(size, np.int64), np.zeros(size, np.int64))


class Halves(NamedTuple):
    """Scratch: the subsets of the two halves of a list, by rising value."""

    one: Listed
    other: Listed
    steps: np.ndarray  # one counter

    @classmethod
    def new(cls, steps: np.ndarray) -> Halves:
        subsets = 2 ** ((LONGEST_LIST + 1) // 2)
        return cls(Listed.of_size(subsets), Listed.of_size(subsets), steps)


@inner
def list_bundles(
    pool: Pool, player: int, waste: int, halves: Halves, out: Listed, begin: int
) -> int:
    """List a player's bundles that exceed its need by at most `waste`, with the excess as value.

    They are written from `begin` on. Where there would be too many, less waste is allowed. Returns
    where they end.
    """
    need = pool.need[player]
    end = begin + MOST_BUNDLES
    one, other = halves.one, halves.other
    ones = _subsets(pool, pool.eligible[player], 0, need + waste, one)
    others = _subsets(pool, pool.eligible[player], 1, need + waste, other)
    while True:
        place = begin
        lowest = others  # the first partner that reaches the need
        for a in range(ones):
            while lowest > 0 and one.value[a] + other.value[lowest - 1] >= need:
                lowest -= 1
            for b in range(lowest, others):
                excess = one.value[a] + other.value[b] - need
                if excess > waste or place == end:
                    break
                out.units[place] = one.units[a] | other.units[b]
                out.value[place] = excess
                place += 1
        halves.steps[0] += 8 * (ones + others) + 2 * (place - begin)
        if place < end or waste == 0:
            return place
        waste //= 2


@inner
def _subsets(pool: Pool, units: int, half: int, most: int, out: Listed) -> int:
    """List the subsets of half 0 or 1 of the units, up to a value of `most`, and count them."""
    out.units[0] = out.value[0] = 0
    count = 1
    seen = 0
    for unit in range(pool.size[UNITS]):
        if units >> unit & 1:
            if seen % 2 == half:
                count = _merge_in(out, count, unit, pool.value[unit], most)
            seen += 1
    return count


@inner
def _merge_in(subsets: Listed, count: int, unit: int, value: int, most: int) -> int:
    """Merge sorted subsets with their copies that have one unit more. Returns the new count.

    Going from the back, nothing is overwritten before it has been read.
    """
    extended = count
    while extended > 0 and subsets.value[extended - 1] + value > most:
        extended -= 1
    plain = count
    count += extended
    while extended > 0:
        place = plain + extended - 1
        total = subsets.value[extended - 1] + value
        if plain > 0 and subsets.value[plain - 1] > total:
            plain -= 1
            subsets.units[place] = subsets.units[plain]
            subsets.value[place] = subsets.value[plain]
        else:
            extended -= 1
            subsets.units[place] = subsets.units[extended] | 1 << unit
            subsets.value[place] = total
    return count
