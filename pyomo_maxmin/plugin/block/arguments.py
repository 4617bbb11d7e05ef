"""The block's arguments, which may be Pyomo components or rules, as plain data.

An argument is read in two steps. Its *content* is made of dicts and lists, and still holds the
entries that can change, such as those of a mutable Param. *Evaluated*, it suits `Instance`.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Any

from pyomo.core.base.component import Component, ComponentData
from pyomo.core.base.param import Param, ParamData
from pyomo.core.base.set import Set, SetData
from pyomo.core.expr.numvalue import NumericValue

from ..._data.entries import as_label, is_list
from ..._data.fields import ONE_FOR_ALL
from ...errors import InvalidInstanceError
from ...instance import Instance
from ..evaluation import UNEVALUABLE, Evaluator
from ..numbers import quotient, whole_limits

_COUNTS = ("min_items", "max_items", "min_copies", "copies")
# A mutable Param of these may change.
IN_ROWS = ("values", "valuations", "weights", "endowments", "centre", "limits", *_COUNTS)
_SCALARS = ("goal", "centre")
_GROUPS = ("apart", "together")
_UNINDEXED = ("players", "resources", "at_least", "at_most", *_SCALARS, *_GROUPS)
_PARTS = Component | ComponentData | NumericValue


def as_tuple(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _from_parts(parts: tuple[Any, ...]) -> Any:
    return parts[0] if len(parts) == 1 else parts


def for_member(name: str, argument: Any, block: Any) -> Any:
    """Pick out what an argument says about one member of a block."""
    component, index = block.parent_component(), block.index()
    indexed = component.is_indexed()
    if callable(argument) and not isinstance(argument, _PARTS):
        return argument(component.parent_block(), *(as_tuple(index) if indexed else ()))
    if not indexed:
        return argument
    if isinstance(argument, Component):
        return _slice(name, argument, block)
    if not isinstance(argument, Mapping):
        return argument
    if all(key in argument for key in component.index_set()) and _is_whole(name, argument[index]):
        argument = argument[index]
    if name == "limits" and isinstance(argument, Mapping):
        return {label: _limit_for(limit, block) for label, limit in argument.items()}
    return argument


def _slice(name: str, argument: Any, block: Any) -> Any:
    own, theirs = (list(c.index_set().subsets()) for c in (block.parent_component(), argument))
    if len(own) > len(theirs) or any(a is not b for a, b in zip(own, theirs, strict=False)):
        return argument
    if len(own) == len(theirs):
        return argument[block.index()] if name in _UNINDEXED else argument
    index = as_tuple(block.index())
    cut = len(index)
    return {_from_parts(k[cut:]): argument[k] for k in argument if k[:cut] == index}


def _limit_for(limit: Any, block: Any) -> Any:
    if not isinstance(limit, Mapping):
        return limit
    return {
        key: _slice(key, part, block) if isinstance(part, Component) else part
        for key, part in limit.items()
    }


def _is_whole(name: str, entry: Any) -> bool:
    """Tell whether an entry of a mapping could be the argument itself."""
    if name == "limits":
        return isinstance(entry, Mapping) and "amounts" not in entry
    if name == "valuations" and is_list(entry) and not isinstance(entry, Component):
        if hasattr(entry, "columns"):
            return True
        if isinstance(entry, Mapping):
            return all(is_list(row) or isinstance(key, tuple) for key, row in entry.items())
        return all(map(is_list, entry))
    whole = Iterable if name == "values" else Mapping
    return name in _UNINDEXED or isinstance(entry, whole | Instance | Component)


def snapshot(argument: Any) -> Any:
    """Copy the user's own containers, which the rows do not follow, but not the model's parts."""
    if isinstance(argument, _PARTS):
        return argument
    if isinstance(argument, Mapping):
        return {label: snapshot(entry) for label, entry in argument.items()}
    if isinstance(argument, list):
        return list(map(snapshot, argument))
    return copy(argument) if isinstance(argument, Collection) else argument


def is_live(argument: Any) -> bool:
    """Tell whether an argument holds parts of a model, where the user may change them."""
    if not isinstance(argument, Mapping | list | tuple) or isinstance(argument, _PARTS):
        return isinstance(argument, _PARTS)
    entries = argument.values() if isinstance(argument, Mapping) else argument
    return not set(map(type, entries)) <= {int, float, str} and any(map(is_live, entries))


def content(name: str, argument: Any) -> Any:
    """Return what an argument holds at present."""
    if name == "valuations":
        argument = _by_player(argument)
    if not is_live(argument):
        return argument
    if isinstance(argument, SetData):
        return _grouped(name, argument) if name == "eligible" else list(argument)
    if isinstance(argument, Param):
        _check_indexing(name, argument)
    if name == "values" and isinstance(argument, Param):
        for resource in argument.index_set():
            if resource not in argument:
                raise InvalidInstanceError(
                    f"Resource {resource!r} has no value in {argument.name}."
                )
    entries = _unpacked(name, argument)
    if name in _GROUPS and isinstance(entries, dict):
        if isinstance(argument, Set) or all(isinstance(g, SetData) for g in argument.values()):
            return list(entries.values())
    elif name == "values" and isinstance(entries, list):
        return dict(enumerate(entries))
    elif name == "eligible" and isinstance(entries, dict):
        return _eligible(argument, entries)
    return entries


def _check_indexing(name: str, param: Param) -> None:
    if param.is_indexed() and name in _SCALARS:
        raise InvalidInstanceError(f"{name} must be a scalar Param; {param.name} is indexed.")
    if not param.is_indexed() and name not in (*_SCALARS, *ONE_FOR_ALL):
        raise InvalidInstanceError(f"{name} must be an indexed Param; {param.name} is a scalar.")


def _unpacked(name: str, part: Any) -> Any:
    if isinstance(part, SetData):
        return list(part)
    if isinstance(part, Mapping) or (isinstance(part, Component) and part.is_indexed()):
        return {as_label(label, name): _unpacked(name, entry) for label, entry in part.items()}
    return [_unpacked(name, entry) for entry in part] if isinstance(part, list) else part


def _eligible(argument: Any, entries: dict[Any, Any]) -> dict[Any, Any]:
    if entries and not is_list(next(iter(entries.values()))):
        allowed = [pair for pair, flag in evaluated("eligible", entries).items() if flag]
        return {p: [] for p in _grouped("eligible", entries)} | _grouped("eligible", allowed)
    if isinstance(argument, Component):
        return {as_label(p, "eligible"): [] for p in argument.index_set()} | entries
    return entries


def _by_player(valuations: Any) -> Any:
    """Turn a Param or a mapping over (player, resource) into one mapping for each player."""
    if not isinstance(valuations, Mapping | Param) or isinstance(valuations, ParamData):
        return valuations
    nested: dict[Any, dict[Any, Any]] = {}
    cut = None
    if isinstance(valuations, Param):
        first, *others = valuations.index_set().subsets()
        if others and isinstance(first.dimen, int):
            nested = {player: {} for player in first}
            cut = first.dimen
    elif any(not isinstance(key, tuple) or is_list(entry) for key, entry in valuations.items()):
        return valuations
    for index, entry in valuations.items():
        pair = index if cut is None else (_from_parts(index[:cut]), _from_parts(index[cut:]))
        player, resource = _pair("valuations", pair)
        nested.setdefault(player, {})[resource] = entry
    return nested


def _grouped(name: str, pairs: Iterable[Any]) -> dict[Any, list[Any]]:
    lists: dict[Any, list[Any]] = {}
    for player, resource in (_pair(name, pair) for pair in pairs):
        lists.setdefault(player, []).append(resource)
    return lists


def _pair(name: str, pair: Any) -> tuple[Any, Any]:
    if not isinstance(pair, tuple) or len(pair) != 2:
        raise InvalidInstanceError(f"{name} holds {pair!r}, which is no (player, resource) pair.")
    return pair


def live_entries(part: Any, path: tuple[Any, ...]) -> Iterable[tuple[tuple[Any, ...], Any]]:
    """Yield the entries of a content that can change, each with the labels that lead to it."""
    if isinstance(part, NumericValue):
        yield path, part
    elif isinstance(part, dict | list):
        for label, entry in part.items() if isinstance(part, dict) else enumerate(part):
            yield from live_entries(entry, (*path, label))


def outline(name: str, part: Any) -> Any:
    """Return what must not change in a content once the rows are built."""
    if name not in IN_ROWS:
        return evaluated(name, part)
    return {k: outline(name, entry) for k, entry in part.items()} if isinstance(part, dict) else 0


def evaluated(name: str, whole: Any) -> Any:
    """Return a content with the present value of every entry."""
    evaluator = Evaluator()

    def walk(part: Any, where: str) -> Any:
        if isinstance(part, dict):
            return {
                label: walk(entry, f"The entry of {name} for {label!r}")
                if isinstance(entry, NumericValue | dict | list)
                else entry
                for label, entry in part.items()
            }
        if isinstance(part, list):
            return [walk(entry, where) for entry in part]
        return _number(name, where, part, evaluator) if isinstance(part, NumericValue) else part

    return walk(whole, name)


def _number(name: str, where: str, entry: Any, evaluator: Evaluator) -> Any:
    if entry.is_potentially_variable():
        raise InvalidInstanceError(f"{where} must be data, not a variable.")
    if isinstance(entry, ParamData) and entry(exception=False) is None:
        raise InvalidInstanceError(f"{where} has no value.")
    try:
        return _in_row(name, evaluator.number(entry)) if name in IN_ROWS else entry()
    except UNEVALUABLE as error:
        raise InvalidInstanceError(f"{where} cannot be evaluated: {error}") from None


def _in_row(name: str, number: Any) -> Any:
    """Read a number as it would be read from its row. `Instance` refuses those that do not fit."""
    if abs(number) == math.inf:
        return number
    if name in _COUNTS:
        low, high = whole_limits(number, number)
        if low == high:
            return low
    return quotient(number)
