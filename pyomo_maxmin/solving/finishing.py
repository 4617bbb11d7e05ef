"""After the search for the value: the pass that the option `then` asks for."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..engine.allocate.costs import Costs
from ..engine.allocate.handout import hand_out
from ..engine.finish.levelling import level, seconds_to_level
from ..engine.finish.promise import Promise
from ..engine.problem.problem import Problem
from ..engine.runtime.board import Board
from ..engine.runtime.lanes import Crew
from ..engine.runtime.work import Estimate
from .encoding import Encoding
from .grouping import Grouping
from .request import Found, Request
from .supervision import History, supervise

# Parts of the time that are kept from the search for the value. The default pass takes less
# wherever it needs less.
_FOR_LEVELLING, _FOR_THE_TOTAL, _FOR_COSTS = 0.2, 0.25, 0.5
_LARGE = 300_000  # entries, beyond which the default pass keeps to its part even if more is left
_GROUPING = Estimate(2e-3, 5e-6)  # seconds to encode the groups, for each entry of the lists
# For few changes, the gap is narrowed so many times more than asked. That leaves more room between
# the value and the worst that will do, and takes longer.
_NARROWING = 4

Bundles = dict[Hashable, list[Hashable]]


class Final(NamedTuple):
    allocation: Bundles
    value: Fraction  # with the engine's sign
    is_interrupted: bool


def reserve(request: Request, problem: Problem, seconds: float) -> float:
    """Return how many of so many seconds the search must leave for the pass."""
    if request.has_costs:
        return _FOR_COSTS * seconds
    if request.options.then == "total":
        return _FOR_THE_TOTAL * seconds
    if _levels(request, problem):
        grouping = 2 * _GROUPING(problem.entries) if request.instance.together else 0.0
        return min(_FOR_LEVELLING * seconds, seconds_to_level(problem) + grouping)
    return 0.0


def gap_to_close(request: Request, encoding: Encoding) -> Callable[[Fraction, Fraction], bool]:
    """Return the test of a value and a bound at which the search for the value may end.

    For few changes, a gap is room to stay near the start. A loose bound would use it all up.
    """
    enough = request.enough(encoding.sign)
    problem = encoding.problem
    if request.options.then != "fewest-changes" or request.start is None:
        return enough
    unchanged = problem.value(encoding.owners(request.start))

    def leaves_room(value: Fraction, bound: Fraction) -> bool:
        if unchanged > problem.bottom and enough(unchanged, bound):
            return True
        return enough(bound - _NARROWING * (bound - value), bound)

    return leaves_room


def finish(
    request: Request, encoding: Encoding, crew: Crew, board: Board, history: History, found: Found
) -> Final:
    """Complete the allocation that the search has found. A better value is posted to the board."""

    def work() -> tuple[Bundles, Fraction]:
        if found.cause == "interrupt":
            crew.stop[0] = 1  # Every search returns at once.
        owner = _offered(board, hand_out(board.problem, found.owner), "handout")
        if request.has_costs:
            return _with_low_costs(request, encoding, crew, board, owner)
        if request.options.then == "total":
            owner = _offered(board, _with_best_total(request, crew, board.problem, owner), "total")
        elif _levels(request, board.problem):
            owner = _offered(board, _levelled(request, encoding, crew, owner), "levelling")
        return encoding.allocation(owner), board.value

    outcome, cause = supervise(work, request, crew, history)
    assert outcome is not None
    return Final(*outcome, is_interrupted=cause == "interrupt")


def _levels(request: Request, problem: Problem) -> bool:
    """With two sides, more may be better or worse for a player."""
    return request.options.then != "nothing" and len(problem.sides) == 1


def _levelled(request: Request, encoding: Encoding, crew: Crew, owner: np.ndarray) -> np.ndarray:
    """A trade moves one unit each way, so what must stay together is joined into one."""
    instance, problem = request.instance, encoding.problem
    if crew.deadline is not None and problem.entries > _LARGE:
        crew = replace(
            crew, deadline=min(crew.deadline, crew.now() + _FOR_LEVELLING * crew.deadline)
        )
    if not instance.together or crew.stopped or crew.time_left() < _GROUPING(problem.entries):
        return level(crew, problem, owner)
    grouping = Grouping(instance, encoding.resources)
    joined = Encoding(grouping.instance, request.options.seed)
    owner = hand_out(joined.problem, joined.owners(grouping.joined(encoding.allocation(owner))))
    owner = level(crew, joined.problem, owner)
    return encoding.owners(grouping.split(joined.allocation(owner)))


def _with_best_total(
    request: Request, crew: Crew, problem: Problem, owner: np.ndarray
) -> np.ndarray:
    """With leximin every share is kept, and else the value."""
    if not problem.ruled and problem.common and (problem.shape.wants.room >= problem.units).all():
        return level(crew, problem, owner)  # Handing out everything is the most that there is.
    # Imported here, so that the smallest solves start sooner.
    from ..engine.finish.cheapest import cheapest
    from ..engine.finish.target import Target

    ruled = problem if problem.ruled else problem.with_goal(problem.goal)
    keep = Promise.of_shares if request.options.leximin else Promise.of_value
    target = Target(keep(ruled, owner), Costs.of_values(ruled))
    return hand_out(problem, cheapest(crew, target, owner))


def _with_low_costs(
    request: Request, encoding: Encoding, crew: Crew, board: Board, owner: np.ndarray
) -> tuple[Bundles, Fraction]:
    """Costs tell identical resources apart, so they need an encoding that does too."""
    from .costing import lower_costs  # Here, so that the smallest solves start sooner.

    singly = encoding.singly()
    if singly is not encoding:
        owner = singly.owners(encoding.allocation(owner))
    owner = lower_costs(request, singly, crew, owner, board.bound)
    allocation = singly.allocation(owner)
    value = singly.problem.value(owner)
    if value > board.value:
        board.offer(encoding.owners(allocation), "costs")
    return allocation, value


def _offered(board: Board, owner: np.ndarray, phase: str) -> np.ndarray:
    """Post an allocation, and return it unless a coarse grid has made it worse than the best."""
    return owner if board.offer(owner, phase) >= board.value else board.best.owner
