import pickle
from fractions import Fraction

import pyomo.environ as pyo
import pytest

from pyomo_maxmin import (
    ConfigurationLP,
    Instance,
    InvalidInstanceError,
    UnsupportedModelError,
    verify,
)
from tests.oracles import GAP_INSTANCES, optimum, random_instance
from tests.plugin.models import solve

VALUES = {"van": 9, "oven": 6, "fridge": 4, "desk": 2}
ELIGIBLE = {"north": ["van", "fridge"], "south": ["van", "oven", "desk"]}


def model(**arguments):
    m = pyo.ConcreteModel()
    m.fair = ConfigurationLP(**(arguments or {"values": VALUES, "eligible": ELIGIBLE}))
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def test_values_and_prices_arrive():
    m = model()
    m.fair.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    results = solve(m)
    certificate = results.maxmin.certificate
    assert (m.fair.assign["north", "van"].value, m.fair.min_value.value) == (1, 8)
    assert (results.problem.lower_bound, results.problem.upper_bound) == (8, 8)
    for rows, local, prices in (
        (m.fair.demand, m.fair.player_price, certificate.player_prices),
        (m.fair.supply, m.fair.resource_price, certificate.resource_prices),
    ):
        for suffix in (m.dual, m.fair.dual, local):
            assert {label: suffix[row] for label, row in rows.items()} == prices


@pytest.mark.parametrize("seed", range(40))
def test_highs_solves_the_same_block_and_its_relaxation(seed):
    instance = random_instance(seed, resources=6, rules=seed % 2)
    m, highs = model(instance=instance), pyo.SolverFactory("highs")
    result = solve(m).maxmin
    verify(instance, result)
    assert result.value == optimum(instance)
    assert_relaxation_holds(m.fair.relaxation)
    m.dual.deactivate()
    highs.solve(m, options={"mip_rel_gap": 0})
    assert m.fair.min_value.value == pytest.approx(float(result.value), abs=1e-5)


def assert_relaxation_holds(lp):
    assert not lp.active
    for row in (*lp.cover.values(), *lp.capacity.values()):
        assert min(row.lslack(), row.uslack()) >= -1e-6
    lp.activate()
    assert pyo.check_optimal_termination(pyo.SolverFactory("highs").solve(lp))
    lp.deactivate()


@pytest.mark.parametrize(("values", "lists", "best", "lp_best"), GAP_INSTANCES)
def test_the_suffixes_keep_the_root_certificate(values, lists, best, lp_best):
    m = model(values=values, eligible=lists)
    m.price_bound = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    assert solve(m).problem.upper_bound == best
    assert m.fair.price_bound[m.fair.objective] == m.price_bound[m.fair.objective] == lp_best
    lp = m.fair.relaxation
    assert pyo.value(lp.target) == lp_best
    assert all(sum(values[r] for r in lp.bundle[j]) >= lp_best for j in lp.configurations)
    assert any(0.01 < x.value < 0.99 for x in lp.x.values())
    assert_relaxation_holds(lp)


@pytest.mark.parametrize("copy", [lambda m: m.clone(), lambda m: pickle.loads(pickle.dumps(m))])
def test_copies_are_independent(copy):
    m = model(values=lambda m: {"a": Fraction(1, 3), "b": 1}, players=["p", "q"])
    twin = copy(m)
    assert solve(twin).maxmin.value == Fraction(1, 3)
    assert m.fair.min_value.value is None
    again = copy(twin)
    assert len(again.fair.player_price) == 2
    assert solve(again).maxmin.value == Fraction(1, 3)


@pytest.mark.parametrize(
    ("declare", "data"),
    [
        (lambda m: pyo.Set(m.P, within=m.R), "set E[p] := a b; set E[q] := b c;"),
        (lambda m: pyo.Set(within=m.P * m.R), "set E := (p,a) (p,b) (q,b) (q,c);"),
        (lambda m: pyo.Param(m.P, m.R, default=0), "param E: a b c := p 1 1 0 q 0 1 1;"),
    ],
)
def test_abstract_model_with_a_dat_file(tmp_path, declare, data):
    m = pyo.AbstractModel()
    m.P, m.R = pyo.Set(), pyo.Set()
    m.value, m.E = pyo.Param(m.R), declare(m)
    m.fair = ConfigurationLP(values=m.value, eligible=m.E)
    with pytest.raises(UnsupportedModelError, match="create_instance"):
        solve(m)
    for top, best in ((5, 5), (1, 3)):
        path = tmp_path / "data.dat"
        path.write_text(f"set P := p q; set R := a b c; param value := a {top} b 4 c 3; {data}")
        assert solve(m.create_instance(str(path))).maxmin.value == best


def indexed(values):
    m = pyo.ConcreteModel()
    m.weeks, m.R = pyo.Set(initialize=[1, 2]), pyo.Set(initialize=list(VALUES))
    m.v = pyo.Param(m.weeks, m.R, initialize={(w, r): w * VALUES[r] for w, r in m.weeks * m.R})
    m.fair = ConfigurationLP(m.weeks, values=values(m), eligible=ELIGIBLE)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


@pytest.mark.parametrize(
    "values",
    [
        lambda m: m.v,
        lambda m: {week: {r: week * v for r, v in VALUES.items()} for week in m.weeks},
        lambda m: lambda m, week: {r: m.v[week, r] for r in m.R},
    ],
)
def test_indexed_blocks_are_solved_member_by_member(values):
    m = pickle.loads(pickle.dumps(indexed(values)))
    assert solve(m.fair[2]).maxmin.value == 16
    assert m.fair[1].min_value.value is None
    assert m.fair[2].demand["north"] in m.dual
    for scope in (m, m.fair):
        assert {week: result.value for week, result in solve(scope).maxmin.items()} == {1: 8, 2: 16}
    m.link = pyo.Constraint(expr=m.fair[1].min_value <= m.fair[2].min_value)
    with pytest.raises(UnsupportedModelError, match="link"):
        solve(m)


def test_tuple_labels():
    m = model(values={("van", 1): 9, ("van", 2): 5, "desk": 2}, players=[("north", 1), 7])
    assert solve(m).maxmin.value == 7
    assert m.fair.assign[("north", 1), ("van", 1)].value + m.fair.assign[7, ("van", 1)].value == 1
    with pytest.raises(InvalidInstanceError, match="flattens"):
        model(values={("b", "c"): 1, "c": 1}, players=["a", ("a", "b")])


def test_a_changed_param_is_honoured_and_a_changed_set_refused():
    m = pyo.ConcreteModel()
    m.v = pyo.Param(list(VALUES), initialize=VALUES, mutable=True)
    m.E = pyo.Set(list(ELIGIBLE), initialize=ELIGIBLE)
    m.fair = ConfigurationLP(values=m.v, eligible=m.E)
    m.v["desk"] = 5
    assert solve(m).maxmin.value == 11
    m.fair.assign["north", "fridge"].fix(0)
    assert solve(m).maxmin.value == 9
    m.E["north"].add("desk")
    with pytest.raises(UnsupportedModelError, match=r"eligible \(E\) has changed"):
        solve(m)


@pytest.mark.parametrize(
    ("edit", "best"),
    [
        (lambda m: m.fair.assign["south", "van"].fix(1), 4),
        (lambda m: m.fair.assign["south", "desk"].setub(0), 6),
        (lambda m: m.fair.supply["van"].deactivate(), 13),
        (lambda m: m.fair.demand["south"].deactivate(), 13),
        (lambda m: m.fair.min_value.setub(5), 5),
        (
            lambda m: m.add_component(
                "few", pyo.Constraint(expr=sum(m.fair.assign["south", :]) <= 1)
            ),
            6,
        ),
        (lambda m: m.fair.supply["van"].set_value(m.fair.supply["van"].body <= 0), 4),
    ],
)
def test_edits_are_honoured(edit, best):
    m = model()
    solve(m)
    edit(m)
    assert solve(m).problem.upper_bound == m.fair.min_value.value == best
    assert len(m.fair.resource_price) == len(VALUES)


def test_a_foreign_constraint_is_refused():
    m = model()
    m.budget = pyo.Constraint(
        expr=3 * m.fair.assign["north", "van"] + m.fair.assign["south", "oven"] <= 3
    )
    with pytest.raises(UnsupportedModelError, match=r"Constraint budget .* highs"):
        solve(m)
    assert m.fair.min_value.value is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"values": {"van": -1}, "players": ["p"]}, "van"),
        ({"values": VALUES, "eligble": ELIGIBLE}, "Did you mean 'eligible'"),
        ({"instance": Instance(values=[1], players=[0]), "weights": {0: 1}}, "not both"),
        ({"instance": "file.json"}, "must be an Instance"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InvalidInstanceError, match=message):
        model(**arguments)
