"""Recognising a fair allocation in a model, by its linear structure alone."""

from __future__ import annotations

from typing import Any

from pyomo.core import Constraint, Objective

from ...errors import ConflictingRulesError, InvalidInstanceError, UnsupportedModelError
from .members import blocks_in, check_apart, check_kinds
from .reading import BlockReading, Reading
from .reduce.linear import Linear
from .refusals import Infeasible, Refusal


def read_members(members: list[Any], as_written: bool) -> list[Reading | Refusal]:
    """Return each member's reading, or why it does not fit. The model is never changed.

    Raises `Infeasible`, or `UnsupportedModelError` for what the general route cannot take either.
    With `as_written`, the players' values are not rescaled, so that their total keeps its meaning.
    """
    try:
        drafts = list(map(_draft, members))
        if len(members) > 1:
            check_apart(zip(members, (draft.variables.values() for draft in drafts), strict=True))
        return [
            _reading_or_refusal(*pair, as_written) for pair in zip(members, drafts, strict=True)
        ]
    except ConflictingRulesError as error:
        raise Infeasible(str(error).rstrip(".")) from None


def _reading_or_refusal(model: Any, draft: Reading | Linear, as_written: bool) -> Reading | Refusal:
    try:
        return _finish(model, draft, as_written)
    except ConflictingRulesError:
        raise
    except (UnsupportedModelError, InvalidInstanceError) as error:
        return error.with_traceback(None)


def _draft(model: Any) -> Reading | Linear:
    check_kinds(model)
    blocks = blocks_in(model)
    instances = [block._unedited_instance() for block in blocks]
    parts = model.component_data_objects((Constraint, Objective), active=True)
    if len(blocks) == 1 and instances[0] and sum(1 for _ in parts) == len(blocks[0]._built):
        return BlockReading.of(blocks[0], instances[0])
    return Linear(model, keep_fixed=True)


def _finish(model: Any, draft: Reading | Linear, as_written: bool) -> Reading:
    if isinstance(draft, Reading):
        return draft
    if draft.objective.component is None:
        raise UnsupportedModelError(
            f"Model {model.name} has no active objective. Add one that maximises the smallest "
            "share or minimises the largest, or declare a ConfigurationLP block."
        )
    from .handwritten import read_rows  # Here, so that importing the package stays quick.

    try:
        return read_rows(draft, blocks_in(model), as_written)
    except UnsupportedModelError as error:
        if not draft.kept_fixed:
            raise
        refusal = error
    try:  # A fixed variable need not be a pinned resource: it may just stand for a number.
        return read_rows(Linear(model, keep_fixed=False), blocks_in(model), as_written)
    except UnsupportedModelError:
        raise refusal from None
