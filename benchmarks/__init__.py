"""Benchmarks against HiGHS, CP-SAT and fairpyx. Run `python -m benchmarks --help`."""
