"""The parts of a model that are solved one by one, and whether they really are apart."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from pyomo.core import Block, Constraint, Objective
from pyomo.core.base.component import ActiveComponent

from ...errors import UnsupportedModelError
from ..block.component import ConfigurationLPData
from .refusals import WAY_OUT, refuse

_HARMLESS = ("Block", "Constraint", "Objective", "Suffix")
_TRANSFORM = f"turn it into linear rows with one of Pyomo's transformations, and {WAY_OUT}"
_INSTEAD = {"SOSConstraint": "solve this model with a solver that takes such sets, as cbc does"}


def members(model: Any) -> list[Any]:
    """Return what is to be solved in turn: the model, or each of its several blocks."""
    if not hasattr(model, "component_data_objects") and getattr(model, "ctype", None) is Block:
        return [member for member in model.values() if member.active]
    if getattr(model, "ctype", None) is not Block:
        raise UnsupportedModelError(
            f"maxmin_restricted solves a Pyomo model or block, not {type(model).__name__}. "
            "For an Instance, call pyomo_maxmin.solve."
        )
    if not model.is_constructed():
        raise UnsupportedModelError(f"Model {model.name} is abstract. Call create_instance first.")
    check_kinds(model)
    blocks = [block for block in blocks_in(model) if _has_objective(block)]
    if len(blocks) < 2:
        return [model]
    inside = {id(part) for block in blocks for part in block.block_data_objects(active=True)}
    for outer in model.block_data_objects(active=True):
        if id(outer) not in inside:
            for part in outer.component_data_objects(
                (Constraint, Objective), True, descend_into=False
            ):
                pattern = "lies outside the ConfigurationLP blocks, which are solved one by one"
                raise refuse(part, pattern, way_out=f"add up their objectives, and {WAY_OUT}")
    return blocks


def _has_objective(block: Any) -> bool:
    return any(True for _ in block.component_data_objects(Objective, active=True))


def blocks_in(model: Any) -> list[Any]:
    return [b for b in model.block_data_objects(active=True) if isinstance(b, ConfigurationLPData)]


def check_kinds(model: Any) -> None:
    """Refuse whatever restricts a model without being a constraint, such as an SOS set."""
    for kind in model.collect_ctypes(active=True):
        if issubclass(kind, ActiveComponent) and kind.__name__ not in _HARMLESS:
            for component in model.component_data_objects(kind, active=True, descend_into=Block):
                pattern = "is no linear row, and so no part of a fair allocation"
                raise refuse(component, pattern, way_out=_INSTEAD.get(kind.__name__, _TRANSFORM))


def check_apart(uses: Iterable[tuple[Any, Iterable[Any]]]) -> None:
    """Given each member with the variables of its rows, refuse a free one that two of them use."""
    users: dict[int, Any] = {}
    for member, variables in uses:
        for x in variables:
            if not x.fixed and (first := users.setdefault(id(x), member)) is not member:
                raise UnsupportedModelError(
                    f"Variable {x.name} links {first.name} and {member.name}, which are solved one "
                    f"by one. Give each its own variable, or add up their objectives and {WAY_OUT}."
                )
