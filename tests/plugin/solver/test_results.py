import pickle

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP
from tests.plugin.models import solve, state, textbook


def imported():
    return pyo.Suffix(direction=pyo.Suffix.IMPORT)


@pytest.mark.parametrize("load", [True, False])
def test_store_to_writes_both_suffixes(load):
    m = textbook()
    m.price_bound = imported()
    results = solve(m, load_solutions=load)
    if not load:
        m.solutions.load_from(results)
    m.solutions.store_to(results)
    stored = results.solution(0)
    assert stored.objective["goal"] == {"Value": 10, "Price_bound": m.price_bound[m.goal]}
    assert stored.constraint["once[van]"] == {"Dual": m.dual[m.once["van"]]}
    assert stored.variable["t"] == {"Value": 10}


@pytest.mark.parametrize("scope", [lambda m: m, lambda m: m.part])
def test_load_from_fills_the_suffixes_of_sub_blocks(scope):
    m = pyo.ConcreteModel()
    m.part = pyo.Block()
    textbook(m=m.part).price_bound = imported()
    twin, before = m.clone(), state(m)
    solve(scope(twin))
    results = solve(scope(m), load_solutions=False)
    assert len(results.solution(0).variable) == 7
    m.solutions.load_from(results, select=None)
    assert state(m) == before
    m.solutions.select(0)
    assert state(m) == state(twin) and len(m.part.dual) == 6


@pytest.mark.parametrize("copy", [lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_load_from_fills_a_block_which_can_then_be_copied(copy):
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP(values={"a": 9, "b": 6}, players=["p", "q"])
    results = solve(m, load_solutions=False)
    m.solutions.load_from(results)
    for fair in (m.fair, copy(m).fair):
        prices = {p: fair.player_price[row] for p, row in fair.demand.items()}
        assert prices == results.maxmin.certificate.player_prices
        assert fair.min_value.value == 6 <= pyo.value(fair.relaxation.target)


@pytest.mark.parametrize("floor", [0, 99])
def test_the_problem_is_counted(floor):
    m = textbook()
    m.t.setlb(floor)
    m.once["desk"].deactivate()
    problem = solve(m).problem
    assert (problem.number_of_variables, problem.number_of_constraints) == (7, 5)
    assert (problem.number_of_binary_variables, problem.number_of_continuous_variables) == (6, 1)


def test_a_suffix_that_stays_empty_is_mentioned(caplog):
    m = textbook()
    m.priority = pyo.Suffix(direction=pyo.Suffix.EXPORT)
    solve(m)
    assert not caplog.records
    m.rc, m.slack = imported(), imported()
    solve(m)
    assert [record.levelname for record in caplog.records] == ["WARNING"]
    assert "not rc, slack" in caplog.text and m.t.value == 10
