"""The three solvers' runs on one case, side by side."""

import math
from dataclasses import replace
from typing import NamedTuple

from ..runs import ALL, OURS, PEERS, Record, Run
from .cells import grouped


class Contest(NamedTuple):
    set: str
    seed: int
    case: str
    runs: dict[str, Run]  # by solver

    @property
    def ours(self) -> Run:
        return self.runs[OURS]

    @property
    def is_full(self) -> bool:
        return len(self.runs) == len(ALL)

    @property
    def is_spread(self) -> bool:
        return self.ours.goal == "min-spread"

    @property
    def peer_value(self) -> float:
        return max((self.runs[p].value() for p in PEERS), key=lambda v: self.ours.sign * v)

    @property
    def peer_bound(self) -> float:
        return min((self.runs[p].bound() for p in PEERS), key=lambda b: self.ours.sign * b)

    def matches_value(self, seconds: float = math.inf) -> bool:
        """We have an allocation by then, and neither peer ends with a better one."""
        value = self.ours.value(seconds)
        return math.isfinite(value) and not self.ours.beats(self.peer_value, value)

    def matches_bound(self) -> bool:
        return not self.ours.beats(self.ours.bound(), self.peer_bound)


def contests(records: list[Record], *sets: str) -> list[Contest]:
    """Return the cases of these sets, or of all that are given, on which our solver has run."""
    chosen = (r for r in records if r.key.solver in ALL and r.key.set in (sets or [r.key.set]))
    cases = grouped(chosen, lambda record: record.key[:3])
    found = (Contest(*key, _comparable(group)) for key, group in cases.items())
    return [contest for contest in found if OURS in contest.runs]


def _comparable(records: list[Record]) -> dict[str, Run]:
    """Give a failed run the others' goal, and drop each bound that some allocation beats."""
    goal = next((r.run.goal for r in records if not r.run.failure), "max-min")
    runs = {r.key.solver: replace(r.run, goal=goal) for r in records}
    for run in runs.values():
        best = max((other.value() for other in runs.values()), key=lambda v: run.sign * v)
        run.bounds = [(at, bound) for at, bound in run.bounds if not run.beats(best, bound)]
    return runs
