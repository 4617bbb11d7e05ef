"""The sorted rows as the keywords of `Instance`."""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from ...._data.numbers import Exact, plain
from ...numbers import quotient
from ..refusals import refuse
from ..rows import Count
from .goal import Stated
from .layout import Layout
from .roster import Roster
from .rules import Rules
from .valuation import Valuation

_CONTENTS = ("min_items", "limits", "apart", "together")


class Fields:
    """`keywords` make the instance. Its shares are `shift` higher, so no endowment is negative.

    `leftovers` are the resources with spare variables, each with those variables. `dues` are the
    `min_copies` that need not be demanded.
    """

    def __init__(
        self, stated: Stated, layout: Layout, roster: Roster, valuation: Valuation
    ) -> None:
        self._goal = stated.goal
        self._layout = layout
        self._roster = roster
        self._quotient = lru_cache(maxsize=None, typed=True)(quotient)  # Values tend to repeat.
        self.rules = Rules(layout, roster.lists)
        self.keywords: dict[str, Any] = {"goal": self._goal.name}
        self.keywords |= self.rules.fields(roster.players, roster.resources)
        self.leftovers: list[tuple[Count, list[int]]] = []
        self.dues: dict[Hashable, int] = {}
        self._copies()
        self._values(valuation)
        self.shift = self._shares(valuation)
        if self._goal.has_centre:
            self.keywords["centre"] = self.shift
        elif self._is_all_handed_out():
            self.dues, self.keywords["min_copies"] = self.keywords["min_copies"], {}

    def _copies(self) -> None:
        """Add the counts of each resource. The ordinary case, all binary, is spared the work."""
        layout, roster, keywords = self._layout, self._roster, self.keywords
        keywords |= {"copies": {}, "min_copies": {}, "max_copies": {}, "pinned": {}}
        low, high = layout.bounds.low, layout.bounds.high
        ordinary = not low and not roster.spares and max(high.values(), default=1) == 1
        default = self._goal.least_copies(1)
        for r, supply in enumerate(layout.supplies):
            label = roster.resources.get(r)
            if ordinary and (supply.high == 1 or supply.component is None):
                if supply.low != default:
                    keywords["min_copies"][label] = supply.low
                continue
            spares = [key for key in supply.keys if key in roster.spares]
            if spares:
                self.leftovers.append((supply, spares))
            if r in roster.resources:
                self._add_copies(supply, spares, label)

    def _add_copies(self, supply: Count, spares: list[int], label: Hashable) -> None:
        """Add what a resource's row and the bounds of its variables say about it."""
        layout, keywords, low = self._layout, self.keywords, self._layout.bounds.low
        keys = (key for key in supply.keys if key not in self._roster.spares)
        takers = {self._roster.players[layout.owners[key]]: key for key in keys}
        most = {p: self.rules.most(key) for p, key in takers.items()}
        copies = min(supply.high - sum(low.get(key, 0) for key in spares), sum(most.values()))
        if copies == math.inf:
            unlimited = layout.bounds.variables[max(takers.values(), key=self.rules.most)]
            raise refuse(unlimited, "has no upper limit", "Give it the bound that it cannot exceed")
        least = max(0, supply.low - sum(layout.bounds.high[key] for key in spares))
        copies = max(copies, least)
        if copies != 1:
            keywords["copies"][label] = copies
        if least != self._goal.least_copies(copies):
            keywords["min_copies"][label] = least
        limits = {p: max(1, min(k, copies)) for p, k in most.items()}
        if set(limits.values()) != {1}:
            several = len(set(limits.values())) > 1
            keywords["max_copies"][label] = limits if several else max(limits.values())
        if holders := [p for p, key in takers.items() for _ in range(low.get(key, 0))]:
            keywords["pinned"][label] = holders if len(holders) > 1 else holders[0]

    def _values(self, valuation: Valuation) -> None:
        roster, common = self._roster, valuation.common
        players, resources = roster.players, roster.resources
        if common is not None and min(common.values(), default=0) >= 0 and not self._differ(common):
            self.keywords["values"] = {label: common.get(r, 0) for r, label in resources.items()}
            self.keywords["eligible"] = {
                players[p]: list(map(resources.__getitem__, own)) for p, own in roster.lists.items()
            }
            return
        self.keywords["resources"] = list(resources.values())
        self.keywords["valuations"] = {
            players[p]: {resources[r]: v for r, v in self._own_values(p, valuation).items()}
            for p in roster.lists
        }

    def _differ(self, common: dict[int, Exact]) -> bool:
        """Tell whether a resource is worth 0 to one who may take it, and more to another."""
        shares = self._roster.shares
        return self._roster.zeros and any(
            r in common and (p not in shares or key not in shares[p].terms)
            for p, own in self._roster.lists.items()
            for r, key in own.items()
        )

    def _own_values(self, player: int, valuation: Valuation) -> dict[int, Exact]:
        own = self._roster.lists[player]
        share = self._roster.shares.get(player)
        common = valuation.common
        if share is None or not share.terms:
            return dict.fromkeys(own, 0)
        terms = share.terms
        scale = valuation.scales[player]
        if common is not None:
            return {r: common[r] if key in terms else 0 for r, key in own.items()}
        return {r: self._quotient(terms.get(key, 0), scale) for r, key in own.items()}

    def _shares(self, valuation: Valuation) -> Exact:
        """Add the weights and the endowments, and return the shift.

        A player who is in no share gets an endowment that keeps it out of the goal's way.
        """
        roster = self._roster
        weights: dict[int, Exact] = {}
        constants: dict[int, Exact] = {}
        for player, share in roster.shares.items():
            scale = valuation.scales[player] if share.terms else share.weight
            weights[player] = quotient(share.weight, scale)
            constants[player] = quotient(share.constant, scale)
        if outsiders := [player for player in roster.lists if player not in roster.shares]:
            beyond = self._beyond(valuation, weights, constants)
            weights |= dict.fromkeys(outsiders, 1)
            constants |= dict.fromkeys(outsiders, beyond)
        debts = [
            -Fraction(constant, weights[p]) for p, constant in constants.items() if constant < 0
        ]
        shift = plain(max(debts, default=0))
        held = {roster.players[p]: c + shift * weights[p] for p, c in constants.items()}
        self.keywords["weights"] = {roster.players[p]: w for p, w in weights.items() if w != 1}
        self.keywords["endowments"] = {p: amount for p, amount in held.items() if amount}
        return shift

    def _beyond(
        self, valuation: Valuation, weights: dict[int, Exact], constants: dict[int, Exact]
    ) -> Exact:
        """Return a share at which a player never decides the goal's figure."""
        if self._goal.has_centre:
            return 0
        sign = self._goal.sign
        best = []  # that each player could get, times the sign. The figure is no better than any.
        for player, weight in weights.items():
            keys = self._roster.lists[player]
            gain: Exact = 0
            for resource, value in self._own_values(player, valuation).items():
                if sign * value > 0:
                    gain += value * self.rules.most(keys[resource])
            best.append(sign * Fraction(constants[player] + gain, weight))
        return plain(sign * min(best))

    @property
    def is_plain(self) -> bool:
        """Tell whether more is never worse for anyone, and only caps on items stand in the way."""
        keywords = self.keywords
        tables = keywords.get("valuations", {}).values()
        return (
            self._goal.direction > 0
            and not any(keywords[name] for name in _CONTENTS)
            and all(min(values.values(), default=0) >= 0 for values in tables)
        )

    def _is_all_handed_out(self) -> bool:
        """The search leaves no copy that someone may take, so then nothing needs to be demanded."""
        caps = self.keywords["max_items"]
        roster = self._roster
        if not self.keywords["min_copies"] or not self.is_plain:
            return False
        return all(
            caps[label] >= sum(map(self._layout.most, roster.lists[p].values()))
            for p, label in roster.players.items()
            if label in caps
        )
