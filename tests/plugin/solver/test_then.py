"""The passes after the search, on models that are written by hand."""

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, InvalidOptionError
from tests.plugin.models import assert_feasible, solve

SIZES = {"long": 100, "b": 60, "c": 50} | {f"short {k}": 2 for k in range(12)}


def machines(sizes, count):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), list(sizes), domain=pyo.Binary)
    m.end = pyo.Var(domain=pyo.NonNegativeReals)
    m.busy = pyo.Expression(
        range(count), rule=lambda m, p: sum(sizes[j] * m.x[p, j] for j in sizes)
    )
    m.once = pyo.Constraint(list(sizes), rule=lambda m, j: sum(m.x[:, j]) == 1)
    m.done = pyo.Constraint(range(count), rule=lambda m, p: m.busy[p] <= m.end)
    m.goal = pyo.Objective(expr=m.end)
    return m


def loads(m):
    return [round(pyo.value(load)) for load in m.busy.values()]


def test_the_default_pass_keeps_the_rows_that_order_the_players():
    m = machines(SIZES, 6)
    m.ordered = pyo.Constraint(range(5), rule=lambda m, p: m.busy[p] >= m.busy[p + 1])
    solve(m)
    assert loads(m) == [100, 60, 50, 8, 8, 8]
    assert_feasible(m)


@pytest.mark.parametrize(("rel_gap", "end", "changes"), [(0, 12, 1), (0.2, 14, 0)])
def test_fewest_changes_start_from_the_variables(rel_gap, end, changes):
    m = machines({"a": 7, "b": 5, "c": 2, "d": 6, "e": 4}, 2)
    for pair in (0, "a"), (0, "b"), (0, "c"), (1, "d"), (1, "e"):
        m.x[pair] = 1
    results = solve(m, warmstart=True, then="fewest-changes", rel_gap=rel_gap)
    assert (pyo.value(m.end), results.maxmin.changes) == (end, changes)
    assert pyo.check_optimal_termination(results)
    assert_feasible(m)


def test_a_block_is_repaired_after_a_param_has_changed():
    m = pyo.ConcreteModel()
    m.most = pyo.Param(initialize=3, mutable=True)
    m.fair = ConfigurationLP(values=[1] * 6, players=["p", "q"], max_items=m.most)
    before = solve(m).maxmin.allocation
    m.most = 2
    after = solve(m, warmstart=True, then="fewest-changes").maxmin
    assert after.changes == 2
    assert all(set(after.allocation[p]) < set(before[p]) for p in before)
    with pytest.raises(InvalidOptionError, match="warmstart=True"):
        solve(m, then="fewest-changes")
