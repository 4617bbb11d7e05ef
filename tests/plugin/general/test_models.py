"""Models of published kinds, and random ones with foreign rows and terms, agree with HiGHS."""

import itertools
import random

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from benchmarks.general.models import MODELS, build
from pyomo_maxmin import verify
from tests.plugin.models import Condition, assert_feasible, highs, solve_any, state
from tests.plugin.recognition.disturbances import add_foreign_parts, disturb
from tests.plugin.recognition.published import publish


def assert_agrees(model, twin, **options):
    before, results = state(model), solve_any(model, **options)
    condition, best = results.solver.termination_condition, highs(twin)
    if best is None:
        twin.goal.expr = 0 * twin.goal.expr
        assert condition == (Condition.infeasible if highs(twin) is None else Condition.unbounded)
        assert state(model) == before
        return
    assert condition == Condition.optimal
    assert model.goal() == pytest.approx(best, abs=1e-4)
    for row in model.component_data_objects(pyo.Constraint, active=True):
        assert min(row.lslack(), row.uslack()) >= -2e-6
    ends = results.problem.lower_bound, results.problem.upper_bound
    assert ends == pytest.approx((best, best), abs=1e-4)
    assert (results.maxmin is None) != (results.general is None)
    if results.general and results.general.core:
        verify(results.general.core.instance, results.general.core)


@pytest.mark.parametrize("kind", MODELS)
def test_each_kind_is_solved(kind):
    assert_agrees(model := build(kind, 1, 0), build(kind, 1, 0, linear=True))
    assert_feasible(model, 2e-6)


@pytest.mark.parametrize("kind", list(MODELS)[1::3])
def test_cbc_solves_them_too(kind):
    if not pyo.SolverFactory("cbc").available(exception_flag=False):
        pytest.skip("CBC is not installed")
    assert_agrees(build(kind, 1, 0), build(kind, 1, 0, linear=True), mip_solver="cbc")


@pytest.mark.parametrize("seed", range(120))
def test_random_models_with_foreign_parts(seed):
    edit = add_foreign_parts if seed % 3 else disturb
    assert_agrees(*(edit(publish(seed, linear=True), seed) for _ in range(2)))


def term(rng, forms, depth=2):
    """Draw an expression of `abs`, minima, maxima and squares, as a function of the variables."""
    kind = rng.choice(["form", "abs", "max", "min", "sum", "square"]) if depth else "form"
    if kind == "form":
        amounts, constant = [rng.choice([0, 1, -1, 2, -3, 0.5]) for _ in forms], rng.randint(-3, 3)
        amounts[rng.randrange(len(amounts))] = 1
        return sum(a * form for a, form in zip(amounts, forms, strict=True)) + constant
    one, other = term(rng, forms, depth - 1), term(rng, forms, depth - 1)
    if kind == "square":
        base = term(rng, forms, 0)
        return rng.choice([base**2, 2 * base * base, abs(base) ** 2]) / 4
    made = {"abs": abs(one), "max": MaxExpression((one, other)), "min": MinExpression((one, other))}
    return made.get(kind, one - other)


@pytest.mark.parametrize("seed", range(80))
def test_extremes_and_squares_agree_with_brute_force(seed):
    """They are pushed either way, nested, and given names by equalities."""
    rng, m = random.Random(seed), pyo.ConcreteModel()
    m.x, m.named = pyo.Var(range(3), domain=pyo.Integers, bounds=(-1, 2)), pyo.Var()
    forms = list(m.x.values())
    named, limited = term(rng, forms), term(rng, forms)
    m.is_named = pyo.Constraint(expr=m.named == named)
    m.limit = pyo.Constraint(expr=rng.choice([limited <= 2, limited >= 1, limited == 1]))
    sense = rng.choice([pyo.minimize, pyo.maximize])
    m.goal = pyo.Objective(expr=term(rng, forms) + rng.choice([1, -1]) * m.named, sense=sense)
    reachable = []
    for point in itertools.product(range(-1, 3), repeat=3):
        m.x.set_values(dict(enumerate(point)))
        m.named.value = pyo.value(named)
        if min(m.limit.lslack(), m.limit.uslack()) >= 0:
            reachable.append(int(sense) * m.goal())
    condition = solve_any(m).solver.termination_condition
    assert condition == (Condition.optimal if reachable else Condition.infeasible)
    if reachable:
        assert int(sense) * m.goal() == pytest.approx(min(reachable), abs=1e-6)


def test_squares_of_a_wide_range_are_exact():
    """Most chords are only written once the solver's point shows that they matter."""
    rng, m = random.Random(1), pyo.ConcreteModel()
    sizes = [rng.randint(1000, 9000) for _ in range(7)]
    m.x, m.work = pyo.Var(range(3), range(7), domain=pyo.Binary), pyo.Var(range(3))
    m.once = pyo.Constraint(range(7), rule=lambda m, r: sum(m.x[:, r]) == 1)
    own = [sum(size * m.x[p, r] for r, size in enumerate(sizes)) for p in range(3)]
    m.adds = pyo.Constraint(range(3), rule=lambda m, p: m.work[p] == own[p])
    m.goal = pyo.Objective(expr=sum((work - sum(sizes) / 3) ** 2 for work in m.work.values()))
    splits = itertools.product(range(3), repeat=7)
    loads = (
        [sum(s for s, q in zip(sizes, own, strict=True) if q == p) for p in range(3)]
        for own in splits
    )
    best = min(sum((load - sum(sizes) / 3) ** 2 for load in own) for own in loads)
    assert solve_any(m).solver.termination_condition == Condition.optimal
    assert m.goal() == pytest.approx(best)
