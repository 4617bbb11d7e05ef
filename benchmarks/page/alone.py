"""The tables about our solver alone."""

import math

from ..runs import OURS, Record, Run
from .cells import BLANK, by_seed, grouped, largest, number, percent, result, table, tally

_CLOSE = 1e-4  # a gap after which a solve without options should soon end


def _seconds(seconds: float) -> str:
    return f"{seconds:.2f} s"


def _figure(run: Run, name: str, unit: str) -> str:
    return f"{run.figures[name]:.2f} {unit}" if name in run.figures else BLANK


def few(records: list[Record]) -> str:
    columns = {
        seed: {record.key.case: record.run for record in group}
        for seed, group in grouped(records, lambda record: record.key.seed).items()
    }
    return by_seed(
        columns,
        {
            "proved optimal": lambda runs: tally({k: run.proved for k, run in runs.items()}),
            "largest gap": lambda runs: largest({k: run.gap() for k, run in runs.items()}, percent),
            "longest solve that ends in a proof": lambda runs: largest(
                {k: run.seconds for k, run in runs.items() if run.proved}, _seconds
            ),
            "longest `verify`": lambda runs: largest(
                {k: run.figures.get("verify", 0) for k, run in runs.items()}, _seconds
            ),
        },
    )


def covering(records: list[Record]) -> str:
    missed = [r for r in records if not (r.run.proved and r.run.value() == r.optimum)]
    text = f"We reach and prove {len(records) - len(missed)} of the {len(records)} optima.\n"
    rows = ([r.key.case, number(r.run.value()), r.optimum] for r in missed)
    return f"{text}\n{table(['missed', 'our value', 'optimum'], rows)}" if missed else text


def scale(records: list[Record]) -> str:
    rows = (
        [
            f"{r.key.case}, seed {r.key.seed}",
            f"{r.limit:g} s",
            result(r.run),
            percent(r.run.gap()),
            _figure(r.run, "gigabytes", "GB"),
            _figure(r.run, "verify", "s"),
        ]
        for group in grouped(records, lambda record: record.key.case).values()
        for r in group
    )
    return table(["instance", "limit", "result", "gap", "peak memory", "`verify`"], rows)


def _lingering(run: Run) -> float:
    """Return how long a run went on after its gap had become small."""
    times = (at for at, _ in run.values + run.bounds if run.gap(at) < _CLOSE)
    return max(0.0, run.seconds - min(times, default=math.inf))


def no_options(records: list[Record]) -> str:
    chosen = (record for record in records if record.key.solver == "no options")
    rows = []
    for (name, seed), group in grouped(chosen, lambda record: record.key[:2]).items():
        runs = {record.key.case: record.run for record in group}
        gaps = {case: run.gap() for case, run in runs.items() if run.goal != "min-spread"}
        rows.append(
            [
                f"{name}, seed {seed}",
                f"{sum(run.proved for run in runs.values())} of {len(runs)}",
                largest(gaps, percent),
                largest({case: run.seconds for case, run in runs.items()}, _seconds),
                largest({case: _lingering(run) for case, run in runs.items()}, _seconds),
            ]
        )
    lingering = f"longest time after the gap fell below {_CLOSE:.2%}"
    return table(["set", "proved optimal", "largest gap", "longest solve", lingering], rows)


def rounding(records: list[Record]) -> str:
    rows = (
        [r.key.case, r.key.seed, _seconds(r.run.seconds), *map(number, _ends(r.run))]
        for r in records
        if r.key.solver == "rounding"
    )
    return table(["instance", "seed", "time", "value", "T*"], rows)


def _ends(run: Run) -> tuple[float, float]:
    return run.value(), run.bound()


def checks(records: list[Record]) -> str:
    timed = {
        f"{r.key.set}: {r.key.case}, seed {r.key.seed}": r
        for r in records
        if r.key.solver == OURS and r.limit
    }
    overruns = {name: max(0, r.run.seconds - r.limit) for name, r in timed.items()}
    verifying = {name: r.run.figures.get("verify", 0) / r.limit for name, r in timed.items()}
    failed = [
        f"{r.key.solver} on {r.key.case}, seed {r.key.seed} (`{r.run.failure}`)"
        for r in records
        if r.run.failure
    ]
    rows = [
        ["our longest overrun of a time limit", largest(overruns, _seconds)],
        ["the longest `verify`, as a part of the time limit", largest(verifying, "{:.0%}".format)],
        ["runs that failed, or whose result did not check", "; ".join(failed) or "none"],
    ]
    return table([f"in {len(records)} runs", ""], rows)


def machine(records: list[Record]) -> str:
    machines = dict.fromkeys(record.machine for record in records)
    text = "".join(f"Measured on: {line}.\n" for line in machines)
    if (versions := len({record.source for record in records} - {None})) > 1:
        text += f"Our runs come from {versions} versions of the solver.\n"
    return text
