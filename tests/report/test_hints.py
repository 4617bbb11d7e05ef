import re
from collections import Counter
from fractions import Fraction

from pyomo_maxmin import Instance, solve
from tests import oracles
from tests.report.results import results

SIGNS = {"max-min": 1, "min-max": -1}


def test_a_hint_is_missing_only_where_brute_force_finds_nothing_to_gain():
    seen = Counter()
    for result in results():
        text, sign = result.summary(), SIGNS.get(result.instance.goal)
        if sign is None:
            assert "hint" not in text
            continue
        outcomes = list(oracles.outcomes(result.instance))
        best_total = max(sign * total for _, total in outcomes)
        if end := re.search(r"the total, to (?:about )?(\S+) at best", text):
            assert sign * Fraction(end[1]) >= best_total - Fraction(1, 1000)
        else:
            assert sign * result.total == best_total
        if "leximin=True" not in text:
            best_shares = max(sorted(sign * share for share in shares) for shares, _ in outcomes)
            assert sorted(sign * share for share in result.shares.values()) == best_shares
        seen["total", bool(end)] += 1
        seen["leximin", "leximin=True" in text] += 1
    assert len(seen) == 4 and min(seen.values()) >= 5


def test_an_option_that_was_used_is_not_advised():
    valuations = {"odd": {"a": 1}, "x": {"b": 9, "c": 2}, "y": {"b": 8, "c": 5}}
    instance = Instance(valuations=valuations)
    poor = {"odd": ["a"], "x": ["c"], "y": ["b"]}

    def hints(**options):
        result = solve(instance, **options).model_copy(update={"allocation": poor})
        return re.findall(r"\((--.*?)\) may", result.summary())

    assert hints() == ["--leximin", "--then total"]
    assert hints(then="total") == ["--leximin"]
    assert hints(leximin=True) == []


def test_a_large_instance_gets_its_hint_without_a_bound(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.report.hints._MAX_PAIRS", 3)
    text = solve(Instance(valuations=[[9, 2], [8, 5]])).summary()
    assert "may raise the total\n" in text
    assert "the total" not in solve(Instance(values=[9, 6, 4, 2], players=["a", "b"])).summary()
