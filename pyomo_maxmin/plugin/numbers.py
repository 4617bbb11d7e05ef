"""The one rule for a model's numbers, which docs/reference/pyomo.md states for users.

Integers, whole floats and fractions are *exact*, and get no tolerance. Any other float is
*rounded*: it stands for a simple number next to it, and as a limit it may be missed by as little as
a MIP solver would overlook.
"""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational, Real
from typing import Any

from .._data.numbers import Exact, exact, plain

Number = int | Fraction | float

FEASIBILITY = Fraction(1, 10**6)  # A rounded limit may be missed by less than this.
INTEGRALITY = 1e-5  # for fixed values: the loosest default among the common MIP solvers
AGREEMENT = 1e-13  # relative, between two rows' values of one resource
_NEXT_TO = 1e-15  # relative: a few roundings
_SUMMED = 1e-11  # relative: the roundings of a long row


def native(number: Any) -> Number:
    """Return a Python number, and an `int` for a whole float. NumPy's integers would overflow."""
    if type(number) is float:
        if number.is_integer():
            return int(number) if abs(number) <= 2**53 else number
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
    return isinstance(number, float) and not (number.is_integer() and abs(number) <= 2**53)


def quotient(number: Number, scale: Number = 1) -> Exact:
    """Divide exactly. A result that rests on rounded floats moves to a simple number next to it.

    So 0.1 * 3 divided by 0.1 is 3, and the float 1 / 3 is a third.
    """
    if scale == 1 and type(number) is int:
        return number
    if not (is_rounded(number) or is_rounded(scale)):
        return plain(Fraction(_exact(number), _exact(scale)))
    ratio = float(number) / float(scale)
    if not math.isfinite(ratio):
        return plain(Fraction(_exact(number), _exact(scale)))
    if abs((short := float(f"{ratio:.11e}")) - ratio) <= _NEXT_TO * abs(ratio):
        return _exact(short)
    # Any large number is next to some fraction, so only small denominators mean anything there.
    simple = Fraction(ratio).limit_denominator(max(1, int(min(1e4, 1e5 / abs(ratio) ** 0.5))))
    return plain(simple) if abs(simple - ratio) <= _NEXT_TO * abs(ratio) else _exact(ratio)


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
    return floor_within(ratio, slack(scale) * any(map(is_rounded, (end, scale, constant))))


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
