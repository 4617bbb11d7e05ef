"""Kernels as plain Python, on arrays that refuse every index which compiled code would misread."""

import numpy as np

from pyomo_maxmin.engine.runtime.compiled import Kernel


class Guarded(np.ndarray):
    """NumPy refuses an index beyond the end. Compiled code cannot take a negative one either."""

    def __getitem__(self, index):
        _refuse_negative(index)
        return np.ndarray.__getitem__(self, index)

    def __setitem__(self, index, value):
        _refuse_negative(index)
        np.ndarray.__setitem__(self, index, value)


def _refuse_negative(index):
    if type(index) is tuple:
        for part in index:
            _refuse_negative(part)
    elif type(index) is slice:
        _refuse_negative((index.start or 0, index.stop or 0))
    elif index < 0:
        raise IndexError(f"A kernel used the index {index}.")


def map_arrays(function, argument):
    """Apply a function to every array in nested tuples."""
    if isinstance(argument, np.ndarray):
        return function(argument)
    if not isinstance(argument, tuple):
        return argument
    parts = [map_arrays(function, part) for part in argument]
    return argument._make(parts) if hasattr(argument, "_make") else tuple(parts)


def run_kernels_uncompiled(monkeypatch, watch=None):
    """`watch` is called with each kernel's function and arguments."""

    def call(kernel, *arguments):
        if watch:
            watch(kernel.function, arguments)
        with np.errstate(all="ignore"):
            return kernel.function(*map_arrays(lambda array: array.view(Guarded), arguments))

    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    monkeypatch.setattr(Kernel, "__call__", call)
    monkeypatch.setattr(Kernel, "compiled", call)
