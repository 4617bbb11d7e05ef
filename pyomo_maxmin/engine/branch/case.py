"""A node of the branching tree: what is left to decide after some choices."""

from __future__ import annotations

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..arrays import group, row_numbers, select, starts
from ..bound.certify import Ray
from ..bound.levels import WarmStart
from ..bound.market import Bundles, Market
from ..problem import Problem
from ..runtime.board import Closed, Split
from ..shape import NO_CAP, Lists
from .parts import Part


class Case(NamedTuple):
    """A market in which every buyer has a list of its own, and stands for identical players."""

    market: Market
    players: tuple[tuple[int, ...], ...]  # of each buyer
    need: tuple[int, ...]  # of each buyer: exact, where the market's is on the search grid
    given: tuple[tuple[int, int], ...]  # player and item
    pool: Bundles
    price: np.ndarray
    apart: bool  # no player outside the case is eligible for any of its items

    @classmethod
    def root(
        cls, problem: Problem, market: Market, level: Fraction, part: Part, warm: WarmStart
    ) -> Case:
        """The case of some buyers alone. If they cannot all exceed `level`, nor can everyone."""
        order = np.flatnonzero(part.buyers)
        first, player = group(problem.buyer_of, len(market.need))
        players = tuple(tuple(player[first[b] : first[b + 1]].tolist()) for b in order)
        need = tuple(problem.claims[problem.claim_of[p[0]]].need(level) for p in players)
        pool = warm.for_market(market)
        pool = pool.subset(np.flatnonzero(part.buyers[pool.buyer]))
        pool = pool._replace(buyer=order.searchsorted(pool.buyer))
        return cls(
            _buyers(market, order), players, need, (), pool, warm.price * part.items, part.apart
        )

    def take(self, problem: Problem, buyer: int, item: int) -> Case:
        """The first case: the buyer's first player takes a unit, and leaves its group."""
        players, need = list(self.players), list(self.need)
        taker, order = buyer, np.arange(len(players))
        if len(players[buyer]) > 1:
            taker, order = len(players), np.append(order, buyer)
            players.append(players[buyer][:1])
            players[buyer] = players[buyer][1:]
            need.append(need[buyer])
        need[taker] = max(0, need[taker] - int(problem.worth[item]))
        market = _buyers(self.market, order)
        lists, supply = market.lists, market.supply.copy()
        supply[item] -= 1
        lists.limit[_entry(lists, taker, item)] -= 1
        np.minimum(lists.limit, supply[lists.item], out=lists.limit)
        market.room[taker] -= market.room[taker] < NO_CAP
        count = np.array(list(map(len, players)))
        market = market._replace(supply=supply, need=problem.on_grid(need), count=count)

        units = self._units(item)
        mine = (self.pool.buyer == buyer) & (units > 0) & (need[taker] > 0)
        shortened = _without_one(self.pool.subset(np.flatnonzero(mine)), item, taker)
        rest = (units <= supply[item]) & (self.pool.buyer != taker)
        pool = self.pool.subset(np.flatnonzero(rest)).joined(shortened)
        given = (*self.given, (players[taker][0], item))
        return Case(market, tuple(players), tuple(need), given, pool, self.price, self.apart)

    def refuse(self, buyer: int, item: int) -> Case:
        """The second case: none of the buyer's players takes another unit."""
        lists = self.market.lists._replace(limit=self.market.lists.limit.copy())
        lists.limit[_entry(lists, buyer, item)] = 0
        kept = np.flatnonzero((self.pool.buyer != buyer) | (self._units(item) == 0))
        return self._replace(market=self.market._replace(lists=lists), pool=self.pool.subset(kept))

    def split(self, problem: Problem, buyer: int, item: int) -> Split:
        """Describe a branch. It is forced if nobody else can use the item, and it does no harm."""
        market, lists = self.market, self.market.lists
        takers = row_numbers(lists.start)[(lists.item == item) & (lists.limit > 0)]
        alone = self.apart and np.count_nonzero(market.need[takers]) == 1
        taken = int(problem.shape.supply[item] - market.supply[item])
        return Split(self.players[buyer], item, taken, alone and market.room[buyer] == NO_CAP)

    def closed(self, ray: Ray) -> Closed:
        y = {p: int(ray.y[b]) for b in np.flatnonzero(ray.y) for p in self.players[b]}
        items = np.flatnonzero(ray.z * self.market.supply.astype(bool))
        return Closed(y, dict(zip(items.tolist(), ray.z[items].tolist(), strict=True)))

    def _units(self, item: int) -> np.ndarray:
        return self.pool.sums((np.arange(len(self.price)) == item).astype(np.int64))


def _buyers(market: Market, order: np.ndarray) -> Market:
    """Return a copy of the market with these buyers, each with a list of its own."""
    start, entries = select(market.lists.start, market.list_of[order])
    return market._replace(
        lists=Lists(start, market.lists.item[entries], market.lists.limit[entries]),
        list_of=np.arange(len(order)),
        room=market.room[order],
        need=market.need[order],
        count=market.count[order],
    )


def _entry(lists: Lists, row: int, item: int) -> int:
    first, end = lists.start[row : row + 2]
    return int(first + lists.item[first:end].searchsorted(item))


def _without_one(bundles: Bundles, item: int, buyer: int) -> Bundles:
    """Take one unit of an item out of bundles that all have one, and pass them to a buyer."""
    places = np.flatnonzero(bundles.item == item)
    first = places[places.searchsorted(bundles.start[:-1])]
    start = starts(np.diff(bundles.start) - 1)
    return Bundles(np.full_like(bundles.buyer, buyer), start, np.delete(bundles.item, first))
