"""Ties are settled by lot, and the order of the data plays no part."""

import random
from collections import Counter
from datetime import date

import numpy as np
import pytest

from benchmarks import sets
from pyomo_maxmin import ConflictingRulesError, Instance, solve, verify
from pyomo_maxmin.solving.lottery import draw_order
from tests.oracles import wide_instance


def shuffled(data, chance):
    if isinstance(data, dict):
        entries = chance.sample(list(data.items()), len(data))
        return {label: shuffled(entry, chance) for label, entry in entries}
    if isinstance(data, list | tuple):
        return [shuffled(entry, chance) for entry in chance.sample(data, len(data))]
    return data


def bundles(instance, **options):
    try:
        result = solve(instance, **options)
    except ConflictingRulesError:
        return None
    verify(instance, result)
    assert list(result.allocation) == list(instance.players)
    return {player: Counter(bundle) for player, bundle in result.allocation.items()}


@pytest.mark.parametrize("seed", range(48))
def test_the_order_of_the_data_does_not_matter(seed, sometimes_no_table):
    instance, chance = wide_instance(seed, players=5, resources=8, top=4), random.Random(seed)
    other = Instance(**shuffled(dict(instance), chance))
    assert bundles(instance, seed=seed) == bundles(other, seed=seed)
    start = {p: chance.sample(instance.resources, 3) for p in instance.players}
    options = {"then": "fewest-changes"} if seed % 3 else {}
    expected = bundles(instance, start=start, **options)
    assert bundles(other, start=shuffled(start, chance), **options) == expected


@pytest.mark.parametrize("name", ["sparse-30", "trucks-50"])
def test_nor_does_it_in_a_longer_search(name):
    instance = sets.named(name, 0)
    other = Instance(**shuffled(dict(instance), random.Random(0)))
    assert bundles(instance, rel_gap=0.05) == bundles(other, rel_gap=0.05)


def test_labels_of_any_kind_are_ordered_without_their_position():
    labels = [3, "3", 2.5, None, ("a", 1), ("a",), frozenset("xy"), date(2020, 1, 2), b"3"]
    orders = [[given[k] for k in draw_order(given, 5, "")] for given in (labels, labels[::-1])]
    assert orders[0] == orders[1]


def test_labels_without_a_spelling_keep_to_their_position():
    first, second = [object() for _ in range(20)], [object() for _ in range(20)][::-1]
    assert draw_order(first, 0, "").tolist() == draw_order(second, 0, "").tolist()


def test_every_order_is_equally_likely():
    orders = Counter(tuple(draw_order("abc", seed, "players")) for seed in range(1800))
    assert len(orders) == 6
    assert np.ptp(list(orders.values())) < 80


@pytest.mark.parametrize("options", [{}, {"leximin": True}, {"then": "total"}])
def test_players_who_are_alike_fare_alike(options):
    rooms = Instance(valuations={p: {"large": 3, "small": 1} for p in "ABC"}, max_items=1)
    got = Counter()
    for seed in range(90):
        got.update(solve(rooms, seed=seed, **options).shares.items())
    assert len(got) == 9
    assert min(got.values()) >= 18
