"""Where the labels and the numbers are in an instance and in a result, for JSON both ways."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

Convert = Callable[[Any], Any]


class Codec(NamedTuple):
    """Converts labels and numbers to JSON, or from it. The layout is the same both ways."""

    player: Convert
    resource: Convert
    limit: Convert
    number: Convert

    def instance(self, fields: dict[str, Any]) -> dict[str, Any]:
        player, resource, limit, number = self
        by_player, by_resource = _numbers(player, number), _numbers(resource, number)
        groups = _each(_each(resource))
        return _record(
            values=by_resource,
            eligible=_table(player, _each(resource)),
            players=_each(player),
            valuations=lambda rows: _each(by_resource)(_table(player, by_resource)(rows)),
            resources=_each(resource),
            centre=number,
            weights=by_player,
            endowments=by_player,
            min_items=by_player,
            max_items=by_player,
            copies=by_resource,
            min_copies=by_resource,
            max_copies=_table(resource, by_player),
            pinned=_table(
                resource, lambda p: _each(player)(p) if isinstance(p, list) else player(p)
            ),
            limits=_table(
                limit, _record(amounts=by_resource, at_least=by_player, at_most=by_player)
            ),
            apart=groups,
            together=groups,
        )(fields)

    def result(self, fields: dict[str, Any]) -> dict[str, Any]:
        player, resource, _, number = self
        prices = {
            "player_prices": _table(player, number),
            "resource_prices": _table(resource, number),
        }
        nodes = _each(
            _record(players=_each(player), resources=_each(resource), bundles=number, **prices)
        )
        window = _record(above=number, below=number, nodes=nodes)
        configuration = _record(player=player, resources=_each(resource), amount=float)
        return _record(
            value=number,
            bound=number,
            allocation=_table(player, _each(resource)),
            start=_table(player, _each(resource)),
            certificate=_record(bound=number, **prices),
            proof=_record(bound=number, nodes=nodes, windows=_each(window)),
            relaxation=_record(target=number, configurations=_each(configuration)),
            levels_proved=number,
            seconds=float,
            history=_each(_record(seconds=float, value=number, bound=number)),
            instance=self.instance,
        )(fields)


# These leave data of an unexpected shape as it is, for the data types to refuse by name.
def same(data: Any) -> Any:
    return data


def _each(convert: Convert) -> Convert:
    return lambda data: list(map(convert, data)) if isinstance(data, list | tuple) else data


def _table(key: Convert, entry: Convert) -> Convert:
    return lambda data: (
        {key(k): entry(v) for k, v in data.items()} if isinstance(data, dict) else data
    )


def _numbers(key: Convert, number: Convert) -> Convert:
    """One number, a list of them, or one for each label."""
    shapes: dict[type, Convert] = {dict: _table(key, number), list: _each(number)}
    return lambda data: shapes.get(type(data), number)(data)


def _record(**parts: Convert) -> Convert:
    def convert(data: Any) -> Any:
        fields = vars(data) if hasattr(type(data), "model_fields") else data
        if not isinstance(fields, dict):
            return data
        return {
            # None is a label like any other, and elsewhere means that a part is absent.
            k: v if v is None and k != "player" else parts.get(k, same)(v)
            for k, v in fields.items()
        }

    return convert
