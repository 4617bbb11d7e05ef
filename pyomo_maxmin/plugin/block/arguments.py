"""The block's arguments, which may be Pyomo components or rules, as plain data."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import Any

from pyomo.core.base.component import Component, ComponentData
from pyomo.core.base.param import Param, ParamData
from pyomo.core.base.set import SetData
from pyomo.core.expr.numvalue import NumericValue

from ..._data.entries import as_label
from ...errors import InvalidInstanceError
from ...instance import Instance
from ..evaluation import UNEVALUABLE, Evaluator
from ..numbers import quotient, whole_limits

_COUNTS = ("max_items", "copies")
IN_ROWS = ("values", "weights", "endowments", *_COUNTS)  # A mutable Param of these may change.


def as_tuple(label: Any) -> tuple[Any, ...]:
    return label if isinstance(label, tuple) else (label,)


def _from_parts(parts: tuple[Any, ...]) -> Any:
    return parts[0] if len(parts) == 1 else parts


def for_member(name: str, argument: Any, block: Any) -> Any:
    """Pick out what an argument says about one member of a block."""
    component, index = block.parent_component(), block.index()
    indexed = component.is_indexed()
    if callable(argument) and not isinstance(argument, Component | ComponentData):
        return argument(component.parent_block(), *(as_tuple(index) if indexed else ()))
    if not indexed:
        return argument
    if isinstance(argument, Component):
        own, theirs = list(component.index_set().subsets()), list(argument.index_set().subsets())
        leads = len(own) <= len(theirs) and all(a is b for a, b in zip(own, theirs, strict=False))
        if not leads or (len(own) == len(theirs) and name != "players"):
            return argument
        if name == "players":
            return argument[index]
        cut = len(as_tuple(index))
        return {_from_parts(k[cut:]): argument[k] for k in argument if k[:cut] == as_tuple(index)}
    if isinstance(argument, Mapping) and all(key in argument for key in component.index_set()):
        entry = argument[index]
        whole = Iterable if name in ("values", "players") else Mapping
        if isinstance(entry, whole | Instance | Component):
            return entry
    return argument


def snapshot(argument: Any) -> Any:
    """Copy the user's own containers, which the rows do not follow, but not the model's parts."""
    if isinstance(argument, Component | ComponentData):
        return argument
    if isinstance(argument, Mapping):
        return {label: snapshot(entry) for label, entry in argument.items()}
    return copy(argument) if isinstance(argument, Collection) else argument


def live_entries(name: str, argument: Any) -> dict[Any, Any]:
    """Return the entries that can change later, such as those of a mutable Param."""
    if not hasattr(argument, "items") or (isinstance(argument, Param) and not argument.mutable):
        return {}
    return {
        as_label(label, name): entry
        for label, entry in argument.items()
        if isinstance(entry, NumericValue)
    }


def is_live(argument: Any) -> bool:
    """Tell whether an argument is part of a model, where the user may change it."""
    parts = argument.values() if isinstance(argument, Mapping) else ()
    return any(isinstance(x, Component | ComponentData | NumericValue) for x in (argument, *parts))


def current(name: str, argument: Any) -> Any:
    """Return an argument's present content, in the form that `Instance` takes."""
    if not is_live(argument):
        return argument
    if isinstance(argument, SetData):
        return _grouped(name, argument) if name == "eligible" else list(argument)
    if isinstance(argument, Param) and not argument.is_indexed():
        raise InvalidInstanceError(f"{name} must be an indexed Param; {argument.name} is a scalar.")
    if name == "values" and isinstance(argument, Param):
        for resource in argument.index_set():
            if resource not in argument:
                raise InvalidInstanceError(
                    f"Resource {resource!r} has no value in {argument.name}."
                )
    evaluator = Evaluator()
    entries = {
        as_label(label, name): _entry(name, label, entry, evaluator)
        for label, entry in argument.items()
    }
    if name == "eligible" and entries and not isinstance(next(iter(entries.values())), Iterable):
        everyone: dict[Any, list[Any]] = {player: [] for player in _grouped(name, entries)}
        return everyone | _grouped(name, [pair for pair, allowed in entries.items() if allowed])
    if name == "eligible" and isinstance(argument, Component):
        return {as_label(p, name): [] for p in argument.index_set()} | entries
    return entries


def _entry(name: str, label: Any, entry: Any, evaluator: Evaluator) -> Any:
    if isinstance(entry, SetData):
        return list(entry)
    if not isinstance(entry, NumericValue):
        return entry
    if entry.is_potentially_variable():
        raise InvalidInstanceError(
            f"The entry of {name} for {label!r} must be data, not a variable."
        )
    if isinstance(entry, ParamData) and entry(exception=False) is None:
        raise InvalidInstanceError(f"The entry of {name} for {label!r} has no value.")
    try:
        return _in_row(name, evaluator.number(entry)) if name in IN_ROWS else entry()
    except UNEVALUABLE as error:
        raise InvalidInstanceError(
            f"The entry of {name} for {label!r} cannot be evaluated: {error}"
        ) from None


def _in_row(name: str, number: Any) -> Any:
    """Read a number as it would be read from its row. `Instance` refuses those that do not fit."""
    if abs(number) == math.inf:
        return number
    if name in _COUNTS:
        low, high = whole_limits(number, number)
        if low == high:
            return low
    return quotient(number)


def _grouped(name: str, pairs: Iterable[Any]) -> dict[Any, list[Any]]:
    lists: dict[Any, list[Any]] = {}
    for pair in pairs:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InvalidInstanceError(
                f"{name} holds {pair!r}, which is no (player, resource) pair."
            )
        lists.setdefault(pair[0], []).append(pair[1])
    return lists
