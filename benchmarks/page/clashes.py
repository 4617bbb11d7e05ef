"""The tables on rosters whose rules may clash, and on the plain LP's bound."""

import math

from ..clashes import PLAIN_LP
from ..runs import OURS, Record, Run
from .cells import BLANK, by_seed, grouped, number, table, tally

_TOLERANCE = 1e-9  # of the LP's bound, relative to its size


def _is_refuted(run: Run) -> bool:
    return "rules" in run.figures


def _longest(runs: list[Run]) -> str:
    return f"{max(run.seconds for run in runs):.2f} s" if runs else BLANK


def rosters(records: list[Record]) -> str:
    by_seeds = grouped(records, lambda record: record.key.seed)
    columns = {seed: [record.run for record in group] for seed, group in by_seeds.items()}
    return by_seed(
        columns,
        {
            "solved": lambda runs: sum(bool(run.values) for run in runs),
            "of them proved optimal": lambda runs: sum(run.proved for run in runs),
            "refuted": lambda runs: sum(map(_is_refuted, runs)),
            "unanswered": lambda runs: sum(not (r.values or _is_refuted(r)) for r in runs),
            "longest refutation": lambda runs: _longest(list(filter(_is_refuted, runs))),
            "most rules named": lambda runs: max(run.figures.get("rules", 0) for run in runs),
        },
    )


def _time_to_match(ours: Run, bound: float) -> float:
    """Return when our bound was first as strong as this one."""
    slack = _TOLERANCE * max(1.0, abs(bound))
    times = (at for at, own in ours.bounds if ours.sign * (own - bound) <= slack)
    return min(times, default=math.inf)


def plain_lp(records: list[Record]) -> str:
    """The bounds are those of the first seed, and the times the longest of all seeds."""
    rows = []
    for case, group in grouped(records, lambda record: record.key.case).items():
        by_seeds = grouped(group, lambda record: record.key.seed)
        runs = {seed: {r.key.solver: r.run for r in own} for seed, own in by_seeds.items()}
        pairs = {seed: (own[PLAIN_LP], own[OURS]) for seed, own in runs.items() if OURS in own}
        if not pairs:
            continue
        times = {f"seed {s}": _time_to_match(ours, lp.bound()) for s, (lp, ours) in pairs.items()}
        lp, ours = next(iter(pairs.values()))
        latest = max(times.values())
        rows.append(
            [
                case,
                number(lp.bound()),
                _longest([lp for lp, _ in pairs.values()]),
                number(ours.bound()),
                tally({seed: math.isfinite(at) for seed, at in times.items()}),
                f"{latest:.2f} s" if math.isfinite(latest) else BLANK,
            ]
        )
    return table(["instance", "plain LP", "in", "our bound", "as strong", "after"], rows)
