"""Estimates of work, in seconds, for all that no kernel counts itself.

Jobs share a lane by these, and a solve without a time limit stops by them, so they must not depend
on the real clock. `python -m benchmarks.work` runs each job alone and prints its real seconds for
each estimated one. Change the estimates of a job whose ratio is far from the others'.
"""

from typing import NamedTuple


class Estimate(NamedTuple):
    fixed: float
    each: float = 0.0

    def __call__(self, size: float = 0) -> float:
        return self.fixed + self.each * size


TURN = Estimate(1e-5)  # from one job to the next

# The bound
COUNT_TEST = Estimate(1e-4, 1e-8)  # for each entry of the lists
FLOW = Estimate(1e-3, 1e-6)  # for each arc
ASCENT_STEP = Estimate(1.2e-4, 2e-8)  # for each entry of the lists
PRICING_ROUND = Estimate(1e-4)
EXTRA_PRICING_ROUND = Estimate(4e-5)
ADDING_COLUMNS = Estimate(1.5e-4, 1e-6)  # for each column
EXACT_FLOORS = Estimate(3e-4, 6e-7)  # for each entry of every buyer's list
NEW_LP = Estimate(3e-4)
LP_CALL = Estimate(2e-4)
PYOMO_LP_CALL = Estimate(0.01, 1e-5)  # for each coefficient

# Branching
NODE = Estimate(6e-4, 3e-8)  # for each entry of the lists
NODE_ROUNDING = Estimate(0, 1e-7)  # for each unit
HALF_SUBSETS = Estimate(2e-4, 6e-8)  # for each subset of half a list
LISTED_BUNDLES = Estimate(2e-4, 2e-7)  # for each bundle
PARTITION_STEP = Estimate(2e-5, 1.5e-9)  # for each bundle looked at
TABLE = Estimate(1e-3, 2e-7)  # for each buyer and state
DIFFERENCING = Estimate(1e-4, 4e-6)  # for each unit

# The allocation
FIRST_SWAPS = Estimate(2e-4, 4e-6)  # for each player and unit
OFFER = Estimate(1e-4, 5e-8)  # for each unit
AIMING = Estimate(1e-4, 1e-6)  # for each claim
MATCHING_MOVE = Estimate(2e-5, 1e-6)  # for each unit looked at
NEGOTIATION_SWEEP = Estimate(1e-5, 2e-7)  # for each unit on each player's list
NEW_BELIEFS = Estimate(3e-4, 3e-7)  # for each entry of the lists
BELIEF_OF_A_UNIT = Estimate(6e-8, 1.5e-10)  # for each column of its table
NEW_FITS = Estimate(2e-3, 1e-7)  # for each pair
ADOPTING_FITS = Estimate(2e-4, 2e-8)  # for each pair
FIT_STEP = Estimate(5e-5, 2e-9)  # for each step of the exact-fit search
NEW_TABLES = Estimate(3e-3, 6e-8)  # for each term, row and cell
ADOPTING = Estimate(1e-4, 2e-8)  # for each cell
CHECKING_ROWS = Estimate(0, 5e-8)  # for each row of each player
LEXIMIN_STATE = Estimate(1e-3, 2e-5)  # for each unit


def pivot(rows: int, coefficients: int) -> float:
    """One step of the simplex method."""
    return 2e-6 + 6e-8 * rows + 1e-10 * rows**2 + 2e-9 * coefficients
