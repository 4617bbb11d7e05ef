"""What an instance holds, in a few lines, so that a misread table is seen at once."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .nouns import Noun
from .numbers import show
from .text import counted, ordinal, printable
from .wording import PLAYER, RESOURCE, Wording, player_namer

_NAMED = 6  # labels in one list
_LONGEST = 40  # characters of a name
_BY_PLAYER = ("weights", "endowments", "min_items", "max_items")
_BY_RESOURCE = ("copies", "min_copies", "max_copies", "pinned")
_BY_GROUP = ("apart", "together")
_PLAIN = {
    "weights": "weights for {}",
    "endowments": "a head start for {}",
    "max_copies": "a limit on repeats by one {player} for {}",
    "pinned": "{} fixed beforehand",
}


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
    """Return the text for each topic.

    Beside the user's nouns, ours would only confuse, as in "resources: 20 players". So the sides
    and the rules are then told in plain words.
    """
    wording = instance._remarks.wording
    players, resources = instance.eligible, instance.values
    name = player_namer(instance)
    names = list(map(name, players))
    if (wording.player, wording.resource) == (PLAYER, RESOURCE):
        found = {"players": _roll(names), "resources": _roll(resources)}
        rules = ", ".join(_rule(instance, keyword) for keyword in instance.side_rules)
    else:
        found = {
            "fair to": _roll(names, wording.player),
            "shared out": _roll(resources, wording.resource),
        }
        rules = "; ".join(_plain_rules(instance))
    if instance.valuations:
        found["values"] = _values(wording)
    centre = "" if instance.centre is None else show(instance.centre)
    found["goal"] = f"{instance.goal} ({instance._goal.aim.format(centre)})"
    found["rules"] = rules or "none"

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
    """Return the warnings that reading the instance gave, each a few whole sentences.

    The command on a warning's second line is left out, as its paths are nobody else's business.
    """
    return [printable(doubt.partition("\n")[0]) for doubt in instance._remarks.doubts]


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


def _plain_rules(instance: Any) -> Iterator[str]:
    wording = instance._remarks.wording
    player, resource = wording.player, wording.resource
    if instance.min_items or instance.max_items:
        span = _span(instance.min_items, instance.max_items, instance.eligible, default=None)
        yield f"{resource.many} per {player.one}: {span}"
    if instance.copies or instance.min_copies:
        span = _span(instance.min_copies, instance.copies, instance.values, default=1)
        if span == "exactly 1":
            yield f"no {resource.one} left out"
        else:
            yield f"{'copies' if instance.max_copies else player.many} per {resource.one}: {span}"
    for keyword in instance.side_rules:
        entries = getattr(instance, keyword)
        if keyword in _BY_GROUP:
            yield f"{counted(len(entries), 'group')} kept {keyword}"
        elif keyword == "limits":
            yield f"limits on {first_names(entries)}"
        elif keyword in _PLAIN:
            noun = player if keyword in _BY_PLAYER else resource
            yield _PLAIN[keyword].format(noun.counted(len(entries)), player=player.one)


def _span(least: Any, most: Any, labels: Collection[Any], default: int | None) -> str:
    """Word two mappings of counts as one range. `default` is the most of a label without one."""
    lows = {least.get(label, 0) for label in labels}
    highs = {most.get(label, default) for label in labels}
    low = min(lows)
    high = None if None in highs else max(highs)
    if len(lows) > 1 or len(highs) > 1:
        return "differs" if high is None else f"differs, up to {high:,}"
    if high is None:
        return f"at least {low:,}"
    if low == high:
        return f"exactly {low:,}"
    return f"{low:,} to {high:,}" if low else f"at most {high:,}"


def _rule(instance: Any, name: str) -> str:
    entries = getattr(instance, name)
    wording = instance._remarks.wording
    if name in _BY_PLAYER:
        return f"{name} ({wording.player.counted(len(entries))})"
    if name in _BY_RESOURCE:
        return f"{name} ({wording.resource.counted(len(entries))})"
    if name in _BY_GROUP:
        return f"{name} ({counted(len(entries), 'group')})"
    return f"{name} ({first_names(entries)})"
