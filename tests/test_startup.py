import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
ROOT = Path(__file__).parents[1]
SOLVE = ["solve", str(ROOT / "examples" / "donations.csv")]
PRESS_CTRL_C = """
import signal, sys

def press(event, arguments):
    if event == "import" and arguments[0] == {module!r}:
        signal.raise_signal(signal.SIGINT)

sys.addaudithook(press)
"""
PRESS_AT_THE_HANDOUT = """
import signal
from pyomo_maxmin import cli

cli.Log.__call__ = lambda _, now: now.phase == "handout" and signal.raise_signal(signal.SIGINT)
raise SystemExit(cli.main())
"""


def python(folder, arguments, module=None):
    """Run Python in a folder, and press Ctrl-C when it imports the module."""
    (folder / "sitecustomize.py").write_text(PRESS_CTRL_C.format(module=module))
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (folder, ROOT)))},
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(
    ("command", "module"),
    [
        (["-m", "pyomo_maxmin"], "pydantic"),
        (["-m", "pyomo_maxmin"], "pyomo_maxmin.cli"),
        (["pyomo-maxmin"], "pydantic"),
        (["pyomo-maxmin"], "pyomo_maxmin.solving.driver"),
    ],
)
def test_ctrl_c_during_the_start_prints_one_word(tmp_path, command, module):
    (tmp_path / "pyomo-maxmin").write_text("from pyomo_maxmin.cli import main\nmain()")
    ended = python(tmp_path, [*command, *SOLVE], module)
    assert (ended.returncode, ended.stdout, ended.stderr) == (130, "", "interrupted\n")


def test_ctrl_c_during_the_search_still_prints_the_result(tmp_path):
    (tmp_path / "pyomo-maxmin").write_text(PRESS_AT_THE_HANDOUT)
    ended = python(tmp_path, ["pyomo-maxmin", *SOLVE, "--tee"])
    assert ended.returncode == 130 and "it was interrupted" in ended.stdout


def test_other_programs_keep_their_keyboard_interrupt(tmp_path):
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "__init__.py").write_text("import pyomo_maxmin")
    ended = python(tmp_path, ["-m", "other", "pyomo_maxmin"], "pydantic")
    assert "KeyboardInterrupt" in ended.stderr
