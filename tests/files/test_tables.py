import csv
import io
import random
from fractions import Fraction

import pytest

from pyomo_maxmin import FileError, Instance, InvalidInstanceError, MaxMinError, read, solve
from pyomo_maxmin.files import storage, table

LABELS = ["007", "café", "a, b", 'say "hi"', "x;y", "1e5", "NA", "Süd"]


@pytest.fixture
def load(tmp_path):
    def load(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **options)

    return load


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("seed", range(200))
def test_a_file_as_people_save_it_reads_like_a_clean_one(load, seed):
    rng = random.Random(seed)
    cents = {r: rng.randrange(10 ** rng.randint(1, 9)) for r in rng.sample(LABELS, 5)}
    lists = {p: [r for r in cents if rng.random() < 0.6] for p in rng.sample(LABELS, 3)}
    mark, gap = rng.choice([".,", ",.", ". ", ",\u00a0", ".'"])
    gap = rng.choice([gap, ""])
    spelt = {r: f"{c // 100:_}".replace("_", gap) + f"{mark}{c % 100:02}" for r, c in cents.items()}
    header = rng.choice([str.upper, str.title, " {} ".format, str])
    if rng.random() < 0.5:
        rows = [[r, spelt[r], p] for p in lists for r in lists[p]]
        rows += [[r, spelt[r], ""] for r in cents] + [["", "", p] for p in lists]
        rows.insert(0, list(map(header, ("resource", "value", "player"))))
    else:
        rows = [[header("resource"), header("value"), *lists]]
        for r in cents:
            marks = [
                rng.choice(["1", "x", "Yes"] if r in lists[p] else ["", "0", "no"]) for p in lists
            ]
            rows.append([r, spelt[r], *marks])
    rows.insert(rng.randint(1, len(rows)), rng.choice([[], ["", ""]]))
    rows[:0] = rng.choice([[], [["Gifts, spring"], []]])
    out = io.StringIO()
    csv.writer(
        out,
        delimiter=rng.choice(",;\t"),
        lineterminator=rng.choice(["\n", "\r\n", "\r"]),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
    values = {r: Fraction(c, 100) for r, c in cents.items()}
    assert load(out.getvalue().encode(encoding)) == Instance(values=values, eligible=lists)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("resource,value,player\nvan,9,a\nvan,8,b", "Row 3: .*'van' has the value 8, but row 2"),
        ('resource,value,player\nvan,"1,234",a', "Row 2: .*could be 1.234 or 1234"),
        ("resource;value;player\nvan;1.234;a", "Row 2: .*could be"),
        ("resource;value;player\nvan;1,5;a\nbus;2.5;a", "Row 3: .*as '1,5' in row 2"),
        ("resource,value,player\nvan,9,5,a", "Row 2: 'a' is in column 4"),
        ("resource,value,player\nvan,1e999999999,a", "Row 2: .*digits"),
        ("resource,value,player\nvan,1e99999999999999999999999,a", "Row 2: .*digits"),
        ("resource,value,player\nvan,-3,a", "Row 2: .*negative"),
        ("resource,value,player\nvan,NaN,a", "Row 2: .*not a number"),
        ("resource,value,player\nvan,,a", "Row 2: .*no value"),
        ("resource,value,player\n,4,a", "Row 2: .*no name"),
        ("resource,value,player\nvan,$4,a\nbus,4 €,a", "Row 3: .*mix"),
        ('resource,value,player\n"van,4,a\nbus,4,a', "Row 2: .*quotation"),
        ("resource,value,player,copies\nvan,4,a,2", "Row 1: the column 'copies' is unknown"),
        ("resource,value,a,a\nvan,4,x,x", "Row 1: .*'a' twice"),
        ("resource,value,a\nvan,4,maybe", "Row 2: column 'a' holds 'maybe'"),
        ("resource,value,a\nvan,4,x\nvan,4,", "Row 3: .*already in row 2"),
        ("resource,value,a\nvan,4,x\nTotal,4,", "Row 3: .*total"),
        ("resource,value\nvan,4", "names no players"),
        ("item,price\nvan,4", "no header row"),
        ("resource,value,player\n", "no resources"),
        (" \n", "empty"),
        (b"PK\x03\x04...", "workbook"),
        ("resource,value,é\n".encode() + b"caf\xe9,1,x", "Row 2 is not valid"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(load, text, message):
    with pytest.raises(InvalidInstanceError, match=rf"data\.csv: .*{message}"):
        load(text)


def test_options_settle_what_the_file_leaves_open(load):
    text = "resource;value;notes\nvan;1,234;used\nŁódź;2;"
    for decimal, value in ((",", Fraction("1.234")), (".", 1234)):
        instance = load(text.encode("cp1250"), players=3, decimal=decimal, encoding="cp1250")
        assert instance.values == {"van": value, "Łódź": 2} and len(instance.players) == 3
    with pytest.warns(UserWarning, match="Row 2 is not UTF-8"):
        assert load(b"resource,value\ncaf\xe9,1.234", players=["p"]).values == {
            "café": Fraction("1.234")
        }
    with pytest.raises(InvalidInstanceError, match="names its own players"):
        load("resource,value,player\nvan,1,a", players=2)


def test_limits(load, monkeypatch, tmp_path):
    text = "resource,value,a,b\nvan,4,x,x"
    with pytest.raises(InvalidInstanceError, match="1 to 1,000,000"):
        load("resource,value\nvan,4", players=10**12)
    with pytest.raises(InvalidInstanceError, match="No such file"):
        read(tmp_path / "missing.csv")
    monkeypatch.setattr(table, "MAX_PAIRS", 1)
    with pytest.raises(InvalidInstanceError, match="more than 1 eligible"):
        load(text)
    monkeypatch.setattr(storage, "MAX_BYTES", 10)
    with pytest.raises(InvalidInstanceError, match="limit of 10 bytes"):
        load(text)


@pytest.mark.parametrize("name", ["out.csv", "out.tsv"])
def test_an_instance_survives_a_table(tmp_path, name):
    values = dict(zip(LABELS, [1.234, 5, 0, 1000, 2.5, 7, 8, 9], strict=True))
    instance = Instance(values=values, eligible={"007": LABELS[:3], "idle": []})
    instance.save(tmp_path / name)
    assert read(tmp_path / name) == instance
    with pytest.raises(MaxMinError, match="cannot hold side rules"):
        Instance(values=[1], players=[0], weights={0: 2}).save(tmp_path / name)
    with pytest.raises(FileError, match="cannot tell '1' from 1"):
        Instance(values=[1], players=[1, "1"]).save(tmp_path / name)


def test_labels_stay_text_in_a_spreadsheet(tmp_path):
    risky = ["=1+1", "+A1", "-2", "@SUM(A1)", "007", "1-2", " =x"]
    solve(Instance(values=dict.fromkeys([*risky, "van"], 1), players=["=p"])).save(
        tmp_path / "out.csv"
    )
    with (tmp_path / "out.csv").open(newline="") as file:
        _, *rows = csv.reader(file)
    assert rows == [[label, "1", "'=p"] for label in [*(f"'{r}" for r in risky), "van"]]
