import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory

from pyomo_maxmin import ConfigurationLP, UnsupportedModelError
from pyomo_maxmin.plugin.recognition.check import Values, check_point
from pyomo_maxmin.plugin.recognition.reduce import bounds, linear
from tests.plugin.models import solve, state, textbook


def misread(monkeypatch, name, change):
    read = linear.Linear._row

    def wrongly(self, component):
        row = read(self, component)
        return row._replace(**change(row)) if component.name == name else row

    monkeypatch.setattr(linear.Linear, "_row", wrongly)


@pytest.mark.parametrize(
    "call",
    [solve, lambda m: solve(m, load_solutions=False), SolverFactory("maxmin_restricted").solve],
)
@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("once[van]", lambda row: {"high": 2}, r"constraint once\[van\] would read 2 <= 1"),
        ("enough[north]", lambda row: {"constant": -5}, r"constraint enough\[north\] would read"),
        ("goal", lambda row: {"constant": 1}, "objective goal would be 10 and not 11"),
    ],
)
def test_a_misread_row_is_caught_before_loading(monkeypatch, call, name, change, message):
    m = textbook()
    before = state(m)
    misread(monkeypatch, name, change)
    with pytest.raises(UnsupportedModelError, match=message):
        call(m)
    assert state(m) == before


def test_a_misread_bound_is_caught(monkeypatch):
    m = textbook()
    m.x["south", "van"].setub(0)
    monkeypatch.setattr(bounds, "whole_limits", lambda *_: (0, 1))
    with pytest.raises(UnsupportedModelError, match=r"x\[south,van\] would be 1, .* upper bound 0"):
        solve(m)


def test_one_misread_member_keeps_all_from_being_loaded():
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP([1, 2], values={"a": 5}, players=["p"])
    m.fair[2]._instance.values["a"] = 6
    before = state(m)
    with pytest.raises(UnsupportedModelError, match=r"fair\[2\].demand\[p\] would read 6 <= 5"):
        solve(m)
    assert state(m) == before


def general():
    """No allocation problem at all: the check takes any model."""
    m = pyo.ConcreteModel()
    m.a, m.b = pyo.Var(bounds=(0, 4)), pyo.Var(domain=pyo.Integers)
    m.c = pyo.Var(domain=pyo.RangeSet(0, 10, 5), initialize=0)
    m.product = pyo.Constraint(expr=m.a * m.b == 6)
    m.window = pyo.Constraint(expr=pyo.inequality(1, abs(m.b - m.c), 3))
    m.goal = pyo.Objective(expr=pyo.expr.MaxExpression((m.a, m.b)))
    return m


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((2, 3, 5), None),
        ((2 + 1e-8, 3, 5), None),
        ((2.001, 3, 5), "product would read .* == 6"),
        ((1, 3, 5), "product would read 3 == 6"),
        ((1, 6, 0), "window would read 6 <= 3"),
        ((1.2, 5, 5), "window would read 1 <= 0"),
        ((6, 1, 0), "a would be 6, which is above"),
        ((2.4, 2.5, 0), "b would be 2.5, which is not a whole number"),
        ((2, 3, 4), "c would be 4, which is outside its domain"),
        ((2, 3), "c has no value"),
    ],
)
def test_rows_bounds_and_domains_of_any_model(point, message):
    m = general()
    values = Values([m.a, m.b, m.c][: len(point)], list(point))
    if message is None:
        check_point(m, values, 3)
    else:
        with pytest.raises(UnsupportedModelError, match=message):
            check_point(m, values, 3)
    assert (m.a.value, m.c.value) == (None, 0)


def test_only_rounded_numbers_get_a_tolerance():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.goal = pyo.Objective(expr=0 * m.x)
    m.row = pyo.Constraint(expr=10**6 * (m.x - m.y) <= 0)
    check_point(m, Values([m.x, m.y], [1e12 + 0.3, 1e12 + 0.2999]), 0)
    with pytest.raises(UnsupportedModelError, match="row would read"):
        check_point(m, Values([m.x, m.y], [10**12 + 1, 10**12]), 0)
