"""The `ConfigurationLP` block."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

from pyomo.common.gc_manager import PauseGC
from pyomo.core import (
    Binary,
    Block,
    Constraint,
    NonNegativeIntegers,
    NonNegativeReals,
    Objective,
    Set,
    Suffix,
    Var,
    maximize,
)
from pyomo.core.base.block import BlockData, declare_custom_block
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from ..._data.fields import KEYS, copy_limit, pins, suggestion
from ..._data.numbers import as_native
from ...errors import InvalidInstanceError, UnsupportedModelError
from ...instance import Instance
from .arguments import IN_ROWS, current, for_member, is_live, live_entries, snapshot

_BLOCK_KEYWORDS = ("name", "doc", "ctype", "concrete", "dense")


@declare_custom_block("ConfigurationLP", rule="build")
class ConfigurationLPData(BlockData):
    """One member of a `ConfigurationLP`."""

    def build(self, *index: Any) -> None:
        given = self.parent_component()._arguments
        arguments = {name: for_member(name, argument, self) for name, argument in given.items()}
        self._live = {name: snapshot(given) for name, given in arguments.items() if is_live(given)}
        self._in_rows = {name: live_entries(name, self._live.get(name)) for name in IN_ROWS}
        self._read = {name: current(name, argument) for name, argument in self._live.items()}
        self._instance = _instance(arguments | self._read)
        with PauseGC():
            self._declare_variables(self._instance)
            self._declare_rows(self._instance)
        self.objective = Objective(expr=self.min_value, sense=maximize)
        self.player_price = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.resource_price = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.price_bound = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.relaxation = Block()
        self.relaxation.deactivate()
        # Expressions are immutable, so an edit to a row shows as a different object.
        self._built = [part.expr for part in self._parts()]

    def _declare_variables(self, instance: Instance) -> None:
        pairs = [(p, r) for p, resources in instance.eligible.items() for r in resources]
        for name, labels in (
            ("players", instance.players),
            ("resources", instance.resources),
            ("pairs", pairs),
        ):
            if None in labels:
                raise InvalidInstanceError(
                    f"Pyomo cannot index with None, which is among the {name}."
                )
            self.add_component(name, Set(initialize=labels, dimen=None))
            if len(self.component(name)) < len(labels):
                raise InvalidInstanceError(
                    f"Two of the {name} become the same when Pyomo flattens their tuples. "
                    "Use labels of one length, or text."
                )
        self.assign = Var(self.pairs, domain=Binary)
        self.min_value = Var(domain=NonNegativeReals)
        for variable, (low, high) in zip(self.assign.values(), _ranges(instance), strict=True):
            if high != 1:
                variable.domain, variable.bounds = NonNegativeIntegers, (0, high)
            if low == high > 0:
                variable.fix(low)
            elif low:
                variable.setlb(low)

    def _declare_rows(self, instance: Instance) -> None:
        def number(name: str, label: Hashable, default: int = 0) -> Any:
            """A mutable Param stands in the row itself, so that every solver sees it change."""
            if label in self._in_rows[name]:
                return self._in_rows[name][label]
            return as_native(getattr(instance, name).get(label, default))

        def total(terms: Iterable[Any]) -> LinearExpression:
            return LinearExpression(list(terms) or [MonomialTermExpression((0, self.min_value))])

        values = {r: number("values", r) for r in instance.values}
        takers: dict[Hashable, list[Any]] = {r: [] for r in instance.values}
        variables = iter(self.assign.values())
        self.demand, self.supply = Constraint(self.players), Constraint(self.resources)
        self.item_limit = Constraint(self.players)
        for p, resources in instance.eligible.items():
            own = dict(zip(resources, variables, strict=False))
            for r, variable in own.items():
                takers[r].append(variable)
            received = total(MonomialTermExpression((values[r], x)) for r, x in own.items())
            owed = number("weights", p, 1) * self.min_value
            self.demand[p] = received + number("endowments", p) >= owed
            if p in instance.max_items:
                self.item_limit[p] = total(own.values()) <= number("max_items", p)
        for r, listed in takers.items():
            self.supply[r] = total(listed) <= number("copies", r, 1)

    def _parts(self) -> list[Any]:
        return list(self.component_data_objects((Constraint, Objective), active=True))

    def _check_sets(self) -> None:
        """Of the live arguments, only the numbers that stand in rows may have changed."""
        for name, argument in self._live.items():
            content, before = current(name, argument), self._read[name]
            if (content.keys() != before.keys()) if name in IN_ROWS else (content != before):
                source = getattr(argument, "name", "its data")
                raise UnsupportedModelError(
                    f"The argument {name} ({source}) has changed since the block {self.name} was "
                    "built. Build the block again, or fix variables of assign instead."
                )

    def _unedited_instance(self) -> Instance | None:
        """Return the instance with the Params' present values, or None if the block was edited."""
        self._check_sets()
        parts, instance, t = self._parts(), self._instance, self.min_value
        if (
            len(parts) != len(self._built)
            or any(part.expr is not expr for part, expr in zip(parts, self._built, strict=True))
            or self.objective.sense != maximize
            or (t.fixed, t.bounds, t.is_continuous()) != (False, (0, None), True)
        ):
            return None
        for x, bounds in zip(self.assign.values(), _ranges(instance), strict=True):
            if bounds != ((x.value, x.value) if x.fixed else x.is_integer() and x.bounds):
                return None
        now = {
            name: getattr(instance, name) | current(name, entries)
            for name, entries in self._in_rows.items()
        }
        return _copy(instance, **now)


def _ranges(instance: Instance) -> Iterable[tuple[int, int]]:
    """Yield the fewest and the most copies for each pair."""
    pinned = Counter(pins(instance.pinned))
    for p, resources in instance.eligible.items():
        for r in resources:
            yield pinned.get((p, r), 0), copy_limit(instance.max_copies, p, r)


def _instance(arguments: dict[str, Any]) -> Instance:
    if "instance" not in arguments:
        return Instance(**arguments)
    instance = arguments.pop("instance")
    if not isinstance(instance, Instance):
        raise InvalidInstanceError(f"instance must be an Instance, not {instance!r:.80}.")
    if arguments:
        raise InvalidInstanceError(f"Give either instance or {', '.join(arguments)}, not both.")
    return _copy(instance)


def _copy(instance: Instance, **changes: Any) -> Instance:
    """An instance's dicts can be edited, so the one that the rows were built from is not shared."""
    return Instance(**dict(instance) | changes)


def _init(self: Any, *index_sets: Any, **keywords: Any) -> None:
    for name in keywords:
        if name not in (known := (*KEYS, "instance", *_BLOCK_KEYWORDS)):
            raise InvalidInstanceError(
                f"ConfigurationLP has no {name!r}. {suggestion(name, known)}"
            )
    self._arguments = {
        k: v for k, v in keywords.items() if k not in _BLOCK_KEYWORDS and v is not None
    }
    own = {name: keyword for name, keyword in keywords.items() if name in _BLOCK_KEYWORDS}
    super(ConfigurationLP, self).__init__(*index_sets, **own)


def _construct(self: Any, data: Any = None) -> None:
    super(ConfigurationLP, self).construct(data)
    self._arguments = {}  # A rule among them would keep the model from being pickled.


# `declare_custom_block` has generated the component class, and put it into this module.
ConfigurationLP: Any = globals()["ConfigurationLP"]
ConfigurationLP.__init__, ConfigurationLP.construct = _init, _construct
ConfigurationLP.__doc__ = """A restricted max-min allocation as a Pyomo block.

It takes the keywords of `Instance`, as plain data or as Pyomo Params and Sets, or `instance=`.
Its members are `players`, `resources`, `pairs`, `assign[p, r]`, `min_value`, `demand[p]`,
`supply[r]`, `item_limit[p]`, `objective`, the suffixes `player_price`, `resource_price` and
`price_bound`, and the sub-block `relaxation`.
"""
