"""What an instance holds, in a few lines, so that a misread table is seen at once."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from .numbers import show
from .text import printable
from .wording import Wording

_NAMED = 6
_LONGEST = 40  # characters of a name
_AIMS = {
    "max-min": "raise the smallest share",
    "min-max": "lower the largest share",
    "min-spread": "lower the largest share less the smallest",
    "min-distance": "bring every share close to {}",
}
_COUNTED_IN = {
    **dict.fromkeys(("weights", "endowments", "min_items", "max_items"), "player"),
    **dict.fromkeys(("copies", "min_copies", "max_copies", "pinned"), "resource"),
    **dict.fromkeys(("apart", "together"), "group"),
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
    players, resources = instance.eligible, instance.values
    centre = "" if instance.centre is None else show(instance.centre)
    lines = [
        f"players: {_roll(players)}",
        f"resources: {_roll(resources)}",
        *["values: each player's own"] * bool(instance.valuations),
        f"goal: {instance.goal} ({_AIMS[instance.goal].format(centre)})",
        f"rules: {', '.join(_rule(instance, name) for name in instance.side_rules) or 'none'}",
    ]
    wanted = set().union(*{id(listed): listed for listed in players.values()}.values())
    for topic, labels in (
        ("players who can get nothing", [p for p, listed in players.items() if not listed]),
        ("resources that nobody may get", [r for r in resources if r not in wanted]),
    ):
        if labels:
            lines.append(f"{topic}: {_roll(labels)}")
    if skipped := instance._remarks.skipped:
        lines.append(f"skipped: {printable('; '.join(skipped))}")
    return lines


def doubts(instance: Any) -> list[str]:
    """Return the warnings that reading the instance gave, each a few whole sentences."""
    return [printable(doubt) for doubt in instance._remarks.doubts]


def first_names(labels: Collection[Any]) -> str:
    names = [printable(label) for label in islice(labels, _NAMED)]
    names = [name if len(name) <= _LONGEST else f"{name[: _LONGEST - 3]}..." for name in names]
    listed = ", ".join(f'"{name}"' if "," in name else name for name in names)
    return listed + (f" and {len(labels) - _NAMED:,} more" if len(labels) > _NAMED else "")


def _roll(labels: Collection[Any]) -> str:
    return f"{len(labels):,} ({first_names(labels)})" if labels else "0"


def _rule(instance: Any, name: str) -> str:
    entries = getattr(instance, name)
    if name not in _COUNTED_IN:
        return f"{name} ({first_names(entries)})"
    return f"{name} ({len(entries):,} {_COUNTED_IN[name]}{'s' * (len(entries) > 1)})"
