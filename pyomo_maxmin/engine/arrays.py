"""Helpers for ragged arrays, in which row i is entries `start[i]` to `start[i + 1]`."""

from typing import Any

import numpy as np

TINY = 1e-300  # the least that a divisor is allowed to be, where it might be 0


def starts(lengths: Any) -> np.ndarray:
    """Return the `start` array of rows with these lengths."""
    start = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=start[1:])
    return start


def up_to(end: int) -> np.ndarray:
    """Return 0 to `end` − 1 in 64 bits, which NumPy 1 on Windows does not choose by itself."""
    return np.arange(end, dtype=np.int64)


def row_numbers(start: np.ndarray) -> np.ndarray:
    """Return the row of each entry."""
    return up_to(len(start) - 1).repeat(start[1:] - start[:-1])


def select(start: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the `start` array of the given rows alone, and the positions of their entries."""
    lengths = start[rows + 1] - start[rows]
    new = starts(lengths)
    return new, (start[rows] - new[:-1]).repeat(lengths) + np.arange(new[-1])


def row_sums(start: np.ndarray, entries: np.ndarray) -> np.ndarray:
    """Sum each row in the entries' own type. Overflow between rows cancels out."""
    running = np.concatenate((np.zeros(1, entries.dtype), np.cumsum(entries)))
    return running[start[1:]] - running[start[:-1]]


def group(keys: np.ndarray, groups: int) -> tuple[np.ndarray, np.ndarray]:
    """Return a ragged array that lists, for each key below `groups`, where it occurs."""
    return starts(np.bincount(keys, minlength=groups)), np.argsort(keys, kind="stable")


def distinct(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Number the distinct rows of a table in sorted order.

    Returns the first occurrence of each distinct row, and each row's number.
    """
    order = np.lexsort(columns[::-1])
    new = np.zeros(len(order), bool)
    new[:1] = True
    for column in columns:
        ordered = column[order]
        new[1:] |= ordered[1:] != ordered[:-1]
    number = np.empty(len(order), np.int64)
    number[order] = np.cumsum(new) - 1
    return order[new], number


def scrambled(numbers: np.ndarray) -> np.ndarray:
    """Return keys that look random, so that their sums tell sets apart.

    Multiplying by an odd number carries each bit upwards, and shifting brings it back down.
    """
    mixed = (numbers.astype(np.int64) + 0x9E3779B9) * 0x2545F4914F6CDD1D
    mixed = (mixed ^ (mixed >> 29)) * 0x5851F42D4C957F2D
    return mixed ^ ((mixed >> 32) & 0xFFFFFFFF)
