import json
from dataclasses import asdict

import pytest

from benchmarks import sets, solvers, tables


@pytest.mark.parametrize("rules", [{}, {"weights": {0: 2, 1: 3}}, {"max_items": {0: 1, 1: 2}}])
def test_the_peers_get_the_same_problem(rules):
    case = sets.Case("sparse-4", sets.instance(sets.draft("sparse-4", 0), **rules), 60)
    ours, peer = solvers.ours(case), solvers.highs(case)
    assert ours.value() == ours.bound() == peer.value() == peer.bound()


def test_tables_report_a_peers_win(tmp_path):
    def line(solver, seconds, value):
        run = solvers.Run(10, [(seconds, value)], [(seconds, 100)], 0.1)
        return json.dumps(["suite", 0, "made-up", solver, 10, None, asdict(run)])

    runs = tmp_path / "runs.jsonl"
    runs.write_text("\n".join([line("ours", 0.1, 90), line("HiGHS", 5, 95), line("CP-SAT", 2, 50)]))
    tables.write(tables.load(runs), tmp_path)
    assert "10.00% / 5.00% / 50.00%" in (tmp_path / "summary.md").read_text(encoding="utf-8")
    assert "HiGHS: 95 – 100" in (tmp_path / "wins.md").read_text(encoding="utf-8")
    assert (tmp_path / "gap.png").exists()
