"""The rule for numbers, wherever a number can stand in a model."""

import math
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

from pyomo_maxmin import ConfigurationLP, UnsupportedModelError
from tests.plugin.models import Condition, add_to, assert_feasible, solve, state, textbook

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")  # NumPy's overflows
TYPES = [np.int8, np.uint8, np.int16, np.uint32, np.uint64, np.float16, np.float32]


def crates():
    """One player takes as many crates of value 1 as are allowed, and 100 at most."""
    m = textbook({"crate": 1}, {"p": ["crate"]})
    m.n = pyo.Reference(m.x["p", "crate"])
    m.n[None].domain = pyo.NonNegativeIntegers
    m.once["crate"] = m.n[None] <= 100
    return m, m.n[None]


@pytest.mark.parametrize("kind", TYPES)
def test_numpy_types_do_not_overflow(kind):
    m = textbook({"a": kind(120), "b": kind(100), "c": kind(90)}, {"p": "abc", "q": "abc"})
    m.factor = pyo.Param(mutable=True, initialize=kind(100))
    m.stock = pyo.Var(domain=pyo.Integers, bounds=(kind(0), kind(127)))
    m.stock.fix(kind(110))
    add_to(m.enough["p"], m.factor * m.factor - 99 * m.factor + kind(3) * m.stock)
    m.enough["q"] = kind(2) * m.t <= m.enough["q"].expr.args[1]
    m.once["a"] = pyo.inequality(kind(0), m.once["a"].body + kind(100), kind(101))
    m.t.setub(kind(127) if kind is np.int8 else kind(200))
    instance = solve(m).maxmin.instance
    assert (instance.weights, instance.endowments) == ({"q": 2}, {"p": 430})
    assert m.t.value == (127 if kind is np.int8 else 155)


@pytest.mark.parametrize(
    ("limit", "most"),
    [
        (0.3 / 0.1, 3),
        (3 - 1e-9, 3),
        (np.float32(3) - np.float32(2e-7), 3),
        (3 - 1e-6, 2),
        (2.9999, 2),
        (3.0001, 3),
        (Fraction(3) - Fraction(1, 10**20), 2),
        (-1e-9, 0),
        (math.inf, 100),
    ],
)
@pytest.mark.parametrize(
    "impose",
    [
        lambda m, n, limit: n.setub(limit),
        lambda m, n, limit: m.add_component("row", pyo.Constraint(expr=n <= limit)),
        lambda m, n, limit: m.add_component("row", pyo.Constraint(expr=-n >= -limit)),
        lambda m, n, limit: m.t.setub(limit),
        lambda m, n, limit: m.add_component("row", pyo.Constraint(expr=m.t <= limit)),
    ],
)
def test_every_limit_on_a_whole_number_follows_one_rule(impose, limit, most):
    m, n = crates()
    m.t.domain = pyo.Integers
    impose(m, n, limit)
    assert solve(m).solver.termination_condition == Condition.optimal
    assert m.t.value == most


@pytest.mark.parametrize(
    ("scale", "limit", "most"),
    [
        (10**9, 3 * 10**9 - 1, 2),
        (1e9, 3e9 - 1, 2),
        (10**20, 3 * 10**20 - 1, 2),
        (1e9 + 0.5, 3e9 + 1, 2),
        (1e-9, 2.5e-9, 2),
        (0.1, 0.3, 3),
        (np.float32(0.1), np.float32(0.7), 7),
    ],
)
def test_a_scaled_row_gains_no_unit(scale, limit, most):
    m, n = crates()
    m.budget = pyo.Constraint(expr=scale * n <= limit)
    solve(m)
    assert m.t.value == most


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
@pytest.mark.parametrize("as_row", [False, True])
@pytest.mark.parametrize(("floor", "met"), [(10 + 1e-8, True), (10 + 1e-6, False)])
def test_a_floor_taken_from_a_mip_solver_can_be_met(domain, as_row, floor, met):
    m = textbook()
    m.t.domain = domain
    if as_row:
        m.floor = pyo.Constraint(expr=m.t >= floor)
    else:
        m.t.setlb(floor)
    solve(m)
    assert m.t.value == (pytest.approx(10) if met else None)


def test_noise_in_a_total_makes_no_model_infeasible():
    m = textbook({"a": 5}, {"p": "a", "q": "a"})
    m.t.domain = pyo.NonNegativeReals
    for row in m.enough.values():
        add_to(row, 0.3 - 0.1 - 0.2)
    assert solve(m).solver.termination_condition == Condition.optimal
    assert m.t.value == 0


def test_tiny_units_are_not_taken_for_noise():
    m = textbook({"a": 1e-8, "b": 2e-8}, {"p": "ab", "q": "ab"})
    m.t.setlb(2e-8)
    assert solve(m).solver.termination_condition == Condition.infeasible


def test_rounded_values_cost_a_whole_t_no_unit():
    m = textbook({"a": np.float32(0.7), "b": np.float32(1.3)}, {"p": "ab"})
    m.t.domain = pyo.Integers
    assert solve(m).problem.upper_bound == m.t.value == 2


def test_coefficients_that_differ_by_a_rounding_are_one():
    m = textbook()
    m.once["van"] = 0.1 * 3 * m.x["north", "van"] + 0.3 * m.x["south", "van"] <= 0.3
    assert solve(m).maxmin.value == 10


def test_whole_values_get_no_tolerance():
    m = textbook({"a": 1e15, "b": 5.0}, {"p": "ab", "q": "ab"})
    add_to(m.enough["q"], m.x["q", "a"])
    assert solve(m).maxmin.instance.valuations["q"]["a"] == 10**15 + 1


@pytest.mark.parametrize("noise", [1e-12, -1e-8, 3e-6, -9e-6])
@pytest.mark.parametrize(("amount", "best"), [(0, 10), (1, 8)])
def test_a_binary_fixed_with_noise_is_whole(noise, amount, best):
    m = textbook()
    m.x["north", "van"].fix(amount + noise, skip_validation=True)
    assert bool(solve(m).maxmin.instance.pinned) == bool(amount)
    assert (m.t.value, m.x["north", "van"].value) == (best, amount + noise)


@pytest.mark.parametrize(
    ("amount", "reason"),
    [(0.5, "not a whole number"), (2, "above its upper bound 1"), (-1e-3, "below its lower")],
)
def test_a_variable_fixed_outside_its_range_is_refused(amount, reason):
    m = textbook()
    m.x["north", "van"].fix(amount, skip_validation=True)
    before = state(m)
    with pytest.raises(UnsupportedModelError, match=rf"x\[north,van\] is fixed at .* {reason}"):
        solve(m)
    assert state(m) == before


@pytest.mark.parametrize("amount", [3, 10**15])
@pytest.mark.parametrize("settle", [lambda y, k: y.fix(k), lambda y, k: (y.setlb(k), y.setub(k))])
def test_a_settled_integer_is_a_number_and_pins_stay_pins(amount, settle):
    m = textbook()
    m.stock = pyo.Var(domain=pyo.NonNegativeIntegers)
    settle(m.stock, amount)
    add_to(m.enough["north"], m.stock)
    m.x["south", "desk"].fix(1)
    instance = solve(m).maxmin.instance
    assert (instance.endowments, instance.pinned) == ({"north": amount}, {"desk": "south"})
    assert m.t.value == (11 if amount == 3 else 17)
    assert_feasible(m)


def test_many_fixed_copies_are_not_listed():
    m = textbook()
    for p in ("north", "south"):
        m.x[p, "van"].domain = pyo.NonNegativeIntegers
    m.x["north", "van"].fix(10**12)
    m.once["van"] = m.once["van"].body <= 10**12 + 2
    assert solve(m).maxmin.allocation["south"].count("van") == 2
    assert m.t.value == 26


@pytest.mark.parametrize("edited", [False, True])
def test_a_blocks_params_follow_the_rule_too(edited):
    m = pyo.ConcreteModel()
    m.v = pyo.Param(["a"], mutable=True, initialize=np.float32(12345.678))
    m.k = pyo.Param(["a"], mutable=True, initialize=1)
    m.fair = ConfigurationLP(values=m.v, copies=m.k, players=["p", "q", "r"])
    m.k["a"] = 0.3 / 0.1
    if edited:
        m.fair.min_value.setub(10**6)
    solve(m)
    assert m.fair.min_value.value == pytest.approx(12345.677734375, abs=1e-9)


@pytest.mark.parametrize("bad", [math.nan, math.inf, "many", 1j])
def test_what_is_no_finite_number_is_named(bad):
    m = textbook()
    m.extra = pyo.Param(mutable=True, within=pyo.Any, initialize=0)
    add_to(m.enough["south"], m.extra)
    m.extra = bad
    with pytest.raises(UnsupportedModelError, match=r"enough\[south\] cannot be evaluated"):
        solve(m)
