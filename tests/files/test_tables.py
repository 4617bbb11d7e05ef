import csv
import io
import json
import random
from fractions import Fraction

import pytest

from pyomo_maxmin import Instance, InvalidInstanceError, read
from pyomo_maxmin.files import sizes, storage
from pyomo_maxmin.files.table.grid import Grid

LABELS = ["007", "café", "a, b", 'say "hi"', "x;y", "1e5", "NA", "Süd"]


@pytest.mark.filterwarnings("ignore::UserWarning")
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
        ("resource,value,a,a\nvan,4,x,x", "Row 1: .*'a' twice"),
        ("resource,value,a\nvan,4,maybe", "Row 2: column 'a' holds 'maybe'"),
        ("resource,value,a\nvan,4,x\nvan,4,", "Row 3: .*already in row 2"),
        ("resource,value\nvan,4", "names no players"),
        ("Gemälde,Taxe\nvan,4", "no header row.*--column resource=.Gemälde.*columns="),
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
    monkeypatch.setattr(sizes, "MAX_PAIRS", 1)
    with pytest.raises(InvalidInstanceError, match="more than 1 eligible"):
        load(text)
    monkeypatch.setattr(storage, "MAX_BYTES", 10)
    with pytest.raises(InvalidInstanceError, match="limit of 10 bytes"):
        load(text)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("long.csv", "resource,value,player\n" + "".join(f"r{k},1,p\n" for k in range(120))),
        ("matrix.csv", "item,price,a,b,c,d,e,f\n" + 'r,1,"x",yes,no,,1,x\n' * 60),
        ("own.tsv", "player\ta\tb\tc\n" + "p\t5\t0.5\t70\n" * 60),
        ("lists.json", json.dumps({"eligible": {"p": ["r"] * 60, "q": ["r"] * 60}})),
        ("own.json", json.dumps({"valuations": {"p": dict.fromkeys(range(120), 1)}})),
        ("matrix.json", json.dumps({"valuations": [[1] * 60] * 2})),
    ],
    ids=lambda text: text[:11],
)
def test_too_many_pairs_are_refused_before_the_file_is_parsed(load, monkeypatch, name, text):
    monkeypatch.setattr(sizes, "MAX_PAIRS", 100)
    monkeypatch.setattr(Grid, "fill", None)
    monkeypatch.setattr(json, "loads", None)
    with pytest.raises(InvalidInstanceError, match="more than 100 eligible"):
        load(text, name)


@pytest.mark.parametrize("layout", ["long", "matrix", "json"])
def test_a_file_at_the_limit_is_read(load, monkeypatch, layout):
    labels = [f"r, {k}" for k in range(50)]
    instance = Instance(
        values=dict.fromkeys(labels, 10), eligible={"a": labels, "b": labels, "c": []}
    )
    text = {
        "long": "resource,value,player\n,,c\n" + "".join(f'"{r}",10,a\n"{r}",,b\n' for r in labels),
        "matrix": "resource,value,a,b,c\n" + "".join(f'"{r}",10,1,1,0\n' for r in labels),
        "json": json.dumps({"values": instance.values, "eligible": instance.eligible}),
    }[layout]
    monkeypatch.setattr(sizes, "MAX_PAIRS", 100)
    assert load(text) == instance


def test_a_mapping_from_names_to_numbers_is_a_list_of_values(load):
    values = {"t.py::a": 5, "values": 3.5, "goal": 1.5}
    for document in (values, {"values": values}):
        instance = load(json.dumps(document), ".durations", players=["a", "b"], goal="min-max")
        assert instance == Instance(values=values, players=["a", "b"], goal="min-max")
        with pytest.raises(InvalidInstanceError, match=r"names no players.*--players 2"):
            load(json.dumps(document), ".durations")
    with pytest.raises(InvalidInstanceError, match="names its own players"):
        load(json.dumps({"values": values, "players": ["a"]}), players=2)


def test_counts_hold_for_json_too(load):
    text = json.dumps({"values": [5, 4, 3], "players": ["a", "b"]})
    instance = load(text, copies=3, equal_sizes=True, nouns={"player": "van"})
    rules = {"copies": 3, "min_copies": 3, "min_items": 4, "max_items": 5}
    assert instance == Instance(values=[5, 4, 3], players=["a", "b"], **rules)
    assert instance._remarks.wording.player.many == "vans"
