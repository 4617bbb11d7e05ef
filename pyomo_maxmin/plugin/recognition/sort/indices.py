"""What the indices of the variables suggest. They give names and guesses, and prove nothing."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterable, Mapping
from itertools import islice
from typing import Any

_PLAYERS = 200
_SAMPLE = 8  # variables from each end of a player's list


class Indexing:
    """The places in an index such as x[p, r] that tell these players' variables apart."""

    def __init__(self, lists: Iterable[Collection[int]], variables: Mapping[int, Any]) -> None:
        self._variables = variables
        some = islice(filter(None, lists), _PLAYERS)
        samples = [[variables[abs(key)].index() for key in _sample(keys)] for keys in some]
        longest = max(samples, key=len, default=[None])[0]
        self.width = len(longest) if type(longest) is tuple else 0
        samples = [fitting for own in samples if (fitting := list(filter(self._fits, own)))]
        steady = [
            place
            for place in range(self.width)
            if all(len({index[place] for index in own}) == 1 for own in samples)
        ]
        choices = [[place] for place in steady] if len(steady) == self.width else [steady]
        distinct = (
            places
            for places in choices
            if len({_picked(own[0], places) for own in samples}) == len(samples)
        )
        self.places: list[int] = next(distinct, [])
        self._others = [place for place in range(self.width) if place not in self.places]

    def _fits(self, index: Any) -> bool:
        return type(index) is tuple and len(index) == self.width

    def player(self, key: int) -> Hashable:
        """Return the part of a variable's index that names the player, or None."""
        return self.part(key, self.places) if self.places else None

    def resource(self, key: int) -> Hashable:
        return self.part(key, self._others) if self.places else None

    def part(self, key: int, places: list[int]) -> Hashable:
        index = self._variables[abs(key)].index()
        return _picked(index, places) if self._fits(index) else None


def _picked(index: tuple[Any, ...], places: list[int]) -> Hashable:
    return index[places[0]] if len(places) == 1 else tuple(index[place] for place in places)


def _sample(keys: Any) -> list[int]:
    if len(keys) <= 2 * _SAMPLE:
        return list(keys)
    return [*islice(keys, _SAMPLE), *islice(reversed(keys), _SAMPLE)]
