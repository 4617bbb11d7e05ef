"""Who holds what in a result, counted once: a bundle may list millions of copies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property

from .._data.numbers import Exact, plain
from .._data.text import NAME_LENGTH, clipped, short_number
from ..result import Result
from .terms import Terms

_TALLIED = 10  # values that are counted one by one


class Holdings:
    """A result with its instance, its shares and its words, as every view of it needs them."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self.instance = result._known_instance()
        self.terms = Terms(self.instance)
        self.shares = result.shares
        self.total = result.total
        self._counted: dict[Hashable, Counter[Hashable]] = {}

    def of(self, player: Hashable) -> Counter[Hashable]:
        """Return how many copies of each resource a player has."""
        if player not in self._counted:
            self._counted[player] = Counter(self.result.allocation[player])
        return self._counted[player]

    @cached_property
    def holders(self) -> dict[Hashable, dict[Hashable, int]]:
        """For each resource that is handed out, who has how many copies."""
        holders: dict[Hashable, dict[Hashable, int]] = {}
        for player in self.instance.eligible:
            for resource, copies in self.of(player).items():
                holders.setdefault(resource, {})[player] = copies
        return holders

    def handed_out(self, resource: Hashable) -> int:
        return sum(self.holders.get(resource, {}).values())

    def leftovers(self) -> dict[Hashable, int]:
        """Return how many copies nobody has, where there are any."""
        copies = self.instance.copies
        left = {r: copies.get(r, 1) - self.handed_out(r) for r in self.instance.values}
        return {resource: count for resource, count in left.items() if count}

    def median(self) -> Exact:
        """Return the share in the middle, or halfway between the two that are."""
        shares = sorted(self.shares.values())
        lower = shares[(len(shares) - 1) // 2]
        upper = shares[len(shares) // 2]
        return plain(Fraction(lower + upper, 2))

    def tally(self) -> list[tuple[str, int]]:
        """Count the copies handed out by the user's word for their value, from the highest.

        It is empty where the values have no words.
        """
        terms = self.terms
        if not terms.has_value_words:
            return []
        counts: Counter[Exact] = Counter()
        for player in self.instance.eligible:
            values = self.instance._values_of(player)
            for resource, copies in self.of(player).items():
                counts[values[resource]] += copies
        ordered = sorted(counts, reverse=True)
        tally = [
            (terms.word(value) or f"worth {short_number(value)}", counts[value])
            for value in ordered[:_TALLIED]
        ]
        if lower := ordered[_TALLIED:]:
            tally.append(("lower", sum(counts[value] for value in lower)))
        return tally

    def empty_handed(self) -> int:
        """Count the players who get nothing."""
        return sum(1 for bundle in self.result.allocation.values() if not bundle)

    def share_text(self, player: Hashable) -> str:
        """Spell a share for a column of a table: as a number, or as "2nd"."""
        share = self.shares[player]
        if self.terms.shares_are_choices:
            return self.terms.choice(share)
        return short_number(share)

    @property
    def share_title(self) -> str:
        """The head of that column."""
        return "choice" if self.terms.shares_are_choices else "share"

    @property
    def bundle_title(self) -> str:
        """The head of a column of bundles."""
        resource = self.terms.resource
        return resource.one if self.terms.shares_are_choices else resource.many


def times(label: Hashable, copies: int, length: int = NAME_LENGTH) -> str:
    """Name so many copies, as in "crate × 3"."""
    name = clipped(label, length)
    return name if copies == 1 else f"{name} × {copies:,}"
