"""A part of an allocation as an integer program: some players change, in some of their pairs."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, up_to
from ..problem.acceptable import NO_CAP
from ..problem.grid import MAX_TOTAL
from ..problem.shape import Shape, owners
from ..runtime.lanes import Lane
from .pairs import Pairs
from .program import Program
from .promise import Promise

_REFUSALS = 20  # of points that only keep the promise within HiGHS's tolerance, before giving up


class Outcome(NamedTuple):
    owner: np.ndarray | None  # that keeps the promise exactly
    is_best: bool  # within the part, by HiGHS's word


class Part:
    """Column `x[k]` counts the copies in pair k. The rows keep every rule, and the promise.

    The pairs must include all that these players hold. The caller adds an objective to `program`.
    """

    def __init__(
        self, lane: Lane, promise: Promise, shape: Shape, owner: np.ndarray, pairs: Pairs
    ) -> None:
        self._promise = promise
        self._shape = shape
        self.pairs = pairs
        self.program = Program(lane)
        self._outside = np.where(np.isin(owner, pairs.players), -1, owner)  # what stays
        self._item = shape.wants.lists.item[pairs.entry]

        taken = np.bincount(shape.item_of[self._outside >= 0], minlength=len(shape.stock.due))
        left = np.diff(shape.first_unit) - taken
        self.most = np.minimum(shape.wants.lists.limit[pairs.entry], left[self._item])
        self.most = np.minimum(self.most, shape.wants.room[pairs.player])
        self.x = self.program.add_columns(0, self.most, is_whole=True)
        self._start = [pairs.held]  # the columns' values in the allocation given

        items, row = np.unique(self._item, return_inverse=True)
        still_due = shape.stock.due - taken
        self.program.add_rows(still_due[items], left[items], (row, self.x, 1))
        self._add_rules()
        if promise.problem.is_spread:
            self._add_spread(owner)
        else:
            self._add_floors()

    def add_columns(
        self, low: float, high: np.ndarray, now: np.ndarray, is_whole: bool
    ) -> np.ndarray:
        """Add columns that have the values `now` in the allocation given."""
        self._start.append(now)
        return self.program.add_columns(low, high, is_whole)

    def solve(self, seconds: float, is_over: Callable[[], bool]) -> Outcome:
        """Solve for about that much work. A point that is found is the start of the next solve."""
        for _ in range(_REFUSALS):
            point, is_best = self.program.solve(np.concatenate(self._start), seconds, is_over)
            if point is None:
                break
            counts = np.rint(point[self.x]).astype(np.int64)
            owner = self._owner(counts)
            if self._promise.is_kept(owner):
                self._start = [point]
                return Outcome(owner, is_best)
            if not self._exclude(counts, self._promise.culprits(owner)):
                break
        return Outcome(None, False)

    def _owner(self, counts: np.ndarray) -> np.ndarray:
        kept = np.flatnonzero(self._outside >= 0)
        player = np.concatenate((self._outside[kept], self.pairs.player.repeat(counts)))
        item = np.concatenate((self._shape.item_of[kept], self._item.repeat(counts)))
        return owners(self._shape, player, item)

    def _exclude(self, counts: np.ndarray, players: np.ndarray) -> bool:
        """Forbid that these players all get these bundles, if one row can say so.

        It can where each of their columns is at a bound: the row asks that one of them leaves it.
        """
        own = np.flatnonzero(np.isin(self.pairs.player, players))
        is_full = counts[own] == self.most[own]
        if not len(own) or not (is_full | (counts[own] == 0)).all():
            return False
        low = np.array([1.0 - counts[own].sum()])
        self.program.add_rows(low, low + np.inf, (0, self.x[own], np.where(is_full, -1, 1)))
        return True

    def _add_rules(self) -> None:
        """Add a row for each player's count, and one for each of its other sums."""
        wants, pairs = self._shape.wants, self.pairs
        rules = wants.rules
        assert rules is not None
        room = wants.room[pairs.players]
        room = np.where(room < NO_CAP, room, np.inf)
        self.program.add_rows(rules.fewest[pairs.players], room, (pairs.member, self.x, 1))

        first_row, rows = select(rules.first_row, pairs.players)
        first_term, terms = select(rules.first_term, wants.lists.column[pairs.entry])
        pair = row_numbers(first_term)
        row = first_row[pairs.member[pair]] + rules.row[terms]
        low, high = _open_ended(rules.low[rows]), _open_ended(rules.high[rows])
        self.program.add_rows(low, high, (row, self.x[pair], rules.amount[terms]))

    def _add_floors(self) -> None:
        wants, pairs = self._shape.wants, self.pairs
        assert wants.rules is not None
        low = _open_ended(wants.need[pairs.players])
        high = _open_ended(wants.rules.most[pairs.players])
        self.program.add_rows(low, high, (pairs.member, self.x, wants.lists.value[pairs.entry]))

    def _add_spread(self, owner: np.ndarray) -> None:
        """Every share lies in one window, which a column slides as far as the others allow."""
        problem, pairs, wants = self._promise.problem, self.pairs, self._shape.wants
        smallest = problem.extremes(problem.totals(owner))[0]
        largest = smallest - self._promise.value  # The value is minus the spread.
        # Sliding by 1 is worth the largest value, which keeps the coefficients alike.
        largest_value = int(abs(wants.lists.value).max(initial=1))
        step = problem.grid.step
        share_of_one = [Fraction(claim.step * step, claim.divisor) for claim in problem.claims]
        stride = share_of_one[0] * largest_value

        # The window's ends and its stride, as totals of each player on the grid.
        by_claim = []
        for claim, unit in zip(problem.claims, share_of_one, strict=True):
            base = claim.share(0)
            by_claim.append([(smallest - base) / unit, (largest - base) / unit, stride / unit])
        low, high, rate = np.array(by_claim, float)[problem.claim_of].T

        # The players outside the part keep their totals, and must stay in the window.
        totals = wants.totals(problem.held(owner))
        others = ~np.isin(up_to(problem.players), pairs.players)
        lowest = min(0.0, ((totals - high) / rate)[others].max(initial=-np.inf))
        highest = max(0.0, ((totals - low) / rate)[others].min(initial=np.inf))
        slide = self.add_columns(lowest, np.array([highest]), np.zeros(1), is_whole=False)
        self.program.add_rows(
            low[pairs.players],
            high[pairs.players],
            (pairs.member, self.x, wants.lists.value[pairs.entry]),
            (up_to(len(pairs.players)), slide, -rate[pairs.players]),
        )


def _open_ended(ends: np.ndarray) -> np.ndarray:
    """No sum reaches beyond `MAX_TOTAL`, so an end that is well beyond it is open."""
    return np.where(abs(ends) > 1.5 * MAX_TOTAL, np.copysign(np.inf, ends), ends)
