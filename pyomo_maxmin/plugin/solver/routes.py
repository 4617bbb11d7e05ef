"""Which route each member of a model takes, and solving the members in turn."""

from __future__ import annotations

import time
from typing import TYPE_CHECKING, Any

from pyomo.common.gc_manager import PauseGC

from ...errors import NoAllocationError, UnsupportedModelError
from ...options import Options
from ...solving.log import Log
from ..recognition.model import read_members
from ..recognition.reading import Reading
from ..recognition.refusals import Refusal
from .answer import Answer, fitting_answer
from .loader import Loader
from .settings import options_on_shares
from .solution import solve_reading
from .understood import understood

if TYPE_CHECKING:
    from .general_route import GeneralRoute


def solve_members(
    model: Any, parts: list[Any], options: Options, began: float, streams: list[Any]
) -> tuple[list[Answer], Loader]:
    """Read everything first, so that a refusal costs no search.

    A few refusals only show in the solution. The general route then gets the time that is left.
    """
    with PauseGC():
        readings = read_members(parts, as_written=options.then == "total")
    if not readings:
        raise UnsupportedModelError("The block has no active member to solve.")
    routes = [_route(part, own, options) for part, own in zip(parts, readings, strict=True)]
    try:
        answers = _in_turn(routes, options, began, streams)
        return answers, Loader(model, answers)
    except UnsupportedModelError as refusal:
        if options.mip_solver is None or not any(isinstance(own, Reading) for own in routes):
            raise
        routes = [_route(part, refusal, options) for part in parts]
    answers = _in_turn(routes, options, began, streams)
    return answers, Loader(model, answers)


def _route(part: Any, reading: Reading | Refusal, options: Options) -> Reading | GeneralRoute:
    """The general route is imported here, so that a model that fits does not wait for it."""
    if isinstance(reading, Reading):
        if reading.misfit is None or options.mip_solver is None or options_on_shares(options):
            return reading
        reading = reading.misfit
    if options.mip_solver is None:
        from ..general.obstacle import real_obstacle

        raise real_obstacle(part, reading)
    from .general_route import GeneralRoute

    return GeneralRoute(part, reading, options)


def _in_turn(
    routes: list[Reading | GeneralRoute], options: Options, began: float, streams: list[Any]
) -> list[Answer]:
    """The members share the time. After Ctrl-C, the later ones get none."""
    answers: list[Answer] = []
    left = options.time_limit
    log = Log(*streams) if streams else None
    for number, route in enumerate(routes):
        interrupted = any(answer.stopped_by == "interrupt" for answer in answers)
        if interrupted:
            left = 0
        limit = None if left is None else left / (len(routes) - number)
        own = options.model_copy(update={"time_limit": limit})
        try:
            answers.append(_solve(route, own, began, log, streams))
        except NoAllocationError as error:
            error.stopped_by = "interrupt" if interrupted else error.stopped_by
            raise
        now = time.perf_counter()
        if left is not None:
            result = answers[-1].maxmin
            spent = now - began if result is None else result.seconds
            left = max(0, left - spent)
        began = now
    return answers


def _solve(
    route: Reading | GeneralRoute,
    options: Options,
    began: float,
    log: Log | None,
    streams: list[Any],
) -> Answer:
    if not isinstance(route, Reading):
        return route.solve(options, began, streams)
    for stream in streams:
        if options.mip_solver is not None:
            print("route: exact, since the model fits", file=stream)
        print(*understood(route), sep="\n", file=stream)
    solution = solve_reading(route, options, began, log)
    with PauseGC():
        return fitting_answer(solution)
