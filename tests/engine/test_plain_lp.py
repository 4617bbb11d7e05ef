"""The plain LP's duals certify its bound, for every goal and rule."""

import time
from itertools import islice

import numpy as np
import pytest

from benchmarks import clashes, hard
from benchmarks.sets import Case
from benchmarks.wide import numbered, valued
from pyomo_maxmin import ConflictingRulesError, Instance, solve, verify
from pyomo_maxmin.engine.bound import plain_lp
from pyomo_maxmin.engine.bound.highs import HighsMaster
from pyomo_maxmin.engine.branch.windows import Extremes
from pyomo_maxmin.engine.runtime.board import Board
from pyomo_maxmin.engine.runtime.lanes import Crew
from pyomo_maxmin.solving import decoding
from pyomo_maxmin.solving.encoding import Encoding
from pyomo_maxmin.verify.bound import check_certificate, check_proof
from tests import oracles


def lane_for(encoding):
    board = Board(encoding.problem, np.full(encoding.problem.units, -1))
    return Crew(HighsMaster, 0, 1, None, time.perf_counter).lane(board)


def reference(instance):
    run = clashes.plain_lp(Case("drawn", lambda: instance, None))
    return run.bound() if run.bounds else None


def drawn(seed, goal):
    rng = np.random.default_rng(seed)
    players, top = int(rng.integers(3, 8)), int(rng.choice([10, 1000, 10**9]))
    shape = players, 6 * players
    values = np.ceil(rng.integers(1, top, shape) * rng.uniform(0.2, 2, (players, 1)))
    bulk = rng.integers(1, 50, shape[1])
    rules = {
        "weights": numbered(rng.integers(1, 4, players)),
        "endowments": numbered(rng.integers(0, 3 * top, players)),
        "max_items": 7,
        "min_items": 5,
        "limits": {"bulk": {"amounts": numbered(bulk), "at_most": int(1.2 * bulk.sum() / players)}},
        "apart": rng.permutation(shape[1]).reshape(-1, 2).tolist(),
    }
    chosen = {name: rule for name, rule in rules.items() if rng.random() < 0.5}
    centre = {"centre": top} if goal == "min-distance" else {}
    return Instance(**valued(values), goal=goal, **chosen, **centre)


def assert_the_lp_alone_certifies_its_bound(instance):
    encoding = Encoding(instance, 0)
    lane, bound = lane_for(encoding), reference(instance)
    list(plain_lp.bound_by_lp(lane))
    certificate = decoding.certificate(encoding, lane.board.prices)
    check_certificate(instance, certificate, certificate.bound)
    assert encoding.sign * (certificate.bound - bound) <= 1e-9 * abs(bound) + 1e-6


@pytest.mark.parametrize("goal", ["max-min", "min-max", "min-distance"])
@pytest.mark.parametrize("seed", range(8))
def test_the_duals_certify_the_bound(seed, goal):
    assert_the_lp_alone_certifies_its_bound(drawn(seed, goal))


@pytest.mark.parametrize("shape", [hard.chores, hard.cheap_but_bulky])
def test_also_where_first_order_prices_stall(shape, monkeypatch):
    """A player of `chores` has more rules than either search for bundles has multipliers."""
    monkeypatch.setattr(clashes, "_QUICK", 60.0)
    assert_the_lp_alone_certifies_its_bound(Instance(**shape(np.random.default_rng(0))))


def test_few_players_with_common_values_reach_it_by_a_cut():
    rng = np.random.default_rng(1)
    eligible = rng.random((12, 600)) < rng.uniform(0.01, 0.3, (12, 1)) ** 1.5
    eligible[rng.integers(6, size=600), np.arange(600)] = True
    lists = {p: np.flatnonzero(row).tolist() for p, row in enumerate(eligible)}
    instance = Instance(values=rng.integers(1, 10**8, 600).tolist(), eligible=lists, goal="min-max")
    lane, bound = lane_for(Encoding(instance, 0)), reference(instance)
    assert any(-lane.board.bound >= bound - 1e-3 for _ in islice(plain_lp.first_bound(lane), 100))


def test_no_bound_of_the_lp_cuts_off_the_optimum():
    certified = refuted = 0
    for seed in range(200):
        instance = oracles.wide_instance(seed, ["max-min", "min-max", "min-distance"][seed % 3])
        encoding, best = Encoding(instance, 0), oracles.best_figure(instance)
        lane = lane_for(encoding)
        if best is not None:
            list(plain_lp.bound_by_lp(lane))
            assert lane.board.bound >= encoding.sign * best, seed
            certified += lane.board.prices.phase == "lp"
        elif encoding.problem.ruled:
            list(plain_lp.refute_by_lp(lane))
            if lane.board.prices.phase == "lp":
                check_certificate(instance, decoding.certificate(encoding, lane.board.prices), None)
                refuted += 1
    assert certified >= 20 and refuted >= 10


def test_a_spread_gets_the_bound_of_both_sides_at_once():
    """Whoever has a job of 100 is far ahead, yet each side alone sees an even split."""
    values = np.array([[100] * 4 + [0] * 8, [60] * 4 + [50] * 8, [1] * 4 + [30] * 8])
    values[1, 4:] += np.arange(8)
    found = 0
    for endowment in range(0, 400, 40):
        fields = valued(values) | {"min_items": 4, "max_items": 4, "endowments": {0: endowment}}
        instance = Instance(**fields, goal="min-spread")
        encoding = Encoding(instance, 0)
        lane = lane_for(encoding)
        lane.board.offer(encoding.owners({p: range(4 * p, 4 * p + 4) for p in range(3)}), "start")
        for _ in Extremes(lane).tighten(by_columns=False):
            if (tree := lane.board.tree) and len(tree.windows) > 2:
                proof = decoding.proof(encoding, tree)
                check_proof(instance, proof, proof.bound)
                found += 1
                break
        assert -lane.board.bound >= reference(instance) - 1e-6, endowment
    assert found


def test_a_solve_repeats_and_starts_from_the_lp():
    instance = Instance(**hard.cheap_but_bulky(np.random.default_rng(0), agents=10, jobs=100))
    one, other = (solve(instance, rel_gap=0.05) for _ in range(2))
    verify(instance, one)
    assert one.allocation == other.allocation and one.certificate == other.certificate
    assert "lp" in {entry.phase for entry in one.history}


def test_the_ray_refutes_two_budgets_that_each_could_be_met(no_table):
    """The cheap jobs are the bulky ones, and the two add up to 100 for each."""
    cost = dict(enumerate(range(10, 90)))
    limits = {
        "cost": {"amounts": cost, "at_most": {"a": 1900, "b": 10**6}},
        "bulk": {"amounts": {r: 100 - c for r, c in cost.items()}, "at_most": {"a": 1900}},
    }
    fields = {"values": [1] * 80, "players": ["a", "b"], "max_items": {"b": 40}}
    instance = Instance(**fields, limits=limits, goal="min-max")
    with pytest.raises(ConflictingRulesError) as raised:
        solve(instance)
    verify(instance, raised.value)
