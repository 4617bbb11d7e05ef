"""The pricing under rules, against enumeration."""

from fractions import Fraction

import numpy as np
import pytest

from pyomo_maxmin.engine.bound.certify import THOROUGH
from pyomo_maxmin.engine.pricing import multipliers, ruled
from pyomo_maxmin.engine.pricing.knapsack import UNAFFORDABLE, Effort
from pyomo_maxmin.engine.pricing.market import Workspace, price_all
from pyomo_maxmin.engine.runtime.compiled import eagerly
from pyomo_maxmin.solving.encoding import Encoding
from tests.questions import question

ENDLESS = 10**7  # nodes


def priced(asked, effort):
    """Return the cost that was found and the floor, after checking the bundle."""
    encoding = Encoding(asked.instance)
    problem = encoding.problem
    if not problem.ruled:
        problem = problem.with_goal(problem.goal)
    items = range(len(problem.shape.stock.due))
    z = np.array([asked.price[encoding.members(item)[0]] for item in items], np.int64)
    market = problem.market((Fraction(encoding.sign * asked.level),) * len(problem.sides))
    workspace = Workspace.of(problem.shape, np.zeros(1, np.int64))
    (cost,), (floor,) = price_all(market, z, workspace, effort)
    bought = workspace.columns.take_out()
    assert market.wants.admits(bought).all() and (bought.sums(z) == cost).all()
    return cost, floor


def least(asked):
    return UNAFFORDABLE if asked.least is None else asked.least


@pytest.mark.parametrize("seed", range(400))
def test_any_effort_gives_a_true_floor_and_enough_gives_the_optimum(seed):
    asked = question(seed)
    with eagerly(True):
        for effort in (Effort(ENDLESS, 2**23), Effort(ENDLESS, 1)):
            assert priced(asked, effort) == (least(asked), least(asked))
        for effort in (THOROUGH, Effort(30, 1), Effort(0, 2**23), Effort(0, 0)):
            assert priced(asked, effort)[1] <= least(asked)


@pytest.mark.parametrize("seed", range(200))
def test_every_shortcut_keeps_the_floor_true(seed, uncompiled, monkeypatch):
    """The table comes at once and is coarse, the core is tiny, and few sums get a multiplier."""
    monkeypatch.setattr(ruled, "_FIRST_NODES", 0)
    monkeypatch.setattr(ruled, "_FEWEST_CELLS", [0, 400, 1500][seed % 3])
    monkeypatch.setattr(ruled, "_CORE", [1, 28][seed % 2])
    monkeypatch.setattr(multipliers, "_MOST_LINES", [1, 16, 16, 16, 16][seed % 5])
    asked = question(seed)
    assert priced(asked, Effort(150, int(seed % 7 > 0)))[1] <= least(asked)


@pytest.mark.parametrize("seed", range(40))
def test_prices_that_are_values(seed):
    asked = question(seed, (30, 3000), by_value=True)
    with eagerly(True):
        assert priced(asked, Effort(ENDLESS, 2**23)) == (least(asked), least(asked))


@pytest.mark.parametrize("seed", range(100))
def test_numbers_beyond_64_bits_lose_no_bundle_on_the_grid(seed):
    asked = question(seed, tops=(10**19, 10**30))
    with eagerly(True):
        assert priced(asked, THOROUGH)[1] <= least(asked)
