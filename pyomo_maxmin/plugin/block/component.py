"""The `ConfigurationLP` block."""

from __future__ import annotations

from typing import Any

from pyomo.common.gc_manager import PauseGC
from pyomo.core import Block, Constraint, Objective, Suffix
from pyomo.core.base.block import BlockData, declare_custom_block

from ..._data.fields import KEYS, suggestion
from ...errors import InvalidInstanceError, UnsupportedModelError
from ...instance import Instance
from .arguments import (
    IN_ROWS,
    content,
    evaluated,
    for_member,
    is_live,
    live_entries,
    outline,
    snapshot,
)
from .rows import Writer, goal_variables, ranges

_BLOCK_KEYWORDS = ("name", "doc", "ctype", "concrete", "dense")


@declare_custom_block("ConfigurationLP", rule="build")
class ConfigurationLPData(BlockData):
    """One member of a `ConfigurationLP`."""

    def build(self, *index: Any) -> None:
        given = self.parent_component()._arguments
        arguments = {name: for_member(name, argument, self) for name, argument in given.items()}
        self._live = {name: snapshot(given) for name, given in arguments.items() if is_live(given)}
        contents = {name: content(name, argument) for name, argument in arguments.items()}
        contents |= {name: snapshot(contents[name]) for name in self._live}
        self._outlines = {name: outline(name, contents[name]) for name in self._live}
        self._in_rows = {name: contents[name] for name in IN_ROWS if name in self._live}
        now = {name: evaluated(name, contents[name]) for name in self._live}
        self._instance = _instance(contents | now)
        live = (pair for name in self._in_rows for pair in live_entries(contents[name], (name,)))
        with PauseGC():
            Writer(self, self._instance, dict(live)).write()
        self.player_price = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.resource_price = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.price_bound = Suffix(direction=Suffix.LOCAL, datatype=None)
        self.relaxation = Block()
        self.relaxation.deactivate()
        # Expressions are immutable, so an edit to a row shows as a different object.
        self._built = [part.expr for part in self._parts()]
        self._aim = self._present_aim()

    def _goal_variables(self) -> list[Any]:
        return list(map(self.component, goal_variables(self._instance)))

    def _present_aim(self) -> list[Any]:
        variables = [(t.fixed, t.bounds, t.is_continuous()) for t in self._goal_variables()]
        return [self.objective.sense, *variables]

    def _parts(self) -> list[Any]:
        return list(self.component_data_objects((Constraint, Objective), active=True))

    def _check_sets(self) -> None:
        """Of the live arguments, only the numbers that stand in rows may have changed."""
        for name, argument in self._live.items():
            if outline(name, content(name, argument)) != self._outlines[name]:
                source = getattr(argument, "name", "its data")
                raise UnsupportedModelError(
                    f"The argument {name} ({source}) has changed since the block {self.name} was "
                    "built. Build the block again, or fix variables of assign instead."
                )

    def _unedited_instance(self) -> Instance | None:
        """Return the instance with the Params' present values, or None if the block was edited."""
        self._check_sets()
        parts = self._parts()
        instance = self._instance
        if (
            len(parts) != len(self._built)
            or any(part.expr is not expr for part, expr in zip(parts, self._built, strict=True))
            or self._present_aim() != self._aim
        ):
            return None
        for x, bounds in zip(self.assign.values(), ranges(instance), strict=True):
            if bounds != ((x.value, x.value) if x.fixed else x.is_integer() and x.bounds):
                return None
        return _copy(instance, **{n: evaluated(n, part) for n, part in self._in_rows.items()})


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
    copy = Instance(**dict(instance) | changes)
    copy._remarks = instance._remarks
    return copy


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
ConfigurationLP.__doc__ = """A fair allocation as a Pyomo block.

It takes the keywords of `Instance`, as plain data or as Pyomo Params and Sets, or `instance=`.
Its members are the Sets `players`, `resources` and `pairs`; the variables `assign[p, r]` and, as
the goal needs them, `min_value`, `max_value` or `max_distance`; the rows `demand[p]`, `load[p]`,
`supply[r]`, `item_limit[p]`, `limits[name, p]`, `apart[k, p]` and `together[k, p]`; `objective`;
the suffixes `player_price`, `resource_price` and `price_bound`; and the sub-block `relaxation`.
"""
