import csv
from fractions import Fraction

import pytest
from python_calamine import CalamineWorkbook

from pyomo_maxmin import (
    Certificate,
    FileError,
    Instance,
    InvalidInstanceError,
    MaxMinError,
    Result,
    read,
)
from pyomo_maxmin.files import load_allocation
from tests.files.samples import NAMES, wide_instance

TABLES = ["out.csv", "out.tsv", "out.xlsx"]
NO_COLUMN = ("pinned", "limits", "apart", "together", "max_copies")


def result_of(instance, allocation):
    certificate = Certificate(bound=9, player_prices={}, resource_prices={})
    return Result(
        status="feasible",
        value=0,
        bound=9,
        allocation=allocation,
        certificate=certificate,
        instance=instance,
    )


@pytest.mark.parametrize("seed", range(90))
def test_an_instance_survives_a_table(tmp_path, recwarn, seed):
    instance, path = wide_instance(seed, NAMES, without=NO_COLUMN), tmp_path / TABLES[seed % 3]
    instance.save(path)
    assert not recwarn and read(path) == instance


@pytest.mark.parametrize("name", TABLES)
def test_what_a_table_would_lose_is_named(tmp_path, name):
    def save(**fields):
        Instance(**{"values": [1, 2], "players": [0]} | fields).save(tmp_path / name)

    with pytest.raises(MaxMinError, match=r"cannot hold side rules.*max_copies, apart"):
        save(apart=[[0, 1]], max_copies={0: {0: 1}}, weights={0: 2})
    with pytest.raises(FileError, match="cannot tell '1' from 1"):
        save(players=[1, "1"])
    assert not list(tmp_path.iterdir())
    with pytest.warns(UserWarning, match="rounds 1/3"):
        save(values=[Fraction(1, 3)])
    with pytest.warns(UserWarning, match="reads back differently.*--cell name=all"):
        save(players=["all", "bo"])


def test_a_workbook_keeps_long_numbers(tmp_path):
    instance = Instance(
        values={"a": 10**20 + 1, "b": Fraction("1.2345678901234567")}, players=["p"]
    )
    instance.save(tmp_path / "out.xlsx")
    assert read(tmp_path / "out.xlsx") == instance


RISKY = [
    *("=1+1", "+A1", "-2", "@SUM(A1)", "007", "1-2", " =x", "12.10", "1e5", "1,000", ".5", "(5)"),
    *("MARCH1", "Jan-24", "3 May", "1 Sept 2026", "50%", "$5", "5 PM", "TRUE", "#N/A", "'quoted"),
]
SAFE = ["van", "12", "0", "May", "Marchioness", "room 5", "3 vans", "A1"]


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    instance = Instance(values=dict.fromkeys([*RISKY, *SAFE], 1), players=["=p"])
    result = result_of(instance, {"=p": list(instance.values)})
    result.save(tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    assert rows == [[label, "1", "'=p"] for label in [*(f"'{r}" for r in RISKY), *SAFE]]
    result.save(tmp_path / "out.xlsx")
    book = CalamineWorkbook.from_path(tmp_path / "out.xlsx")
    assert book.get_sheet_by_index(0).to_python()[1:] == [[r, 1, "=p"] for r in instance.values]
    assert book.get_sheet_by_index(1).to_python()[1] == ["=p", len(rows), len(rows)]


@pytest.mark.parametrize("name", [*TABLES, "out.json"])
def test_a_saved_allocation_can_be_started_from(tmp_path, name):
    own = {7: {"007": 2, ("a", 1): -1}, "all": {"Total": 3, "007": 1}, "idle": {"left": 1}}
    instance = Instance(valuations=own, copies={"007": 3}, max_copies={"007": 2})
    allocation = {7: ["007", "007", ("a", 1)], "all": ["Total", "007"], "idle": []}
    result_of(instance, allocation).save(tmp_path / name)
    assert {"idle": []} | load_allocation(tmp_path / name, instance) == allocation


def test_an_allocation_of_ones_own(tmp_path):
    instance, path = Instance(values={"car": 8, "rug": 5}, players=["ann"]), tmp_path / "start.csv"
    path.write_text("Item;Assigned to\ncar;ann\nrug;cy\n")
    with pytest.warns(UserWarning, match="no player 'cy' .cell B3"):
        assert load_allocation(path, instance) == {"ann": ["car"]}
    for text, message in (
        ("item,who\nboat,cy", "no allocation for"),
        ("item,price\ncar,8", "needs"),
    ):
        path.write_text(text)
        with pytest.raises(InvalidInstanceError, match=message):
            load_allocation(path, instance)


@pytest.mark.parametrize("name", TABLES)
def test_an_instance_keeps_labels_that_look_like_formulas_or_markup(tmp_path, recwarn, name):
    labels = ["=1+1", "+A1", "-A1", "@SUM(A1)", "'=1+1", "''@x", "'90", "-2", "{=A1}"]
    labels += ["<r><t>van</t></r>", "<r>R&D</r>", "<r></r>"]
    instance = Instance(values=dict.fromkeys(labels, 1), players=["=p", "<r>q</r>"])
    instance.save(tmp_path / name)
    assert not recwarn and read(tmp_path / name) == instance
    if name != "out.xlsx":
        lines = (tmp_path / name).read_text().replace("\t", ",").splitlines()
        cells = {cell for row in csv.reader(lines) for cell in row}
        assert {cell for cell in cells if cell[0] in "=+-@"} == {"-2"}


@pytest.mark.parametrize(
    "text",
    [
        "resource,value,player\nann,1,P1\nbo,1,P1\ncy,1,P2\nann,1,P3\nbo,1,",
        "Paper,Reviewer,Bid\nP1,ann,2\nP1,bo,1\nP2,cy,2\nP3,ann,0",
        "Paper,Reviewer 1,Reviewer 2\nP1,ann,bo\nP2,cy,\nP3,Ann,",
        "Last year\n\nTitle,Read by\nP1,ann; bo\nP2,cy\nP3,ann",
    ],
)
def test_last_times_table_may_name_what_is_gone(tmp_path, text):
    instance = Instance(values={"ann": 1, "bo": 1}, players=["P1", "P2"], copies=2)
    path = tmp_path / "last.csv"
    path.write_text(text)
    whole = {"P1": ["ann", "bo"], "P2": ["cy"], "P3": ["ann"]}
    assert load_allocation(path, instance, keep_gone=True) == whole
    with pytest.warns(UserWarning, match="has no (resource 'cy'|player 'P3')"):
        assert load_allocation(path, instance) == {"P1": ["ann", "bo"]}


def test_last_times_result_may_name_what_is_gone(tmp_path):
    before = Instance(values={"car": 8, "rug": 5, "pot": 1}, players=["ann", "bo"])
    allocation = {"ann": ["car", "pot"], "bo": ["rug"]}
    result_of(before, allocation).save(tmp_path / "last.json")
    instance = Instance(values={"car": 8, "rug": 5}, players=["ann"])
    assert load_allocation(tmp_path / "last.json", instance, keep_gone=True) == allocation
    with pytest.warns(UserWarning, match="left out"):
        assert load_allocation(tmp_path / "last.json", instance) == {"ann": ["car"]}
