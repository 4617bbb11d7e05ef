import doctest
import json
import subprocess
import sys
from pathlib import Path

import pytest

from pyomo_maxmin import instance, solving, steps

EXAMPLES = Path(__file__).parents[1] / "examples"
EXPECTED = {
    "food_bank.py": "optimal",
    "existing_model.py": "optimal",
    "balanced_teams.py": "optimal",
    "maximin_shares.py": "maximin share",
    "scenarios.py": "without the delivery van",
    "abstract_model.py": "optimal",
}


def run(folder, *arguments):
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        cwd=folder,
        capture_output=True,
        text=True,
        check=False,
        errors="replace",
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("path", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_examples_run(path, tmp_path):
    assert EXPECTED[path.name] in run(tmp_path, path)


def test_the_pyomo_command(tmp_path):
    out = run(
        tmp_path,
        *("-m", "pyomo.scripting.pyomo_main", "solve", "--solver=maxmin_restricted"),
        *("--solver-options=time_limit=60 algorithm=exact", "--solver-suffix=dual"),
        *("--summary", "--stream-solver", "--save-results=out.json"),
        *(EXAMPLES / "abstract_model.py", EXAMPLES / "abstract_model.dat"),
    )
    assert "phase" in out and "min_value" in out
    saved = json.loads((tmp_path / "out.json").read_text())
    assert saved["Solver"][0]["Termination condition"] == "optimal"
    assert any(row.get("Dual") for row in saved["Solution"][1]["Constraint"].values())


@pytest.mark.parametrize("module", [instance, solving.entry, steps])
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(module)
    assert attempted and not failed
