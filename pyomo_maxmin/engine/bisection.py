"""Binary search for kernels, in the stretch of a rising array from `low` up to `high`."""

import numpy as np

from .runtime.compiled import inner


@inner
def first_at_least(numbers: np.ndarray, low: int, high: int, wanted: int) -> int:
    """Return the first place that holds `wanted` or more, or `high` if there is none."""
    while low < high:
        middle = (low + high) >> 1
        if numbers[middle] < wanted:
            low = middle + 1
        else:
            high = middle
    return low


@inner
def find(numbers: np.ndarray, low: int, high: int, wanted: int) -> int:
    """Return the first place that holds `wanted`, or −1."""
    place = first_at_least(numbers, low, high, wanted)
    if place < high and numbers[place] == wanted:
        return place
    return -1
