import datetime
import io
import zipfile

import pytest
import xlsxwriter

from pyomo_maxmin import Instance, InvalidInstanceError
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


def test_choices_with_a_sheet_of_seats(load):
    sheets = {
        "Students": "Name,1st choice,2nd choice / ann,Robot,7 / bo,robot,Radio",
        "Projects": "Project,Seats / 7,1 / Robot,2 / Garden,3",
    }
    data = workbook(sheets)
    with pytest.warns(UserWarning) as notes:
        load(data, "data.xlsx")
    assert "--column copies=Seats" in str(notes[-1].message)
    expected = Instance(
        valuations={"ann": {"Robot": 2, "7": 1}, "bo": {"Robot": 2, "Radio": 1}},
        resources=["7", "Robot", "Garden", "Radio"],
        copies={"7": 1, "Robot": 2, "Garden": 3},
        min_items=1,
        max_items=1,
    )
    doubt = "'Radio' is not on the sheet of resources"
    check(lambda: load(data, "data.xlsx", columns={"copies": "Seats"}), expected, doubt)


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
        (lambda _, sheet: sheet.write_formula("B3", "=1+1"), "NOT-CALCULATED.*B3", None),
        (lambda _, sheet: sheet.write_array_formula("B3:B3", "{=1+1}"), "CALCULATED.*B3", None),
        (lambda _, sheet: sheet.write_row("A4", ["Total", "=B2", "=C2+C3"]), OWN, "as a total"),
        (lambda _, sheet: sheet.set_row(2, options={"hidden": True}), OWN, "hidden rows"),
        (lambda _, sheet: sheet.write("XFD1048576", "x"), "Delete stray cells", None),
    ],
)
def test_what_looks_empty_and_is_not(load, edit, expected, doubt):
    data = workbook({"Data": "item,ann,bo / car,8,3 / rug,,5"}, edit=edit)
    check(lambda: load(data, "data.xlsx"), expected, doubt)


def test_a_zero_among_calculated_results_is_only_doubted(load):
    def edit(book, sheet):
        sheet.write_formula("B2", "=4+4", None, 8)
        sheet.write_formula("B3", "=5-5")

    data = workbook({"Data": VALUES}, edit=edit)
    expected = Instance(values={"car": 8, "rug": 0}, players=["ann"])
    check(lambda: load(data, "data.xlsx", players=["ann"]), expected, "calculated .cell B3")


@pytest.mark.parametrize(
    ("style", "number"), [("yyyy-mm-dd", 1e7), ("[h]:mm", 1e12), ("[h]:mm", -1e300)]
)
def test_a_number_beyond_its_format_is_read_or_refused(load, style, number):
    def edit(book, sheet):
        sheet.write_number("B3", number, book.add_format({"num_format": style}))

    try:
        instance = load(workbook({"Data": VALUES}, edit=edit), "data.xlsx", players=2)
    except InvalidInstanceError as error:
        assert "format of a date" in str(error) or "cell B3" in str(error)
    else:
        assert instance.values["rug"] == number


def open_document(table, manifest="", **cells):
    """Each keyword is a cell's text in the table, with the XML to put in its place."""
    plain = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    body = ""
    for row in lines(table).splitlines():
        xml = "".join(cells.get(text, plain.format(text)) for text in row.split(","))
        repeats = "" if row else ' table:number-rows-repeated="3"'
        body += f"<table:table-row{repeats}>{xml}</table:table-row>"
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "META-INF/manifest.xml", f"<manifest:manifest>{manifest}</manifest:manifest>"
        )
        archive.writestr("content.xml", f'<table:table table:name="Data">{body}</table:table>')
    return out.getvalue()


def test_an_open_document_sheet(load):
    assert load(open_document(PAIRS), "data.ods") == USUAL


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        (' calcext:value-type="error"><text:p>#N/A</text:p>', "'#N/A'.*cell B6"),
        ("><text:p>Err:502</text:p>", "'Err:502'.*cell B6"),
        (">", "NOT-CALCULATED.*cell B6"),
        ("><text:p/>", OWN),
    ],
)
def test_a_failed_formula_in_an_open_document_is_named(load, rest, expected):
    cell = f'<table:table-cell table:formula="of:=A1"{rest}</table:table-cell>'
    data = open_document("item,ann,bo / car,8,3 /  / rug,formula,5", formula=cell)
    check(lambda: load(data, "data.ods"), expected)


def test_a_password_is_not_called_damage(load):
    entry = (
        '<manifest:file-entry manifest:full-path="content.xml"><manifest:encryption-data>'
        "</manifest:encryption-data></manifest:file-entry>"
    )
    container = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504)
    for data in (
        open_document(PAIRS, manifest=entry),
        container + "EncryptedPackage".encode("utf-16-le"),
        container + b"\x09\x08\x10\x00\x00\x06\x05\x00" + bytes(12) + b"\x2f\x00",
    ):
        with pytest.raises(InvalidInstanceError, match="has a password"):
            load(data, "data.xlsx")


def test_damage_and_limits(load, monkeypatch):
    data = workbook({"Data": PAIRS})
    check(lambda: load(data[:900], "data.xlsx"), "damaged workbook")
    check(lambda: load(lines(PAIRS), sheet="Data"), "Only a workbook has sheets")
    monkeypatch.setattr(sizes, "MAX_PAIRS", 2)
    check(lambda: load(data, "data.xlsx"), "more than 2 eligible")


@pytest.mark.parametrize(
    "offer",
    [
        "Topic,Places / car,2 / rug,3",
        "Tutor,Topic,Places,Lab / Ash,car,2,yes / Elm,rug,3,no",
        "Places,Staff,Title,Cost / 2,Ash,car,90 / 3,Ash,rug,70",
    ],
)
def test_a_sheet_of_seats_is_known_by_what_was_chosen(load, offer):
    form = "Student,1st choice,2nd choice / ann,car,rug / bo,rug,car"
    with pytest.warns(UserWarning, match="read together"):
        data = workbook({"Form": form, "Offer": offer})
        instance = load(data, "data.xlsx", columns={"copies": "Places"})
    assert instance.copies == {"car": 2, "rug": 3} and list(instance.eligible) == ["ann", "bo"]


@pytest.mark.parametrize(("code", "expected"), [(None, USUAL), (0x17, "'#REF!'.*cell C3")])
def test_an_error_in_xls_is_not_an_empty_cell(load, code, expected):
    xlwt = pytest.importorskip("xlwt")
    book, out = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for i, row in enumerate(lines(MATRIX + "car,8,x,x / rug,5,,x").splitlines()):
        for j, cell in enumerate(row.split(",")):
            if cell:
                sheet.write(i, j, cell)
    if code:
        sheet.row(2).set_cell_error(2, code)
    book.save(out)
    check(lambda: load(out.getvalue(), "data.xls"), expected)
