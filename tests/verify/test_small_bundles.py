"""A few copies from a long list, against trying each bundle in turn."""

import random
from itertools import combinations

import pytest

from pyomo_maxmin import Instance, VerificationError, solve, verify
from pyomo_maxmin.verify import bundles, small_bundles
from pyomo_maxmin.verify.case import Acceptable
from pyomo_maxmin.verify.rules import Sum


def least_cost(terms, z):
    line = [r for r, copies in terms.copies.items() for _ in range(copies)]
    costs = [
        sum(z[r] for r in bundle)
        for size in range(terms.fewest, terms.room + 1)
        for bundle in combinations(line, size)
        if terms.worth.admits(sum(terms.worth.amounts[r] for r in bundle))
    ]
    return min(costs, default=None)


@pytest.mark.parametrize("seed", range(400))
def test_it_finds_the_least_cost(seed):
    rng = random.Random(seed)
    room = rng.randint(1, 6)
    resources = range(rng.randint(0, 30 if room <= 3 else 7))
    top, dearest = rng.choice([3, 1000, 2**56 - 1]), rng.choice([3, 1000, 2**53 - 1])
    values = {r: rng.randint(rng.choice([0, -top]), top) for r in resources}
    z = {r: rng.randint(-dearest if seed % 3 == 0 else 0, dearest) for r in resources}
    end = sum(rng.sample(list(values.values()), min(room, len(values)))) + rng.randint(-1, 1)
    if seed % 20 == 0:
        end = rng.choice([-1, 1]) * 10**30
    ends = rng.choice([(end, None), (end, None), (None, end), (None, None)])
    copies = {r: rng.choice([1, 1, 1, 2, 3]) for r in resources}
    terms = Acceptable(copies, Sum(values, *ends), rng.randint(0, room), room, ())

    assert small_bundles.applies(terms, copies)
    least = least_cost(terms, z)
    if least is None:
        assert small_bundles.undercuts(terms, copies, z, 2**70) is False
    else:
        assert small_bundles.undercuts(terms, copies, z, least) is False
        assert small_bundles.undercuts(terms, copies, z, least + 1) is True


@pytest.mark.parametrize("room", [2, 3, 4, 5, 6])
def test_the_longest_line_is_tried_to_its_end(room):
    length = small_bundles._longest_line(room - 1)
    copies, values = dict.fromkeys(range(length), 1), {r: r for r in range(length)}
    best = sum(range(length - room, length))
    terms = Acceptable(copies, Sum(values, best, None), 0, room, ())
    assert small_bundles.applies(terms, copies)
    assert not small_bundles.applies(terms, copies | {0: 2})
    assert small_bundles.undercuts(terms, copies, values, best + 1) is True
    assert small_bundles.undercuts(terms, copies, values, best) is False


def test_it_declines_other_rules_and_long_values():
    copies, values = {0: 1, 1: 1}, {0: 5, 1: 2**56}
    terms = Acceptable(copies, Sum(values, 1, None), 0, 2, ())
    assert small_bundles.undercuts(terms, copies, values, 9) is None
    assert not small_bundles.applies(terms._replace(worth=Sum(values, 1, 9)), copies)
    assert not small_bundles.applies(terms._replace(rules=(Sum(copies, None, 1),)), copies)
    assert not small_bundles.applies(terms._replace(room=None), copies)


def test_a_panel_is_checked_without_a_search(monkeypatch):
    rng, papers = random.Random(0), range(12)
    scores = {p: {r: rng.randint(1, 10**7) for r in range(40)} for p in papers}
    three = dict.fromkeys(papers, 3)
    instance = Instance(valuations=scores, min_items=three, max_items=three)
    result = solve(instance, rel_gap=0.02)
    result = result.model_copy(update={"proof": None, "bound": result.certificate.bound})
    result = result.model_copy(update={"status": "feasible", "history": ()})
    if result.value == result.bound:
        result = result.model_copy(update={"status": "optimal"})
    monkeypatch.setattr(bundles, "undercuts", None)
    verify(instance, result)

    bolder = result.certificate.model_copy(update={"bound": result.value - 1})
    with pytest.raises(VerificationError, match="can exceed the bound"):
        verify(instance, result.model_copy(update={"certificate": bolder}))
