import csv
import json
import shlex
import shutil
import sys
from collections import Counter
from pathlib import Path

import pytest

from pyomo_maxmin import NoAllocationError, Result, cli

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    shutil.copy(EXAMPLES / "donations.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    return lambda line: (cli.main(shlex.split(line)), *capsys.readouterr())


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


def test_every_output_is_written(run):
    assert run("solve donations.csv --output out.csv --output out.json")[0] == 0
    assert Path("out.csv").exists() and run("verify donations.csv out.json")[0] == 0


def test_notes_say_how_a_saved_table_differs_from_the_screen(run):
    Path("club.csv").write_text("Person,Skill\nAsh,5\nElm,3\n")
    code, out, err = run("solve club.csv --players 2 --copies 3 --output out.csv")
    assert code == 0 and "team 1" in out and "team 1 is written as 'player 1'" in err
    assert "name no team, list the people with room to spare" in err
    rows = Path("out.csv").read_text(encoding="utf-8-sig").splitlines()
    assert rows[1].endswith(",player 1") and rows[-2:] == ["Ash,5,", "Elm,3,"]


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
        ("solve donations.csv --goal min-distance", "centre"),
        ("solve donations.csv --column resourse=A", "Did you mean 'resource'"),
        ("solve donations.csv --then fewest-changes", "needs --warmstart"),
        ("solve donations.csv --max-items -1", "must not be negative"),
        ("solve donations.csv --cell 2=yes --cell 1=yes", "two meanings"),
        ("solve donations.csv --cell two=yes", "cells has no 'two'"),
        ("solve donations.csv --noun team=squad", "no noun for 'team'"),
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


JOBS = "job,duration\na,5\nb,4\nc,4\n"


@pytest.mark.parametrize(
    ("goal", "claim"),
    [
        ("max-min", "Every player gets at least 5, and no allocation gives everyone more than 5."),
        ("min-max", "No player gets more than 8, and no allocation keeps everyone below 8."),
        ("min-spread", "The shares differ by at most 3, and"),
        ("min-distance --centre 13/2", "Every share is within 1.5 of 6.5, and"),
    ],
)
def test_each_goal_is_solved_and_verified(run, goal, claim):
    Path("jobs.csv").write_text(JOBS)
    code, _, err = run(f"solve jobs.csv --players 2 --goal {goal} --json --output result.json")
    assert code == 0 and f"goal: {goal.split()[0]}" in err
    for flags in ("", f"--goal {goal}"):
        code, out, _ = run(f"verify jobs.csv result.json --players 2 {flags}")
        assert code == 0 and f"verified: optimal. {claim}" in out


def test_a_result_for_another_goal_is_not_verified(run):
    Path("jobs.json").write_text('{"values": [5, 4, 4], "players": ["a", "b"]}')
    assert run("solve jobs.json --goal min-max --then total --output result.json")[0] == 0
    code, _, err = run("verify jobs.json result.json")
    assert code == 1 and "--goal min-max" in err
    assert run("verify jobs.json result.json --goal min-max")[0] == 0


def test_rules_that_cannot_hold_leave_evidence(run):
    rules = {"values": [5, 4], "players": ["a", "b"], "min_items": {"a": 2, "b": 1}}
    Path("rules.json").write_text(json.dumps(rules))
    code, out, err = run("solve rules.json --json --output proof.json --report report.html")
    assert code == 4 and "infeasible: " in err and "report.html says what clashes" in err
    assert json.loads(out) == json.loads(Path("proof.json").read_text())
    code, out, _ = run("verify rules.json proof.json")
    assert code == 0 and "verified: infeasible" in out
    Path("rules.json").write_text(json.dumps(rules | {"min_items": {"a": 1, "b": 1}}))
    assert run("verify rules.json proof.json")[0] == 1


@pytest.mark.parametrize(("stopped_by", "code"), [("time_limit", 5), ("interrupt", 130)])
def test_no_allocation_has_its_own_exit_code(run, monkeypatch, stopped_by, code):
    def search(_):
        raise NoAllocationError("None was found.", stopped_by=stopped_by)

    monkeypatch.setattr(cli, "run", search)
    assert run("solve donations.csv")[::2] == (code, "error: None was found.\n")


def test_it_says_what_it_read_and_skipped(run):
    Path("gifts.csv").write_text("Stück,Taxe,Room,ann,bo\ncar,8,1,✓,x\nrug,5,2,✓,✓\nTotal,13")
    line = (
        "solve gifts.csv --column resource=Stück --column value=Taxe --column skip=Room --cell no=x"
    )
    code, out, err = run(line)
    assert code == 0 and err.startswith("note: Row 4: 'Total'") and err.count("note: ") == 1
    assert out.startswith("players: 2 (ann, bo)\n") and "column 'Room'; row 4 ('Total')" in out
    _, out, err = run(f"{line} --json")
    assert json.loads(out)["allocation"] == {"ann": ["car"], "bo": ["rug"]} and "skipped: " in err


@pytest.mark.parametrize("name", ["best.csv", "best.xlsx"])
def test_a_saved_table_is_a_warm_start(run, name):
    best = json.loads(run(f"solve donations.csv --json --output {name}")[1])
    code, out, err = run(f"solve donations.csv --json --warmstart {name} --time-limit 0")
    assert (code, json.loads(out)["value"]) == (0, best["value"]) and "note:" not in err


def test_the_answer_comes_before_the_report(run, monkeypatch, capsys):
    seen = []
    monkeypatch.setattr(Result, "report", lambda *_: seen.append(capsys.readouterr().out))
    assert run("solve donations.csv --report report.html")[:2] == (0, "")
    assert "optimal" in seen[0]


def test_compile_names_its_folder_or_fails(run, monkeypatch):
    monkeypatch.setattr(cli, "compile_kernels", lambda: Path("cache"))
    assert run("compile") == (0, "compiled into cache\n", "")
    monkeypatch.setattr(cli, "compile_kernels", lambda: None)
    code, out, err = run("compile")
    assert (code, out) == (2, "") and "NUMBA_CACHE_DIR" in err


@pytest.mark.parametrize("line", ["donations.csv", "estate.csv", "jobs.csv --players 3"])
def test_the_example_tables_are_solved(run, line):
    shutil.copy(EXAMPLES / line.split()[0], ".")
    assert json.loads(run(f"solve {line} --json")[1])["status"] == "optimal"


def rows_of(name):
    """Copy an example, and return its rows below the title, as the csv module reads them."""
    shutil.copy(EXAMPLES / name, ".")
    return list(csv.DictReader(Path(name).read_text().splitlines()[1:]))


def test_a_roster_becomes_equal_and_balanced_teams(run):
    members = {row["Name"]: row for row in rows_of("roster.csv")}
    options = "--players 3 --goal min-spread --equal-sizes --column balance=Position"
    options += " --column balance=Sex --column together='Wants to be with'"
    code, out, err = run(f"solve roster.csv {options} --output teams.json")
    assert (code, err) == (0, "") and "16 people in 3 teams" in out
    teams = list(json.loads(Path("teams.json").read_text())["allocation"].values())
    assert sorted(map(len, teams)) == [5, 5, 6]
    assert sorted(sum(int(members[name]["Skill"]) for name in t) for t in teams) == [37, 37, 38]
    for column, kind in {(c, row[c]) for c in ("Position", "Sex") for row in members.values()}:
        counts = [sum(members[name][column] == kind for name in team) for team in teams]
        assert max(counts) - min(counts) <= 1
    for group in ({"Ash", "Elm"}, {"Beech", "Ivy", "Pine"}):
        assert any(group <= set(team) for team in teams)
    assert run(f"verify roster.csv teams.json {options}")[0] == 0


def test_choices_become_projects(run):
    students = {row.pop("Student"): list(row.values()) for row in rows_of("choices.csv")}
    result = json.loads(run("solve choices.csv --copies 4 --then nothing --json")[1])
    assert all(project in students[s][:2] for s, (project,) in result["allocation"].items())
    assert max(Counter(project for (project,) in result["allocation"].values()).values()) == 4
    code, _, err = run("solve choices.csv --copies 3 --report clash.html")
    assert code == 4 and "clash.html says" in err and Path("clash.html").exists()


def test_bids_become_reviews_and_a_reviewer_leaves(run):
    bids = {(row["Paper"], row["Reviewer"]): row["Bid"] for row in rows_of("bids.csv")}
    line = "solve bids.csv --json --column player=Paper --column resource=Reviewer --cell 2=yes"
    line += " --cell 1=maybe --cell -0=no --cell no=conflict --min-items 3 --max-items 3 --copies 4"
    before = json.loads(run(f"{line} --output last.csv")[1])
    code, out, err = run(f"{line} --cell skip=R4 --warmstart last.csv --then fewest-changes")
    after = json.loads(out)
    assert code == 0 and "note:" not in err
    old, new = (
        {(p, r) for p in x["allocation"] for r in x["allocation"][p]} for x in (before, after)
    )
    for pairs in (old, new):
        assert set(Counter(paper for paper, _ in pairs).values()) == {3}
        assert max(Counter(reviewer for _, reviewer in pairs).values()) <= 4
        assert all(bids[pair] != "conflict" for pair in pairs)
    assert all(reviewer != "R4" for _, reviewer in new) and after["changes"] == len(old - new)


def test_numbers_that_clash_get_a_report_too(run):
    code, _, err = run("solve donations.csv --min-items 3 --max-items 2 --report clash.html")
    assert code == 2 and "max_items allows 2" in err and Path("clash.html").exists()
