"""Rows that a core sets aside, and the engine's search under them."""

import itertools
import random

import pytest

from pyomo_maxmin import Instance, UnsupportedModelError, solve
from pyomo_maxmin.general.trades.followers import find_roles
from pyomo_maxmin.plugin.general.core import CoreFinder
from pyomo_maxmin.plugin.general.shared_rows import shared_rows
from pyomo_maxmin.plugin.general.translation import Translation
from pyomo_maxmin.plugin.recognition.reduce.linear import Linear
from pyomo_maxmin.solving.shared_rows import SharedRow, SharedRowSearch
from tests.plugin.recognition.drafts import Draft, R, V, max_min


def rows_of(model):
    translation = Translation(Linear(model, keep_fixed=True))
    roles = find_roles(translation.program)
    core = CoreFinder(translation, roles, [], lambda: True).find(UnsupportedModelError())
    return core, shared_rows(core, translation, roles)


def test_a_budget_with_a_name_is_written_out():
    d = Draft()
    d.named("spent", [d.got[0] + 2 * d.got[1] + 5], bounds=(0, 150))
    core, rows = rows_of(max_min(d))
    amounts = {(p, r): (p + 1) * V[r] for p in (0, 1) for r in R}
    assert rows == [SharedRow(amounts, 145)]
    assert core.reading.dues == dict.fromkeys(R, 1)


def test_rows_over_other_variables_get_no_prices():
    d = Draft()
    d.rows("budget", [d.got[0] + d.got[1] <= 70 + d.var("loan", bounds=(0, 9))])
    assert rows_of(max_min(d))[1] == []


@pytest.mark.parametrize("seed", range(8))
def test_prices_obey_the_rows_and_come_close_to_brute_force(seed):
    rng, goal = random.Random(seed), ["max-min", "min-max"][seed % 2]
    values, sign = [rng.randint(5, 40) for _ in range(8)], 1 if goal == "max-min" else -1
    instance = Instance(values=values, players=range(3), goal=goal, pinned={0: 1}, min_copies=1)
    fares = {(p, r): rng.randint(1, 20) for p in range(3) for r in range(8)}
    limit = fares[1, 0] + sum(min(fares[p, r] for p in range(3)) for r in range(1, 8)) + 15

    def figure(owners):
        return min(
            sign * sum(v for v, q in zip(values, owners, strict=True) if q == p) for p in range(3)
        )

    splits = ((1, *rest) for rest in itertools.product(range(3), repeat=7))
    best = max(
        figure(own) for own in splits if sum(fares[p, r] for r, p in enumerate(own)) <= limit
    )
    search = SharedRowSearch(instance, [SharedRow(fares, limit)], solve(instance).bound, seed)
    steps = itertools.count()
    found = search.run(lambda: next(steps) < 1500)
    holder = {r: p for p, bundle in found.allocation.items() for r in bundle}
    assert sum(fares[p, r] for r, p in holder.items()) <= limit and holder[0] == 1
    assert sign * found.value == figure([holder[r] for r in range(8)]) >= best - 0.1 * abs(best)
