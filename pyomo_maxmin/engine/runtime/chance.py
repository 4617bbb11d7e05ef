"""Random numbers that are the same in a kernel, compiled or not.

The generator is linear congruential, with the constants of Knuth's MMIX. Its low bits are poor, so
only the high ones are used.
"""

import numpy as np

from .compiled import inner

_FACTOR, _OFFSET = 6364136223846793005, 1442695040888963407


def random_state(seed: int, stream: int) -> np.ndarray:
    """Return the state of a generator for `below`."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


def draw(state: np.ndarray) -> float:
    """Draw a number from 0 up to 1, outside a kernel."""
    state[0] = number = (int(state[0]) * _FACTOR + _OFFSET) % 2**64
    return (number >> 11) / 2**53


@inner
def below(state: np.ndarray, end: int) -> int:
    """Draw a whole number from 0 to `end` − 1, for `end` up to 2**32."""
    state[0] = state[0] * np.uint64(_FACTOR) + np.uint64(_OFFSET)
    high_half = state[0] >> np.uint64(32)
    return np.int64((high_half * np.uint64(end)) >> np.uint64(32))  # type: ignore[return-value]
