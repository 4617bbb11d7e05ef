import base64
import re
from xml.etree import ElementTree

import pytest

from pyomo_maxmin import Instance, read, solve
from pyomo_maxmin.report import page as report
from tests.oracles import GOALS
from tests.report.results import results, totals

HOSTILE = ["<script>alert(1)</script>", r"$\frac$", "a\x00\x1b[31m", "_hidden", "漢字"]


def page_and_pictures(result, path):
    result.report(path)
    page = path.read_text(encoding="utf-8")
    pictures = [
        ElementTree.fromstring(base64.b64decode(data))
        for data in re.findall(r'<img [^>]*base64,([^"]*)', page)
    ]
    return page, ["".join(picture.itertext()) for picture in pictures]


def test_labels_stay_text_and_the_page_needs_nothing_else(tmp_path):
    result = solve(Instance(values=dict.fromkeys(HOSTILE, 5), players=HOSTILE))
    page, pictures = page_and_pictures(result, tmp_path / "report.html")
    assert "<script" not in page and "&lt;script&gt;alert(1)" in page and "\x1b" not in page
    assert "http" not in re.sub('base64,[^"]*', "", page)
    assert all(label in pictures[0] for label in (r"$\frac$", "<script>", "漢字", "_hidden"))
    assert "\x1b" not in result.summary() + result.explain()


@pytest.fixture
def text_of(monkeypatch):
    """Return a report without its pictures, which take most of the time."""
    for name in ("image", "fitted_image", "plot_blockers"):
        monkeypatch.setattr(report, name, lambda *_: "")
    return report.page


def tables(page, style):
    return [
        [re.findall("<td>(.*?)</td>", row) for row in re.findall("<tr><td>.*?</tr>", table)]
        for table in re.findall(f'<table class="{style}">.*?</table>', page, re.DOTALL)
    ]


def sums(page):
    """Return the total of each table of prices, once its last column is seen to add up."""
    columns = [[int(row[-1].replace(",", "")) for row in t] for t in tables(page, "figures")]
    assert all(sum(column[:-1]) == column[-1] for column in columns)
    return [column[-1] for column in columns]


def test_the_tables_add_up_to_the_certificates_totals(text_of):
    for result in results():
        page, instance = text_of(result), result.instance
        windows = result.proof.windows if result.proof else ()
        shown = [windows[0].nodes[0], windows[-1].nodes[0]] if windows else [result.certificate]
        priced = [p for p in shown if any(getattr(p, "resource_prices", {}).values())]
        expected = [(-y, -z) if z < 0 else (y, z) for y, z in (totals(instance, p) for p in priced)]
        found = list(zip(sums(page)[::2], sums(page)[1::2], strict=True))
        # Prices on copies that are all pinned count for nothing, and may get no table.
        assert [pair for pair in found if pair[1]] == [pair for pair in expected if pair[1]]
        shares = {row[0].split("<")[0]: float(row[1]) for row in tables(page, "bundles")[0]}
        assert shares == pytest.approx({str(p): s for p, s in result.shares.items()}, rel=1e-5)


def test_the_answer_comes_first_and_the_reading_is_told(tmp_path, text_of):
    path = tmp_path / "gifts.csv"
    path.write_text("resource,value,player\nvan,9,South\noven,6,south\nTotal,15,\n")
    with pytest.warns(UserWarning):
        page = text_of(solve(read(path)))
    parts = ["Who gets what", "How good it is", "The proof", "What was read", "The method"]
    assert re.findall("<h2.*?>(.*?)</h2>", page) == parts
    assert page.index('class="warning"') < page.index("<h2>") and "<details open" not in page
    assert "2 (South, south)" in page and re.search("Skipped.*Total", page)


def test_copies_are_grouped_and_leftovers_named(text_of):
    rules = {"copies": {"crate": 300_000}, "max_copies": {"crate": 100_000}}
    result = solve(Instance(values={"crate": 3}, players=["north", "south"], **rules))
    page = text_of(result)
    assert page.count("crate × 100,000&nbsp;<small>(3 each)") == 3 and "Not handed out" in page
    assert len(page) < 10_000 and len(result.summary() + result.explain()) < 1000


@pytest.mark.parametrize("players", [2, 3000])
def test_the_page_is_cut_off_and_says_so(text_of, players):
    values = [1 + k % 7 for k in range(25_001)]
    page = text_of(solve(Instance(values=values, players=range(players)), time_limit=0))
    assert len(page) < 1_200_000 and "save the result as a .csv" in page
    assert sum(map(len, tables(page, "bundles"))) == min(players, 1000)
    assert ("Not shown: 2,000 players" in page) == (players == 3000)


@pytest.mark.parametrize("goal", GOALS)
def test_each_goal_gets_its_pictures(tmp_path, goal):
    valuations = {"north": {"van": 9, "bins": -2}, "south": {"van": 5, "oven": 3, "bins": -1}}
    centre = 4 if goal == "min-distance" else None
    result = solve(Instance(valuations=valuations, goal=goal, centre=centre))
    _, pictures = page_and_pictures(result, tmp_path / "report.html")
    name = ["smallest share", "largest share", "spread", "largest distance from 4"]
    assert f"{name[GOALS.index(goal)]}: {result.value}" in pictures[0]


@pytest.mark.parametrize(
    "fields",
    [
        {"values": [], "players": [1]},
        {"values": [10**350, 1], "players": [1, 2]},
        {"values": [10**350], "players": [1]},
        {"valuations": [[-(10**350), 10**350], [1, 1]], "pinned": {0: 0}},
        {
            "values": [2, 3],
            "players": [1],
            "weights": {1: 3},
            "endowments": {1: 1},
            "max_items": {1: 1},
        },
    ],
)
def test_odd_instances_get_their_pictures(tmp_path, fields):
    _, pictures = page_and_pictures(solve(Instance(**fields)), tmp_path / "report.html")
    assert "smallest share" in pictures[0] and "seconds" in pictures[1]
