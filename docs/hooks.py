"""Helpers for the code in the pages, which runs when the site is built.

A page imports them as `docs_helpers`. Commands run in a temporary folder that has a copy of the
examples, so that building the site writes nothing into the checkout.
"""

import base64
import io
import os
import shlex
import shutil
import sys
import tempfile
import textwrap
import types
from contextlib import redirect_stderr, redirect_stdout
from html import escape
from pathlib import Path

from pyomo_maxmin import Instance, cli, solve

_ROOT = Path(__file__).resolve().parents[1]
_SCRATCH = tempfile.TemporaryDirectory()


def picture(figure, description):
    """Return a matplotlib figure as HTML."""
    buffer = io.BytesIO()
    figure.savefig(buffer, format="png", dpi=120)
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<p><img alt="{escape(description)}" src="data:image/png;base64,{data}"></p>'


def command(line, expected=0):
    """Run a `pyomo-maxmin` command line, and return it with its output as Markdown."""
    output, before = io.StringIO(), Path.cwd()
    os.chdir(_SCRATCH.name)
    try:
        with redirect_stdout(output), redirect_stderr(output):
            code = cli.main(shlex.split(line)[1:])
    except SystemExit as stop:
        code = stop.code
    finally:
        os.chdir(before)
    if code != expected:
        raise RuntimeError(f"{line} ended with {code}: {output.getvalue()}")
    rows = output.getvalue().splitlines()  # Long ones are wrapped, as a terminal would do.
    text = "".join(f"{textwrap.fill(row, 80, break_on_hyphens=False)}\n" for row in rows)
    return f"```sh\n{line}\n```\n\n```text\n{text}```"


def on_pre_build(config):
    shutil.copytree(_ROOT / "examples", Path(_SCRATCH.name, "examples"), dirs_exist_ok=True)
    helpers = sys.modules["docs_helpers"] = types.ModuleType("docs_helpers")
    vars(helpers).update(picture=picture, command=command, folder=Path(_SCRATCH.name))
    solve(Instance(values=[1], players=[0]))  # so that no page shows the notice about compiling
