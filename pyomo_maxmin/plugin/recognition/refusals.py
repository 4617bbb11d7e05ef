"""The two ways in which reading a model can end early."""

from __future__ import annotations

from typing import Any

from ...errors import ConflictingRulesError, UnsupportedModelError

WAY_OUT = "solve this model with a MIP solver such as highs"


class Infeasible(Exception):
    """The model has no feasible point, for the reason given."""

    def __init__(self, reason: str, conflict: ConflictingRulesError | None = None) -> None:
        super().__init__(reason)
        self.conflict = conflict


def refuse(component: Any, reason: str) -> UnsupportedModelError:
    """Return the error for a component that does not fit."""
    kind = component.ctype.__name__
    way_out = {"Var": "Fix it", "Objective": "Maximise the smallest share"}.get(
        kind, "Deactivate it"
    )
    noun = "Variable" if kind == "Var" else kind
    return UnsupportedModelError(f"{noun} {component.name} {reason}. {way_out}, or {WAY_OUT}.")
