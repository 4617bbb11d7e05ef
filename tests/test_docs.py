import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")


@pytest.fixture(scope="module")
def flaws():
    found = runpy.run_path(str(ROOT / "docs" / "hooks.py"))["flaws"]
    return lambda html: list(found(html))


@pytest.mark.parametrize(
    ("html", "flaw"),
    [
        ("<pre><code><b>--</b><i>8</i> <b>&lt;</b> <b>--</b>&quot;a.py&quot;</code></pre>", "a.py"),
        ("<p>See --8&lt;-- &quot;table.md&quot;</p>", "table.md"),
        ("<pre><span></span><code>\n</code></pre><pre><code>x</code></pre>", "empty"),
    ],
)
def test_a_page_that_lost_its_code_is_noticed(flaws, html, flaw):
    (found,) = flaws(html)
    assert flaw in found


def test_a_sound_page_passes(flaws):
    assert not flaws("<p>If 8 &lt; x:</p><pre><code>x -= 8\n</code></pre>")


def test_the_readme_solves_the_problem_in_its_picture():
    (code,) = re.findall(r"```python\n(.*?)```", README, re.DOTALL)
    exec(code, scope := {})
    result = scope["results"].maxmin
    assert result.status == "optimal"
    assert result.instance == runpy.run_path(str(ROOT / "docs" / "allocation.py"))["DONATIONS"]


def test_the_readme_links_to_every_page():
    pages = {path for path in (ROOT / "docs").rglob("*.md") if path.parent.name != "measured"}
    assert {ROOT / link for link in re.findall(r"\((docs/[^)#]*\.md)", README)} == pages
