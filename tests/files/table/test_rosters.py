import pytest

from pyomo_maxmin import ConflictingRulesError, Instance, InvalidOptionError
from tests.files.table.checks import cases, lines

VALUES = {"Ash": 4, "Elm": 3, "Fir": 2, "Oak Tree": 1}
TEAMS = {"players": ["red", "blue"]}


def roster(*cells):
    rows = (
        f'{name},{skill},"{cell}"'
        for (name, skill), cell in zip(VALUES.items(), cells, strict=True)
    )
    return " / ".join(["Name,Skill,X", *rows])


def club(**rules):
    return Instance(values=VALUES, **TEAMS, **rules)


def read_as(role, **options):
    return TEAMS | {"columns": {role: "X"}} | options


def spread(names, fewest, most):
    return {"amounts": dict.fromkeys(names, 1), "at_least": fewest, "at_most": most}


KINDS = {"X: F": spread(["Ash", "Elm", "Fir"], 1, 2), "X: M": spread(["Oak Tree"], 0, 1)}
test_balance = cases(
    (roster("F", "f", "F.", "M"), club(limits=KINDS), None, read_as("balance")),
    (
        roster("yes", "", "yes", "-"),
        club(limits={"X: yes": spread(["Ash", "Fir"], 1, 1)}),
        None,
        read_as("balance"),
    ),
    (
        roster("", "", "", "M"),
        club(limits={"X: M": spread(["Oak Tree"], 2, 2)}, copies=4),
        None,
        read_as("balance", copies=4),
    ),
    (
        roster("keeper", "keeper", "keepr", ""),
        club(limits={"X: keeper": spread(["Ash", "Elm"], 1, 1), "X: keepr": spread(["Fir"], 0, 1)}),
        "two kinds",
        read_as("balance"),
    ),
    (
        "Name,Skill / a,1 / b,1",
        Instance(values={"a": 1, "b": 1}, **TEAMS, limits={"Skill: 1": spread("ab", 1, 1)}),
        None,
        TEAMS | {"columns": {"balance": "Skill"}},
    ),
    (
        "item,price,who,X / car,8,a,F / car,8,b,M",
        "the kind 'M'",
        None,
        {"columns": {"balance": "X"}},
    ),
    (roster("F", "F", "M", "M"), club(), "add --column balance=X", TEAMS),
    (
        roster("yes", "", "yes", ""),
        Instance(values=VALUES, eligible={"X": ["Ash", "Fir"]}),
        "the only player.*add --players 2 --column balance=X",
    ),
)

THREE, PAIR = [["Ash", "Elm", "Fir"]], [["Ash", "Elm"]]
test_together = cases(
    *(
        (roster(*cells), club(together=groups), doubt, read_as("together"))
        for cells, groups, doubt in (
            (("Elm", "Ash", "none", "-"), PAIR, None),
            (("elm", "Fir", "", "anyone"), THREE, None),
            *(
                ((cell, "", "", ""), THREE, None)
                for cell in ("Elm; Fir", "Elm, Fir", "Elm and Fir")
            ),
            (("Ash", "", "", ""), [], None),
            (("F", "F", "G", "G"), [*PAIR, ["Fir", "Oak Tree"]], None),
            (("yes", "yes", "no", "no"), PAIR, None),
            (("car 1", "Car 1", "car 2", ""), PAIR, "'car 2' names no resource"),
            (("Elm, Yew", "", "", ""), PAIR, "'Yew' names no resource.*cell C2"),
            (("Oak", "", "", ""), [["Ash", "Oak Tree"]], "'Oak' was read as 'Oak Tree'"),
        )
    ),
    (roster("Oak Tre", "", "", ""), "Did you mean 'Oak Tree'", None, read_as("together")),
    (roster("Elm", "", "", ""), club(), "add --column together=X", TEAMS),
)

test_apart = cases(
    (
        roster("Elm; Fir", "Ash", "", ""),
        club(apart=[*PAIR, ["Ash", "Fir"]]),
        None,
        read_as("apart"),
    ),
    (roster("twins", "twins", "", ""), club(apart=PAIR), None, read_as("apart")),
)

PLAIN = "Name,Skill / Ash,4 / Elm,3 / Fir,2 / Oak Tree,1"
COUNTS = {"min_items": 1, "max_items": 3, "copies": 2, "min_copies": 1}
test_counts = cases(
    (PLAIN, club(**COUNTS), None, TEAMS | COUNTS),
    (PLAIN, club(min_items=2, max_items=2, min_copies=1), None, TEAMS | {"equal_sizes": True}),
    (
        PLAIN,
        Instance(values=VALUES, players=[*"abc"], min_items=1, max_items=2, min_copies=1),
        None,
        {"players": [*"abc"], "equal_sizes": True},
    ),
    (roster(1, 2, 1, 1), club(copies=2), "has replaced it", read_as("copies", copies=2)),
)


def test_equal_sizes_name_the_count_that_they_clash_with(load):
    with pytest.raises(ConflictingRulesError, match="2 resources, but max_items is 1 for 'red'"):
        load(lines(PLAIN), **TEAMS, equal_sizes=True, max_items=1)


def test_nouns_must_be_a_mapping(load):
    with pytest.raises(InvalidOptionError, match="nouns must be a mapping"):
        load(lines(PLAIN), nouns="team")


SHIRTS = " / ".join(f"{k},{name},{skill},{{}}" for k, (name, skill) in enumerate(VALUES.items(), 7))
test_people_who_are_headed_player = cases(
    (
        "Shirt no,Player,Rating,X / " + SHIRTS.format("Elm", "", "", ""),
        club(together=[["Ash", "Elm"]]),
        "'Player' was read as the resources",
        read_as("together"),
    ),
    ("#,Player Name,Rating,Notes / " + SHIRTS.format(*"abcd"), club(), "'#' was skipped", TEAMS),
    (
        "id,Player,value / 1,all,4 / 2,red,3",
        Instance(values={"1": 4, "2": 3}, eligible={"red": ["1", "2"], "blue": ["1"]}),
        "every player",
        TEAMS,
    ),
    ("id,Player,value / 1,red,4 / 2,red,3", "names its own players", None, TEAMS),
)
test_a_letter_names_a_column_and_not_a_cell = cases(
    (
        "Who is it,How good,Sex / Ash,4,C / Elm,3,C / Fir,2,C / Oak Tree,1,C",
        club(limits={"Sex: C": spread(VALUES, 2, 2)}),
        None,
        TEAMS | {"columns": {"resource": "A", "value": "B", "balance": "C"}},
    ),
)
