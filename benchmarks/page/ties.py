"""The tables on the rest of the answer: the default pass, leximin, and the fewest changes."""

from collections.abc import Iterator

from ..runs import OURS, Record, Run
from .cells import BLANK, grouped, number, table


def _cases(records: list[Record]) -> Iterator[tuple[str, dict[str, Run]]]:
    """Yield each instance's title, with its runs that have not failed."""
    for (case, seed), group in sorted(grouped(records, lambda r: (r.key.case, r.key.seed)).items()):
        yield f"{case}, seed {seed}", {r.key.solver: r.run for r in group if not r.run.failure}


def _tenth(run: Run) -> float:
    """Return the share that a tenth of the players are below."""
    shares = [share for share, count in run.figures["histogram"] for _ in range(count)]
    return shares[len(shares) // 10]


def ties(records: list[Record]) -> str:
    rows = []
    for title, runs in _cases(records):
        if not runs.keys() >= {"nothing", OURS, "total", "leximin"}:
            continue
        bare, default, leximin = runs["nothing"], runs[OURS], runs["leximin"]
        totals = (run.figures["total"] / runs["total"].figures["total"] for run in (bare, default))
        tenths = (_tenth(run) / _tenth(leximin) for run in (bare, default))
        is_exact = BLANK
        if peer := runs.get("HiGHS"):
            is_exact = "yes" if peer.figures["histogram"] == leximin.figures["histogram"] else "no"
        rows.append(
            [
                title,
                "{:.0%} → {:.1%}".format(*totals),
                "{:.0%} → {:.1%}".format(*tenths),
                f"{bare.seconds:.2f} → {default.seconds:.2f} s",
                is_exact,
            ]
        )
    header = ['total, against `then="total"`', "10th percentile, against leximin", "time"]
    return table(["instance", *header, "leximin equals HiGHS's"], rows)


def repairs(records: list[Record]) -> str:
    rows = []
    for title, runs in _cases(records):
        if (ours := runs.get(OURS)) and "changes" in ours.figures:
            peer = [BLANK, BLANK]
            if highs := runs.get("HiGHS"):
                peer = [highs.figures.get(name, "none") for name in ("changes", "least")]
            rows.append([title, number(ours.value()), ours.figures["changes"], *peer])
    return table(["instance", "our value", "our changes", "HiGHS's", "its bound"], rows)
