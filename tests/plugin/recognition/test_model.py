import random
from fractions import Fraction

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import Instance, UnsupportedModelError
from tests.oracles import random_instance
from tests.plugin.models import Condition, solve, state, textbook
from tests.plugin.recognition.spellings import spell

FOREIGN = {
    "budget": lambda m, a, b: pyo.Constraint(expr=2 * a + 3 * b <= 4),
    "conflict": lambda m, a, b: pyo.Constraint(expr=a + b <= 1),
    "product": lambda m, a, b: pyo.Constraint(expr=a * b <= 0),
    "bonus": lambda m, a, b: pyo.Constraint(expr=a + b + 50 >= m.t),
    "ceiling": lambda m, a, b: pyo.Constraint(expr=a + b <= m.t),
    "second": lambda m, a, b: pyo.Objective(expr=a),
    "sos": lambda m, a, b: pyo.SOSConstraint(var=m.x, sos=1),
}


@pytest.mark.parametrize("name", FOREIGN)
@pytest.mark.parametrize("seed", range(6))
def test_one_foreign_element_is_refused_by_name(name, seed):
    rng = random.Random(seed)
    model = spell(Instance(values=[rng.randint(1, 9) for _ in range(5)], players=range(3)), seed)
    model.add_component(name, FOREIGN[name](model, model.x[0, 1], model.x[1, 2]))
    before = state(model)
    with pytest.raises(UnsupportedModelError, match=name):
        solve(model)
    assert state(model) == before


def test_labels_and_prices_are_the_users_own():
    m = textbook()
    result = solve(m).maxmin
    assert result.allocation == {"north": ["oven", "fridge"], "south": ["van", "desk"]}
    assert (m.t.value, m.x["south", "van"].value) == (10, 1)
    assert {p: m.dual[m.enough[p]] for p in m.enough} == result.certificate.player_prices
    assert {r: m.dual[m.once[r]] for r in m.once} == result.certificate.resource_prices
    assert not result.instance.side_rules


def test_side_rules_are_recognised():
    m = textbook()
    m.enough["north"] = (
        9 * m.x["north", "van"] + 6 * m.x["north", "oven"] + 4 * m.x["north", "fridge"] + 1
        >= 2 * m.t
    )
    m.once["van"] = m.x["north", "van"] + m.x["south", "van"] <= 2
    m.few = pyo.Constraint(expr=sum(m.x["south", :]) <= 2)
    m.x["south", "oven"].fix(1)
    instance = solve(m).maxmin.instance
    assert (instance.weights, instance.endowments) == ({"north": 2}, {"north": 1})
    assert (instance.copies, instance.max_items) == ({"van": 2}, {"south": 2})
    assert instance.pinned == {"oven": "south"}
    assert m.t.value == 7


def test_rounding_errors_of_scaled_rows_do_not_reach_the_instance():
    m = textbook({"a": 3, "b": 7, "c": 0.7}, {"p": "abc", "q": "abc"})
    for row, scale in zip(m.enough.values(), (0.1, 1 / 3), strict=True):
        row.set_value(scale * row.body <= 0)
    instance = solve(m).maxmin.instance
    assert instance.values == {"a": 3, "b": 7, "c": Fraction(7, 10)}
    assert not instance.side_rules


def test_values_that_differ_become_valuations():
    m = textbook()
    m.enough["south"] = 9 * m.x["south", "van"] + 5 * m.x["south", "oven"] >= m.t
    assert solve(m).maxmin.instance.valuations["south"] == {"van": 9, "oven": 5}
    assert m.t.value == 9


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (
            lambda m: setattr(m.x["north", "van"], "domain", pyo.UnitInterval),
            r"x\[north,van\] may be fractional",
        ),
        (lambda m: setattr(m.x["north", "van"], "domain", pyo.Integers), "may be negative"),
        (lambda m: m.goal.deactivate(), "no active objective"),
        (
            lambda m: m.goal.set_value(m.t + m.x["north", "van"]),
            "goal adds a sum over x",
        ),
        (lambda m: m.goal.set_sense(pyo.minimize), r"enough\[north\]"),
        (lambda m: m.t.fix(3), "goal"),
        (lambda m: m.x["north", "van"].fix(None), "cannot be evaluated"),
    ],
)
def test_refusals_name_the_cause(edit, message):
    m = textbook()
    edit(m)
    with pytest.raises(UnsupportedModelError, match=message):
        solve(m)


@pytest.mark.parametrize(
    "edit",
    [
        lambda m: m.t.setlb(11),
        lambda m: [m.x[p, "van"].fix(1) for p in ("north", "south")],
        lambda m: m.add_component("no", pyo.Constraint(expr=m.x["north", "van"] >= 2)),
    ],
)
def test_infeasible_models_say_why(edit):
    m = textbook()
    edit(m)
    results = solve(m)
    assert results.solver.termination_condition == Condition.infeasible
    assert "infeasible" in results.solver.termination_message
    assert m.t.value is None


def test_a_fixed_variable_may_stand_for_a_number():
    m = textbook()
    m.bonus = pyo.Var(domain=pyo.Integers)
    m.bonus.fix(3)
    for row in m.enough.values():
        row.set_value(row.body <= m.bonus)
    solve(m)
    assert m.t.value == 13


def test_warmstart_keeps_a_feasible_start():
    instance = random_instance(5, players=6, resources=14, top=1000)
    m = textbook(instance.values, {p: list(instance.values) for p in range(4)})
    best = solve(m).maxmin.value
    assert solve(m, warmstart=True, time_limit=0).maxmin.value == best
    assert solve(m, warmstart=True).maxmin.history[0].value == best
    assert solve(m).maxmin.history[0].value < best
