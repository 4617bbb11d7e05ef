import re

import pytest

from pyomo_maxmin import ConflictingRulesError, Instance, solve
from pyomo_maxmin.report.page_conflict import conflict_page
from pyomo_maxmin.solving.clash import message
from pyomo_maxmin.solving.clash.narrowing import Checks
from tests.oracles import outcomes, wide_instance
from tests.report.jobs import cells, papers, plain, students


def page_of(instance):
    with pytest.raises(ConflictingRulesError) as raised:
        solve(instance)
    return conflict_page(raised.value, instance)


def test_it_names_who_clashes_and_over_what():
    page = page_of(students({"Zoe": "AB", "Max": "BA", "Ida": "AB", "<i>": "CD"}, min_items=1))
    assert "These 3 students (Zoe, Max and Ida) need 3 projects" in page and "<i>" not in page
    assert [row[0] for row in cells(page, "bundles")[0]] == ["Student", "Zoe", "Max", "Ida"]
    assert ["min_items", "at least 1 project for each student"] in cells(page, "facts")[0]
    assert [table[-1] for table in cells(page, "figures")] == [["Total", "3"], ["Total", "2"]]


def test_too_few_reviewers():
    text = plain(page_of(papers(cap=1)))
    assert re.search(r"These 2 papers .* need 4 reviewers .* reviewers .* only 3\.", text)
    assert "at most 1 paper for each reviewer" in text


def test_two_numbers_that_clash_need_no_instance():
    with pytest.raises(ConflictingRulesError) as raised:
        Instance(values=[1], players=["<i>"], min_items=2, max_items=1)
    page = conflict_page(raised.value, None)
    assert str(raised.value) in plain(page) and "<i>" not in page


def test_every_drawn_conflict_gets_a_page_in_the_users_nouns_whose_sums_clash():
    pages = 0
    for seed in range(120):
        try:
            instance = Instance(
                **dict(wide_instance(seed)), nouns={"player": "site", "resource": "gift"}
            )
            solve(instance)
        except ConflictingRulesError as error:
            page = conflict_page(error, instance)
            above, _ = page.split("What was read")
            assert not re.search("player|resource|price|cost", above, re.IGNORECASE)
            if tables := cells(page, "figures"):
                demand, supply = (int(table[-1][-1].replace(",", "")) for table in tables)
                assert demand > supply if "need more" in page else demand < supply
            assert not outcomes(message.blamed(instance, error, Checks(3)))
            pages += 1
    assert pages >= 10


def test_only_the_rules_that_the_proof_needs_are_blamed():
    people = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo"]
    limits = {
        "keepers": {"amounts": {"Ann": 1, "Bo": 1}, "at_least": 1, "at_most": 1},
        "women": {"amounts": {"Ann": 1, "Di": 1, "Flo": 1}, "at_least": 1},
    }
    instance = Instance(
        values=dict.fromkeys(people, 1),
        players=["red", "blue"],
        goal="min-spread",
        limits=limits,
        together=[["Cy", "Di"], ["Ann", "Bo"]],
        apart=[["Ed", "Flo"]],
    )
    blamed, _, every_rule = cells(page_of(instance), "facts")
    assert [row for row in blamed[1:] if row[0] != "goal"] == [
        ["limits", "keepers (exactly 1 for each player)"],
        ["together", "Ann and Bo must go to the same player"],
    ]
    assert len(every_rule) == len(blamed) + 3
