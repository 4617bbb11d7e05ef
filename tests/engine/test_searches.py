"""Each search alone. In a solve, one could hide that another does nothing."""

import math
from functools import partial

import highspy
import numpy as np
import pytest

from benchmarks import sets
from pyomo_maxmin import Instance, LPSolverError, solve
from pyomo_maxmin.engine.allocate import annealing, improve
from pyomo_maxmin.engine.allocate.handout import hand_out
from pyomo_maxmin.engine.allocate.rounding import secure_guarantee
from pyomo_maxmin.engine.bound.highs import HighsMaster
from pyomo_maxmin.engine.bound.levels import count_value, descend
from pyomo_maxmin.engine.pricing.market import Workspace
from pyomo_maxmin.engine.problem.acceptable import Bundles
from pyomo_maxmin.engine.runtime.board import Board
from pyomo_maxmin.engine.runtime.chance import random_state
from pyomo_maxmin.engine.runtime.lanes import Lane
from pyomo_maxmin.solving.encoding import Encoding
from tests.oracles import GAP_INSTANCES


def lane_for(name, empty=False):
    return lane_of(sets.instance(sets.draft(name, 0)), empty)


def lane_of(instance, empty=False):
    problem = Encoding(instance).problem
    nothing = np.full(problem.units, -1)
    board = Board(problem, nothing if empty else hand_out(problem, nothing))
    workspace = Workspace.of(problem.shape, np.zeros(1, np.int64))
    return Lane(board, workspace, random_state(0, 0), HighsMaster, lambda: math.inf)


@pytest.mark.parametrize(
    ("search", "name", "gap"),
    [
        (improve.swap, "complete-60", 0.003),
        (improve.anneal, "sparse-60", 0.02),
        (partial(improve.anneal_crowd, part=0.8), "regional-100", 0.02),
        (improve.propagate, "planted-60", 0.003),
    ],
)
def test_a_search_gets_close_to_the_bound(search, name, gap):
    lane = lane_for(name)
    list(count_value(lane)), list(descend(lane))
    job, goal = search(lane), (1 - gap) * lane.board.bound
    assert lane.board.value < goal
    while lane.board.value < goal and lane.clock < 5:
        next(job)
    assert lane.board.value >= goal


@pytest.mark.parametrize("left", [5, 12, 30, 77, 1000])
def test_the_longest_cycle_of_a_crowd_ends_shortly_before_the_deadline(left):
    cycles, total = [1.0], left
    while left > total / 4:
        cycles.append(cycles[-1] * annealing._growth(cycles[-1], left))
        left -= cycles[-1]
    assert left > 0 and cycles[-1] == max(cycles) > total / 3


def test_a_minimum_cut_finds_a_local_shortage():
    lane = lane_for("regional-1000")
    list(count_value(lane))
    assert 0 < np.count_nonzero(lane.board.prices.y) < 1000
    stock = lane.board.problem.shape.stock
    assert lane.board.bound < stock.value @ stock.supply // 1000


def test_stuck_trees_lower_a_loose_bound_until_the_guarantee_holds():
    lane = lane_for("complete-30", empty=True)
    loose = lane.board.bound
    list(secure_guarantee(lane, Bundles.empty(), None))
    assert lane.board.bound < loose
    assert 23 * lane.board.value >= 6 * lane.board.bound


@pytest.mark.parametrize("failures", [1, 100])
def test_highs_gets_a_fresh_start_after_a_numerical_failure(monkeypatch, failures):
    statuses = iter([highspy.HighsModelStatus.kUnknown] * failures)
    real = highspy.Highs.getModelStatus
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda h: next(statuses, None) or real(h))
    instance = Instance(values=GAP_INSTANCES[1][0], eligible=GAP_INSTANCES[1][1])
    if failures == 1:
        assert solve(instance).bound == 7
    else:
        with pytest.raises(LPSolverError, match="HiGHS failed"):
            solve(instance)
