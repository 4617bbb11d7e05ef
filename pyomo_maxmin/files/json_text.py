"""JSON text, strictly: no repeated key, and no number that is rounded or endless."""

import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from ..errors import InvalidInstanceError
from . import sizes

_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*")(\s*:)?|[{}]')
_PAIRS = re.compile(r'"(eligible|valuations)"\s*:\s*([\[{])[^\[{]{0,999}([\[{])')


class _RepeatedKey(Exception):
    pass


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries = dict(pairs)
    if len(entries) < len(pairs):
        raise _RepeatedKey
    return entries


def _check_size(text: str) -> None:
    """Count the pairs of a huge file in its text, on the low side. Parsing it would take long."""
    if len(text) < 2 * sizes.MAX_PAIRS or not (key := _PAIRS.search(text)):
        return
    closing = r"\s*".join(r"\}" if bracket == "{" else r"\]" for bracket in (key[3], key[2]))
    end = re.compile(closing).search(text, key.end())
    span = key.end(), end.start() if end else len(text)
    # A label in quotation marks may hold commas.
    has_labels = text[key.end() : key.end() + 99].lstrip().startswith('"')
    if key[3] == "{":
        pairs = text.count('":', *span) - text.count("{", *span)
    elif has_labels:
        pairs = text.count('",', *span) - text.count("{", *span)
    else:
        pairs = text.count(",", *span) - text.count("null", *span) - text.count("[]", *span)
    sizes.check_pairs(pairs)


def parse(text: str) -> dict[str, Any]:
    _check_size(text)
    try:
        document = json.loads(text, object_pairs_hook=_object, parse_float=Decimal)
    except _RepeatedKey:
        key, position = next((key, at) for key, at, _, repeated in _keys(text) if repeated)
        raise InvalidInstanceError(
            f"Row {_row(text, position)}: the key {key!r} is repeated."
        ) from None
    except json.JSONDecodeError as error:
        raise InvalidInstanceError(
            f"Row {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg})."
        ) from None
    except (ValueError, ArithmeticError):
        raise InvalidInstanceError("A number has too many digits.") from None
    if not isinstance(document, dict):
        raise InvalidInstanceError("The file must hold a JSON object, in curly brackets.")
    return document


def row_of(text: str, key: str) -> int:
    """Return the row of a key of the outermost object."""
    return next(_row(text, at) for name, at, depth, _ in _keys(text) if (name, depth) == (key, 1))


def _row(text: str, position: int) -> int:
    return text.count("\n", 0, position) + 1


def _keys(text: str) -> Iterator[tuple[str, int, int, bool]]:
    """Yield each key, its position, its depth, and whether its object had it before."""
    objects: list[set[str]] = []
    for token in _TOKEN.finditer(text):
        if token[0] == "{":
            objects.append(set())
        elif token[0] == "}":
            objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            yield key, token.start(), len(objects), key in objects[-1]
            objects[-1].add(key)


def dump(document: dict[str, Any]) -> str:
    """Write a line for each key of the outermost object."""
    lines = (f"  {json.dumps(key)}: {json.dumps(entry)}" for key, entry in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
