"""What an allocation must keep while something else about it is improved."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..problem.acceptable import Acceptable
from ..problem.problem import Problem, Window
from ..problem.shape import Shape


class Promise(NamedTuple):
    """Every rule holds, the value is at least `value`, and each total reaches its floor."""

    problem: Problem
    value: Fraction
    floors: np.ndarray | None = None  # of each player, on the totals of the problem's one side

    @classmethod
    def of_value(cls, problem: Problem, owner: np.ndarray) -> Promise:
        """Keep an allocation's value."""
        return cls(problem, problem.value(owner))

    @classmethod
    def within_gap(
        cls,
        problem: Problem,
        owner: np.ndarray,
        bound: Fraction,
        enough: Callable[[Fraction, Fraction], bool],
    ) -> Promise:
        """Keep an allocation's value, or any lower one that is close enough to the bound."""
        low, high = problem.bottom, problem.value(owner)
        if not enough(problem.just_below(high), bound):
            return cls(problem, high)
        while (next_value := problem.just_above(low)) < high:  # Bisect: `high` will always do.
            middle = max(next_value, problem.between(low, high, 0.5))
            if enough(middle, bound):
                high = middle
            else:
                low = middle
        return cls(problem, high)

    @classmethod
    def of_shares(cls, problem: Problem, owner: np.ndarray) -> Promise:
        """Keep every player's share."""
        (side,) = problem.sides
        return cls(problem, problem.value(owner), side.sign * problem.totals(owner))

    def is_kept(self, owner: np.ndarray) -> bool:
        """Decide exactly."""
        if self.problem.value(owner) < self.value:
            return False
        if self.floors is None:
            return True
        return bool((self.problem.sides[0].sign * self.problem.totals(owner) >= self.floors).all())

    def culprits(self, owner: np.ndarray) -> np.ndarray:
        """Return players whose bundles break the promise, whatever the others hold."""
        problem = self.problem
        is_fine = self._exact_wants(None).admits(problem.held(owner))
        if problem.is_spread and is_fine.all():
            shares = problem.shares(owner)
            return np.array([shares.index(min(shares)), shares.index(max(shares))])
        return np.flatnonzero(~is_fine)[:1]

    def shape(self, near: np.ndarray, lean: float = 0.5) -> Shape:
        """Return the shape in which the acceptable bundles are those that keep the promise.

        On a coarse grid a few more are acceptable, so `is_kept` has the last word. A spread may lie
        anywhere. It is placed around the shares of `near`, with the part `lean` of its slack below.
        """
        problem = self.problem
        wants = self._exact_wants(self._around(near, lean) if problem.is_spread else None)
        return problem.shape._replace(wants=problem.grid(wants))

    def _exact_wants(self, window: Window | None) -> Acceptable:
        """Without a window, a spread leaves the shares free."""
        problem = self.problem
        if self.floors is not None:
            return problem.exact.wants.with_floor(problem.sides[0].sign, self.floors)
        level = problem.bottom if problem.is_spread else problem.just_below(self.value)
        return problem.of_players(window or problem.window(level))

    def _around(self, near: np.ndarray, lean: float) -> Window:
        """Return a window just outside the widest spread that keeps the promise."""
        problem = self.problem
        widest = -self.value
        least, negated_most = problem.extremes(problem.totals(near))
        spread = -negated_most - least
        step = problem.just_above(Fraction(0))  # Any two shares differ by a multiple.
        spare_steps = (widest - spread) // step
        low = least - step * round(spare_steps * Fraction(lean))
        high = low + step * (widest // step)
        return low - step, -(high + step)
