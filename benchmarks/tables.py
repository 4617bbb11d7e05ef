"""From raw runs to the Markdown tables and the plot that the benchmark page includes."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean, geometric_mean
from typing import NamedTuple

import numpy as np

from .solvers import Run

PEERS = ("HiGHS", "CP-SAT")
PEERS_RUN_ON = ("suite", "rules", "small")
ALL = ("ours", *PEERS)
Runs = dict[str, Run]  # by solver


class Record(NamedTuple):
    set: str
    seed: int
    case: str
    solver: str
    limit: float
    optimum: int | None
    run: Run


def load(path: Path) -> list[Record]:
    rows = map(json.loads, path.read_text().splitlines())
    return [Record(*row[:-1], Run(**row[-1])) for row in rows]


def _table(*rows: Sequence[object]) -> str:
    lines = [" | ".join(map(str, row)) for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])]
    return "".join(f"| {line} |\n" for line in lines)


def _cases(records: Iterable[Record]) -> dict[tuple[int, str], Runs]:
    """Return the runs of each case that all three solvers have had."""
    cases: dict[tuple[int, str], Runs] = {}
    for record in records:
        cases.setdefault((record.seed, record.case), {})[record.solver] = record.run
    return {key: runs for key, runs in cases.items() if runs.keys() >= set(ALL)}


def _number(share: float) -> str:
    return f"{round(share, 1):.12g}" if math.isfinite(share) else "none"


def _range(run: Run) -> str:
    value, bound = _number(run.value()), _number(run.bound())
    return f"**{value}** in {run.seconds:.2f} s" if _proved(run) else f"{value} – {bound}"


def _proved(run: Run) -> bool:
    return run.value() >= run.bound()


def _peer_value(runs: Runs) -> float:
    return max(runs[peer].value() for peer in PEERS)


def _peer_bound(runs: Runs) -> float:
    return min(runs[peer].bound() for peer in PEERS)


def _speedup(runs: Runs) -> float:
    """Where we never reach the value, our whole run counts."""
    value, ours = _peer_value(runs), runs["ours"]
    return min(runs[peer].time_to(value) for peer in PEERS) / min(ours.time_to(value), ours.seconds)


def _summary(records: list[Record]) -> str:
    cases = _cases(records)
    seeds = sorted({seed for seed, _ in cases})
    columns = [[runs for (s, _), runs in cases.items() if s == seed] for seed in seeds]

    def row(title: str, cell: Callable[[list[Runs]], object]) -> list[object]:
        return [title, *map(cell, columns)]

    def count(holds: Callable[[Runs], bool]) -> Callable[[list[Runs]], str]:
        return lambda column: f"{sum(map(holds, column))} of {len(column)}"

    def each(figure: Callable[[list[Run]], str]) -> Callable[[list[Runs]], str]:
        return lambda column: " / ".join(figure([runs[s] for runs in column]) for s in ALL)

    return _table(
        ["", *(f"seed {seed}" for seed in seeds)],
        row(
            "mean gap: ours / HiGHS / CP-SAT",
            each(lambda runs: f"{fmean(r.gap() for r in runs):.2%}"),
        ),
        row(
            "proved optimal: ours / HiGHS / CP-SAT", each(lambda runs: str(sum(map(_proved, runs))))
        ),
        row("our largest gap", lambda column: f"{max(r['ours'].gap() for r in column):.2%}"),
        row(
            "our value after 1 s is at least the better peer's after 10 s",
            count(lambda r: r["ours"].value(1) >= _peer_value(r)),
        ),
        row(
            "our bound is at least as tight as the better peer's",
            count(lambda r: r["ours"].bound() <= _peer_bound(r)),
        ),
        row(
            "how much sooner we reach the better peer's final value (geometric mean)",
            lambda column: f"{geometric_mean(map(_speedup, column)):.0f}×",
        ),
    )


def _details(records: list[Record]) -> str:
    cases = _cases(record for record in records if record.seed == records[0].seed)
    rows = (
        [name, _number(runs["ours"].value(1)), *(_range(runs[s]) for s in ALL)]
        for (_, name), runs in cases.items()
    )
    return _table(["instance", "our value after 1 s", *ALL], *rows)


def _extras(records: list[Record]) -> str:
    cases = _cases(records)

    def rows(solver: str, cells: Callable[[Run, Run], list[str]]) -> list[list[str]]:
        return [
            [name, *cells(runs[solver], runs["ours"])]
            for (_, name), runs in cases.items()
            if solver in runs
        ]

    return "\n".join(
        (
            _table(
                ["no options", "seconds", "gap", "gap with `time_limit=10`"],
                *rows(
                    "no options",
                    lambda run, ours: [
                        f"{run.seconds:.1f}",
                        f"{run.gap():.2%}",
                        f"{ours.gap():.2%}",
                    ],
                ),
            ),
            _table(
                ['`algorithm="rounding"`', "seconds", "value", "T*"],
                *rows(
                    "rounding",
                    lambda run, _: [
                        f"{run.seconds:.1f}",
                        _number(run.value()),
                        _number(run.bound()),
                    ],
                ),
            ),
            _table(
                ["fairpyx", "seconds", "value", "our value"],
                *rows(
                    "fairpyx",
                    lambda run, ours: [
                        f"{run.seconds:.1f}",
                        _number(run.value()) if run.values else "did not finish",
                        _number(ours.value()),
                    ],
                ),
            ),
        )
    )


def _small(records: list[Record]) -> str:
    cases = _cases(records).values()

    def proved(runs: Runs, solver: str) -> bool:
        """A claim of optimality does not count where another solver found more."""
        return _proved(runs[solver]) and runs[solver].value() >= max(runs[s].value() for s in ALL)

    ours = [record.run for record in records if record.solver == "ours"]
    text = f"We prove {sum(map(_proved, ours))} of the {len(ours)} optimal.\n\n"
    if len(cases) < len(ours):
        most = len(ours) - min(sum(not proved(r, peer) for r in cases) for peer in PEERS)
        text += (
            f"The peers were run on the first {len(cases)} only. After their misses there, "
            f"neither could prove more than {most}.\n\n"
        )
    return text + _table(
        ["", *ALL],
        [f"proved optimal, of {len(cases)}", *(sum(proved(r, s) for r in cases) for s in ALL)],
        ["seconds in all", *(f"{sum(r[s].seconds for r in cases):.0f}" for s in ALL)],
    )


def _covering(records: list[Record]) -> str:
    missed = [record for record in records if record.run.value() != record.optimum]
    text = f"We reach and prove {len(records) - len(missed)} of the {len(records)} optima.\n"
    rows = ([r.case, _number(r.run.value()), r.optimum] for r in missed)
    return text + ("\n" + _table(["missed", "our value", "optimum"], *rows)) * bool(missed)


def _scale(records: list[Record]) -> str:
    rows = (
        [
            r.case,
            f"{r.limit:g} s",
            _range(r.run),
            f"{r.run.gap():.2%}",
            f"{r.run.peak_gigabytes:.2f} GB",
            f"{r.run.verify_seconds:.1f} s",
        ]
        for r in records
    )
    return _table(["instance", "limit", "result", "gap", "peak memory", "`verify`"], *rows)


def _wins(records: list[Record]) -> str:
    """Every case in which a peer ends with a better value or bound, or proves optimality sooner."""
    rows = []
    for name in PEERS_RUN_ON:
        for (seed, case), runs in _cases(r for r in records if r.set == name).items():
            ours = runs["ours"]
            for peer in PEERS:
                run = runs[peer]
                sooner = (
                    _proved(run)
                    and run.value() == ours.value()
                    and run.seconds + 0.5 < ours.seconds
                )
                if (
                    sooner
                    or run.value() > ours.value()
                    or ours.value() <= run.bound() < ours.bound()
                ):
                    rows.append(
                        [f"{name}, seed {seed}", case, _range(ours), f"{peer}: {_range(run)}"]
                    )
    return _table(["set", "instance", "ours", "peer"], *rows) if rows else "There were none.\n"


def _limits(records: list[Record]) -> str:
    ours = [record for record in records if record.solver == "ours"]
    overrun = max(r.run.seconds - r.limit for r in ours)
    verifying = max((r.run.verify_seconds or 0) / r.limit for r in ours)
    return (
        f"Over all {len(ours)} timed runs, the longest overrun of a time limit was "
        f"{max(0, overrun):.2f} s, and `verify` took at most {verifying:.0%} of the limit.\n"
    )


def _plot(records: list[Record], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 3.6), layout="constrained")
    axes, times = figure.subplots(), np.geomspace(0.01, 10, 100)
    for solver, colour in zip(ALL, ("#2b8a5b", "#3b6ea5", "#d9661f"), strict=True):
        runs = [record.run for record in records if record.solver == solver]
        gaps = [100 * fmean(run.gap(seconds) for run in runs) for seconds in times]
        axes.loglog(
            times, gaps, color=colour, lw=2, label=solver.replace("ours", "maxmin_restricted")
        )
    axes.set(xlabel="seconds", ylabel="mean gap between value and bound")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:g}%")
    axes.grid(color="#e4e7eb")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    figure.savefig(path, dpi=130)


def write(records: list[Record], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    complete = {
        (name, *key) for name in PEERS_RUN_ON for key in _cases(r for r in records if r.set == name)
    }
    compared = [record for record in records if record[:3] in complete]
    for name, kind, make in (
        ("summary", "suite", _summary),
        ("suite", "suite", _details),
        ("extras", "suite", _extras),
        ("rules", "rules", _details),
        ("small", "small", _small),
        ("covering", "covering", _covering),
        ("scale", "scale", _scale),
        ("wins", None, _wins),
        ("limits", None, _limits),
    ):
        source = compared if kind in ("suite", "rules") else records
        if chosen := [record for record in source if kind in (None, record.set)]:
            (folder / f"{name}.md").write_text(make(chosen), encoding="utf-8")
    if suite := [record for record in compared if record.set == "suite"]:
        _plot(suite, folder / "gap.png")
