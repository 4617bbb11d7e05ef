"""Telling the square of a linear form from other nonlinear terms."""

from __future__ import annotations

from typing import Any, NamedTuple

from pyomo.core import value
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.numvalue import is_fixed
from pyomo.repn import generate_standard_repn

from ...numbers import Number, native
from ..rows import ratio


class Squared(NamedTuple):
    """The term factor · base²."""

    base: Any
    factor: Number


def squared(node: Any) -> Squared | None:
    """Read e ** 2, and a product of two forms that differ only by a factor, such as w * e * e."""
    if isinstance(node, nodes.PowExpression):
        base, exponent = node.args
        return Squared(base, 1) if is_fixed(exponent) and value(exponent) == 2 else None
    if not isinstance(node, nodes.ProductExpression):
        return None
    left, right = node.args
    factor = 1 if left is right else ratio(_terms(left), _terms(right))
    return None if factor is None else Squared(right, factor)


def _terms(node: Any) -> dict[int, Number]:
    """Return a linear form's coefficients by `id`, with its constant at 0. Others have none."""
    form = generate_standard_repn(node, quadratic=False)
    pairs = [(0, form.constant), *zip(map(id, form.linear_vars), form.linear_coefs, strict=True)]
    return {key: native(number) for key, number in pairs if number and form.is_linear()}
