import base64
import re
from xml.etree import ElementTree

import pytest

from pyomo_maxmin import Instance, read, solve
from tests.oracles import GOALS
from tests.report.jobs import cells, papers, plain, students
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


def test_a_phone_gets_pictures_that_it_need_not_shrink(tmp_path):
    solve(Instance(values=[9, 6, 4], players=["north", "south"], goal="min-spread")).report(
        path := tmp_path / "report.html"
    )
    page = path.read_text(encoding="utf-8")
    narrow = re.findall(r'<source media="\(max-width[^>]*base64,([^"]*)', page)
    assert len(narrow) == page.count("<img") == 3
    for data in narrow:
        points = ElementTree.fromstring(base64.b64decode(data)).get("width").removesuffix("pt")
        assert float(points) * 96 / 72 <= 360


def test_choices_are_counted_and_each_project_lists_its_students(text_of):
    page = text_of(
        solve(students({"Zoe": "AB", "Max": "AC", "Ida": "AD", "Eli": "CA", "Uma": "DC"}, 2))
    )
    assert "<h1>4 projects for 5 students</h1>" in page
    (tally,), (bundles,), (projects,) = (cells(page, s) for s in ("tally", "bundles", "holders"))
    assert [row[:2] for row in tally[1:]] == [["1st choice", "4"], ["2nd choice", "1"]]
    assert [row[0] for row in bundles] == ["Student", "Zoe", "Max", "Ida", "Eli", "Uma"]
    assert projects[1][:2] == ["A", "2 of 2"]
    for student, choice, project in bundles[1:]:
        (row,) = (row for row in projects if row[0] == project)
        assert f"{student} ({choice} choice)" in row[2]
    assert (
        "Worst choice given2nd" in plain(page)
        and "smallest share" not in plain(page).split("What was read")[0]
    )


def test_each_reviewer_has_a_row_with_the_bids_in_words(text_of):
    page = text_of(solve(papers(), then="total"))
    assert cells(page, "holders") == [
        [
            ["Reviewer", "Given", "Papers"],
            ["Ann", "2 of 2", "P2 (yes), P1 (maybe)"],
            ["Bo", "1 of 2", "P2 (yes)"],
            ["Cy", "1 of 2", "P1 (yes)"],
        ]
    ]
    assert cells(page, "standing") == [
        [["Rule", "Allowed", "Every paper"], ["Number of reviewers", "exactly 2", "2"]]
    ]


def test_each_limit_is_shown_for_each_player(text_of):
    limits = {
        "keepers": {"amounts": {"Ann": 1, "Bo": 1}, "at_least": 1},
        "wages": {"amounts": {"Ann": 5, "Bo": 2.5, "Cy": 4}, "at_most": {"red": 5}},
    }
    instance = Instance(
        values={"Ann": 9, "Bo": 5, "Cy": 4, "Di": 0},
        players=["red", "blue"],
        goal="min-spread",
        limits=limits,
        together=[["Cy", "Di"]],
        nouns={"player": "team", "resource": "person"},
    )
    result = solve(instance)
    page = text_of(result)
    assert cells(page, "standing") == [
        [
            ["Team", "red", "blue"],
            ["keepers at least 1", "1", "1"],
            ["wages", "5 (at most 5)", "6.5 (any)"],
        ]
    ]
    assert cells(page, "groups") == [[["Kept together", "Teams"], ["Cy and Di", "blue"]]]
    edited = {"red": ["Ann", "Bo"], "blue": ["Cy", "Di"]}
    (table,) = cells(text_of(result.model_copy(update={"allocation": edited})), "standing")
    assert table[1][1:] == ["2", "0, not met"] and table[2][1] == "7.5, not met (at most 5)"


def test_the_sums_of_every_limit_are_those_of_the_bundles(text_of):
    checked = 0
    for result in results():
        instance = result.instance
        if not instance.limits:
            continue
        head, *rows = cells(text_of(result), "standing")[0]
        if head[0] == "Rule":  # All players have the same sums.
            head = ["Player", *map(str, instance.players)]
            rows = [[row[0], *[row[2]] * len(instance.players)] for row in rows]
        if head[1:] != [str(player) for player in instance.players]:
            head, *rows = zip(head, *rows, strict=True)
        for (name, limit), row in zip(
            instance.limits.items(), rows[-len(instance.limits) :], strict=True
        ):
            bundles = (result.allocation[player] for player in instance.players)
            expected = [sum(limit["amounts"].get(r, 0) for r in bundle) for bundle in bundles]
            assert row[0].startswith(f"limit {name}")
            assert [float(cell.split()[0]) for cell in row[1:]] == pytest.approx(expected, rel=1e-5)
            checked += 1
    assert checked > 10


def test_what_moved_comes_first(text_of):
    start = {"P2": ["Ann", "Bo"], "P1": ["Ann", "Cy"]}
    page = text_of(solve(papers(reviewers=("Ann", "Cy")), start=start, then="fewest-changes"))
    assert re.search("<h2>(.*?)</h2>", page)[1] == "What moved"
    assert "1 of the start's 4 assignments" in page
    assert cells(page, "moves") == [[["Paper", "Loses", "Gains"], ["P2", "Bo (gone)", "Cy"]]]


def test_no_price_is_shown_where_it_could_be_taken_for_money(text_of):
    for result in results():
        assert not re.search("price|cost", text_of(result) + result.explain(), re.IGNORECASE)


def test_nouns_and_the_names_of_limits_stay_text(tmp_path):
    nouns = {"player": r"<i>$\frac$", "resource": r"<u>$\sqrt$"}
    lists = {f"p{k}": ["<s>a", "<s>b"] if k < 3 else [k] for k in range(45)}
    instance = Instance(
        values=dict.fromkeys(["<s>a", "<s>b", *range(3, 45)], 2),
        eligible=lists,
        copies={3: 2},
        limits={"<q>": {"amounts": {"<s>a": 1}, "at_most": 1}},
        apart=[["<s>a", "<s>b"]],
        nouns=nouns,
    )
    result = solve(instance, start={"<s>gone": ["<s>a"]}, then="fewest-changes")
    page, pictures = page_and_pictures(result, tmp_path / "report.html")
    assert not re.search("<[iusq]>", page + result._repr_html_())
    assert r"<i>$\frac$s, in the order" in pictures[0] and r"these <i>$\frac$s" in pictures[2]
