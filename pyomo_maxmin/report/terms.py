"""How to speak of one instance: the user's nouns, and what its values and shares stand for."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable
from functools import cached_property

from .._data.nouns import Noun
from .._data.numbers import Exact
from .._data.text import NAME_LENGTH, about, clipped, ordinal
from .._data.wording import PLAYER, RESOURCE, item_noun, player_namer
from ..instance import Instance

_WORD = 24  # characters of the word for a value


class Terms:
    """The words for an instance. They are users' text, which HTML and plots must keep as text."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._wording = instance._remarks.wording
        self.player = self._wording.player
        self.resource = self._wording.resource
        self.choices = self._wording.choices

    @property
    def headline(self) -> str:
        """A phrase such as "88 people in 8 teams"."""
        return self._wording.headline(len(self._instance.eligible), len(self._instance.values))

    def player_name(self, player: Hashable, length: int = NAME_LENGTH) -> str:
        return clipped(self._namer(player), length)

    @cached_property
    def _namer(self) -> Callable[[Hashable], Hashable]:
        return player_namer(self._instance)

    @property
    def has_nouns(self) -> bool:
        return (self.player, self.resource) != (PLAYER, RESOURCE)

    @cached_property
    def has_copies(self) -> bool:
        return any(copies > 1 for copies in self._instance.copies.values())

    @cached_property
    def item(self) -> Noun:
        return item_noun(self._instance)

    @property
    def has_value_words(self) -> bool:
        return bool(self.choices or self._wording.value_words)

    @cached_property
    def shares_are_choices(self) -> bool:
        """Each player gets one ranked resource at most, so a share says which choice that is."""
        instance = self._instance
        if not self.choices or instance._goal.direction <= 0:
            return False
        if instance.weights or instance.endowments:
            return False
        return all(instance.max_items.get(player) == 1 for player in instance.eligible)

    @property
    def choice_scale(self) -> str:
        if self.choices == 1:
            return "1 for each choice"
        return f"{self.choices:,} for a 1st choice, down to 1 for the {self.rank(1)}"

    def rank(self, value: Exact) -> str | None:
        """Return "2nd" for the value of a second choice, and None for that of no choice."""
        if value.denominator != 1 or not 1 <= value <= self.choices:
            return None
        return ordinal(self.choices + 1 - int(value))

    def word(self, value: Exact) -> str | None:
        """Return what the table said for a value, such as "2nd choice" or "maybe"."""
        if rank := self.rank(value):
            return f"{rank} choice"
        word = self._wording.value_words.get(value)
        return None if word is None else clipped(word, _WORD)

    def choice(self, share: Exact) -> str:
        """Name a share as "2nd" or "none", or as "1st to 2nd" where it is an average."""
        ranks = (self.rank(end) or "none" for end in (math.ceil(share), math.floor(share)))
        return " to ".join(dict.fromkeys(ranks))

    def choice_or_better(self, share: Exact) -> str:
        """Name the choices that are worth at least a share, which lies from 1 to `choices`."""
        choice = f"their {self.rank(share)} choice"
        return choice if share == self.choices else f"{choice} or better"

    def share_within(self, above: Exact | None, below: Exact | None) -> str:
        """Name the shares in an open range, as in "nobody can get ..."."""
        if self.shares_are_choices and above is not None and 0 <= above < self.choices:
            return self.choice_or_better(math.floor(above) + 1)
        return f"a share {within(above, below)}"

    def share_outside(self, above: Exact | None, below: Exact | None) -> str:
        """Name all other shares, as in "someone ends up with ..."."""
        if self.shares_are_choices and above is not None and 0 <= above < self.choices:
            rank = self.rank(math.floor(above))
            return f"their {rank} choice or worse" if rank else "none of their choices"
        return outside(above, below)


def within(above: Exact | None, below: Exact | None) -> str:
    """Name an open range of numbers. None leaves a side open."""
    if above is None:
        return f"below {about(below or 0)}"
    if below is None:
        return f"above {about(above)}"
    return f"strictly between {about(above, below)} and {about(below, above)}"


def outside(above: Exact | None, below: Exact | None) -> str:
    """Name the numbers that are not in that range."""
    sides = []
    if above is not None:
        sides.append(f"{about(above, below)} or less")
    if below is not None:
        sides.append(f"{about(below, above)} or more")
    return ", or ".join(sides)


def allowed(least: Exact | None, most: Exact | None) -> str:
    """Name a closed range that a rule sets. It is empty where the rule sets no end."""
    if least is None:
        return "" if most is None else f"at most {about(most)}"
    if most is None:
        return f"at least {about(least)}"
    if least == most:
        return f"exactly {about(least)}"
    return f"{about(least, most)} to {about(most, least)}"


def named(label: Hashable, noun: Noun) -> str:
    """A label such as 3 would read as one more figure, so it gets its noun."""
    text = clipped(label)
    return text if any(map(str.isalpha, text)) else f"{noun.one} {text}"
