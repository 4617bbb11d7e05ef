"""Subsets with a given total, by meeting in the middle as Horowitz and Sahni do.

Every subset is the union of one subset from each half of the numbers. Both halves are listed by
total, so for a subset of one half, its partners in the other are found by bisection.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, starts

MAX_HALF = 2**21  # subsets of half the numbers. More reach longer lists, and take more memory.


class Half(NamedTuple):
    """Subsets by rising total."""

    total: np.ndarray
    mask: np.ndarray


def half(numbers: list[tuple[int, int]], most: int) -> Half | None:
    """Return the subsets up to that total, unless too many. Each number comes with its bit."""
    total, mask = np.zeros((2, 1), np.int64)
    for number, bit in numbers:
        fitting = total.searchsorted(most - number, "right")
        if len(total) + fitting > MAX_HALF:
            return None
        total = np.concatenate((total, total[:fitting] + number))
        mask = np.concatenate((mask, mask[:fitting] | bit))
        order = total.argsort(kind="stable")  # which merges the two sorted runs
        total, mask = total[order], mask[order]
    return Half(total, mask)


def between(one: Half, two: Half, low: int, high: int, most: int) -> Half | None:
    """Return the unions with a total from `low` to `high`, in no order, unless more than `most`."""
    total, mask = _falling(one)
    first = two.total.searchsorted(low - total)
    end = two.total.searchsorted(high - total, "right")
    start = starts(np.maximum(end - first, 0))
    if start[-1] > most:
        return None
    own = row_numbers(start)
    partner = first[own] + np.arange(len(own)) - start[own]
    return Half(total[own] + two.total[partner], mask[own] | two.mask[partner])


def nearest(one: Half, two: Half, target: int) -> int:
    """Return the mask of a union whose total is nearest to the target."""
    total, mask = _falling(one)
    lacking = target - total
    above = two.total.searchsorted(lacking).clip(None, len(two.total) - 1)
    below = np.maximum(above - 1, 0)
    partners = np.array([above, below])
    distance = np.abs(two.total[partners] - lacking)
    side, own = np.unravel_index(distance.argmin(), distance.shape)
    return int(mask[own] | two.mask[partners[side, own]])


def _falling(subsets: Half) -> tuple[np.ndarray, np.ndarray]:
    """What these lack then rises, and NumPy looks rising numbers up faster."""
    return subsets.total[::-1], subsets.mask[::-1]
