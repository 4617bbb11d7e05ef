"""The bottleneck: as few players as still make the certificate hold, and what they compete for."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Hashable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from .._data.fields import pins
from .._data.numbers import Exact
from ..instance import Instance
from ..result import Result
from ..verify.case import root
from ..verify.claims import TooMuchWork
from ..verify.knapsack import undercuts

if TYPE_CHECKING:
    import networkx as nx

_SIMPLE_TOPS = (*range(1, 13), 20, 50, 100, 1000)  # the highest price, in the attempts to simplify
_SMALL = 200  # eligible pairs, up to which prices are simplified


@dataclass(frozen=True)
class Bottleneck:
    """A certificate for `bound` that names only the players in `y`."""

    instance: Instance
    bound: Exact
    y: dict[Hashable, int]
    prices: dict[Hashable, int]

    @cached_property
    def supply(self) -> dict[Hashable, int]:
        """The copies that are not pinned, of each resource that is of use to the group."""
        instance = self.instance
        pinned = Counter(r for _, r in pins(instance.pinned))
        lists = {id(listed): listed for listed in map(self.options, self.y)}
        wanted = set(chain.from_iterable(lists.values()))
        useful = (r for r, value in instance.values.items() if value and r in wanted)
        left = {r: instance.copies.get(r, 1) - pinned.get(r, 0) for r in useful}
        return {r: copies for r, copies in left.items() if copies}

    @property
    def demand(self) -> int:
        return sum(self.y.values())

    @cached_property
    def cost(self) -> int:
        return sum(self.prices.get(r, 0) * copies for r, copies in self.supply.items())

    def options(self, player: Hashable) -> tuple[Hashable, ...]:
        return self.instance.eligible[player] if self.instance.max_items.get(player, 1) else ()

    def graph(self) -> nx.Graph:
        import networkx as nx

        graph = nx.Graph(bound=self.bound)
        for p, price in self.y.items():
            graph.add_node(("player", p), bipartite=0, label=p, price=price)
        for r, copies in self.supply.items():
            value, price = self.instance.values[r], self.prices.get(r, 0)
            graph.add_node(
                ("resource", r), bipartite=1, label=r, price=price, value=value, copies=copies
            )
        graph.add_edges_from(
            (("player", p), ("resource", r))
            for p in self.y
            for r in self.options(p)
            if r in self.supply
        )
        return graph


def bottleneck(result: Result) -> Bottleneck:
    certificate = result.certificate
    y = {p: price for p, price in certificate.player_prices.items() if price}
    group = Bottleneck(result._known_instance(), certificate.bound, y, certificate.resource_prices)
    group = _shrunk(_by_count(group) if group.bound == 0 else group)
    return (
        _shrunk(_simplified(group))
        if sum(len(group.options(p)) for p in group.y) <= _SMALL
        else group
    )


def _by_count(group: Bottleneck) -> Bottleneck:
    """For the bound 0, the dearest players outnumber their resources: any one would lift them."""
    seen: set[Hashable] = set()
    lists, units, y = set(), 0, {}
    for player in sorted(group.y, key=group.y.__getitem__, reverse=True):
        y[player] = 1
        if id(listed := group.options(player)) not in lists:
            lists.add(id(listed))
            units += sum(group.supply.get(r, 0) for r in listed if r not in seen)
            seen.update(listed)
        if len(y) > units:
            return replace(
                group, y={p: 1 for p in group.y if p in y}, prices=dict.fromkeys(seen, 1)
            )
    return group


def _shrunk(group: Bottleneck) -> Bottleneck:
    """Drop players, with the resources that only they want, while Σy stays above Σz."""
    alike: dict[int, list[Hashable]] = {}  # Players with the same list leave together, or in turn.
    for player in sorted(group.y, key=group.y.__getitem__):
        alike.setdefault(id(group.options(player)), []).append(player)
    cost = {r: group.prices.get(r, 0) * copies for r, copies in group.supply.items()}
    lists = {key: group.options(players[0]) for key, players in alike.items()}
    wanted = Counter(chain.from_iterable(lists.values()))
    alone = {r for r, count in wanted.items() if count == 1}
    y, surplus = dict(group.y), group.demand - group.cost

    def gain(key: int) -> int:
        freed = sum(cost.get(r, 0) for r in alone.intersection(lists[key]))
        return freed - sum(map(y.__getitem__, alike[key]))

    size = math.inf
    while len(y) < size:
        size = len(y)
        for key in sorted(alike, key=gain, reverse=True):
            if surplus + (change := gain(key)) > 0:
                surplus += change
                wanted.subtract(lists[key])
                alone.update(r for r in lists[key] if wanted[r] == 1)
                for player in alike.pop(key):
                    del y[player]
    for players in alike.values():
        for player in players[:-1]:
            if surplus > y[player]:
                surplus -= y.pop(player)
    return replace(group, y=y) if len(y) < len(group.y) else group


def _simplified(group: Bottleneck) -> Bottleneck:
    """Look for small whole prices that prove the same bound, so that a reader can add them up."""
    case = root(group.instance, group.bound, None, False)
    highest = max((group.prices.get(r, 0) for r in group.supply), default=0) or 1

    def least_cost(player: Hashable, prices: dict[Hashable, int], limit: int) -> int:
        worth, room = case.players[player].worth, case.players[player].room
        offers = [(worth.amounts[r], prices.get(r, 0), k) for r, k in case.options(player).items()]
        need = worth.low or 0
        return bisect_left(
            range(1, limit + 1), True, key=lambda y: undercuts(offers, need, room, y)
        )

    for top in _SIMPLE_TOPS:
        prices = {
            r: (2 * top * group.prices.get(r, 0) + highest) // (2 * highest) for r in group.supply
        }
        limit = replace(group, prices=prices).cost + 1
        try:
            y = {p: price for p in group.y if (price := least_cost(p, prices, limit))}
        except TooMuchWork:
            break
        if (simple := replace(group, y=y, prices=prices)).demand > simple.cost:
            return simple
    return group
