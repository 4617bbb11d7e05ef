"""When a search gives up, if neither a time limit nor a closed gap ends it.

All times here are seconds of counted work, so that a solve without a time limit repeats exactly.
"""

from .._data.numbers import relative_gap
from .allocate.stuck import GUARANTEE
from .runtime.board import Board
from .runtime.lanes import Crew

# More of each gives better answers by default, and a longer wait for them.
_PATIENCE = 5.0  # without progress
_LONGEST = 9.5  # in all
_CLOSE = 1e-4  # a relative gap, within which few users would wait for more
_WHEN_CLOSE = 1.0  # the patience there
_FOR_THE_GUARANTEE = 10  # times the longest, while the restricted problem's 6/23 is not met
_ORDINARY = 100_000  # eligible pairs. Beyond them, all these times grow in proportion.


def is_guaranteed(board: Board) -> bool:
    """Tell whether the value has reached Cheng and Mao's part of the certificate's bound."""
    return board.value >= GUARANTEE * board.prices.bound


class Watchdog:
    """Watches one search, from the moment that it is made."""

    def __init__(
        self, crew: Crew, board: Board, seconds: float | None, exact: bool, plain: bool
    ) -> None:
        """An `exact` search never loses patience, and a `plain` one owes the guarantee."""
        self._crew = crew
        self._board = board
        self._seconds = seconds
        self._is_patient = exact or crew.deadline is not None
        self._owes_guarantee = plain
        self._scale = max(1.0, board.problem.entries / _ORDINARY)
        self._start = self._last_progress = crew.clock
        self._known = board.value, board.bound

    def is_out_of_work(self) -> bool:
        """Tell whether the given seconds or the patience are used up."""
        board, now = self._board, self._crew.clock
        if self._seconds is not None and now - self._start >= self._seconds:
            return True
        if self._is_patient:
            return False
        if self._known != (board.value, board.bound):
            self._known = board.value, board.bound
            self._last_progress = now

        spent = (now - self._start) / self._scale
        if self._owes_guarantee and not is_guaranteed(board):
            return spent > _FOR_THE_GUARANTEE * _LONGEST
        is_close = board.has_allocation and relative_gap(board.value, board.bound) < _CLOSE
        idle = (now - self._last_progress) / self._scale
        return idle > (_WHEN_CLOSE if is_close else _PATIENCE) or spent > _LONGEST
