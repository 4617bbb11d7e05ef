"""The shortlists of the plain LP, alone."""

import numpy as np

from benchmarks import hard
from pyomo_maxmin import Instance
from pyomo_maxmin.engine.allocate.shortlists import solve_shortlists
from tests.engine.allocate.test_tight import lane_for


def test_shortlists_come_within_a_hundredth_of_the_fractional_optimum():
    fields = hard.wide_times(np.random.default_rng(0), machines=5, jobs=300)
    lane = lane_for(Instance(**fields))
    list(solve_shortlists(lane))
    times = np.array([list(row.values()) for row in Instance(**fields).valuations.values()], float)
    # For any weights on the machines, the weighted mean load bounds the largest from below.
    weights = np.random.default_rng(0).dirichlet([300] * 5, 2000)
    bound = max((w[:, None] * times).min(axis=0).sum() for w in weights)
    assert lane.board.best.phase == "mip"
    assert bound <= -lane.board.value <= 1.01 * bound


def test_identical_players_get_no_shortlists():
    lane = lane_for(Instance(values=range(1, 60), players=range(3), goal="min-max"))
    assert list(solve_shortlists(lane)) == []
    assert not lane.board.has_allocation
