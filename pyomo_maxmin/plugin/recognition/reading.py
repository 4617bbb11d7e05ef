"""A model as an `Instance`, with the way back to its variables and constraints."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ..._data.numbers import Exact
from ...instance import Instance
from .structure import Share, Structure

Point = dict[int, int]  # the variables that are not 0, by `id`


@dataclass
class Reading:
    """A share in the instance is `shift` more than sign · t, so that no endowment is negative."""

    instance: Instance
    objective: Any
    share: Share
    variables: Mapping[int, Any]
    keys: dict[Hashable, dict[Hashable, int]]  # the variable of each player and resource
    demand: dict[Hashable, Any]
    supply: dict[Hashable, Any]  # without the resources that have no row
    constraints: list[Any]
    shift: Exact = 0
    structure: Structure | None = None  # None for a block that is as it was built
    blocks: list[Any] = field(default_factory=list)

    def level(self, share: Exact) -> Exact:
        """The best sign · t that a smallest share allows."""
        level: Any = min(share - self.shift, self.share.high)
        return math.floor(level) if self.share.whole else level

    def objective_value(self, share: Exact) -> Exact:
        return self.share.scale * self.level(share) + self.share.offset

    def point(self, allocation: Mapping[Hashable, list[Hashable]]) -> Point:
        point = Counter(self.keys[p][r] for p, bundle in allocation.items() for r in bundle)
        return {**self.structure.low, **point} if self.structure else dict(point)

    def allocation(self, point: Point) -> dict[Hashable, list[Hashable]]:
        return {
            p: [r for r, key in keys.items() if key in point for _ in range(point[key])]
            for p, keys in self.keys.items()
        }

    def current_point(self) -> Point:
        """The variables' present values, rounded. One that has none counts as 0."""
        return dict(self._current())

    def _current(self) -> Iterator[tuple[int, int]]:
        for key, variable in self.variables.items():
            if variable.value is not None and 0.5 < variable.value < 1e7:
                yield key, round(variable.value)
