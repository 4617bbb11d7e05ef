"""Allocations: rounding and local search."""
