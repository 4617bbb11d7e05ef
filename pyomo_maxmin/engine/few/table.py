"""The best allocation of a handful of units, from a table over all that can be left of them.

It needs no kernel, and is only a proposal: floats compare the shares, and the bound comes from
prices like any other.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, select, up_to
from ..problem.acceptable import Bundles
from ..problem.problem import Problem
from ..problem.shape import owners

_MAX_STATES, _MAX_STEPS = 2**14, 4_000_000


def fits_a_table(problem: Problem) -> bool:
    if problem.is_spread or problem.grid.is_coarse or len(problem.shape.stock.due) > 14:
        return False
    units = np.diff(problem.shape.first_unit).tolist()
    states, pairs = math.prod(u + 1 for u in units), math.prod(math.comb(u + 2, 2) for u in units)
    steps = max(0, problem.players - 2) * (pairs + 20_000) + problem.players * states * len(units)
    return states <= _MAX_STATES and steps <= _MAX_STEPS


@lru_cache(2)
def _states(units: tuple[int, ...]) -> np.ndarray:
    """Return a column for each choice of so many units of each item. Their numbers add up."""
    choices = [u + 1 for u in units]
    return np.indices(choices, np.int64).reshape(len(units), math.prod(choices))


@lru_cache(4)
def _pairs(units: tuple[int, ...]) -> np.ndarray:
    """Return the numbers of all two states that fit together, and that of their sum."""
    pairs, stride = np.zeros((3, 1), np.intp), 1
    for most in reversed(units):
        own = [(a, b, a + b) for a in range(most + 1) for b in range(most + 1 - a)]
        pairs = (stride * np.array(own).T[:, :, None] + pairs[:, None, :]).reshape(3, -1)
        stride *= most + 1
    return pairs


class Table(NamedTuple):
    states: np.ndarray
    totals: np.ndarray  # a row for each buyer, like the next
    allowed: np.ndarray  # by the rules, whatever the level

    @classmethod
    def of(cls, problem: Problem) -> "Table":
        states = _states(tuple(np.diff(problem.shape.first_unit).tolist()))
        wants = problem.shape.wants.of(problem.leader).unshared()
        lists, rules, counts = wants.lists, wants.rules, states.astype(float)
        buyer = row_numbers(lists.start)
        value, limit = np.zeros((2, len(wants.room), len(states)), np.int64)
        value[buyer, lists.item], limit[buyer, lists.item] = lists.value, lists.limit
        size = counts.sum(axis=0)
        allowed = (states <= limit[:, :, None]).all(axis=1) & (size <= wants.room[:, None])
        if rules is not None:
            allowed &= size >= rules.fewest[:, None]
            start, terms = select(rules.first_term, lists.column)
            entry, amounts = row_numbers(start), np.zeros((len(rules.low), len(states)), np.int64)
            rows = rules.first_row[buyer[entry]] + rules.row[terms]
            amounts[rows, lists.item[entry]] = rules.amount[terms]
            for k, b in enumerate(row_numbers(rules.first_row)):
                sums = amounts[k] @ states
                allowed[b] &= (rules.low[k] <= sums) & (sums <= rules.high[k])
        return cls(states, value @ states, allowed)

    def columns(self, need: np.ndarray, most: np.ndarray | None) -> Bundles:
        """Return the bundles within these ends. Without `most`, only the minimal ones."""
        fine = self.allowed & (self.totals >= need[:, None])
        if most is not None:
            fine &= self.totals <= most[:, None]
        else:
            strides = np.cumprod((self.states[:, -1] + 1)[::-1])[::-1] // (self.states[:, -1] + 1)
            fewer = np.arange(fine.shape[1]) - strides[:, None]
            fine &= ~(fine[:, fewer] & (self.states > 0)).any(axis=1) & (need > 0)[:, None]
        buyer, state = np.nonzero(fine)
        counts = self.states[:, state].T
        items = np.tile(up_to(len(self.states)), len(state)).repeat(counts.ravel())
        return Bundles(buyer, np.concatenate(([0], counts.sum(axis=1).cumsum())), items)

    def best(self, problem: Problem) -> np.ndarray | None:
        """Return the best allocation, or None if the rules allow none."""
        states, merit = self.states, self._merits(problem)
        units = states[:, -1]
        spare = units - problem.shape.stock.due
        if (spare < 0).any():
            return None
        reached = [_with_leftovers(merit[0], units, spare)]  # by so many players, from each state
        for own in merit[1:-1]:
            rest, taken, both = _pairs(tuple(units.tolist()))
            reached.append(np.full(len(own), -np.inf))
            np.maximum.at(reached[-1], both, np.minimum(reached[-2][rest], own[taken]))
        left, held = states.shape[1] - 1, []
        for player in reversed(range(problem.players)):
            within = states <= states[:, left, None]
            if not player:
                within &= states >= (states[:, left] - spare)[:, None]
            options = np.flatnonzero(within.all(axis=0))
            values = merit[player][options]
            if player:
                values = np.minimum(values, reached[player - 1][left - options])
            if values.max() == -np.inf:
                return None
            held.append(state := options[values.argmax()])
            left -= state
        counts = states[:, held[::-1]].T.ravel()
        pairs = np.divmod(np.arange(len(counts)).repeat(counts), max(1, len(states)))
        return owners(problem.shape, *pairs)

    def _merits(self, problem: Problem) -> np.ndarray:
        """Return each player's share in each state: −inf if it is not allowed."""
        totals = self.totals[problem.buyer_of]
        merit = np.where(self.allowed[problem.buyer_of], np.inf, -np.inf)
        for side in problem.sides:
            base, step = side.rates(1)
            shares = base[:, None] + step[:, None] * totals
            for p, k in enumerate(side.claim_of.tolist()):
                if (floor := side.claims[k].floor) is not None:
                    shares[p] = np.where(side.sign * totals[p] >= floor, np.inf, -np.inf)
            merit = np.minimum(merit, shares)
        return merit


def _with_leftovers(merit: np.ndarray, units: np.ndarray, spare: np.ndarray) -> np.ndarray:
    """Return the best that one player gets from each state, if `spare` units may stay unused."""
    best, stride = merit.copy(), len(merit)
    for most, unused in zip(units.tolist(), spare.tolist(), strict=True):
        stride //= most + 1
        view = best.reshape(-1, most + 1, stride)
        if unused == most:
            np.maximum.accumulate(view, axis=1, out=view)
            continue
        for _ in range(unused):
            view[:, 1:] = np.maximum(view[:, 1:], view[:, :-1])
    return best
