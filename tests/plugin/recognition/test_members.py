import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, UnsupportedModelError
from tests.plugin.models import add_to, assert_feasible, solve, state, textbook


def weeks():
    m = pyo.ConcreteModel()
    m.week = ConfigurationLP([1, 2], values={"a": 5, "b": 3}, players=["p", "q"])
    m.extra = pyo.Var(domain=pyo.Binary)
    return m


def row(block, expression):
    block.link = pyo.Constraint(expr=expression)


@pytest.mark.parametrize(
    ("link", "name"),
    [
        (lambda m, a, b: row(a, a.assign["p", "a"] + b.assign["p", "a"] <= 1), "assign"),
        (lambda m, a, b: row(b, a.assign["p", "a"] <= 0), "assign"),
        (lambda m, a, b: row(a, a.min_value <= b.min_value), "min_value"),
        (lambda m, a, b: [add_to(w.demand["p"], m.extra) for w in (a, b)], "extra"),
    ],
)
@pytest.mark.parametrize("scope", [lambda m: m, lambda m: m.week])
def test_a_shared_variable_is_refused_by_name(link, name, scope):
    m = weeks()
    link(m, *m.week.values())
    before = state(m)
    with pytest.raises(UnsupportedModelError, match=rf"{name}\S* links week\[1\] and week\[2\]"):
        solve(scope(m))
    assert state(m) == before


def test_plain_blocks_may_not_share_their_t():
    m = pyo.ConcreteModel()
    m.part = pyo.Block([1, 2])
    one, two = (textbook(m=part) for part in m.part.values())
    two.goal.set_value(one.t)
    for enough in two.enough.values():
        enough.set_value(one.t <= enough.expr.args[1])
    with pytest.raises(UnsupportedModelError, match=r"Variable part\[1\].t links"):
        solve(m.part)


def test_a_fixed_variable_or_a_factor_of_zero_is_no_link():
    m = weeks()
    m.extra.fix(1)
    for week, other in zip(m.week.values(), (m.week[2], m.week[1]), strict=True):
        add_to(week.demand["p"], m.extra + 0 * other.min_value + 0 * other.assign["q", "a"])
    assert solve(m).problem.lower_bound == 8
    assert [week.min_value.value for week in m.week.values()] == [4, 4]
    assert_feasible(m)
