from fractions import Fraction

from pyomo_maxmin import Instance
from tests.files.table.checks import ALONE, LONG, MATRIX, USUAL, cases, shared

THREE = {"car": 8, "rug": 5, "pot": 1}
LISTED = shared(THREE, ann="car pot", bo="car rug")


def one(name):
    return shared(**{name: "car rug"})


test_several_names_in_a_cell = cases(
    *(
        (f'{LONG}car,8,"{cell}" / rug,5,bo / pot,1,ann', LISTED, "as 2 players .cell C2")
        for cell in (
            "ann; bo",
            "ann,bo",
            "ann\nbo",
            "ann|bo;",
            "ann/bo",
            "ann & bo",
            "['ann', 'bo']",
        )
    ),
    *(
        (
            f"{LONG}car,8,{cell} / rug,5,bo / pot,1,ann",
            shared(THREE, **{cell: "car"}, bo="rug", ann="pot"),
            "could be several",
        )
        for cell in ("ann bo", "ann - bo", "ann&bo")
    ),
    (f"{LONG}car,8,ann; all / rug,5,bo / pot,1,ann", LISTED, "2 players"),
    (f"{LONG}car,8,ann; bo / rug,5,bo", USUAL, "2 players"),
    (f'{LONG}car,8,"ann, bo" / rug,5,"bo, cy"', shared(ann="car", bo="car rug", cy="rug"), "2 pl"),
    (
        f'{LONG}car,8,"ann, bo" / rug,5,bo',
        shared(**{"ann, bo": "car"}, bo="rug"),
        "could be several",
    ),
    (f'{LONG}car,8,"ann, bo" / rug,5,bo', USUAL, None, {"cells": {"separator": ","}}),
    (
        f'{LONG}car,8,"Lee, Jo" / car,8,"Lee, Al" / rug,5,"Fox, Jo"',
        shared(**{"Lee, Jo": "car", "Lee, Al": "car", "Fox, Jo": "rug"}),
    ),
    (
        f'{LONG}car,8,"Lee, Jo; Lee, Al" / rug,5,"Lee, Al"',
        shared(**{"Lee, Jo": "car", "Lee, Al": "car rug"}),
        "2 players",
    ),
    (f'{LONG}car,8,"Food\nBank" / rug,5,Food Bank', one("Food Bank")),
    (
        f"{LONG}car,8,a;b / rug,5,a",
        shared(**{"a;b": "car"}, a="rug"),
        None,
        {"cells": {"name": "a;b"}},
    ),
    ("item,price,player 1,player 2,player 3 / car,8,ann,bo, / rug,5,bo,,", USUAL),
    (
        f'{LONG}"car, rug",8,ann / rug,5,ann',
        Instance(values={"car, rug": 8, "rug": 5}, players=["ann"]),
        "one resource",
    ),
)

test_everyone_and_nobody = cases(
    *(
        (
            f"{LONG}car,8,{cell} / rug,5,bo / pot,1,ann",
            LISTED,
            "every player .cell C2.*--cell name=",
        )
        for cell in ("all", "Everyone", "ANY", "*", "both", "alle")
    ),
    *(
        (f"{LONG}car,8,{cell} / rug,5,bo", shared(bo="rug"), "no player .cell C2")
        for cell in ("-", "n/a", "#N/A", "None", "TBD", "?")
    ),
    (
        f"{LONG}car,8,all / rug,5,all but ann / pot,1,ann / pot,1,bo",
        shared(THREE, ann="car pot", bo="car rug pot"),
        "other",
    ),
    (f"{LONG}car,8,all / rug,5,all", ALONE, None, {"cells": {"everyone": "all"}}),
    (f"{LONG}car,8,all / rug,5,all", one("all"), None, {"cells": {"name": "all"}}),
    (f"{LONG}car,8,NA / rug,5,NA", one("NA"), "read as a player's name"),
    (f"{LONG}car,8,All Saints / rug,5,All Saints", one("All Saints")),
    (f"{LONG}car,8,#REF!", "where a name belongs"),
)

test_names_that_are_nearly_equal = cases(
    *(
        (
            f"{LONG}car,8,bo / rug,5,{name}",
            shared(bo="car", **{name: "rug"}),
            "two players .cell C3",
        )
        for name in ("Bo", "bo.", "bö", "ｂｏ", "bo (maybe)")
    ),
    (f"{LONG}car,8,ann / Car,8,BO / rug,5,bo", USUAL, None, {"cells": {"spelling": ["car", "bo"]}}),
    (
        "item,price / a,8 / A,5",
        Instance(values={"a": 8, "A": 5}, players=["p"]),
        "two resources",
        {"players": ["p"]},
    ),
    (
        "item,price,1-11,11-1 / car,8,x,x / rug,5,x,x",
        shared(**{"1-11": "car rug", "11-1": "car rug"}),
    ),
)

test_blank_cells = cases(
    (f"{LONG}car,8,ann / ,,bo / rug,5,bo", USUAL, "the one above, 'car'.*cell A3.*--blanks"),
    (f"{LONG}car,8,ann / ,8,bo / rug,5,bo", USUAL, "the one above"),
    (f"{LONG}car,8, / ,,ann / ,,bo / rug,5, / ,,bo", USUAL, "the one above"),
    (f'{LONG}car,8,ann / """","""",bo / rug,5,bo', USUAL, "the cell above"),
    (
        "player,resource,value / ann,car,8 / bo,car,8 / ,rug,5 / cy,pot,1",
        shared(THREE, ann="car", bo="car rug", cy="pot"),
        "the one above, 'bo'",
    ),
    (
        f"{LONG}car,8,ann / ,,bo / rug,5,cy / ,,di",
        shared(ann="car", bo="car", cy="rug", di="rug"),
        "above",
    ),
    (
        f"{LONG}car,8,ann / rug,5,ann / ,,bo",
        shared(ann="car rug", bo=""),
        "not given the one above",
    ),
    (f"{LONG}car,8,ann / rug,5,ann / ,,bo", shared(ann="car rug", bo=""), None, {"blanks": "keep"}),
    (
        f"{LONG}car,8,ann / rug,5,ann / ,,bo",
        shared(ann="car rug", bo="rug"),
        None,
        {"blanks": "fill"},
    ),
    (f"{LONG}car,8,ann / ,,cy / car,8,bo / rug,5,bo", shared(ann="car", cy="", bo="car rug")),
    (f"{LONG}car,8,ann / car,,bo / rug,5,bo / ,,ann / ,,bo", USUAL),
    (f"{LONG}car,8, / car,,ann / car,,bo / rug,5, / rug,,bo", USUAL),
    (f"{LONG}car,8,ann / rug,5,", shared(ann="car")),
    (f"{MATRIX}car,8,x, / ,,,x", "no name .cell A3"),
)

TWO = {"car": 8, "car (2)": 8}
test_repeated_rows = cases(
    (f"{LONG}car,8,ann / car,8,bo / rug,5,bo / car,8,bo", USUAL, "repeated from row 3.*--repeats"),
    (f"{LONG}car,8,ann / car,8,bo / rug,5,bo / car,8,bo", USUAL, None, {"repeats": "merge"}),
    (
        f"{LONG}car,8,a / car,8,b / car,8,a / car,8,b",
        Instance(values=TWO, players=["a", "b"]),
        None,
        {"repeats": "separate"},
    ),
    (f"{MATRIX}car,8,x, / rug,5,,x / car,8,,x", "already in row 2.*--repeats"),
    (f"{MATRIX}car,8,x, / car,8,,x / rug,5,,x", USUAL, None, {"repeats": "merge"}),
)

test_marks = cases(
    *(
        (f"{MATRIX}car,8,{yes},{yes} / rug,5,{no},{yes}", USUAL)
        for yes, no in (
            *(("✓", "✗"), ("✔️", ""), ("✅", "❌"), ("👍🏽", "👎"), ("☑", "☐"), ("X", "-")),
            *(("WAHR", "FALSCH"), ("Ja", "nein"), ("oui", "non"), ("Sí", "No"), ("да", "нет")),
        )
    ),
    (
        f"{MATRIX}car,8,✓,✓ / rug,5,x,✓",
        USUAL,
        "'x' was read as not eligible .cell C3.*--cell yes=x",
    ),
    (f"{MATRIX}car,8,○,○ / rug,5,×,○", USUAL, "not eligible"),
    (f"{MATRIX}car,8,✓,x / rug,5,,x", USUAL, "'x' was read as eligible"),
    (f"{MATRIX}car,8,✓,x / rug,5,,✓", USUAL, None, {"cells": {"yes": "x"}}),
    (f"{MATRIX}car,8,o,o / rug,5,x,o", USUAL, None, {"cells": {"yes": "o", "no": "x"}}),
    (f"{MATRIX}car,8,, / rug,5,✗,", "could mark who is eligible, or who is not"),
    (f"{MATRIX}car,8,, / rug,5,✗,", USUAL, None, {"cells": {"yes": ""}}),
    ("item,price,who,eligible / car,8,ann,yes / car,8,bo,yes / rug,5,ann,no / rug,5,bo,yes", USUAL),
    ("item,price,who,eligible / car,8,ann,x / car,8,bo,x / rug,5,ann, / rug,5,bo,x", USUAL),
    ("item,price,who,eligible / car,8,ann,yes / car,8,bo, / rug,5,bo,no", "neither yes nor no"),
    ("item,price,who,eligible / car,8,ann,yes / car,8,ann,no", "row 3 says no"),
)


def priced(car, rug):
    return shared({"car": car, "rug": rug}, ann="car rug")


test_amounts = cases(
    *(
        (f"item;price;who / car;{car};ann / rug;{rug};ann", *expected)
        for car, rug, *expected in (
            ("$4,200", "$600", priced(4200, 600)),
            ("4.200 €", "600,- €", priced(4200, 600)),
            ("EUR 4200", "600 €", priced(4200, 600)),
            ("CHF 4'200.–", "600", priced(4200, 600)),
            (" $4,200.00 ", " $-   ", priced(4200, 0)),
            ("4200", "-", priced(4200, 0), "'-' was read as 0"),
            ("2 h", "1,5 hours", priced(2, 1.5)),
            ("60%", "12.5%", priced(Fraction(3, 5), Fraction(1, 8))),
            ("$4.200", "$600", "could be 4.2 or 4200"),
            ("USD 4200", "EUR 600", "mixes units .*cell B3"),
            ("2 h", "90", "others have none"),
            ("4.2k", "600", "not a number"),
            ("($600)", "1", "negative"),
            ("1:30", "0:45", "Write a duration as a number"),
        )
    )
)
