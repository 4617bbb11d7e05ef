"""Pyomo's `MinExpression`, `MaxExpression` and `abs`, each read as a variable with rows.

The rows only keep a minimum below its arguments, which is exact where more of it is never worse.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from pyomo.core import maximize
from pyomo.core.expr import numeric_expr as nodes

from ..refusals import refuse
from ..rows import Row
from .elimination import OBJECTIVE, Elimination


class Extreme(NamedTuple):
    variable: Any
    sign: int  # 1 for a minimum, and −1 for a maximum


def arguments(node: Any) -> tuple[int, list[tuple[Any, Any]]] | None:
    """Return an extreme's sign, and its arguments with a factor each."""
    if isinstance(node, nodes.AbsExpression):
        return -1, [(node.args[0], 1), (node.args[0], -1)]
    if isinstance(node, nodes.MinExpression | nodes.MaxExpression):
        sign = 1 if isinstance(node, nodes.MinExpression) else -1
        return sign, [(argument, 1) for argument in node.args]
    return None


def set_aside(extremes: dict[int, Extreme], elimination: Elimination) -> list[Row]:
    """Take out the bounds that push an extreme the wrong way, such as abs(e) ≥ 0, for a later test.

    Any other such row is refused.
    """
    deferred = []
    for key, (variable, sign) in extremes.items():
        for number, row in elimination.uses(key).items():
            rises = sign * row.terms[key] > 0
            if number == OBJECTIVE:
                wrong = rises != (row.component.sense == maximize)
            else:
                end = row.high if rises else row.low
                wrong = row.component is not variable and end is not None
            if wrong and (number == OBJECTIVE or len(row.terms) > 1):
                push = "down" if sign > 0 else "up"
                raise refuse(row.component, f"pushes {variable.name} {push}, which is not linear")
            if wrong:
                deferred.append(elimination.drop(number))
                elimination.add(row._replace(high=None) if rises else row._replace(low=None))
    return deferred
