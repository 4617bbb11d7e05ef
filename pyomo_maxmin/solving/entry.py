"""`solve`: from an instance to a result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

from ..errors import InvalidInstanceError
from ..instance import Instance
from ..options import Options
from ..result import Progress, Result
from ..steps import Step
from .log import Log
from .request import Allocation, Request
from .supervision import History


def solve(
    instance: Instance,
    *,
    start: Allocation | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_step: Callable[[Step], None] | None = None,
    **options: Any,
) -> Result:
    """Allocate the resources so that the smallest share is as large as possible.

    Ctrl-C ends the search and returns the best result so far.

    Parameters
    ----------
    instance : Instance
    start : mapping, optional
        An allocation to start from, `{player: [resource, ...]}`. If it obeys the rules, the result
        is at least as good. Whatever breaks a rule is left out.
    on_progress : callable, optional
        Called with a `Progress` whenever the value or the bound has improved.
    on_step : callable, optional
        Called with a `Step` after each move of Build/Contract, on the search's thread.
    **options
        The fields of `Options`, such as `time_limit`.

    Raises
    ------
    InvalidOptionError
        If an option is unknown or out of range.
    LPSolverError
        If the LP solver is missing or fails.

    Examples
    --------
    >>> result = solve(Instance(values=[9, 6, 4, 2], players=["north", "south"]))
    >>> result.status, result.value
    ('optimal', 10)
    """
    if not isinstance(instance, Instance):
        raise InvalidInstanceError(
            f"solve takes an Instance, not {type(instance).__name__}. Make one with "
            "Instance(values=..., eligible=...) or read(path)."
        )
    return run(Request(instance, Options(**options), start, on_progress, on_step))


def run(request: Request) -> Result:
    log = request.log or (Log() if request.options.tee else None)
    history = History(
        request.began or time.perf_counter(), [f for f in (log, request.on_progress) if f]
    )
    if log:
        log.begin(request.instance)

    before = time.perf_counter()
    # Imported here, so that importing the package loads neither Numba nor highspy.
    from ..engine.runtime.compiled import is_compiled
    from ..engine.warmup import warm_up
    from .driver import drive

    compiling = not is_compiled() and not warm_up.cache_info().currsize
    if compiling and log:
        log.compiling()
    warm_up()
    # The clock stops for compiling, and loading may take at most half of the time limit.
    limit = request.options.time_limit
    allowed = 0 if compiling else math.inf if limit is None else limit / 2
    history.start += max(0, time.perf_counter() - before - allowed)
    result = drive(request, history)
    if log:
        log.end(result)
    return result
