from collections import Counter

import numpy as np
import pytest

from benchmarks import sets, ties, ties_peers
from pyomo_maxmin import Instance, solve, verify
from tests.oracles import leximin, outcomes, random_instance, wide_instance


@pytest.mark.parametrize("seed", range(80))
def test_leximin_equals_brute_force(seed, sometimes_no_table):
    instance = random_instance(seed, players=5, resources=7, rules=seed % 2)
    result = solve(instance, leximin=True)
    verify(instance, result)
    assert sorted(result.shares.values()) == leximin(instance)
    assert result.levels_proved == len(instance.players)


def test_a_starved_player_does_not_leave_the_rest_arbitrary(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.leximin._BUDGET", 0.5)
    values, lists = sets.draft("sparse-100", 0)
    instance = Instance(values=values, eligible=[*lists, []])
    plain, fair = solve(instance, then="nothing"), solve(instance, leximin=True)
    verify(instance, fair)
    assert (fair.value, fair.levels_proved) == (0, 1)
    assert sorted(fair.shares.values())[1] > 1.1 * sorted(plain.shares.values())[1]


@pytest.mark.parametrize("mixes", [60, 0])
def test_counting_alone_equals_brute_force(monkeypatch, mixes):
    monkeypatch.setattr("pyomo_maxmin.engine.finish.picks._MOST_MIXES", mixes)
    monkeypatch.setattr("pyomo_maxmin.engine.leximin.has_many_ties", lambda shares: True)
    monkeypatch.setattr("pyomo_maxmin.engine.leximin.MAX_STATES", 0)
    monkeypatch.setattr("pyomo_maxmin.engine.leximin._STAGES", 0)
    for module in ("engine.leximin", "solving.finishing"):
        monkeypatch.setattr(f"pyomo_maxmin.{module}.level", lambda crew, problem, owner: owner)
    for seed in range(80):
        sign = 1 if seed % 2 else -1
        instance = wide_instance(seed, "max-min" if sign > 0 else "min-max", players=5, top=4)
        if found := outcomes(instance):
            result = solve(instance, leximin=True)
            verify(instance, result)
            best = max(sorted(sign * share for share in shares) for shares, _ in found)
            assert sorted(sign * share for share in result.shares.values()) == best, seed


@pytest.mark.parametrize("seed", range(2))
def test_many_ties_end_at_the_shares_that_highs_finds_level_by_level(monkeypatch, seed):
    monkeypatch.setattr("pyomo_maxmin.engine.leximin.MAX_STATES", 0)
    instance = Instance(**ties.bids(np.random.default_rng(seed), papers=80))
    result = solve(instance, leximin=True)
    verify(instance, result)
    assert Counter(result.shares.values()) == dict(
        ties_peers.leximin(instance).figures["histogram"]
    )
    assert result.levels_proved == 1
    assert solve(instance).total >= 0.99 * result.total
