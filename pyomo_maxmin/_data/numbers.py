"""Exact numbers: taking them in and printing them."""

import math
import numbers
from decimal import Context, Decimal
from fractions import Fraction

from ..errors import InvalidInstanceError

Exact = int | Fraction

MAX_DIGITS = 400  # in a numerator or a denominator; every float fits
_TOO_LARGE = 10**MAX_DIGITS
SHORT = 2**64  # Below this, a glance shows that a number has few enough digits.


def plain(number: Exact) -> Exact:
    """Return a whole number as an `int`, and any other unchanged."""
    return number.numerator if number.denominator == 1 else number


def exact(number: object, what: str) -> Exact:
    """Convert a finite number without loss; a float means its shortest decimal spelling.

    `what` starts the error message, as in "The value of resource 'van'".
    """
    if type(number) is Fraction and max(abs(number.numerator), number.denominator) < SHORT:
        return plain(number)
    if isinstance(number, bool) or not isinstance(number, numbers.Real | Decimal):
        raise InvalidInstanceError(f"{what} must be a number, not {number!r:.80}.")
    too_long = f"{what} has more than {MAX_DIGITS} digits."
    if isinstance(number, numbers.Rational):
        ratio = Fraction(int(number.numerator), int(number.denominator))
    else:
        spelt = Decimal(str(number))
        if not spelt.is_finite():
            raise InvalidInstanceError(f"{what} must be finite, not {number}.")
        # Checked before converting: expanding 1e999999999 would take hours.
        if spelt and (abs(spelt.adjusted()) > MAX_DIGITS or len(str(spelt)) > 3 * MAX_DIGITS):
            raise InvalidInstanceError(too_long)
        ratio = Fraction(spelt) if spelt else Fraction(0)
    if abs(ratio.numerator) >= _TOO_LARGE or ratio.denominator > _TOO_LARGE:
        raise InvalidInstanceError(too_long)
    return plain(ratio)


def show(number: Exact) -> str:
    """Spell a number exactly: as a decimal where one exists, else as a fraction."""
    numerator, denominator = number.numerator, number.denominator
    if denominator == 1:
        return str(numerator)
    if 10 ** denominator.bit_length() % denominator:
        return f"{numerator}/{denominator}"
    digits = numerator.bit_length() + denominator.bit_length()
    return format(Context(prec=digits).divide(numerator, denominator), "f")


def as_float(number: Exact) -> float:
    """Return the nearest float, or infinity for a number beyond the floats."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf


def as_native(number: Exact) -> int | float:
    """Return a number as Pyomo and its solvers take it: a whole one exactly, others as floats."""
    return number.numerator if number.denominator == 1 else as_float(number)


def relative_gap(value: Exact, bound: Exact) -> float:
    """Return |bound − value| / max(|bound|, |value|), and 0 where the two are equal."""
    larger = max(value, -value, bound, -bound)
    return abs(float(Fraction(bound - value, larger))) if larger else 0.0
