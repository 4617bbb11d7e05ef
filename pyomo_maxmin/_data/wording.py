"""The user's own words for an instance. They change what is shown, and never what is solved."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from ..errors import InvalidOptionError
from .nouns import Noun, given_noun, header_noun
from .numbers import Exact, plain
from .text import suggestion

PLAYER, RESOURCE = Noun("player", "players"), Noun("resource", "resources")
_PERSON, _TEAM = Noun("person", "people"), Noun("team", "teams")
_OPTION, _RECIPIENT = Noun("option", "options"), Noun("recipient", "recipients")
_ITEM, _PLACE = Noun("item", "items"), Noun("place", "places")
_ASSIGNMENT = Noun("assignment", "assignments")
_ROLES = ("player", "resource")
_GROUPS = ("team", "group", "squad", "class", "crew")  # that resources are "in"
_COUNTED = re.compile(r"player (\d+)")
_NAME = re.compile(r"(your |first |last |full |sur)?names?|e-?mail( address)?", re.IGNORECASE)


@dataclass(frozen=True)
class Wording:
    """What the players and the resources are called, and what the values stand for.

    Attributes
    ----------
    player, resource : Noun
        Such as team and person.
    choices : int
        Where the values stand for k ranked choices, k: the first is worth k, and the last 1.
        Otherwise 0.
    value_words : mapping
        The word that the table had for a value, such as `{2: "yes", 1: "maybe"}`.
    """

    player: Noun = PLAYER
    resource: Noun = RESOURCE
    choices: int = 0
    value_words: Mapping[Exact, str] = field(default_factory=dict)

    @staticmethod
    def of_table(
        player_header: str | None,
        resource_header: str | None,
        *,
        choices: int = 0,
        value_words: Mapping[Exact, str] | None = None,
        roster: bool = False,
    ) -> Wording:
        """Take the nouns from the headers above the players' and the resources' labels.

        A `roster` is a list that is split into so many like parts. Its names are of people.
        """
        player, resource = header_noun(player_header), header_noun(resource_header)
        if _NAME.fullmatch(player_header or ""):
            player = _PERSON
        if roster and _NAME.fullmatch(resource_header or ""):
            resource = _PERSON
        if player is None and resource in (_PERSON, PLAYER):
            player = _TEAM
        if resource is None and choices:
            resource = _OPTION
        if player == resource:
            player = resource = None
        nouns = _distinct(player or PLAYER, resource or RESOURCE)
        return Wording(*nouns, choices, dict(value_words or {}))

    def with_nouns(self, nouns: object) -> Wording:
        """Apply the option `nouns`, such as `{"player": "team", "resource": "person/people"}`."""
        if not isinstance(nouns, Mapping):
            raise InvalidOptionError(
                f'nouns must be a mapping such as {{"player": "team"}}, not {nouns!r:.80}.'
            )
        for role in nouns:
            if role not in _ROLES:
                raise InvalidOptionError(
                    f"There is no noun for {role!r:.80}. {suggestion(role, _ROLES)}"
                )
        given = {role: given_noun(text, role) for role, text in nouns.items()}
        player, resource = given.get("player", self.player), given.get("resource", self.resource)
        if "player" not in given:
            player, resource = _distinct(player, resource)
        return replace(self, player=player, resource=resource)

    def headline(self, players: int, resources: int) -> str:
        """Return a phrase such as "88 people in 8 teams"."""
        link = "in" if self.player.one in _GROUPS else "for"
        return f"{self.resource.counted(resources)} {link} {self.player.counted(players)}"

    def to_json(self) -> dict[str, Any]:
        """Return what differs from the default."""
        document: dict[str, Any] = {}
        if (self.player, self.resource) != (PLAYER, RESOURCE):
            document["nouns"] = {"player": list(self.player), "resource": list(self.resource)}
        if self.choices:
            document["choices"] = self.choices
        if self.value_words:
            document["values"] = [
                [word, value.numerator, value.denominator]
                for value, word in self.value_words.items()
            ]
        return document

    @staticmethod
    def from_json(document: Mapping[str, Any]) -> Wording:
        """Undo `to_json`. A malformed document raises one of Python's own errors."""
        nouns = {role: "/".join(forms) for role, forms in document.get("nouns", {}).items()}
        choices = document.get("choices", 0)
        if type(choices) is not int or choices < 0:
            raise ValueError(f"{choices!r:.80} is no number of choices")
        words = {
            plain(Fraction(numerator, denominator)): str(word)
            for word, numerator, denominator in document.get("values", ())
        }
        return Wording(choices=choices, value_words=words).with_nouns(nouns)


def item_noun(instance: Any) -> Noun:
    """Return what one copy is called: a place in a project, or an assignment of a reviewer."""
    wording = instance._remarks.wording
    if wording.resource == RESOURCE:
        return _ITEM
    if all(copies <= 1 for copies in instance.copies.values()):
        return wording.resource
    if wording.choices:
        return _PLACE
    if instance.valuations and not instance.max_copies:
        return _ASSIGNMENT
    return _ITEM


def player_namer(instance: Any) -> Callable[[Hashable], Hashable]:
    """Return a function that gives the name under which a player is shown.

    Players who were only counted are labelled "player 1", "player 2" and so on. Where they are
    teams, they are shown as "team 1". Any other label is the user's, and stays as it is.
    """
    noun = instance._remarks.wording.player.one
    numbered = enumerate(instance.eligible, start=1)
    were_counted = all(label == f"player {number}" for number, label in numbered)

    def name(label: Hashable) -> Hashable:
        match = _COUNTED.fullmatch(label) if were_counted and isinstance(label, str) else None
        return f"{noun} {match[1]}" if match else label

    return name


def _distinct(player: Noun, resource: Noun) -> tuple[Noun, Noun]:
    """One word for both sides would make nonsense of every sentence."""
    if player != resource:
        return player, resource
    return (_TEAM if resource == PLAYER else _RECIPIENT), resource
