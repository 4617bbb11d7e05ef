"""Run the solvers one after another, and write the tables and the plot for the docs."""

import argparse
import json
from collections.abc import Callable, Iterator
from dataclasses import asdict
from functools import partial
from pathlib import Path

from . import solvers, tables
from .sets import SETS, Case
from .solvers import Run

_FAIRPYX_PLAYERS = 30


def _contenders(
    name: str, case: Case, first_seed: bool, fairpyx: str | None
) -> Iterator[tuple[str, Callable[[Case], Run]]]:
    yield "ours", solvers.in_a_fresh_process if name == "scale" else solvers.ours
    if name in tables.PEERS_RUN_ON:
        yield from (("HiGHS", solvers.highs), ("CP-SAT", solvers.cp_sat))
    if name == "suite" and first_seed:
        players = len(case.instance.eligible)
        if fairpyx and players <= _FAIRPYX_PLAYERS:
            yield "fairpyx", partial(solvers.fairpyx, python=fairpyx)
        if players == 100:
            yield "rounding", partial(solvers.ours, algorithm="rounding", time_limit=None)
        if players == 1000:
            yield "no options", partial(solvers.ours, time_limit=None)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument(
        "--data",
        type=Path,
        help="the folder of public data; without it, those instances are skipped",
    )
    parser.add_argument(
        "--seeds",
        nargs="+",
        type=int,
        default=[0, 1, 2],
        help="of the suite; the other sets use the first",
    )
    parser.add_argument("--fairpyx", metavar="PYTHON", help="an interpreter that has fairpyx")
    parser.add_argument(
        "--runs",
        type=Path,
        default=Path("build/runs.jsonl"),
        help="the raw runs; those already in it are not repeated",
    )
    parser.add_argument(
        "--docs", type=Path, default=Path("docs/measured"), help="where the tables and the plot go"
    )
    parser.add_argument("--no-peers", action="store_true", help="leave out HiGHS and CP-SAT")
    given = parser.parse_args()
    if given.data is not None and not given.data.is_dir():
        parser.error(f"there is no folder {given.data}")

    given.runs.parent.mkdir(parents=True, exist_ok=True)
    given.runs.touch()
    done = {(r.set, r.seed, r.case, r.solver) for r in tables.load(given.runs)}
    solvers.warm_up()
    for name in given.sets:
        for seed in given.seeds if name == "suite" else given.seeds[:1]:
            for case in SETS[name](seed, given.data):
                for solver, call in _contenders(name, case, seed == given.seeds[0], given.fairpyx):
                    skipped = given.no_peers and solver in tables.PEERS
                    if not skipped and (name, seed, case.name, solver) not in done:
                        run = call(case)
                        print(
                            name,
                            seed,
                            case.name,
                            solver,
                            run.value(),
                            run.bound(),
                            f"{run.seconds:.2f} s",
                            flush=True,
                        )
                        record = [
                            name,
                            seed,
                            case.name,
                            solver,
                            case.seconds,
                            case.optimum,
                            asdict(run),
                        ]
                        with given.runs.open("a") as file:
                            print(json.dumps(record), file=file)
    tables.write(tables.load(given.runs), given.docs)


if __name__ == "__main__":
    main()
