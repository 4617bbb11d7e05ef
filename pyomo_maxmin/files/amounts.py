"""A column of numbers as people type them. The whole column decides which mark is decimal."""

import re
from collections.abc import Mapping
from decimal import Decimal, InvalidOperation

from .._data.numbers import MAX_DIGITS, Exact, exact
from ..errors import InvalidInstanceError

_CURRENCY = re.compile(r"^[$€£¥₹]\s*|\s*[$€£¥₹]$")
_SPACES = " '’\u00a0\u2009\u202f"


def _pattern(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{other}{_SPACES}])(?:\d{{3}}(?P=gap))*\d{{3}}"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(
        rf"(?P<sign>[-+−]?)(?P<whole>\d+|{grouped}{lakhs}|(?=[{mark}]\d))"
        rf"(?:[{mark}](?P<part>\d*))?(?P<power>[eE][-+]?\d+)?"
    )


_PATTERNS = {mark: _pattern(mark) for mark in ".,"}


def parse(cells: Mapping[str, int], decimal: str | None, commas: bool) -> dict[str, Exact]:
    """Convert distinct texts, each given with its first row. `commas` separate the file's cells."""
    if decimal is not None and decimal not in _PATTERNS:
        raise InvalidInstanceError(f'The decimal mark must be "." or ",", not {decimal!r}.')
    marks, witness = [decimal] if decimal else list(_PATTERNS), ""
    readings: dict[str, dict[str, Exact]] = {}
    for text, row in cells.items():
        readings[text] = found = _readings(text, row)
        if not found:
            raise InvalidInstanceError(f"Row {row}: the value {text!r:.60} is not a number.")
        if not (left := [mark for mark in marks if mark in found]):
            raise InvalidInstanceError(
                f"Row {row}: the value {text!r} does not use {marks[0]!r} as its decimal mark"
                f"{witness}."
            )
        if len(left) < len(marks):
            marks, witness = left, f", as {text!r} in row {row} does"
    _check_one_currency(cells)
    for text, found in readings.items() if len(marks) > 1 else ():
        # Where commas separate the cells, a point is a decimal point.
        if found["."] != found[","] and not (commas and "," not in text):
            raise InvalidInstanceError(
                f"Row {cells[text]}: the value {text!r} could be {float(min(found.values()))} or "
                f"{max(found.values())}. Name the decimal mark, with decimal= or --decimal."
            )
    return {text: found[marks[0]] for text, found in readings.items()}


def _readings(text: str, row: int) -> dict[str, Exact]:
    what = f"Row {row}: the value"
    too_long = InvalidInstanceError(f"{what} has more than {MAX_DIGITS} digits.")
    if len(text) > 3 * MAX_DIGITS:
        raise too_long
    found = {}
    for mark, pattern in _PATTERNS.items():
        if match := pattern.fullmatch(_CURRENCY.sub("", text, count=1)):
            whole, sign = re.sub(r"\D", "", match["whole"]), match["sign"].replace("−", "-")
            try:
                number = Decimal(f"{sign}0{whole}.{match['part'] or 0}{match['power'] or ''}")
            except InvalidOperation:
                raise too_long from None
            found[mark] = exact(number, what)
    return found


def _check_one_currency(cells: Mapping[str, int]) -> None:
    rows = {
        match[0].strip(): row for text, row in cells.items() if (match := _CURRENCY.search(text))
    }
    if len(rows) > 1:
        raise InvalidInstanceError(
            f"Row {max(rows.values())}: the values mix {' and '.join(rows)}."
        )
