"""Weighted selection: which of some keys are the smallest, without sorting them all."""

from typing import NamedTuple

import numpy as np

from ..runtime.compiled import inner


class Candidates(NamedTuple):
    """Each array has a place for each candidate."""

    key: np.ndarray
    weight: np.ndarray
    name: np.ndarray  # the caller's


def new_candidates(count: int) -> Candidates:
    return Candidates(key=np.empty(count), weight=np.empty(count), name=np.zeros(count, np.int64))


@inner
def select(candidates: Candidates, count: int, wanted: float) -> int:
    """Put the smallest keys first, until their weights reach `wanted`.

    Returns the place at which they do, or `count` if they never do. This is Hoare's quickselect,
    with a three-way partition. The place lies from `first` to `end`, and `wanted` is what the
    candidates before `first` leave over.
    """
    key, weight = candidates.key, candidates.weight
    first, end = 0, count
    while first < end:
        pivot = key[(first + end) >> 1]
        equal = i = first  # Keys before `equal` are below the pivot.
        larger = end  # Keys from here on are above it.
        weight_below = 0.0
        while i < larger:
            if key[i] < pivot:
                weight_below += weight[i]
                _swap(candidates, i, equal)
                equal += 1
                i += 1
            elif key[i] > pivot:
                larger -= 1
                _swap(candidates, i, larger)
            else:
                i += 1
        if weight_below >= wanted and equal > first:
            end = equal
            continue
        wanted -= weight_below
        for i in range(equal, larger):
            wanted -= weight[i]
            if wanted <= 0:
                return i
        first = larger
    return count


@inner
def _swap(candidates: Candidates, i: int, j: int) -> None:
    key, weight, name = candidates.key, candidates.weight, candidates.name
    key[i], key[j] = key[j], key[i]
    weight[i], weight[j] = weight[j], weight[i]
    name[i], name[j] = name[j], name[i]
