from pyomo_maxmin import Instance
from pyomo_maxmin._data.description import describe, doubts
from tests.files.table.checks import ALONE, LONG, MATRIX, USUAL, cases, lines, shared

VALUES = "resource,value / "
PAIRS = "car,8,ann / car,8,bo / rug,5,bo"
TWO = {"players": ["ann", "bo"]}


def alone(**values):
    return Instance(values={k.replace("_", " "): v for k, v in values.items()}, **TWO)


test_totals = cases(
    *(
        (VALUES + rows, ALONE, "skipped as a total")
        for rows in (
            "Total,13 / car,8 / rug,5",
            "car,8 / rug,5 / TOTAL:,99",
            "car,8 / rug,5 / Total value,13",
            "car,8 / rug,5 / Summe,13 / Average,6.5",
            "car,8 / rug,5 / Mean,6.5",
            "car,8 / Garage total,8 / rug,5 / Subtotal hall,5 / Grand total,13",
            "car,8 / rug,5 / ,13",
        )
    ),
    *(
        (LONG + rows, USUAL, "skipped as a total")
        for rows in (
            f"{PAIRS} / Total,21,",
            f"{PAIRS} / ,13,",
            "car,8,ann / Total,8,ann / car,8,bo / rug,5,bo / Total,13,bo",
            "car,8,ann / ,8,ann Total / car,8,bo / rug,5,bo / ,13,bo Total",
        )
    ),
    *(
        (f"{MATRIX}car,8,1,1 / rug,5,0,1 / {row}", USUAL, "skipped as a total")
        for row in ("Total,13,1,2", "Count,,1,2", ",,1,2", "Total,13,8,13")
    ),
    ("kind,item,price / a,car,8 / b,rug,5 / Total,,13", ALONE, "skipped as a total .cell A4"),
    (VALUES + "Total station,9 / rug,5", alone(Total_station=9, rug=5), "looks like a total", TWO),
    (VALUES + "Total,9 / rug,5", alone(Total=9, rug=5), None, TWO | {"cells": {"name": "Total"}}),
    (VALUES + "count,9 / rug,5", alone(count=9, rug=5), "looks like a total", TWO),
    (VALUES + "a,1 / b,2 / c,4 / Yhteensä,7", alone(a=1, b=2, c=4, Yhteensä=7), "is the sum", TWO),
    (
        VALUES + "car,8 / rug,5 / Total,13 / VAT,2",
        alone(car=8, rug=5, VAT=2),
        "below the total",
        TWO,
    ),
    (
        VALUES + "A,3 / a1,1 / a2,2 / B,9 / b1,4 / b2,5",
        alone(A=3, a1=1, a2=2, B=9, b1=4, b2=5),
        "'B' .* is the sum",
        TWO,
    ),
    (VALUES + "a,5 / b,3 / c,2", alone(a=5, b=3, c=2), None, TWO),
    (VALUES + "check,3 / rug,5 / Total,8", alone(check=3, rug=5), "'Total' was skipped", TWO),
    (
        f"{LONG}{PAIRS} / Estate,13,",
        shared({"car": 8, "rug": 5, "Estate": 13}, ann="car", bo="car rug"),
        "is the sum",
    ),
    (VALUES + "car,8 / rug,5 / VAT,2", ALONE, None, {"cells": {"skip": "VAT"}}),
    (LONG + "Dim sum,8,ann", Instance(values={"Dim sum": 8}, players=["ann"])),
    (
        LONG + "car,8,ann / Total,3,ann",
        shared({"car": 8, "Total": 3}, ann="car Total"),
        "looks like",
    ),
)

test_headings_and_footnotes = cases(
    (LONG + "Garage,, / car,8,ann / car,8,bo /  / Hall,, / rug,5,bo", USUAL, "'Hall' stands alone"),
    (VALUES + "Garage, / car,8 / Hall, / rug,5", ALONE, "'Garage' stands alone"),
    (VALUES + "car,8 / rug,5 /  / Prices as of May", ALONE, "stands alone"),
    (VALUES + "car,8 / * a guess / rug,5", ALONE, "stands alone"),
    (VALUES + "car,8 / pot, / rug,5", "'pot' has no value .cell B3", None, TWO),
    (VALUES + "car,8 / rug,5 / pot,", "'pot' has no value", None, TWO),
)


def test_what_was_skipped_stays_with_the_instance(load, recwarn):
    instance = load(lines("Estate / id,item,price / 1,car,8 / 2,rug,5 / ,Total,13"), **TWO)
    skipped = "skipped: row 1 (above the header); row 5 ('Total'); column 'id'"
    assert instance == ALONE and describe(instance)[-1] == skipped
    # A report shows no command, as that has the file's path.
    assert doubts(instance) == [str(warning.message).splitlines()[0] for warning in recwarn] != []
    assert {warning.filename.rpartition("files")[2][1:] for warning in recwarn} == {"conftest.py"}


def test_many_doubts_of_one_kind_are_counted(load, recwarn):
    load(lines(VALUES + "car,8" + " / Total,8" * 50), players=2)
    assert len(recwarn) == 3 and "47 more" in str(recwarn[-1].message)
