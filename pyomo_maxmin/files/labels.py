"""Labels in JSON, whose keys are text. Any other label gets a name, and an entry in `labels`."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any
from uuid import UUID

from ..errors import FileError, InvalidInstanceError

MAX_NESTING = 16
_MICROSECOND = datetime.timedelta(microseconds=1)
# Each kind's type, and the ways to text and back. A subclass comes before its base.
_KINDS: dict[str, tuple[type, Callable[[Any], str], Callable[[str], Hashable]]] = {
    "datetime": (datetime.datetime, str, datetime.datetime.fromisoformat),
    "date": (datetime.date, str, datetime.date.fromisoformat),
    "float": (float, str, float),
    "decimal": (Decimal, str, Decimal),
    "fraction": (Fraction, str, lambda text: Fraction(*map(int, text.split("/")))),
    "time": (datetime.time, str, datetime.time.fromisoformat),
    "microseconds": (
        datetime.timedelta,
        lambda span: str(span // _MICROSECOND),
        lambda text: int(text) * _MICROSECOND,
    ),
    "bytes": (bytes, bytes.hex, bytes.fromhex),
    "uuid": (UUID, str, UUID),
}
_SINCE_FORMAT_2 = {"time", "microseconds", "bytes", "uuid"}


def names(labels: Iterable[Hashable]) -> tuple[dict[Hashable, str], dict[str, Any]]:
    """Return each label's name, and the table that turns names back into labels."""
    name_of: dict[Hashable, str] = {label: label for label in labels if isinstance(label, str)}
    taken = set(name_of)
    table = {}
    for label in labels:
        if label not in name_of:
            name = str(label)
            while name in taken:
                name += "'"
            taken.add(name)
            name_of[label], table[name] = name, _encode(label)
    return name_of, table


def fit_format_1(tables: dict[str, Any]) -> bool:
    entries = [e for table in tables.get("labels", {}).values() for e in table.values()]
    while entries:
        entry = entries.pop()
        if isinstance(entry, dict) and entry.keys() & _SINCE_FORMAT_2:
            return False
        if isinstance(entry, list | dict):
            entries.extend(entry.values() if isinstance(entry, dict) else entry)
    return True


def _encode(label: Any, depth: int = 0) -> Any:
    if label is None or isinstance(label, str | int):
        return label
    if isinstance(label, tuple | frozenset) and depth < MAX_NESTING:
        parts = [_encode(part, depth + 1) for part in label]
        return parts if isinstance(label, tuple) else {"set": parts}
    if type(label).__module__ == "numpy":
        return _encode(label.item(), depth)
    for kind, (base, to_text, from_text) in _KINDS.items():
        with suppress(ValueError):  # A subclass may hold more than its text does.
            if isinstance(label, base) and (from_text(to_text(label)) == label or label != label):
                return {kind: to_text(label)}
    raise FileError(
        f"The label {label!r:.80} cannot be saved. Use text, numbers, dates, or tuples of them."
    )


def decode(entry: Any, depth: int = 0) -> Hashable:
    if depth > MAX_NESTING:
        raise InvalidInstanceError(f"A label is nested more than {MAX_NESTING} deep.")
    if isinstance(entry, list):
        return tuple(decode(part, depth + 1) for part in entry)
    if not isinstance(entry, dict):
        return entry
    ((kind, content),) = entry.items()
    if kind == "set":
        return frozenset(decode(part, depth + 1) for part in content)
    return _KINDS[kind][2](content)
