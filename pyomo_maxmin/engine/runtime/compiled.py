"""How the hot loops are compiled and cached.

Kernels allocate nothing: Python owns every array. That lets them run without Numba's reference
counting, which would otherwise cost more than the loops when arrays travel in named tuples.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])
_FLAGS = {"nogil": True, "error_model": "numpy", "_nrt": False}


def _cache_homes() -> Iterator[Path]:
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR)
    yield Path(__file__).parents[1] / "__pycache__"
    user = os.environ.get("LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME")
    yield Path(user or os.path.expanduser("~/.cache")) / "pyomo-maxmin"


def _cache_directory() -> str | None:
    """Name the cache after all kernels: Numba misses changes in a callee's file."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py")))
    digest = hashlib.sha256(b"".join(s for s in sources if b"@kernel" in s or b"@inner" in s))
    digest.update(f"{sys.version} {numba.__version__}".encode())
    for home in _cache_homes():
        directory = home / f"kernels-{digest.hexdigest()[:12]}"
        try:
            directory.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=directory).close()
        except OSError:
            continue
        return str(directory)
    return None


_CACHE = _cache_directory()


def is_compiled() -> bool:
    """Tell whether the cache holds the kernels, so that loading them is quick."""
    return _CACHE is not None and Path(_CACHE, "complete").exists()


def mark_compiled() -> None:
    if _CACHE is not None:
        Path(_CACHE, "complete").touch()


def kernel(function: F) -> F:
    """Compile a function that Python calls. Where nothing is writable, each process compiles."""
    configured = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = _CACHE or configured
    try:
        compiler = numba.njit(cache=_CACHE is not None, no_cfunc_wrapper=True, **_FLAGS)
        return cast(F, compiler(function))
    finally:
        numba.config.CACHE_DIR = configured


def inner(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, register_jitable(**_FLAGS)(function))


def reordering(function: F) -> F:
    """Like `inner`, but float sums may be reordered, which lets them use vector instructions."""
    return cast(F, register_jitable(fastmath=True, **_FLAGS)(function))


def random_state(seed: int, stream: int) -> np.ndarray:
    """Return the state of a generator for `below`."""
    return np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)


def draw(state: np.ndarray) -> float:
    """Draw a number from 0 up to 1, outside a kernel."""
    generator = np.random.default_rng(state)
    state[0] = generator.integers(2**63)
    return generator.random()


@inner
def below(state: np.ndarray, end: int) -> int:
    """Draw a whole number from 0 to `end` − 1, for `end` up to 2**32."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(((state[0] >> np.uint64(32)) * np.uint64(end)) >> np.uint64(32))  # type: ignore
