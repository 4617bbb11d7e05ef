"""Checks that turn a user's data into the fields of an `Instance`."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from numbers import Number
from typing import Any

from ..errors import ConflictingRulesError, InvalidInstanceError
from .entries import (
    Label,
    as_amount,
    as_count,
    as_label,
    as_number,
    check_denominators,
    entries_of,
    is_list,
    refuse_repeats,
    require,
)
from .goals import DEFAULT, GOALS
from .numbers import SHORT, Exact
from .rules import clean_rules
from .text import suggestion
from .valuations import clean_valuations

RULES = (
    *("weights", "endowments", "max_items", "copies", "max_copies", "pinned"),
    *("min_items", "min_copies", "limits", "apart", "together"),
)
# For these, one number stands for every player, or for every resource.
ONE_FOR_ALL = (
    *("weights", "endowments", "min_items", "max_items"),
    *("copies", "min_copies", "max_copies"),
)
_FIELDS = ("values", "eligible", "valuations", "goal", "centre", *RULES)
KEYS = (*_FIELDS, "players", "resources", "nouns")


def clean_fields(data: Mapping[str, Any]) -> dict[str, Any]:
    """Check everything, and return fields with exact numbers and canonical labels."""
    for key in data:
        if key not in KEYS:
            raise InvalidInstanceError(f"An instance has no {key!r}. {suggestion(key, KEYS)}")
    fields = _who_and_what(data) | _goal(data.get("goal"), data.get("centre"))
    players, resources = fields["eligible"], fields["values"]

    def rule(name: str, noun: str) -> Iterable[tuple[Label, Any, str]]:
        """Yield each label of a rule, its entry, and the entry's name for an error."""
        given = data.get(name)
        known = players if noun == "player" else resources
        if name in ONE_FOR_ALL and isinstance(given, Number):
            yield from ((label, given, name) for label in known)
            return
        for label, entry in entries_of({} if given is None else given, name):
            require(label, known, noun, name)
            yield label, entry, f"The entry of {name} for {noun} {label!r}"

    fields |= {
        "weights": {p: _weight(w, at) for p, w, at in rule("weights", "player")},
        "endowments": {p: as_amount(e, at) for p, e, at in rule("endowments", "player")},
        "max_items": {p: as_count(k, at) for p, k, at in rule("max_items", "player")},
        "min_items": {p: as_count(k, at) for p, k, at in rule("min_items", "player")},
        "copies": {r: as_count(k, at) for r, k, at in rule("copies", "resource")},
        "min_copies": {r: as_count(k, at) for r, k, at in rule("min_copies", "resource")},
        "max_copies": {
            r: _copy_limit(k, at, players) for r, k, at in rule("max_copies", "resource")
        },
        "pinned": {r: _holders(p, at, players) for r, p, at in rule("pinned", "resource")},
        **clean_rules(data, players, resources),
    }
    _check_counts(fields)
    _check_pins(fields)
    return fields


def copy_limit(max_copies: Mapping[Label, Any], player: Label, resource: Label) -> int:
    """Return how many copies of a resource an eligible player may take."""
    limit = max_copies.get(resource, 1)
    return limit.get(player, 1) if isinstance(limit, dict) else limit


def pins(pinned: Mapping[Label, Any]) -> list[tuple[Label, Label]]:
    """Return a (player, resource) pair for each pinned copy."""
    return [(p, r) for r, to in pinned.items() for p in (to if isinstance(to, list) else [to])]


def _who_and_what(data: Mapping[str, Any]) -> dict[str, Any]:
    valuations = data.get("valuations")
    if data.keys() >= set(_FIELDS):  # The fields of another instance, as from `dict(instance)`.
        if valuations is not None and len(valuations):
            return clean_valuations(valuations, data["values"])
    elif valuations is not None:
        for name in ("values", "eligible", "players"):
            if data.get(name) is not None:
                raise InvalidInstanceError(
                    f"Give either valuations or {name}, not both: valuations says who is eligible "
                    "for what, and what it is worth to them."
                )
        return clean_valuations(valuations, data.get("resources"))
    if data.get("values") is None:
        raise InvalidInstanceError(
            "An instance needs values (a number for each resource) or valuations (each player's "
            "own numbers)."
        )
    if data.get("resources") is not None:
        raise InvalidInstanceError("values names the resources already; leave out resources.")
    values = {
        r: v if type(v) is int and 0 <= v < SHORT else as_amount(v, f"The value of resource {r!r}")
        for r, v in entries_of(data["values"], "values", by_position=True)
    }
    check_denominators(values.values(), "The values'")
    eligible = _eligibility(data.get("eligible"), data.get("players"), values)
    return {"values": values, "eligible": eligible, "valuations": {}}


def _goal(goal: Any, centre: Any) -> dict[str, Any]:
    goal = DEFAULT.name if goal is None else goal
    if not isinstance(goal, str) or goal not in GOALS:
        raise InvalidInstanceError(f"There is no goal {goal!r:.80}. {suggestion(goal, GOALS)}")
    if GOALS[goal].has_centre != (centre is not None):
        raise InvalidInstanceError(
            'goal="min-distance" and centre, the share to come close to, need each other.'
        )
    return {"goal": str(goal), "centre": None if centre is None else as_number(centre, "centre")}


def _weight(number: object, what: str) -> Exact:
    weight = as_amount(number, what)
    if not weight:
        raise InvalidInstanceError(f"{what} must be above 0.")
    return weight


def _copy_limit(limit: Any, what: str, players: Collection[Label]) -> int | dict[Label, int]:
    if not hasattr(limit, "items"):
        return as_count(limit, what)
    limits = {p: as_count(k, f"{what} and player {p!r}") for p, k in entries_of(limit, what)}
    for player in limits:
        require(player, players, "player", what)
    return limits


def _holders(holders: Any, what: str, players: Collection[Label]) -> Any:
    several = isinstance(holders, list)
    labels = [as_label(p, what) for p in (holders if several else [holders])]
    for player in labels:
        require(player, players, "player", what)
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
        lists = _resource_lists(list(entries_of(eligible, "eligible", by_position=True)), values)
    elif is_list(players):
        labels = [as_label(p, "players") for p in players]
        if isinstance(players, set | frozenset):
            labels.sort(key=repr)  # A set's order changes from run to run.
        refuse_repeats(labels, "players")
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
        if not is_list(given) or hasattr(given, "items"):
            raise InvalidInstanceError(
                f"Player {player!r} needs a list of resources, not {given!r:.80}."
            )
        listed = tuple(sorted(given, key=repr) if isinstance(given, set | frozenset) else given)
        try:
            if listed not in by_content:
                resources = tuple(dict.fromkeys(map(canonical.__getitem__, listed)))
                by_content[resources if resources == listed else listed] = resources
        except (KeyError, TypeError):
            # A label such as NumPy's datetime64 is not found until it has been converted.
            listed = tuple(as_label(resource, where) for resource in listed)
            for resource in listed:
                require(resource, values, "resource", where)
            by_content[listed] = tuple(dict.fromkeys(map(canonical.__getitem__, listed)))
        by_identity[id(given)] = by_content[listed]
    return {player: by_identity[id(given)] for player, given in entries}


def _check_counts(fields: Mapping[str, Any]) -> None:
    for p, least in fields["min_items"].items():
        if least > (most := fields["max_items"].get(p, least)):
            raise ConflictingRulesError(
                f"min_items gives player {p!r} {least} resources, but max_items allows {most}."
            )
    for r, least in fields["min_copies"].items():
        if least > (most := fields["copies"].get(r, 1)):
            raise ConflictingRulesError(
                f"min_copies hands out {least} of resource {r!r}, but copies provides {most}."
            )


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
