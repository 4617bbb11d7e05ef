"""The configuration LP, as a Pyomo model of its generated columns."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

from pyomo.core import Any as AnyValue
from pyomo.core import Block, Constraint, NonNegativeReals, Objective, Param, Set, Var, quicksum
from pyomo.core.expr import MonomialTermExpression

from ..._data.fields import pins
from ..._data.numbers import as_native
from ...evidence import Configuration, Relaxation
from ...instance import Instance
from ...result import Result
from .rows import between


def empty(block: Any) -> None:
    """Put back the `relaxation` that a block has before it is solved."""
    if block.relaxation.component("x") is not None:
        block.del_component("relaxation")
        block.relaxation = Block()
        block.relaxation.deactivate()


def fill(block: Any, instance: Instance, result: Result) -> None:
    """Replace a block's `relaxation` by the LP over the result's columns, at its solution."""
    pinned = Counter(pins(instance.pinned))
    relaxation = result.relaxation or _from_allocation(result, pinned)
    columns = dict(enumerate(relaxation.configurations))
    block.del_component("relaxation")
    block.relaxation = lp = Block()
    lp.target = Param(initialize=as_native(relaxation.target))
    lp.configurations = numbers = Set(initialize=list(columns))
    lp.player = Param(
        numbers, initialize={j: c.player for j, c in columns.items()}, within=AnyValue
    )
    lp.bundle = Param(
        numbers, initialize={j: c.resources for j, c in columns.items()}, within=AnyValue
    )
    lp.x = Var(
        numbers, domain=NonNegativeReals, initialize={j: c.amount for j, c in columns.items()}
    )
    _add_rows(lp, instance, relaxation, taken=Counter(r for _, r in pinned.elements()))
    lp.objective = Objective(expr=quicksum(lp.x.values()))
    lp.deactivate()


def _add_rows(
    lp: Any, instance: Instance, relaxation: Relaxation, taken: Counter[Hashable]
) -> None:
    """Add `cover` for each player, and `capacity` for the copies that pins have not `taken`."""
    of_player: dict[Hashable, list[Any]] = {p: [] for p in instance.eligible}
    of_resource: dict[Hashable, list[Any]] = {r: [] for r in instance.values}
    for x, column in zip(lp.x.values(), relaxation.configurations, strict=True):
        of_player[column.player].append(x)
        for resource in column.resources:
            of_resource[resource].append(x)

    lp.cover = Constraint(Set(initialize=list(of_player), dimen=None))
    due = {r: max(0, instance._least_copies(r) - taken[r]) for r in instance.values}
    most = 1 if any(due.values()) else None  # Or a player could meet the dues with extra bundles.
    for p, listed in of_player.items():
        lp.cover[p] = between(1, quicksum(listed), most)

    nothing = MonomialTermExpression((0, lp.x[0]))  # A row needs a variable.
    lp.capacity = Constraint(Set(initialize=list(of_resource), dimen=None))
    for r, listed in of_resource.items():
        left = instance.copies.get(r, 1) - taken[r]
        lp.capacity[r] = between(due[r] or None, quicksum(listed or [nothing]), left)


def _from_allocation(result: Result, pinned: Counter[tuple[Hashable, Hashable]]) -> Relaxation:
    """The allocation itself solves the LP at its value."""

    def free(player: Hashable, bundle: list[Hashable]) -> tuple[Hashable, ...]:
        return tuple(r for r, k in Counter(bundle).items() for _ in range(k - pinned[player, r]))

    configurations = tuple(
        Configuration.model_construct(player=p, resources=free(p, bundle), amount=1.0)
        for p, bundle in result.allocation.items()
    )
    return Relaxation.model_construct(target=result.value, configurations=configurations)
