import pyomo.environ as pyo
import pytest
from pyomo.contrib.solver.common import factory

from pyomo_maxmin import InvalidOptionError
from tests.plugin.models import solve, textbook

NAME = "maxmin_restricted"


@pytest.mark.parametrize("no", ["false", "False", "no", "0"])
@pytest.mark.parametrize(
    "call",
    [
        lambda m, text: solve(m, options=text),
        lambda m, text: solve(m, options_string=text),
        lambda m, text: pyo.SolverFactory(NAME, options=text).solve(m),
        lambda m, text: factory.SolverFactory(NAME, options=text).solve(m),
    ],
)
def test_false_may_be_text(call, no, capfd):
    m = textbook()
    call(m, f"load_solutions={no} tee={no} raise_exception_on_nonoptimal_result={no} time_limit=0")
    assert m.t.value is None and capfd.readouterr() == ("", "")


def test_true_may_be_text_and_anything_else_is_refused(capfd, tmp_path):
    m = textbook()
    solve(m, options="tee=true load_solutions=true", logfile=tmp_path / "log")
    assert m.t.value == 10 and "optimal" in capfd.readouterr().out
    for name in ("tee", "load_solutions"):
        with pytest.raises(InvalidOptionError, match=f"{name} must be true or false, not 'maybe'"):
            solve(m, options=f"{name}=maybe")
    with pytest.raises(InvalidOptionError, match="tee must be true, false, a text stream"):
        solve(m, tee=2.5)


def stopped_by(results):
    return getattr(results, "extra_info", results).maxmin.stopped_by


@pytest.mark.parametrize("make", [pyo.SolverFactory, factory.SolverFactory])
def test_none_lifts_the_solvers_own_setting_for_one_call(make):
    solver, m = make(NAME, time_limit=0), textbook()
    assert stopped_by(solver.solve(m, time_limit=None)) == "gap"
    assert stopped_by(solver.solve(m, solver_options={"time_limit": None})) == "gap"
    assert stopped_by(solver.solve(m)) == "time_limit"


def test_none_leaves_what_the_same_call_or_the_pyomo_command_has_set():
    m = textbook()
    assert stopped_by(solve(m, time_limit=None, options={"time_limit": 0})) == "time_limit"
    solver = pyo.SolverFactory(NAME, time_limit=0)
    assert stopped_by(solver.solve(m, timelimit=None, logfile=None, suffixes=None)) == "time_limit"
