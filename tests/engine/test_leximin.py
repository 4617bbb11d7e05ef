import pytest

from benchmarks import sets
from pyomo_maxmin import Instance, solve, verify
from tests.oracles import leximin, random_instance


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
    plain, fair = solve(instance), solve(instance, leximin=True)
    verify(instance, fair)
    assert (fair.value, fair.levels_proved) == (0, 1)
    assert sorted(fair.shares.values())[1] > 1.1 * sorted(plain.shares.values())[1]
