"""What an allocation must keep while something else about it is improved."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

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

    def shape(self, near: np.ndarray, lean: float = 0.5) -> Shape:
        """Return the shape in which the acceptable bundles are those that keep the promise.

        On a coarse grid a few more are acceptable, so `is_kept` has the last word. A spread may lie
        anywhere. It is placed around the shares of `near`, with the part `lean` of its slack below.
        """
        problem = self.problem
        if self.floors is not None:
            wants = problem.exact.wants.with_floor(problem.sides[0].sign, self.floors)
        elif problem.is_spread:
            wants = problem.of_players(self._around(near, lean))
        else:
            wants = problem.of_players(problem.window(problem.just_below(self.value)))
        return problem.shape._replace(wants=problem.grid(wants))

    def _around(self, near: np.ndarray, lean: float) -> Window:
        problem = self.problem
        least, negated_most = problem.extremes(problem.totals(near))
        step = problem.just_above(Fraction(0))  # Any two shares differ by a multiple.
        slack = (least + negated_most - self.value) // step
        low = least - step * round(slack * Fraction(lean))
        high = low + step * (-self.value // step)
        return low - step, -(high + step)
