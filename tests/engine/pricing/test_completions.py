import random

import numpy as np
import pytest

from pyomo_maxmin.engine.pricing.completions import fill, least_cost, new_completions
from tests.questions import mixed_numbers, subset_totals


@pytest.mark.parametrize("seed", range(150))
def test_the_table_is_a_floor_wherever_a_search_can_get(seed, uncompiled):
    rng = random.Random(seed)
    size = rng.randint(12, 16)
    gains, costs = mixed_numbers(rng, size), mixed_numbers(rng, size, tops=[1000])
    lacking = sum(gain for gain in gains if rng.random() < 0.4) + rng.randint(-1, 1)
    # It starts just below a step of any grid, where the smallest loss takes it to the next column.
    lacking -= lacking % 2 ** max(0, abs(lacking).bit_length() - 3) * (seed % 2)
    table = new_completions(size)
    table.gain[:], table.cost[:] = gains, costs
    layout = fill(table, size, lacking, rng.choice([300, 1000, 4000]))
    assert layout.width
    for i in range(size):
        worth, cost = subset_totals(gains[i:]), subset_totals(costs[i:])
        before = subset_totals(gains[:i])
        for gained in {before.min(), before.max(), *rng.choices(before, k=3)}:
            true = cost[worth >= lacking - gained].astype(float).min(initial=np.inf)
            floor = least_cost(table, layout, i, lacking - gained)
            assert floor == true if layout.shift == 0 else floor <= true
