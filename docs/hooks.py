"""Helpers for the code in the pages, which runs when the site is built, and a check of each page.

A page imports the helpers as `docs_helpers`. Commands run in a temporary folder that has a copy of
the examples, so that building the site writes nothing into the checkout.
"""

import base64
import io
import logging
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import types
from contextlib import redirect_stderr, redirect_stdout
from html import escape, unescape
from pathlib import Path

from pyomo_maxmin import cli

_ROOT = Path(__file__).resolve().parents[1]
_SCRATCH = tempfile.TemporaryDirectory()
_LOG = logging.getLogger("mkdocs.hooks")  # A warning fails the build, which is strict.
_WIDTH = 84  # characters of a command that fit beside the button that copies it
_INCLUDE = re.compile(r"-\s*8\s*<\s*-.*")  # also with the spaces that a formatter puts in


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
    return f"```sh\n{_continued(line)}\n```\n\n```text\n{output.getvalue()}```"


def _continued(line):
    """Break a long command before its flags, so that a page shows all of it."""
    start, *flags = re.split(r" (?=--)", line)
    lines = [start]
    for flag in flags:
        if len(lines[-1]) + len(flag) < _WIDTH:
            lines[-1] += f" {flag}"
        else:
            lines.append(f"    {flag}")
    return " \\\n".join(lines)


def script(path):
    """Run a Python file, and return it with its output as Markdown.

    An include would not do: in a Python block, ruff formats its marker as an expression.
    """
    file = Path(_SCRATCH.name, path)
    output = subprocess.check_output([sys.executable, file], text=True)
    return f'```python title="{path}"\n{file.read_text("utf-8")}```\n\n```text\n{output}```'


def flaws(html):
    """Yield what a rendered page lacks, although nothing failed on the way."""
    for include in _INCLUDE.findall(_text(html)):
        yield f"an include that was not expanded: {include}"
    for block in re.findall(r"<pre\b.*?</pre>", html, re.DOTALL):
        if not _text(block).strip():
            yield "an empty code block"


def _text(html):
    return unescape(re.sub(r"<[^>]*>", "", html))


def on_pre_build(config):
    shutil.copytree(_ROOT / "examples", Path(_SCRATCH.name, "examples"), dirs_exist_ok=True)
    helpers = sys.modules["docs_helpers"] = types.ModuleType("docs_helpers")
    vars(helpers).update(picture=picture, command=command, script=script)
    helpers.folder = Path(_SCRATCH.name)


def on_page_content(html, page, **_):
    for flaw in flaws(html):
        _LOG.warning("%s has %s", page.file.src_uri, flaw)
