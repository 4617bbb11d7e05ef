"""The pricing without rules, against enumeration."""

import random

import numpy as np
import pytest

from pyomo_maxmin import Instance
from pyomo_maxmin.engine.bound.certify import THOROUGH
from pyomo_maxmin.engine.pricing.knapsack import UNAFFORDABLE, Effort
from pyomo_maxmin.engine.pricing.market import Workspace, price_all
from pyomo_maxmin.engine.runtime.compiled import eagerly
from pyomo_maxmin.solving.encoding import Encoding
from tests.questions import mixed_numbers, subset_totals


def check(seed, efforts, largest):
    """Any effort gives a valid bundle and a true floor. Returns the first floor, and the truth."""
    rng = random.Random(seed)
    values = mixed_numbers(rng, rng.randint(12, largest), tops=(20, 2000, 10**6, 10**15))
    if seed % 3 == 0:
        fields = {"values": list(map(abs, values)), "max_items": {0: rng.randint(1, 8)}}
        instance = Instance(players=[0], **fields)
    else:
        instance = Instance(valuations=[values])
    problem = Encoding(instance).problem
    shape = problem.shape
    market = problem.market(problem.ceiling * rng.randint(0, 11) / 10)
    worth, top = shape.stock.value, rng.choice([30, 2**24])
    price = np.array([rng.randint(0, top) for _ in worth], np.int64)
    if seed % 2:  # nearly in proportion to the values, which is the hard case
        price = (np.abs(worth) / np.abs(worth).max() * top).astype(np.int64) + price % 2

    need, room = market.wants.need[0], market.wants.room[0]
    totals, costs = (subset_totals(of_item[shape.item_of].tolist()) for of_item in (worth, price))
    enough = (totals >= need) & (subset_totals([1] * problem.units) <= room)
    least = costs[enough].min(initial=UNAFFORDABLE)
    workspace, floors = Workspace.of(shape, np.zeros(1, np.int64)), []
    for effort in efforts:
        (cost,), (floor,) = price_all(market, price, workspace, effort)
        assert floor <= least <= cost
        if least < UNAFFORDABLE:
            bundle = workspace.columns.take_out().item
            assert price[bundle].sum() == cost and len(bundle) <= room
            assert worth[bundle].sum() >= need
            assert (np.bincount(bundle, minlength=len(price)) <= shape.stock.supply).all()
        floors.append(floor)
    return floors[0], least


@pytest.mark.parametrize("seed", range(200))
def test_enough_effort_gives_the_optimum(seed):
    efforts = [Effort(10**7, 0), THOROUGH, Effort(0, 2**23), Effort(0, 2**12), Effort(0, 0)]
    with eagerly(True):
        floor, least = check(seed, efforts, largest=20 if seed % 5 == 0 else 16)
    assert floor == least


@pytest.mark.parametrize("seed", range(200, 300))
def test_small_tables_keep_to_their_arrays(seed, uncompiled):
    floor, least = check(seed, [Effort(0, 2**13), Effort(-20, 2**11), Effort(-99, 0)], largest=15)
    assert floor <= least
