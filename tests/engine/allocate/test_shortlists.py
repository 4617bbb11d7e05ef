"""The shortlists of the plain LP, alone."""

import numpy as np
import pytest

from benchmarks import hard, sets
from pyomo_maxmin import Instance
from pyomo_maxmin.engine.allocate.shortlists import solve_shortlists
from pyomo_maxmin.engine.bound.plain_lp import bound_by_lp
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


def gap_to_the_plain_lp(instance):
    lane = lane_for(instance)
    list(solve_shortlists(lane))
    list(bound_by_lp(lane))
    return float((lane.board.bound - lane.board.value) / abs(lane.board.bound))


def test_a_huge_job_that_the_lp_splits_is_placed_first():
    # It takes a quarter of one machine's time. The plain LP's own shortlists stay 1.5% away.
    assert gap_to_the_plain_lp(sets.named("wide-times", 3)) < 0.013


@pytest.mark.parametrize("goal", ["max-min", "min-max"])
def test_shortlists_obey_rules_and_hand_out_copies(goal):
    fields = hard.wide_times(np.random.default_rng(1), machines=4, jobs=100) | {"goal": goal}
    apart = [[job, job + 1] for job in range(0, 40, 2)]
    instance = Instance(**fields, apart=apart, copies={50: 3, 51: 2})
    assert gap_to_the_plain_lp(instance) < 0.03


def test_identical_players_get_no_shortlists():
    lane = lane_for(Instance(values=range(1, 60), players=range(3), goal="min-max"))
    assert list(solve_shortlists(lane)) == []
    assert not lane.board.has_allocation
