"""The two facts behind each dual, in exact arithmetic, with s = threshold − 1."""

import math
from fractions import Fraction

import pytest

from pyomo_maxmin.engine.allocate.stuck import THIN_PRICE


def prices(dual, s):
    exact = [THIN_PRICE[dual](Fraction(value, s)) for value in range(s + 1)]
    one = math.lcm(*(price.denominator for price in exact))
    return [int(price * one) for price in exact], one


def cheapest_cover(dual, s, total):
    """The least price of thin values that add up to at least `total`."""
    price, one = prices(dual, s)
    least = [0]
    for need in range(1, total + 1):
        least.append(min(price[v] + least[max(0, need - v)] for v in range(1, s + 1)))
    return Fraction(least[total], one)


@pytest.mark.parametrize("dual", THIN_PRICE)
@pytest.mark.parametrize("s", [*range(1, 61), 120, 199])
def test_fact_a_enough_thin_value_costs_at_least_one(s, dual):
    assert cheapest_cover(dual, s, math.floor((Fraction(dual) - 1) * s) + 1) >= 1


def test_fact_a_fails_for_a_smaller_ratio():
    assert cheapest_cover("19/5", 60, 27 * 60 // 10 + 1) < 1


@pytest.mark.parametrize("dual", THIN_PRICE)
@pytest.mark.parametrize("s", [*range(1, 61), 120, 199])
def test_fact_b_a_blocker_costs_at_most_its_blocking_edges(s, dual):
    """The edge is minimal: its remainder has items from `smallest` up, and totals at most s."""
    price, one = prices(dual, s)
    dearest = [0] + [-math.inf] * s  # of a remainder with each total
    for smallest in range(s, 0, -1):
        for total in range(smallest, s + 1):
            dearest[total] = max(dearest[total], dearest[total - smallest] + price[smallest])
        assert price[smallest] + 2 * max(dearest[s + 1 - smallest :]) <= one
