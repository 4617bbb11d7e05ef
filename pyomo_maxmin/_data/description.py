"""What an instance holds, in a few lines, so that a misread table is seen at once."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .nouns import Noun
from .numbers import show
from .text import counted, ordinal, printable
from .wording import PLAYER, RESOURCE, Wording, player_namer

_NAMED = 6  # labels in one list
_LONGEST = 40  # characters of a name
_AIMS = {
    "max-min": "raise the smallest share",
    "min-max": "lower the largest share",
    "min-spread": "lower the largest share less the smallest",
    "min-distance": "bring every share close to {}",
}
_BY_PLAYER = ("weights", "endowments", "min_items", "max_items")
_BY_RESOURCE = ("copies", "min_copies", "max_copies", "pinned")
_BY_GROUP = ("apart", "together")


@dataclass(frozen=True)
class Remarks:
    """What a reader left out of a table, the warnings it gave, and the user's own words.

    All remarks compare equal, so they never make two instances differ.
    """

    skipped: tuple[str, ...] = field(default=(), compare=False)
    doubts: tuple[str, ...] = field(default=(), compare=False)
    wording: Wording = field(default_factory=Wording, compare=False)

    def with_nouns(self, nouns: object) -> "Remarks":
        """Apply the option `nouns`. None changes nothing."""
        if nouns is None:
            return self
        return replace(self, wording=self.wording.with_nouns(nouns))


def describe(instance: Any) -> list[str]:
    """Return lines of the form "topic: text", free of control characters."""
    return [f"{topic}: {text}" for topic, text in topics(instance).items()]


def topics(instance: Any) -> dict[str, str]:
    """Return the text for each topic. "players" and "resources" say which side is which."""
    wording = instance._remarks.wording
    players, resources = instance.eligible, instance.values
    name = player_namer(instance)
    found = {
        "players": _roll(
            list(map(name, players)), None if wording.player == PLAYER else wording.player
        ),
        "resources": _roll(resources, None if wording.resource == RESOURCE else wording.resource),
    }
    if instance.valuations:
        found["values"] = _values(wording)
    centre = "" if instance.centre is None else show(instance.centre)
    found["goal"] = f"{instance.goal} ({_AIMS[instance.goal].format(centre)})"
    found["rules"] = ", ".join(_rule(instance, name) for name in instance.side_rules) or "none"

    distinct_lists = {id(listed): listed for listed in players.values()}
    wanted = set().union(*distinct_lists.values())
    if idle := [name(player) for player, listed in players.items() if not listed]:
        who = "who" if wording.player == PLAYER else "that"
        found[f"{wording.player.many} {who} can get nothing"] = _roll(idle)
    if unwanted := [resource for resource in resources if resource not in wanted]:
        found[f"{wording.resource.many} that nobody may get"] = _roll(unwanted)
    if skipped := instance._remarks.skipped:
        found["skipped"] = printable("; ".join(skipped))
    return found


def doubts(instance: Any) -> list[str]:
    """Return the warnings that reading the instance gave, each a few whole sentences."""
    return [printable(doubt) for doubt in instance._remarks.doubts]


def first_names(labels: Collection[Any]) -> str:
    """List the first labels, in quotes where one holds a comma, and count the rest."""
    names = [printable(label) for label in islice(labels, _NAMED)]
    names = [name if len(name) <= _LONGEST else f"{name[: _LONGEST - 3]}..." for name in names]
    text = ", ".join(f'"{name}"' if "," in name else name for name in names)
    if len(labels) > _NAMED:
        text += f" and {len(labels) - _NAMED:,} more"
    return text


def _roll(labels: Collection[Any], noun: Noun | None = None) -> str:
    count = noun.counted(len(labels)) if noun else f"{len(labels):,}"
    return f"{count} ({first_names(labels)})" if labels else count


def _values(wording: Wording) -> str:
    if wording.choices > 1:
        last = ordinal(wording.choices)
        return f"ranked choices (the 1st is worth {wording.choices:,}, and the {last} 1)"
    own = f"each {wording.player.one}'s own"
    if not wording.value_words:
        return own
    words = sorted(wording.value_words.items(), reverse=True)
    return f"{own} ({first_names([f'{word} = {show(value)}' for value, word in words])})"


def _rule(instance: Any, name: str) -> str:
    entries, wording = getattr(instance, name), instance._remarks.wording
    if name in _BY_PLAYER:
        return f"{name} ({wording.player.counted(len(entries))})"
    if name in _BY_RESOURCE:
        return f"{name} ({wording.resource.counted(len(entries))})"
    if name in _BY_GROUP:
        return f"{name} ({counted(len(entries), 'group')})"
    return f"{name} ({first_names(entries)})"
