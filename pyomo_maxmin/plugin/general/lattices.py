"""Which values a continuous variable can take, where whole ones determine it.

A square can be written exactly in linear rows only if its base takes separate values.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ..numbers import quotient
from ..recognition.reduce.linear import Linear
from ..recognition.rows import Row


class Lattice(NamedTuple):
    """The numbers origin + k · step, for whole k. With a step of 0, that is one number."""

    origin: Fraction
    step: Fraction


def lattices(linear: Linear) -> dict[int, Lattice]:
    """Return a lattice for each variable that is whole, or is defined by such variables."""
    whole = Lattice(Fraction(0), Fraction(1))
    known = {key: whole for key, x in linear.variables.items() if x.is_integer()}
    equalities = [row for row in linear.rows if row.is_equality]
    while True:
        count = len(known)
        waiting = []
        for row in equalities:
            unknown = [key for key in row.terms if key not in known]
            if len(unknown) == 1:
                known[unknown[0]] = _solved(row, unknown[0], known)
            elif unknown:
                waiting.append(row)
        for key in linear.extremes.keys() - known.keys():
            forms = [linear.rows[number] for number in linear.stand_ins[key]]
            if all(other == key or other in known for row in forms for other in row.terms):
                known[key] = _joined([_solved(row, key, known) for row in forms])
        for key, base in linear.squares.items():
            if base in known and key not in known:
                origin, step = known[base]
                known[key] = Lattice(origin**2, _divisor([2 * origin * step, step**2]))
        if len(known) == count:
            return known
        equalities = waiting


def _solved(row: Row, key: int, known: dict[int, Lattice]) -> Lattice:
    """Return the values of one variable at which the row meets its upper end."""
    scale = -row.terms[key]
    factors = {other: quotient(a, scale) for other, a in row.terms.items() if other != key}
    origin = quotient(row.constant, scale) - quotient(row.high, scale)
    origin += sum(a * known[other].origin for other, a in factors.items() if known[other].origin)
    step = _divisor(a * step for a, step in {(a, known[k].step) for k, a in factors.items()})
    return Lattice(Fraction(origin % step if step else origin), step)


def _joined(parts: list[Lattice]) -> Lattice:
    """Return a lattice that holds all of these."""
    origin = parts[0].origin
    return Lattice(origin, _divisor(n for part in parts for n in (part.step, part.origin - origin)))


def _divisor(numbers: Iterable[Fraction]) -> Fraction:
    """Return the greatest common divisor of fractions."""
    listed = list(numbers)
    scale = math.lcm(*(number.denominator for number in listed))
    return Fraction(math.gcd(*(int(number * scale) for number in listed)), scale)
