"""A node of the branching tree: what is left to decide after some choices."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import group, row_numbers, starts
from ..bound.certify import Ray
from ..bound.columns import usable
from ..bound.levels import WarmStart
from ..pricing.market import Market
from ..problem.acceptable import NO_CAP, Acceptable, Bundles
from ..problem.problem import Problem, Window
from ..problem.shape import Stock
from ..runtime.board import Closed, Split
from .parts import Part


@dataclass(frozen=True)
class Case:
    """Every buyer has a list of its own, and stands for identical players."""

    problem: Problem
    wants: Acceptable  # exact
    stock: Stock
    players: tuple[tuple[int, ...], ...]  # of each buyer
    given: tuple[tuple[int, int], ...]  # player and item
    warm: WarmStart
    apart: bool  # no player outside the case is eligible for any of its items

    @classmethod
    def root(cls, problem: Problem, window: Window, part: Part, warm: WarmStart) -> Case:
        """The case of some buyers alone. If they cannot all be served, nor can everyone.

        An item stays due only where nobody outside the part could take it.
        """
        buyers = np.flatnonzero(part.buyers)
        first, player = group(problem.buyer_of, len(part.buyers))
        players = tuple(tuple(player[first[b] : first[b + 1]].tolist()) for b in buyers)
        stock = problem.shape.stock
        stays_due = part.items & part.apart

        pool = usable(problem.market(window), warm.pool)
        pool = pool.subset(np.flatnonzero(part.buyers[pool.buyer]))
        pool = pool._replace(buyer=buyers.searchsorted(pool.buyer))
        return cls(
            problem=problem,
            wants=problem.of_buyers(window).of(buyers).unshared(),
            stock=stock._replace(due=np.where(stays_due, stock.due, 0)),
            players=players,
            given=(),
            warm=WarmStart(np.where(part.items, warm.price, 0.0), pool),
            apart=part.apart,
        )

    @property
    def numbers(self) -> int:
        """About how many numbers the case keeps in memory."""
        return 4 * (len(self.wants.lists.item) + len(self.stock.due)) + 2 * len(self.warm.pool.item)

    @cached_property
    def market(self) -> Market:
        count = np.array(list(map(len, self.players)), np.int64)
        return Market(self.problem.grid(self.wants), self.stock, count)

    def take(self, buyer: int, item: int) -> Case:
        """The first case: the buyer's first player takes a unit, and leaves its group."""
        players = list(self.players)
        buyers = np.arange(len(players))
        taker = buyer
        if len(players[buyer]) > 1:
            taker = len(players)
            buyers = np.append(buyers, buyer)
            players.append(players[buyer][:1])
            players[buyer] = players[buyer][1:]
        wants = self.wants.of(buyers).unshared()
        wants.take(taker, _entry(wants, taker, item))

        supply = self.stock.supply.copy()
        supply[item] -= 1
        due = self.stock.due.copy()
        due[item] = max(0, due[item] - 1)
        np.minimum(wants.lists.limit, supply[wants.lists.item], out=wants.lists.limit)

        # The taker inherits the bundles that had the unit. The others keep those that still fit.
        pool, units = self.warm.pool, self._units(item)
        is_inherited = (pool.buyer == buyer) & (units > 0) & wants.active[taker]
        inherited = _without_one(pool.subset(np.flatnonzero(is_inherited)), item, taker)
        kept = pool.subset(np.flatnonzero((units <= supply[item]) & (pool.buyer != taker)))
        return replace(
            self,
            wants=wants,
            stock=Stock(self.stock.value, supply, due),
            players=tuple(players),
            given=(*self.given, (players[taker][0], item)),
            warm=self.warm._replace(pool=kept.joined(inherited)),
        )

    def refuse(self, buyer: int, item: int) -> Case:
        """The second case: none of the buyer's players takes another unit."""
        limit = self.wants.lists.limit.copy()
        limit[_entry(self.wants, buyer, item)] = 0
        wants = self.wants._replace(lists=self.wants.lists._replace(limit=limit))
        pool = self.warm.pool
        pool = pool.subset(np.flatnonzero((pool.buyer != buyer) | (self._units(item) == 0)))
        return replace(self, wants=wants, warm=self.warm._replace(pool=pool))

    def split(self, buyer: int, item: int) -> Split:
        """Describe a branch. It is forced if nobody else can use the item, and it does no harm."""
        wants, lists = self.wants, self.wants.lists
        takers = row_numbers(lists.start)[(lists.item == item) & (lists.limit > 0)]
        alone = self.apart and np.count_nonzero(wants.active[takers]) == 1
        harmless = wants.rules is None and wants.room[buyer] == NO_CAP
        taken = int(self.problem.shape.stock.supply[item] - self.stock.supply[item])
        return Split(self.players[buyer], item, taken, bool(alone and harmless))

    def closed(self, ray: Ray) -> Closed:
        """Describe a leaf, with prices for players in place of buyers."""
        y: dict[int, int] = {}
        for buyer in np.flatnonzero(ray.y):
            y.update(dict.fromkeys(self.players[buyer], int(ray.y[buyer])))
        items = np.flatnonzero((ray.z != 0) & (self.stock.supply > 0))
        z = dict(zip(items.tolist(), ray.z[items].tolist(), strict=True))
        rewarded = Counter(item for _, item in self.given if z.get(item, 0) < 0)
        return Closed(y, z, taken=dict(rewarded))

    def open_entries(self) -> np.ndarray:
        """Tell which entries of the lists there is still a choice about."""
        wants, lists = self.wants, self.wants.lists
        can_take_more = wants.active & (wants.room > 0)
        is_open = (lists.limit > 0) & can_take_more[row_numbers(lists.start)]
        if wants.rules is None:  # Without rules, only what has a value can help.
            is_open &= lists.value > 0
        return is_open

    def _units(self, item: int) -> np.ndarray:
        """Count the units of an item in each bundle of the pool."""
        counted = np.zeros(len(self.stock.due), np.int64)
        counted[item] = 1
        return self.warm.pool.sums(counted)


def _entry(wants: Acceptable, buyer: int, item: int) -> int:
    first, end = wants.lists.start[buyer : buyer + 2]
    return int(first + wants.lists.item[first:end].searchsorted(item))


def _without_one(bundles: Bundles, item: int, buyer: int) -> Bundles:
    """Take one unit of an item out of bundles that all have one, and pass them to a buyer."""
    places = np.flatnonzero(bundles.item == item)
    first = places[places.searchsorted(bundles.start[:-1])]
    start = starts(np.diff(bundles.start) - 1)
    return Bundles(np.full_like(bundles.buyer, buyer), start, np.delete(bundles.item, first))
