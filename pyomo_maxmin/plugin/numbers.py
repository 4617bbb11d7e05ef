"""The one rule for a model's numbers, which docs/reference/pyomo.md states for users.

Integers, whole floats and fractions are *exact*, and get no tolerance. Any other float is
*rounded*: it stands for a simple number next to it, and as a limit it may be missed by as little as
a MIP solver would overlook.
"""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from numbers import Rational, Real
from typing import Any

from .._data.numbers import Exact, exact, plain

Number = int | Fraction | float

FEASIBILITY = Fraction(1, 10**6)  # A rounded limit may be missed by less than this.
INTEGRALITY = 1e-5  # for fixed values: the loosest default among the common MIP solvers
_AGREEMENT = 1e-13  # relative, between two rows' numbers for one thing
_NEXT_TO = 1e-15  # relative: a few roundings
_SUMMED = 1e-11  # relative: the roundings of a long row
_WHOLE_FLOATS = 2**53  # Up to here, a float holds every whole number.
# A simple fraction's denominator is at most the first number, and at most the second over the root
# of its size. Higher limits recognise more fractions, and take more chance floats for some.
_MOST_DENOMINATOR, _DENOMINATOR_AT_ONE = 1e4, 1e5
# A sum that is so many times smaller than its terms is rounded to so many of their digits.
_CANCELLING, _DIGITS_KEPT = 10, 9


def native(number: Any) -> Number:
    """Return a Python number, and an `int` for a whole float. NumPy's integers would overflow."""
    if type(number) is float:
        if number.is_integer():
            return int(number) if abs(number) <= _WHOLE_FLOATS else number
        if number != number:
            raise ValueError("a number is NaN")
        return number
    if hasattr(number, "item"):
        number = number.item()
    if isinstance(number, int):
        return int(number)
    if isinstance(number, Rational | Decimal):
        return _exact(number)
    if not isinstance(number, Real):
        raise TypeError(f"{number!r:.40} is no number")
    return native(float(number))


def is_rounded(number: Number) -> bool:
    return isinstance(number, float) and not (number.is_integer() and abs(number) <= _WHOLE_FLOATS)


def quotient(number: Number, scale: Number = 1) -> Exact:
    """Divide exactly. A result that rests on rounded floats moves to a simple number next to it.

    So 0.1 * 3 divided by 0.1 is 3, and the float 1 / 3 is a third.
    """
    if scale == 1 and type(number) is int:
        return number
    if not (is_rounded(number) or is_rounded(scale)):
        return _exact_quotient(number, scale)
    ratio = float(number) / float(scale)
    return _simple(ratio) if math.isfinite(ratio) else _exact_quotient(number, scale)


def _exact_quotient(number: Number, scale: Number) -> Exact:
    if type(number) is type(scale) is int:
        return divided(number, scale)  # type: ignore[return-value]
    return plain(Fraction(_exact(number), _exact(scale)))


@lru_cache(maxsize=2**14)
def _simple(ratio: float) -> Exact:
    """Return a short decimal or a simple fraction next to a float, or else its own digits."""
    short = float(f"{ratio:.11e}")
    if abs(short - ratio) <= _NEXT_TO * abs(ratio):
        return _exact(short)
    # Any large number is next to some fraction, so only small denominators mean anything there.
    largest = max(1, min(_MOST_DENOMINATOR, _DENOMINATOR_AT_ONE / abs(ratio) ** 0.5))
    rest = ratio
    before, denominator = 0, 1
    while abs(denominator) <= largest:  # along the continued fraction
        numerator = round(ratio * denominator)
        if abs(numerator / denominator - ratio) <= _NEXT_TO * abs(ratio):
            return plain(Fraction(numerator, denominator))
        rest -= round(rest)
        rest = 1 / rest if abs(rest) > 1e-9 else 1e9
        before, denominator = denominator, round(rest) * denominator + before
    return plain(Fraction(*Decimal(repr(ratio)).as_integer_ratio()))


def divided(number: Number, scale: Number) -> Number:
    """Divide, exactly unless a float is involved."""
    if isinstance(number, float) or isinstance(scale, float):
        return number / scale
    return number // scale if not number % scale else Fraction(number, scale)


def agree(one: Any, other: Any, size: Any = 0) -> bool:
    """Tell whether two numbers are the same. `size` is that of the terms that they came from."""
    if isinstance(one, float) or isinstance(other, float):
        return abs(one - other) <= _AGREEMENT * max(abs(one), size)
    return one == other


def added(one: Any, other: Any) -> Number:
    """Add two constants. Where they mostly cancel, their rounding errors are not left behind."""
    total = one + other
    size = max(abs(one), abs(other))
    if isinstance(total, float) and 0 < _CANCELLING * abs(total) < size:
        short = round(total, _DIGITS_KEPT - math.ceil(math.log10(size)))
        return short if agree(total, short, size) else total
    return total


def slack(scale: Any = 1, size: Any = 1) -> Fraction:
    """How far x may miss a rounded limit on scale · x: neither x nor the row may be off by much.

    `size` is that of the numbers which x is compared with, so that a model in tiny units is safe.
    """
    return FEASIBILITY * Fraction(min(1, size)) / Fraction(max(1, abs(scale)))


def floor_within(amount: Exact, allowance: Exact) -> int:
    """Round down, unless the next whole number is closer than the allowance."""
    return math.ceil(amount + allowance) - 1 if allowance else math.floor(amount)


def whole_limits(
    low: Number | None, high: Number | None, scale: Number = 1, constant: Number = 0
) -> tuple[int | float, int | float]:
    """Return the least and the greatest whole k with low ≤ scale · k + constant ≤ high."""
    if scale < 0:
        low, high = high, low
    return (
        -math.inf if low is None else -_whole_limit(low, -scale, constant),
        math.inf if high is None else _whole_limit(high, scale, constant),
    )


def _whole_limit(end: Number, scale: Number, constant: Number) -> int:
    """(end − constant) / scale, rounded down."""
    if type(end) is type(scale) is type(constant) is int:
        return int((end - constant) // scale)
    ratio = quotient(end, scale) - quotient(constant, scale)
    is_exact = not any(map(is_rounded, (end, scale, constant)))
    return floor_within(ratio, 0 if is_exact else slack(scale))


def fixed_integer(number: Number) -> Number:
    """Return the value of a fixed integer variable without the noise of the solver that set it."""
    if isinstance(number, float) and abs(number - (whole := round(number))) <= INTEGRALITY:
        return whole
    return number


def exceeds(left: Any, right: Any, size: Number = 0, tolerance: Number = FEASIBILITY) -> bool:
    """Tell whether left ≤ right fails. `size` is that of the terms which the sides were made of."""
    if left <= right:
        return False
    if not (isinstance(left, float) or isinstance(right, float)):
        return True
    return not left - right < tolerance + _SUMMED * max(size, abs(left), abs(right))


def _exact(number: Any) -> Exact:
    return exact(number, "A number in the model")
