"""Single labels, numbers and mappings of a user's data, with errors that name the place."""

import math
from collections import Counter
from collections.abc import Collection, Hashable, Iterable
from difflib import get_close_matches
from fractions import Fraction
from itertools import islice
from typing import Any

from ..errors import InvalidInstanceError
from .numbers import SHORT, Exact, exact, show

Label = Hashable
_MAX_DENOMINATOR = 10**1000
_COMPARED = 10_000  # labels, in the search for the one that was meant
_ALIKE = 0.75  # how close a text must be to be suggested. Less suggests more, and more wrongly.


def check_denominators(numbers: Iterable[Exact], whose: str) -> None:
    common = 1
    for denominator in {number.denominator for number in numbers}:
        common = math.lcm(common, denominator)
        if common > _MAX_DENOMINATOR:
            raise InvalidInstanceError(
                f"{whose} common denominator has more than 1,000 digits. Round them to decimals."
            )


def is_ready(number: Any) -> bool:
    """Tell at a glance whether a number needs no converting or checking."""
    if type(number) is int:
        return -SHORT < number < SHORT
    if type(number) is not Fraction:
        return False
    return 1 < number.denominator < SHORT and abs(number.numerator) < SHORT


def as_number(number: Any, what: str) -> Exact:
    return number if is_ready(number) else exact(number, what)


def as_label(label: Any, where: str) -> Label:
    try:
        hash(label)
    except TypeError:
        raise InvalidInstanceError(f"{where} holds {label!r:.80}, which is no label.") from None
    return label.item() if type(label).__module__ == "numpy" else label


def is_list(data: object) -> bool:
    return isinstance(data, Iterable) and not isinstance(data, str | bytes)


def entries_of(data: Any, name: str, by_position: bool = False) -> Iterable[tuple[Label, Any]]:
    if isinstance(data, dict) and set(map(type, data)) <= {str, int, tuple}:
        return data.items()
    if hasattr(data, "items"):
        entries = [(as_label(label, name), entry) for label, entry in data.items()]
        refuse_repeats([label for label, _ in entries], name)
        return entries
    if by_position and is_list(data) and not isinstance(data, set | frozenset):
        return enumerate(data)
    raise InvalidInstanceError(f"{name} must be a mapping such as a dict, not {data!r:.80}.")


def refuse_repeats(labels: list[Label], name: str) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InvalidInstanceError(f"{name} names {label!r} {count} times.")


def require(label: Label, known: Collection[Label], noun: str, where: str) -> None:
    if label not in known:
        spelt = {str(other): other for other in islice(known, _COMPARED)}
        close = get_close_matches(
            str(label), spelt, n=1, cutoff=_ALIKE if isinstance(label, str) else 1
        )
        hint = f" Did you mean {spelt[close[0]]!r}?" if close else ""
        raise InvalidInstanceError(f"{where} names the unknown {noun} {label!r}.{hint}")


def as_amount(number: object, what: str) -> Exact:
    amount = exact(number, what)
    if amount < 0:
        raise InvalidInstanceError(f"{what} must not be negative, but is {show(amount)}.")
    return amount


def as_count(number: object, what: str) -> int:
    count = as_amount(number, what)
    if not isinstance(count, int):
        raise InvalidInstanceError(f"{what} must be a whole number, not {show(count)}.")
    return count
