import base64
import re
import sys
from xml.etree import ElementTree

import pytest

from benchmarks import sets
from pyomo_maxmin import Instance, InvalidOptionError, MissingExtraError, solve

HOSTILE = ["<script>alert(1)</script>", r"$\frac$", "a\x00\x1b[31m", "_hidden", "漢字"]


def page_and_pictures(result, path):
    result.report(path)
    page = path.read_text(encoding="utf-8")
    pictures = [
        ElementTree.fromstring(base64.b64decode(data))
        for data in re.findall(r'base64,([^"]*)', page)
    ]
    return page, ["".join(picture.itertext()) for picture in pictures]


def test_labels_stay_text_and_the_page_needs_nothing_else(tmp_path):
    result = solve(Instance(values=dict.fromkeys(HOSTILE, 5), players=HOSTILE))
    page, pictures = page_and_pictures(result, tmp_path / "report.html")
    assert "<script" not in page and "&lt;script&gt;alert(1)" in page and "\x1b" not in page
    assert "http" not in re.sub('base64,[^"]*', "", page) and len(pictures) == 4
    assert all(label in pictures[1] for label in (r"$\frac$", "<script>", "漢字", "_hidden"))
    assert "\x1b" not in result.summary() + result.explain()


def test_a_thousand_players(tmp_path):
    result = solve(sets.instance(sets.draft("sparse-1000", 0)), rel_gap=0.2)
    page, _ = page_and_pictures(result, tmp_path / "report.html")
    assert page.count("<tr><td>") == 1000 and "The next 975 players" in page and len(page) < 10**6


@pytest.mark.parametrize(
    "fields",
    [
        {"values": [], "players": [1]},
        {"values": [10**350, 1], "players": [1, 2]},
        {"values": [10**350], "players": [1]},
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
    assert "bottleneck" in pictures[0] and "smallest share" in pictures[1]


def test_plots(monkeypatch):
    result = solve(Instance(values=[9, 6, 4], players=["north", "south"]))
    assert [label.get_text() for label in result.plot().axes[0].get_yticklabels()] == sorted(
        result.shares, key=result.shares.get
    )
    assert result.plot("progress").axes[0].lines[0].get_ydata()[-1] == result.bound
    with pytest.raises(InvalidOptionError, match="'pie'"):
        result.plot("pie")
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)
    with pytest.raises(MissingExtraError, match="pip install matplotlib"):
        result.plot("bottleneck")
