"""Labels and figures for people to read."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

from .numbers import Exact, as_float, show

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(label: object) -> str:
    """Spell out control characters, which could steer a terminal or break a page."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], str(label))


def short_number(number: Exact) -> str:
    text = show(number)
    return text if len(text) <= 16 else f"{as_float(number):.10g}"


def percent(gap: float) -> str:
    return "below 0.01%" if 0 < gap < 1e-4 else f"{gap:.2%}"


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return a sentence with the known word that was probably meant, or with all of them."""
    known = list(known)
    close = get_close_matches(str(word), known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(known)}."
