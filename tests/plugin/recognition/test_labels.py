import datetime
import enum

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, verify
from tests.plugin.models import assert_feasible, solve, textbook


class Alike:
    def __repr__(self):
        return "thing"


DAYS = np.arange("2026-01-01", "2026-01-05", dtype="datetime64[D]")
LABELS = {
    "days": list(DAYS),
    "nanoseconds": list(DAYS.astype("datetime64[ns]")),
    "durations": list(np.arange(4).astype("timedelta64[h]")),
    "timestamps": list(pd.date_range("2026-01-01", periods=4)),
    "float32": list(np.float32([0.1, 0.2, 0.3, 0.4])),
    "numpy text": list(np.array(["a", "b", "c", "d"])),
    "enum": list(enum.Enum("Colour", "red green blue grey")),
    "alike": [Alike() for _ in range(4)],
    "sets": [frozenset({k}) for k in range(4)],
    "mixed": [1, "1", b"1", 1.5],
    "missing": [np.float64("nan"), pd.NA, pd.NaT, np.datetime64("NaT")],
    "equal once plain": [np.datetime64(5, "ns"), 5, np.datetime64(6, "ns"), 7],
}


@pytest.mark.parametrize("kind", LABELS)
def test_any_index_names_players_and_resources(kind):
    labels = LABELS[kind]
    values = dict(zip(labels, [9, 6, 4, 2], strict=True))
    m = textbook(values, dict.fromkeys(labels[:2], values))
    result = solve(m).maxmin
    verify(result.instance, result)
    assert m.t.value == 10
    assert_feasible(m)


def test_days_are_reported_as_dates():
    m = textbook(dict.fromkeys(DAYS[:1], 5), {"p": DAYS[:1]})
    assert solve(m).maxmin.allocation == {"p": [datetime.date(2026, 1, 1)]}


def test_variables_whose_names_agree_stay_apart():
    m, things = pyo.ConcreteModel(), LABELS["alike"]
    m.x, m.t = pyo.Var(things, domain=pyo.Binary), pyo.Var()
    m.enough = pyo.Constraint(things[:2])
    for player, (a, b) in zip(things, (things[:2], things[2:]), strict=False):
        m.enough[player] = 3 * m.x[a] + 4 * m.x[b] >= m.t
    m.goal = pyo.Objective(expr=m.t, sense=pyo.maximize)
    assert len({x.name for x in m.x.values()}) == 1
    assert len(solve(m).maxmin.instance.values) == 4
    assert m.t.value == 7


@pytest.mark.parametrize("kind", ["days", "nanoseconds", "timestamps", "float32", "alike"])
@pytest.mark.parametrize("lists", [lambda m: m.E, lambda m: {p: list(m.R) for p in m.P}])
def test_a_block_takes_them_too(kind, lists):
    m = pyo.ConcreteModel()
    m.R, m.P = pyo.Set(initialize=LABELS[kind]), pyo.Set(initialize=LABELS[kind][:2])
    m.v = pyo.Param(m.R, initialize=1, mutable=True)
    m.E = pyo.Set(m.P, initialize=lambda m, p: list(m.R))
    m.fair = ConfigurationLP(values=m.v, eligible=lists(m))
    m.v[m.R.first()] = 9
    assert solve(m).maxmin.value == 3
    assert_feasible(m)
