"""What the results say about a hand-written model."""

import io
from fractions import Fraction

import pyomo.environ as pyo

from pyomo_maxmin import verify
from tests.plugin.models import solve
from tests.plugin.recognition.drafts import KILOS, Draft, R, V


def test_the_instance_reads_as_the_model_does():
    d = Draft()
    totals = d.named("total", d.got, domain=pyo.NonNegativeReals)
    d.worst(d.named("per_head", [total / k for total, k in zip(totals, (3, 7, 4), strict=True)]))
    d.rows("weight", (sum(KILOS[r] * d.x[p, r] for r in R) / 10 <= 1.5 + p / 10 for p in d.P))
    d.rows("few", (pyo.inequality(1, size, 4) for size in d.size))
    d.rows("rivals", (d.x[p, 0] + d.x[p, 1] <= 1 for p in d.P))
    d.rows("friends", (d.x[p, 2] == d.x[p, 4] for p in d.P))
    instance = solve(d.high(d.t), tee=(log := io.StringIO())).maxmin.instance
    assert (list(instance.values.values()), instance.weights) == (V, {0: 3, 1: 7, 2: 4})
    assert (instance.min_items, instance.max_items) == ({0: 1, 1: 1, 2: 1}, {0: 4, 1: 4, 2: 4})
    assert (instance.apart, instance.together) == ([[0, 1]], [[2, 4]])
    amounts, ends = [Fraction(k, 10) for k in KILOS], [Fraction(k, 10) for k in (15, 16, 17)]
    assert instance.limits == {
        "weight": {"amounts": dict(enumerate(amounts)), "at_most": dict(enumerate(ends))}
    }
    first, second = log.getvalue().splitlines()[:2]
    assert "max-min" in first and "players: 3" in first and "resources: 8" in first
    assert "max_items (few: 3 players)" in second and "limits (weight)" in second


def test_the_textbook_model_with_equalities_keeps_the_guarantee():
    d = Draft(4, lambda p, r: V[r] * (r < 4 and (p + r) % 4 > 0))
    m = d.high(d.worst())
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    result = solve(m).maxmin
    assert result.guaranteed and not result.instance.valuations and min(m.dual.values()) >= 0
    assert [size() for size in d.size] == [2, 2, 2, 2]


def test_caps_that_cannot_take_everything_are_named():
    d = Draft()
    results = solve(d.rows("at_most_two", (size <= 2 for size in d.size)).high(d.worst()))
    message = results.solver.termination_message
    assert "8 times" in message and "at_most_two (2)" in message and "only 6" in message
    verify(results.conflict.instance, results.conflict)


def test_a_bound_on_the_largest_load_can_make_a_model_infeasible():
    d = Draft()
    d.t.setub(43)
    assert "keeps every player below 44" in solve(d.low(d.busiest())).solver.termination_message


def test_the_total_is_that_of_the_rows_as_written():
    d = Draft(2, lambda p, r: V[r] * (1 + 9 * p))
    result = solve(d.high(d.worst()), then="total").maxmin
    assert result.total == sum(got() for got in d.got)


def test_a_huge_lower_bound_is_no_list_of_copies():
    d = Draft(2, domain=pyo.NonNegativeIntegers)
    d.x[0, 7].setlb(10**9)
    d.m.once[7] = sum(d.x[:, 7]) == 10**9 + 2
    assert not solve(d.high(d.worst())).maxmin.instance.pinned
    assert (d.t.value, d.x[0, 7].value) == (134, 10**9)
