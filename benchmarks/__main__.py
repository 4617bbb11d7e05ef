"""Run the solvers one after another, and write the tables and the plot for the docs."""

import argparse
import sys
import traceback
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path

from . import page, solvers
from .page.cells import result
from .plan import SETS, Job, Plan
from .runs import Journal, Key, Record, Run, machine, source

_FOLDERS = ("orlib_scp", "pabulib", "pcmax", "preflib", "valuations")


def _arguments(argv: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("--sets", nargs="*", choices=SETS, help="default: all; with none, only write the tables")
    add("--data", type=Path, help="the folder of public data; without it, those cases are skipped")
    add(
        "--seeds",
        nargs="+",
        type=int,
        default=[1000, 1001],
        help="rules, small, the runs without options and the largest cases use only the first",
    )
    add(
        "--runs",
        type=Path,
        default=Path("build/benchmarks.jsonl"),
        help="the raw runs; those in it are repeated only if they failed or our code has changed",
    )
    add("--docs", type=Path, default=Path("docs/measured"), help="where the tables and plot go")
    add("--no-peers", action="store_true", help="leave out HiGHS and CP-SAT")
    given = parser.parse_args(argv)
    given.sets = SETS if given.sets is None else given.sets
    if min(given.seeds) < 0:
        parser.error("a seed cannot be negative")
    for folder in _FOLDERS if given.data else ():
        if not (given.data / folder).is_dir():
            parser.error(f"there is no folder {given.data / folder}")
    needed = ["matplotlib"] + ["ortools"] * bool(given.sets and not given.no_peers)
    if missing := [package for package in needed if not find_spec(package)]:
        parser.error(f"{missing[0]} is missing; run pip install '.[benchmark]'")
    return given


def _outcome(run: Run) -> str:
    if run.bounds or run.failure:
        return result(run).replace("*", "")
    return str(run.figures or f"{run.seconds:.2f} s")


def work_through(name: str, jobs: Iterable[Job], journal: Journal) -> None:
    """One run that fails does not end the others. It is kept as a failure, which the page shows."""
    for job in jobs:
        if journal.has(key := Key(name, job.seed, job.case, job.solver)):
            continue
        try:
            run = job.call()
        except Exception as error:
            traceback.print_exc()
            run = Run(failure=type(error).__name__)
        code = source() if job.depends_on_ours else None
        journal.add(Record(key, run, job.limit, job.optimum, machine(), code))
        print(*key, _outcome(run), flush=True)


def main(argv: list[str] | None = None) -> int:
    given = _arguments(argv)
    journal = Journal(given.runs)
    plan = Plan(given.seeds, given.data, not given.no_peers, journal)
    if given.sets:
        print(f"Compiling or loading the kernels of {source()}.", flush=True)
        solvers.warm_up()
    try:
        for name in given.sets:
            work_through(name, getattr(plan, name)(), journal)
    except KeyboardInterrupt:
        print("Interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    page.write(list(journal.records.values()), given.docs)
    failed = [key for key, record in journal.records.items() if record.run.failure]
    for key in failed:
        print("Failed:", *key, file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
