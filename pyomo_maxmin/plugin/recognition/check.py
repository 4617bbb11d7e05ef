"""The last line of defence: does a point satisfy the model as the user wrote it?

This evaluates the model's own expressions. It knows nothing of how the model was read, or of what
its variables mean.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from pyomo.core import Constraint, Objective
from pyomo.core.expr import DivisionExpression, ProductExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ...errors import UnsupportedModelError
from ..evaluation import UNEVALUABLE, Evaluator, active, relation, unevaluable
from ..numbers import Number, exceeds


class Values(NamedTuple):
    """Free variables and their values, side by side."""

    variables: list[Any]
    amounts: list[Number]

    def pairs(self) -> Iterator[tuple[Any, Number]]:
        return zip(self.variables, self.amounts, strict=True)


def check_point(model: Any, values: Values, objective: Number) -> None:
    """Raise `UnsupportedModelError` unless every active row, bound and domain holds.

    The active objectives must add up to `objective`. The model may be an indexed block, and is not
    changed.
    """
    evaluator = Evaluator(zip(map(id, values.variables), values.amounts, strict=True))
    _check_variables(evaluator, values)
    for constraint in active(model, Constraint):
        try:
            sides, equal = relation(constraint)
            breach = _breach(evaluator, sides, equal)
        except UNEVALUABLE as error:
            raise unevaluable(constraint, error) from None
        if breach:
            raise _misread(f"constraint {constraint.name} would read {breach}")
    _check_objectives(evaluator, list(active(model, Objective)), objective)


def _check_variables(evaluator: Evaluator, values: Values) -> None:
    """The evaluator itself checks each fixed variable that it meets."""
    before = None
    passed = set[Number]()
    for x, amount, allowed in zip(*values, evaluator.ranges(values.variables), strict=True):
        if x._fixed:
            raise _misread(f"the fixed variable {x.name} would change")
        if allowed is not before:
            before = allowed
            passed = set()
        if amount not in passed:
            if reason := allowed.breach(amount):
                raise _misread(f"variable {x.name} would be {amount}, which is {reason}")
            passed.add(amount)


def _check_objectives(evaluator: Evaluator, objectives: list[Any], claimed: Number) -> None:
    if not objectives:
        return
    expressions = [objective.expr for objective in objectives]
    try:
        reached = sum(map(evaluator.value, expressions))
    except UNEVALUABLE as error:
        raise unevaluable(objectives[0], error) from None
    if _fails(evaluator, expressions, *sorted((reached, claimed), reverse=True)):
        names = " + ".join(objective.name for objective in objectives[:3])
        more = " + ..." if len(objectives) > 3 else ""
        raise _misread(f"objective {names}{more} would be {reached} and not {claimed}")


def _breach(evaluator: Evaluator, sides: Sequence[Any], equal: bool) -> str | None:
    """Return the comparison that fails, in numbers."""
    for left, right in pairwise(map(evaluator.value, sides)):
        if left == right or (left < right and not equal):
            continue
        if _fails(evaluator, sides, *((right, left) if left < right else (left, right))):
            return f"{left} {'==' if equal else '<='} {right}"
    return None


def _fails(evaluator: Evaluator, sources: Sequence[Any], left: Number, right: Number) -> bool:
    """Large terms that cancel leave large errors, but measuring them is slow and rarely needed."""
    return exceeds(left, right) and exceeds(
        left, right, sum(_size(evaluator, source) for source in sources)
    )


def _size(evaluator: Evaluator, expression: Any) -> Any:
    """Return what an expression would come to if nothing in it cancelled."""

    def leaf(node: Any) -> tuple[bool, Any]:
        if hasattr(node, "is_expression_type") and node.is_expression_type():
            return True, None
        return False, abs(evaluator.value(node))

    def combine(node: Any, sizes: list[Any]) -> Any:
        if isinstance(node, ProductExpression):
            return sizes[0] * sizes[1]
        if isinstance(node, DivisionExpression):
            return sizes[0] / abs(evaluator.value(node.args[1]))
        return sum(sizes)

    return StreamBasedExpressionVisitor(
        initializeWalker=leaf, beforeChild=lambda _, child, __: leaf(child), exitNode=combine
    ).walk_expression(expression)


def _misread(finding: str) -> UnsupportedModelError:
    return UnsupportedModelError(
        f"The solver has misread the model: at the solution that it found, {finding}. "
        "Nothing was loaded. Please report this, and solve this model with highs itself."
    )
