"""A model's linear rows as a program, and the way back to its variables."""

from __future__ import annotations

import math
from collections.abc import Hashable
from itertools import chain
from typing import Any

import numpy as np
from pyomo.core import maximize

from ..._data.numbers import as_float
from ...general.linear import Mip, Rows
from ...general.mip.writing import Unwritable, Writing
from ...general.program import Extreme, Family, Program, Square
from ..numbers import exceeds, whole_limits
from ..recognition.check import Values
from ..recognition.reduce.bounds import gaps_in_domain
from ..recognition.reduce.linear import Linear
from ..recognition.refusals import cannot_hold, refuse_nonlinear
from ..recognition.rows import Row
from .lattices import lattices


class Translation:
    """The program minimises `sign` times the objective. It has a column for each variable.

    Raises `UnsupportedModelError` if the model cannot be written out in linear rows, and
    `Infeasible` if a bound or a row without variables cannot hold.
    """

    def __init__(self, linear: Linear) -> None:
        self.linear = linear
        self.variables = list(linear.variables.values())
        objective = linear.objective.component
        self.sign = -1 if objective is not None and objective.sense == maximize else 1
        # By key. A model without variables gets one column all the same, for the solvers' sake.
        self.column_of = np.full(max(linear.variables, default=0) + 1, -1)
        self.column_of[list(linear.variables)] = np.arange(len(self.variables))
        self._size = max(1, len(self.variables))
        mip = self._mip()
        self.program = Program(mip, self._families(mip), self._extremes(), self._squares())
        try:
            self.writing = Writing(self.program)
        except Unwritable as error:
            raise refuse_nonlinear(
                self.variables[error.column],
                "has too wide a range to be written out in linear rows",
                "Give its variables tighter bounds",
            ) from None

    def values(self, point: np.ndarray) -> Values:
        """Return the model's own free variables, with whole numbers for those that must be."""
        invented = {id(self.linear.variables[key]) for key in self.linear.stand_ins}
        values = Values([], [])
        whole = self.program.mip.whole.tolist()
        for x, amount, is_whole in zip(self.variables, point.tolist(), whole, strict=False):
            if not x._fixed and id(x) not in invented:
                values.variables.append(x)
                values.amounts.append(int(amount) if is_whole else amount + 0.0)  # not -0.0
        return values

    def present_point(self) -> np.ndarray:
        """Return the variables' present values. One that has none counts as 0."""
        point = np.zeros(self._size)
        point[: len(self.variables)] = [x.value or 0 for x in self.variables]
        return np.nan_to_num(point)

    def _mip(self) -> Mip:
        objective = self.linear.objective
        cost = np.zeros(self._size)
        cost[self.column_of[list(objective.terms)]] = _floats(objective.terms.values())
        low, high, whole = self._bounds()
        offset = self.sign * as_float(objective.constant)
        return Mip(self.sign * cost, offset, low, high, whole, self._rows())

    def _bounds(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        evaluator = self.linear.evaluator
        ends = []
        before = None
        for x, allowed in zip(self.variables, evaluator.ranges(self.variables), strict=True):
            if x._fixed:
                ends.append((evaluator.variable(x), evaluator.variable(x), True))
                continue
            if allowed is not before:
                before = allowed
                own = _ends(x, allowed)
            ends.append(own)
        low, high, whole = zip(*(ends or [(0, 0, False)]), strict=True)
        return _floats(low), _floats(high), np.array(whole, bool)

    def _rows(self) -> Rows:
        rows = self.linear.rows
        for row in rows:
            if not _can_hold(row):
                raise cannot_hold(row.component)
        lengths = [len(row.terms) for row in rows]
        keys = np.fromiter(chain.from_iterable(row.terms for row in rows), np.int64, sum(lengths))
        return Rows(
            row=np.repeat(np.arange(len(rows)), lengths),
            column=self.column_of[keys],
            amount=_floats(chain.from_iterable(row.terms.values() for row in rows)),
            low=_floats(-math.inf if row.low is None else row.low - row.constant for row in rows),
            high=_floats(math.inf if row.high is None else row.high - row.constant for row in rows),
        )

    def _families(self, mip: Mip) -> list[Family]:
        """A family is a Var's whole members, or its continuous ones, or all scalar binaries."""
        members: dict[Hashable, tuple[list[int], list[Any]]] = {}
        low = mip.low.tolist()
        high = mip.high.tolist()
        whole = mip.whole.tolist()
        for column, x in enumerate(self.variables):
            index = x._index
            parent = id(x.parent_component())
            is_binary = whole[column] and high[column] - low[column] <= 1
            if index is None and is_binary:
                index = column
                parent = 0
            index = index if type(index) is tuple else (index,)
            columns, indices = members.setdefault((parent, whole[column], len(index)), ([], []))
            columns.append(column)
            indices += index
        numbers: dict[Hashable, int] = {}
        families = []
        for columns, indices in members.values():
            labels = np.array(
                [numbers.setdefault(part, len(numbers)) for part in indices], np.int64
            )
            families.append(Family(np.array(columns), labels.reshape(len(columns), -1)))
        return families

    def _extremes(self) -> list[Extreme]:
        linear = self.linear
        return [
            Extreme(int(self.column_of[key]), linear.stand_ins[key], is_maximum=extreme.sign < 0)
            for key, extreme in linear.extremes.items()
        ]

    def _squares(self) -> list[Square]:
        linear = self.linear
        squares = []
        known = lattices(linear) if linear.squares else {}
        for key, base in linear.squares.items():
            if base not in known:
                raise refuse_nonlinear(
                    linear.variables[key],
                    "is that of a continuous quantity, so linear rows cannot give it exactly",
                )
            origin, step = map(as_float, known[base])
            column, base_column = self.column_of[[key, base]].tolist()
            squares.append(Square(column, base_column, origin, step or 1.0))
        return squares


def _floats(numbers: Any) -> np.ndarray:
    return np.fromiter(numbers, float)


def _ends(x: Any, allowed: Any) -> tuple[Any, Any, bool]:
    if allowed.scattered is not None:
        raise gaps_in_domain(x)
    if allowed.whole:
        low, high = whole_limits(allowed.low, allowed.high)
    else:
        low = -math.inf if allowed.low is None else allowed.low
        high = math.inf if allowed.high is None else allowed.high
    if exceeds(low, high):
        raise cannot_hold(x)
    return low, max(low, high), allowed.whole


def _can_hold(row: Row) -> bool:
    """Check a row's ends against each other, and against its constant if it has no terms."""
    middle = [] if row.terms else [row.constant]
    sides = [side for side in (row.low, *middle, row.high) if side is not None]
    return not any(map(exceeds, sides, sides[1:]))
