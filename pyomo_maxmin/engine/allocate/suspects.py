"""The list of those who are at fault, from which a search draws at random."""

import numpy as np

from ..runtime.compiled import inner


@inner
def mark(
    faulty: np.ndarray, place: np.ndarray, count: np.ndarray, suspect: int, is_faulty: bool
) -> None:
    """Add or remove a suspect. The first `count[0]` of `faulty` are listed, each at its `place`."""
    if is_faulty and place[suspect] < 0:
        place[suspect], faulty[count[0]] = count[0], suspect
        count[0] += 1
    elif not is_faulty and place[suspect] >= 0:
        count[0] -= 1
        last = faulty[count[0]]
        faulty[place[suspect]], place[last] = last, place[suspect]
        place[suspect] = -1
