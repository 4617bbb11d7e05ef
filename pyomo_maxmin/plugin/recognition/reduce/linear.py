"""A model's active parts as linear rows.

Pyomo's own `generate_standard_repn` hides fixed variables, which stand for pinned resources here,
and takes most of the time that building the model took. It remains the fallback for rare operators.
"""

from __future__ import annotations

import math
from copy import copy
from typing import Any

from pyomo.core import Constraint, Objective
from pyomo.core.base.var import VarData
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from ....errors import UnsupportedModelError
from ...evaluation import UNEVALUABLE, Evaluator, relation, unevaluable
from ...numbers import Number, native, whole_limits
from ..refusals import Infeasible, refuse, refuse_nonlinear
from ..rows import Row
from .bounds import gaps_in_domain, stand_in
from .extremes import Extreme, arguments
from .squares import squared

Pending = list[tuple[Any, Number]]  # expressions, each with its factor; the last is read first


class Linear:
    """The objective and the constraints. With `keep_fixed`, whole fixed variables stay terms.

    `variables` are those that have a term. `unused` are the free ones that only ever appear
    multiplied by 0, each with a value that it may take. `extremes` and `squares` are variables of
    our own, the latter each with the key of its base. `stand_ins` has all of those, with the
    numbers of the rows that define them.
    """

    def __init__(self, model: Any, keep_fixed: bool) -> None:
        self.evaluator = Evaluator()
        self.variables: dict[int, Any] = {}
        self._keys: dict[int, int] = {}  # by `id`. Small numbers make much faster dicts than those.
        self.kept_fixed = False
        self._keep_fixed = keep_fixed
        self._vanished: set[int] = set()
        self.extremes: dict[int, Extreme] = {}
        self.squares: dict[int, int] = {}
        self.stand_ins: dict[int, list[int]] = {}
        self._of_node: dict[int, Any] = {}  # the stand-ins, by the `id` of their expressions
        self._waiting: list[tuple[Any, Pending, int | None]] = []  # rows from this end up to 0
        objective = _the_objective(model)
        self.objective = Row(None, {}, 0, None, None) if objective is None else self._row(objective)
        self.rows = list(map(self._row, model.component_data_objects(Constraint, active=True)))
        for variable, pending, low in self._waiting:  # It grows where stand-ins are nested.
            self.stand_ins[self._keys[id(variable)]].append(len(self.rows))
            self.rows.append(self._row(variable, pending)._replace(low=low))
        self.unused = [(x, self._any_value(x)) for x in self._take_out_unused() if not x.fixed]

    def part(self, objective: Row, numbers: list[int]) -> Linear:
        """Return a copy with another objective, and only these rows and their extremes' own.

        The copy has terms of its own, because recognition edits them.
        """
        rows = [objective, *(self.rows[number] for number in numbers)]
        used: set[int] = set()
        for row in rows:  # It grows where there are extremes.
            for key in sorted((self.extremes.keys() & row.terms.keys()) - used):
                rows += (self.rows[number] for number in self.stand_ins[key])
            used.update(row.terms)
        part = copy(self)
        part.objective, *part.rows = (row._replace(terms=dict(row.terms)) for row in rows)
        part.variables = {key: x for key, x in self.variables.items() if key in used}
        part.extremes = {key: own for key, own in self.extremes.items() if key in used}
        part.squares = {key: base for key, base in self.squares.items() if key in used}
        part.unused = []
        return part

    def _row(self, component: Any, own: Pending | None = None) -> Row:
        terms: dict[int, Any] = {}
        constant = 0
        try:
            pending, low, high = (own, None, 0) if own else self._sides(component)
            while pending:
                constant += self._expand(component, *pending.pop(), terms, pending)
            if not abs(constant) + sum(map(abs, terms.values())) < math.inf:
                raise ValueError("it holds a number that is not finite")
        except UNEVALUABLE as error:
            raise unevaluable(component, error) from None
        if not all(terms.values()):
            self._vanished.update(key for key, coefficient in terms.items() if not coefficient)
            terms = {key: coefficient for key, coefficient in terms.items() if coefficient}
        return Row(component, terms, constant, low, high)

    def _sides(self, component: Any) -> tuple[Pending, Number | None, Number | None]:
        if component.ctype is Objective:
            return [(component.expr, 1)], None, None
        sides, equal = relation(component)
        if len(sides) == 3:
            low, body, high = sides
            if not (_is_constant(low) and _is_constant(high)):
                pattern = "is a range with a variable at one end"
                raise refuse(component, pattern, way_out="write it as two constraints")
        elif _is_data(sides[1]):
            body, high = sides
            low = high if equal else None
        elif _is_data(sides[0]):
            low, body = sides
            high = low if equal else None
        else:
            return [(sides[1], -1), (sides[0], 1)], 0 if equal else None, 0
        limit = self.evaluator.limit
        return [(body, 1)], limit(low, -math.inf), limit(high, math.inf)

    def _expand(
        self, component: Any, node: Any, factor: Number, terms: dict[int, Any], pending: Pending
    ) -> Any:
        """Take a node apart into terms and pending nodes, and return its constant part."""
        number = self.evaluator.number
        if type(node) is nodes.LinearExpression:
            return self._add(node.args, factor, terms)
        if _is_data(node):
            return factor * number(node)
        if node.is_variable_type() or type(node) is nodes.MonomialTermExpression:
            return self._add([node], factor, terms)
        if node.is_named_expression_type():
            pending.append((node.expr, factor))
        elif isinstance(node, nodes.SumExpression):
            pending.extend((argument, factor) for argument in reversed(node.args))
        elif isinstance(node, nodes.NegationExpression):
            pending.append((node.args[0], -factor))
        elif isinstance(node, nodes.ProductExpression) and (parts := _scale_and_rest(*node.args)):
            pending.append((parts[1], factor * number(parts[0])))
        elif isinstance(node, nodes.DivisionExpression) and _is_constant(node.args[1]):
            pending.append((node.args[0], factor / number(node.args[1])))
        elif factor and (extreme := arguments(node)) and not _is_constant(node):
            pending.append((self._extreme(component, node, *extreme), factor))
        else:
            return self._expand_rare(component, node, factor, pending)
        return 0

    def _expand_rare(self, component: Any, node: Any, factor: Number, pending: Pending) -> Any:
        free = [x for x in identify_variables(node) if not x.fixed]
        if not free:
            return factor * self.evaluator.number(node)
        pending.extend((x, 0) for x in free)  # Those that drop out still need a value.
        if not factor:
            return 0
        form = generate_standard_repn(node, quadratic=False)
        if not form.is_linear():
            if (square := squared(node)) is None:
                raise refuse_nonlinear(component, "is not linear")
            pending.append((self._square(component, node, square.base), factor * square.factor))
            return 0
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        pending.extend((x, factor * native(coefficient)) for x, coefficient in pairs)
        return factor * native(form.constant)

    def _extreme(self, component: Any, node: Any, sign: int, parts: Pending) -> Any:
        if id(node) not in self._of_node:
            x = self._of_node[id(node)] = self._stand_in(node.getname(), component)
            self.extremes[self._keys[id(x)]] = Extreme(x, sign)
            self._waiting += [(x, [(part, -sign * k), (x, sign)], None) for part, k in parts]
        return self._of_node[id(node)]

    def _square(self, component: Any, node: Any, form: Any) -> Any:
        if id(node) not in self._of_node:
            x = self._of_node[id(node)] = self._stand_in("square", component)
            x.setlb(0)
            base = self._stand_in("base", component)
            self.squares[self._keys[id(x)]] = self._keys[id(base)]
            self._waiting.append((base, [(form, -1), (base, 1)], 0))
        return self._of_node[id(node)]

    def _stand_in(self, kind: str, component: Any) -> Any:
        where = component.name.strip("'").rpartition(" in ")[2]
        x = stand_in(f"{kind} in {where}")
        self._add([x], 1, {})
        self.stand_ins[self._keys[id(x)]] = []
        return x

    def _add(self, summands: list[Any], factor: Number, terms: dict[int, Any]) -> Any:
        """The hot loop: each summand is a variable, a monomial or a constant."""
        constant: Any = 0
        variables, keys, number = self.variables, self._keys, self.evaluator.number
        monomial = nodes.MonomialTermExpression
        for summand in summands:
            if type(summand) is monomial:
                coefficient, summand = summand.args
                kind = type(coefficient)
                if kind is not int and (kind is not float or coefficient.is_integer()):
                    coefficient = number(coefficient)
                coefficient *= factor
            elif isinstance(summand, VarData):
                coefficient = factor
            else:
                constant += factor * number(summand)
                continue
            if summand._fixed:
                if not (amount := self.evaluator.variable(summand)):
                    continue
                if not (self._keep_fixed and amount > 0 and summand.is_integer()):
                    constant += coefficient * amount
                    continue
                self.kept_fixed = True
            key = keys.get(id(summand))
            if key is None:
                key = keys[id(summand)] = len(keys) + 1
                variables[key] = summand
            terms[key] = terms[key] + coefficient if key in terms else coefficient
        return constant

    def _take_out_unused(self) -> list[Any]:
        if not (unused := self._vanished - self.stand_ins.keys()):
            return []
        for row in (self.objective, *self.rows):
            unused.difference_update(row.terms)
        return [self.variables.pop(key) for key in list(self.variables) if key in unused]

    def _any_value(self, x: Any) -> Number:
        """Return the value nearest to 0."""
        allowed = self.evaluator.range(x)
        ends: Any = allowed[:2]
        if allowed.scattered is not None and allowed.scattered.isfinite():
            ends = map(native, allowed.scattered)
        elif allowed.whole:
            ends = whole_limits(*ends)
        candidates = [0, *(end for end in ends if end is not None and abs(end) < math.inf)]
        if fitting := [amount for amount in candidates if not allowed.breach(amount)]:
            return min(fitting, key=abs)
        if allowed.scattered is not None and not allowed.scattered.isfinite():
            raise gaps_in_domain(x)
        raise Infeasible(f"no value of {x.name} is allowed")


def _the_objective(model: Any) -> Any:
    objectives = list(model.component_data_objects(Objective, active=True))
    if len(objectives) > 1:
        raise UnsupportedModelError(
            f"Objective {objectives[1].name} is a second objective beside "
            f"{objectives[0].name}. Leave one of them active."
        )
    return objectives[0] if objectives else None


def _is_data(node: Any) -> bool:
    return not hasattr(node, "is_potentially_variable") or not node.is_potentially_variable()


def _is_constant(node: Any) -> bool:
    return _is_data(node) or all(x.fixed for x in identify_variables(node))


def _scale_and_rest(left: Any, right: Any) -> tuple[Any, Any] | None:
    """Plain data is tried first, so that a fixed variable beside it can remain a term."""
    for is_scale in (_is_data, _is_constant):
        if is_scale(left):
            return left, right
        if is_scale(right):
            return right, left
    return None
