"""Which players and pairs a part lets change."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..allocate.costs import Costs, gains
from ..arrays import row_numbers, select, starts, up_to
from ..problem.problem import Problem
from ..runtime.chance import draw

_WISHES = 3  # of each player, whose holders may join a part. More reach further, and help less.
_STRANGERS = 0.25  # the part of the players who join at random. Fewer keeps a part more connected.
_ANYONE = 0.1  # of the mean regret, added to each player's odds, so that all get a turn
# What makes a pair promising, beside a low cost, in standard deviations of the costs: noise, which
# makes parts differ, and a unit that nobody is attached to, which is easy to get.
_NOISE, _LOOSE = 0.3, 0.25
_ENTRY_BITS = 32  # of a key


class Pairs(NamedTuple):
    """Entries of the lists of some players, sorted by player and entry."""

    players: np.ndarray
    member: np.ndarray  # of each pair, like the rest: its player's position in `players`
    entry: np.ndarray
    held: np.ndarray  # copies

    @property
    def player(self) -> np.ndarray:
        return self.players[self.member]

    def subset(self, which: np.ndarray) -> Pairs:
        return Pairs(self.players, self.member[which], self.entry[which], self.held[which])


def held_pairs(problem: Problem, owner: np.ndarray) -> Pairs:
    """Return the pairs of an allocation, for all players."""
    units = np.flatnonzero(owner >= 0)
    holder = owner[units]
    entry = problem.shape.wants.entries(holder, problem.shape.item_of[units])
    keys, copies = np.unique(_keys(holder, entry), return_counts=True)
    player, entry = np.divmod(keys, 1 << _ENTRY_BITS)
    return Pairs(up_to(problem.players), player, entry, copies)


def _keys(player: np.ndarray, entry: np.ndarray) -> np.ndarray:
    """Return a number for each pair, by which pairs sort by player and entry."""
    return player << _ENTRY_BITS | entry


class Chooser:
    """Draws parts of one allocation, in which the costs are likely to fall.

    A player is *attached* to the copies that its own terms make cheaper, such as those that it had
    in an old plan. Its *regret* is what its terms could save beyond what they do.
    """

    def __init__(
        self, problem: Problem, costs: Costs, owner: np.ndarray, random: np.ndarray
    ) -> None:
        self._problem = problem
        self._costs = costs
        self.owner = owner
        self._chance = np.random.default_rng(int(draw(random) * 2**53))
        self._held = held = held_pairs(problem, owner)

        lists = problem.shape.wants.lists
        copies, extra = costs.terms(held.member, held.entry)
        attached = np.where(extra < 0, np.minimum(copies, held.held), 0)
        fixed = attached if len(costs.entry) else held.held  # Without terms, only spares are loose.
        units = np.diff(problem.shape.first_unit)
        self._is_loose = np.bincount(lists.item[held.entry], fixed, len(units)) < units

        most_copies = np.minimum(costs.copies, lists.limit[costs.entry])
        best_extras = np.minimum(costs.extra, 0) * most_copies
        at_best = np.bincount(row_numbers(costs.start), best_extras, problem.players)
        now = np.bincount(held.member, attached * extra, problem.players)
        self._regret = now.astype(float) - at_best

    def players(self, count: int) -> np.ndarray:
        """Begin with a player who has something to regret, and add those who hold its wishes."""
        problem, chance = self._problem, self._chance
        if count >= problem.players:
            return up_to(problem.players)
        odds = np.maximum(self._regret, 0)
        odds += _ANYONE * odds.mean() or 1
        by_lot = np.argsort(chance.exponential(1 / odds))  # a draw without replacement
        chosen = by_lot[:1]
        while len(chosen) < count:
            more = min(len(chosen), count - len(chosen))
            holders = np.setdiff1d(self._holders_of_wishes(chosen), chosen)
            friends = chance.permutation(holders)[: chance.binomial(more, 1 - _STRANGERS)]
            chosen = np.union1d(chosen, friends)
            strangers = by_lot[~np.isin(by_lot, chosen)][: more - len(friends)]
            chosen = np.union1d(chosen, strangers)
        return chosen.astype(np.int64)

    def pairs(self, players: np.ndarray, breadth: int) -> Pairs:
        """Return what the players hold, and for each, so many more pairs that it could get here."""
        shape = self._problem.shape
        pairs = self._listed(players)
        is_open = (self.owner < 0) | np.isin(self.owner, players)
        on_offer = np.bincount(shape.item_of[is_open], minlength=len(shape.stock.due)) > 0
        pairs = pairs.subset(on_offer[shape.wants.lists.item[pairs.entry]])
        return pairs.subset((pairs.held > 0) | (self._ranks(pairs) < breadth))

    def _listed(self, players: np.ndarray) -> Pairs:
        """Return the players' whole lists."""
        wants = self._problem.shape.wants
        start, entry = select(wants.lists.start, wants.list_of[players])
        member = row_numbers(start)
        theirs = self._held.subset(np.isin(self._held.member, players))
        places = _keys(players[member], entry).searchsorted(_keys(theirs.member, theirs.entry))
        held = np.zeros_like(entry)
        held[places] = theirs.held
        return Pairs(players, member, entry, held)

    def _holders_of_wishes(self, players: np.ndarray) -> np.ndarray:
        shape = self._problem.shape
        pairs = self._listed(players)
        wished = (pairs.held == 0) & (self._ranks(pairs) < _WISHES)
        _, units = select(shape.first_unit, shape.wants.lists.item[pairs.entry[wished]])
        holders = self.owner[units]
        return holders[holders >= 0]

    def _ranks(self, pairs: Pairs) -> np.ndarray:
        """Number each player's pairs from the most promising on. Those that it holds come last."""
        problem, chance = self._problem, self._chance
        cost = self._costs.of_copies(pairs.player, pairs.entry, np.ones_like(pairs.entry))
        merit = -_standardised(cost) + _NOISE * chance.random(len(cost))
        merit += _LOOSE * self._is_loose[problem.shape.wants.lists.item[pairs.entry]]
        if not problem.common and len(problem.sides) == 1:  # A good value helps to keep the floor.
            merit += chance.random() * _standardised(gains(problem)[pairs.entry])
        order = np.lexsort((-merit, pairs.held > 0, pairs.member))
        first = starts(np.bincount(pairs.member, minlength=len(pairs.players)))
        rank = np.empty_like(order)
        rank[order] = up_to(len(order)) - first[pairs.member]
        return rank


def _standardised(numbers: np.ndarray) -> np.ndarray:
    return numbers / (numbers.std() or 1) if len(numbers) else numbers.astype(float)
