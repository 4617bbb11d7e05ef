"""Benchmarks against HiGHS and CP-SAT. Run `python -m benchmarks --help`."""
