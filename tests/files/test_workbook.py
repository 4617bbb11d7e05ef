import datetime
import io
import zipfile

import pytest
import xlsxwriter

from pyomo_maxmin import Instance
from pyomo_maxmin._data.description import describe
from pyomo_maxmin.files import sizes
from tests.files.table.checks import ALONE, LONG, MATRIX, OWN, USUAL, check, lines, shared

PAIRS = LONG + "car,8,ann / car,8,bo / rug,5,bo"
VALUES = "item,price / car,8 / rug,5"


def workbook(sheets, merged=(), edit=None):
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"strings_to_numbers": True, "in_memory": True}) as book:
        for name, table in sheets.items():
            sheet = book.add_worksheet(name)
            for span in merged:
                sheet.merge_range(span, "")
            for i, row in enumerate(lines(table).splitlines()):
                sheet.write_row(i, 0, row.split(","))
        if edit:
            edit(book, sheet)
    return out.getvalue()


def weighted(instance):
    return Instance(**dict(instance) | {"weights": {"ann": 2, "bo": 1}})


@pytest.mark.parametrize(
    ("sheets", "expected", "doubt", "options"),
    [
        ({"Read me": "Hello", "Data": "Estate /  / " + PAIRS, "Blank": ""}, USUAL, None, {}),
        ({"Data": " / ,,car,rug / ,value,8,5 / ,ann,x / ,bo,x,x"}, USUAL, None, {}),
        ({"Data": MATRIX + "car,8,x,x,,see me / rug,5,,x"}, USUAL, "cell F1 of sheet 'Data'", {}),
        ({"Data": LONG + "car,8,ann,bo / rug,5,bo"}, USUAL, None, {}),
        ({"Data": PAIRS, "Sums": "kind,count / a,1"}, USUAL, "'Sums' holds a table", {}),
        ({"Old": PAIRS, "New": PAIRS}, "'Old', 'New' each hold a table.*--sheet", None, {}),
        ({"Old": LONG + "a,1,b", "New": PAIRS}, USUAL, None, {"sheet": "new"}),
        ({"Old": LONG + "a,1,b", "New": PAIRS}, USUAL, None, {"sheet": 1}),
        ({"Data": PAIRS}, "no sheet 'Date'. Did you mean 'Data'", None, {"sheet": "Date"}),
        ({"List": VALUES, "Data": LONG + "car,lots,ann"}, "cell B2 of sheet 'Data'", None, {}),
        ({"Data": PAIRS, "Two": "player,weight / ann,2 / bo,1"}, weighted(USUAL), None, {}),
        ({"Heirs": "Name,Share / ann,2 / bo,1", "Data": VALUES}, weighted(ALONE), None, {}),
        ({"Data": VALUES, "Two": "Recipient / ann / bo"}, ALONE, None, {}),
        (
            {
                "Data": "heir,car,rug / ann,8 / bo,3,5",
                "Players": "name,weight / ann,2 / bo,1 / Total,3",
            },
            weighted(OWN),
            "total .cell A4 of sheet 'Players'",
            {"sheet": "Data"},
        ),
        (
            {"Data": PAIRS, "Players": "name,max items / Ann,1"},
            shared(rules={"max_items": {"Ann": 1}}, Ann="", ann="car", bo="car rug"),
            "'Ann' is listed, but is eligible for nothing",
            {},
        ),
        ({"List": VALUES, "Who": "item,who / car,ann / car,bo / rug,bo"}, USUAL, "together", {}),
        (
            {"List": VALUES, "Who": "item,ann,bo / car,1,1 / rug,0,1"},
            USUAL,
            None,
            {"sheet": ["List", "Who"]},
        ),
        (
            {"Data": PAIRS, "Two": "Clan,Heads / ann,2 / bo,1"},
            weighted(USUAL),
            None,
            {"columns": {"weight": "Heads"}},
        ),
        (
            {"Data": PAIRS, "Two": "item,Left / car,2 / rug,1"},
            "'Left' is on sheet 'Two', which was skipped",
            None,
            {"columns": {"weight": "Left"}},
        ),
        (
            {"Data": PAIRS, "Sums": "kind,count / a,1"},
            USUAL,
            "'Sums' holds a table.*--column player",
            {"sheet": ["Data", "Sums"]},
        ),
        ({"Blank": ""}, "workbook is empty", None, {}),
    ],
)
def test_sheets(load, sheets, expected, doubt, options):
    check(lambda: load(workbook(sheets), "data.xlsx", **options), expected, doubt)


@pytest.mark.parametrize(
    ("table", "merged", "expected", "doubt"),
    [
        (f"Estate / {LONG}car,8,ann / ,,bo / rug,5,bo", ["A1:C1", "A3:A4", "B3:B4"], USUAL, None),
        (f"{LONG}car,8,ann / car,8,bo / rug,5", ["C3:C4"], USUAL, None),
        (
            "Item,Value,Who / ,,ann,bo / car,8,x / rug,5,,x",
            ["A1:A2", "C1:D1", "C3:D3"],
            USUAL,
            None,
        ),
        (
            f"{LONG}car,8,ann / rug,,ann",
            ["B2:B3"],
            shared({"car": 8, "rug": 8}, ann="car rug"),
            "merged",
        ),
    ],
)
def test_merged_cells(load, table, merged, expected, doubt):
    check(lambda: load(workbook({"Data": table}, merged), "data.xlsx"), expected, doubt)


def test_cells_are_read_as_the_sheet_shows_them(load):
    def edit(book, sheet):
        sheet.write("A2", datetime.date(2026, 3, 1), book.add_format({"num_format": "d/m/yy"}))
        sheet.write_formula("B2", "=0.1+0.2", None, 0.1 + 0.2)
        sheet.write_row("C2", [True, False])
        book.add_worksheet("Old").write_row("A1", ["resource", "value"])
        book.worksheets()[-1].hide()

    instance = load(workbook({"Data": "item,price,7,bo /  / 12,1234,x,x"}, edit=edit), "data.xlsx")
    values = {"2026-03-01": 0.3, "12": 1234}
    assert instance == Instance(values=values, eligible={"7": list(values), "bo": ["12"]})
    assert describe(instance)[-1] == "skipped: sheet 'Old' (hidden)"


@pytest.mark.parametrize(
    ("edit", "expected", "doubt"),
    [
        (
            lambda _, sheet: sheet.write_formula("B3", "=1/0", None, "#DIV/0!"),
            "DIV/0.*cell B3",
            None,
        ),
        (lambda _, sheet: sheet.write_formula("B3", "=1+1", None, ""), "NOT-CALCULATED.*B3", None),
        (lambda _, sheet: sheet.set_row(2, options={"hidden": True}), OWN, "hidden rows"),
        (lambda _, sheet: sheet.write("XFD1048576", "x"), "Delete stray cells", None),
    ],
)
def test_what_looks_empty_and_is_not(load, edit, expected, doubt):
    data = workbook({"Data": "item,ann,bo / car,8,3 / rug,,5"}, edit=edit)
    check(lambda: load(data, "data.xlsx"), expected, doubt)


def test_an_open_document_sheet(load):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = ("".join(map(cell.format, row.split(","))) for row in lines(PAIRS).splitlines())
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        archive.writestr("content.xml", f'<table:table table:name="Data">{body}</table:table>')
    assert load(out.getvalue(), "data.ods") == USUAL


def test_damage_and_limits(load, monkeypatch):
    data = workbook({"Data": PAIRS})
    check(lambda: load(data[:900], "data.xlsx"), "damaged workbook")
    check(lambda: load(lines(PAIRS), sheet="Data"), "Only a workbook has sheets")
    monkeypatch.setattr(sizes, "MAX_PAIRS", 2)
    check(lambda: load(data, "data.xlsx"), "more than 2 eligible")
