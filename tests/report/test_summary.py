from decimal import Decimal
from fractions import Fraction

import pytest

from pyomo_maxmin import Instance, Result, solve
from pyomo_maxmin._data.text import about, short_number
from tests.report.results import SAVED, results


def test_the_figures_are_the_results_in_decimals():
    for result in results():
        head, rows = (part.splitlines() for part in result.summary().split("\n\n"))
        facts = {line.split()[0]: line.split()[1] for line in head}
        for name in facts.keys() & {"value", "bound", "total"}:
            assert float(facts[name]) == pytest.approx(getattr(result, name), rel=1e-5)
        shares = {row.split()[0]: float(row.split()[1]) for row in rows[1:]}
        assert shares == pytest.approx({str(p): s for p, s in result.shares.items()}, rel=1e-5)
        assert "guarantee" not in facts


def test_copies_are_grouped_and_a_rounded_value_is_also_given_exactly():
    text = Result.load(SAVED[1]).summary()
    assert "6.55556 (the smallest share; exactly 59/9)" in text and "van, crate × 3" in text


@pytest.mark.parametrize(
    ("goal", "listed", "rest"),
    [
        ({"goal": "max-min"}, range(10), "from 10 to 29"),
        ({"goal": "min-max"}, range(20, 30), "from 0 to 19"),
        ({"goal": "min-spread"}, [*range(5), *range(25, 30)], "from 5 to 24"),
        ({"goal": "min-distance", "centre": 17.2}, [*range(8), 28, 29], "from 8 to 27"),
    ],
)
def test_the_players_who_decide_the_value_are_listed_in_their_own_order(goal, listed, rest):
    instance = Instance(values=range(30), eligible=[[k] for k in range(30)], **goal)
    *rows, last = solve(instance).summary().split("\n\n")[1].splitlines()[1:]
    assert [int(row.split()[0]) for row in rows] == list(listed)
    assert last == f"and 20 more, with shares {rest}"


def test_a_result_without_its_instance_claims_no_goal():
    result = solve(Instance(values=[3, 4], players=[1, 2], goal="min-max"))
    assert "value      4\n" in result.model_copy(update={"instance": None}).summary()


def test_rounding_is_admitted_and_never_closes_a_gap():
    third, near = Fraction(1, 3), Fraction(10**20, 3 * 10**20 + 1)
    assert (about(third), about(Fraction(5, 2))) == ("about 0.333333", "2.5")
    assert Decimal(short_number(near, third)) < Decimal(short_number(third, near))
    assert (about(10**350), about(-(10**350) - 1)) == ("1e+350", "about -1e+350")
    assert short_number(Fraction(10**7 + 1, 3)) == "3333333.67"
