import numpy as np
import pytest

from pyomo_maxmin import Instance
from pyomo_maxmin.engine.bound.certify import THOROUGH
from pyomo_maxmin.engine.pricing.knapsack import UNAFFORDABLE, Effort
from pyomo_maxmin.engine.pricing.market import Workspace, price_all
from pyomo_maxmin.solving.encoding import Encoding

EFFORTS = [THOROUGH, Effort(0, 2**23), Effort(0, 2**12), Effort(0, 0)]


@pytest.mark.parametrize("seed", range(150))
def test_pricing_against_enumeration(seed):
    """Any effort gives a valid bundle and a true floor, and a thorough one gives the optimum."""
    rng = np.random.default_rng(seed)
    values = rng.integers(1, rng.choice([20, 2000, 10**15]), 12)
    rules = {"max_items": {0: int(rng.integers(1, 8))}} if seed % 3 == 0 else {}
    problem = Encoding(Instance(values=values, players=[0], **rules)).problem
    shape = problem.shape
    market = problem.market(problem.ceiling * int(rng.integers(1, 12)) / 10)
    price = rng.integers(0, rng.choice([30, 2**24]), len(shape.stock.value))
    if seed % 2:  # nearly in proportion to the values, which is the hard case
        price = (shape.stock.value / shape.stock.value.max() * price.max()).astype(
            np.int64
        ) + price % 2

    chosen = np.arange(2**problem.units)[:, None] >> np.arange(problem.units) & 1
    enough = (chosen @ shape.stock.value[shape.item_of] >= market.wants.need[0]) & (
        chosen.sum(1) <= market.wants.room[0]
    )
    least = (chosen @ price[shape.item_of])[enough].min(initial=UNAFFORDABLE)
    workspace = Workspace.of(shape, np.zeros(1, np.int64))
    for effort in EFFORTS:
        (cost,), (floor,) = price_all(market, price, workspace, effort)
        assert floor <= least <= cost
        assert floor == cost or effort is not THOROUGH
        if least < UNAFFORDABLE:
            bundle = workspace.columns.take_out().item
            assert price[bundle].sum() == cost and len(bundle) <= market.wants.room[0]
            assert shape.stock.value[bundle].sum() >= market.wants.need[0]
            assert (np.bincount(bundle, minlength=len(price)) <= shape.stock.supply).all()
