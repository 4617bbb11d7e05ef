"""One set of prices in words: who the bottleneck is, and why it cannot be overcome.

The prices are called points here. Beside the name of a gift or a person, a "price" or a "cost"
would be taken for money.
"""

from __future__ import annotations

from collections.abc import Collection, Hashable

from .._data.nouns import Noun
from .._data.text import about, listed
from .bottleneck import Bottleneck
from .terms import named

POINT = Noun("point", "points")
POINTS_MEANING = "The points are made up for this argument, and mean nothing outside it."
_NAMED = 10  # labels in one list
_PRICED_PLAYERS = 5  # whose points are given one by one


def players(group: Bottleneck) -> str:
    """Name the group's players."""
    noun = group.terms.player
    if group.is_one:
        return named(group.terms.player_name(next(iter(group.y))), noun)
    if group.is_everyone:
        return "everyone"
    names = listed(map(group.terms.player_name, group.y), len(group.y), _NAMED)
    return f"a group of {noun.counted(len(group.y))}: {names}"


def who(group: Bottleneck) -> str:
    """Say who the bottleneck is, and which resources the argument is about."""
    opening = f"The bottleneck is {players(group)}"
    if group.kind == "alone":
        return opening + _reach(group)
    if group.kind == "shortage":
        return f"{opening}. They compete for {_resources(group)}."
    if group.kind == "mixed":
        return f"{opening}. The argument rests on {_resources(group)}."
    subject = f"This {group.terms.player.one}" if group.is_one else "Between them they"
    text = f"{opening}. {subject} must take {_resources(group)}."
    if len(group.y) < len(group.instance.eligible):
        text += f" Nobody else is eligible for {'it' if len(group.z) == 1 else 'these'}."
    return text


def why(group: Bottleneck) -> str:
    """Add up what the group needs or can take, and compare it with what there is."""
    if group.kind == "alone":
        return _alone(group)
    sentences = []
    if group.instance.pinned:
        sentences.append("Pinned copies are handed out first, and do not count here.")
    if group.is_count:
        sentences.append(_by_count(group))
    else:
        sentences += [*_points_of_resources(group), _by_points(group)]
    subject = _subject(group) if group.is_one else "one of them"
    fate = group.terms.share_outside(group.above, group.below)
    sentences.append(f"So {subject} always ends up with {fate}.")
    return " ".join(sentences)


def _reach(group: Bottleneck) -> str:
    """End the sentence that names a player who fails whatever the others get."""
    if not group.is_one or group.below is not None:
        return "."
    who = f". This {group.terms.player.one}" if group.terms.has_nouns else ", who"
    if group.resources:
        (player,) = group.y
        values = group.instance._values_of(player)
        has_worthless = any(not values[resource] for resource in group.instance.eligible[player])
        return f"{who} can draw on {_resources(group, ' of any value' if has_worthless else '')}."
    if group.instance.pinned:
        return f"{who} can receive nothing of value that is not pinned."
    return f"{who} can receive nothing of value."


def _resources(group: Bottleneck, which: str = "") -> str:
    resources = group.contested
    count = group.terms.resource.counted(len(resources)) + which
    if len(resources) == len(group.instance.values) > _NAMED:
        return f"all {count}"
    return f"{count}: {listed(map(group.name, resources), len(resources), _NAMED)}"


def _alone(group: Bottleneck) -> str:
    subject, rules = _subject(group), _within_rules(group)
    if group.above is not None and group.below is None and not group.terms.shares_are_choices:
        most = about(group.above)
        return f"Even with no rivals at all, {subject} could get no more than {most}{rules}."
    share = group.terms.share_within(group.above, group.below)
    return f"Even with a free choice, {subject} could find no bundle{rules} that gives {share}."


def _by_count(group: Bottleneck) -> str:
    """Where every resource counts for one point, the argument is a count of items."""
    item = group.terms.item
    each = _points_of_players(group, Noun(f"of these {item.many}", f"of these {item.many}"))
    demand = item.counted(abs(group.demand))
    supply = abs(group.cost)
    if group.kind == "shortage":
        return (
            f"{_aim(group)}, {_subject(group)} needs at least {each}. "
            f"That makes {demand}, but there {'is' if supply == 1 else 'are'} only {supply:,}."
        )
    return (
        f"{_aim(group)}, {_subject(group)} can take at most {each}. "
        f"That makes room for {demand}, but {supply:,} must be handed out."
    )


def _by_points(group: Bottleneck) -> str:
    each = _points_of_players(group, POINT)
    demand = POINT.counted(group.sign * group.demand)
    supply = group.sign * group.cost
    if group.sign > 0:
        return (
            f"{_aim(group)}, {_subject(group)} needs a bundle with at least {each}. "
            f"That makes {demand}, but what can be handed out comes to at most {supply:,}."
        )
    return (
        f"{_aim(group)}, {_subject(group)} can carry at most {each}. "
        f"That makes room for {demand}, but what is handed out comes to at least {supply:,}."
    )


def _points_of_resources(group: Bottleneck) -> list[str]:
    noun, values = group.terms.resource, group.instance.values
    points = {resource: group.sign * price for resource, price in group.z.items()}
    least, most = min(points.values()), max(points.values())
    are_values = all(values[resource] == number for resource, number in points.items())
    if are_values:
        amounts = "as many points as its value"
    elif len(points) <= _NAMED:
        amounts = _one_by_one(points.items(), noun)
    elif least == most:
        amounts = f"{least:,}"
    else:
        amounts = f"{least:,} to {most:,}, depending on the {noun.one}"

    sentences = [f"To see why, put points on each of these {noun.many}: {amounts}."]
    if len(points) < len(values):
        sentences.append("Any other counts as 0.")
    if group.sign > 0 and group.kind == "mixed":
        sentences.append("Negative points are a reward for taking what must be handed out.")
    if not are_values:
        sentences.append(POINTS_MEANING)
    return sentences


def _points_of_players(group: Bottleneck, unit: Noun) -> str:
    """Give the players' points, as the object of "at least" or "at most"."""
    noun = group.terms.player
    points = {player: group.sign * price for player, price in group.y.items()}
    least, most = min(points.values()), max(points.values())
    if least == most:
        return unit.counted(least)
    if len(points) <= _PRICED_PLAYERS:
        pairs = [(group.terms.player_name(player), number) for player, number in points.items()]
        return f"this many {unit.many}: {_one_by_one(pairs, noun)}"
    return f"{least:,} to {most:,} {unit.many}, depending on the {noun.one}"


def _aim(group: Bottleneck) -> str:
    return f"For {group.terms.share_within(group.above, group.below)}{_within_rules(group)}"


def _within_rules(group: Bottleneck) -> str:
    if group.instance.side_rules and not group.terms.shares_are_choices:
        return " within the rules"
    return ""


def _subject(group: Bottleneck) -> str:
    return f"this {group.terms.player.one}" if group.is_one else "each of them"


def _one_by_one(points: Collection[tuple[Hashable, int]], noun: Noun) -> str:
    entries = (f"{number:,} for {named(label, noun)}" for label, number in points)
    return listed(entries, len(points), len(points))
