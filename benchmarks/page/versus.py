"""The tables that compare us with the peers."""

import math
from collections.abc import Callable
from functools import partial
from statistics import fmean, geometric_mean

from ..runs import ALL, OURS, PEERS, Record, Run
from .cells import BLANK, by_seed, grouped, largest, number, percent, result, table, tally
from .contests import Contest, contests

Column = list[Contest]
_NAMES = " / ".join(ALL)


def _full(column: Column) -> Column:
    return [contest for contest in column if contest.is_full]


def _runs(column: Column, solver: str) -> list[Run]:
    return [contest.runs[solver] for contest in column if solver in contest.runs]


def _each(figure: Callable[[list[Run]], object], column: Column) -> str:
    return " / ".join(str(figure(runs)) if (runs := _runs(column, s)) else BLANK for s in ALL)


def _mean_gap(runs: list[Run]) -> float:
    return fmean(run.gap() for run in runs)


def _proved(runs: list[Run]) -> int:
    return sum(run.proved for run in runs)


def _no_spreads(column: Column) -> Column:
    """A spread's bound is near 0, so its gap says little."""
    return [contest for contest in column if not contest.is_spread]


def _shared_rows(early: float, note: str = "") -> dict[str, Callable[[Column], object]]:
    return {
        f"mean gap{note}: {_NAMES}": lambda column: _each(
            lambda runs: percent(_mean_gap(runs)), _no_spreads(column)
        ),
        f"our largest gap{note}": lambda column: largest(
            {c.case: c.ours.gap() for c in _no_spreads(column)}, percent
        ),
        f"proved optimal: {_NAMES}": partial(_each, _proved),
        f"our value after {early} s is as good as the better peer's last": lambda column: tally(
            {c.case: c.matches_value(early) for c in _full(column)}
        ),
        "our bound is as tight as the better peer's": lambda column: tally(
            {c.case: c.matches_bound() for c in _full(column)}
        ),
    }


def _speedup(column: Column) -> str:
    """Where we never reach the value, our whole run counts."""
    ratios = [
        min(c.runs[peer].time_to(c.peer_value) for peer in PEERS)
        / min(c.ours.time_to(c.peer_value), c.ours.seconds)
        for c in _full(column)
        if c.ours.values and math.isfinite(c.peer_value)
    ]
    return f"{geometric_mean(ratios):.1f}×" if ratios else BLANK


def _spread_ratio(contest: Contest) -> float:
    ours, theirs = contest.ours.value(), contest.peer_value
    if ours == theirs:
        return 1.0
    return ours / theirs if theirs else math.inf


def _spreads(column: Column) -> str:
    ratios = {c.case: _spread_ratio(c) for c in _full(column) if c.is_spread}
    return largest(ratios, "{:.2f}".format)


def _midl(column: Column) -> str:
    answers = ("yes" if c.ours.proved else "no" for c in column if c.case == "midl")
    return next(answers, BLANK)


def _summary(records: list[Record], rows: dict[str, Callable[[Column], object]]) -> str:
    return by_seed(grouped(contests(records), lambda contest: contest.seed), rows)


def suite_summary(records: list[Record]) -> str:
    sooner = "how much sooner we reach the better peer's last value (geometric mean)"
    return _summary(records, _shared_rows(1) | {sooner: _speedup})


def wide_summary(records: list[Record]) -> str:
    more = {
        "we prove midl optimal": _midl,
        "our spread over the better peer's, at most": _spreads,
    }
    return _summary(records, _shared_rows(2, " without the spreads") | more)


def _details(early: float, records: list[Record]) -> str:
    seed = records[0].key.seed
    rows = (
        [c.case, number(c.ours.value(early)), *(result(c.runs.get(s)) for s in ALL)]
        for c in contests(records)
        if c.seed == seed
    )
    return table([f"instance, seed {seed}", f"our value after {early} s", *ALL], rows)


suite, wide = partial(_details, 1), partial(_details, 2)


def tight(records: list[Record]) -> str:
    """Every seed has its rows, as there are few shapes and a peer often has no allocation."""
    cases = sorted(contests(records), key=lambda contest: (contest.case, contest.seed))
    rows = ([c.case, c.seed, *(result(c.runs.get(solver)) for solver in ALL)] for c in cases)
    return table(["instance", "seed", *ALL], rows)


def _excess(ours: float, theirs: float) -> str:
    known = theirs and math.isfinite(ours + theirs)
    return f"{(ours - theirs) / abs(theirs):+.2%}" if known else BLANK


def total(records: list[Record]) -> str:
    rows = []
    for (seed, case), group in grouped(records, lambda record: record.key[1:3]).items():
        runs = {record.key.solver: record.run for record in group}
        ours, peer = runs[OURS].figures.get("total", math.nan), runs.get("HiGHS")
        against = [_excess(ours, end) for end in (peer.value(), peer.bound())] if peer else []
        value = number(runs[OURS].value())
        rows.append(
            [f"{case}, seed {seed}", value, number(ours), result(peer), *(against or [BLANK] * 2)]
        )
    header = ["our total", "HiGHS", "ours against its total", "against its bound"]
    return table(["instance", "our value", *header], rows)


def small(records: list[Record]) -> str:
    cases = contests(records)
    ours, sample = _runs(cases, OURS), _full(cases)
    text = f"We prove {_proved(ours)} of the {len(ours)} optimal, "
    text += f"in {sum(run.seconds for run in ours):.1f} s in all.\n"
    if not sample:
        return text
    rows = [
        ["proved optimal", *(_proved(_runs(sample, s)) for s in ALL)],
        ["seconds in all", *(f"{sum(r.seconds for r in _runs(sample, s)):.1f}" for s in ALL)],
    ]
    return f"{text}\n{table([f'the first {len(sample)}', *ALL], rows)}"


def _is_ahead(peer: Run, ours: Run) -> bool:
    sooner = peer.proved and peer.seconds + 0.5 < ours.seconds
    return (
        sooner or ours.beats(peer.value(), ours.value()) or ours.beats(ours.bound(), peer.bound())
    )


def _ahead_in_total(peer: Run, ours: Run) -> tuple[str, str] | None:
    mine = ours.figures.get("total", -ours.sign * math.inf)
    if peer.beats(peer.value(), mine):
        return f"total {number(mine)}", f"total {number(peer.value())}"
    return None


def _ahead_in_changes(peer: Run, ours: Run) -> tuple[str, str] | None:
    mine, theirs = (run.figures.get("changes", math.inf) for run in (ours, peer))
    return (f"{number(mine)} changes", f"{theirs} changes") if theirs < mine else None


def _ahead_in_leximin(peer: Run, ours: Run) -> tuple[str, str] | None:
    """At the first share where the histograms differ, fewer players are better."""
    mine, theirs = (dict(run.figures.get("histogram", ())) for run in (ours, peer))
    for share in sorted(mine | theirs) if mine and theirs else ():
        counts = mine.get(share, 0), theirs.get(share, 0)
        if counts[0] != counts[1]:
            cells = f"{counts[0]} at {number(share)}", f"{counts[1]} at {number(share)}"
            return cells if counts[1] < counts[0] else None
    return None


# The sets in which HiGHS alone pursues a second goal: our run to compare with, and the comparison.
_SECOND_GOALS = {
    "total": (OURS, _ahead_in_total),
    "repairs": (OURS, _ahead_in_changes),
    "ties": ("leximin", _ahead_in_leximin),
}


def wins(records: list[Record]) -> str:
    """Every case in which a peer ends with a better value or bound, or proves optimality sooner,
    or does better at a second goal.
    """
    cases = _full(contests(records, "suite", "wide", "rules", "tight", "small"))
    rows = [
        [f"{c.set}, seed {c.seed}", c.case, result(c.ours), f"{peer}: {result(c.runs[peer])}"]
        for c in cases
        for peer in PEERS
        if _is_ahead(c.runs[peer], c.ours)
    ]
    runs = {record.key: record.run for record in records}
    for key, peer in runs.items():
        if key.set in _SECOND_GOALS and key.solver in PEERS:
            solver, compare = _SECOND_GOALS[key.set]
            ours = runs.get(key._replace(solver=solver))
            if ours and (cells := compare(peer, ours)):
                title = f"{key.set}, seed {key.seed}"
                rows.append([title, key.case, cells[0], f"{key.solver}: {cells[1]}"])
    none = "There are none.\n" if cases else ""
    return table(["set", "instance", OURS, "peer"], rows) or none


def _verdict(title: str, cases: Column) -> str:
    better = sum(c.ours.beats(c.ours.value(), c.peer_value) for c in cases)
    worse = sum(c.ours.beats(c.peer_value, c.ours.value()) for c in cases)
    text = (
        f"- **{title}.** Of {len(cases)} runs, our allocation is better than both peers' in "
        f"{better}, equal to the better one in {len(cases) - better - worse}, and worse in {worse}."
    )
    if measured := _no_spreads(cases):
        ours, highs, cp_sat = (percent(_mean_gap(_runs(measured, s))) for s in ALL)
        text += (
            f" The mean gap{' without the spreads' * (len(measured) < len(cases))} is {ours}, "
            f"against {highs} for HiGHS and {cp_sat} for CP-SAT."
        )
    ours, highs, cp_sat = (_proved(_runs(cases, s)) for s in ALL)
    return f"{text} We prove {ours} optimal, HiGHS {highs} and CP-SAT {cp_sat}.\n"


TITLES = {"suite": "One value for each resource", "wide": "Own values, rules and other goals"}


def conclusion(records: list[Record]) -> str:
    """Pool all seeds, which no table does."""
    cases = {title: _full(contests(records, name)) for name, title in TITLES.items()}
    return "".join(_verdict(title, column) for title, column in cases.items() if column)
