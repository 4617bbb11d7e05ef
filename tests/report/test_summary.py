from decimal import Decimal
from fractions import Fraction
from statistics import median

import pytest

from pyomo_maxmin import Instance, Result, solve
from pyomo_maxmin._data.text import about, short_number
from tests.report.jobs import papers, students
from tests.report.results import SAVED, results


def test_the_figures_are_the_results_in_decimals():
    for result in results():
        head, rows = (part.splitlines() for part in result.summary().split("\n\n"))
        facts = {line.split()[0]: line.split()[1] for line in head}
        assert float(facts["median"]) == pytest.approx(median(result.shares.values()), rel=1e-5)
        for name in ("value", "bound", "total"):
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
    lines = result.model_copy(update={"instance": None}).summary().splitlines()
    assert [line.split()[0] for line in lines] == ["status", "value", "bound", "gap", "stopped"]
    assert lines[1] == "value      4"


def test_rounding_is_admitted_and_never_closes_a_gap():
    third, near = Fraction(1, 3), Fraction(10**20, 3 * 10**20 + 1)
    assert (about(third), about(Fraction(5, 2))) == ("about 0.333333", "2.5")
    assert Decimal(short_number(near, third)) < Decimal(short_number(third, near))
    assert (about(10**350), about(-(10**350) - 1)) == ("1e+350", "about -1e+350")
    assert short_number(Fraction(10**7 + 1, 3)) == "3333333.67"


def test_a_roster_is_told_in_its_own_nouns(capsys):
    nouns = {"player": "team", "resource": "people"}
    instance = Instance(values=[1] * 22, players=["red", "blue"], goal="min-spread", nouns=nouns)
    result = solve(instance, tee=True)
    assert "2 teams, 22 people" in capsys.readouterr().out
    assert "22 people in 2 teams" in result.summary() and "more" not in result.summary()
    assert "Every team gets the same share, 11." in result.explain()


def test_choices_are_counted_and_never_shown_as_bare_shares():
    text = solve(students({"Zoe": "ABC", "Max": "ABC", "Ida": "ABC", "Eli": "ABC"})).summary()
    assert "received   1st choice: 1, 2nd choice: 1, 3rd choice: 1, nothing: 1" in text
    assert "median     1.5 (the share in the middle: 2nd to 3rd choice)" in text
    head, *rows = (row.split() for row in text.split("\n\n")[1].splitlines())
    assert head == ["student", "choice", "project"]
    assert sorted(row[1:] for row in rows) == [
        ["1st", "A"], ["2nd", "B"], ["3rd", "C"], ["none", "nothing"],
    ]  # fmt: skip


def test_a_single_thing_moves_from_player_to_player():
    lists = {"a": ["x"], "b": ["y", "new"]}
    instance = Instance(values={"x": 1, "y": 1, "new": 1}, eligible=lists, goal="min-max")
    text = solve(instance, start={"a": ["x", "old"], "c": ["y"]}, then="fewest-changes").summary()
    assert "moved      2 of the start's 3 items" in text
    for line in ("old (gone): from a to nobody", "y: from c (gone) to b", "new: to b"):
        assert f"\n           {line}\n" in text
    assert "moved" not in solve(instance).summary()


def test_a_player_trades_one_copy_for_another():
    start = {"P2": ["Ann", "Bo"], "P1": ["Ann", "Cy"]}
    text = solve(papers(reviewers=("Ann", "Cy")), start=start, then="fewest-changes").summary()
    assert "1 of the start's 4 assignments\n           P2: Cy in place of Bo (gone)\n" in text


def test_a_long_list_of_moves_is_cut_off():
    instance = Instance(values=[1] * 50, players=["new"], goal="min-max")
    text = solve(instance, start={"old": range(50)}, then="fewest-changes").summary()
    assert text.count("from old (gone) to new") == 10 and "           and 40 more\n" in text
