"""The best allocation of a handful of units, by dynamic programming over subsets.

A *state* is so many units of each item. It is numbered with those counts as its digits, so the
number of two states together is the sum of their numbers. The best smallest share that players
0 to p can get from a state is, over all ways to split it in two, the lesser of p's share of one
part and the best that the others get from the rest.

It needs no kernel, and is only a proposal: floats compare the shares, and the bound comes from
prices like any other.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, starts, up_to
from ..problem.acceptable import Acceptable, Bundles
from ..problem.problem import Problem
from ..problem.shape import owners

# Higher limits spare more problems the search, but a table cannot be interrupted.
_MAX_ITEMS, _MAX_STATES, _MAX_STEPS = 14, 2**14, 4_000_000
_STEPS_OF_A_PLAYER = 20_000  # for its calls to NumPy, however small the table


class _Splits(NamedTuple):
    """All ways to split a state in two, as numbers of states."""

    rest: np.ndarray
    taken: np.ndarray
    whole: np.ndarray


def fits_a_table(problem: Problem) -> bool:
    if problem.is_spread or problem.grid.is_coarse or len(problem.shape.stock.due) > _MAX_ITEMS:
        return False
    units = _units(problem)
    states = math.prod(count + 1 for count in units)
    splits = math.prod(math.comb(count + 2, 2) for count in units)
    in_between = max(0, problem.players - 2)  # The first and the last need not try every split.
    steps = in_between * (splits + _STEPS_OF_A_PLAYER) + problem.players * states * len(units)
    return states <= _MAX_STATES and steps <= _MAX_STEPS


def _units(problem: Problem) -> tuple[int, ...]:
    """Return how many each item has."""
    return tuple(np.diff(problem.shape.first_unit).tolist())


@lru_cache(2)
def _states(units: tuple[int, ...]) -> np.ndarray:
    """Return a row for each item and a column for each state. The last state has all units."""
    choices = [count + 1 for count in units]
    return np.indices(choices, np.int64).reshape(len(units), math.prod(choices))


@lru_cache(4)
def _splits(units: tuple[int, ...]) -> _Splits:
    """Combine each split of one item's units with each split of the later items'."""
    splits = np.zeros((3, 1), np.intp)
    stride = 1
    for most in reversed(units):
        own = [(a, b, a + b) for a in range(most + 1) for b in range(most + 1 - a)]
        digits = stride * np.array(own).T
        splits = (digits[:, :, None] + splits[:, None, :]).reshape(3, -1)
        stride *= most + 1
    return _Splits(*splits)


class Table(NamedTuple):
    """What each state would be as a bundle."""

    states: np.ndarray
    totals: np.ndarray  # a row for each buyer, like the next
    allowed: np.ndarray  # by the rules, whatever the level

    @classmethod
    def of(cls, problem: Problem) -> "Table":
        states = _states(_units(problem))
        wants = problem.shape.wants.of(problem.leader).unshared()
        buyer, item = row_numbers(wants.lists.start), wants.lists.item
        value, limit = np.zeros((2, len(wants.room), len(states)), np.int64)
        value[buyer, item] = wants.lists.value
        limit[buyer, item] = wants.lists.limit

        size = states.sum(axis=0)
        allowed = (states <= limit[:, :, None]).all(axis=1)
        allowed &= size <= wants.room[:, None]
        if wants.rules is not None:
            allowed &= size >= wants.rules.fewest[:, None]
            _apply_rows(wants, states, allowed)
        return cls(states, value @ states, allowed)

    def columns(self, need: np.ndarray, most: np.ndarray | None) -> Bundles:
        """Return the bundles within these ends. Without `most`, only the minimal ones."""
        is_fine = self.allowed & (self.totals >= need[:, None])
        if most is not None:
            is_fine &= self.totals <= most[:, None]
        else:
            is_fine &= ~self._has_a_spare_unit(is_fine) & (need > 0)[:, None]
        buyer, state = np.nonzero(is_fine)
        counts = self.states[:, state].T
        items = np.tile(up_to(len(self.states)), len(state)).repeat(counts.ravel())
        return Bundles(buyer, starts(counts.sum(axis=1)), items)

    def _has_a_spare_unit(self, is_fine: np.ndarray) -> np.ndarray:
        """Tell for each buyer and state whether it is fine with one unit less of some item."""
        choices = self.states[:, -1] + 1
        strides = np.cumprod(choices[::-1])[::-1] // choices
        one_less = np.arange(is_fine.shape[1]) - strides[:, None]
        return (is_fine[:, one_less] & (self.states > 0)).any(axis=1)

    def best(self, problem: Problem) -> np.ndarray | None:
        """Return the best allocation, or None if the rules allow none."""
        states, merit = self.states, self._merits(problem)
        units = states[:, -1]
        spare = units - problem.shape.stock.due
        if (spare < 0).any():
            return None

        # reached[p][s] is the best for players 0 to p from state s. Player 0 leaves what is spare.
        reached = [_with_leftovers(merit[0], units, spare)]
        for own in merit[1:-1]:
            rest, taken, whole = _splits(_units(problem))
            best = np.full(len(own), -np.inf)
            np.maximum.at(best, whole, np.minimum(reached[-1][rest], own[taken]))
            reached.append(best)

        # From the last player back, each takes the best part of what is left.
        left = states.shape[1] - 1
        held = [0] * problem.players
        for player in reversed(range(problem.players)):
            fits = states <= states[:, left, None]
            if player == 0:
                fits &= states >= (states[:, left] - spare)[:, None]
            options = np.flatnonzero(fits.all(axis=0))
            values = merit[player][options]
            if player > 0:
                values = np.minimum(values, reached[player - 1][left - options])
            if values.max() == -np.inf:
                return None
            held[player] = options[values.argmax()]
            left -= held[player]

        counts = states[:, held].T  # a row for each player
        holder, item = np.nonzero(counts)
        copies = counts[holder, item]
        return owners(problem.shape, holder.repeat(copies), item.repeat(copies))

    def _merits(self, problem: Problem) -> np.ndarray:
        """Return each player's share in each state: −inf if it is not allowed."""
        totals = self.totals[problem.buyer_of]
        merit = np.where(self.allowed[problem.buyer_of], np.inf, -np.inf)
        for side in problem.sides:
            base, step = side.rates(1)
            shares = base[:, None] + step[:, None] * totals
            for player, claim in enumerate(side.claim_of.tolist()):
                floor = side.claims[claim].floor
                if floor is not None:  # The player has to reach it, and counts no further.
                    shares[player] = np.where(side.sign * totals[player] >= floor, np.inf, -np.inf)
            merit = np.minimum(merit, shares)
        return merit


def _apply_rows(wants: Acceptable, states: np.ndarray, allowed: np.ndarray) -> None:
    """Strike from `allowed` the states that break a row of the buyer."""
    lists, rules = wants.lists, wants.rules
    assert rules is not None
    start, terms = select(rules.first_term, lists.column)
    entry = row_numbers(start)  # of each term, like the next two
    buyer = row_numbers(lists.start)[entry]
    row = rules.first_row[buyer] + rules.row[terms]
    amounts = np.zeros((len(rules.low), len(states)), np.int64)
    amounts[row, lists.item[entry]] = rules.amount[terms]
    for k, whose in enumerate(row_numbers(rules.first_row)):
        sums = amounts[k] @ states
        allowed[whose] &= (rules.low[k] <= sums) & (sums <= rules.high[k])


def _with_leftovers(merit: np.ndarray, units: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Return the best that one player gets from each state, if `spare` units may stay unused."""
    best, stride = merit.copy(), len(merit)
    for most, unused in zip(units.tolist(), spare.tolist(), strict=True):
        stride //= most + 1
        by_count = best.reshape(-1, most + 1, stride)  # Its middle axis is this item's digit.
        if unused == most:
            np.maximum.accumulate(by_count, axis=1, out=by_count)
            continue
        for _ in range(unused):
            by_count[:, 1:] = np.maximum(by_count[:, 1:], by_count[:, :-1])
    return best
