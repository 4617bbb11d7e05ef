"""What is solved is what the block's rows say, whatever happens to the data afterwards."""

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, Instance
from tests.plugin.models import assert_feasible, solve


@pytest.mark.parametrize(
    "edit",
    [
        lambda m, data: data["values"].update(b=60),
        lambda m, data: data["values"].update(a=60),
        lambda m, data: data["values"].update(b=m.nine),
        lambda m, data: data["values"].clear(),
        lambda m, data: data["weights"].update(q=5),
        lambda m, data: data["eligible"]["q"].remove("b"),
    ],
)
def test_containers_are_read_once_and_params_stay_live(edit):
    m = pyo.ConcreteModel()
    m.nine, m.one = (pyo.Param(initialize=k, mutable=True) for k in (9, 1))
    m.all = pyo.Set(initialize=["a", "b", "c"])
    data = {
        "values": {"a": m.nine, "b": 6, "c": 4},
        "weights": {"p": m.one, "q": 1},
        "eligible": {"p": m.all, "q": ["b", "c"]},
    }
    m.fair = ConfigurationLP(**data)
    edit(m, data)
    assert solve(m).maxmin.value == 9
    m.nine = 8
    assert solve(m).maxmin.value == 8
    assert_feasible(m)


def test_the_default_of_an_immutable_param_is_read_once():
    m, data = pyo.ConcreteModel(), {"a": 9, "b": 6}
    m.v = pyo.Param(list(data), default=lambda m, r: data[r])
    m.fair = ConfigurationLP(values=m.v, players=["p", "q"])
    data["b"] = 60
    assert solve(m).maxmin.value == 6


def test_the_block_shares_no_instance():
    m, given = pyo.ConcreteModel(), Instance(values={"a": 9, "b": 6}, players=["p", "q"])
    m.fair = ConfigurationLP(instance=given)
    given.values["b"] = 60
    first = solve(m).maxmin
    first.instance.values["b"] = 1
    assert first.value == solve(m).maxmin.value == 6


@pytest.mark.parametrize(
    ("name", "before", "after"),
    [("max_items", 4, 7), ("copies", 7, 14), ("weights", 7, 3.5), ("endowments", 8, 9)],
)
def test_a_scalar_param_stands_for_everyone_and_stays_live(name, before, after):
    m = pyo.ConcreteModel()
    m.k = pyo.Param(initialize=1, mutable=True)
    m.fair = ConfigurationLP(values=[5, 4, 3, 2], players=["p", "q"], **{name: m.k})
    assert solve(m).maxmin.value == before
    m.k = 2
    assert solve(m).maxmin.value == after
    assert_feasible(m)
    pyo.SolverFactory("highs").solve(m)
    assert pyo.value(m.fair.objective) == pytest.approx(after)
