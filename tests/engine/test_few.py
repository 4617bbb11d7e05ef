"""Few players with precise values: differencing, and listing bundles."""

import random

import pytest

from pyomo_maxmin import Instance, VerificationError, solve, verify
from pyomo_maxmin.engine.few import jobs, listing
from pyomo_maxmin.engine.few.splits import split
from pyomo_maxmin.evidence import Enumeration
from tests import oracles


def estate(seed, players, resources, goal, top=10**9, **rules):
    rng = random.Random(seed)
    values = [rng.randint(1, top) * rng.choice([1, 1, 1, seed % 3 * 4]) for _ in range(resources)]
    lists = [
        [r for r in range(resources) if r % players == p or rng.random() > seed % 2 / 4]
        for p in range(players)
    ]
    centre = sum(values) // players if goal == "min-distance" else None
    return Instance(values=values, eligible=lists, goal=goal, centre=centre, **rules)


@pytest.mark.parametrize("seed", range(64))
def test_listing_against_brute_force(seed, monkeypatch, no_table):
    monkeypatch.setattr(jobs, "_TINY", 0)
    monkeypatch.setattr(listing, "_MAX_BUNDLES", [6, 60_000][seed // 4 % 2])
    rules = {"weights": {0: 2}, "endowments": {1: 10**8}} if seed % 5 == 0 else {}
    instance = estate(seed, 3, 7, oracles.GOALS[seed // 8 % 4], **rules)
    result = solve(instance)
    verify(instance, result)
    assert (result.status, result.value) == ("optimal", oracles.best_figure(instance))


@pytest.mark.parametrize("goal", oracles.GOALS)
@pytest.mark.parametrize(("seed", "players", "resources"), [(0, 4, 26), (1, 5, 24), (2, 3, 120)])
def test_precise_values_are_proved_optimal(seed, players, resources, goal):
    instance = estate(seed, players, resources, goal, top=10**7)
    result = solve(instance)
    verify(instance, result)
    assert result.status == "optimal"


def test_a_listing_that_overlooks_an_allocation_is_rejected():
    instance = estate(0, 4, 22, "max-min")
    result = solve(instance)
    assert isinstance(result.proof.nodes[0], Enumeration)
    forged = result.proof.model_copy(update={"bound": result.value - 1})
    with pytest.raises(VerificationError, match="there is an allocation"):
        verify(instance, result.model_copy(update={"proof": forged}))


@pytest.mark.parametrize("excess", [0, 10**9 + 1, -77])
def test_differencing_splits_many_large_numbers_perfectly(excess):
    rng = random.Random(excess)
    numbers = [rng.randint(1, 10**9) for _ in range(300)]
    signs = split(numbers, excess, 24)
    assert abs(excess + sum(s * n for s, n in zip(signs, numbers, strict=True))) <= 1
