"""From an instance to a result."""

from .entry import run, solve
from .request import Request, gap_test

__all__ = ["Request", "gap_test", "run", "solve"]
