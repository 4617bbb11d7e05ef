"""The general route beside HiGHS and CP-SAT, on models that do not fit."""
