"""Cheng and Mao's Build/Contract: a hypergraph matching that gives every player its threshold.

An *edge* is a player with one *fat* unit, worth the threshold alone, or with a minimal set of
*thin* ones. To match one more player, a stack of *blockers* grows and collapses until that player
has an edge, or until no edge is *addable*, which proves a bound (see `stuck`).

Throughout, matched edges share no unit, and a matched player stays matched. Each move lowers the
blockers' numbers of blocking edges in lexicographic order, so the search ends. The paper allows any
addable edge. Here the LP steers that choice, which changes the speed and none of the guarantees.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

import numpy as np

from ..problem.acceptable import Bundles
from ..problem.problem import Problem

Move = Literal["build", "contract", "match", "stuck"]


class Edge(NamedTuple):
    """A player, and units that are worth its threshold, of which none can be spared."""

    player: int
    units: tuple[int, ...]
    fat: bool


@dataclass
class Blocker:
    """An edge x that was addable, and the matched edges Y that share a unit with it."""

    edge: Edge
    blocking: list[Edge]


class Matching:
    """A partial matching at fixed thresholds, and the stack of the augmentation under way."""

    def __init__(self, problem: Problem, share: Fraction, price: np.ndarray | None) -> None:
        self.problem = problem
        self.need = problem.of_players((problem.just_below(share),)).need.tolist()
        self.edges: dict[int, Edge] = {}
        self.blockers: list[Blocker] = []
        self.root = -1
        self.effort = 0  # units looked at
        shape = problem.shape
        self._worth: list[int] = problem.exact.stock.value[shape.item_of].tolist()
        self._first_unit: list[int] = shape.first_unit.tolist()
        self._holder = [-1] * problem.units  # of each unit, in the matched edges
        value = shape.stock.value
        dearness = np.zeros(len(value)) if price is None else price / (value + 1e-9)
        self._dearness: list[float] = dearness.tolist()
        self._favourites: dict[int, set[int]] = {}  # the items of the LP's bundles, by buyer
        self._in_tree: set[int] = set()  # the units of all blockers

    def start_from(self, bundles: Bundles) -> None:
        """Match players to edges cut from these bundles, in order, where the units are free."""
        problem = self.problem
        unmatched: dict[int, list[int]] = {}
        for player, buyer in enumerate(problem.buyer_of.tolist()):
            if self.need[player] > 0:
                unmatched.setdefault(buyer, []).append(player)
        start, listed = bundles.start.tolist(), bundles.item.tolist()
        for j, buyer in enumerate(bundles.buyer.tolist()):
            items = listed[start[j] : start[j + 1]]
            self._favourites.setdefault(buyer, set()).update(items)
            while players := unmatched.get(buyer):
                edge = next(self._edges_within(players[-1], self._free_units(items)), None)
                if edge is None:
                    break
                self._match(edge)
                self.root = players.pop()
        self.effort += len(listed) + problem.players

    def _free_units(self, items: list[int]) -> list[int]:
        """Return another free unit for each of these items, where one is left."""
        first_unit = self._first_unit
        units: dict[int, None] = {}  # a set that keeps its order
        for item in items:
            for unit in range(first_unit[item], first_unit[item + 1]):
                if self._holder[unit] < 0 and unit not in units:
                    units[unit] = None
                    break
        return list(units)

    def run(self) -> Iterator[Move]:
        """Match every player, yielding after each move. Ends early with "stuck"."""
        for player, need in enumerate(self.need):
            if need > 0 and player not in self.edges:
                for move in self._augment(player):
                    yield move
                    if move == "stuck":
                        return

    @property
    def active(self) -> list[int]:
        """The unmatched player, and the players of all blocking edges."""
        return [self.root, *(edge.player for b in self.blockers for edge in b.blocking)]

    def owner(self) -> np.ndarray:
        return np.array(self._holder, np.int64)

    def _augment(self, root: int) -> Iterator[Move]:
        """Match one more player: contract where that is possible, and else build."""
        self.root = root
        self.blockers = []
        self._in_tree = set()
        spent: set[int] = set()  # active players without an addable edge
        while root not in self.edges:
            # Blockers further down always have a blocking edge: contract removes them otherwise.
            if self.blockers and not self.blockers[-1].blocking:
                self.contract()
                spent.clear()
                yield "match" if root in self.edges else "contract"
            elif edge := self._choose(spent):
                self.build(edge)
                yield "build"
            else:
                yield "stuck"
                return

    def build(self, edge: Edge) -> None:
        """Push an addable edge, with the matched edges that block it."""
        blocker = Blocker(edge, [self.edges[player] for player in self._blocked_by(edge)])
        self.blockers.append(blocker)
        self._in_tree.update(units_of([blocker]))

    def contract(self) -> None:
        """Match the edge on top, which nothing blocks, and cut back to the activating blocker."""
        edge = self.blockers.pop().edge
        if edge.player == self.root:
            self.blockers = []
        else:
            old = self.edges[edge.player]
            while old not in self.blockers[-1].blocking:
                self.blockers.pop()
            self.blockers[-1].blocking.remove(old)
            for unit in old.units:
                self._holder[unit] = -1
        self._match(edge)
        self._in_tree = set(units_of(self.blockers))
        self.effort += len(self._in_tree)

    def addable(self, player: int) -> Edge | None:
        """Return an edge that avoids the tree: one with few blockers, that the LP likes."""
        wants = self.problem.shape.wants
        row = wants.list_of[player]
        entries = slice(wants.lists.start[row], wants.lists.start[row + 1])
        items, limits = wants.lists.item[entries].tolist(), wants.lists.limit[entries].tolist()
        favourites = self._favourites.get(self.problem.buyer_of[player], ())
        ranks = []
        for item, limit in zip(items, limits, strict=True):
            units = range(self._first_unit[item], self._first_unit[item + 1])
            outside = [(self._holder[u] >= 0, u) for u in units if u not in self._in_tree]
            for is_held, unit in sorted(outside)[:limit]:
                ranks.append((is_held, item not in favourites, self._dearness[item], unit))
            self.effort += len(units)
        # Free units come first, then the LP's favourites, and then the cheapest for their value.
        ranked_units = [rank[-1] for rank in sorted(ranks)]
        return self._least_blocked(self._edges_within(player, ranked_units))

    def _choose(self, spent: set[int]) -> Edge | None:
        """Look at the players just activated, and at the first active one who has an edge."""
        newest = [edge.player for b in self.blockers[-1:] for edge in b.blocking]
        edges: list[Edge] = []
        for player in (*newest, *self.active):
            if player in spent:
                continue
            edge = self.addable(player)
            if edge is None:
                spent.add(player)
                continue
            edges.append(edge)
            if player not in newest:
                break
        self.effort += len(self.blockers)
        return self._least_blocked(reversed(edges))

    def _least_blocked(self, edges: Iterable[Edge]) -> Edge | None:
        return min(edges, key=lambda edge: len(self._blocked_by(edge)), default=None)

    def _edges_within(self, player: int, units: list[int]) -> Iterator[Edge]:
        """Yield a fat edge and a thin one, where they exist, preferring the earlier units."""
        need, worth = self.need[player], self._worth
        room = self.problem.shape.wants.room[player]
        fat = next((unit for unit in units if worth[unit] >= need), None)
        if fat is not None and room:
            yield Edge(player, (fat,), True)
        thin = [unit for unit in units if 0 < worth[unit] < need]
        largest_first = sorted(thin, key=worth.__getitem__, reverse=True)  # if room is short
        for order in (thin, largest_first):
            chosen = self._minimal(order, need)
            if 0 < len(chosen) <= room:
                yield Edge(player, chosen, False)
                return

    def _minimal(self, units: list[int], need: int) -> tuple[int, ...]:
        """Take units in order until they are worth the need, then drop all that can be spared."""
        surplus = -need
        taken = []
        for unit in units:
            if surplus < 0:
                surplus += self._worth[unit]
                taken.append(unit)
        kept = []
        for unit in reversed(taken):
            if self._worth[unit] <= surplus:
                surplus -= self._worth[unit]
            else:
                kept.append(unit)
        return tuple(sorted(kept)) if surplus >= 0 else ()

    def _blocked_by(self, edge: Edge) -> list[int]:
        """Return the players whose matched edges share a unit with this one."""
        return sorted({self._holder[unit] for unit in edge.units} - {-1})

    def _match(self, edge: Edge) -> None:
        self.edges[edge.player] = edge
        for unit in edge.units:
            self._holder[unit] = edge.player


def units_of(blockers: Iterable[Blocker]) -> Iterator[int]:
    """Yield the units of every x and every Y."""
    for blocker in blockers:
        for edge in (blocker.edge, *blocker.blocking):
            yield from edge.units
