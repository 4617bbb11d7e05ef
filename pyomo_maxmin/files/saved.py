"""Instances and results as JSON documents. Each gets the oldest format that can hold it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from itertools import chain
from typing import Any

from pydantic import ValidationError

from .._data.changes import clean_start
from .._data.description import Remarks
from .._data.fields import KEYS
from .._data.goals import DEFAULT
from .._data.numbers import Exact, as_float, exact, plain
from .._data.text import suggestion
from .._data.wording import Wording
from ..errors import ConflictingRulesError, InvalidInstanceError
from ..evidence import Certificate, Proof
from ..instance import Instance
from ..result import Result
from ..solving.dues import with_dues
from . import labels, sizes
from .codec import Codec, Convert, same
from .json_text import row_of

FORMATS = (1, 2, 3)
_INSTANCE_KEYS_OF_FORMAT_1 = {
    *("values", "eligible", "players"),
    *("weights", "endowments", "max_items", "copies", "max_copies", "pinned"),
}
_KINDS = ("players", "resources", "limits")  # of labels
_INFEASIBLE = "infeasible"
_FRACTION = re.compile(r"(-?\d{1,4000})/([1-9]\d{0,3999})")


def instance_document(instance: Instance) -> dict[str, Any]:
    codec, tables = _writer(_labels(instance))
    body = codec.instance(_fields(instance))
    is_old = body.keys() <= _INSTANCE_KEYS_OF_FORMAT_1 and labels.fit_format_1(tables)
    return {"format": 1 if is_old else 2, **body, **_with_wording(tables, instance)}


def result_document(result: Result) -> dict[str, Any]:
    fields = {name: getattr(result, name) for name in Result.model_fields}
    if result._start is not None:
        fields |= {"changes": result.changes, "start": result._start}
    return _outcome_document(fields, result.instance)


def conflict_document(error: ConflictingRulesError, instance: Instance) -> dict[str, Any]:
    evidence = {"certificate": error.certificate, "proof": error.proof}
    return _outcome_document({"status": _INFEASIBLE, "message": str(error), **evidence}, instance)


def _outcome_document(fields: dict[str, Any], instance: Instance | None) -> dict[str, Any]:
    used = _labels(instance) if instance else _labels_in(fields)
    if "start" in fields:  # It may name players and resources that are gone.
        named = _labels_in({"start": fields["start"]})
        used = [own | more for own, more in zip(used, named, strict=True)]
    codec, tables = _writer(used)
    body = codec.result(fields | {"instance": instance and _fields(instance)})
    if body["proof"] and not body["proof"]["windows"]:
        del body["proof"]["windows"]
    if "start" in body:
        version = 3
    else:
        version = 1 if _fits_format_1(body) and labels.fit_format_1(tables) else 2
    return {"format": version, **body, **_with_wording(tables, instance)}


def _with_wording(tables: dict[str, Any], instance: Instance | None) -> dict[str, Any]:
    """Add the user's own words to the labels, where readers of every format pass over them."""
    words = instance._remarks.wording.to_json() if instance else None
    return {"labels": tables.get("labels", {}) | {"wording": words}} if words else tables


def _instance(fields: dict[str, Any], words: dict[str, Any]) -> Instance:
    instance = Instance(**fields)
    if words:
        instance._remarks = Remarks(wording=Wording.from_json(words))
    return instance


def _words_in(document: dict[str, Any]) -> dict[str, Any]:
    return document.get("labels", {}).get("wording", {})


def _fits_format_1(body: dict[str, Any]) -> bool:
    proof = body["proof"] or {"nodes": ()}
    if body["status"] == _INFEASIBLE or "windows" in proof:
        return False
    parts = [body["certificate"], *proof["nodes"]]
    prices = (part.get(key, {}) for part in parts for key in ("player_prices", "resource_prices"))
    return (
        (body["instance"] or {}).keys() <= _INSTANCE_KEYS_OF_FORMAT_1
        and not any("bundles" in part for part in parts)
        and all(price >= 0 for table in prices for price in table.values())
    )


def _fields(instance: Instance) -> dict[str, Any]:
    """Return the fewest keywords that give the instance back."""
    lists = {id(listed): listed for listed in instance.eligible.values()}.values()
    everything = instance.resources
    fields: dict[str, Any]
    if instance.valuations:
        fields = {"valuations": instance.valuations}
        if tuple(dict.fromkeys(chain.from_iterable(lists))) != everything:
            fields["resources"] = everything
    elif all(listed == everything for listed in lists):
        fields = {"values": instance.values, "players": instance.players}
    else:
        fields = {"values": instance.values, "eligible": instance.eligible}
    if instance._goal is not DEFAULT:
        fields["goal"] = instance.goal
    if instance.centre is not None:
        fields["centre"] = instance.centre
    return fields | {rule: getattr(instance, rule) for rule in instance.side_rules}


def _labels(instance: Instance) -> list[dict[Hashable, Any]]:
    return [instance.eligible, instance.values, instance.limits]


def _labels_in(fields: dict[str, Any]) -> list[dict[Hashable, Any]]:
    players, resources, limits = found = [dict[Hashable, Any]() for _ in _KINDS]
    Codec(players.setdefault, resources.setdefault, limits.setdefault, same).result(fields)
    return found


def _writer(used: list[dict[Hashable, Any]]) -> tuple[Codec, dict[str, Any]]:
    names, tables = zip(*map(labels.names, used), strict=True)
    player, resource, limit = (name_of.__getitem__ for name_of in names)
    listed = {k: t for k, t in zip(_KINDS, tables, strict=True) if t or k != "limits"}
    return Codec(player, resource, limit, _written), {"labels": listed} if any(tables) else {}


def _written(number: Exact) -> Any:
    """A JSON number where every reader gets it right, and else a fraction as text."""
    if number.denominator == 1:
        return number.numerator
    nearest = as_float(number)
    fits = abs(nearest) < 1e300 and Fraction(repr(nearest)) == number
    return nearest if fits else f"{number.numerator}/{number.denominator}"


def load_instance(document: dict[str, Any], text: str) -> Instance:
    if "allocation" in document or document.get("status") == _INFEASIBLE:
        raise InvalidInstanceError("This is a saved result, where an instance was expected.")
    with _malformed("an instance"):
        words = _words_in(document)
        codec = _reader(document, _read)
    for key in document.keys() - {*KEYS}:
        raise InvalidInstanceError(
            f"Row {row_of(text, key)}: the key {key!r} is unknown. {suggestion(key, KEYS)}"
        )
    with _malformed("an instance"):
        _check_size(document)
        return _instance(codec.instance(document), words)


def load_outcome(document: dict[str, Any]) -> tuple[Result | ConflictingRulesError, Any]:
    """Return a result or the evidence that there is none, and the instance if it was saved."""
    is_conflict = document.get("status") == _INFEASIBLE and "allocation" not in document
    if "allocation" not in document and not is_conflict:
        raise InvalidInstanceError("This is not a saved result: it has no allocation.")
    with _malformed("a saved result"):
        words = _words_in(document)
        codec = _reader(document, _result_number)
        _check_size(document.get("instance") or {})
        fields = codec.result(document)
        if fields.get("instance") is not None:
            fields["instance"] = _instance(fields["instance"], words)
        return _conflict(fields) if is_conflict else _result(fields), fields.get("instance")


def _result(fields: dict[str, Any]) -> Result:
    """`changes` is written for other readers. It follows from the start and the allocation."""
    start = fields.pop("start", None)
    fields.pop("changes", None)
    result = Result(**fields)
    if result.instance is not None and result.relaxation is not None:
        # Released versions left out the copies that are due where anyone can take them.
        relaxation = with_dues(result.instance, result.relaxation)
        result = result.model_copy(update={"relaxation": relaxation})
    if start is not None:
        result._start = clean_start(start)
    return result


def _conflict(fields: dict[str, Any]) -> ConflictingRulesError:
    def part(kind: Any, given: dict[str, Any] | None) -> Any:
        return given and kind(**given | {"bound": 0}).model_copy(update={"bound": None})

    return ConflictingRulesError(
        str(fields.get("message", "No allocation obeys the rules.")),
        certificate=part(Certificate, fields.get("certificate")),
        proof=part(Proof, fields.get("proof")),
    )


def _reader(document: dict[str, Any], number: Convert) -> Codec:
    """Take the format number and the table of labels out of a document."""
    version = document.pop("format", FORMATS[-1])
    if type(version) is not int or version not in FORMATS:
        raise InvalidInstanceError(
            f"The file has format {version!r:.20}, and this version of pyomo-maxmin reads formats "
            f"up to {FORMATS[-1]}. Upgrade pyomo-maxmin."
        )
    tables = document.pop("labels", {})

    def lookup(kind: str) -> Convert:
        table = {name: labels.decode(entry) for name, entry in tables.get(kind, {}).items()}
        return (lambda name: table.get(name, name)) if table else same

    player, resource, limit = map(lookup, _KINDS)
    return Codec(player, resource, limit, number)


def _check_size(fields: dict[str, Any]) -> None:
    rows = fields.get("eligible") or fields.get("valuations")
    rows = rows.values() if isinstance(rows, dict) else rows if isinstance(rows, list) else ()
    sizes.check_pairs(
        sum(len(row) - row.count(None) for row in rows if isinstance(row, list))
        + sum(len(row) for row in rows if isinstance(row, dict))
    )


def _read(number: Any) -> Any:
    if isinstance(number, str) and (match := _FRACTION.fullmatch(number)):
        return plain(Fraction(int(match[1]), int(match[2])))
    return number


def _result_number(entry: Any) -> Any:
    """No text or decimal may reach pydantic: some versions spend hours expanding 1e999999999."""
    entry = _read(entry)
    if isinstance(entry, str):
        with suppress(InvalidOperation):
            entry = Decimal(entry)
    return exact(entry, "A figure of the result") if isinstance(entry, str | Decimal) else entry


@contextmanager
def _malformed(what: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"][:3]))
        raise InvalidInstanceError(f"This is not {what}. {where}: {first['msg']}.") from None
    except (AttributeError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        raise InvalidInstanceError(f"This is not {what}: {error}.") from None
