import pyomo.environ as pyo
import pytest
from pyomo.core.base import constraint, objective

from pyomo_maxmin import UnsupportedModelError
from tests.plugin.models import Condition, add_to, assert_feasible, solve, textbook


@pytest.mark.parametrize(
    "nothing",
    [
        lambda m: 0 * m.y,
        lambda m: m.zero * m.y,
        lambda m: m.y - m.y,
        lambda m: m.off * m.y,
        lambda m: m.zero * m.y**2,
        lambda m: pyo.Expr_if(m.zero >= 1, m.y, 0),
    ],
)
@pytest.mark.parametrize(
    ("declared", "amount"),
    [
        ({}, 0),
        ({"bounds": (2.5, 4)}, 2.5),
        ({"domain": pyo.Integers, "bounds": (None, -1.5)}, -2),
        ({"domain": pyo.RangeSet(4, 10, 3)}, 4),
    ],
)
def test_a_variable_times_zero_gets_a_value_and_no_say(nothing, declared, amount):
    m = textbook()
    m.y, m.off = pyo.Var(**declared), pyo.Var(domain=pyo.Binary)
    m.zero = pyo.Param(mutable=True, initialize=0)
    m.off.fix(0)
    add_to(m.enough["north"], nothing(m))
    m.goal.expr += nothing(m)
    solve(m)
    assert (m.t.value, m.y.value) == (10, amount)
    assert_feasible(m)


def test_a_variable_times_zero_still_needs_a_possible_value():
    m = textbook()
    m.y = pyo.Var(domain=pyo.Integers, bounds=(0.2, 0.8))
    add_to(m.enough["north"], 0 * m.y)
    assert solve(m).solver.termination_condition == Condition.infeasible


def test_templatized_rows_are_read(monkeypatch):
    monkeypatch.setattr(constraint, "TEMPLATIZE_CONSTRAINTS", True)
    monkeypatch.setattr(objective, "TEMPLATIZE_OBJECTIVES", True)
    m = pyo.ConcreteModel()
    m.P, m.R = pyo.RangeSet(2), pyo.RangeSet(4)
    m.v = pyo.Param(m.R, initialize={1: 9, 2: 6, 3: 4, 4: 2})
    m.x, m.t = pyo.Var(m.P, m.R, domain=pyo.Binary), pyo.Var()
    m.enough = pyo.Constraint(m.P, rule=lambda m, p: sum(m.v[r] * m.x[p, r] for r in m.R) >= m.t)
    m.once = pyo.Constraint(m.R, rule=lambda m, r: sum(m.x[p, r] for p in m.P) <= 1)
    m.few = pyo.Constraint(rule=lambda m: sum(m.x[1, r] for r in m.R) <= 1)
    m.goal = pyo.Objective(rule=lambda m: m.t, sense=pyo.maximize)
    assert hasattr(m.enough[1], "template_expr") and hasattr(m.few, "template_expr")
    solve(m)
    assert m.t.value == 9


def test_deeply_nested_expressions_need_no_deep_stack():
    m = textbook()
    total = m.enough["north"].expr.args[1]
    m.chain = pyo.Expression(range(3000))
    for link in m.chain.values():
        link.set_value(total)
        total = link
    m.enough["north"] = m.t <= total
    solve(m)
    assert m.t.value == 10


def test_the_ends_of_a_range_must_be_numbers():
    m = textbook()
    m.end = pyo.Var(domain=pyo.Integers, initialize=0)
    m.once["van"] = pyo.inequality(0, m.once["van"].body, m.end)
    with pytest.raises(UnsupportedModelError, match=r"once\[van\] is a range"):
        solve(m)
    m.end.fix()
    assert solve(m).maxmin.value == 4
