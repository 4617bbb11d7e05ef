"""The whole first step, and the way back from an allocation to every variable."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any

from pyomo.core import Var

from ...._data.numbers import Exact, as_float
from ...numbers import exceeds, quotient
from ..refusals import refuse
from ..rows import Form, Point, Row, caps_a_count, total
from .aim import Aim
from .auxiliaries import auxiliaries
from .bounds import Bounds
from .elimination import FRACTIONAL, OBJECTIVE, Elimination
from .extremes import set_aside
from .linear import Linear
from .objectives import not_whole
from .sums import SettledSums

_MOST_GOAL_VARIABLES = 2  # the two ends of a spread
_MANY_USES = 3  # rows. A whole variable in more, some of them the goal's, is part of the goal.


class Reduction:
    """`groups` are the forms of the `aim`, and `rows` all else. Both hold only whole variables.

    Some rows are *deferred*: the search does without them, which is a relaxation. `values` tests
    them on the solution, which is optimal for the model too if they hold.
    """

    def __init__(self, linear: Linear) -> None:
        self.bounds = bounds = Bounds(linear.variables, linear.evaluator)
        objective = linear.objective
        written = [key for key in objective.terms if not linear.variables[key].fixed]
        # The goal's own variables keep their bounds as rows, because those limit the level.
        spared = set(written) if len(written) <= _MOST_GOAL_VARIABLES else set()
        rows = bounds.tighten(linear.rows, [objective.terms], spared)
        numbers = bounds.numbers(rows, spared)
        objective, *rows = bounds.take_out(numbers, [objective, *rows], whole=True)

        elimination = Elimination([objective, *rows], auxiliaries(objective, rows, bounds), bounds)
        elimination.substitute(kept=linear.extremes)
        self._deferred = set_aside(linear.extremes, elimination)
        lifted = elimination.lift()
        self._invented = {*linear.extremes, lifted} - {None}
        elimination.project({key: extreme.sign for key, extreme in linear.extremes.items()})
        self._steps = elimination.steps

        self.aim = self._aim(elimination, written)
        self._deferred += self.aim.deferred
        self.groups, self.rows = list(self.aim.groups), self.aim.rows
        self._tidy()

    def _aim(self, elimination: Elimination, written: list[int]) -> Aim:
        """Read the goal. Other terms of the objective go first, if equalities fix their sum."""
        bounds = self.bounds
        keys = self._goal_variables(elimination)
        rows = elimination.rows()
        objective = rows[0]
        rest = {key: a for key, a in objective.terms.items() if key not in keys}
        if rest and keys and (amount := SettledSums(rows[1:], bounds).constant(rest)) is not None:
            own = {key: a for key, a in objective.terms.items() if key in keys}
            rows[0] = objective._replace(terms=own, constant=objective.constant + amount)
        aim = Aim(rows, list(keys), bounds.variables, written)
        if aim.adds_to_several():
            raise aim.mismatch()
        aim.read_limits(elimination.whole)
        return aim

    def _goal_variables(self, elimination: Elimination) -> dict[int, None]:
        """Return the goal's variables, among those that could not be eliminated.

        A whole variable that has nothing to do with the goal assigns after all, and is restored.
        """
        bounds, left = self.bounds, elimination.left
        aimed = [key for key in left if OBJECTIVE in left[key]]
        goal_rows = set().union(*(left[key] for key in aimed)) - {OBJECTIVE}
        keys = dict.fromkeys(aimed)
        for key in [key for key in left if key not in keys]:
            rows = list(elimination.uses(key).values())
            if key in bounds.real:
                self._refuse_if_divisible(key, rows, len(left))
                keys[key] = None
            elif self._serves_the_goal(key, rows, len(left[key] & goal_rows)):
                keys[key] = None
            else:
                bounds.restore(key)
        # One whole variable beside the objective's may be a spread's other end. Several assign.
        beside = [key for key in keys if key not in aimed and key not in bounds.real]
        if len(beside) > 1:
            for key in beside:
                bounds.restore(key)
                del keys[key]
        return keys

    def _serves_the_goal(self, key: int, rows: list[Row], goal_rows: int) -> bool:
        """Tell whether a whole variable is an end of the goal. `goal_rows` of its rows are its."""
        if not goal_rows:
            return False
        if any(row.is_equality and row.is_mixed for row in rows):
            raise not_whole(self.bounds.variables[key])
        long_rows = sum(len(row.terms) > 1 for row in rows)
        return goal_rows + long_rows > _MANY_USES and not any(map(caps_a_count, rows))

    def _refuse_if_divisible(self, key: int, rows: list[Row], variables_left: int) -> None:
        """A continuous variable that shares a row with its siblings hands out fractions."""
        variables = self.bounds.variables
        parent = variables[key].parent_component()
        neighbours = (variables[other] for row in rows for other in row.terms if other != key)
        has_sibling = any(x.parent_component() is parent for x in neighbours)
        if variables_left > _MOST_GOAL_VARIABLES and has_sibling:
            raise refuse(variables[key], FRACTIONAL.format(""))

    def variables(self) -> dict[int, Any]:
        """Return the model's own variables."""
        every = self.bounds.variables
        if not self._invented:
            return every
        return {key: x for key, x in every.items() if key not in self._invented}

    def forms(self) -> Iterable[Form]:
        return chain.from_iterable(self.groups)

    def _tidy(self) -> None:
        """Drop what elimination has left without effect: large lower bounds, rows and variables."""
        bounds = self.bounds
        self._tighten()
        for key, low in bounds.low.items():
            if low < 0:
                raise refuse(bounds.variables[key], "may be negative, but it counts copies")
        self._take_out(bounds.large(), whole=False)
        self.rows = [row for row in self.rows if self._matters(row)]
        self._take_out(self._idle(), whole=True)

    def _tighten(self) -> None:
        self.rows = self.bounds.tighten(self.rows, (form.terms for form in self.forms()), ())

    def _matters(self, row: Row) -> bool:
        """A count that cannot be exceeded is kept, since it still shows a resource or a cap."""
        if row.component.ctype is Var or not caps_a_count(row):
            return any(self.bounds.needed_ends(row))
        return True

    def _idle(self) -> set[int]:
        """Return the variables that are worth nothing, and that no row wants to be higher."""
        bounds = self.bounds
        idle = bounds.high.keys() - set().union(*(form.terms for form in self.forms()))
        if not idle:
            return idle
        for row in self.rows:
            if idle.isdisjoint(row.terms):
                continue
            needs_low, needs_high = bounds.needed_ends(row)
            is_falling = next(iter(row.terms.values())) < 0
            wants_more = needs_high if is_falling else needs_low
            if row.is_mixed or wants_more:
                idle.difference_update(row.terms)
        return idle

    def _take_out(self, keys: set[int], whole: bool) -> None:
        if keys:
            folded = self.bounds.take_out(keys, [*self.rows, *self.forms()], whole)
            parts = iter(folded)
            self.rows = [next(parts) for _ in self.rows]
            self.groups = [[next(parts) for _ in group] for group in self.groups]
            self._tighten()

    def values(self, point: Point, level: Exact) -> Point:
        """Given the variables that assign, return all that may not be 0."""
        point = dict(point)
        for key, amount in self.bounds.base.items():
            point[key] = point.get(key, 0) + amount
        obstacle = self.aim.obstacle(point, level)
        point |= self.aim.values(point, level)
        for step in reversed(self._steps):
            point[step.key] = step.value(point)
        if obstacle is None:
            broken = (row.component for row in self._deferred if not _holds(row, point))
            obstacle = next(broken, None)
        if obstacle is not None:
            raise refuse(
                obstacle,
                "sets a limit that the search cannot take into account, and that excludes the "
                "solution that it found. Nothing was loaded",
            )
        return point


def _holds(row: Row, point: Point) -> bool:
    return not any(
        exceeds(as_float(quotient(half.constant) + total(half.terms, point)), 0.0)
        for half in row.halves()
    )
