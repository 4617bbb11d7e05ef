import pickle

import pytest

from pyomo_maxmin import Instance, InvalidOptionError, Result, solve
from pyomo_maxmin._data.description import describe
from pyomo_maxmin._data.nouns import header_noun
from pyomo_maxmin._data.text import ordinal
from pyomo_maxmin._data.wording import Wording
from tests.report.jobs import papers, students


@pytest.mark.parametrize(
    ("header", "forms"),
    [
        ("Paper ID", ("paper", "papers")),
        ("reviewer_email", ("reviewer", "reviewers")),
        ("studentName", ("student", "students")),
        ("Agencies", ("agency", "agencies")),
        ("PEOPLE", ("person", "people")),
        ("Class", ("class", "classes")),
        ("Boxes", ("box", "boxes")),
        ("Courses", ("course", "courses")),
        ("PC member", ("PC member", "PC members")),
        ("GPUs", ("GPU", "GPUs")),
        ("Project (1st choice)", None),
        ("Name", None),
        ("Wanted by", None),
        ("Can go to", None),
        ("Interested", None),
        ("Spieler", None),
        ("Bed", ("bed", "beds")),
        ("Seed", ("seed", "seeds")),
        ("Unnamed: 0", None),
        ("What is your favourite topic?", None),
        ("Reviewer / Paper", None),
        ("Schüler", None),
        (None, None),
    ],
)
def test_a_header_names_what_its_column_lists(header, forms):
    assert header_noun(header) == forms


@pytest.mark.parametrize(
    ("headers", "meanings", "headline"),
    [
        ((None, "Name"), {"roster": True}, "88 people in 8 teams"),
        ((None, "Name"), {}, "88 resources for 8 players"),
        ((None, "Player"), {}, "88 players in 8 teams"),
        (("Name", "1st choice"), {"choices": 3}, "88 options for 8 people"),
        (("Machine", "Job"), {}, "88 jobs for 8 machines"),
        (("Node", "Node"), {}, "88 resources for 8 players"),
    ],
)
def test_the_two_sides_never_share_a_noun(headers, meanings, headline):
    assert Wording.of_table(*headers, **meanings).headline(8, 88) == headline


@pytest.mark.parametrize(
    ("nouns", "message"),
    [
        ("team", "must be a mapping"),
        ({"players": "team"}, "Did you mean 'player'"),
        ({"player": ""}, "cannot be ''"),
        ({"player": "a/b/c"}, "person/people"),
        ({"resource": "red\x1b[0m"}, "The noun for resource"),
        ({"resource": 3}, "cannot be 3"),
    ],
)
def test_bad_nouns_are_refused(nouns, message):
    with pytest.raises(InvalidOptionError, match=message):
        Instance(values=[1], players=[1], nouns=nouns)


def test_nouns_are_shown_and_make_no_other_instance():
    fields = {"values": [1, 2], "players": ["a"], "max_items": 1}
    named = Instance(**fields, nouns={"player": "Kind/Kinder", "resource": "toys"})
    assert named == Instance(**fields)
    lines = describe(pickle.loads(pickle.dumps(named)))
    assert lines[:2] == ["fair to: 1 Kind (a)", "shared out: 2 toys (0, 1)"]
    assert "rules: toys per Kind: at most 1" in lines


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"min_items": 1, "max_items": 2}, "people per team: 1 to 2"),
        ({"min_items": 1}, "people per team: at least 1"),
        ({"max_items": {"a": 1}}, "people per team: differs"),
        ({"min_copies": 1, "together": [[0, 1]]}, "no person left out; 1 group kept together"),
        ({"copies": 2, "min_copies": 2}, "teams per person: exactly 2"),
        ({"copies": {0: 2}}, "teams per person: differs, up to 2"),
        (
            {"weights": {"a": 2}, "pinned": {0: "a"}},
            "weights for 1 team; 1 person fixed beforehand",
        ),
    ],
)
def test_beside_nouns_rules_are_told_without_keywords(rules, words):
    nouns = {"player": "team", "resource": "person"}
    instance = Instance(values=[1, 2], players=["a", "b"], nouns=nouns, **rules)
    assert f"rules: {words}" in describe(instance)


@pytest.mark.parametrize("instance", [papers(), students({"Zoe": "AB", "Max": "AB"})])
def test_a_saved_result_keeps_its_words(instance, tmp_path):
    result = solve(instance)
    result.save(tmp_path / "result.json")
    assert Result.load(tmp_path / "result.json").summary() == result.summary()


def test_ordinals():
    assert " ".join(map(ordinal, (1, 2, 3, 4, 11, 13, 21, 112))) == (
        "1st 2nd 3rd 4th 11th 13th 21st 112th"
    )


def test_players_who_were_only_counted_are_shown_under_their_noun(text_of):
    def shown(players):
        fields = {"values": [5, 4, 2], "max_items": {players[0]: 1}, "nouns": {"player": "team"}}
        result = solve(Instance(players=players, **fields), start={players[1]: [0, 1, 2]})
        assert list(result.allocation) == players
        page = text_of(result)
        ticks = [label.get_text() for label in result.plot().axes[0].get_yticklabels()]
        return " ".join([result.summary(), result.explain(), page, *ticks])

    counted = shown(["player 1", "player 2"])
    assert "team 1" in counted and "player" not in counted
    assert "team 7" not in shown(["player 7", "player 9"])
