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
    tried = 0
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
            assert board.value == sign * best, seed
            tried += 1
    assert tried > 30


@pytest.mark.usefixtures("uncompiled")
def test_mending_says_that_nothing_is_wrong_only_if_the_exact_check_agrees(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.allocate.tight.exchanges._SHORTEST_SWEEP", 50)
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


def test_the_other_searches_go_on_where_the_tables_would_be_too_large(monkeypatch):
    monkeypatch.setattr(tables, "_MOST_CELLS", 1)
    lane = lane_for(two_machines(apart=[[0, 3]]))
    assert list(exchange(lane)) == []
    run(improve.improve(lane), lane, 0.3)
    assert lane.clock > 0.3
    assert lane.board.value == -14
