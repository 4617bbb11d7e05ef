"""The instance as far as the tables have given it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...._data.numbers import Exact
from ....instance import Instance
from ... import counts, sizes
from ...counts import everyone
from ...settings import Option, Settings
from ..notes import Refusal, way

SOME_PLAYERS = way("there are 2 players (put in your number)", Option("players", 2))


@dataclass
class Draft:
    values: dict[Hashable, Exact | None] = field(default_factory=dict)
    eligible: dict[Hashable, list[Hashable]] | None = None  # None while no table names players
    valuations: dict[Hashable, dict[Hashable, Exact]] | None = None
    listed: list[Hashable] = field(default_factory=list)  # the players on a sheet of their own
    rules: dict[str, Any] = field(default_factory=lambda: defaultdict(dict))
    kinds: dict[str, list[Hashable]] = field(default_factory=dict)  # to be spread evenly
    groups: dict[str, list[list[Hashable]]] = field(default_factory=dict)  # together, apart
    has_choices: bool = False

    def offer_unlisted(self, worth: Exact | None, barred: Collection[tuple[Any, Any]]) -> None:
        """Give a worth to each pair that has none, unless it is barred as (resource, player)."""
        if worth is None or self.valuations is None:
            return
        players = dict.fromkeys([*self.listed, *self.valuations])
        sizes.check_pairs(len(players) * len(self.values) - len(barred))
        for player in players:
            own = self.valuations.get(player, {})
            self.valuations[player] = {
                r: own.get(r, worth) for r in self.values if (r, player) not in barred
            }

    def instance(self, settings: Settings, given: Mapping[str, Any]) -> Instance:
        """Return the instance. The settings' counts and the `given` keywords win over ours."""
        rules = {name: rule for name, rule in self.rules.items() if rule != {}}
        fields = self._who_and_what(settings.players) | rules | settings.counts | dict(given)
        instance = Instance(**fields)
        # These rules need the counts as the instance has checked them.
        more: dict[str, Any] = {
            role: [*groups, *getattr(instance, role)] for role, groups in self.groups.items()
        }
        if self.kinds:
            limits = {name: counts.balanced(instance, some) for name, some in self.kinds.items()}
            more["limits"] = limits | instance.limits
        if settings.equal_sizes:
            more |= counts.equal_sizes(instance)
        elif self.has_choices:
            more |= counts.one_each(instance)
        return counts.with_fields(instance, more)

    def _who_and_what(self, players: Any) -> dict[str, Any]:
        if self.valuations is not None:
            own: dict[Hashable, Any] = {p: {} for p in self.listed} | self.valuations
            return {"valuations": own, "resources": list(self.values)}
        eligible: dict[Hashable, list[Hashable]]
        if self.eligible is not None:
            eligible = {p: [] for p in self.listed} | self.eligible
        elif self.listed or players is not None:
            everything = list(self.values)
            eligible = dict.fromkeys(self.listed or everyone(players), everything)
        else:
            message = "The table names no players: it has no column player, and no column for each."
            raise Refusal(message, [SOME_PLAYERS])
        if any(value is not None and value < 0 for value in self.values.values()):
            sizes.check_pairs(sum(map(len, eligible.values())))
            own = {p: {r: self.values[r] or 0 for r in listed} for p, listed in eligible.items()}
            return {"valuations": own, "resources": list(self.values)}
        if self.eligible is None and not self.listed:
            return {"values": self.values, "players": everyone(players)}
        return {"values": self.values, "eligible": eligible}
