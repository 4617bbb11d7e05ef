"""What a user waits for besides the search: starting, compiling, and Pyomo."""

import compileall
import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path
from statistics import fmean, median
from tempfile import TemporaryDirectory

from numpy.random import default_rng

import pyomo_maxmin
from pyomo_maxmin import Instance, Result, solve, verify
from pyomo_maxmin.engine.runtime.compiler import delays

from .hard import roster
from .runs import Run
from .sets import Case, estates, named
from .ties import odd_paper

FIRST_WAITS = {
    "300 papers": partial(odd_paper, papers=300),
    "6 teams": partial(roster, wishes=10),
}
_SCRIPT = ("-m", "benchmarks.small_script")
_FIRST_SOLVE = """
import sys, time
from pyomo_maxmin import read, solve
instance, start = read(sys.argv[1]), time.perf_counter()
result = solve(instance)
print(time.perf_counter() - start)
result.save(sys.argv[2])
"""


def _python(*arguments: str, cache: str | None = None) -> tuple[float, str]:
    """Return the seconds and the output of a new process. By default it has this one's cache."""
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, *arguments],
        cwd=Path(__file__).parents[1],
        env=os.environ | ({"NUMBA_CACHE_DIR": cache} if cache else {}),
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    return time.perf_counter() - start, done.stdout


def script(rounds: int = 7) -> Run:
    """The three take turns, so that a slow spell of the machine falls on all of them."""
    compileall.compile_dir(Path(pyomo_maxmin.__file__).parent, quiet=1)  # as pip does
    times: dict[str, list[float]] = {"highs": [], "empty": [], "warm": []}
    answers = set()
    for _ in range(rounds):
        for kind, seconds in times.items():
            solver = "highs" if kind == "highs" else "maxmin_restricted"
            with TemporaryDirectory() as empty:
                taken, answer = _python(*_SCRIPT, solver, cache=empty if kind == "empty" else None)
            seconds.append(taken)
            answers.add(answer)
    if len(answers) > 1:
        raise RuntimeError(f"The solvers disagree on the small script: {sorted(answers)}")
    return Run(figures={kind: median(seconds) for kind, seconds in times.items()})


def compile_all() -> Run:
    with TemporaryDirectory() as empty:
        return Run(seconds=_python("-m", "pyomo_maxmin", "compile", cache=empty)[0])


def compile_for_restricted(seed: int) -> Run:
    """Needs a fresh process. The instance stays open, so the search calls on all that it has."""
    with TemporaryDirectory() as empty:
        os.environ["NUMBA_CACHE_DIR"] = empty
        solve(named("sparse-1000", seed), time_limit=10)
    return Run(seconds=delays.compiling)


def one_more_solve(seed: int) -> Run:
    """Needs a fresh process. The mean includes loading the kernels, if it comes to that."""
    times = []
    for case in estates(seed, 3, 10, 101):
        instance, start = case.instance, time.perf_counter()
        solve(instance)
        times.append(time.perf_counter() - start)
    return Run(figures={"median": median(times[1:]), "mean": fmean(times[1:])})


def first_wait(name: str) -> Run:
    """The same solve in two new processes: the first finds the cache empty, and fills it."""
    case = Case(name, lambda: Instance(**FIRST_WAITS[name](default_rng(0))), None)
    with TemporaryDirectory() as cache:
        first, second = first_solve(case, cache), first_solve(case, cache)
    return Run(figures={"empty": first.seconds, "warm": second.seconds})


def first_solve(case: Case, cache: str | None = None) -> Run:
    """A process that has imported nothing else pays for all that a solve loads."""
    with TemporaryDirectory() as folder:
        given, answer = (str(Path(folder, name)) for name in ("instance.json", "result.json"))
        case.instance.save(given)
        _, printed = _python("-c", _FIRST_SOLVE, given, answer, cache=cache)
        run = Run(case.instance.goal, float(printed))
        result = Result.load(answer)
    verify(case.instance, result)
    run.note(run.seconds, float(result.value), float(result.bound))
    return run


def recognition() -> Run:
    """It prints a sentence for each round; the last is kept."""
    return Run(figures={"text": _python("-m", "benchmarks.recognition")[1].splitlines()[-1]})
