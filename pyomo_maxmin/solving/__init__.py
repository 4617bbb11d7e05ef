"""From an instance to a result."""

from .entry import compile_kernels, run, solve
from .request import Request, gap_test

__all__ = ["Request", "compile_kernels", "gap_test", "run", "solve"]
