"""The two ways in which reading a model can end early, and naming its parts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

from ..._data.text import listed
from ...errors import ConflictingRulesError, InvalidInstanceError, UnsupportedModelError

WAY_OUT = 'solve this model with SolverFactory("maxmin"), which takes it on with the help of highs'
_NONLINEAR = "solve this model with a nonlinear MIP solver such as scip, baron or gurobi"
_NAMED = 4

# Why a model does not fit: by its form, or because it exceeds a limit of the engine.
Refusal = UnsupportedModelError | InvalidInstanceError


class Infeasible(Exception):
    """The model has no feasible point, for the reason given."""

    def __init__(self, reason: str, conflict: ConflictingRulesError | None = None) -> None:
        super().__init__(reason)
        self.conflict = conflict
        self.general: Any = None  # what `results.general` is to be


def refuse(
    component: Any, pattern: str, remedy: str | None = None, way_out: str = WAY_OUT
) -> UnsupportedModelError:
    """Return the error for a part that does not fit. A remedy must keep what the model means."""
    advice = f"{remedy}, or {way_out}" if remedy else way_out
    error = UnsupportedModelError(f"{_capital(title(component))} {pattern}. {_capital(advice)}.")
    vars(error)["_culprit"] = id(component)  # The part itself would be pickled with the error.
    return error


def refuse_nonlinear(
    component: Any, pattern: str, remedy: str | None = None
) -> UnsupportedModelError:
    """Return the error for a part that the general route cannot take either."""
    return refuse(component, pattern, remedy, _NONLINEAR)


def culprit(refusal: Refusal) -> int:
    """Return the `id` of the part that a refusal blames, or 0."""
    return vars(refusal).get("_culprit", 0)


def first_sentence(refusal: Refusal) -> str:
    """Return a refusal's first sentence, which has no advice."""
    return re.split(r"(?<=\.) (?=[A-Z])", str(refusal))[0]


def cannot_hold(component: Any, reason: str = "") -> Infeasible:
    subject = title(component)
    if component.ctype.__name__ == "Var":
        subject = f"the bounds of {subject}"
    return Infeasible(f"{subject} cannot hold: {reason}" if reason else f"{subject} cannot hold")


def title(component: Any) -> str:
    kind = component.ctype.__name__
    if kind == "Var" and component.parent_block() is None:  # a stand-in, such as "abs in far[2]"
        return f"the {component.name}"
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
