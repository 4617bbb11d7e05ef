"""Refused tables, and the instance that comes of typing in what the refusal says."""

import re
import shlex
from pathlib import Path

import pytest

from pyomo_maxmin import Instance, cli
from pyomo_maxmin.files.table import advice
from tests.files.table.checks import LONG, MATRIX, OWN, USUAL, lines

TWO = ["player 1", "player 2"]
LIST = Instance(values={"car": 8, "rug": 5}, players=TWO)
CHOSEN = Instance(
    valuations={"ann": {"car": 2, "rug": 1}, "bo": {"rug": 2, "car": 1}}, min_items=1, max_items=1
)
RANKED = Instance(
    **dict(CHOSEN) | {"valuations": {"ann": {"car": 2, "rug": 1}, "bo": {"car": 1, "rug": 2}}}
)
BIDS = Instance(valuations={"ann": {"car": 2, "rug": 1}, "bo": {"rug": 2}})
KEEPERS = {"Goalie: yes": {"amounts": {"car": 1}, "at_least": 0, "at_most": 1}}
CAPPED = Instance(**dict(BIDS) | {"max_items": {"ann": 2, "bo": 1}})
JOS = Instance(values={"Jo Ash": 8, "Jo Elm": 5}, players=TWO)
LOADS = (
    "Paper,Interest,Max load / ann,car,Eager,2 / ann,rug,Willing,2 / bo,car,COI,1 / bo,rug,Eager,1"
)
WORDS = "--cell 2=Eager --cell 1=Willing --cell no=COI"
REFUSED = [
    ("PC member," + LOADS, "", BIDS),
    ("Reviewer," + LOADS, "", BIDS),
    ("Paper,ann,bo / car,Eager,COI / rug,Willing,Eager / Max load,2,1", "", CAPPED),
    ("Paper,ann,bo / Max load,2,1 / car,Eager,COI / rug,Willing,Eager", WORDS, CAPPED),
    (
        "Paper,ann,bo,Needed / car,Eager,COI,1 / rug,Willing,Eager,2",
        "",
        Instance(**dict(BIDS) | {"copies": {"car": 1, "rug": 2}}),
    ),
    (
        "Timestamp,Your name,Keen? [car],Keen? [rug] / 1/2/25 9:00,ann,Eager,Willing / "
        "1/2/25 9:05,bo,COI,Eager",
        "",
        BIDS,
    ),
    ("ID,Name,Your name,Order these / 1,,ann,car;rug; / 2,,bo,rug;car;", "", CHOSEN),
    ("Name,Surname,Skill / Jo,Ash,8 / Jo,Elm,5", "--players 2", JOS),
    (
        "Timestamp,First name?,Last name?,Your skill level,Sex / 1/2/25 9:00,Jo,Ash,8,F / "
        "1/2/25 9:05,Jo,Elm,5,M",
        "--players 2",
        JOS,
    ),
    ("car,8 / rug,5", "--players 2", LIST),
    ("car,8 / rug,5", "", LIST),
    ("car;8,5 / rug;5", "--players 2", Instance(values={"car": 8.5, "rug": 5}, players=TWO)),
    (
        "Player1,9 / Agent,4 / Max,3",
        "--players 2",
        Instance(values={"Player1": 9, "Agent": 4, "Max": 3}, players=TWO),
    ),
    (
        "Job 1,9,7 / Job 2,3,5",
        "",
        Instance(valuations={"B": {"Job 1": 9, "Job 2": 3}, "C": {"Job 1": 7, "Job 2": 5}}),
    ),
    ("ann,car,8 / bo,car,3 / bo,rug,5", "", OWN),
    ("car,8,ann / car,8,bo / rug,5,bo", "", USUAL),
    ("ann,car,yes / ann,rug,maybe / bo,car,conflict / bo,rug,yes", "", BIDS),
    ("ann,car,rug / bo,rug,car", "", CHOSEN),
    ("Gemälde,Taxe / car,8 / rug,5", "", LIST),
    ("item,price / car,8 / rug,5", "", LIST),
    ("Player,Rating,Sex / car,8,F / rug,5,M", "", LIST),
    ("Name,Skill,Position,Sex / car,8,keeper,F / rug,5,keeper,M", "", LIST),
    ("Name,Skill,Team / car,8,red / rug,5,blue", "--players 2", LIST),
    ("First name,Last name,Skill / Jo,Ash,8 / Jo,Elm,5", "--players 2", JOS),
    (
        "Name,Rating,Goalie / car,8,yes / rug,5,",
        "--players 2",
        Instance(**dict(LIST) | {"limits": KEEPERS}),
    ),
    (MATRIX + "car,8,x,x / rug,5,,x", "--players 2", USUAL),
    (LONG + "car,8,ann / car,8,bo / rug,5,bo", "--players 2", USUAL),
    ("resource,value,It's who? / car,8,ann / car,8,bo / rug,5,bo", "", USUAL),
    (LONG + "car,8,ann / car,3,bo / rug,5,bo", "", OWN),
    (MATRIX + "car,8,8,3 / rug,5,,5", "", OWN),
    (MATRIX + "car,8,, / rug,5,✗,", "", USUAL),
    (",ann,bo / car,8,3 / rug,,5", "", OWN),
    ("item,ann,bo / car,8,3 / rug,COI,5", "", OWN),
    ("item,who,bid / car,ann,8 / car,bo,3 / rug,ann,conflict / rug,bo,5", "", OWN),
    (
        "paper,title,login,score,conflict / car,A,ann,8, / car,A,bo,3, / "
        "rug,B,ann,9,yes / rug,B,bo,5,",
        "",
        OWN,
    ),
    ("Reviewer,Paper,Bid / ann,car,yes / ann,rug,maybe / bo,car,conflict / bo,rug,yes", "", BIDS),
    ("Reviewer,Paper,Bid / ann,car,yes / ann,rug,maybe / bo,rug,yes", "--cell 2=yes", BIDS),
    ("Paper,ann,bo / car,yes,conflict / rug,maybe,yes", "", BIDS),
    ("Reviewer,car,rug / ann,Eager,Willing / bo,COI,Eager", "", BIDS),
    ("Student,Favourite,Backup / ann,car,rug / bo,rug,car", "", CHOSEN),
    ("Student,Project,Rank / ann,car,1 / ann,rug,2 / bo,rug,1 / bo,car,2", "", CHOSEN),
    ("Timestamp,Name,Rank [car],Rank [rug] / 1/2/25 9:00,ann,1,2 / 1/2/25 9:05,bo,2,1", "", RANKED),
    ("Name,Projects [car],Projects [rug] / ann,1st,2nd / bo,2nd,1st", "", RANKED),
    ("item;price / car;8.000 / rug;5", "--players 2", LIST),
    (
        "item,price / car,8 / car,5",
        "--players 2",
        Instance(values={"car": 8, "car (2)": 5}, players=TWO),
    ),
]


class Read(Exception):
    """Stops the command once it has an instance."""


@pytest.fixture
def attempt(tmp_path, monkeypatch, capsys):
    """Run a command line, and return its request for a solve, or else its error."""

    def stop(request):
        raise Read(request)

    def attempt(line):
        try:
            assert cli.main(shlex.split(line)[1:]) == cli.BAD_INPUT
        except Read as read:
            return read.args[0]
        return capsys.readouterr().err

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "run", stop)
    return attempt


@pytest.mark.parametrize(
    ("table", "options", "expected"), REFUSED, ids=[r[0][:60] for r in REFUSED]
)
def test_the_advice_gives_the_right_instance(attempt, table, options, expected):
    Path("my table.csv").write_text(lines(table), encoding="utf-8")
    error = attempt(f"pyomo-maxmin solve --seed 7 'my table.csv' {options} --output 'a b.csv'")
    commands = re.findall(r"^  (pyomo-maxmin .*)$", error, re.MULTILINE)
    first, *others = map(attempt, commands)
    assert first.instance == expected and first.options.seed == 7
    assert len(others) < 2 and all(other.instance != expected for other in others)
    assert all(command.endswith("--output 'a b.csv'") for command in commands)


def test_the_advice_for_verify_is_to_verify(attempt):
    Path("t.csv").write_text(lines("item,price / car,8"))
    error = attempt("pyomo-maxmin verify t.csv result.json")
    assert error.endswith("\n  pyomo-maxmin verify t.csv --players 2 result.json\n")


@pytest.mark.parametrize(
    ("table", "cause", "shown"),
    [
        ("Ash 9 / Elm 7", "No separator was found", "    | A\n  1 | Ash 9\n  2 | Elm 7\n"),
        ("item,price / car,8 / pot, / rug,5", "'pot' has no value", "  3 | pot  |\n"),
        (
            "a,b / \x1b[2J,foo",
            "no header row",
            "    | A       | B\n  1 | a       | b\n  2 | \\x1b[2J",
        ),
    ],
)
def test_without_a_way_out_the_first_rows_are_shown(attempt, table, cause, shown):
    Path("t.csv").write_text(lines(table))
    error = attempt("pyomo-maxmin solve t.csv --players 2")
    assert cause in error and shown in error and "--" not in error


@pytest.mark.filterwarnings("always")
def test_a_note_offers_only_what_reads_the_table(attempt, capsys):
    Path("t.csv").write_text(lines("item,price,Size of box / car,8,1.5 / rug,5,2"))
    assert attempt("pyomo-maxmin solve t.csv --players 2").instance == LIST
    assert "copies" not in capsys.readouterr().err
    Path("t.csv").write_text(lines("item,price,Size of box / car,8,1 / rug,5,2"))
    assert attempt("pyomo-maxmin solve t.csv --players 2").instance == LIST
    assert "add --column copies='Size of box'" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("Student,1st choice,2nd choice,Seats / ann,car,rug,2", "--column copies=Seats"),
        (
            "Shirt no,Player,Rating,Buddy / 1,Ash,4,Elm / 2,Elm,3, / 3,Fir,2,",
            "--players 2 --column resource='Shirt no' --column together=Buddy",
        ),
    ],
)
def test_advice_loses_nothing_that_was_asked_for(attempt, table, options):
    Path("t.csv").write_text(lines(table))
    assert "pyomo-maxmin solve" not in attempt(f"pyomo-maxmin solve t.csv {options}")


@pytest.mark.filterwarnings("always")
def test_a_note_ends_in_a_whole_command_that_was_tried(attempt, capsys, monkeypatch):
    Path("t.csv").write_text(lines("PC member," + LOADS))
    line = (
        f"pyomo-maxmin solve t.csv --column player=A --column valuation=Interest {WORDS} --seed 7"
    )
    assert attempt(line).instance == BIDS
    (command,) = re.findall("in full: (.*)", capsys.readouterr().err)
    request = attempt(command)
    assert (request.instance, request.options.seed, capsys.readouterr().err) == (CAPPED, 7, "")

    monkeypatch.setattr(advice, "_WORK_FOR_DOUBTS", 10)
    attempt(line)
    note = capsys.readouterr().err
    assert "'Max load' was skipped" in note and "too large" in note and "--" not in note
