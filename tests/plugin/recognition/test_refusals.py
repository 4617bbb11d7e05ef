from itertools import combinations, permutations

import pyomo.environ as pyo
import pytest
from pyomo.core.expr.numeric_expr import MaxExpression

from pyomo_maxmin import UnsupportedModelError
from tests.plugin.models import solve, state
from tests.plugin.recognition.drafts import Draft, R, V, max_min, own, spread


def indicators(d):
    both = d.var("both", d.P, R[1:], domain=pyo.Binary)
    d.rows("link", (both[p, r] <= d.x[p, s] for p, r in both for s in (r - 1, r)))
    return d.high(d.worst([sum(V[r] * both[p, r] for r in R[1:]) for p in d.P]))


def deviations(d):
    off = d.var("off", d.P)
    d.rows("size", (s * (d.got[p] - 43) <= off[p] for p in d.P for s in (1, -1)))
    return d.low(sum(off.values()))


def weighed_ends(d):
    lo, hi = d.ends()
    return d.high(lo - hi / 4)


def high_ceiling(d):
    spread(d).hi.setlb(60)


def fractional(d):
    d.x.domain = pyo.UnitInterval
    max_min(d)


def with_own_values(d):
    d.got = [sum(own(p, r) * d.x[p, r] for r in R) for p in d.P]
    return d


REFUSALS = {
    "adds a total to t. Maximise t alone and pass then='total'": lambda d: d.high(
        with_own_values(d).worst() + sum(d.got) / 100
    ),
    r"adds a sum over x\[0,1\] to t": lambda d: d.high(d.worst() + d.x[0, 1]),
    "is a total over x": lambda d: d.high(sum(with_own_values(d).got)),
    r"several largest loads or deviations \(off\)": deviations,
    "penalty of 0.25 times the largest share, hi": weighed_ends,
    r"budget\[0\] limits a total over 2 players": lambda d: max_min(
        d.rows("budget", [d.got[0] + d.got[1] <= 70])
    ),
    "limit the difference between players": lambda d: max_min(
        d.rows("even", (a - b <= 1 for a, b in permutations(d.size, 2)))
    ),
    "0 and 1 differ in their shares": lambda d: d.order().high(
        d.worst([got / (p + 1) for p, got in enumerate(d.got)])
    ),
    "not interchangeable": lambda d: d.order().high(d.got[2]),
    "in their fixed variables": lambda d: max_min(d.order().rows("pin", [d.x[0, 0] == 1])),
    "not the same shares for all pairs": lambda d: d.low(
        d.busiest([a - b for a, b in combinations(d.got, 2)])
    ),
    "whom the spread leaves out": lambda d: spread(d.rows("floor", [d.got[0] >= 30]), d.got[1:]),
    "(lo|hi) is integer": lambda d: spread(d, [got / 2 for got in d.got], domain=pyo.Integers),
    r"mean\[0\] is integer": lambda d: d.high(
        d.worst(d.named("mean", [got / 2 for got in d.got], domain=pyo.Integers))
    ),
    "hi sets a limit .* excludes the solution": high_ceiling,
    "second measure": lambda d: d.high(d.worst([*d.got, *d.size])),
    r"x\[0,0\] may be fractional in constraint once\[0\]": fractional,
    r"makes both\[0,1\] an indicator": indicators,
    "pushes max in goal up": lambda d: d.high(MaxExpression(tuple(d.got))),
}


@pytest.mark.parametrize("message", REFUSALS)
def test_a_refusal_names_the_pattern_and_a_safe_way_out(message):
    REFUSALS[message](d := Draft())
    m = d.m
    before = state(m)
    with pytest.raises(UnsupportedModelError, match=message) as refusal:
        solve(m)
    assert "highs" in str(refusal.value) and "eactivate" not in str(refusal.value)
    assert state(m) == before
