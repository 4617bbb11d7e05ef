"""`solve`: from an instance to a result."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._data.numbers import show
from ..errors import ConflictingRulesError, InvalidInstanceError, InvalidOptionError
from ..instance import Instance
from ..options import Options
from ..result import Progress, Result
from ..steps import Step
from .log import Log
from .request import Allocation, Request


def solve(
    instance: Instance,
    *,
    start: Allocation | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_step: Callable[[Step], None] | None = None,
    **options: Any,
) -> Result:
    """Allocate the resources as well as possible for the instance's goal.

    Ctrl-C ends the search and returns the best result so far. Where that takes less than 50 ms or
    a tenth of the solve, the result is checked as by `verify`. Should that fail, it comes with a
    `RuntimeWarning`, and with the best bound that does pass.

    Parameters
    ----------
    instance : Instance
        The problem.
    start : mapping, optional
        An allocation to start from, `{player: [resource, ...]}`. If it obeys the rules, the result
        is at least as good. Otherwise it is repaired. With `then="fewest-changes"`, the result
        keeps as much of it as it can, and it may name players and resources that are gone.
    on_progress : callable, optional
        Called with a `Progress` whenever the value or the bound has improved.
    on_step : callable, optional
        Called with a `Step` after each move of Build/Contract, on the search's thread.
    **options
        The fields of `Options`, such as `time_limit`.

    Raises
    ------
    ConflictingRulesError
        If no allocation obeys the rules. It holds the evidence.
    NoAllocationError
        If the search stopped before it found an allocation that obeys the rules.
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
    began = request.began or time.perf_counter()
    _check_options(request)
    log = request.log or (Log() if request.options.tee else None)
    if log:
        log.begin(request.instance)
    # Imported here, so that importing the package does not load the engine.
    from .clock import Clock
    from .driver import drive
    from .self_check import SelfCheck
    from .supervision import History

    clock = Clock(began, request.options.time_limit)
    check = SelfCheck(request, clock)
    if check.search_limit != request.options.time_limit:
        options = request.options.model_copy(update={"time_limit": check.search_limit})
        request = replace(request, options=options)
    try:
        result = drive(request, History(clock, log, request.on_progress))
    except ConflictingRulesError as error:
        check.of_conflict(error)
        raise
    result = check.of_result(result)
    if log:
        log.end(result)
    return result


def _check_options(request: Request) -> None:
    instance, options = request.instance, request.options
    goal, target = instance.goal, options.target
    if not instance._goal.direction and (options.leximin or options.then == "total"):
        name = "leximin" if options.leximin else 'then="total"'
        raise InvalidOptionError(f"Option {name} needs the goal max-min or min-max, not {goal}.")
    if options.then == "fewest-changes" and request.start is None:
        raise InvalidOptionError(
            'Option then="fewest-changes" needs an allocation to stay close to: start= in solve, '
            "warmstart=True in Pyomo, or --warmstart on the command line."
        )
    if target is not None and instance._goal.is_spread:
        raise InvalidOptionError("A spread has no single configuration LP; drop the option target.")
    if target is not None and target < 0 and instance._has_common_values:
        raise InvalidOptionError(f"Option target must not be negative, but is {show(target)}.")


def compile_kernels() -> Path | None:
    """Compile everything now. Returns the folder of the cache, or None if none can be written."""
    from ..engine.runtime import cache, workshop
    from ..engine.warmup import warm_up
    from ..general.warmup import warm_up as warm_up_general

    def call_all() -> None:
        warm_up()
        warm_up_general()

    if cache.folder() is not None:
        # The second core starts from the end, so that the two seldom wait for each other.
        with workshop.opened(lambda: workshop.record(call_all)[::-1]):
            call_all()
    return cache.folder()
