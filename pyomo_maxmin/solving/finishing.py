"""After the search for the value: the pass that the option `then` asks for."""

from __future__ import annotations

from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..engine.allocate.handout import hand_out
from ..engine.finish.levelling import level, seconds_to_level
from ..engine.problem.problem import Problem
from ..engine.runtime.board import Board
from ..engine.runtime.lanes import Crew
from .encoding import Encoding
from .request import Found, Request
from .supervision import History, supervise

# Parts of the time that are kept from the search for the value. The default pass takes less
# wherever it needs less.
_FOR_LEVELLING, _FOR_THE_TOTAL, _FOR_COSTS = 0.2, 0.25, 0.5


class Final(NamedTuple):
    allocation: dict[Hashable, list[Hashable]]
    value: Fraction  # with the engine's sign
    is_interrupted: bool


def reserve(request: Request, problem: Problem, seconds: float) -> float:
    """Return how many of so many seconds the search must leave for the pass."""
    if request.options.then == "total":
        return _FOR_THE_TOTAL * seconds
    if _levels(request, problem):
        return min(_FOR_LEVELLING * seconds, seconds_to_level(problem))
    return 0.0


def finish(
    request: Request, encoding: Encoding, crew: Crew, board: Board, history: History, found: Found
) -> Final:
    """Complete the allocation that the search has found. A better value is posted to the board."""

    def work() -> np.ndarray:
        owner = _offered(board, hand_out(board.problem, found.owner), "handout")
        if found.cause == "interrupt" or not _levels(request, board.problem):
            return owner
        return _offered(board, _improved(request, crew, board.problem, owner), "levelling")

    owner, cause = supervise(work, request, crew, history)
    assert owner is not None
    return Final(encoding.allocation(owner), board.value, cause == "interrupt")


def _levels(request: Request, problem: Problem) -> bool:
    """With two sides, more may be better or worse for a player."""
    return request.options.then != "nothing" and len(problem.sides) == 1


def _improved(request: Request, crew: Crew, problem: Problem, owner: np.ndarray) -> np.ndarray:
    if request.options.then == "total":
        from ..engine.total import best_total

        return best_total(crew, problem, owner, each=request.options.leximin)
    return level(crew, problem, owner)


def _offered(board: Board, owner: np.ndarray, phase: str) -> np.ndarray:
    """Post an allocation, and return it unless a coarse grid has made it worse than the best."""
    return owner if board.offer(owner, phase) >= board.value else board.best.owner
