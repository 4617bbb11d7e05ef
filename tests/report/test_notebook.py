"""What a notebook shows, as a real kernel sends it."""

import base64
import os
import re
import sys
from pathlib import Path
from xml.etree import ElementTree

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

import pyomo_maxmin
from tests.report.jobs import plain

LABELS = ["<script>alert(1)</script>", r"$\frac$ and $5", "**bold**", "漢字"]
PATIENCE = 300  # seconds for one cell


@pytest.fixture(scope="module")
def show(tmp_path_factory):
    """Return a function that runs a cell, and returns its one output by media type."""
    folder = tmp_path_factory.mktemp("kernel")
    # Without any folder of kernels, the one that starts is this Python's.
    manager = KernelManager(
        kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
        connection_file=str(folder / "connection.json"),
    )
    paths = [str(Path(pyomo_maxmin.__file__).parents[1]), *sys.path]
    settings = {"IPYTHONDIR": str(folder), "PYTHONPATH": os.pathsep.join(paths)}
    manager.start_kernel(env=os.environ | settings)
    client = manager.blocking_client()

    def run(cell):
        messages = []
        reply = client.execute_interactive(cell, output_hook=messages.append, timeout=PATIENCE)
        assert reply["content"]["status"] == "ok", reply["content"]
        outputs = [m for m in messages if m["msg_type"] not in ("status", "execute_input")]
        assert [output["msg_type"] for output in outputs] == ["execute_result"]
        return outputs[0]["content"]["data"]

    try:
        client.start_channels()
        client.wait_for_ready(PATIENCE)
        run(
            f"from pyomo_maxmin import Instance, solve\nlabels = {LABELS!r}\n"
            "result = solve(Instance(values=dict.fromkeys(labels, 5), players=labels))\n0"
        )
        yield run
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_a_result_is_a_table_in_which_labels_stay_text(show):
    html = show("result")["text/html"]
    first_cells = re.findall("<tr><td.*?>(.*?)</td>", html)
    assert list(map(plain, first_cells)) == LABELS
    assert "<script" not in html and "<style" not in html
    assert html.startswith('<div class="tex2jax_ignore mathjax_ignore">')


def test_a_large_result_stays_short(show):
    output = show("solve(Instance(values=[1] * 5000, players=range(200)), time_limit=0)")
    assert "and 190 more" in output["text/html"]
    assert max(map(len, output.values())) < 6000


def test_a_result_without_its_instance_shows_too(show):
    assert "optimal" in show("result.model_copy(update={'instance': None})")["text/html"]


@pytest.mark.parametrize("kind", ["bundles", "progress", "bottleneck"])
def test_a_plot_shows_without_any_set_up(show, kind):
    output = show(f"result.plot({kind!r})")
    assert base64.b64decode(output["image/png"]).startswith(b"\x89PNG")
    words = "".join(ElementTree.fromstring(output["image/svg+xml"]).itertext())
    assert all(label in words for label in (["bound"] if kind == "progress" else LABELS[1:]))


def test_a_plot_shows_once_after_pyplot_is_set_up(show):
    show("import matplotlib.pyplot as plt; plt.close(plt.figure()); 0")
    assert "image/png" in show("result.plot('progress')")
