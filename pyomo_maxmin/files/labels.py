"""Labels in JSON, whose keys are text. Any other label gets a name, and an entry in `labels`."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Hashable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..errors import FileError, InvalidInstanceError

MAX_NESTING = 16
_AS_TEXT: dict[type, tuple[str, Callable[[str], Hashable]]] = {
    datetime.date: ("date", datetime.date.fromisoformat),
    datetime.datetime: ("datetime", datetime.datetime.fromisoformat),
    float: ("float", float),
    Decimal: ("decimal", Decimal),
    Fraction: ("fraction", lambda text: Fraction(*map(int, text.split("/")))),
}


def names(labels: Iterable[Hashable]) -> tuple[dict[Hashable, str], dict[str, Any]]:
    """Return each label's name, and the table that turns names back into labels."""
    name_of: dict[Hashable, str] = {label: label for label in labels if isinstance(label, str)}
    taken, table = set(name_of), {}
    for label in labels:
        if label not in name_of:
            name = str(label)
            while name in taken:
                name += "'"
            taken.add(name)
            name_of[label], table[name] = name, _encode(label)
    return name_of, table


def _encode(label: Any, depth: int = 0) -> Any:
    if label is None or isinstance(label, str | int):
        return label
    if isinstance(label, tuple | frozenset) and depth < MAX_NESTING:
        parts = [_encode(part, depth + 1) for part in label]
        return parts if isinstance(label, tuple) else {"set": parts}
    if type(label) in _AS_TEXT:
        return {_AS_TEXT[type(label)][0]: str(label)}
    if type(label).__module__ == "numpy":
        return _encode(label.item(), depth)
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
    return dict(_AS_TEXT.values())[kind](content)
