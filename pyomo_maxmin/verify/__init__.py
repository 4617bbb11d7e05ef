"""Check a result in exact arithmetic. Nothing here shares code with the engine."""

from .check import verify

__all__ = ["verify"]
