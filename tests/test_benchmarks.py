import math
import re
from collections import Counter
from pathlib import Path

import pytest

from benchmarks import page, peers, sets, solvers
from benchmarks.__main__ import work_through
from benchmarks.plan import Job, Plan
from benchmarks.runs import Journal, Key, Record, Run
from benchmarks.textbook import Textbook
from pyomo_maxmin import Instance
from pyomo_maxmin.errors import VerificationError
from tests import oracles

ROOT = Path(__file__).parents[1]


def case_of(instance):
    return sets.Case("made-up", lambda: instance, 60)


@pytest.mark.parametrize("peer", [peers.highs, peers.cp_sat])
def test_the_peers_reach_the_optimum_of_every_goal_and_rule(peer):
    if peer is peers.cp_sat:
        pytest.importorskip("ortools")
    for seed in range(64):
        instance = oracles.wide_instance(seed)
        best, run = oracles.best_figure(instance), peer(case_of(instance))
        if best is None:
            assert not run.values and run.gap() == 1, seed
        else:
            assert run.value() == run.bound() == float(best), seed


@pytest.mark.parametrize(("goal", "best"), [("max-min", max), ("min-max", min)])
def test_highs_finds_the_best_total_that_keeps_a_value(goal, best):
    for seed in range(30):
        instance = oracles.wide_instance(seed, goal)
        if (floor := oracles.best_figure(instance)) is not None:
            outcomes = oracles.outcomes(instance)
            totals = (t for shares, t in outcomes if oracles.figure(instance, shares) == floor)
            assert peers.highs(case_of(instance), floor).value() == float(best(totals)), seed


@pytest.mark.parametrize(
    ("rules", "equalities"),
    [
        ({}, 4),
        ({"max_items": {0: 1}}, 4),
        ({"max_items": {0: 1, 1: 1}}, 0),
        ({"apart": [[0, 1]]}, 2),
        ({"max_items": {0: 2, 1: 2}, "goal": "min-max"}, 6),
        ({"max_items": {0: 3, 1: 3}, "min_items": {0: 2, 1: 2}}, 4),
    ],
)
def test_rows_are_equalities_where_that_loses_nothing(rules, equalities):
    model = Textbook(Instance(values=[4, 3, 2, 1], players=[0, 1], **rules))
    assert sum(row.low == row.high for row in model.rows) == equalities


def test_only_the_exact_figure_of_a_peers_allocation_counts():
    model = Textbook(Instance(values=[4, 3], players=[0, 1]))
    watch = peers.Watch(model)
    watch.note(value=4)
    assert watch.finish([1, 0, 0, 1], math.nan).value() == 3
    with pytest.raises(VerificationError, match="given twice"):
        peers.Watch(model).finish([1, 0, 1, 0], math.nan)


def test_our_run_follows_a_goal_that_minimises():
    instance = Instance(values=[5, 4, 3], players=[0, 1], weights={0: 3}, goal="min-max")
    run = solvers.ours(case_of(instance))
    assert run.proved and run.value() == 3


def test_a_name_and_a_seed_fix_each_made_up_instance():
    names = [name for name in sets.WIDE if name != "tastes-1000"]
    runs = [list(sets.by_name(names, 10, seed, None)) for seed in (0, 0, 1)]
    assert len(runs[0]) == 11
    for first, again, other in zip(*runs, strict=True):
        assert first.instance == again.instance != other.instance


def test_the_conference_has_favourite_reviewers():
    rows = sets.named("conference-1000", 0).valuations.values()
    wishes = Counter(r for row in rows for r in sorted(row, key=row.get)[-3:])
    assert {len(row) for row in rows} == {100}
    assert sum(count for _, count in wishes.most_common(50)) > 3000 / 2


def test_few_runs_at_an_odd_and_an_even_seed():
    jobs = Plan([3, 5], None, True, None).few()
    assert Counter(job.seed for job in jobs) == {3: 20, 5: 20, 4: 20}


def test_a_resumed_run_repeats_only_failures_and_runs_of_other_code(tmp_path):
    calls, path = Counter(), tmp_path / "runs.jsonl"

    def job(case, **more):
        def call():
            calls[case] += 1
            return Run(seconds=1 / (case != "fails"))

        return Job(0, case, "ours", call, **more)

    jobs = [job("fails"), job("ours"), job("peer", depends_on_ours=False)]
    work_through("suite", jobs, Journal(path))
    work_through("suite", jobs, Journal(path))
    assert calls == {"fails": 2, "ours": 1, "peer": 1}
    path.write_text(re.sub(r'"source": "\w+"', '"source": "earlier"', path.read_text()))
    work_through("suite", jobs, Journal(path))
    assert calls == {"fails": 3, "ours": 2, "peer": 1}


def contest(name, case, goal, *ends):
    """Each solver has the time of its allocation, its value and its bound."""
    for solver, (seconds, value, bound) in zip(("ours", "HiGHS", "CP-SAT"), ends, strict=False):
        run = Run(goal, 10)
        run.note(seconds, value, bound)
        yield Record(Key(name, 0, case, solver), run, 10)


def written(folder, *records):
    page.write(list(records), folder)
    return {path.stem: path.read_text(encoding="utf-8") for path in folder.glob("*.md")}


def test_tables_report_a_peers_win(tmp_path):
    ends = (0.1, 90, 100), (5, 95, 100), (2, 50, 100)
    texts = written(tmp_path, *contest("suite", "made-up", "max-min", *ends))
    assert "10.00% / 5.00% / 50.00%" in texts["suite-summary"]
    assert "HiGHS: 95 – 100" in texts["wins"] and "CP-SAT" not in texts["wins"]
    assert "and worse in 1" in texts["conclusion"]
    assert (tmp_path / "gap.png").exists()


def test_tables_take_minimising_goals_zeros_and_missing_allocations(tmp_path):
    texts = written(
        tmp_path,
        *contest("wide", "late", "min-max", (3, 100, 90), (1, 120, 80), (1, None, None)),
        *contest("wide", "none", "max-min", (1, None, None), (1, 0, 0), (1, None, 0)),
        *contest("wide", "teams", "min-spread", (1, 5, 0), (1, 20, 0), (1, None, 0)),
    )
    summary = texts["wide-summary"]
    assert "55.00% / 16.67% / 100.00%" in summary
    assert "1 of 3 (not late, none)" in summary and "0.25 (teams)" in summary
    assert "| late | none | 100 – 90 | 120 – 80 | none – none |" in texts["wide"]
    assert "better than both peers' in 2" in texts["conclusion"]


def test_our_total_is_set_against_the_bound_where_highs_finds_none(tmp_path):
    ours, peer = contest("total", "midl", "max-min", (1, 9, 9), (1, None, 200))
    ours.run.figures["total"] = 198
    assert "| 9 | 198 | none – 200 | – | -1.00% |" in written(tmp_path, ours, peer)["total"]


def test_the_default_is_set_against_the_total_and_leximin(tmp_path):
    def record(name, solver, **figures):
        return Record(Key(name, 0, "bids", solver), Run(values=[(0, 3)], figures=figures))

    best = [[3, 1], [10, 9]]
    texts = written(
        tmp_path,
        record("ties", "nothing", total=30, histogram=[[3, 10]]),
        record("ties", "ours", total=84, histogram=[[3, 1], [9, 9]]),
        record("ties", "total", total=100),
        record("ties", "leximin", histogram=best),
        record("ties", "HiGHS", histogram=best),
        record("repairs", "ours", changes=16),
        record("repairs", "HiGHS", least=14),
    )
    assert "| 30% → 84.0% | 30% → 90.0% | 0.00 → 0.00 s | yes |" in texts["ties"]
    assert "| bids, seed 0 | 3 | 16 | none | 14 |" in texts["repairs"]


def test_the_list_of_peers_wins_has_tight_rules_and_second_goals(tmp_path):
    def pair(name, case, solver, ours, theirs):
        yield Record(Key(name, 0, case, solver), Run(figures=ours))
        yield Record(Key(name, 0, case, "HiGHS"), Run(values=[(1, 200)], figures=theirs))

    low, high = {"histogram": [[3, 2], [4, 1]]}, {"histogram": [[3, 1], [4, 2]]}
    texts = written(
        tmp_path,
        *contest("tight", "exams", "min-max", (1, 817, 526), (1, None, 500), (1, 766, 526)),
        *pair("total", "behind", "ours", {"total": 198}, {}),
        *pair("total", "level", "ours", {"total": 200}, {}),
        *pair("repairs", "behind", "ours", {"changes": 7}, {"changes": 6}),
        *pair("repairs", "ahead", "ours", {"changes": 5}, {"changes": 6}),
        *pair("ties", "behind", "leximin", low, high),
        *pair("ties", "ahead", "leximin", high, low),
    )
    assert "| exams | 0 | 817 – 526 | none – 500 | 766 – 526 |" in texts["tight"]
    assert texts["wins"].splitlines()[2:] == [
        "| tight, seed 0 | exams | 817 – 526 | CP-SAT: 766 – 526 |",
        "| total, seed 0 | behind | total 198 | HiGHS: total 200 |",
        "| repairs, seed 0 | behind | 7 changes | HiGHS: 6 changes |",
        "| ties, seed 0 | behind | 2 at 3 | HiGHS: 1 at 3 |",
    ]


def test_a_proof_that_another_allocation_refutes_does_not_count(tmp_path):
    ends = (1, 100, 101), (1, 99, 99), (1, 90, 110)
    texts = written(tmp_path, *contest("suite", "made-up", "max-min", *ends))
    assert "| 0 / 0 / 0 |" in texts["suite-summary"]
    assert texts["wins"] == "There are none.\n"


def test_tables_take_runs_without_peers_and_name_failures(tmp_path):
    jobs = [(name, "ours") for name in ("wide", "total", "few", "small", "scale", "start")]
    jobs += [("covering", "ours"), ("wide", "no options"), ("suite", "rounding")]
    failed = [Record(Key(n, 0, "bad", s), Run(failure="MemoryError"), 10) for n, s in jobs]
    texts = written(tmp_path, *contest("suite", "made-up", "max-min", (1, 9, 10)), *failed)
    assert "10.00% / – / –" in texts["suite-summary"]
    assert texts["checks"].count("MemoryError") == len(jobs)


def test_the_page_includes_each_generated_file_once():
    text = (ROOT / "docs/explanation/benchmarks.md").read_text(encoding="utf-8")
    files = sorted([*page.FILES, "general"])  # `benchmarks.general` writes that one.
    assert sorted(re.findall(r'"docs/measured/(.*)\.md"', text)) == files
    assert {path.stem for path in (ROOT / "docs/measured").glob("*.md")} == set(files)
