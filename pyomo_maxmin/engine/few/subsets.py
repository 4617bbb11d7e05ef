"""Subsets with a given total, by meeting in the middle."""

from typing import NamedTuple

import numpy as np

MAX_HALF = 2**21  # subsets of half the numbers


class Half(NamedTuple):
    """Subsets by rising total."""

    total: np.ndarray
    mask: np.ndarray


def half(numbers: list[tuple[int, int]], most: int) -> Half | None:
    """Return the subsets up to that total, unless too many. Each number comes with its bit."""
    total, mask = np.zeros((2, 1), np.int64)
    for number, bit in numbers:
        fits = total.searchsorted(most - number, "right")
        if len(total) + fits > MAX_HALF:
            return None
        total = np.concatenate((total, total[:fits] + number))
        order = total.argsort(kind="stable")  # which merges the two sorted runs
        total, mask = total[order], np.concatenate((mask, mask[:fits] | bit))[order]
    return Half(total, mask)


def between(one: Half, two: Half, low: int, high: int, most: int) -> Half | None:
    """Return the unions with a total from `low` to `high`, in no order, unless more than `most`."""
    falling = one.total[::-1]
    first = two.total.searchsorted(low - falling)
    count = np.maximum(two.total.searchsorted(high - falling, "right") - first, 0)
    if count.sum() > most:
        return None
    i = np.arange(len(falling)).repeat(count)
    j = np.arange(len(i)) - (count.cumsum() - count - first)[i]
    return Half(falling[i] + two.total[j], one.mask[::-1][i] | two.mask[j])


def nearest(one: Half, two: Half, target: int) -> int:
    """Return the mask of a union whose total is nearest to the target."""
    lacking = target - one.total[::-1]
    above = two.total.searchsorted(lacking).clip(None, len(two.total) - 1)
    places = np.array([above, np.maximum(above - 1, 0)])
    side, i = np.unravel_index(np.abs(two.total[places] - lacking).argmin(), places.shape)
    return int(one.mask[::-1][i] | two.mask[places[side, i]])
