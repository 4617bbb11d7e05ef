"""Format 1: instances and results as JSON documents."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from decimal import Decimal, InvalidOperation
from fractions import Fraction
from typing import Any, NamedTuple

from pydantic import ValidationError

from .._data.fields import KEYS
from .._data.numbers import Exact, as_float, exact, plain
from .._data.text import suggestion
from ..errors import InvalidInstanceError
from ..instance import Instance
from ..result import Result
from . import labels
from .json_text import row_of
from .table import MAX_PAIRS

FORMAT = 1
_FRACTION = re.compile(r"(-?\d{1,4000})/([1-9]\d{0,3999})")
Convert = Callable[[Any], Any]


class _Codec(NamedTuple):
    """Converts labels and numbers to JSON, or from it. The layout is the same both ways."""

    player: Convert
    resource: Convert
    number: Convert

    def instance(self, fields: dict[str, Any]) -> dict[str, Any]:
        player, resource, number = self
        by_player, by_resource = _table(player, number), _table(resource, number)
        return _record(
            values=lambda v: _each(number)(v) if isinstance(v, list) else by_resource(v),
            eligible=_table(player, _each(resource)),
            players=_each(player),
            weights=by_player,
            endowments=by_player,
            max_items=by_player,
            copies=by_resource,
            max_copies=_table(resource, by_player),
            pinned=_table(
                resource, lambda p: _each(player)(p) if isinstance(p, list) else player(p)
            ),
        )(fields)

    def result(self, fields: dict[str, Any]) -> dict[str, Any]:
        player, resource, number = self
        prices = {
            "player_prices": _table(player, number),
            "resource_prices": _table(resource, number),
        }
        node = _record(players=_each(player), resources=_each(resource), **prices)
        configuration = _record(player=player, resources=_each(resource), amount=float)
        return _record(
            value=number,
            bound=number,
            allocation=_table(player, _each(resource)),
            certificate=_record(bound=number, **prices),
            proof=_record(bound=number, nodes=_each(node)),
            relaxation=_record(target=number, configurations=_each(configuration)),
            levels_proved=number,
            seconds=float,
            history=_each(_record(seconds=float, value=number, bound=number)),
            instance=self.instance,
        )(fields)


# These leave data of an unexpected shape as it is, for the data types to refuse by name.
def _same(data: Any) -> Any:
    return data


def _each(convert: Convert) -> Convert:
    return lambda data: list(map(convert, data)) if isinstance(data, list | tuple) else data


def _table(key: Convert, entry: Convert) -> Convert:
    return lambda data: (
        {key(k): entry(v) for k, v in data.items()} if isinstance(data, dict) else data
    )


def _record(**parts: Convert) -> Convert:
    def convert(data: Any) -> Any:
        fields = vars(data) if hasattr(type(data), "model_fields") else data
        if not isinstance(fields, dict):
            return data
        return {k: v if v is None else parts.get(k, _same)(v) for k, v in fields.items()}

    return convert


def _written(number: Exact) -> Any:
    """A JSON number where every reader gets it right, and else a fraction as text."""
    if number.denominator == 1:
        return number.numerator
    nearest = as_float(number)
    fits = abs(nearest) < 1e300 and Fraction(repr(nearest)) == number
    return nearest if fits else f"{number.numerator}/{number.denominator}"


def _read(number: Any) -> Any:
    if isinstance(number, str) and (match := _FRACTION.fullmatch(number)):
        return plain(Fraction(int(match[1]), int(match[2])))
    return number


def _writer(
    players: Iterable[Hashable], resources: Iterable[Hashable]
) -> tuple[_Codec, dict[str, Any]]:
    (player, of_players), (resource, of_resources) = labels.names(players), labels.names(resources)
    tables = {"players": of_players, "resources": of_resources}
    codec = _Codec(player.__getitem__, resource.__getitem__, _written)
    return codec, {"labels": tables} if of_players or of_resources else {}


def _reader(document: dict[str, Any], number: Convert) -> _Codec:
    """Take the format number and the table of labels out of a document."""
    version = document.pop("format", FORMAT)
    if type(version) is not int or version != FORMAT:
        raise InvalidInstanceError(
            f"The file has format {version!r:.20}, and this version of pyomo-maxmin reads format "
            f"{FORMAT}. Upgrade pyomo-maxmin."
        )
    tables = document.pop("labels", {})

    def lookup(kind: str) -> Convert:
        table = {name: labels.decode(entry) for name, entry in tables.get(kind, {}).items()}
        return (lambda name: table.get(name, name)) if table else _same

    return _Codec(lookup("players"), lookup("resources"), number)


def _fields(instance: Instance) -> dict[str, Any]:
    lists, everything = {id(rs): rs for rs in instance.eligible.values()}, instance.resources
    who: dict[str, Any] = {"eligible": instance.eligible}
    if all(resources == everything for resources in lists.values()):
        who = {"players": instance.players}
    return {
        "values": instance.values,
        **who,
        **{rule: getattr(instance, rule) for rule in instance.side_rules},
    }


def instance_document(instance: Instance) -> dict[str, Any]:
    codec, tables = _writer(instance.eligible, instance.values)
    return {"format": FORMAT, **codec.instance(_fields(instance)), **tables}


def result_document(result: Result) -> dict[str, Any]:
    instance, certificate = result.instance, result.certificate
    given = (r for bundle in result.allocation.values() for r in bundle)
    codec, tables = _writer(
        dict.fromkeys((*result.allocation, *certificate.player_prices)),
        instance.values if instance else dict.fromkeys((*certificate.resource_prices, *given)),
    )
    fields = vars(result) | {"instance": instance and _fields(instance)}
    ordered = {name: fields[name] for name in Result.model_fields}
    return {"format": FORMAT, **codec.result(ordered), **tables}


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


def load_instance(document: dict[str, Any], text: str) -> Instance:
    if "allocation" in document:
        raise InvalidInstanceError("This is a saved result, where an instance was expected.")
    for key in document.keys() - {"format", "labels", *KEYS}:
        raise InvalidInstanceError(
            f"Row {row_of(text, key)}: the key {key!r} is unknown. {suggestion(key, KEYS)}"
        )
    with _malformed("an instance"):
        return _instance(_reader(document, _read).instance(document))


def _instance(fields: dict[str, Any]) -> Instance:
    lists = fields.get("eligible")
    lists = lists.values() if isinstance(lists, dict) else lists if isinstance(lists, list) else ()
    if sum(len(listed) for listed in lists if isinstance(listed, list)) > MAX_PAIRS:
        raise InvalidInstanceError(f"There are more than {MAX_PAIRS:,} eligible pairs.")
    return Instance(**fields)


def _result_number(entry: Any) -> Any:
    """No text or decimal may reach pydantic: some versions spend hours expanding 1e999999999."""
    entry = _read(entry)
    if isinstance(entry, str):
        with suppress(InvalidOperation):
            entry = Decimal(entry)
    return exact(entry, "A figure of the result") if isinstance(entry, str | Decimal) else entry


def load_result(document: dict[str, Any]) -> Result:
    if "allocation" not in document:
        raise InvalidInstanceError("This is not a saved result: it has no allocation.")
    with _malformed("a saved result"):
        fields = _reader(document, _result_number).result(document)
        if fields.get("instance") is not None:
            fields["instance"] = _instance(fields["instance"])
        return Result(**fields)
