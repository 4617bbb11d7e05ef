"""Our solver on one case."""

import multiprocessing
import resource
import sys
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, TypeVar

from pyomo_maxmin import solve, verify
from pyomo_maxmin.errors import NoAllocationError
from pyomo_maxmin.solving import compile_kernels

from .runs import Run
from .sets import Case, named

T = TypeVar("T")


def ours(case: Case, with_shares: bool = False, **options: Any) -> Run:
    instance, run = case.instance, Run(case.instance.goal)
    start = time.perf_counter()
    try:
        result = solve(instance, **{"time_limit": case.seconds, **options})
    except NoAllocationError as error:
        _pass_on_interrupt(error.stopped_by)
        return Run(instance.goal, time.perf_counter() - start)
    end = time.perf_counter()
    _pass_on_interrupt(result.stopped_by)
    verify(instance, result)
    run.seconds, run.figures["verify"] = end - start, time.perf_counter() - end
    run.figures["total"] = float(result.total)
    if with_shares:
        run.figures["histogram"] = sorted(
            map(list, Counter(map(float, result.shares.values())).items())
        )
    if result.changes is not None:
        run.figures["changes"] = result.changes
    for entry in (*result.history, result):
        run.note(entry.seconds, float(entry.value), float(entry.bound))
    return run


def _pass_on_interrupt(stopped_by: str) -> None:
    """`solve` answers Ctrl-C with the best result so far, which is no measurement."""
    if stopped_by == "interrupt":
        raise KeyboardInterrupt


def warm_up() -> None:
    """Compile or load every kernel, and import all that a solve needs."""
    compile_kernels()
    solve(named("sparse-100", 0), time_limit=0.3)


def with_memory(case: Case) -> Run:
    """The peak is that of the process, so this needs a fresh one."""
    warm_up()
    run = ours(case)
    unit = 1 if sys.platform == "darwin" else 1024
    run.figures["gigabytes"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    return run


def in_a_fresh_process(function: Callable[..., T], *arguments: Any) -> T:
    # A child of the fork server starts small; any other would inherit this process's peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(function, *arguments).result()
