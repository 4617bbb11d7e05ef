"""One set of prices in words: who the bottleneck is, and why it cannot be overcome."""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from .._data.numbers import Exact
from .._data.text import about, clipped, counted, listed
from .bottleneck import Bottleneck

_NAMED = 10  # labels in one list
_PRICED_PLAYERS = 5  # whose prices are given one by one


def within(above: Exact | None, below: Exact | None) -> str:
    """Name an open range of shares."""
    if above is not None and below is not None:
        return f"strictly between {about(above, below)} and {about(below, above)}"
    return f"above {about(above)}" if above is not None else f"below {about(below or 0)}"


def outside(above: Exact | None, below: Exact | None) -> str:
    """Name the shares that are not in that range."""
    low = [] if above is None else [f"{about(above, below)} or less"]
    high = [] if below is None else [f"{about(below, above)} or more"]
    return ", or ".join(low + high)


def players(group: Bottleneck) -> str:
    if len(group.y) == 1:
        return _name(next(iter(group.y)), "player")
    if group.is_everyone:
        return "everyone"
    names = listed(map(clipped, group.y), len(group.y), _NAMED)
    return f"a group of {len(group.y):,} players: {names}"


def who(group: Bottleneck) -> str:
    opening, one = f"The bottleneck is {players(group)}", len(group.y) == 1
    if group.kind == "alone":
        if not one or group.below is not None:
            return f"{opening}."
        free = " that is not pinned" * bool(group.instance.pinned)
        if not group.resources:
            return f"{opening}, who can receive nothing of value{free}."
        return f"{opening}, who can draw on {_some(group)}."
    if group.kind == "shortage":
        return f"{opening}. They compete for {_some(group)}."
    if group.kind == "mixed":
        return f"{opening}. The argument rests on {_some(group)}."
    subject = "It" if one else "Between them they"
    others = len(group.y) < len(group.instance.eligible)
    only = f" Nobody else is eligible for {'it' if len(group.z) == 1 else 'these'}."
    return f"{opening}. {subject} must take {_some(group)}.{only * others}"


def why(group: Bottleneck) -> str:
    if group.kind == "alone":
        return _alone(group)
    subject = "this player" if len(group.y) == 1 else "one of them"
    ending = f"So {subject} always ends up with {outside(group.above, group.below)}."
    pinned = "Pinned copies are handed out first, and do not count here. "
    body = _by_count(group) if group.is_count else f"{_tags(group)} {_by_points(group)}"
    return f"{pinned * bool(group.instance.pinned)}{body} {ending}"


def _some(group: Bottleneck) -> str:
    resources = group.contested
    names = listed(map(group.name, resources), len(resources), _NAMED)
    if len(resources) == len(group.instance.values) > _NAMED:
        return f"all {len(resources):,} resources"
    return f"{counted(len(resources), 'resource')}: {names}"


def _alone(group: Bottleneck) -> str:
    subject = "this player could" if len(group.y) == 1 else "each of them could"
    rules = " within the rules" * bool(group.instance.side_rules)
    if group.above is not None and group.below is None:
        return (
            f"Even with no rivals at all, {subject} get no more than {about(group.above)}{rules}."
        )
    return (
        f"Even with a free choice among its resources, {subject} find no bundle{rules} that "
        f"gives it a share {within(group.above, group.below)}."
    )


def _aim(group: Bottleneck) -> str:
    rules = " within the rules" * bool(group.instance.side_rules)
    return f"For a share {within(group.above, group.below)}{rules}"


def _by_count(group: Bottleneck) -> str:
    each, demand, cost = _each(group, "of these items"), abs(group.demand), abs(group.cost)
    if group.kind == "shortage":
        return (
            f"{_aim(group)}, {_subject(group)} needs at least {each}. That makes "
            f"{counted(demand, 'item')}, but there {'is' if cost == 1 else 'are'} only {cost:,}."
        )
    return (
        f"{_aim(group)}, {_subject(group)} can take at most {each}. That makes room for "
        f"{counted(demand, 'item')}, but {cost:,} must be handed out."
    )


def _tags(group: Bottleneck) -> str:
    z, values = {r: group.sign * price for r, price in group.z.items()}, group.instance.values
    if all(values[r] == points for r, points in z.items()):
        tags = "as many points as its value"
    elif len(z) <= _NAMED:
        tags = _table(z, "resource")
    else:
        least, most = min(z.values()), max(z.values())
        tags = f"{least:,}" + f" to {most:,}, depending on the resource" * (least < most)
    verb = "put a price in points on" if group.sign > 0 else "put a size in points on"
    text = f"To see why, {verb} each of these resources: {tags}."
    text += " Any other counts as 0." * (len(z) < len(values))
    if group.sign < 0:
        return f"{text} A size is the certificate's price with the opposite sign."
    reward = " A negative price is a reward for taking what must be handed out."
    return text + reward * (group.kind == "mixed")


def _by_points(group: Bottleneck) -> str:
    each, sign = _each(group, "points"), group.sign
    demand, cost = counted(sign * group.demand, "point"), f"{sign * group.cost:,}"
    if sign < 0:
        return (
            f"{_aim(group)}, {_subject(group)} can carry at most {each}. That makes room for "
            f"{demand}, but what is handed out comes to at least {cost}."
        )
    return (
        f"{_aim(group)}, {_subject(group)} needs a bundle that costs at least {each}. "
        f"That makes {demand}, but what can be handed out comes to at most {cost}."
    )


def _subject(group: Bottleneck) -> str:
    return "this player" if len(group.y) == 1 else "each of them"


def _each(group: Bottleneck, unit: str) -> str:
    """Give the players' prices, as the object of "at least" or "at most"."""
    y = {p: group.sign * price for p, price in group.y.items()}
    least, most = min(y.values()), max(y.values())
    if least == most:
        return "1 point" if (least, unit) == (1, "points") else f"{least:,} {unit}"
    if len(y) <= _PRICED_PLAYERS:
        return f"this many {unit}: {_table(y, 'player')}"
    return f"{least:,} to {most:,} {unit}, depending on the player"


def _table(prices: Mapping[Hashable, int], noun: str) -> str:
    entries = (f"{price:,} for {_name(label, noun)}" for label, price in prices.items())
    return listed(entries, len(prices), len(prices))


def _name(label: Hashable, noun: str) -> str:
    """A label such as 3 would read as one more figure."""
    text = clipped(label)
    return text if any(map(str.isalpha, text)) else f"{noun} {text}"
