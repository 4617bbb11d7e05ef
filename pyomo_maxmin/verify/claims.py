"""Refusing a claim."""

from fractions import Fraction

from .._data.numbers import Exact, plain
from ..errors import VerificationError


class TooMuchWork(Exception):
    """A question has no answer within the verifier's limits."""


def require(holds: object, message: str) -> None:
    if not holds:
        raise VerificationError(message)


def finite(number: Exact) -> Exact:
    """Return a stated number exactly. A forged one might be a float, an infinity or no number."""
    try:
        return plain(Fraction(number))
    except (TypeError, ValueError, OverflowError):
        raise VerificationError(f"{number!r} is not a finite number.") from None
