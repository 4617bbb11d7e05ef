"""The rules on a bundle's contents: `limits`, `apart` and `together`."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain
from numbers import Number
from operator import length_hint
from typing import Any, NamedTuple

from ..errors import ConflictingRulesError, InvalidInstanceError
from .entries import (
    Label,
    as_label,
    as_number,
    check_denominators,
    entries_of,
    is_list,
    refuse_repeats,
    require,
)
from .numbers import Exact, show
from .text import suggestion

MAX_RULES = 1_000_000  # limits and groups
MAX_MENTIONS = 10_000_000  # of resources in them
_KEYS = ("amounts", "at_least", "at_most")

End = Exact | dict[Label, Exact] | None


class Row(NamedTuple):
    """A rule as a sum: in a player's bundle, the `amounts` add up to within the ends."""

    field: str
    name: Label  # of a limit, or the resources of a group
    amounts: Mapping[Label, Exact]
    at_least: End
    at_most: End

    def ends(self, player: Label) -> tuple[Exact | None, Exact | None]:
        return _end(self.at_least, player), _end(self.at_most, player)

    def named_players(self) -> list[Label] | None:
        """Return the players whom the row binds, or None if it binds everyone."""
        ends = [end for end in (self.at_least, self.at_most) if end is not None]
        tables = [end for end in ends if isinstance(end, dict)]
        if len(tables) < len(ends):
            return None
        return list(dict.fromkeys(player for table in tables for player in table))


def _end(end: End, player: Label) -> Exact | None:
    return end.get(player) if isinstance(end, dict) else end


def rows(instance: Any) -> Iterator[Row]:
    """Yield every rule on contents as a row. A new rule of this kind needs only an entry here."""
    for name, limit in instance.limits.items():
        yield Row("limits", name, limit["amounts"], limit.get("at_least"), limit.get("at_most"))
    for group in instance.apart:
        yield Row("apart", tuple(group), dict.fromkeys(group, 1), None, 1)
    for group in instance.together:
        for other in group[1:]:
            yield Row("together", tuple(group), {group[0]: 1, other: -1}, 0, 0)


def clean_rules(
    data: Mapping[str, Any], players: Collection[Label], resources: Collection[Label]
) -> dict[str, Any]:
    given = {} if data.get("limits") is None else data["limits"]
    named = list(entries_of(given, "limits"))
    groups = {name: _listed_groups(data.get(name), name) for name in ("apart", "together")}
    _check_size([limit for _, limit in named], groups.values(), len(resources))
    limits = {name: _limit(limit, f"Limit {name!r}", players, resources) for name, limit in named}
    groups = {name: _groups(listed, name, resources) for name, listed in groups.items()}
    _check_size(limits.values(), groups.values(), len(resources))  # An iterator had no length.
    return {"limits": limits, **groups}


def _check_size(limits: Iterable[Any], groups: Iterable[list[Any]], resources: int) -> None:
    """Count the rules and the resources that they name, by lengths alone."""
    amounts = (limit.get("amounts") if isinstance(limit, Mapping) else None for limit in limits)
    sizes = [resources if isinstance(a, Number) else length_hint(a) for a in amounts]
    sizes += map(length_hint, chain.from_iterable(groups))
    if len(sizes) > MAX_RULES or sum(sizes) > MAX_MENTIONS:
        raise InvalidInstanceError(
            f"limits, apart and together have {len(sizes):,} rules that name {sum(sizes):,} "
            f"resources in all. The limits are {MAX_RULES:,} and {MAX_MENTIONS:,}."
        )


def _limit(
    given: Any, where: str, players: Collection[Label], resources: Collection[Label]
) -> dict[str, Any]:
    parts = dict(entries_of(given, where))
    for key in parts:
        if key not in _KEYS:
            raise InvalidInstanceError(f"{where} has no {key!r}. {suggestion(key, _KEYS)}")
    if parts.get("amounts") is None:
        raise InvalidInstanceError(f'{where} needs "amounts": a number for some resources.')
    if isinstance(parts["amounts"], Number):
        parts["amounts"] = dict.fromkeys(resources, parts["amounts"])
    amounts = _table(parts["amounts"], f"{where}, amounts,", resources, "resource")
    check_denominators(amounts.values(), f"{where}: the amounts'")
    limit: dict[str, Any] = {"amounts": amounts}
    for key in _KEYS[1:]:
        if hasattr(end := parts.get(key), "items"):
            limit[key] = _table(end, f"{where}, {key},", players, "player")
        elif end is not None:
            limit[key] = as_number(end, f"{where}, {key},")
    _check_order(limit.get("at_least"), limit.get("at_most"), where)
    return limit


def _table(given: Any, where: str, known: Collection[Label], noun: str) -> dict[Label, Exact]:
    table = {}
    for label, number in entries_of(given, where, by_position=noun == "resource"):
        require(label, known, noun, where)
        table[label] = as_number(number, f"{where} for {noun} {label!r}")
    return table


def _check_order(low: End, high: End, where: str) -> None:
    named = low if isinstance(low, dict) else high if isinstance(high, dict) else None
    for player in [None] if named is None else named:
        least, most = _end(low, player), _end(high, player)
        if least is not None and most is not None and least > most:
            whom = "" if named is None else f" for player {player!r}"
            raise ConflictingRulesError(
                f"{where} has at_least {show(least)} above at_most {show(most)}{whom}."
            )


def _listed_groups(given: Any, name: str) -> list[Any]:
    if given is None:
        return []
    if not is_list(given) or hasattr(given, "items"):
        raise InvalidInstanceError(f"{name} must be a list of groups, not {given!r:.80}.")
    return sorted(given, key=repr) if isinstance(given, set | frozenset) else list(given)


def _groups(given: list[Any], name: str, resources: Collection[Label]) -> list[list[Label]]:
    groups = []
    for group in given:
        if not is_list(group):
            raise InvalidInstanceError(
                f"{name} holds {group!r:.80}, which is no list of resources. "
                f"Write {name}=[[r, s], ...]."
            )
        labels = [as_label(r, name) for r in group]
        if isinstance(group, set | frozenset):
            labels.sort(key=repr)  # A set's order changes from run to run.
        where = f"The group {labels!r:.80} of {name}"
        for resource in labels:
            require(resource, resources, "resource", where)
        refuse_repeats(labels, where)
        groups.append(labels)
    return groups
