"""One small model for each published way of writing a goal or a rule."""

from itertools import combinations, permutations

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from pyomo_maxmin import verify
from tests.plugin.models import Condition, assert_feasible, highs, solve
from tests.plugin.recognition.drafts import KILOS, Draft, R, V, max_min, min_max, own, spread


def over_and_under(d, difference, domain=pyo.NonNegativeReals):
    over, under = d.var("over", domain=domain), d.var("under", domain=domain)
    return d.rows("gap", [difference == over - under]).low(over + under)


def from_the_mean(d):
    totals = d.named("total", d.got, domain=pyo.NonNegativeIntegers)
    (mean,) = d.named("mean", [sum(totals) / 3], domain=pyo.NonNegativeReals)
    return d.low(d.busiest([s * (total - mean) for total in totals for s in (1, -1)]))


def pair_by_pair(d):
    gaps = d.var("gaps", list(combinations(d.P, 2)), domain=pyo.NonNegativeReals)
    d.rows("size", (s * (d.got[p] - d.got[q]) <= gaps[p, q] for p, q in gaps for s in (1, -1)))
    return d.low(d.busiest(list(gaps.values())))


def by_pair(d, goal, figure):
    d.rows("one", (size <= 1 for size in d.size))
    d.got = [figure(own(p, r) + 1, x) for (p, r), x in d.x.items()]
    return goal(d)


def largest_difference(d):
    return d.low(d.busiest([a - b for a, b in permutations(d.got, 2)]))


def in_layers(d):
    totals = d.named("total", d.got)
    means = d.named("mean", [total / (p + 2) for p, total in enumerate(totals)])
    return spread(d, means, bounds=(0, 999))


def own_targets(d):
    offs = [got - 30 - 9 * p for p, got in enumerate(d.got)]
    return d.low(d.busiest([sign * off for off in offs for sign in (1, -1)]))


def covering(d):
    for row in d.m.once.values():
        row.set_value(row.body >= 1)
    return d.low(d.busiest())


def bought_on_a_budget(d):
    d.m.del_component("once")
    d.rows("purse", (sum((3 + KILOS[r]) * d.x[p, r] for r in R) <= 20 + p for p in d.P))
    return d.high(d.worst())


def with_a_floor(d, sign):
    d.rows("floor", [sign * d.got[0] >= sign * 35])
    return d.high(d.worst(d.got[1:])) if sign > 0 else d.low(d.busiest(d.got[1:]))


def two_classes(d):
    d.rows("order", [d.got[0] >= d.got[1], d.got[2] >= d.got[3]])
    return d.low(d.busiest())


def teams(d):
    d.order().rows("size", (pyo.inequality(2, size, 3) for size in d.size))
    d.rows("keeper", (d.x[p, 0] + d.x[p, 3] + d.x[p, 5] == 1 for p in d.P))
    return d.low(d.named("width", [d.got[2] - d.got[0]], bounds=(0, 50))[0])


def free_centre(d):
    centre = d.var("centre", domain=pyo.NonNegativeReals)
    return d.low(d.busiest([s * (got - centre) for got in d.got for s in (1, -1)]))


def shortfalls(d):
    short = d.var("short", d.P, domain=pyo.NonNegativeReals)
    d.rows("need", (d.got[p] + short[p] >= 40 + 9 * p for p in d.P))
    return d.low(d.busiest(list(short.values())))


WHOLE = {"domain": pyo.NonNegativeIntegers}
OWN, TWO = {"worth": own}, {"players": 2}
PATTERNS = {  # by the goal that is read: the draft's keywords, and what is added to it
    "max-min": {
        "own values": (OWN, max_min),
        "mixed signs": ({"worth": lambda p, r: own(p, r) - 9}, max_min),
        "shortfalls": ({}, shortfalls),
        "floor": (OWN, lambda d: with_a_floor(d, 1)),
        "no upper bounds": (WHOLE, bought_on_a_budget),
        "first is worst": (
            {},
            lambda d: d.rows("first", (d.got[0] <= g for g in d.got[1:])).high(d.got[0]),
        ),
        "sorted by count": ({}, lambda d: max_min(d.order(d.size))),
        "two sides": (TWO, lambda d: max_min(d.sides(KILOS))),
        "half of all": (TWO, lambda d: d.sides().order().high(d.got[0])),
        "a needless row": ({}, lambda d: max_min(d.rows("all", [sum(d.size) == 8]))),
        "a constant total": ({}, lambda d: d.high(d.worst() + sum(d.got) / 100)),
    },
    "min-max": {
        "chores": ({"worth": lambda p, r: -own(p, r)}, max_min),
        "speeds": ({"worth": lambda p, r: V[r] / (p + 1.5)}, min_max),
        "covering": ({}, covering),
        "cuts": ({}, lambda d: min_max(d.rows("cut", [3 * d.t >= sum(d.got), d.t >= 50]))),
        "ceiling": ({}, lambda d: with_a_floor(d, -1)),
        "each pair": ({"players": 9}, lambda d: by_pair(d, min_max, lambda c, x: c * x)),
        "big M": ({"players": 8}, lambda d: by_pair(d, max_min, lambda c, x: c * x + 99 * (1 - x))),
        "whole deviations": (TWO, lambda d: over_and_under(d.sides(), d.got[0] - 61, **WHOLE)),
        "last pile": ({}, lambda d: d.order().low(d.got[2])),
        "two classes": ({"players": 4, "worth": lambda p, r: own(p // 2, r) + 1}, two_classes),
    },
    "min-spread": {
        "counts": ({}, lambda d: spread(d, d.size, **WHOLE)),
        "layers": ({}, in_layers),
        "a constant share": ({}, lambda d: spread(d, [*d.got, 50])),
        "all pairs": (OWN, largest_difference),
        "signed pairs": ({"worth": lambda p, r: V[r] - 15}, largest_difference),
        "a variable for each pair": ({}, pair_by_pair),
        "free centre": ({}, free_centre),
        "sorted teams": ({}, teams),
        "largest less first": ({}, lambda d: d.order().low(d.busiest() - d.got[0])),
        "over and under": (TWO, lambda d: over_and_under(d, d.got[0] - d.got[1] + 1)),
    },
    "min-distance": {"mean": ({}, from_the_mean), "own targets": ({}, own_targets)},
}


@pytest.mark.parametrize(("goal", "name"), [(g, name) for g in PATTERNS for name in PATTERNS[g]])
def test_patterns_agree_with_highs(goal, name):
    keywords, finish = PATTERNS[goal][name]
    m, twin = (finish(Draft(**keywords)) for _ in range(2))
    results = solve(m)
    assert results.solver.termination_condition == Condition.optimal
    assert m.goal() == pytest.approx(highs(twin), abs=1e-5)
    assert results.maxmin.instance.goal == goal
    verify(results.maxmin.instance, results.maxmin)
    m.t.value = m.t.value or 0
    assert_feasible(m)
    assert solve(m, warmstart=True, time_limit=0).maxmin.value == results.maxmin.value


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        (lambda d: d.high(MinExpression(tuple(d.got))), 43),
        (lambda d: d.low(MaxExpression(tuple(d.got)) - MinExpression(tuple(d.got))), 1),
        (lambda d: d.low(MaxExpression(tuple(abs(got - 40) for got in d.got))), 4),
        (lambda d: d.low(d.named("top", [MaxExpression(tuple(d.got))], bounds=(0, 99))[0]), 44),
        (lambda d: d.rows("few", [MaxExpression(tuple(d.size)) <= 3]).high(d.worst()), 43),
    ],
)
def test_min_max_and_abs(objective, best):
    m = objective(Draft())
    assert solve(m).problem.lower_bound == m.goal() == best
