"""Drawn branches and enumerations: whatever the checker accepts must lose no allocation."""

import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest

from pyomo_maxmin import Instance, VerificationError
from pyomo_maxmin.evidence import Branch
from pyomo_maxmin.verify import branching, enumeration, partitions, plain
from pyomo_maxmin.verify.case import root
from pyomo_maxmin.verify.claims import TooMuchWork
from tests.oracles import wide_instance
from tests.questions import mixed_numbers, subset_totals


def can_be_met(case):
    """Try every bundle of every player on everything that can be left."""
    left = {tuple(case.supply.values())}
    for terms in case.players.values():
        fine = []
        for counts in product(*(range(terms.copies.get(r, 0) + 1) for r in case.supply)):
            held, size = dict(zip(case.supply, counts, strict=True)), sum(counts)
            in_range = terms.fewest <= size and (terms.room is None or size <= terms.room)
            if in_range and all(s.admits(s.total(held)) for s in (terms.worth, *terms.rules)):
                fine.append(counts)
        rests = (tuple(map(int.__sub__, state, counts)) for state in left for counts in fine)
        left = {rest for rest in rests if min(rest) >= 0}
    spare = [count - case.due.get(r, 0) for r, count in case.supply.items()]
    return any(all(map(int.__le__, rest, spare)) for rest in left)


@pytest.mark.parametrize("seed", range(200))
def test_an_accepted_branch_keeps_some_allocation(seed):
    rng, goal = random.Random(seed), ["max-min", "max-min", "min-max"][seed % 3]
    instance = wide_instance(seed, goal, players=3, top=2)
    ends = [(level, None) if goal == "max-min" else (None, -level) for level in range(6, -9, -1)]
    cases = (root(instance, *pair, signed=seed % 2 or goal != "max-min") for pair in ends)
    case = next(filter(can_be_met, cases), None)  # the tightest, which has fewest allocations
    for _ in range(60 if case else 0):
        players = rng.sample(instance.players, rng.randint(1, len(instance.players)))
        resources = rng.sample(instance.resources, rng.randint(1, 2))
        branch = Branch(players=players, resources=resources, forced=rng.random() < 0.3)
        try:
            branching._check_branch(case, branch, "The branch")
        except VerificationError:
            continue
        first = case.copy()
        first.give(players[0], resources[0])
        parts = [first] if branch.forced else [branching._refused(case, branch), first]
        case = next(filter(can_be_met, parts), None)
        assert case is not None


def best_share(values, lists, sign):
    """Return the best smallest share times `sign`, if all is handed out."""
    totals = [subset_totals([])] * len(lists)
    for resource, value in enumerate(values):
        takers = [p for p, listed in enumerate(lists) if resource in listed]
        totals = [
            np.concatenate([own + sign * value * (taker == p) for taker in takers])
            for p, own in enumerate(totals)
        ]
    return int(np.min(totals, axis=0).max())


@pytest.mark.parametrize("plainly", [True, False])
@pytest.mark.parametrize("seed", range(80))
def test_an_enumeration_holds_just_where_there_is_no_allocation(seed, plainly, monkeypatch):
    monkeypatch.setattr(plain, "FEWEST_CELLS", 0)
    monkeypatch.setattr(partitions, "_BATCH", 50)
    rng, sign = random.Random(seed), [1, -1][seed % 2]
    values = [abs(v) - 1 for v in mixed_numbers(rng, 12, (30, 10**6, 10**13))]
    players, counts = rng.choice([(3, [3]), (3, [1, 2, 3]), (5, [2, 3, 3]), (7, [2, 3, 3])])
    takers = [rng.sample(range(players), rng.choice(counts)) for _ in values]
    lists = [[r for r in range(12) if p in takers[r]] for p in range(players)]
    instance = Instance(values=values, eligible=lists, goal="max-min" if sign > 0 else "min-max")

    def check(level):
        ends = (level, None) if sign > 0 else (None, -level)
        enumeration.check_enumeration(root(instance, *ends, True), "It", 2**25 if plainly else 0)

    best = best_share(values, lists, sign)
    check(best)
    with pytest.raises(VerificationError, match="there is an allocation"):
        check(best - Fraction(1, 2))


@pytest.mark.parametrize(
    ("module", "limit"),
    [
        (enumeration, "MAX_COPIES"),
        (enumeration, "MAX_SUBSETS"),
        (enumeration, "MAX_BUNDLES"),
        (partitions, "MAX_STEPS"),
    ],
)
def test_an_enumeration_gives_up_at_each_limit(module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 1)
    instance = Instance(values=range(100, 120), players=range(3))
    with pytest.raises(TooMuchWork):
        enumeration.check_enumeration(root(instance, 700, None, False), "It", 0)


@pytest.mark.parametrize("seed", range(60))
def test_bundles_are_matched_to_takers_wherever_they_can_be(seed):
    rng = random.Random(seed)
    takers = [rng.getrandbits(5) & rng.getrandbits(5) | 1 << rng.randrange(5) for _ in range(5)]
    ways = permutations(range(5))
    possible = any(all(own >> p & 1 for own, p in zip(takers, way, strict=True)) for way in ways)
    assert partitions._matched(takers) == (31 if possible else None)


def test_an_enumeration_gives_up_on_totals_beyond_64_bits():
    instance = Instance(values=[2**62 + 1, 2**62], players=[0, 1])
    with pytest.raises(TooMuchWork):
        enumeration.check_enumeration(root(instance, 0, None, False), "It", 0)


def test_an_enumeration_with_a_due_copy_that_nobody_can_take():
    instance = Instance(values=[5, 3], eligible=[[0], [0]], goal="min-max")
    enumeration.check_enumeration(root(instance, None, 99, True), "It", 0)


@pytest.mark.parametrize("most_cells", [0, 2**25])
def test_an_enumeration_with_nothing_left_to_hand_out(most_cells, monkeypatch):
    monkeypatch.setattr(plain, "MOST_CELLS", most_cells - 1)
    instance = Instance(values=[5, 3], players=[0, 1], pinned={0: 0, 1: 1}, goal="min-max")
    enumeration.check_enumeration(root(instance, None, 5, True), "It", 0)
    with pytest.raises(VerificationError, match="there is an allocation"):
        enumeration.check_enumeration(root(instance, None, 6, True), "It", 0)
