"""Linear rows over variables that go by a key above 0, and the arithmetic on them.

The numbers are Python's own and finite, and no coefficient is 0. A float stays a float for as long
as possible, because it earns a tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from ..._data.numbers import Exact
from ..numbers import agree, divided, quotient, whole_limits

Terms = dict[int, Any]
Point = dict[int, Any]  # the variables that are not 0


class Row(NamedTuple):
    """low ≤ constant + Σ terms ≤ high. None is no limit. For a bound, the component is a Var."""

    component: Any
    terms: Terms
    constant: Any
    low: Any
    high: Any

    @property
    def is_equality(self) -> bool:
        return self.low is not None and self.low == self.high

    @property
    def is_mixed(self) -> bool:
        return min(self.terms.values(), default=0) < 0 < max(self.terms.values())

    def halves(self) -> list[Row]:
        """Return a row constant + Σ terms ≤ 0 for each end."""
        ends = ((1, self.high), (-1, self.low))
        return [
            Row(self.component, times(self.terms, sign), sign * (self.constant - end), None, 0)
            for sign, end in ends
            if end is not None
        ]


class Form(NamedTuple):
    """The figure (constant + Σ terms) / weight, with a weight above 0."""

    component: Any
    terms: Terms
    constant: Any
    weight: Any

    @property
    def base(self) -> Exact:
        return quotient(self.constant, self.weight)

    @property
    def rough_base(self) -> Any:
        """The same, but a float if it rests on one."""
        return divided(self.constant, self.weight)

    def has_base(self, number: Any) -> bool:
        """Compare, allowing for the roundings of a constant that came from the terms."""
        size = divided(abs(self.constant) + sum(map(abs, self.terms.values())), self.weight)
        return agree(self.rough_base, number, size)

    def at(self, point: Point) -> Exact:
        return self.base + total(self.terms, point, self.weight)

    def negated(self) -> Form:
        return Form(self.component, times(self.terms, -1), -self.constant, self.weight)

    def sign_against(self, other: Form) -> int:
        """Return 1 or −1 if the two differ only by that factor and a constant, and else 0."""
        factor = ratio(self.terms, other.terms)
        if factor is None or not agree(abs(factor) * other.weight, self.weight):
            return 0
        return 1 if factor > 0 else -1


@dataclass(eq=False, slots=True)
class Count:
    """low ≤ Σ variables ≤ high"""

    component: Any
    keys: list[int]
    low: Any
    high: Any

    @classmethod
    def of(cls, row: Row, coefficient: Any) -> Count:
        low, high = whole_limits(row.low, row.high, coefficient, row.constant)
        return cls(row.component, list(row.terms), low if low > 0 else 0, high)

    def narrow(self, other: Count) -> None:
        self.low, self.high = max(self.low, other.low), min(self.high, other.high)


def common_coefficient(terms: Terms) -> Any:
    """Return the coefficient that all terms share, or None."""
    numbers = terms.values()
    first = next(iter(numbers), 1)
    if not agree(first, next(reversed(numbers), 1)):
        return None
    distinct = set(numbers)
    return first if len(distinct) <= 1 or agree(min(distinct), max(distinct)) else None


def caps_a_count(row: Row) -> bool:
    """Tell whether a row has the shape of a resource's."""
    coefficient = common_coefficient(row.terms) if len(row.terms) > 1 else None
    return coefficient is not None and (row.high if coefficient > 0 else row.low) is not None


def times(terms: Terms, factor: Any) -> Terms:
    return dict(terms) if factor == 1 else {key: factor * a for key, a in terms.items()}


def add_to(terms: Terms, more: Terms, factor: Any) -> None:
    """Add a multiple of other terms. What cancels up to a rounding error is gone."""
    shared = [(key, terms[key]) for key in terms.keys() & more.keys()]
    terms.update(more if factor == 1 else times(more, factor))
    for key, before in shared:
        if agree(before, -terms[key]):
            del terms[key]
        else:
            terms[key] += before


def ratio(terms: Mapping[Any, Any], other: Mapping[Any, Any]) -> Any:
    """Return k with terms = k · other, or None."""
    if not terms or terms.keys() != other.keys():
        return None
    first = next(iter(terms))
    a, b = terms[first], other[first]
    same = terms == other or (a == -b and terms == {key: -c for key, c in other.items()})
    if same or all(agree(number * b, other[key] * a) for key, number in terms.items()):
        return divided(a, b)
    return None


def total(terms: Terms, point: Point, scale: Any = 1) -> Exact:
    """Add up exactly. Numerators are added by denominator, which is far faster than fractions."""
    sums: dict[int, Any] = {}
    for key in terms.keys() & point.keys():
        a = quotient(terms[key], scale)
        sums[a.denominator] = sums.get(a.denominator, 0) + a.numerator * point[key]
    common = math.lcm(*sums)
    return quotient(sum(part * (common // d) for d, part in sums.items()), common)
