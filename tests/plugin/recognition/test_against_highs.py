"""Random models, written in random ways, must agree with HiGHS."""

import random

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, UnsupportedModelError, verify
from tests.oracles import random_instance
from tests.plugin.models import Condition, assert_feasible, highs, solve, state
from tests.plugin.recognition.disturbances import disturb
from tests.plugin.recognition.published import publish
from tests.plugin.recognition.spellings import spell


def assert_feasible_in(twin, model):
    """Pyomo evaluates the twin without overflow."""
    pairs = zip(*(m.component_data_objects(pyo.Var, True) for m in (twin, model)), strict=True)
    for theirs, ours in pairs:
        if not theirs.fixed:
            theirs.set_value(ours.value, skip_validation=True)
    assert_feasible(twin, 2e-6)


@pytest.mark.parametrize("seed", range(200))
def test_random_spellings(seed):
    instance = random_instance(seed, rules=seed % 3 > 0)
    model, twin = spell(instance, seed), spell(instance, seed, numpy=False)
    best, before = highs(twin), state(model)
    results = solve(model)
    if best is None:
        assert results.solver.termination_condition == Condition.infeasible
        assert state(model) == before
        return
    assert results.solver.termination_condition == Condition.optimal
    assert model.goal() == pytest.approx(best, abs=1e-5)
    verify(results.maxmin.instance, results.maxmin)
    assert_feasible_in(twin, model)
    assert min(model.dual.values()) >= 0


def assert_agrees(model, twin):
    results, best = solve(model), highs(twin)
    condition = results.solver.termination_condition
    assert condition == (Condition.infeasible if best is None else Condition.optimal)
    if best is not None:
        assert model.goal() == pytest.approx(best, abs=1e-4)
        verify(results.maxmin.instance, results.maxmin)
        for row in model.component_data_objects(pyo.Constraint, active=True):
            assert min(row.lslack(), row.uslack()) >= -2e-6


@pytest.mark.parametrize("seed", range(128))
def test_published_spellings(seed):
    assert_agrees(publish(seed), publish(seed, linear=True))


@pytest.mark.parametrize("seed", range(128, 224))
def test_a_model_that_is_slightly_off_is_solved_or_refused(seed):
    model = disturb(publish(seed, linear=True), seed)
    before = state(model)
    try:
        assert_agrees(model, disturb(publish(seed, linear=True), seed))
    except UnsupportedModelError as error:
        assert "misread" not in str(error) and state(model) == before


def two_members(seed, numpy):
    """A hand-written member and a block whose data is edited later, perhaps with a link."""
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.part, m.shared = pyo.Block([1, 2]), pyo.Var(domain=pyo.Binary)
    own = spell(random_instance(seed, players=2, resources=4), seed, numpy, m.part[1])
    m.first = pyo.Param(initialize=1, mutable=True)
    values = {"a": m.first, "b": rng.randint(1, 9), "c": rng.randint(1, 9)}
    m.part[2].fair = fair = ConfigurationLP(values=values, players=["p", "q"])
    m.first, values["b"] = rng.randint(1, 9), 50
    ours = rng.choice([own.t, *own.x.values()])
    theirs = rng.choice([fair.min_value, *fair.assign.values()])
    link = rng.choice(["none", "zero", "fixed", "third", "row", "bound"])
    if link == "zero":
        own.link = pyo.Constraint(expr=0 * theirs + own.t <= 100)
    elif link in ("fixed", "third"):
        if link == "fixed":
            m.shared.fix(1)
        own.link = pyo.Constraint(expr=own.t <= 4 + m.shared)
        fair.link = pyo.Constraint(expr=fair.min_value <= 4 - m.shared)
    elif link == "row":
        rng.choice([own, fair]).link = pyo.Constraint(expr=ours + theirs <= 1)
    elif link == "bound":
        own.link = pyo.Constraint(expr=theirs <= 0)
    return m, link


def gain(m):
    goal = m.part[1].goal
    return -goal.sense * goal.expr + m.part[2].fair.min_value


@pytest.mark.parametrize("seed", range(60))
def test_random_members_are_solved_together_or_refused(seed):
    (model, link), (twin, _) = two_members(seed, True), two_members(seed, False)
    for objective in twin.component_data_objects(pyo.Objective):
        objective.deactivate()
    twin.total = pyo.Objective(expr=gain(twin), sense=pyo.maximize)
    best, before = highs(twin), state(model)
    try:
        condition = solve(model.part).solver.termination_condition
    except UnsupportedModelError as error:
        assert link in ("third", "row", "bound") and "links part[1] and part[2]" in str(error)
        assert state(model) == before
        return
    assert condition == (Condition.infeasible if best is None else Condition.optimal)
    if best is not None:
        assert pyo.value(gain(model)) == pytest.approx(best, abs=1e-5)
        if not model.shared.fixed:
            model.shared.value = 0
        assert_feasible_in(twin, model)
