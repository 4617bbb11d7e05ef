"""A result's bundles, each counted once: one of them may list millions of copies."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import chain

from .._data.text import clipped
from ..result import Result


class Holdings:
    def __init__(self, result: Result) -> None:
        self.result, self.instance, self.shares = result, result._known_instance(), result.shares
        self._counted: dict[Hashable, Counter[Hashable]] = {}

    def of(self, player: Hashable) -> Counter[Hashable]:
        """Return how many copies of each resource a player has."""
        if player not in self._counted:
            self._counted[player] = Counter(self.result.allocation[player])
        return self._counted[player]

    def leftovers(self) -> dict[Hashable, int]:
        """Return how many copies nobody has, where there are any."""
        others = (bundle for p, bundle in self.result.allocation.items() if p not in self._counted)
        given, copies = Counter(chain.from_iterable(others)), self.instance.copies
        for held in self._counted.values():
            given.update(held)
        return {r: k for r in self.instance.values if (k := copies.get(r, 1) - given.get(r, 0))}


def times(resource: Hashable, copies: int, length: int = 80) -> str:
    return clipped(resource, length) + f" × {copies:,}" * (copies != 1)
