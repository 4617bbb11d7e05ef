import io
import json
import pickle
import shutil
import subprocess
import sys

import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import factory, results, util

from pyomo_maxmin import ConfigurationLP, Instance, InvalidOptionError, LPSolverError, solve, verify
from tests.oracles import GAP_INSTANCES, lp_optimum, random_instance

NAME = "maxmin_restricted"
Condition = pyo.TerminationCondition


@pytest.fixture
def m():
    """OPT is 7 and T* is 8."""
    model = pyo.ConcreteModel()
    model.fair = ConfigurationLP(values=GAP_INSTANCES[1][0], eligible=GAP_INSTANCES[1][1])
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize(
    ("options", "condition"),
    [
        ({}, Condition.optimal),
        ({"algorithm": "rounding"}, Condition.feasible),
        ({"timelimit": 0}, Condition.maxTimeLimit),
        ({"options": {"time_limit": 0}}, Condition.maxTimeLimit),
        ({"time_limit": 0, "rel_gap": 0.9}, Condition.optimal),
        ({"algorithm": "rounding", "abs_gap": 8}, Condition.optimal),
    ],
)
def test_termination_is_honest(m, options, condition):
    outcome = pyo.SolverFactory(NAME).solve(m, **options)
    assert outcome.solver.termination_condition == condition
    assert outcome.problem.lower_bound == m.fair.min_value.value <= 7 <= outcome.problem.upper_bound
    assert len(m.dual) == 13


def test_options_do_not_leak_and_the_constructor_sets_defaults(m):
    solver = pyo.SolverFactory(NAME, algorithm="rounding")
    assert solver.solve(m, timelimit=0, options={"seed": 3}).maxmin.stopped_by == "time_limit"
    assert solver.solve(m).maxmin.bound == 8
    solver.options["algorithm"] = "exact"
    assert solver.solve(m).maxmin.bound == 7
    assert solver.solve(m, options={"algorithm": "rounding"}).maxmin.bound == 8
    assert dict(solver.options) == {"algorithm": "exact"}


@pytest.mark.parametrize(
    "call",
    [
        lambda m: pyo.SolverFactory(NAME).solve(m, time_limt=1),
        lambda m: pyo.SolverFactory(NAME).solve(m, options={"time_limt": 1}),
        lambda m: factory.SolverFactory(NAME).solve(m, solver_options={"time_limt": 1}),
        lambda m: factory.SolverFactory(NAME, time_limt=1),
        lambda m: pyo.SolverFactory(NAME, time_limt=1).solve(m),
    ],
)
def test_a_misspelt_option_is_refused_by_name(m, call):
    with pytest.raises(InvalidOptionError, match=r"'time_limt'.*'time_limit'"):
        call(m)


def test_load_solutions_false_leaves_the_model_alone(m):
    outcome = pyo.SolverFactory(NAME).solve(m, load_solutions=False)
    assert m.fair.min_value.value is None and not m.dual and not m.fair.player_price
    m.solutions.load_from(outcome)
    assert m.fair.min_value.value == 7
    assert m.dual[m.fair.demand[0]] == outcome.maxmin.certificate.player_prices[0]


def test_the_new_interface(m):
    solver = factory.SolverFactory(NAME)
    outcome = solver.solve(m, load_solutions=False)
    assert (
        outcome.termination_condition == results.TerminationCondition.convergenceCriteriaSatisfied
    )
    assert (outcome.incumbent_objective, outcome.objective_bound) == (7, 7)
    assert outcome.extra_info.maxmin.certificate.bound == 8
    assert outcome.solution_loader.get_vars([m.fair.min_value])[m.fair.min_value] == 7
    outcome.solution_loader.load_solution()
    assert len(m.fair.player_price) == 4
    solver.config.time_limit = 0
    assert solver.solve(m).solution_status == results.SolutionStatus.feasible
    with pytest.raises(util.NoOptimalSolutionError):
        solver.solve(m, raise_exception_on_nonoptimal_result=True)


def test_target(m):
    solver = pyo.SolverFactory(NAME)
    assert solver.solve(m, target=8).maxmin.target_feasible
    assert pyo.value(m.fair.relaxation.target) == 8
    assert solver.solve(m, target=9).maxmin.target_feasible is False
    assert m.fair.price_bound[m.fair.objective] < 9


def test_the_log_is_shown_only_on_request(m, capfd, tmp_path):
    solver, stream = pyo.SolverFactory(NAME), io.StringIO()
    solver.solve(m, logfile=tmp_path / "log", suffixes=["dual"])
    solver.solve(m, tee=stream)
    assert capfd.readouterr() == ("", "")
    solver.solve(m, tee=True)
    for log in (capfd.readouterr().out, stream.getvalue(), (tmp_path / "log").read_text()):
        assert log.splitlines()[3].split() == ["time", "value", "bound", "gap", "phase"]
        assert log.split()[-4:] == ["7", "7", "0.00%", "optimal"]


@pytest.mark.parametrize("make", [pyo.SolverFactory, factory.SolverFactory])
def test_the_solver_pickles(m, make):
    solver = pickle.loads(pickle.dumps(make(NAME, algorithm="rounding")))
    solver.solve(m)
    assert solver.available()
    assert pyo.value(m.fair.relaxation.target) == 8


def test_results_pickle_and_can_be_written(m, tmp_path):
    outcome = pyo.SolverFactory(NAME).solve(m)
    assert pickle.loads(pickle.dumps(outcome)).maxmin == outcome.maxmin
    m.solutions.store_to(outcome)
    outcome.write(filename=str(tmp_path / "results.json"))
    saved = json.loads((tmp_path / "results.json").read_text())
    assert saved["Solution"][1]["Variable"]["fair.min_value"] == {"Value": 7}


def test_importing_registers_the_solver_but_loads_no_engine():
    code = (
        "import sys, pyomo_maxmin.errors, pyomo.environ as pyo;"
        f"assert pyo.SolverFactory({NAME!r}).available();"
        "assert not {'numba', 'highspy'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("name", "program"), [("glpk", "glpsol"), ("cbc", "cbc"), ("appsi_highs", None)]
)
def test_other_lp_solvers_find_the_same_bounds(name, program):
    if program and not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    for seed in range(6):
        instance = random_instance(seed, top=100)
        result = solve(instance, algorithm="rounding", lp_solver=name)
        verify(instance, result)
        assert result.bound == lp_optimum(instance)
    for values, lists, best, _ in GAP_INSTANCES:
        instance = Instance(values=values, eligible=lists)
        result = solve(instance, lp_solver=name, time_limit=600)
        verify(instance, result)
        assert result.bound == best and result.proof


def test_a_missing_or_failing_lp_solver_is_named(m, tmp_path, monkeypatch):
    solver = pyo.SolverFactory(NAME)
    with pytest.raises(LPSolverError, match="knows no LP solver 'simplexx'"):
        solver.solve(m, lp_solver="simplexx")
    with pytest.raises(LPSolverError, match=f"'{NAME}' failed"):
        solver.solve(m, lp_solver=NAME)

    class Missing:
        def __init__(self, **keywords):
            pass

        def available(self, exception_flag):
            return False

    monkeypatch.setitem(pyo.SolverFactory._cls, "missing", Missing)
    with pytest.raises(LPSolverError, match="'missing' is not available"):
        solver.solve(m, lp_solver="missing")
    assert m.fair.min_value.value is None
