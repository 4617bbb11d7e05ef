"""What a solve is asked to do."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from .._data.numbers import Exact, exact
from ..instance import Instance
from ..options import Options
from ..result import Progress
from ..steps import Step
from .log import Log

if TYPE_CHECKING:
    import numpy as np

Allocation = Mapping[Hashable, Iterable[Hashable]]


@dataclass
class Request:
    """A solve, with the extras that the plugin and the command line need."""

    instance: Instance
    options: Options
    start: Allocation | None = None
    on_progress: Callable[[Progress], None] | None = None
    on_step: Callable[[Step], None] | None = None
    gap_is_closed: Callable[[Exact, Exact], bool] | None = None  # in place of the gap options
    began: float | None = None  # by `time.perf_counter`, if the time limit is running already
    log: Log | None = None
    is_cancelled: Callable[[], bool] | None = None  # polled all along; True acts as Ctrl-C does
    unsigned: bool = False  # the certificate has no negative price; such prices go into the proof
    # For each copy of a (player, resource) pair, and 0 where none is given. In place of the pass
    # that `then` asks for, their sum is lowered, at any value that closes the gap.
    costs: Mapping[tuple[Hashable, Hashable], Exact | float] | None = None
    enough_cost: Exact | float | None = None  # the sum at which that search may end

    @property
    def has_costs(self) -> bool:
        """The pairs have costs of their own: the caller's, or those of changing the start."""
        return self.costs is not None or self.options.then == "fewest-changes"

    @property
    def threads(self) -> int:
        return self.options.threads or os.cpu_count() or 1

    def enough(self, sign: int) -> Callable[[Fraction, Fraction], bool]:
        """Return the test of the gap, for values that are `sign` times the goal's figures."""
        test = self.gap_is_closed or gap_test(self.options)
        return lambda value, bound: test(sign * value, sign * bound)


class Found(NamedTuple):
    """What a search ends with."""

    owner: np.ndarray
    ending: str
    target_feasible: bool | None = None
    levels_proved: int | None = None
    cause: str | None = None  # that cut it short


def gap_test(options: Options) -> Callable[[Exact, Exact], bool]:
    """Return the test of whether a value is within the requested gap of a bound."""
    absolute, relative = (
        Fraction(exact(min(gap, 1e300), "A gap")) for gap in (options.abs_gap, options.rel_gap)
    )

    def is_within_gap(value: Exact, bound: Exact) -> bool:
        gap = max(bound - value, value - bound)
        size = max(value, -value, bound, -bound)
        return gap <= max(absolute, relative * size)

    return is_within_gap
