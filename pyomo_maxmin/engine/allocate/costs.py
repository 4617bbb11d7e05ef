"""A cost for each copy that a player holds: the total and the changes are both of this form."""

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, starts
from ..bisection import find
from ..problem.problem import Problem
from ..problem.shape import Shape
from ..runtime.compiled import inner
from .holdings import Holdings, copies_held


class Costs(NamedTuple):
    """Every copy of an entry costs `of_entry`, whoever has that list.

    A player may also have *terms* of its own: the first `copies` of an entry cost `extra` more. An
    extra that does not cover all copies is below 0, so no later copy is cheaper than an earlier.
    """

    of_entry: np.ndarray
    start: np.ndarray  # ragged, into the rest: each player's terms, by rising entry
    entry: np.ndarray
    copies: np.ndarray
    extra: np.ndarray

    @classmethod
    def of_lists(cls, of_entry: np.ndarray, players: int) -> "Costs":
        """Return costs that the lists alone decide."""
        none = np.zeros(0, np.int64)
        start = np.zeros(players + 1, np.int64)
        return cls(of_entry, start, entry=none, copies=none, extra=none)

    @classmethod
    def of_values(cls, problem: Problem) -> "Costs":
        """Return minus what each entry adds to a share, so that a low cost is a good total."""
        return cls.of_lists(-gains(problem), problem.players)

    @classmethod
    def of_pairs(cls, problem: Problem, terms: np.ndarray) -> "Costs":
        """Take a row of player, item, copies and extra for each term. All else costs nothing.

        Pairs that are on no list are left out.
        """
        wants = problem.shape.wants
        by_player_and_item = np.lexsort((terms[:, 1], terms[:, 0]))
        player, item, copies, extra = terms[by_player_and_item].T
        entry = wants.entries(player, item)
        listed = entry < wants.lists.start[wants.list_of[player] + 1]
        listed[listed] = wants.lists.item[entry[listed]] == item[listed]
        start = starts(np.bincount(player[listed], minlength=problem.players))
        nothing = np.zeros(problem.entries, np.int64)
        return cls(nothing, start, entry[listed], copies[listed], extra[listed])

    def typical(self) -> float:
        """Return the size of the differences between costs."""
        numbers = self.extra if len(self.extra) else self.of_entry
        if not len(numbers):
            return 1.0
        return float(numbers.std() or np.abs(numbers).mean() or 1)

    def terms(self, player: np.ndarray, entry: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the copies and the extra of these pairs: 0 for both where there is no term."""
        if not len(self.entry):
            return np.zeros_like(entry), np.zeros_like(entry)
        # A pair as one number, so that one sorted search finds them all.
        keys = row_numbers(self.start) << 32 | self.entry
        wanted = player << 32 | entry
        term = np.minimum(keys.searchsorted(wanted), len(keys) - 1)
        found = keys[term] == wanted
        return np.where(found, self.copies[term], 0), np.where(found, self.extra[term], 0)

    def of_copies(self, player: np.ndarray, entry: np.ndarray, count: np.ndarray) -> np.ndarray:
        """Return what so many copies cost in each pair."""
        copies, extra = self.terms(player, entry)
        return self.of_entry[entry] * count + extra * np.minimum(count, copies)


def gains(problem: Problem) -> np.ndarray:
    """Return what a unit of each entry adds to the first side's total, on the kernels' grid.

    A coarse grid rounds a small loss to 0. It counts as 1 here, so that nobody takes it for free.
    """
    value = problem.shape.wants.lists.value
    if problem.grid.step > 1:
        value = np.where((value == 0) & (problem.exact.wants.lists.value < 0), -1, value)
    return problem.sides[0].sign * value


@inner
def term_of(costs: Costs, player: int, entry: int) -> int:
    """Return the player's term for an entry, or −1."""
    return find(costs.entry, costs.start[player], costs.start[player + 1], entry)


@inner
def cost_of_copy(costs: Costs, term: int, entry: int, before: int) -> int:
    """Return the cost of an entry's next copy, for a player with that term and so many already."""
    if term >= 0 and before < costs.copies[term]:
        return costs.of_entry[entry] + costs.extra[term]
    return costs.of_entry[entry]


@inner
def cost_of_next(
    shape: Shape, held: Holdings, costs: Costs, player: int, entry: int, fewer: int
) -> int:
    """Return the cost of the player's next copy, if it had that many fewer than it has."""
    term = term_of(costs, player, entry)
    before = 0  # It only matters where the term does not cover all copies.
    if term >= 0 and costs.copies[term] < shape.wants.lists.limit[entry]:
        before = copies_held(held, player, entry) - fewer
    return cost_of_copy(costs, term, entry, before)
