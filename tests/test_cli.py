import json
import shutil
import sys
from pathlib import Path

import pytest

from pyomo_maxmin import cli

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copy(EXAMPLES / "donations.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: (cli.main(line.split()), *capsys.readouterr())


def test_solve_save_and_verify(run):
    code, out, err = run("solve donations.csv --output result.json --report report.html")
    assert (code, err) == (0, "") and "optimal" in out and "bottleneck" in out
    assert "Youth Club" in Path("report.html").read_text(encoding="utf-8")
    assert run("verify donations.csv result.json")[0] == 0
    assert "2220" in run("solve donations.csv --warmstart result.json --time-limit 0")[1]
    saved = json.loads(Path("result.json").read_text())
    Path("result.json").write_text(json.dumps(saved | {"bound": 2000}))
    code, out, err = run("verify donations.csv result.json")
    assert (code, out) == (1, "") and "only proves 2220" in err


def test_json_goes_to_stdout_and_the_log_to_stderr(run):
    Path("jobs.csv").write_text("resource,value\na,5\nb,3\nc,2\n")
    code, out, err = run("solve jobs.csv --players 2 --json --tee --leximin --output out.csv")
    assert code == 0 and json.loads(out)["levels_proved"] == 2 and "phase" in err
    assert len(Path("out.csv").read_text().splitlines()) == 4


def test_a_terminal_gets_a_live_log(run, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert "phase" in run("solve donations.csv")[2]
    assert run("solve donations.csv --quiet")[2] == ""


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve missing.csv", "No such file"),
        ("solve donations.csv --time-limit soon", "time_limit cannot be 'soon'"),
        ("solve donations.csv --output nowhere/out.json", "Cannot write nowhere"),
        ("solve donations.csv --output out.pdf", "must end in"),
        ("solve donations.csv --report .", "not a regular file"),
        ("solve donations.csv --output donations.csv", "overwrite the input"),
        ("solve donations.csv --output a.json --report a.json", "overwrite --output"),
        ("verify donations.csv donations.csv", "not valid JSON"),
    ],
)
def test_bad_input_is_reported_before_any_solve(run, monkeypatch, line, message):
    monkeypatch.setattr(cli, "run", None)
    code, out, err = run(line)
    assert (code, out) == (2, "") and message in err
    assert [path.name for path in Path().iterdir()] == ["donations.csv"]


def test_a_missing_lp_solver_has_its_own_exit_code(run):
    assert run("solve donations.csv --lp-solver simplexx")[0] == 3
