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
        """The case of some buyers alone. If they cannot all be served, nor can everyone."""
        order, stock = np.flatnonzero(part.buyers), problem.shape.stock
        first, player = group(problem.buyer_of, len(part.buyers))
        players = tuple(tuple(player[first[b] : first[b + 1]].tolist()) for b in order)
        pool = usable(problem.market(window), warm.pool)
        pool = pool.subset(np.flatnonzero(part.buyers[pool.buyer]))
        warm = WarmStart(
            warm.price * part.items, pool._replace(buyer=order.searchsorted(pool.buyer))
        )
        stock = stock._replace(due=stock.due * (part.items & part.apart))
        wants = problem.of_buyers(window).of(order).unshared()
        return cls(problem, wants, stock, players, (), warm, part.apart)

    @cached_property
    def market(self) -> Market:
        count = np.array(list(map(len, self.players)), np.int64)
        return Market(self.problem.grid(self.wants), self.stock, count)

    def take(self, buyer: int, item: int) -> Case:
        """The first case: the buyer's first player takes a unit, and leaves its group."""
        players, taker, order = list(self.players), buyer, np.arange(len(self.players))
        if len(players[buyer]) > 1:
            taker, order = len(players), np.append(order, buyer)
            players.append(players[buyer][:1])
            players[buyer] = players[buyer][1:]
        wants = self.wants.of(order).unshared()
        wants.take(taker, _entry(wants, taker, item))
        supply, due = self.stock.supply.copy(), self.stock.due.copy()
        supply[item], due[item] = supply[item] - 1, max(0, due[item] - 1)
        np.minimum(wants.lists.limit, supply[wants.lists.item], out=wants.lists.limit)

        pool, units = self.warm.pool, self._units(item)
        mine = (pool.buyer == buyer) & (units > 0) & wants.active[taker]
        shortened = _without_one(pool.subset(np.flatnonzero(mine)), item, taker)
        rest = pool.subset(np.flatnonzero((units <= supply[item]) & (pool.buyer != taker)))
        return replace(
            self,
            wants=wants,
            stock=Stock(self.stock.value, supply, due),
            players=tuple(players),
            given=(*self.given, (players[taker][0], item)),
            warm=self.warm._replace(pool=rest.joined(shortened)),
        )

    def refuse(self, buyer: int, item: int) -> Case:
        """The second case: none of the buyer's players takes another unit."""
        lists, pool = self.wants.lists._replace(limit=self.wants.lists.limit.copy()), self.warm.pool
        lists.limit[_entry(self.wants, buyer, item)] = 0
        pool = pool.subset(np.flatnonzero((pool.buyer != buyer) | (self._units(item) == 0)))
        wants = self.wants._replace(lists=lists)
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
        y = {p: int(ray.y[b]) for b in np.flatnonzero(ray.y) for p in self.players[b]}
        items = np.flatnonzero(ray.z * self.stock.supply.astype(bool))
        z = dict(zip(items.tolist(), ray.z[items].tolist(), strict=True))
        return Closed(y, z, dict(Counter(item for _, item in self.given if z.get(item, 0) < 0)))

    def open_entries(self) -> np.ndarray:
        """Tell which entries of the lists there is still a choice about."""
        wants, lists = self.wants, self.wants.lists
        possible = (lists.limit > 0) & (wants.active & (wants.room > 0))[row_numbers(lists.start)]
        return possible & (lists.value > 0) if wants.rules is None else possible

    def _units(self, item: int) -> np.ndarray:
        return self.warm.pool.sums((np.arange(len(self.stock.due)) == item).astype(np.int64))


def _entry(wants: Acceptable, buyer: int, item: int) -> int:
    first, end = wants.lists.start[buyer : buyer + 2]
    return int(first + wants.lists.item[first:end].searchsorted(item))


def _without_one(bundles: Bundles, item: int, buyer: int) -> Bundles:
    """Take one unit of an item out of bundles that all have one, and pass them to a buyer."""
    places = np.flatnonzero(bundles.item == item)
    first = places[places.searchsorted(bundles.start[:-1])]
    start = starts(np.diff(bundles.start) - 1)
    return Bundles(np.full_like(bundles.buyer, buyer), start, np.delete(bundles.item, first))
