"""The exact-fit search, against brute force and on instances that it is meant for."""

import itertools
import random

import numpy as np
import pytest

from benchmarks import sets
from pyomo_maxmin import Instance
from pyomo_maxmin.engine.allocate.fits import bundles, cover, job
from pyomo_maxmin.engine.allocate.fits.graph import NOBODY, Graph
from pyomo_maxmin.engine.bound.levels import count_value
from tests.engine.test_searches import lane_of


def draw_pool(rng, players, units):
    pool = bundles.Pool.new()
    pool.size[:] = players, units
    pool.value[:units] = [rng.randint(1, 30) for _ in range(units)]
    for player in range(players):
        pool.eligible[player] = rng.getrandbits(units) | rng.getrandbits(units)
        pool.need[player] = max(0, pool.value.sum() // players + rng.randint(-5, 2))
    return pool


def worth(pool, units):
    return sum(int(value) for unit, value in enumerate(pool.value) if units >> unit & 1)


@pytest.mark.parametrize("seed", range(20))
def test_the_listed_bundles_are_those_in_the_range(seed):
    rng = random.Random(seed)
    pool, waste = draw_pool(rng, 2, 11), rng.randint(0, 6)
    out = bundles.Listed.of_size(bundles.MOST_BUNDLES)
    end = bundles.list_bundles(pool, 0, waste, bundles.Halves.new(np.zeros(1, int)), out, 0)
    subsets = (units for units in range(2**11) if not units & ~pool.eligible[0])
    excesses = ((units, worth(pool, units) - pool.need[0]) for units in subsets)
    expected = [(units, excess) for units, excess in excesses if 0 <= excess <= waste]
    assert sorted(zip(out.units[:end], out.value[:end], strict=True)) == expected


def can_be_shared_out(pool):
    players, units = pool.size
    takers = [[p for p in range(players) if pool.eligible[p] >> u & 1] for u in range(units)]
    for owners in itertools.product(*(those or [players] for those in takers)):
        totals = np.bincount(owners, pool.value[:units], players + 1)
        if (totals[:players] >= pool.need[:players]).all():
            return True
    return False


def test_a_cover_is_found_whenever_there_is_one():
    rng, search, answers = random.Random(0), cover.Search.new(), []
    while len(answers) < 150:
        pool = draw_pool(rng, 3, 8)
        slack = pool.value.sum() - pool.need.sum()
        if slack < 0:
            continue
        answers.append(cover.cover(pool, search, slack, slack, 10**9))
        assert answers[-1] == can_be_shared_out(pool)
        if answers[-1]:
            chosen = search.chosen[:3]
            assert sum(chosen) == np.bitwise_or.reduce(chosen)
            assert not (chosen & ~pool.eligible[:3]).any()
            assert all(worth(pool, chosen[p]) >= pool.need[p] for p in range(3))
    assert 30 < sum(answers) < 120


@pytest.mark.parametrize("seed", range(12))
def test_no_step_harms_a_player_who_is_short_or_makes_one_short(seed):
    """With weights, and resources that are worth nothing or more than a share."""
    rng = random.Random(seed)
    scale = rng.choice([1, 10**12])
    values = [scale * rng.choice([0, 900, *range(1, 60)]) + rng.randrange(scale) for _ in range(70)]
    instance = Instance(
        values=values,
        eligible=[rng.sample(range(70), 30) for _ in range(12)],
        weights={player: rng.randint(1, 2) for player in range(12)},
    )
    lane = lane_of(instance)
    problem, graph = lane.board.problem, Graph.of(lane.board.problem.shape)
    need = problem.aimed(problem.window(lane.board.value * 21 / 20)).wants.need
    graph.adopt(lane.board.best.owner, need)
    fits, start = job.Fits.of(graph, lane.random, lane.workspace.stop), graph.owner.copy()
    kept = np.minimum(problem.totals(lane.board.best.owner), need)
    for _ in range(5):
        fits.run(0.002)
        assert (graph.total == problem.totals(graph.owner)).all()
        assert (graph.total >= kept).all()
        kept = np.minimum(graph.total, need)
    assert (graph.owner != start).any()
    for unit in np.flatnonzero(graph.owner != NOBODY):
        row, lists = problem.shape.wants.list_of[graph.owner[unit]], problem.shape.wants.lists
        assert problem.shape.item_of[unit] in lists.item[lists.start[row] : lists.start[row + 1]]


def test_surplus_travels_across_a_map_until_almost_nothing_is_wasted():
    lane = lane_of(sets.named("regional-100", 2))
    list(count_value(lane))
    assert lane.board.bound - lane.board.value > 50
    search = job.fit_exactly(lane)
    while lane.board.bound - lane.board.value > 2 and lane.clock < 5:
        next(search)
    assert lane.board.bound - lane.board.value <= 2


@pytest.mark.parametrize(
    ("name", "rules"), [("sparse-100", {}), ("regional-30", {"max_items": 7})], ids=str
)
def test_the_search_stays_out_where_rivals_are_scattered_or_rules_bind(name, rules):
    lane = lane_of(sets.instance(sets.draft(name, 0), **rules))
    assert list(job.fit_exactly(lane)) == []
