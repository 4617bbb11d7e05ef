"""What column generation asks of an LP solver."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np


class Columns(NamedTuple):
    """Columns in compressed sparse form: column j is entries `start[j]` to `start[j + 1]`."""

    cost: np.ndarray
    start: np.ndarray
    row: np.ndarray
    coefficient: np.ndarray


class Optimum(NamedTuple):
    """An optimal `x` for all columns so far, and for every row a dual, negative at its high end."""

    x: np.ndarray
    dual: np.ndarray


class Master(Protocol):
    """The LP: minimise cost · x subject to low ≤ A x ≤ high and x ≥ 0. It has an optimum."""

    work: float  # a repeatable estimate of the seconds spent so far

    def add(self, columns: Columns) -> None:
        """Append columns. A row may have no entry yet."""

    def solve(self) -> Optimum | None:
        """Solve, or return None where one slice of work ran out.

        After None the caller may call again to go on. Any failure raises `LPSolverError`.
        """


MasterFactory = Callable[[np.ndarray, np.ndarray], Master]
"""Makes a master without columns from the low and the high ends of its rows."""
