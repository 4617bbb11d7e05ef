"""Each of the checker's ways to find a cheaper bundle, against enumeration."""

import random
from itertools import product

import pytest

from pyomo_maxmin.verify import bundles, completions, knapsack, plain
from pyomo_maxmin.verify.case import Acceptable, root
from pyomo_maxmin.verify.claims import TooMuchWork
from pyomo_maxmin.verify.completions import Completions
from pyomo_maxmin.verify.rules import Sum
from tests.questions import mixed_numbers, question, subset_totals

LONG = (10**19, 10**30)


def assert_finds_the_least(undercuts, least):
    """No bundle is cheaper than the cheapest, and one is cheaper than anything more."""
    if least is None:
        assert undercuts(2**50) is False
    else:
        assert undercuts(least) is False
        assert undercuts(least + 1) is True


def arguments(asked):
    case = root(asked.instance, *asked.ends, True)
    return case.players[0], case.options(0), dict(enumerate(asked.price))


@pytest.mark.parametrize("seed", range(150))
def test_the_plain_methods(seed):
    asked = question(seed, LONG) if seed % 10 == 0 else question(seed)
    given = arguments(asked)
    assert_finds_the_least(lambda budget: plain.undercuts(*given, budget, 2**25), asked.least)


@pytest.mark.parametrize("seed", range(100))
def test_the_plain_table(seed, monkeypatch):
    monkeypatch.setattr(plain, "by_listing", None)
    monkeypatch.setattr(plain, "_cells_to_list", lambda *_: 2**60)
    monkeypatch.setattr(plain, "MOST_CELLS", 2**22)
    asked = next(
        asked
        for asked in (question(1000 * k + seed, (8, 30)) for k in range(99))
        if plain.undercuts(*arguments(asked), 2**50, 2**22) is not None
    )
    given = arguments(asked)
    assert_finds_the_least(lambda budget: plain.undercuts(*given, budget, 2**22), asked.least)


def test_the_plain_methods_decline_what_they_cannot_afford():
    values = {r: 10**9 + r * r for r in range(40)}
    terms = Acceptable(dict.fromkeys(values, 1), Sum(values, 10**10, None), 0, None, ())
    assert plain.undercuts(terms, terms.copies, values, 10**10, 2**40) is None


@pytest.mark.parametrize("seed", range(400))
def test_the_search(seed, monkeypatch):
    """Mostly its table comes at once and is coarse, and at times few sums get a multiplier."""
    monkeypatch.setattr(bundles, "_BEFORE_THE_TABLE", [0, 0, 5, 300][seed % 4])
    monkeypatch.setattr(bundles, "_MOST_MULTIPLIERS", [2, 64, 64, 64, 64][seed % 5])
    monkeypatch.setattr(completions, "_CELLS", [2**9, 2**12, 2**16][seed % 3])
    asked = question(seed, LONG) if seed % 7 == 0 else question(seed)
    given = arguments(asked)
    assert_finds_the_least(lambda budget: bundles.undercuts(*given, budget), asked.least)


@pytest.mark.parametrize("seed", range(40))
def test_the_search_at_prices_that_are_values_and_with_no_room_for_a_table(seed, monkeypatch):
    monkeypatch.setattr(bundles, "_BEFORE_THE_TABLE", 0)
    monkeypatch.setattr(completions, "_CELLS", 0)
    asked = question(seed, (30, 3000), by_value=True)
    given = arguments(asked)
    assert_finds_the_least(lambda budget: bundles.undercuts(*given, budget), asked.least)


@pytest.mark.parametrize(("low", "high", "least"), [(0, 1, 0), (1, 1, None), (None, None, -3)])
def test_where_no_copy_fits_or_no_sum_binds(low, high, least):
    values, z = {"van": 5, "oven": 7}, {"van": -3}
    terms = Acceptable(dict.fromkeys(values, 1), Sum(values, low, high), 0, None, ())
    assert_finds_the_least(lambda budget: bundles.undercuts(terms, terms.copies, z, budget), least)
    assert_finds_the_least(lambda budget: plain.undercuts(terms, terms.copies, z, budget, 0), least)


@pytest.mark.parametrize("seed", range(40))
def test_blocks_keep_the_least_cost(seed):
    """Chains of ties, among resources with several copies and under a count."""
    rng = random.Random(seed)
    options = {r: rng.randint(1, 2) for r in range(7)}
    values, price = ({r: rng.randint(-5, 9) for r in options} for _ in range(2))
    ties = [Sum(dict(zip(rng.sample(range(8), 2), (1, -1), strict=True)), 0, 0) for _ in range(4)]
    terms = Acceptable(options, Sum(values, 3, None), rng.randint(0, 4), 7, tuple(ties))
    costs = [
        Sum(price, None, None).total(bundle)
        for counts in product(*(range(most + 1) for most in options.values()))
        if terms.fewest <= sum(counts) <= terms.room and (bundle := dict(enumerate(counts)))
        if all(rule.admits(rule.total(bundle)) for rule in (terms.worth, *ties))
    ]
    least = min(costs, default=None)
    assert_finds_the_least(lambda budget: bundles.undercuts(terms, options, price, budget), least)


def test_the_search_gives_up_at_its_limit(monkeypatch):
    monkeypatch.setattr(bundles, "MAX_NODES", 100)
    values = {r: 10**12 + 7**r % 10**11 for r in range(20, 60)}
    total = sum(values.values()) // 2
    terms = Acceptable(dict.fromkeys(values, 1), Sum(values, total, total), 0, None, ())
    for copies in (1, 3):
        with pytest.raises(TooMuchWork):
            bundles.undercuts(terms, dict.fromkeys(values, copies), {}, 1)


@pytest.mark.parametrize("seed", range(150))
def test_the_completions_allow_every_true_completion(seed, monkeypatch):
    rng = random.Random(seed)
    monkeypatch.setattr(completions, "_CELLS", rng.choice([0, 50, 500, 4000]))
    size, side = rng.randint(12, 16), rng.choice([1, -1])
    gains, costs = mixed_numbers(rng, size), mixed_numbers(rng, size, tops=(1000, 10**25))
    end = sum(gain for gain in gains if rng.random() < 0.4) + rng.randint(-1, 1)
    # It is just below a step of any grid, where the smallest loss takes it to the next column.
    end -= end % 2 ** max(0, abs(end).bit_length() - 3) * (seed % 2)
    reduced = [cost - gain for cost, gain in zip(costs, gains, strict=True)]
    table = Completions([side * gain for gain in gains], reduced, side, (side * end,) * 2)
    for i in range(size):
        worth, cost = subset_totals(gains[i:]), subset_totals(costs[i:])
        before = subset_totals(gains[:i]).tolist()
        for gained in {min(before), max(before), *rng.choices(before, k=3)}:
            if len(enough := cost[worth >= end - gained]):
                assert table.allows(i, side * gained, int(enough.min()) - (end - gained))


@pytest.mark.parametrize("cells", [0, 10**7])
@pytest.mark.parametrize("seed", range(120))
def test_the_knapsack(seed, cells, monkeypatch):
    monkeypatch.setattr(knapsack, "MAX_CELLS", cells)
    rng = random.Random(seed)
    values = [abs(v) for v in mixed_numbers(rng, rng.randint(12, 15), (9, 3000, 10**13))]
    top, copies = rng.choice([9, 3000, 2**24]), [rng.randint(1, 5)] + [1] * (len(values) - 1)
    price = [rng.randint(0, top) for _ in values]
    if seed % 2:  # nearly in proportion to the values, which is the hard case
        price = [v * top // max(values) + rng.randint(0, 1) for v in values]
    offers = list(zip(values, price, copies, strict=True))
    need, room = sum(values) * rng.randint(1, 12) // 12, rng.choice([None, None, 0, 2, 5, 8, 99])

    units = [(value, cost, 1) for value, cost, count in offers for _ in range(count)]
    worth, cost, size = map(subset_totals, zip(*units, strict=True))
    fine = (worth >= need) & (size <= (99 if room is None else room))
    least = int(cost[fine].min()) if fine.any() else None
    assert_finds_the_least(
        lambda budget: budget > 0 and knapsack.undercuts(offers, need, room, budget), least
    )
