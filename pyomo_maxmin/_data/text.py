"""Labels and figures for people to read."""

import re
from collections.abc import Iterable
from decimal import Context, Decimal
from difflib import get_close_matches
from itertools import islice

from .numbers import Exact, show

NAME_LENGTH = 80  # characters of a label that are shown
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(label: object) -> str:
    """Spell out control characters, which could steer a terminal or break a page."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(label))


def clipped(label: object, length: int = NAME_LENGTH) -> str:
    text = printable(label)
    return text if len(text) <= length else text[: length - 1] + "…"


def capital(text: str) -> str:
    """Begin with a capital, and unlike `str.capitalize` leave "PC member" as it is."""
    return text[:1].upper() + text[1:]


def short_number(number: Exact, unlike: Exact | None = None) -> str:
    """Spell a number as a decimal. A long one is rounded, but never into the number `unlike`."""
    text = show(number)
    if len(text) <= 16 and "/" not in text:
        return text
    digits = max(6, min(len(str(abs(int(number)))) + 2, 11))
    if unlike is not None and unlike != number:
        while _rounded(number, digits) == _rounded(unlike, digits):
            digits += 1
    rounded = _rounded(number, digits)
    return format(rounded, "f" if -6 <= rounded.adjusted() < digits else "e")


def _rounded(number: Exact, digits: int) -> Decimal:
    context = Context(prec=digits)
    return context.divide(number.numerator, number.denominator).normalize(context)


def about(number: Exact, unlike: Exact | None = None) -> str:
    """Spell a number for a sentence, which must stay true where the number is rounded."""
    text = short_number(number, unlike)
    return text if Decimal(text) == number else f"about {text}"


def counted(number: int, noun: str) -> str:
    """Count one of our own nouns. The user's have their own plural, in `Noun`."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def ordinal(number: int) -> str:
    """Return "1st", "2nd", "11th" and so on."""
    if 11 <= number % 100 <= 13:
        return f"{number}th"
    return str(number) + {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")


def listed(names: Iterable[str], total: int, most: int) -> str:
    """Join `total` names as in a sentence. Of more than `most`, some are only counted."""
    shown = list(islice(names, total if total <= most else most - 2))
    if total > len(shown):
        shown.append(f"{total - len(shown):,} more")
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def percent(gap: float) -> str:
    return "below 0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return a sentence with the known word that was probably meant, or with all of them."""
    known = list(known)
    close = get_close_matches(str(word), known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(known)}."
