"""The range of each variable, from its domain, its bounds and the rows that hold it alone."""

from __future__ import annotations

import math
from collections.abc import Container, Iterable
from typing import Any

from pyomo.core import Var

from ....errors import UnsupportedModelError
from ...evaluation import Evaluator, Range
from ...numbers import exceeds, whole_limits
from ..refusals import Infeasible, cannot_hold, refuse
from ..rows import Point, Row, Terms, caps_a_count

_MOST_PINNED = 1000  # copies for one variable; an allocation lists them one by one
_PASSES = 2  # A row that is left with one variable after these is still obeyed, as a limit.


class Bounds:
    """`high` has the whole variables that are still in the rows, and `real` the continuous ones.

    `base` is what has been taken out of a variable and moved to the rows' constants. Once the
    auxiliary variables are gone, no variable is negative.
    """

    def __init__(self, variables: dict[int, Any], evaluator: Evaluator) -> None:
        self.variables = variables
        self.low: dict[int, Any] = {}  # only those that are not 0
        self.high: dict[int, Any] = {}
        self.real: dict[int, Range] = {}
        self.base: Point = {}
        before = None
        low = 0
        high = 0
        for (key, x), allowed in zip(
            variables.items(), evaluator.ranges(variables.values()), strict=True
        ):
            if x._fixed:
                self.low[key] = self.high[key] = evaluator.variable(x)
                continue
            if allowed is not before:
                if not allowed.whole:
                    self.real[key] = _interval(x, allowed)
                    continue
                before = allowed
                low, high = whole_limits(allowed.low, allowed.high)  # type: ignore[assignment]
            self.high[key] = high
            if low:
                self.low[key] = low

    def add(self, name: str) -> int:
        """Return the key of a new free variable, which is no part of the model."""
        key = max(self.variables) + 1
        self.variables[key], self.real[key] = stand_in(name), Range(None, None, False, None)
        return key

    def is_binary(self, key: int) -> bool:
        return self.high.get(key, 2) <= 1 and self.low.get(key, 0) >= 0

    def as_rows(self, key: int) -> list[Row]:
        """Give up a variable's bounds, and return them as a row, unless it has none."""
        if key in self.real:
            low, high = self.real[key][:2]
        else:
            ends = self.low.pop(key, 0), self.high.pop(key)
            low, high = (None if abs(end) == math.inf else end for end in ends)
        return [] if low is high is None else [Row(self.variables[key], {key: 1}, 0, low, high)]

    def restore(self, key: int) -> None:
        """Take back a whole variable, whose bounds are rows by now."""
        self.low[key], self.high[key] = -math.inf, math.inf

    def tighten(
        self, rows: list[Row], others: Iterable[Terms], spared: Container[int]
    ) -> list[Row]:
        """Turn rows into bounds where they can be, and forget the variables that must be 0."""
        others = list(others)
        for _ in range(_PASSES):
            rows = [row for row in rows if len(row.terms) > 1 or not self._absorb(row, spared)]
            zeros = self._zeros(spared)
            if not zeros:
                break
            for terms in (*(row.terms for row in rows), *others):
                for key in zeros.intersection(terms):
                    del terms[key]
        return rows

    def _absorb(self, row: Row, spared: Container[int]) -> bool:
        """Make a row with one whole variable a bound, or check an empty one. Tell if it is gone."""
        if not row.terms:
            low, high = whole_limits(row.low, row.high, 1, row.constant)
            if not low <= 0 <= high:
                raise cannot_hold(row.component)
            return True
        ((key, coefficient),) = row.terms.items()
        if key in spared or key not in self.high:
            return False
        low, high = whole_limits(row.low, row.high, coefficient, row.constant)
        low = max(low, self.low.pop(key, 0))
        high = min(high, self.high[key])
        if low > high:
            raise cannot_hold(row.component, f"it leaves {self.variables[key].name} no value")
        self.high[key] = high
        if low:
            self.low[key] = low
        return True

    def _zeros(self, spared: Container[int]) -> set[int]:
        """Forget the variables that must be 0, and return them. Raises if one can be nothing."""
        nothing = min(self.high.values(), default=1) <= 0
        for key in self.high if nothing else self.low:
            if self.low.get(key, 0) > self.high[key]:
                raise Infeasible(f"no whole value of {self.variables[key].name} is allowed")
        zeros = {key for key, allowed in self.real.items() if allowed[:2] == (0, 0)}
        if nothing:
            zeros.update(key for key, high in self.high.items() if not high and key not in self.low)
        zeros = {key for key in zeros if key not in spared}
        for key in zeros:
            del (self.real if key in self.real else self.high)[key]
        return zeros

    def numbers(self, rows: list[Row], spared: Container[int]) -> set[int]:
        """Return the settled variables that stand for a number, and not for pinned copies."""
        settled = {k: low for k, low in self.low.items() if low == self.high[k] and k not in spared}
        if not settled:
            return set()
        free = (self.variables[key] for key in self.high if key not in settled)
        assigning = {id(x.parent_component()) for x in free}
        foreign = {k for k in settled if id(self.variables[k].parent_component()) not in assigning}
        if ones := {key for key in foreign if settled[key] == 1}:
            foreign -= {k for row in rows if caps_a_count(row) for k in ones & row.terms.keys()}
        return foreign | {key for key, amount in settled.items() if not 0 < amount <= _MOST_PINNED}

    def large(self) -> set[int]:
        """Return the variables whose lower bounds are too high to list as pinned copies."""
        return {key for key, low in self.low.items() if low > _MOST_PINNED}

    def take_out(self, keys: set[int], rows: list[Any], whole: bool) -> list[Any]:
        """Move the variables' lower bounds to the constants. With `whole`, they then stay there."""
        if not keys:
            return rows
        amounts = {key: self.low.pop(key, 0) for key in keys}
        for key, amount in amounts.items():
            self.base[key] = self.base.get(key, 0) + amount
            self.high[key] -= amount
            if whole:
                del self.high[key]

        def folded(row: Any) -> Any:
            if keys.isdisjoint(row.terms):
                return row
            moved = sum(a * amounts[key] for key, a in row.terms.items() if amounts.get(key))
            terms = {key: a for key, a in row.terms.items() if not (whole and key in keys)}
            return row._replace(terms=terms, constant=row.constant + moved)

        return list(map(folded, rows))

    def least(self, terms: Terms, sign: int = 1) -> Any:
        """Return the least that sign · Σ terms can be, going by the variables' own ranges."""
        low, high = self.low, self.high
        extreme = min if sign > 0 else max
        if not low and sign * extreme(terms.values(), default=0) >= 0:
            return 0  # No term can be negative.
        ends = (a * (low.get(k, 0) if sign * a > 0 else high[k]) for k, a in terms.items())
        return sign * sum(ends)

    def needed_ends(self, row: Row) -> tuple[bool, bool]:
        """Tell whether the row's lower end could be broken, and whether its upper end could."""
        low, high, constant = row.low, row.high, row.constant
        return (
            low is not None and not low <= constant + self.least(row.terms),
            high is not None and not constant - self.least(row.terms, -1) <= high,
        )


def stand_in(name: str) -> Any:
    x = Var(name=name)
    x.construct()
    return x


def gaps_in_domain(x: Any) -> UnsupportedModelError:
    return refuse(x, "has a domain with gaps", way_out="choose its value with binary variables")


def _interval(x: Any, allowed: Range) -> Range:
    if allowed.scattered is not None:
        raise gaps_in_domain(x)
    if allowed.low is not None and allowed.high is not None and exceeds(allowed.low, allowed.high):
        raise cannot_hold(x)
    return allowed
