"""A model as an `Instance`, with the way back to its variables and constraints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any

from ..._data.numbers import Exact, as_native
from ...instance import Instance
from ...result import Result
from ..numbers import Number, floor_within
from .check import Values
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
    unused: list[tuple[Any, Number]] = field(default_factory=list)  # as in `Linear`
    blocks: list[Any] = field(default_factory=list)

    @property
    def sense(self) -> int:
        return 1 if self.instance.goal == "max-min" else -1

    def level(self, share: Exact) -> Exact:
        """The best sign · t that a smallest share allows."""
        level: Any = min(self.sense * share - self.shift, self.share.high)
        low: Any = self.share.low
        if self.share.whole:
            return floor_within(level, self.share.slack)
        return low if level < low < level + self.share.slack else level

    def objective_value(self, share: Exact) -> Exact:
        return self.share.scale * self.level(share) + self.share.offset

    def values(self, point: Point, result: Result) -> Values:
        """Return the values of the free variables that have a term."""
        free = [x for x in self.variables.values() if not x._fixed]
        amounts: list[Number] = list(map(point.get, map(id, free), repeat(0)))
        if self.structure is None and self.instance.goal == "min-spread":
            ends = [as_native(end(result.shares.values())) for end in (min, max)]
            return Values([*free, *self.blocks[0]._goal_variables()], [*amounts, *ends])
        level = as_native(self.share.sign * self.level(result.value))
        return Values([*free, self.share.variable], [*amounts, level])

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
