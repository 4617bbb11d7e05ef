"""What the general route reports, and how it ends."""

import io
import os
import pickle
import signal
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common.factory import SolverFactory as NewFactory
from pyomo.contrib.solver.common.results import TerminationCondition as Ended

from benchmarks.general.models import build, cycle_time, rated_classes
from pyomo_maxmin import (
    ConfigurationLP,
    InvalidOptionError,
    MIPSolverError,
    UnsupportedModelError,
    verify,
)
from pyomo_maxmin.general.mip import links
from pyomo_maxmin.plugin.general.translation import Translation
from pyomo_maxmin.plugin.solver import general_log, general_route
from tests.plugin.models import Condition, assert_feasible, solve, solve_any, state, textbook
from tests.plugin.recognition.drafts import Draft, R, max_min, min_max, spread


@pytest.fixture(autouse=True)
def no_process_is_left(monkeypatch):
    started, launch = [], links.ProcessLink._launch
    monkeypatch.setattr(
        links.ProcessLink, "_launch", lambda self: started.append(launch(self)) or started[-1]
    )
    yield
    assert all(process.poll() is not None for process in started)


@pytest.fixture
def patient(monkeypatch):
    """A slow machine must not cost the core its turn."""
    monkeypatch.setattr(general_route, "_FOR_A_CERTIFICATE", 60)


def budget(limit):
    """The van costs 9 or 5 to deliver, and all else 1. The optimum is 10 for 8, and 4 for 3."""
    m = textbook()
    m.price_bound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    fares = sum(m.x.values()) + 8 * m.x["north", "van"] + 4 * m.x["south", "van"]
    m.budget = pyo.Constraint(expr=fares <= limit)
    return m


def test_a_model_that_fits_takes_the_exact_route_under_either_name():
    log = io.StringIO()
    results = solve_any(textbook(), mip_solver="no_such_solver", tee=log)
    assert results.general is None and results.maxmin.value == 10
    assert "route: exact" in log.getvalue()


def test_the_restricted_solver_refuses_unless_it_is_given_a_mip_solver():
    with pytest.raises(UnsupportedModelError, match='SolverFactory\\("maxmin"\\)'):
        solve(m := budget(3))
    assert solve(m, mip_solver="highs").general and m.t.value == 4


def test_a_core_whose_optimum_obeys_the_rest_proves_the_answer(patient):
    results = solve_any(m := budget(8), tee=(log := io.StringIO()))
    general = pickle.loads(pickle.dumps(results)).general
    assert results.maxmin is None and general.bound_by == "certificate"
    assert general.reason.startswith("Constraint budget") and general.reason.count(". ") == 0
    verify(general.core.instance, general.core)
    assert m.t.value == general.core.bound == results.problem.upper_bound == 10
    assert "exact arithmetic" in results.solver.termination_message
    assert m.dual[m.budget] == 0 and m.price_bound[m.goal] >= 10
    assert "route: general, with highs. Constraint budget" in log.getvalue()


def test_otherwise_optimal_is_the_mip_solvers_word(patient):
    results = solve_any(m := budget(3))
    assert results.solver.termination_condition == Condition.optimal and m.t.value == 4
    assert results.general.bound_by == "highs" and results.general.core.bound == 10
    assert "by the word of highs" in results.solver.termination_message


@pytest.mark.parametrize(("factor", "has_core"), [(-0.01, True), (0.01, False)])
def test_a_core_is_only_reported_if_its_bound_holds_for_the_model(patient, factor, has_core):
    m = budget(8)
    m.goal.expr = m.t + factor * (m.x["north", "oven"] + 2 * m.x["south", "van"])
    results = solve_any(m)
    assert m.goal() == pytest.approx(10 + 3 * factor)
    assert bool(results.general.core) == bool(m.dual) == bool(m.price_bound) == has_core


def test_a_block_with_a_row_of_the_users(patient):
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP(values=[9, 6, 4, 2], players=["p", "q"])
    m.few = pyo.Constraint(expr=sum(m.fair.assign.values()) <= 3)
    assert solve_any(m).general.core.bound == m.fair.price_bound[m.fair.objective] == 10
    assert m.fair.min_value.value == 9


def test_members_take_their_own_routes():
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP([1, 2], values=[9, 6, 4, 2], players=["p", "q"])
    m.fair[2].few = pyo.Constraint(expr=sum(m.fair[2].assign.values()) <= 3)
    results = solve_any(m)
    assert (list(results.maxmin), list(results.general)) == ([1], [2])
    assert results.problem.lower_bound == results.problem.upper_bound == 19


def test_a_refusal_that_only_shows_in_the_solution_leads_to_the_general_route():
    (m := spread(Draft())).hi.setlb(60)
    assert "excludes the solution" in solve_any(m).general.reason
    assert m.goal() == 17


def test_a_model_that_fits_only_by_many_indicators_takes_the_general_route():
    d = Draft(players=8)
    setup = d.var("setup", d.P, range(2), domain=pyo.Binary)
    d.rows("needs", (x <= setup[p, r % 2] for (p, r), x in d.x.items()))
    m = d.low(d.busiest([d.got[p] + 5 * sum(setup[p, :]) for p in d.P]))
    assert "setup[0,0] and its like indicators" in solve_any(m).general.reason
    assert m.t.value == solve(m).maxmin.value == 38


def test_the_newer_interface_and_late_loading():
    m = budget(3)
    results = NewFactory("maxmin").solve(m, load_solutions=False)
    assert results.termination_condition == Ended.convergenceCriteriaSatisfied
    assert results.extra_info.general.bound_by == "highs" and m.t.value is None
    assert results.solution_loader.get_vars()[m.t] == results.incumbent_objective == 4
    m.solutions.load_from(solve_any(m, load_solutions=False))
    assert m.t.value == 4


@pytest.mark.parametrize("mip_solver", ["highs", "cbc"])
def test_infeasible_and_unbounded(mip_solver):
    if not pyo.SolverFactory(mip_solver).available(exception_flag=False):
        pytest.skip(f"{mip_solver} is not installed")
    m = budget(8)
    m.extra = pyo.Var()
    m.goal.expr = m.t + m.extra
    assert solve_any(m, mip_solver=mip_solver).solver.termination_condition == Condition.unbounded
    m.odd = pyo.Constraint(expr=2 * m.x["north", "van"] + 2 * m.x["south", "desk"] == 1)
    results = solve_any(m, mip_solver=mip_solver)
    assert results.solver.termination_condition == Condition.infeasible and m.t.value is None
    assert f"by the word of {mip_solver}" in results.solver.termination_message


def test_a_core_without_a_point_proves_the_model_infeasible(patient):
    (m := budget(3)).t.setlb(11)
    results = solve_any(m)
    assert results.solver.termination_condition == Condition.infeasible
    assert results.general.bound_by == "certificate"
    assert "exact arithmetic" in results.solver.termination_message


@pytest.mark.parametrize("general", [False, True])
def test_prices_do_not_outlive_their_solve(patient, general):
    m = budget(8) if general else textbook()
    m.fair = ConfigurationLP(values=[3, 2, 1], players=["p", "q"])
    m.fair.deactivate()
    solve_any(m)
    assert m.dual
    m.t.setlb(11)
    assert solve_any(m).solver.termination_condition == Condition.infeasible and not m.dual
    m.fair.activate()
    solve(m.fair)
    assert m.fair.player_price and m.dual and m.fair.relaxation.component("x") is not None
    m.fair.min_value.setlb(4)
    solve(m.fair)
    assert not (m.fair.player_price or m.dual) and m.fair.relaxation.component("x") is None


def test_models_without_an_objective_or_without_whole_variables():
    m = budget(3)
    m.del_component("goal")
    m.t.setlb(3)
    assert solve_any(m).solver.termination_condition == Condition.optimal
    assert_feasible(m)
    m = textbook()
    m.x.domain = pyo.UnitInterval
    assert solve_any(m).solver.termination_condition == Condition.optimal
    assert m.t.value == pytest.approx(10.5)


def test_limits_gaps_and_a_warm_start(monkeypatch):
    m = build(rated_classes, 4, 0)
    assert solve_any(m, time_limit=0).solver.termination_condition == Condition.maxTimeLimit
    assert m.x[0, 0].value is None
    assert solve_any(m, abs_gap=10**4, threads=1).solver.termination_condition == Condition.optimal
    start = m.goal()
    results = solve_any(m, warmstart=True, time_limit=0)
    assert results.solver.termination_condition == Condition.maxTimeLimit and m.goal() <= start
    monkeypatch.setattr(general_route, "_WITHOUT_LIMIT", 0.3)
    assert solve_any(m, warmstart=True).solver.termination_condition == Condition.feasible
    assert_feasible(m, 1e-6)


def test_ctrl_c_keeps_the_best_point(monkeypatch):
    def press(log, entry):
        if entry.value < float("inf") and not pressed:
            pressed.append(entry.value)
            signal.raise_signal(signal.SIGINT)

    pressed, m = [], build(rated_classes, 5, 0)
    monkeypatch.setattr(general_log, "_EVERY", 0)
    monkeypatch.setattr(general_log.GeneralLog, "_line", press)
    results = NewFactory("maxmin").solve(m, algorithm="exact", tee=io.StringIO())
    assert results.termination_condition == Ended.interrupted and m.goal() <= pressed[0] + 1e-6


@pytest.mark.parametrize("option", [{"leximin": True}, {"then": "total"}, {"target": 3}])
def test_options_about_shares_are_refused(option):
    with pytest.raises(InvalidOptionError, match=r"needs a model that fits.*Constraint budget"):
        solve_any(budget(3), **option)


@pytest.mark.parametrize("name", ["no_such_solver", "baron", "maxmin"])
def test_a_missing_mip_solver(name):
    before = state(m := budget(3))
    with pytest.raises(MIPSolverError, match=name):
        solve_any(m, mip_solver=name)
    assert state(m) == before


def fake_cbc(folder, monkeypatch, body):
    """Put a program first on the path of the processes that are started from now on."""
    if sys.platform == "win32" or not pyo.SolverFactory("cbc").available(exception_flag=False):
        pytest.skip("It needs CBC and a shell")
    real = pyo.SolverFactory("cbc").executable()
    program = Path(folder, "cbc")
    program.write_text(f'#!/bin/sh\ncase "$*" in *-import*) {body};; *) exec {real} "$@";; esac\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")


@pytest.mark.parametrize("body", ["exit 3", "kill -9 $PPID"])
def test_a_failing_mip_solver(tmp_path, monkeypatch, body):
    fake_cbc(tmp_path, monkeypatch, body)
    before = state(m := budget(3))
    with pytest.raises(MIPSolverError, match="'cbc' failed"):
        solve_any(m, mip_solver="cbc")
    assert state(m) == before


def test_a_mip_solver_that_hangs_is_left_behind(tmp_path, monkeypatch):
    fake_cbc(tmp_path, monkeypatch, "sleep 900")
    results = solve_any(budget(3), mip_solver="cbc", time_limit=6)
    assert results.solver.termination_condition == Condition.maxTimeLimit


def test_a_solver_that_the_user_has_registered():
    @pyo.SolverFactory.register("broken_for_a_test")
    class Broken:
        def available(self, exception_flag):
            return True

        def solve(self, model, **_):
            raise RuntimeError("the licence has expired")

    try:
        with pytest.raises(MIPSolverError, match="the licence has expired"):
            solve_any(budget(3), mip_solver="broken_for_a_test")
    finally:
        pyo.SolverFactory.unregister("broken_for_a_test")


def test_the_last_check_guards_this_route_too(monkeypatch):
    rows = Translation._rows
    monkeypatch.setattr(
        Translation, "_rows", lambda self: (own := rows(self))._replace(high=own.high + 1)
    )
    before = state(m := budget(3))
    with pytest.raises(UnsupportedModelError, match="misread"):
        solve_any(m)
    assert state(m) == before


NONLINEAR = {
    "is not linear": lambda d: d.x[0, 0] * d.x[1, 1],
    "continuous quantity": lambda d: d.var("free", bounds=(0, 1)) ** 2,
    "too wide a range": lambda d: -abs(d.var("free") - d.got[0]),
}


@pytest.mark.parametrize("message", NONLINEAR)
@pytest.mark.parametrize("solver", [solve, solve_any])
def test_other_nonlinear_models_are_sent_to_solvers_that_take_them(message, solver):
    m = min_max(d := Draft())
    m.goal.expr += NONLINEAR[message](d)
    with pytest.raises(UnsupportedModelError, match=f"{message}.*scip") as refusal:
        solver(m)
    assert "highs" not in str(refusal.value) and "maxmin" not in str(refusal.value)


def precedence(players):
    d = Draft(players)
    station = [sum((p + 1) * d.x[p, r] for p in d.P) for r in R]
    return min_max(d.rows("after", (station[r - 1] <= station[r] for r in R[1::2])))


def fewest_stations(players):
    m = precedence(players)
    m.t.fix(50)
    m.goal.expr = sum((p + 1) * m.x[p, R[-1]] for p in range(players))
    return m


def one_before_another(players):
    d = Draft(players)
    steps = ((r, p) for r in R[1:] for p in d.P)
    return max_min(
        d.rows("after", (d.x[p, r] <= sum(d.x[q, r - 1] for q in d.P[: p + 1]) for r, p in steps))
    )


@pytest.mark.parametrize(
    "make", [precedence, fewest_stations, one_before_another, lambda n: build(cycle_time, n, n)]
)
@pytest.mark.parametrize("players", [3, 4, 5])
def test_precedence_is_named_as_the_obstacle(make, players):
    with pytest.raises(UnsupportedModelError, match=r"^Constraint after"):
        solve(make(players))
