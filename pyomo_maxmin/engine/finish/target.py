"""What the searches for low costs have in common: the promise, the costs, and how they post."""

from __future__ import annotations

from fractions import Fraction

import numpy as np

from ..allocate.costs import Costs
from ..problem.shape import Shape
from ..runtime.board import Board, Incumbent
from ..runtime.chance import draw
from ..runtime.lanes import Lane
from .pairs import held_pairs
from .promise import Promise

_BELOW_ANY_COST = -(2**64)


class Target:
    """Costs to lower under a promise, whose problem must have `Rules`.

    On its boards, the value of an allocation is minus its cost. The bound is minus the cost that
    is `enough`, so the lanes stop there as they do where a gap closes.
    """

    def __init__(self, promise: Promise, costs: Costs, enough: int | None = None) -> None:
        self.promise = promise
        self.costs = costs
        self._enough = _BELOW_ANY_COST if enough is None else enough
        self._shape: Shape | None = None

    def board(self, owner: np.ndarray) -> Board:
        """Return a board on which this allocation is the best so far."""
        board = Board(self.promise.problem, owner)
        board.best = self._incumbent(owner)
        board.prices = board.unsigned = board.prices._replace(bound=Fraction(-self._enough))
        return board

    def offer(self, board: Board, owner: np.ndarray) -> None:
        """Post an allocation, if it keeps the promise exactly."""
        if self.promise.is_kept(owner):
            board.post(self._incumbent(owner))

    def close(self, board: Board) -> None:
        """End the search: no allocation is cheaper than the best."""
        board.post(board.prices._replace(bound=board.value))

    def shape(self, lane: Lane, near: np.ndarray | None = None) -> Shape:
        """Return the promise's shape. A spread is placed anew, by default near the best."""
        near = lane.board.best.owner if near is None else near
        if self.promise.problem.is_spread:
            return self.promise.shape(near, draw(lane.random))
        if self._shape is None:
            self._shape = self.promise.shape(near)
        return self._shape

    def _incumbent(self, owner: np.ndarray) -> Incumbent:
        held = held_pairs(self.promise.problem, owner)
        cost = int(self.costs.of_copies(held.member, held.entry, held.held).sum())
        return Incumbent(Fraction(-cost), owner, "costs")
