"""The instance as far as the tables have given it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from ..._data.entries import is_list
from ..._data.numbers import Exact
from ...errors import InvalidInstanceError
from .. import sizes
from .settings import with_keywords


@dataclass
class Draft:
    values: dict[Hashable, Exact | None] = field(default_factory=dict)
    eligible: dict[Hashable, list[Hashable]] | None = None  # None while no table names players
    valuations: dict[Hashable, dict[Hashable, Exact]] | None = None
    listed: list[Hashable] = field(default_factory=list)  # the players on a sheet of their own
    rules: dict[str, Any] = field(default_factory=lambda: defaultdict(dict))

    def fields(self, players: Any, skipped: tuple[str, ...]) -> dict[str, Any]:
        """Return the keywords of the instance."""
        if self.eligible is None and self.valuations is None and not self.listed:
            everyone(players, f" Skipped: {'; '.join(skipped)}." * bool(skipped))
        rules = {name: rule for name, rule in self.rules.items() if rule != {}}
        if self.valuations is not None:
            own: dict[Hashable, Any] = {p: {} for p in self.listed} | self.valuations
            return {"valuations": own, "resources": list(self.values), **rules}
        if self.eligible is None:
            everything = list(self.values)
            eligible = dict.fromkeys(self.listed or everyone(players), everything)
        else:
            eligible = {p: [] for p in self.listed} | self.eligible
        if any(value is not None and value < 0 for value in self.values.values()):
            sizes.check_pairs(sum(map(len, eligible.values())))
            own = {p: {r: self.values[r] or 0 for r in listed} for p, listed in eligible.items()}
            return {"valuations": own, "resources": list(self.values), **rules}
        if self.eligible is None and not self.listed:
            return {"values": self.values, "players": everyone(players), **rules}
        return {"values": self.values, "eligible": eligible, **rules}


def everyone(players: Any, remark: str = "") -> Iterable[Hashable]:
    if players is None:
        raise InvalidInstanceError(
            with_keywords(
                "The table names no players. Add a column player, or a column for each player, or "
                "give their number with --players."
            )
            + remark
        )
    if not isinstance(players, Integral):
        if not is_list(players):
            raise InvalidInstanceError(f"players must be a list of labels, not {players!r:.80}.")
        return players
    if not 1 <= int(players) <= sizes.MAX_PLAYERS:
        raise InvalidInstanceError(
            f"The number of players must be 1 to {sizes.MAX_PLAYERS:,}, not {players}."
        )
    return [f"player {number + 1}" for number in range(int(players))]


def names_its_own() -> InvalidInstanceError:
    return InvalidInstanceError("The table names its own players; leave out players.")
