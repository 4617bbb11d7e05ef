"""The engine's pricing under rules, and the verifier's, against enumeration."""

from fractions import Fraction

import numpy as np
import pytest

from pyomo_maxmin import Instance
from pyomo_maxmin.engine.bound.certify import THOROUGH
from pyomo_maxmin.engine.pricing.knapsack import UNAFFORDABLE, Effort
from pyomo_maxmin.engine.pricing.market import Workspace, price_all
from pyomo_maxmin.solving.encoding import Encoding
from pyomo_maxmin.verify import bundles, completions
from pyomo_maxmin.verify.case import root

SIZE = 15
CHOSEN = np.arange(2**SIZE)[:, None] >> np.arange(SIZE) & 1


def question(seed):
    """Return an instance of one player, the open range of its share, prices, and the least cost."""
    rng = np.random.default_rng(seed)
    top = int(rng.choice([30, 3000, 10**13]))
    values = rng.integers(-top // 3 * (seed % 4 == 0), top, SIZE) // rng.choice([1, 1, 7], SIZE)
    amounts = rng.integers(-20 * (seed % 5 == 0), 60, (2, SIZE))
    low, high = np.sort(CHOSEN[rng.integers(2**SIZE, size=2)] @ amounts.T, axis=0)
    fewest, room = sorted(rng.integers(0, SIZE, 2)) if seed % 3 == 0 else (0, SIZE)
    limits = {k: {"amounts": amounts[k], "at_least": low[k], "at_most": high[k]} for k in range(2)}
    limits = dict(list(limits.items())[: rng.integers(3)])
    centre = int(values.sum() * rng.uniform(0.1, 0.6))
    goal = ["max-min", "min-max", "min-distance"][rng.integers(3)]
    level = abs(centre) // 20 + 1 if goal == "min-distance" else centre
    ends = {"max-min": (level, None), "min-max": (None, level)}
    above, below = ends.get(goal, (centre - level, centre + level))
    instance = Instance(
        valuations=[values],
        goal=goal,
        centre=centre if goal == "min-distance" else None,
        min_items={0: fewest},
        max_items={0: room},
        min_copies=dict.fromkeys(range(SIZE), 1),
        limits=limits,
        apart=[[0, 1, 2]],
        together=[[3, 4]] * (seed % 2),
    )
    price = rng.integers(-(2**20) * (seed % 7 > 1), 2**20, SIZE)
    if seed % 3:  # nearly in proportion to the values, which is the hard case
        price = price // 50 + (values / top * 2**22 * (1 if above else -1)).astype(np.int64)
    total, count, sums = CHOSEN @ values, CHOSEN.sum(1), CHOSEN @ amounts.T
    fine = (count >= fewest) & (count <= room) & (CHOSEN[:, :3].sum(1) <= 1)
    fine &= (CHOSEN[:, 3] == CHOSEN[:, 4]) | (seed % 2 == 0)
    fine &= ((low <= sums) & (sums <= high))[:, : len(limits)].all(1)
    fine &= (above is None or total > above) & (below is None or total < below)
    return instance, level, (above, below), price, fine


@pytest.mark.parametrize("seed", range(200))
def test_the_engine(seed):
    instance, level, _, price, fine = question(seed)
    encoding = Encoding(instance)
    problem, item = encoding.problem, encoding.item_of_resource
    z = np.zeros(item.max() + 1, np.int64)
    z[item] = price
    least = (CHOSEN @ z[item])[fine].min(initial=UNAFFORDABLE)
    market = problem.market((Fraction(encoding.sign * level),) * len(problem.sides))
    workspace = Workspace.of(problem.shape, np.zeros(1, np.int64))
    for effort in (THOROUGH, Effort(20_000, 1), Effort(0, 2**23), Effort(0, 0)):
        (cost,), (floor,) = price_all(market, z, workspace, effort)
        assert floor == cost == least if effort.nodes else floor <= least
        bought = workspace.columns.take_out()
        assert market.wants.admits(bought).all() and (bought.sums(z) == cost).all()


@pytest.mark.parametrize("seed", range(200))
def test_the_verifier(seed, monkeypatch):
    monkeypatch.setattr(bundles, "_BEFORE_THE_TABLE", [0, 5, 10**6][seed // 3 % 3])
    monkeypatch.setattr(completions, "_CELLS", 2**12)
    instance, _, ends, price, fine = question(seed)
    case, z = root(instance, *ends, True), dict(enumerate(price.tolist()))
    least = int((CHOSEN @ price)[fine].min(initial=2**40))
    assert not bundles.undercuts(case.players[0], case.options(0), z, least)
    assert bundles.undercuts(case.players[0], case.options(0), z, least + 1) == fine.any()
