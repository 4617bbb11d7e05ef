"""Reading a model's floats, which have often been rounded on the way, as exact numbers."""

from fractions import Fraction
from typing import Any

from .._data.numbers import Exact, exact, plain

TOLERANCE = 1e-13  # relative, between two rows' values of one resource
_NEXT_TO = 1e-15  # relative: a few roundings


def quotient(number: Any, scale: Any = 1) -> Exact:
    """Divide exactly. A result that rests on rounded floats moves to a simple number next to it.

    So 0.1 * 3 divided by 0.1 is 3, and the float 1 / 3 is a third.
    """
    if scale == 1 and type(number) is int:
        return number
    if not (_is_rounded(number) or _is_rounded(scale)):
        return plain(Fraction(_exact(number), _exact(scale)))
    ratio = float(number) / float(scale)
    if abs((short := float(f"{ratio:.11e}")) - ratio) <= _NEXT_TO * abs(ratio):
        return _exact(short)
    # Any large number is next to some fraction, so only small denominators mean anything there.
    simple = Fraction(ratio).limit_denominator(max(1, int(min(1e4, 1e5 / abs(ratio) ** 0.5))))
    return plain(simple) if abs(simple - ratio) <= _NEXT_TO * abs(ratio) else _exact(ratio)


def _is_rounded(number: Any) -> bool:
    return isinstance(number, float) and not (number.is_integer() and abs(number) <= 2**53)


def _exact(number: Any) -> Exact:
    return exact(number, "A number in the model")
