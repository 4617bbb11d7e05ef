"""Which solver runs on which case, at which seeds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import NamedTuple

from . import clashes, peers, sets, start, ties_peers
from .hard import RULED
from .runs import OURS, Journal, Key, Run
from .sets import Case
from .solvers import in_a_fresh_process, ours, with_memory
from .ties import MADE_UP_TIES, Repair

SETS = (
    "suite",
    "wide",
    "total",
    "rosters",
    "plain_lp",
    "ties",
    "repairs",
    "few",
    "rules",
    "tight",
    "small",
    "covering",
    "scale",
    "start",
)
_SMALL_FOR_PEERS = 12  # the first two of each family
_PASSES = {
    "nothing": {"then": "nothing"},
    OURS: {},
    "total": {"then": "total"},
    "leximin": {"leximin": True},
}


class Job(NamedTuple):
    seed: int
    case: str
    solver: str
    call: Callable[[], Run]
    limit: float | None = None
    optimum: int | None = None
    depends_on_ours: bool = True


def _ours(seed: int, case: Case, **options: object) -> Job:
    call = partial(ours, case, **options)
    return Job(seed, case.name, OURS, call, case.seconds, case.optimum)


def _unlimited(seed: int, case: Case, title: str = "no options", **options: object) -> Job:
    return Job(seed, case.name, title, partial(ours, case, time_limit=None, **options))


def _leximin_by_highs(case: Case) -> Run:
    return ties_peers.leximin(case.instance)


def _repaired(case: Case, repair: Repair) -> Run:
    return ours(case, start=repair.start, then="fewest-changes")


def _repaired_by_highs(case: Case, repair: Repair, floor: Fraction) -> Run:
    return ties_peers.fewest_changes(case, repair.start, floor)


@dataclass
class Plan:
    """Each set is a method. It yields a job only after the one before has been done."""

    seeds: list[int]
    data: Path | None
    with_peers: bool
    journal: Journal

    def suite(self) -> Iterator[Job]:
        for seed, case in self._at_every_seed(sets.SUITE, 10):
            yield from self._contest(seed, case)
            if seed == self.seeds[0] and case.name.endswith("-100"):
                yield _unlimited(seed, case, "rounding", algorithm="rounding", then="nothing")
            if seed == self.seeds[0] and case.name.endswith("-1000"):
                yield _unlimited(seed, case)

    def wide(self) -> Iterator[Job]:
        for seed, case in self._at_every_seed(sets.WIDE, 10):
            yield from self._contest(seed, case)
            if seed == self.seeds[0]:
                yield _unlimited(seed, case)

    def total(self) -> Iterator[Job]:
        for seed, case in self._at_every_seed(["midl", "tpms-463"], 10):
            yield _ours(seed, case, then="total")
            run = self.journal.records[Key("total", seed, case.name, OURS)].run
            if self.with_peers and run.values:
                call = partial(peers.highs, case, Fraction(run.value()))
                yield Job(seed, case.name, "HiGHS", call, case.seconds)

    def ties(self) -> Iterator[Job]:
        """The default beside no pass at all, the total and leximin."""
        for seed, case in self._at_every_seed(list(MADE_UP_TIES), 10):
            for title, options in _PASSES.items():
                call = partial(ours, case, with_shares=True, **options)
                yield Job(seed, case.name, title, call, case.seconds)
            if self.with_peers and case.name == "bids":
                call = partial(_leximin_by_highs, case)
                yield Job(seed, case.name, "HiGHS", call, depends_on_ours=False)

    def repairs(self) -> Iterator[Job]:
        for seed in self.seeds:
            for case, repair in sets.repairs(seed):
                yield Job(seed, case.name, OURS, partial(_repaired, case, repair), case.seconds)
                run = self.journal.records[Key("repairs", seed, case.name, OURS)].run
                if self.with_peers and run.values:
                    call = partial(_repaired_by_highs, case, repair, Fraction(run.value()))
                    yield Job(seed, case.name, "HiGHS", call, case.seconds)

    def rosters(self) -> Iterator[Job]:
        for seed in self.seeds:
            for case in clashes.rosters(seed):
                yield Job(seed, case.name, OURS, partial(clashes.answer, case), case.seconds)

    def plain_lp(self) -> Iterator[Job]:
        """We run only where the LP is solved within a second."""
        for seed in self.seeds:
            for case in clashes.with_a_plain_lp(seed):
                call = partial(clashes.plain_lp, case)
                yield Job(seed, case.name, clashes.PLAIN_LP, call, depends_on_ours=False)
                if self.journal.records[
                    Key("plain_lp", seed, case.name, clashes.PLAIN_LP)
                ].run.bounds:
                    yield _ours(seed, case)

    def few(self) -> Iterator[Job]:
        """Odd and even seeds give different kinds of instance, so both must occur."""
        alike = len({seed % 2 for seed in self.seeds}) == 1
        for seed in [*self.seeds, self.seeds[0] + 1] if alike else self.seeds:
            yield from (_ours(seed, case) for case in sets.few(seed))

    def rules(self) -> Iterator[Job]:
        for case in sets.rules(seed := self.seeds[0]):
            yield from self._contest(seed, case)

    def tight(self) -> Iterator[Job]:
        for seed, case in self._at_every_seed(list(RULED), 10):
            yield from self._contest(seed, case)

    def small(self) -> Iterator[Job]:
        for number, case in enumerate(sets.small(seed := self.seeds[0])):
            yield from self._contest(seed, case, number < _SMALL_FOR_PEERS)

    def covering(self) -> Iterator[Job]:
        """No seed changes these."""
        yield from (_ours(0, case) for case in sets.covering(self.data))

    def scale(self) -> Iterator[Job]:
        for names, seconds, seeds in (
            (["heavy-10000", "regional-10000"], 30, self.seeds),
            (["conference-10000"], 60, self.seeds[:1]),
            (["heavy-100000", "regional-100000"], 120, self.seeds[:1]),
        ):
            for seed in seeds:
                for case in sets.by_name(names, seconds, seed, None):
                    call = partial(in_a_fresh_process, with_memory, case)
                    yield Job(seed, case.name, OURS, call, seconds)

    def start(self) -> Iterator[Job]:
        first, fresh = self.seeds[0], partial(partial, in_a_fresh_process)
        yield Job(0, "script", OURS, start.script)
        for name in start.FIRST_WAITS:
            yield Job(0, f"first wait: {name}", OURS, partial(start.first_wait, name))
        yield Job(0, "compile restricted", OURS, fresh(start.compile_for_restricted, first))
        yield Job(0, "compile all", OURS, start.compile_all)
        yield Job(0, "one more solve", OURS, fresh(start.one_more_solve, first))
        yield Job(0, "recognition", OURS, start.recognition)
        for seed in self.seeds:
            for case in sets.estates(seed, 4, 30, 4):
                yield Job(seed, case.name, "fresh", partial(start.first_solve, case))
                yield _unlimited(seed, case, "loaded")

    def _at_every_seed(self, names: list[str], seconds: float) -> Iterator[tuple[int, Case]]:
        for seed in self.seeds:
            yield from ((seed, case) for case in sets.by_name(names, seconds, seed, self.data))

    def _contest(self, seed: int, case: Case, with_peers: bool = True) -> Iterator[Job]:
        yield _ours(seed, case)
        if with_peers and self.with_peers:
            for name, peer in (("HiGHS", peers.highs), ("CP-SAT", peers.cp_sat)):
                call = partial(peer, case)
                yield Job(seed, case.name, name, call, case.seconds, depends_on_ours=False)
