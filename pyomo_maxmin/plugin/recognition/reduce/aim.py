"""What the objective pushes: the least of some forms, or the sum of two such minima.

A high *level* is always best, so the largest load is the least of the negated loads, and a spread
is the least share plus the least negated share.
"""

from __future__ import annotations

import math
from collections.abc import Container
from fractions import Fraction
from itertools import chain
from typing import Any, NamedTuple

from pyomo.core import Var, maximize

from ...._data.numbers import Exact, as_float
from ....errors import UnsupportedModelError
from ...numbers import divided, exceeds, floor_within, quotient, slack, whole_limits
from ..refusals import families, refuse
from ..rows import Form, Point, Row, Terms, ratio, times
from .objectives import describe_mismatch, not_whole

Direction = tuple[tuple[int, Exact], ...]  # a sum of the goal's variables; the first has 1 or −1


class Level(NamedTuple):
    """The objective is scale · level + offset, and the level lies between `low` and `high`."""

    scale: Exact
    offset: Exact = 0
    low: Any = -math.inf
    high: Any = math.inf
    whole: bool = False
    slack: Exact = 0  # To be whole or to reach `low`, it may exceed the forms by less than this.

    def below(self, forms: list[Form]) -> Level:
        """Return the level that the constant ones among these forms leave."""
        return self._replace(high=min([self.high, *(f.base for f in forms if not f.terms)]))

    def allowed_by(self, least: Exact) -> Exact:
        """Return the highest level that the variables can show, if the least form is `least`."""
        level = min(least, self.high)
        if self.whole:
            return floor_within(level, self.slack)
        return self.low if level < self.low < level + self.slack else level


class Aim:
    """Takes the rows with the goal's variables, `keys`, and leaves the others in `rows`.

    Each of `groups` lists forms that keep one sum of those variables down, in the level's units.
    `leans` is 1 for a group whose variable is meant to be high. `deferred` are rows that the
    search does without, which is sound if they turn out to hold.
    """

    def __init__(
        self, rows: list[Row], keys: list[int], variables: dict[int, Any], written: list[int]
    ) -> None:
        """The first row is the objective. `written` are its variables as the user wrote it."""
        objective = rows[0]
        self._keys = sorted(keys)
        self._variables = variables
        self.component = objective.component
        sense = 1 if self.component.sense == maximize else -1

        # With high as good: the terms of the goal's variables, their direction, and the others.
        self._rest = times(objective.terms, sense)
        self._own = {key: self._rest.pop(key) for key in self._keys if key in self._rest}
        self._written = written
        self._course: Direction
        self._course, unit = _direction(self._own) if self._own else ((), 1)
        self.level = Level(sense * quotient(unit), quotient(objective.constant))

        self.rows: list[Row] = []
        self.deferred: list[Row] = []
        self._sides: dict[Direction, list[Form]] = {}
        self._floors: list[Form] = []  # of the negated level
        gain = times(objective.terms, sense)
        known = dict.fromkeys(keys).keys()
        for row in rows[1:]:
            own = sorted(known & row.terms.keys())
            self._read(self._without_floor(row, gain, unit) if self._rest else row, own)

        self._parts = self._decompose()
        self.groups = [self._group(*part) for part in self._parts.items()]
        # The direction with fewest variables shows its lean. In a spread, the other is opposite.
        plainest = min(self._parts, key=len, default=((0, 1),))
        _, first_coefficient = plainest[0]
        lean = 1 if first_coefficient > 0 else -1
        self.leans = [lean if direction == plainest else -lean for direction in self._parts]
        if self._rest:  # The other terms are a group of one form.
            self.groups.append([Form(self.component, self._rest, 0, unit)])
            if self._own:
                self.leans.append(-lean)
            else:
                self.leans.append(1 if sum(self._rest.values()) > 0 else -1)

    @property
    def has_variable(self) -> bool:
        return bool(self._own)

    def _without_floor(self, row: Row, gain: Terms, unit: Any) -> Row:
        """A row that only asks a difference in the objective to be good enough bounds the level."""
        if (factor := ratio(row.terms, gain)) is None or not row.is_mixed:
            return row
        sign, end = (1, row.low) if factor > 0 else (-1, row.high)
        if end is not None:
            constant = sign * (row.constant - end)
            self._floors.append(Form(row.component, {}, constant, abs(factor) * unit))
        return row._replace(low=None) if factor > 0 else row._replace(high=None)

    def _read(self, row: Row, keys: list[int]) -> None:
        """File each end of a row as a form: an upper limit on a sum of the goal's variables."""
        if not keys:
            self.rows.append(row)
            return
        if len(keys) == len(row.terms):
            self.deferred.append(row)
        for sign, end in ((1, row.high), (-1, row.low)):
            if end is not None:
                terms = times(row.terms, -sign)
                direction, weight = _direction({key: -terms.pop(key) for key in keys})
                form = Form(row.component, terms, sign * (end - row.constant), weight)
                self._sides.setdefault(direction, []).append(form)

    def _decompose(self) -> dict[Direction, Exact]:
        """Write the objective as a sum of the directions that totals limit, each with its part."""
        limited = [d for d, forms in self._sides.items() if any(form.terms for form in forms)]
        leans = {a > 0 for a in self._own.values()}
        most_variables = 1 if self._rest else 2
        adds_two_alike = len(self._own) == 2 and len(leans) == 1
        if len(self._own) > most_variables or adds_two_alike:
            raise self.mismatch()
        if not self._own and not self._rest:
            raise refuse(self.component, "does not depend on any free variable")
        strays = [key for key in self._keys if key not in self._own]
        if len(self._keys) == 2 and self._own and not self._rest:
            pair = limited or [_direction({key: a})[0] for key, a in self._own.items()]
            if parts := self._parts_along(pair):
                return parts
        if strays:
            raise refuse(
                self._variables[strays[0]],
                f"ties several totals together, beside objective {self.component.name}",
            )
        if len(self._own) == 2:
            raise self._misdirected(limited, [_direction({k: a})[0] for k, a in self._own.items()])
        if any(direction != self._course for direction in limited):
            raise self._misdirected(limited, [self._course])
        return {self._course: 1} if self._own else {}

    def _parts_along(self, pair: list[Direction]) -> dict[Direction, Exact] | None:
        """Write the objective as a sum of two directions with positive parts, if it is one."""
        if len(pair) != 2:
            return None
        first, second = zip(*map(self._vector, pair), strict=True)  # an equation for each variable
        parts = _solve(first, second, self._vector(self._course))
        return dict(zip(pair, parts, strict=True)) if parts and min(parts) > 0 else None

    def _vector(self, direction: Direction) -> tuple[Any, ...]:
        return tuple(dict(direction).get(key, 0) for key in self._keys)

    def _misdirected(self, limited: list[Direction], fine: list[Direction]) -> Exception:
        """Return the refusal of a row that limits the goal's variables in no `fine` direction."""
        wrong = next((direction for direction in limited if direction not in fine), None)
        if wrong is None:
            free = next(direction for direction in fine if direction not in limited)
            return self._unlimited(free)
        row = next(form.component for form in self._sides[wrong] if form.terms)
        names = families(self._variables[key] for key, _ in wrong)
        if len(wrong) > 1:
            return refuse(row, f"ties {names} to a total in another way than the objective does")
        side, push = ("below", "down") if wrong[0][1] > 0 else ("above", "up")
        return refuse(
            row,
            f"keeps {names} {side} a total, but objective {self.component.name} pushes it {push}",
        )

    def _unlimited(self, direction: Direction) -> UnsupportedModelError:
        name = self._variables[direction[0][0]].name
        return refuse(self.component, f"pushes {name} where no player's total limits it")

    def _group(self, direction: Direction, part: Exact) -> list[Form]:
        forms = self._sides.get(direction, [])
        if direction == self._course and not self._rest:
            forms = [
                form for form in forms if form.terms or form.component.ctype is not Var
            ] or forms
        if not forms:
            raise self._unlimited(direction)
        if part == 1:
            return forms
        return [form._replace(weight=divided(form.weight, part)) for form in forms]

    def mismatch(self) -> UnsupportedModelError:
        """Return the refusal of an objective that is none of the goals."""
        forms = [form for form in self._sides.get(self._course, ()) if form.terms]
        together: Terms = dict(chain.from_iterable(form.terms.items() for form in forms))
        is_total = (ratio(self._rest, together) or 0) > 0
        return describe_mismatch(
            self.component, self._own, bool(self._rest), is_total, self._written, self._variables
        )

    def adds_to_several(self) -> bool:
        """Tell whether the objective has, beside its variable, terms of several of its forms."""
        forms = self.groups[0] if self._own and self._rest else ()
        return len({min(f.terms) for f in forms if not self._rest.keys().isdisjoint(f.terms)}) > 1

    def read_limits(self, whole: Container[int]) -> None:
        """Read the rows without a total, which bound the level or all the forms of a group."""
        sole = len(self._own) == 1 and not self._rest
        is_whole = all(key in whole and a.denominator == 1 for key, a in self._course)
        for key in self._keys:
            if key in whole and not (sole and key in self._own):
                self._require_whole(key)
        self._bound_level(is_whole and not self._rest)
        if len(self.groups) == 1:
            self.deferred = []
            return
        for direction in self._parts:
            for cap in self._sides.get(_opposite(direction), ()):
                for form in self._sides[direction]:
                    low = divided(-cap.constant * form.weight, cap.weight)
                    self.rows.append(Row(cap.component, dict(form.terms), form.constant, low, None))

    def _require_whole(self, key: int) -> None:
        """Rounding each end of a spread apart would make it another goal."""
        forms = next((self._sides[d] for d in self._parts if [k for k, _ in d] == [key]), None)
        if forms is None or any(
            quotient(a, form.weight).denominator > 1
            for form in forms
            for a in {form.constant, *form.terms.values()}
        ):
            raise not_whole(self._variables[key])

    def _bound_level(self, whole: bool) -> None:
        """Give the level the ends that rows without a total put on it."""

        def end(form: Form) -> Any:
            return whole_limits(None, form.constant, form.weight)[1] if whole else form.base

        sides = {} if self._rest else self._sides
        floors = self._floors + sides.get(_opposite(self._course), [])
        ceilings = [form for form in sides.get(self._course, ()) if not form.terms]
        low = max((-end(form) for form in floors), default=-math.inf)
        high = min(map(end, ceilings), default=math.inf)
        allowance = self._allowance(floors, whole) if floors or whole else 0
        self.level = self.level._replace(low=low, high=high, whole=whole, slack=allowance)

    def _allowance(self, floors: list[Form], whole: bool) -> Exact:
        """A rounding error must not cost a whole unit of t, or make its lower limit infeasible."""
        forms = list(chain.from_iterable(self.groups))
        numbers = list(chain.from_iterable((f.constant, *f.terms.values()) for f in forms))
        weights = [form.weight for form in forms]
        ends = (number for form in floors for number in (form.constant, form.weight))
        if float not in set(map(type, chain(numbers, weights, ends))):
            return 0
        return slack(max(weights), 1 if whole else quotient(max(map(abs, numbers)), max(weights)))

    def obstacle(self, point: Point, level: Exact) -> Any:
        """Return the bound, if any, that keeps the goal's variables from showing this level."""
        if len(self.groups) == 1:
            return None
        ends = [[form.at(point) for form in group] for group in self.groups]
        if not exceeds(as_float(level), as_float(sum(map(min, ends)))):
            return None
        pairs = zip(self.groups, ends, strict=True)
        lowest = (group[own.index(min(own))] for group, own in pairs)
        return next((form.component for form in lowest if not form.terms), self.component)

    def values(self, point: Point, level: Exact) -> Point:
        """Return the goal's variables at an allocation that reaches this level."""
        if len(self.groups) == 1:
            return {key: sign * level for key, sign in self._course}
        direction = min(self._parts, key=len)
        least = min(form.at(point) for form in self._sides[direction])
        if self._rest:
            return {key: sign * least for key, sign in direction}
        found = _solve(self._vector(direction), self._vector(self._course), (least, level))
        return dict(zip(self._keys, found, strict=True))


def _direction(terms: Terms) -> tuple[Direction, Any]:
    """Split a sum into its direction and a positive factor."""
    unit = abs(next(iter(terms.values())))
    return tuple((key, quotient(a, unit)) for key, a in terms.items()), unit


def _opposite(direction: Direction) -> Direction:
    return tuple((key, -a) for key, a in direction)


def _solve(first: Any, second: Any, sums: Any) -> Any:
    """Return (u, w) with first · (u, w) and second · (u, w) at the two sums, or None."""
    (a, b), (c, d), (s, t) = first, second, sums
    determinant = Fraction(a * d - b * c)
    if not determinant:
        return None
    return quotient((s * d - b * t) / determinant), quotient((a * t - s * c) / determinant)
