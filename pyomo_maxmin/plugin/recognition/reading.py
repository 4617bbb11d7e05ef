"""A model as an `Instance`, with the way back to its variables and constraints."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress, repeat
from typing import Any

from pyomo.core import Constraint

from ..._data.numbers import Exact, as_native
from ...errors import UnsupportedModelError
from ...instance import Instance
from ...result import Result
from ..numbers import Number
from .check import Values
from .reduce.aim import Level
from .rows import Point

_MOST_COPIES = 1e7  # A variable's value beyond this is no count, and would fill the memory.

Allocation = dict[Hashable, list[Hashable]]
ValueOf = Callable[[int], Any]


@dataclass(kw_only=True)
class Reading(ABC):
    """The level is `sense` times the instance's figure, plus `offset`."""

    instance: Instance
    objective: Any
    level: Level
    offset: Exact = 0
    keys: dict[Hashable, dict[Hashable, int]]  # the variable of each player and resource
    variables: Mapping[int, Any]
    demand: dict[Hashable, Any]  # without the players who have no row of their own
    supply: dict[Hashable, Any]  # without the resources that have no row
    constraints: list[Any]
    blocks: list[Any]
    unsigned: bool  # The suffixes must have no negative price.
    names: dict[str, str] = field(default_factory=dict)  # the model's, for keywords of `Instance`
    unused: list[tuple[Any, Number]] = field(default_factory=list)  # as in `Linear`
    # The `min_copies` that the instance does without, since its search hands out all it can.
    dues: dict[Hashable, int] = field(default_factory=dict)
    misfit: UnsupportedModelError | None = None  # why the general route would do better
    # players whom rows sort, and the amounts of the resources by which
    chains: list[tuple[list[Hashable], dict[Hashable, Any]]] = field(default_factory=list)

    @property
    def sense(self) -> int:
        return self.instance._goal.sign

    def unshifted(self, figure: Exact) -> Exact:
        """Return the goal's figure as the model counts it."""
        return figure + self.sense * self.offset

    def level_at(self, figure: Exact) -> Exact:
        return self.level.allowed_by(self.sense * figure + self.offset)

    def objective_value(self, figure: Exact) -> Exact:
        return self.level.scale * self.level_at(figure) + self.level.offset

    def arranged(self, allocation: Allocation) -> Allocation:
        """Return the allocation with the bundles in the order that the model asks for."""
        allocation = dict(allocation)
        for players, amounts in self.chains:
            bundles = [allocation[player] for player in players]
            sums = [sum(amounts.get(r, 0) for r in bundle) for bundle in bundles]
            for player, place in zip(
                players, sorted(range(len(sums)), key=sums.__getitem__), strict=True
            ):
                allocation[player] = bundles[place]
        return allocation

    def values(self, result: Result) -> Values:
        """Return the values of the free variables that have a term."""
        taken = Counter(self.keys[p][r] for p, bundle in result.allocation.items() for r in bundle)
        point = {
            key: amount if type(amount) is int else as_native(amount)
            for key, amount in self._completed(dict(taken), result).items()
        }
        free = [not x._fixed for x in self.variables.values()]
        amounts = map(point.get, compress(self.variables, free), repeat(0))
        return Values(list(compress(self.variables.values(), free)), list(amounts))

    @abstractmethod
    def _completed(self, point: Point, result: Result) -> Point:
        """Add the variables that do not stand for a player and a resource."""

    def start(self) -> Allocation:
        """Return what the variables' present values say, rounded. One that has none counts as 0."""
        return self.allocation_at(lambda key: self.variables[key].value or 0)

    def allocation_at(self, value_of: ValueOf) -> Allocation:
        """Return the allocation that the variables stand for, given the value of each key."""
        return {p: list(self._bundle(keys, value_of)) for p, keys in self.keys.items()}

    def _bundle(self, keys: dict[Hashable, int], value_of: ValueOf) -> Iterator[Hashable]:
        for resource, key in keys.items():
            amount = self._copies(key, value_of)
            if 0.5 < amount < _MOST_COPIES:
                yield from repeat(resource, round(amount))

    def _copies(self, key: int, value_of: ValueOf) -> Any:
        return value_of(key)


class BlockReading(Reading):
    """A `ConfigurationLP` that is as it was built, which needs no recognising."""

    @classmethod
    def of(cls, block: Any, instance: Instance) -> BlockReading:
        variables = {id(x): x for x in (*block.assign.values(), *block._goal_variables())}
        keys = iter(variables)
        return cls(
            instance=instance,
            objective=block.objective,
            level=Level(instance._goal.sign),
            keys={p: dict(zip(rs, keys, strict=False)) for p, rs in instance.eligible.items()},
            variables=variables,
            demand=dict(zip(instance.eligible, (block.demand or block.load).values(), strict=True)),
            supply=dict(zip(instance.values, block.supply.values(), strict=True)),
            constraints=list(block.component_data_objects(Constraint, active=True)),
            blocks=[block],
            unsigned=False,
        )

    def _completed(self, point: Point, result: Result) -> Point:
        amounts = [result.value]
        if self.instance._goal.is_spread:
            amounts = [end(result.shares.values()) for end in (min, max)]
        return point | dict(zip(map(id, self.blocks[0]._goal_variables()), amounts, strict=True))
