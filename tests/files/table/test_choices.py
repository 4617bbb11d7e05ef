import pytest

from pyomo_maxmin import Instance
from tests.files.table.checks import cases, lines

FIRST, ROWS = "Student,1st choice,2nd choice / ", "ann,car,rug / bo,rug,pot"
OWN = {"ann": {"car": 2, "rug": 1}, "bo": {"rug": 2, "pot": 1}}


def chosen(own=OWN, **rules):
    return Instance(valuations=own, **{"min_items": 1, "max_items": 1} | rules)


test_headers_of_choices = cases(
    *(
        (f"{header} / {ROWS}", chosen())
        for header in (
            "Student,1st choice,2nd choice",
            "Name,First Choice,Second Choice",
            "Your name,What is your first choice?,Your second project choice",
            "id,choice_1,choice_2",
            "Name,Preference #1,Preference #2",
            "Name,Pick two [1st],Pick two [2nd]",
            "Schüler,Erstwunsch,Zweitwunsch",
            "Kind,1. Wahl,2. Wahl",
        )
    ),
    ("2nd choice,Student,1st choice / rug,ann,car / pot,bo,rug", chosen()),
    (f"Who,Best,Backup / {ROWS}", chosen(), None, {"columns": {"choice": ["Best", "Backup"]}}),
    (ROWS, chosen(), None, {"columns": {"choice": ["B", "C"]}}),
    (
        "Name,Ranking / ann,car;rug; / bo,rug;pot",
        chosen(),
        None,
        {"columns": {"choice": "Ranking"}},
    ),
    (
        "Timestamp,Email,Name,First choice,Why this first choice?,Second choice / "
        "2025/01/02 10:00,a@b,ann,car,fun,rug / 2025/01/02 10:01,c@d,bo,rug,,pot",
        chosen(),
        "'Timestamp' was skipped",
    ),
    (
        "First name,Last name,Choice 1,Choice 2 / Jo,Ash,car,rug / Jo,Elm,rug,pot",
        chosen({"Jo Ash": OWN["ann"], "Jo Elm": OWN["bo"]}),
    ),
    (
        "Student,Option 1,Option 2 / ann,4,4",
        Instance(valuations={"ann": {"Option 1": 4, "Option 2": 4}}),
    ),
    (
        "Name,Skill,1st choice,2nd choice / car,8,a,b",
        Instance(values={"car": 8}, players=["p"]),
        "'1st choice' was skipped",
        {"players": ["p"]},
    ),
)

NUMBERED = {"ann": {"12": 2, "7": 1}, "bo": {"7": 2, "31": 1}}
test_cells_of_choices = cases(
    (FIRST + "ann,12,7 / bo,7,31", chosen(NUMBERED)),
    (FIRST + "ann,12,7.0 / bo,7,31.0", chosen(NUMBERED)),
    (FIRST + "ann,12,7 / bo,7,31 / Total,19,38", chosen(NUMBERED), "as a total"),
    ("Student,Choice 1,Choice 2 / ann,12,7 / bo,7,31", chosen(NUMBERED), "names of resources"),
    (FIRST + "ann,car,Rug. / bo,rug,pot / cy,rug,", chosen(OWN | {"cy": {"rug": 2}}), "as 'rug'"),
    (FIRST + "ann,car,car / bo,-,rug", chosen({"ann": {"car": 2}, "bo": {"rug": 1}}), "twice"),
    (FIRST + "ann,car,None", chosen({"ann": {"car": 2}}), "as no choice"),
    (FIRST + ROWS + " / cy,,", chosen(OWN | {"cy": {}}, min_items={"ann": 1, "bo": 1}), "nothing"),
    (
        FIRST + ROWS,
        chosen({"ann": OWN["ann"] | {"pot": 0}, "bo": {"car": 0} | OWN["bo"]}),
        None,
        {"cells": {0: ""}},
    ),
    (
        "Name,Choice 1,Choice 2,Conflicts / ann,car,rug, / bo,rug,pot,pot",
        chosen(OWN | {"bo": {"rug": 2}}, resources=["car", "rug", "pot"]),
    ),
    (FIRST + "ann,car,rug / ann,rug,pot", "'ann' is already in row 2"),
    (FIRST + "ann,car,rug / ,rug,pot", "no player .cell A3"),
    (FIRST + "ann,car,#REF!", "cell C2"),
    (FIRST + "ann,,", "nobody has chosen"),
    (FIRST + ROWS, "names its own players", None, {"players": 2}),
    (FIRST + ROWS, "about resources", None, {"columns": {"balance": "Student"}}),
)

test_one_each_unless_told_otherwise = cases(
    (FIRST + ROWS, chosen(max_items=2), None, {"max_items": 2}),
    (FIRST + ROWS, chosen(min_items=2, max_items=2), "add --copies 2", {"min_items": 2}),
    (FIRST + ROWS, chosen(min_items=0, copies=4), None, {"min_items": 0, "copies": 4}),
    (
        "Name,Choice 1,Choice 2,max items / ann,car,rug,2 / bo,rug,pot,",
        chosen(max_items={"ann": 2, "bo": 1}),
    ),
)

RANKS = {"ranks": True}
FULL = {"ann": {"car": 3, "rug": 2, "pot": 1}, "bo": {"car": 2, "rug": 1, "pot": 3}}
AS_VALUES = Instance(valuations={p: {r: 4 - v for r, v in own.items()} for p, own in FULL.items()})
test_ranks = cases(
    ("Name,car,rug,pot / ann,1,2, / bo,-,1,2", chosen(), None, RANKS),
    ("item,ann,bo / car,1, / rug,2,1 / pot,,2", chosen(), None, RANKS),
    (
        "who,item,Rank / ann,car,1 / ann,rug,2 / bo,car, / bo,rug,1 / bo,pot,2",
        chosen(),
        None,
        RANKS,
    ),
    (
        "Name,Order [car],Order [rug],Order [pot],Year / ann,1,2,,9 / bo,,1,2,8",
        chosen(),
        "'Year' was skipped",
        RANKS,
    ),
    ("Name,car,rug,pot / ann,1st choice,2nd choice, / bo,,First,Second", chosen(), None, RANKS),
    ("Name,car,rug / ann,1,0 / bo,2,1", "0 is no rank.*cell C2", None, RANKS),
    ("Name,car,rug / ann,1,2025 / bo,2,1", "2025 is no rank", None, RANKS),
    ("item,price,ann,bo / car,8,x,x", "this table has none", None, RANKS),
    ("who,car,rug,pot / ann,1,2,3 / bo,2,3,1", AS_VALUES, "may be ranks.*add --ranks"),
    ("who,car,rug,pot / ann,1,2,3 / bo,2,3,1", chosen(FULL), None, RANKS),
    (
        "who,item,score / ann,car,1 / ann,rug,2 / ann,pot,3 / bo,car,2 / bo,rug,3 / bo,pot,1",
        AS_VALUES,
        None,
        {"ranks": False},
    ),
)


SEATS = {"columns": {"copies": "Seats"}}
BESIDE = "Student,1st choice,2nd choice,,Topic,Seats / ann,car,rug,,car,2 / bo,rug,pot,,rug,3"
SEATED = chosen(copies={"car": 2, "rug": 3, "pot": 4})
test_seats_beside_the_choices = cases(
    (BESIDE + " / ,,,,pot,4", SEATED, None, SEATS),
    (BESIDE + " / ,,,,pot,4 / ,,,,Total,9", SEATED, "skipped as a total", SEATS),
    (BESIDE, chosen(copies={"car": 2, "rug": 3}), "'pot' is not on the sheet", SEATS),
    (
        "Topic,Tutor,Seats,Student,1st choice,2nd choice / car,X,2,ann,car,rug / "
        "rug,Y,3,bo,rug,pot / pot,,4",
        SEATED,
        "'Tutor' was skipped",
        {"columns": {"copies": "Seats", "resource": "Topic"}},
    ),
    (
        "Student,1st choice,2nd choice,Seats / ann,car,rug,2 / bo,rug,pot,3",
        "List the resources beside the choices",
        None,
        SEATS,
    ),
)

JOS = chosen({"Jo Ash": OWN["ann"], "Jo Elm": OWN["bo"]})
test_forms = cases(
    (
        "Your first name?,Your last name?,1st choice,2nd choice / Jo,Ash,car,rug / Jo,Elm,rug,pot",
        JOS,
    ),
    (
        "First name,Last name,Order [car],Order [rug],Order [pot] / Jo,Ash,1,2, / Jo,Elm,,1,2",
        JOS,
        None,
        RANKS,
    ),
)


@pytest.mark.parametrize(
    ("headers", "noun"),
    [
        ("Top pick,Fallback", "options"),
        ("Wish 1,Wish 2", "options"),
        ("Topic 1,Topic 2", "topics"),
        ("Please rank the projects", "options"),
        ("Projects", "projects"),
    ],
)
def test_what_is_chosen_is_not_called_a_choice(load, headers, noun):
    names = headers.split(",")
    row = ",".join(["ann", "car", "rug"][: len(names) + 1])
    instance = load(lines(f"Student,{headers} / {row}"), columns={"choice": names})
    assert instance._remarks.wording.resource.many == noun
