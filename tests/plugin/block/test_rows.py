"""Every goal and rule through the block: ours, HiGHS and brute force must agree."""

import pickle
import signal

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, InvalidInstanceError, UnsupportedModelError, verify
from pyomo_maxmin.solving.log import Log
from tests.oracles import GOALS, best_figure, outcomes, wide_instance
from tests.plugin.models import Condition, assert_feasible, highs, solve, state

JOBS = {"a": 9, "b": 6, "c": 4, "d": 2}


def model(**arguments):
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP(**arguments)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize("seed", range(80))
def test_every_goal_and_rule(seed):
    instance = wide_instance(seed)
    m, best = model(instance=instance), best_figure(instance)
    before, results = state(m), solve(m)
    if best is None:
        assert results.solver.termination_condition == Condition.infeasible
        verify(instance, results.conflict)
        assert state(m) == before and highs(m) is None
        return
    verify(instance, results.maxmin)
    assert results.solver.termination_condition == Condition.optimal
    assert results.maxmin.value == best
    assert_feasible(m)
    fair, certificate = m.fair, results.maxmin.certificate
    assert {r: m.dual[row] for r, row in fair.supply.items()} == certificate.resource_prices
    assert list(fair.player_price.values()) == list(certificate.player_prices.values())
    for row in (*fair.relaxation.cover.values(), *fair.relaxation.capacity.values()):
        assert min(row.lslack(), row.uslack()) >= -1e-6
    assert fair.objective() == pytest.approx(float(best)) == pytest.approx(highs(m), abs=1e-5)


@pytest.mark.parametrize("seed", range(80, 112))
def test_an_edited_block_is_read_from_its_rows(seed):
    instance = wide_instance(seed)
    m, best = model(instance=instance), best_figure(instance)
    m.note = pyo.Constraint(expr=m.fair.objective.expr <= 10**6)
    solve(m)
    if best is None:
        assert not m.dual
    else:
        assert m.fair.objective() == pytest.approx(float(best))
        assert_feasible(m)


@pytest.mark.parametrize("seed", range(16))
def test_leximin_and_the_total(seed):
    instance = wide_instance(seed, GOALS[seed % 2], players=3)
    m, sign = model(instance=instance), -1 if seed % 2 else 1
    found = [(sorted(sign * s for s in shares), sign * t) for shares, t in outcomes(instance)]
    if not found:
        assert solve(m, leximin=True).solver.termination_condition == Condition.infeasible
        return
    shares = solve(m, leximin=True).maxmin.shares.values()
    assert sorted(sign * share for share in shares) == max(found)[0]
    result = solve(m, then="total").maxmin
    assert sign * result.value == max(found)[0][0]
    assert_feasible(m)


@pytest.mark.parametrize("goal", GOALS)
def test_warm_starts_and_ctrl_c(goal, monkeypatch):
    values = [(37 * k * k) % 1009 for k in range(1, 13)]
    centre = {"centre": sum(values) // 3} if goal == "min-distance" else {}
    m = model(values=values, players=range(3), goal=goal, **centre)
    best = solve(m).maxmin.value
    assert solve(m, warmstart=True, time_limit=0).maxmin.value == best
    pressed = []

    def press(*_):
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Log, "__call__", press)
    values = [k**7 % (10**9 + 7) for k in range(100, 160)]
    m = model(values=values, players=range(12), goal=goal, **centre)
    assert solve(m, tee=True, algorithm="exact").maxmin.stopped_by == "interrupt"
    assert_feasible(m)


def test_conflicting_rules_are_counted_and_proved():
    m = model(values=JOBS, players=["p", "q"], goal="min-max", max_items={"p": 1, "q": 2})
    results = pickle.loads(pickle.dumps(solve(m)))
    assert results.solver.termination_condition == Condition.infeasible
    assert "handed out 4 times" in results.solver.termination_message
    assert "only 3" in results.solver.termination_message and results.maxmin is None
    verify(results.conflict.instance, results.conflict)


def test_no_allocation_in_time_raises_nothing():
    amounts = [2 * (k**5 % 9973) for k in range(30)]
    exact = {"amounts": amounts, "at_least": 20001, "at_most": 20002}
    m = model(values=[1] * 30, players=range(8), limits={"exact": exact})
    results = solve(m, time_limit=0)
    assert results.solver.termination_condition == Condition.maxTimeLimit
    assert m.fair.min_value.value is None and "time" in results.solver.termination_message


def with_components():
    m = pyo.ConcreteModel()
    m.P, m.R = pyo.Set(initialize=["p", "q"]), pyo.Set(initialize=list(JOBS))
    m.v = pyo.Param(m.P, m.R, mutable=True, initialize=lambda m, p, r: JOBS[r] - (p == "q"))
    m.kilos = pyo.Param(m.R, mutable=True, initialize=1)
    m.room, m.centre = (pyo.Param(mutable=True, initialize=k) for k in (3, 9))
    m.few = pyo.Param(m.P, mutable=True, initialize=0)
    m.due = pyo.Param(m.R, mutable=True, initialize=1)
    m.rivals = pyo.Set(initialize=[("a", "b")])
    m.friends = pyo.Set([0], initialize={0: ["b", "c"]})
    m.fair = ConfigurationLP(
        valuations=m.v,
        resources=m.R,
        goal="min-distance",
        centre=m.centre,
        min_items=m.few,
        min_copies=m.due,
        limits={"van": {"amounts": m.kilos, "at_most": m.room, "at_least": m.few}},
        apart=m.rivals,
        together=m.friends,
    )
    return m


@pytest.mark.parametrize(
    "edit",
    [
        lambda m: None,
        lambda m: m.v["p", "a"].set_value(-3),
        lambda m: m.centre.set_value(20.5),
        lambda m: m.kilos["d"].set_value(2.5),
        lambda m: m.room.set_value(1),
        lambda m: m.few["q"].set_value(3),
        lambda m: m.due["d"].set_value(0),
    ],
)
def test_params_of_the_new_keywords_stay_live(edit):
    m = with_components()
    edit(m)
    best = highs(m.clone())
    results = solve(m)
    assert (results.maxmin and results.maxmin.value) == pytest.approx(best, abs=1e-5)


def test_a_changed_group_is_refused():
    m = with_components()
    m.rivals.add(("c", "d"))
    with pytest.raises(UnsupportedModelError, match=r"apart \(rivals\) has changed"):
        solve(m)


def test_members_have_their_own_goals_and_rules():
    m = pyo.ConcreteModel()
    m.W, m.P, m.R = (pyo.Set(initialize=labels) for labels in ([1, 2], [1, 2], list(JOBS)))
    m.v = pyo.Param(m.W, m.P, m.R, initialize=lambda m, w, p, r: w * JOBS[r])
    m.room = pyo.Param(m.W, initialize={1: 4, 2: 2})
    limits = {"van": {"amounts": dict.fromkeys(JOBS, 1), "at_most": m.room}}
    rules = {"goal": {1: "max-min", 2: "min-max"}, "apart": {1: [], 2: [["b", "c"]]}}
    m.fair = ConfigurationLP(m.W, valuations=m.v, limits=limits, **rules)
    m.same = ConfigurationLP(m.W, valuations={1: JOBS, 2: JOBS})
    assert {w: r.value for w, r in solve(m.same).maxmin.items()} == {1: 10, 2: 10}
    assert {w: r.value for w, r in solve(m.fair).maxmin.items()} == {1: 10, 2: 26}
    problem = solve(m.fair, time_limit=0).problem
    assert problem.lower_bound <= 36 <= problem.upper_bound


def test_a_sparse_param_gives_the_eligibility():
    m = pyo.ConcreteModel()
    m.v = pyo.Param(["p", "q"], list(JOBS), initialize={("p", "a"): 3, ("q", "a"): -1})
    m.fair = ConfigurationLP(valuations=m.v)
    assert solve(m).maxmin.instance.eligible == {"p": ("a",), "q": ("a",)}
    with pytest.raises(InvalidInstanceError, match="centre must be a scalar Param; v is indexed"):
        m.other = ConfigurationLP(valuations=m.v, goal="min-distance", centre=m.v)
