"""Checks that turn a user's data into the fields of an `Instance`."""

import math
from collections import Counter
from collections.abc import Container, Hashable, Iterable, Mapping
from difflib import get_close_matches
from typing import Any

from ..errors import ConflictingRulesError, InvalidInstanceError
from .numbers import Exact, exact, show

Label = Hashable
RULES = ("weights", "endowments", "max_items", "copies", "max_copies", "pinned")
KEYS = ("values", "eligible", "players", *RULES)
_MAX_DENOMINATOR = 10**1000


def suggestion(word: object, known: Iterable[str]) -> str:
    """Return a sentence with the known word that was probably meant, or with all of them."""
    known = list(known)
    close = get_close_matches(str(word), known, n=1)
    return f"Did you mean {close[0]!r}?" if close else f"Choose from {', '.join(known)}."


def clean_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    """Check everything, and return fields with exact numbers and canonical labels."""
    for key in data:
        if key not in KEYS:
            raise InvalidInstanceError(f"An instance has no {key!r}. {suggestion(key, KEYS)}")
    if data.get("values") is None:
        raise InvalidInstanceError("An instance needs values: a number for each resource.")
    values = {
        r: v if type(v) is int and 0 <= v < 2**64 else _amount(v, f"The value of resource {r!r}")
        for r, v in _entries(data["values"], "values", by_position=True)
    }
    _check_denominators(values)
    eligible = _eligibility(data.get("eligible"), data.get("players"), values)

    def rule(name: str, known: Container[Label], noun: str) -> Iterable[tuple[Label, Any, str]]:
        for label, entry in _entries({} if data.get(name) is None else data[name], name):
            _require(label, known, noun, name)
            yield label, entry, f"The entry of {name} for {noun} {label!r}"

    fields = {
        "values": values,
        "eligible": eligible,
        "weights": {p: _weight(w, at) for p, w, at in rule("weights", eligible, "player")},
        "endowments": {p: _amount(e, at) for p, e, at in rule("endowments", eligible, "player")},
        "max_items": {p: _count(k, at) for p, k, at in rule("max_items", eligible, "player")},
        "copies": {r: _count(k, at) for r, k, at in rule("copies", values, "resource")},
        "max_copies": {
            r: _copy_limit(k, at, eligible) for r, k, at in rule("max_copies", values, "resource")
        },
        "pinned": {r: _holders(p, at, eligible) for r, p, at in rule("pinned", values, "resource")},
    }
    _check_pins(fields)
    return fields


def copy_limit(max_copies: Mapping[Label, Any], player: Label, resource: Label) -> int:
    """Return how many copies of a resource an eligible player may take."""
    limit = max_copies.get(resource, 1)
    return limit.get(player, 1) if isinstance(limit, dict) else limit


def pins(pinned: Mapping[Label, Any]) -> list[tuple[Label, Label]]:
    """Return a (player, resource) pair for each pinned copy."""
    return [(p, r) for r, to in pinned.items() for p in (to if isinstance(to, list) else [to])]


def _check_denominators(values: Mapping[Label, Exact]) -> None:
    common = 1
    for denominator in {value.denominator for value in values.values()}:
        common = math.lcm(common, denominator)
        if common > _MAX_DENOMINATOR:
            raise InvalidInstanceError(
                "The values' common denominator has more than 1,000 digits. Round them to decimals."
            )


def _label(label: Any, where: str) -> Label:
    try:
        hash(label)
    except TypeError:
        raise InvalidInstanceError(f"{where} holds {label!r:.80}, which is no label.") from None
    return label.item() if type(label).__module__ == "numpy" else label


def _is_list(data: object) -> bool:
    return isinstance(data, Iterable) and not isinstance(data, str | bytes)


def _entries(data: Any, name: str, by_position: bool = False) -> Iterable[tuple[Label, Any]]:
    if isinstance(data, dict) and set(map(type, data)) <= {str, int, tuple}:
        return data.items()
    if hasattr(data, "items"):
        entries = [(_label(label, name), entry) for label, entry in data.items()]
        _refuse_repeats([label for label, _ in entries], name)
        return entries
    if by_position and _is_list(data) and not isinstance(data, set | frozenset):
        return enumerate(data)
    raise InvalidInstanceError(f"{name} must be a mapping such as a dict, not {data!r:.80}.")


def _refuse_repeats(labels: list[Label], name: str) -> None:
    for label, count in Counter(labels).items():
        if count > 1:
            raise InvalidInstanceError(f"{name} names {label!r} {count} times.")


def _require(label: Label, known: Container[Label], noun: str, where: str) -> None:
    if label not in known:
        raise InvalidInstanceError(f"{where} names the unknown {noun} {label!r}.")


def _amount(number: object, what: str) -> Exact:
    amount = exact(number, what)
    if amount < 0:
        raise InvalidInstanceError(f"{what} must not be negative, but is {show(amount)}.")
    return amount


def _weight(number: object, what: str) -> Exact:
    weight = _amount(number, what)
    if not weight:
        raise InvalidInstanceError(f"{what} must be above 0.")
    return weight


def _count(number: object, what: str) -> int:
    count = _amount(number, what)
    if not isinstance(count, int):
        raise InvalidInstanceError(f"{what} must be a whole number, not {show(count)}.")
    return count


def _copy_limit(limit: Any, what: str, players: Container[Label]) -> int | dict[Label, int]:
    if not hasattr(limit, "items"):
        return _count(limit, what)
    limits = {p: _count(k, f"{what} and player {p!r}") for p, k in _entries(limit, what)}
    for player in limits:
        _require(player, players, "player", what)
    return limits


def _holders(holders: Any, what: str, players: Container[Label]) -> Any:
    several = isinstance(holders, list)
    labels = [_label(p, what) for p in (holders if several else [holders])]
    for player in labels:
        _require(player, players, "player", what)
    return labels if several else labels[0]


def _eligibility(
    eligible: Any, players: Any, values: Mapping[Label, Exact]
) -> dict[Label, tuple[Label, ...]]:
    if (eligible is None) == (players is None):
        raise InvalidInstanceError(
            "An instance needs either eligible (each player's resources) or players "
            "(everyone is eligible for everything), and not both."
        )
    if players is None:
        lists = _resource_lists(list(_entries(eligible, "eligible", by_position=True)), values)
    elif _is_list(players):
        labels = [_label(p, "players") for p in players]
        if isinstance(players, set | frozenset):
            labels.sort(key=repr)  # A set's order changes from run to run.
        _refuse_repeats(labels, "players")
        lists = dict.fromkeys(labels, tuple(values))
    else:
        raise InvalidInstanceError(f"players must be a list of labels, not {players!r:.80}.")
    if not lists:
        raise InvalidInstanceError("There are no players; an instance needs at least one.")
    return lists


def _resource_lists(
    entries: list[tuple[Label, Any]], values: Mapping[Label, Exact]
) -> dict[Label, tuple[Label, ...]]:
    """Equal lists become one tuple, so that identical players cost no memory."""
    canonical = {r: r for r in values}
    by_identity: dict[int, tuple[Label, ...]] = {}
    by_content: dict[tuple[Label, ...], tuple[Label, ...]] = {}
    for player, given in entries:
        if id(given) in by_identity:
            continue
        where = f"The list of player {player!r}"
        if not _is_list(given) or hasattr(given, "items"):
            raise InvalidInstanceError(
                f"Player {player!r} needs a list of resources, not {given!r:.80}."
            )
        listed = tuple(sorted(given, key=repr) if isinstance(given, set | frozenset) else given)
        try:
            if listed not in by_content:
                resources = tuple(dict.fromkeys(map(canonical.__getitem__, listed)))
                by_content[resources if resources == listed else listed] = resources
        except (KeyError, TypeError):
            for resource in listed:
                _require(_label(resource, where), values, "resource", where)
            raise
        by_identity[id(given)] = by_content[listed]
    return {player: by_identity[id(given)] for player, given in entries}


def _check_pins(fields: Mapping[str, Any]) -> None:
    pairs = pins(fields["pinned"])
    for (p, r), count in Counter(pairs).items():
        if r not in fields["eligible"][p]:
            raise ConflictingRulesError(
                f"pinned gives resource {r!r} to player {p!r}, but eligible does not allow it."
            )
        if count > (limit := copy_limit(fields["max_copies"], p, r)):
            raise ConflictingRulesError(
                f"pinned gives player {p!r} {count} of resource {r!r}, "
                f"but max_copies allows {limit}."
            )
    for r, count in Counter(r for _, r in pairs).items():
        if count > (limit := fields["copies"].get(r, 1)):
            raise ConflictingRulesError(
                f"pinned hands out {count} of resource {r!r}, but copies provides {limit}."
            )
    for p, count in Counter(p for p, _ in pairs).items():
        if count > (limit := fields["max_items"].get(p, count)):
            raise ConflictingRulesError(
                f"pinned gives player {p!r} {count} resources, but max_items allows {limit}."
            )
