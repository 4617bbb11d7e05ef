"""A model's active parts as linear rows.

Pyomo's own `generate_standard_repn` hides fixed variables, which stand for pinned resources here,
and takes most of the time that building the model took. It remains the fallback for rare operators.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import Block, Constraint, Objective, value
from pyomo.core.base.component import ActiveComponent
from pyomo.core.expr import numeric_expr as nodes
from pyomo.repn import generate_standard_repn

from ...errors import UnsupportedModelError

WAY_OUT = "solve this model with a MIP solver such as highs"
_HARMLESS = ("Block", "Constraint", "Objective", "Suffix")


class Infeasible(Exception):
    """The model has no feasible point, for the reason given."""


class Row(NamedTuple):
    """low ≤ constant + Σ terms ≤ high, with the terms keyed by the `id` of their variable."""

    component: Any
    terms: dict[int, Any]
    constant: Any
    low: Any
    high: Any


def refuse(component: Any, reason: str) -> UnsupportedModelError:
    """Return the error for a component that does not fit."""
    kind = component.ctype.__name__
    way_out = {"Var": "Fix it", "Objective": "Maximise the smallest share"}.get(
        kind, "Deactivate it"
    )
    noun = "Variable" if kind == "Var" else kind
    return UnsupportedModelError(f"{noun} {component.name} {reason}. {way_out}, or {WAY_OUT}.")


def check_kinds(model: Any) -> None:
    """Refuse whatever restricts a model without being a constraint, such as an SOS set."""
    for kind in model.collect_ctypes(active=True):
        if issubclass(kind, ActiveComponent) and kind.__name__ not in _HARMLESS:
            for component in model.component_data_objects(kind, active=True, descend_into=Block):
                raise refuse(component, "is not part of a max-min allocation")


class Linear:
    """The objective and the constraints. With `keep_fixed`, whole fixed variables stay terms."""

    def __init__(self, model: Any, keep_fixed: bool) -> None:
        self.variables: dict[int, Any] = {}
        self.kept_fixed = False
        self._keep_fixed = keep_fixed
        objectives = list(model.component_data_objects(Objective, active=True))
        if not objectives:
            raise UnsupportedModelError(
                f"Model {model.name} has no active objective. Add one that maximises the smallest "
                "share, or declare a ConfigurationLP block."
            )
        if len(objectives) > 1:
            raise UnsupportedModelError(
                f"Objective {objectives[1].name} is a second objective beside "
                f"{objectives[0].name}. Deactivate one of them."
            )
        self.objective = self._row(objectives[0], [(objectives[0].expr, 1)], None, None)
        self.rows = [
            self._constraint(c) for c in model.component_data_objects(Constraint, active=True)
        ]

    def _constraint(self, constraint: Any) -> Row:
        try:
            low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        except (ValueError, ArithmeticError) as error:
            raise refuse(constraint, f"cannot be evaluated ({error})") from None
        return self._row(constraint, [(body, 1)], low, high)

    def _row(self, component: Any, pending: list[tuple[Any, Any]], low: Any, high: Any) -> Row:
        terms: dict[int, Any] = {}
        constant = 0
        try:
            while pending:
                constant += self._expand(component, *pending.pop(), terms, pending)
        except (ValueError, TypeError, ArithmeticError) as error:
            raise refuse(component, f"cannot be evaluated ({error})") from None
        if not all(terms.values()):
            terms = {key: coefficient for key, coefficient in terms.items() if coefficient}
        size = abs(constant) + sum(map(abs, terms.values()))
        if not size < math.inf:
            raise refuse(component, "holds a number that is not finite")
        return Row(component, terms, constant, low, high)

    def _expand(
        self, component: Any, node: Any, factor: Any, terms: dict[int, Any], pending: list[Any]
    ) -> Any:
        """Take a node apart into terms and pending nodes, and return its constant part."""
        if type(node) is nodes.LinearExpression:
            return self._add(node.args, factor, terms)
        if _is_data(node):
            return factor * _native(value(node))
        if node.is_variable_type() or type(node) is nodes.MonomialTermExpression:
            return self._add([node], factor, terms)
        if node.is_named_expression_type():
            pending.append((node.expr, factor))
        elif isinstance(node, nodes.SumExpression):
            pending.extend((argument, factor) for argument in reversed(node.args))
        elif isinstance(node, nodes.NegationExpression):
            pending.append((node.args[0], -factor))
        elif isinstance(node, nodes.ProductExpression) and any(map(_is_data, node.args)):
            scale, rest = node.args if _is_data(node.args[0]) else node.args[::-1]
            pending.append((rest, factor * value(scale)))
        elif isinstance(node, nodes.DivisionExpression) and _is_data(node.args[1]):
            pending.append((node.args[0], factor / value(node.args[1])))
        else:
            form = generate_standard_repn(node, quadratic=False)
            if not form.is_linear():
                raise refuse(component, "is not linear")
            pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
            pending.extend((variable, factor * coefficient) for variable, coefficient in pairs)
            return factor * form.constant
        return 0

    def _add(self, summands: list[Any], factor: Any, terms: dict[int, Any]) -> Any:
        """The hot loop: each summand is a variable, a monomial or a constant."""
        constant, variables, monomial = 0, self.variables, nodes.MonomialTermExpression
        for summand in summands:
            if type(summand) is monomial:
                coefficient, summand = summand.args
                if type(coefficient) is not int and type(coefficient) is not float:
                    coefficient = _native(value(coefficient))
                coefficient *= factor
            elif type(summand) in native_numeric_types or not summand.is_variable_type():
                constant += factor * _native(value(summand))
                continue
            else:
                coefficient = factor
            if summand.fixed:
                if not (self._keep_fixed and summand.is_integer() and _is_count(value(summand))):
                    constant += coefficient * value(summand)
                    continue
                self.kept_fixed = True
            key = id(summand)
            variables[key] = summand
            terms[key] = terms.get(key, 0) + coefficient
        return constant


def _is_data(node: Any) -> bool:
    return not hasattr(node, "is_potentially_variable") or not node.is_potentially_variable()


def _is_count(number: Any) -> bool:
    return bool(number >= 1 and number % 1 == 0)


def _native(number: Any) -> Any:
    """NumPy's integers would overflow silently."""
    return number.item() if hasattr(number, "item") else number
