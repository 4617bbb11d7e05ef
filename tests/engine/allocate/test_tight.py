"""The search for tight rules, alone and beside the others. Runs end by work, not by the clock."""

import time
from itertools import combinations

import numpy as np
import pytest

from benchmarks import hard
from pyomo_maxmin import Instance
from pyomo_maxmin.engine.allocate import improve
from pyomo_maxmin.engine.allocate.tight import tables
from pyomo_maxmin.engine.allocate.tight.exchanges import Exchanges
from pyomo_maxmin.engine.allocate.tight.job import exchange
from pyomo_maxmin.engine.bound.highs import HighsMaster
from pyomo_maxmin.engine.runtime.board import Board
from pyomo_maxmin.engine.runtime.lanes import Crew
from pyomo_maxmin.solving.encoding import Encoding
from tests.oracles import best_figure, wide_instance


def lane_for(instance):
    problem = Encoding(instance).problem
    board = Board(problem, np.full(problem.units, -1))
    return Crew(HighsMaster, 0, 1, None, time.perf_counter).lane(board)


def run(job, lane, seconds, until=lambda: False):
    for _ in job:
        if lane.clock > seconds or until():
            return


def two_machines(**rules):
    return Instance(values=[5, 6, 7, 8], players=[0, 1], goal="min-max", **rules)


def test_exchanges_reach_the_optimum_of_any_goal_and_rules_and_never_pass_it():
    tried, missed = 0, []
    for seed in range(200):
        instance = wide_instance(seed)
        lane = lane_for(instance)
        if not lane.board.problem.rule_rows:
            continue
        best, sign = best_figure(instance), 1 if instance.goal == "max-min" else -1
        board = lane.board
        if best is None:
            run(exchange(lane), lane, 0.02)
            assert not board.has_allocation, seed
        else:
            run(exchange(lane), lane, 1, lambda: board.value >= sign * best)  # noqa: B023
            assert board.problem.bottom < board.value <= sign * best, seed
            tried += 1
            if board.value < sign * best:
                missed.append(instance.goal)
    assert tried > 30
    # Until the bound has placed it, a spread's window stays near the first allocation's shares.
    assert missed in ([], ["min-spread"])


@pytest.mark.usefixtures("uncompiled")
def test_mending_says_that_nothing_is_wrong_only_if_the_exact_check_agrees(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.allocate.tight.cooling._SHORTEST_SWEEP", 50)
    verdicts = []
    for seed in range(200, 300):
        lane = lane_for(wide_instance(seed))
        problem = lane.board.problem
        if not problem.rule_rows:
            continue
        exchanges = Exchanges(problem.shape, lane.random, lane.workspace)
        exchanges.aim(problem.aimed(problem.window(problem.bottom)))
        if exchanges.adopt(lane.board.best.owner):
            exchanges.cool(0.0)
            verdicts.append(exchanges.mend(2e-5))
            assert verdicts[-1] == (problem.value(exchanges.owner()) > problem.bottom), seed
    assert 10 < sum(verdicts) < len(verdicts)


def test_what_stays_apart_becomes_edges_and_what_stays_together_one_kind():
    shape = Encoding(two_machines(apart=[[0, 1]], together=[[2, 3]])).problem.shape
    made = tables.Layout(shape).tables
    assert (made.kinds, made.measures, len(made.rival)) == (4, 2, 2)


def test_a_rule_for_one_player_binds_no_other():
    limit = {"amounts": {0: 1, 3: 1}, "at_most": {0: 1}}
    lane = lane_for(two_machines(limits={"just one": limit}))
    run(exchange(lane), lane, 0.2)
    assert lane.board.value == -13  # Machine 1 takes both.


def test_exchanges_colour_a_dense_graph_to_the_optimum():
    rng = np.random.default_rng(0)
    sizes = np.concatenate([rng.multinomial(150, [1 / 3] * 3) for _ in range(25)])
    pairs = combinations(range(75), 2)
    apart = [[a, b] for a, b in pairs if a // 3 != b // 3 and rng.random() < 0.7]
    lane = lane_for(Instance(values=sizes, players=range(25), goal="min-max", apart=apart))
    run(exchange(lane), lane, 3, lambda: lane.board.value == -150)
    assert lane.board.value == -150


def test_exchanges_step_in_to_pack_tight_capacities_and_the_run_repeats():
    instance = Instance(**hard.servers(np.random.default_rng(0), machines=20, jobs=200))

    def first_allocation():
        lane = lane_for(instance)
        run(improve.improve(lane), lane, 5, lambda: lane.board.has_allocation)
        return lane.board.best

    first, again = first_allocation(), first_allocation()
    assert first.phase == "exchanges"
    assert np.array_equal(first.owner, again.owner)


def packing(seed, end, spare):
    """Twenty sums, which fill two blocks. A hidden allocation misses each end by `spare`."""
    rng = np.random.default_rng(seed)
    amounts = np.ceil(rng.lognormal(5, 0.8, 300) * rng.lognormal(0, 0.4, (20, 300))).astype(int)
    host = np.arange(300) % 20
    limits = {}
    for k, row in enumerate(amounts):
        ends = np.rint((1 + spare) * np.bincount(host, row)).astype(int)
        limits[k] = {"amounts": dict(enumerate(row.tolist())), end: dict(enumerate(ends.tolist()))}
    return Instance(values=amounts[0], players=range(20), goal="min-max", limits=limits)


@pytest.mark.parametrize(("end", "spare"), [("at_most", 0.035), ("at_least", -0.035)])
@pytest.mark.parametrize("seed", range(2))
def test_exchanges_meet_many_tight_sums_with_little_work(seed, end, spare):
    lane = lane_for(packing(seed, end, spare))
    run(exchange(lane), lane, 1, lambda: lane.board.has_allocation)
    assert lane.board.has_allocation


def test_the_costs_of_a_cooling_are_the_exact_ones_once_its_margins_have_vanished():
    lane = lane_for(packing(0, "at_most", 0.0))
    exchanges = Exchanges(lane.board.problem.shape, lane.random, lane.workspace)
    exchanges.adopt(lane.board.best.owner)
    ledger, oven = exchanges._ledger, exchanges._oven
    exchanges.cool(0.0)
    weight = ledger.weight.copy()  # The weights only change after a sweep.
    exchanges.cool(1.0)
    miss = np.maximum(ledger.low - ledger.total, ledger.total - ledger.high).clip(0)
    exact = (weight * miss).reshape(len(oven.cost), -1).sum(axis=1)
    assert exact.any()
    assert oven.cost == pytest.approx(exact, rel=1e-4)


def test_the_other_searches_go_on_where_the_tables_would_be_too_large(monkeypatch):
    monkeypatch.setattr(tables, "_MOST_CELLS", 1)
    lane = lane_for(two_machines(apart=[[0, 3]]))
    assert list(exchange(lane)) == []
    run(improve.improve(lane), lane, 0.3)
    assert lane.clock > 0.3
    assert lane.board.value == -14
