"""Undoing the scale of a row, whose floats have been rounded on the way."""

from fractions import Fraction
from typing import Any

from .._numbers import Exact, exact, plain

TOLERANCE = 1e-13  # relative; a few hundred roundings


def is_rounded(number: Any) -> bool:
    return isinstance(number, float) and not (number.is_integer() and abs(number) <= 2**53)


def quotient(number: Any, scale: Any) -> Exact:
    """Divide exactly. Where rounded floats are involved, prefer a simple fraction next to it."""
    if scale == 1:
        return number if type(number) is int else exact(number, "A number in the model")
    ratio = Fraction(quotient(number, 1), quotient(scale, 1))
    if not (is_rounded(number) or is_rounded(scale)):
        return plain(ratio)
    for candidate in (Fraction(f"{float(ratio):.11e}"), ratio.limit_denominator(10_000)):
        if abs(candidate - ratio) <= abs(ratio) * Fraction(1, 10**15):
            return plain(candidate)
    return exact(float(ratio), "A number in the model")
