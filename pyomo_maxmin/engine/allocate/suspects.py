"""The list of those who are at fault, from which a search draws at random.

It has no order, so the last one can fill the place of any that leaves, in constant time.
"""

import numpy as np

from ..runtime.compiled import inner


@inner
def mark(
    faulty: np.ndarray, place: np.ndarray, count: np.ndarray, suspect: int, is_faulty: bool
) -> None:
    """Add or remove a suspect. The first `count[0]` of `faulty` are listed, each at its `place`."""
    if is_faulty and place[suspect] < 0:
        place[suspect] = count[0]
        faulty[count[0]] = suspect
        count[0] += 1
    elif not is_faulty and place[suspect] >= 0:
        count[0] -= 1
        last = faulty[count[0]]
        faulty[place[suspect]] = last
        place[last] = place[suspect]
        place[suspect] = -1
