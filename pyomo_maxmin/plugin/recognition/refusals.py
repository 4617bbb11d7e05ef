"""The two ways in which reading a model can end early, and naming its parts."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from ..._data.text import listed
from ...errors import ConflictingRulesError, UnsupportedModelError

WAY_OUT = "solve this model with a MIP solver such as highs"
_NAMED = 4


class Infeasible(Exception):
    """The model has no feasible point, for the reason given."""

    def __init__(self, reason: str, conflict: ConflictingRulesError | None = None) -> None:
        super().__init__(reason)
        self.conflict = conflict


def refuse(component: Any, pattern: str, remedy: str | None = None) -> UnsupportedModelError:
    """Return the error for a part that does not fit. A remedy must keep what the model means."""
    way_out = f"{remedy}, or {WAY_OUT}" if remedy else WAY_OUT
    return UnsupportedModelError(f"{_capital(title(component))} {pattern}. {_capital(way_out)}.")


def cannot_hold(component: Any, reason: str = "") -> Infeasible:
    subject = "the bounds of " * (component.ctype.__name__ == "Var") + title(component)
    return Infeasible(f"{subject} cannot hold{reason and ': '}{reason}")


def title(component: Any) -> str:
    kind = component.ctype.__name__
    noun = {"Var": "variable", "Constraint": "constraint", "Objective": "objective"}.get(kind, kind)
    return f"{noun} {component.name}"


def components(parts: Iterable[Any]) -> list[Any]:
    """Return the components that these variables or rows belong to, each once."""
    return list({id(c := part.parent_component()): c for part in parts}.values())


def families(parts: Iterable[Any]) -> str:
    """Name a few variables or rows one by one, and many after their components."""
    named = list(parts)
    if len(named) > 2:
        named = components(named)
    shown = named if len(named) <= _NAMED else named[: _NAMED - 1]
    return listed((part.name for part in shown), len(named), most=len(named))


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
