"""Check a result in exact arithmetic. Nothing here shares code with the engine."""

from .check import verify
from .statements import unchecked

__all__ = ["unchecked", "verify"]
