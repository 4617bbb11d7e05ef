"""The values of Pyomo's expressions, bounds and fixed variables, by the rule of `numbers`.

Pyomo's own `value`, `bounds` and `to_bounded_expression` compute in the types that the user gave,
so they negate a `uint8` into a large positive number.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from pyomo.core.expr import EqualityExpression, LinearExpression, MonomialTermExpression
from pyomo.core.expr.visitor import StreamBasedExpressionVisitor

from ..errors import UnsupportedModelError
from .numbers import FEASIBILITY, INTEGRALITY, Number, exceeds, fixed_integer, native

UNEVALUABLE = (ValueError, TypeError, ArithmeticError)


def unevaluable(component: Any, reason: object) -> UnsupportedModelError:
    kind = component.ctype.__name__
    return UnsupportedModelError(
        f"{'Variable' if kind == 'Var' else kind} {component.name} cannot be evaluated: "
        f"{' '.join(str(reason).split()).rstrip('.')}."
    )


def active(model: Any, kind: type | tuple[type, ...]) -> Iterator[Any]:
    """Yield the active components of one kind in a model, or in each member of an indexed block."""
    blocks = model.values() if model.is_indexed() else [model]
    return chain.from_iterable(b.component_data_objects(kind, active=True) for b in blocks)


def relation(constraint: Any) -> tuple[Sequence[Any], bool]:
    """Return a constraint's two or three sides in rising order, and whether they must be equal."""
    expression = constraint.expr  # This also writes out a templatized constraint.
    return expression.args, type(expression) is EqualityExpression


class Range(NamedTuple):
    """What a variable's bounds and domain allow. None is no limit."""

    low: Number | None
    high: Number | None
    whole: bool
    scattered: Any  # the domain, if it is no interval of real or of whole numbers

    def breach(self, amount: Number, tolerance: Number = FEASIBILITY) -> str | None:
        """Say why the variable cannot take a value, if it cannot."""
        if self.low is not None and exceeds(self.low, amount, tolerance=tolerance):
            return f"below its lower bound {self.low}"
        if self.high is not None and exceeds(amount, self.high, tolerance=tolerance):
            return f"above its upper bound {self.high}"
        if self.whole and amount % 1:
            return "not a whole number"
        if self.scattered is not None and amount not in self.scattered:
            return "outside its domain"
        return None


class Evaluator:
    """Evaluates at a point, given by the variables' `id`, and never changes the model.

    It remembers what it has seen, so it must not outlive an edit to the model.
    """

    def __init__(self, point: Iterable[tuple[int, Number]] = ()) -> None:
        self._values = dict(point)
        self._domains: dict[int, Range] = {}
        self._ranges: dict[tuple[int, int, int], Range] = {}
        self._walker = StreamBasedExpressionVisitor(
            beforeChild=lambda _, child, __: self._shortcut(child),
            exitNode=lambda node, values: node._apply_operation(values),
        )

    def value(self, node: Any) -> Any:
        """Return an expression's value. It is a float only if a rounded number went into it."""
        if type(node) is int:
            return node
        descend, result = self._shortcut(node)
        return self._walker.walk_expression(node) if descend else result

    def number(self, node: Any) -> Number:
        """Return a coefficient, a limit or any other piece of data."""
        return native(node if type(node) is float else self.value(node))

    def variable(self, x: Any) -> Number:
        amount = self._values.get(id(x))
        if amount is None:
            amount = self._values[id(x)] = self._fixed(x)
        return amount

    def range(self, x: Any) -> Range:
        key = id(x._domain), id(x._lb), id(x._ub)
        found = self._ranges.get(key)
        if found is None:
            try:
                found = self._ranges[key] = self._range(x)
            except UNEVALUABLE as error:
                raise unevaluable(x, error) from None
        return found

    def ranges(self, variables: Iterable[Any]) -> list[Range]:
        """Neighbours mostly share a range, and asking each would take as long as building it."""
        found: list[Range] = []
        domain = low = high = None
        for x in variables:
            if x._domain is not domain or x._lb is not low or x._ub is not high:
                domain = x._domain
                low = x._lb
                high = x._ub
                allowed = self.range(x)
            found.append(allowed)
        return found

    def limit(self, node: Any, unlimited: float) -> Number | None:
        """Return one end of a row or of a range, or None if it is the infinity `unlimited`."""
        if node is None or type(node) is int:
            return node
        end = self.number(node)
        if end == -unlimited:
            raise ValueError(f"no number can reach its limit {end}")
        return None if end == unlimited else end

    def _range(self, x: Any) -> Range:
        domain = self._domains.get(id(x.domain))
        if domain is None:
            (low, high), whole = x.domain.bounds(), x.is_integer()
            domain = self._domains[id(x.domain)] = Range(
                self.limit(low, -math.inf),
                self.limit(high, math.inf),
                whole,
                None if whole or x.is_continuous() else x.domain,
            )
        lows = (end for end in (domain.low, self.limit(x._lb, -math.inf)) if end is not None)
        highs = (end for end in (domain.high, self.limit(x._ub, math.inf)) if end is not None)
        return Range(max(lows, default=None), min(highs, default=None), *domain[2:])

    def _fixed(self, x: Any) -> Number:
        if not x.fixed or x.value is None:
            raise ValueError(f"{x.name} has no value")
        allowed = self.range(x)
        amount = native(x.value)
        if allowed.whole or allowed.scattered is not None:
            amount = fixed_integer(amount)
        if reason := allowed.breach(amount, INTEGRALITY):
            raise UnsupportedModelError(
                f"Variable {x.name} is fixed at {amount}, which is {reason}. "
                "Fix it at another value, or widen its bounds or its domain."
            )
        return amount

    def _shortcut(self, node: Any) -> tuple[bool, Any]:
        """Return whether the node has to be walked, and if not, its value."""
        if type(node) is LinearExpression:
            return False, self._sum(node.args)
        if not hasattr(node, "is_expression_type"):
            return False, native(node)
        if node.is_expression_type():
            return True, None
        return False, self.variable(node) if node.is_variable_type() else native(node())

    def _sum(self, terms: Sequence[Any]) -> Any:
        """The hot loop. Most variables are 0, and their coefficients need not be looked at."""
        total: Any = 0
        known, monomial = self._values.get, MonomialTermExpression
        for term in terms:
            coefficient = 1
            if type(term) is monomial:
                coefficient, term = term.args
            amount = known(id(term))
            if amount is None:
                amount = self.value(term)
            if amount:
                total += amount * (
                    coefficient if type(coefficient) is int else self.number(coefficient)
                )
        return total
