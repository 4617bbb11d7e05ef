"""What follows from counting: so many players, equal sizes, one resource each, and balance."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from numbers import Integral
from typing import Any

from .._data.entries import is_list
from ..errors import ConflictingRulesError, InvalidInstanceError
from ..instance import Instance
from . import sizes


def everyone(players: Any) -> Iterable[Hashable]:
    """Return the labels for the option `players`, which may be only their number."""
    if not isinstance(players, Integral):
        if not is_list(players):
            raise InvalidInstanceError(f"players must be a list of labels, not {players!r:.80}.")
        return players
    if not 1 <= int(players) <= sizes.MAX_PLAYERS:
        raise InvalidInstanceError(
            f"The number of players must be 1 to {sizes.MAX_PLAYERS:,}, not {players}."
        )
    return [f"player {number + 1}" for number in range(int(players))]


def with_fields(instance: Instance, changes: Mapping[str, Any]) -> Instance:
    """Return the instance with some fields replaced. What its reader remarked stays with it."""
    if not changes:
        return instance
    changed = Instance(**dict(instance) | dict(changes))
    changed._remarks = instance._remarks
    return changed


def equal_sizes(instance: Instance) -> dict[str, Any]:
    """Return the rules by which all is handed out, and counts differ by one at most.

    A player's own rule stays where it is tighter.
    """
    fewest, most = _even_split(instance, instance.values)
    least = {p: max(fewest, instance.min_items.get(p, fewest)) for p in instance.eligible}
    caps = {p: min(most, instance.max_items.get(p, most)) for p in instance.eligible}
    for player in instance.eligible:
        if least[player] > caps[player]:
            size = str(most) if fewest == most else f"{fewest} or {most}"
            rule = "min_items" if least[player] > most else "max_items"
            raise ConflictingRulesError(
                f"Equal sizes give each player {size} resources, but {rule} is "
                f"{getattr(instance, rule)[player]} for {player!r}."
            )
    everything = {r: instance.copies.get(r, 1) for r in instance.values}
    return {"min_items": least, "max_items": caps, "min_copies": everything}


def one_each(instance: Instance) -> dict[str, Any]:
    """Return the rules by which a player gets one resource, as far as its own rules leave open.

    A player who has chosen nothing need not get any, or no allocation could obey the rules.
    """
    least, caps = dict(instance.min_items), dict(instance.max_items)
    for player, resources in instance.eligible.items():
        cap = caps.setdefault(player, max(1, least.get(player, 1)))
        if resources and cap:
            least.setdefault(player, 1)
    return {"min_items": least, "max_items": caps}


def balanced(instance: Instance, resources: Iterable[Hashable]) -> dict[str, Any]:
    """Return the limit that spreads some resources over the players, to within one."""
    amounts = dict.fromkeys(resources, 1)
    fewest, most = _even_split(instance, amounts)
    return {"amounts": amounts, "at_least": fewest, "at_most": most}


def _even_split(instance: Instance, resources: Iterable[Hashable]) -> tuple[int, int]:
    """Return a player's even part of all the copies, rounded down and rounded up."""
    total = sum(instance.copies.get(resource, 1) for resource in resources)
    fewest, rest = divmod(total, len(instance.eligible))
    return fewest, fewest + 1 if rest else fewest
