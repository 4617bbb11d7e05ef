from pyomo_maxmin import Instance
from tests.files.table.checks import OWN, USUAL, cases

SCORES = "paper,reviewer,score,{} / car,ann,8,{no} / car,bo,3,{no} / rug,ann,{},{} / rug,bo,5,{no}"


def scores(header="conflict", score=9, yes="x", no=""):
    return SCORES.format(header, score, yes, no=no)


test_a_column_of_conflicts = cases(
    *(
        (scores(header), OWN)
        for header in ("conflict", "COI", "Conflicts of interest", "Has conflict?")
    ),
    *(
        (scores(yes=yes, no=no), OWN)
        for yes, no in (
            *(
                ("conflict", ""),
                ("yes", "no"),
                ("TRUE", "FALSE"),
                ("1", "0"),
                ("❌", ""),
                ("✓", "✗"),
            ),
            *(("co-author", "none"), ("Conflict", "No conflict"), ("4", "-")),
        )
    ),
    *((scores(score=score), OWN) for score in ("", "conflict", "-", -100)),
    (scores("Same institution (conflict)"), OWN, "read as conflicts"),
    (scores("Blocked"), OWN, None, {"columns": {"conflict": "Blocked"}}),
    (scores(score="conflict", yes="conflict"), OWN, None, {"cells": {"no": "conflict"}}),
    (scores(score="") + " / rug,ann,7,", OWN, "repeated"),
    (scores(yes="author", no="OK"), "every row a conflict.*--cell no=OK"),
    (scores(no="#N/A"), "neither yes nor no .cell D2"),
    ("item,price,who,COI / car,8,ann, / car,8,bo, / rug,5,ann,x / rug,5,bo,", USUAL),
    ("item,score,who,conflict / car,8,ann, / car,,bo, / rug,5,bo,", USUAL),
    ("item,price,who,COI form signed / car,8,ann,x / car,8,bo,x / rug,5,bo,x", USUAL, "skipped"),
)

test_conflicts_in_a_matrix = cases(
    ("paper,Conflicts,ann,bo / car,,8,3 / rug,Ann,9,5", OWN),
    ("reviewer,car,rug,COI / ann,8,9,rug / bo,3,5,none", OWN),
    ("item,price,ann,bo,conflict / car,8,x,x, / rug,5,x,x,ann", USUAL),
    ("paper,Conflicts,ann,bo / car,ann; cy,8,3", "'cy' names no column .cell B2"),
    ("item,price,ann,X / car,8,x,yes", "whose they are", None, {"columns": {"conflict": "X"}}),
    (
        "who,Conflict studies,Art / ann,8,5",
        Instance(valuations={"ann": {"Conflict studies": 8, "Art": 5}}),
    ),
)

WORDS = {"cells": {8: "yes", "5": "maybe", 3: "no", "no": "conflict"}}
BIDS = "paper,reviewer,bid / car,ann,yes / car,bo,no / rug,bo,maybe"
FILLED = Instance(valuations={"ann": {"car": 8, "rug": 0}, "bo": {"car": 3, "rug": 5}})
BLANK = {"cells": WORDS["cells"] | {0: ""}}
test_words_for_numbers = cases(
    (BIDS + " / rug,ann,conflict", OWN, None, WORDS),
    (BIDS.replace("maybe", "Maybe"), OWN, None, WORDS),
    ("paper,ann,bo / car,yes,no / rug,Conflict,maybe", OWN, None, WORDS),
    ("reviewer,car,rug / ann,yes, / bo,no,maybe", OWN, None, WORDS),
    (BIDS, FILLED, None, BLANK),
    ("paper,ann,bo / car,yes,no / rug,,maybe", FILLED, None, BLANK),
    (BIDS + " / rug,ann,conflict", OWN, None, BLANK),
    (
        "paper,reviewer,bid,conflict / car,ann,yes,no / car,bo,no,no / "
        "rug,ann,yes,yes / rug,bo,maybe,no",
        OWN,
        None,
        WORDS,
    ),
    (
        "paper,reviewer,bid / car,ann,8 / car,bo,3 / rug,ann,-99 / rug,bo,5",
        OWN,
        None,
        {"cells": {"no": -99}},
    ),
    (
        "item,bid,qty / 1,1,1 / 2,2,1",
        Instance(values={"1": 9, "2": 2}, players=["p"], copies=1),
        None,
        {"cells": {9: 1}, "players": ["p"]},
    ),
    (BIDS + " / rug,ann,perhaps", "'perhaps' is not a number .cell C5", None, WORDS),
)
