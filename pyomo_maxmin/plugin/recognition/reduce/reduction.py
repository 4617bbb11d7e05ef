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
from .elimination import FRACTIONAL, Elimination
from .extremes import set_aside
from .linear import Linear
from .objectives import not_whole
from .sums import SettledSums


class Reduction:
    """`groups` are the forms of the `aim`, and `rows` all else. Both hold only whole variables."""

    def __init__(self, linear: Linear) -> None:
        self.bounds = bounds = Bounds(linear.variables, linear.evaluator)
        objective = linear.objective
        free = [key for key in objective.terms if not linear.variables[key].fixed]
        spared = set(free if len(free) <= 2 else ())
        rows = bounds.tighten(linear.rows, [objective.terms], spared)
        rows = bounds.take_out(bounds.numbers(rows, spared), [objective, *rows], whole=True)
        elimination = Elimination(rows, auxiliaries(rows[0], rows[1:], bounds), bounds)
        elimination.substitute(kept=linear.extremes)
        self._deferred = set_aside(linear.extremes, elimination)
        self._invented = {*linear.extremes, elimination.lift()} - {None}
        elimination.project({key: extreme.sign for key, extreme in linear.extremes.items()})
        self._steps = elimination.steps
        self.aim = self._aim(elimination, free)
        self._deferred += self.aim.deferred
        self.groups, self.rows = list(self.aim.groups), self.aim.rows
        self._tidy()

    def _aim(self, elimination: Elimination, written: list[int]) -> Aim:
        bounds, keys = self.bounds, self._goal_variables(elimination)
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
        """A whole variable that is left and has nothing to do with the goal assigns after all."""
        bounds, left = self.bounds, elimination.left
        aimed = [key for key in left if 0 in left[key]]
        with_goal = set().union(*(left[key] for key in aimed)) - {0}
        keys = dict.fromkeys(aimed)
        for key in (key for key in left if key not in keys):
            rows = elimination.uses(key).values()
            if key not in bounds.real:
                ties, used = len(left[key] & with_goal), sum(len(row.terms) > 1 for row in rows)
                if ties and any(row.is_equality and row.is_mixed for row in rows):
                    raise not_whole(bounds.variables[key])
                if ties and ties + used > 3 and not any(map(caps_a_count, rows)):
                    keys[key] = None
                else:
                    bounds.restore(key)
                continue
            parent = bounds.variables[key].parent_component()
            others = (bounds.variables[k] for row in rows for k in row.terms if k != key)
            if len(left) > 2 and any(x.parent_component() is parent for x in others):
                raise refuse(bounds.variables[key], FRACTIONAL.format(""))
            keys[key] = None
        tied = [key for key in keys if key not in aimed and key not in bounds.real]
        for key in tied if len(tied) > 1 else ():
            bounds.restore(key)
            del keys[key]
        return keys

    def variables(self) -> dict[int, Any]:
        """Return the model's own variables."""
        every = self.bounds.variables
        return (
            {k: x for k, x in every.items() if k not in self._invented} if self._invented else every
        )

    def forms(self) -> Iterable[Form]:
        return chain.from_iterable(self.groups)

    def _tidy(self) -> None:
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
        for row in self.rows if idle else ():
            if not idle.isdisjoint(row.terms):
                falling = next(iter(row.terms.values())) < 0
                if row.is_mixed or bounds.needed_ends(row)[falling]:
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
        broken = (row.component for row in self._deferred if not _holds(row, point))
        for component in broken if obstacle is None else [obstacle]:
            raise refuse(
                component,
                "sets a limit that the search cannot take into account, and that excludes the "
                "solution that it found. Nothing was loaded",
            )
        return point


def _holds(row: Row, point: Point) -> bool:
    return not any(
        exceeds(as_float(quotient(half.constant) + total(half.terms, point)), 0.0)
        for half in row.halves()
    )
