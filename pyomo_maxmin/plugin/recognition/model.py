"""Recognising a max-min allocation in a model, by its linear structure alone."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

from pyomo.core import Constraint, Objective

from ..._data.numbers import Exact, plain
from ...errors import ConflictingRulesError, UnsupportedModelError
from ...instance import Instance
from .labels import labels
from .linear import Linear
from .members import blocks_in, check_apart, check_kinds
from .reading import Reading
from .refusals import Infeasible, refuse
from .structure import Count, Share, Structure
from .valuation import valuation


def read_members(members: list[Any]) -> list[Reading]:
    """Raises `UnsupportedModelError` or `Infeasible`, and never changes the model."""
    try:
        drafts = list(map(_draft, members))
        if len(members) > 1:
            check_apart(zip(members, map(_variables, drafts), strict=True))
        return list(map(_finish, members, drafts))
    except ConflictingRulesError as error:
        raise Infeasible(str(error).rstrip(".")) from None


def _draft(model: Any) -> Reading | Linear:
    """A block that is as it was built needs no recognising."""
    check_kinds(model)
    blocks = blocks_in(model)
    instances = [block._unedited_instance() for block in blocks]
    parts = model.component_data_objects((Constraint, Objective), active=True)
    if len(blocks) == 1 and instances[0] and sum(1 for _ in parts) == len(blocks[0]._built):
        return _from_block(blocks[0], instances[0])
    return Linear(model, keep_fixed=True)


def _variables(draft: Reading | Linear) -> Iterator[Any]:
    yield from draft.variables.values()
    if isinstance(draft, Reading):
        yield from draft.blocks[0]._goal_variables()


def _finish(model: Any, draft: Reading | Linear) -> Reading:
    if isinstance(draft, Reading):
        return draft
    try:
        reading = _from_rows(draft)
    except UnsupportedModelError:
        if not draft.kept_fixed:
            raise
        # A fixed variable need not be a pinned resource: it may just stand for a number.
        reading = _from_rows(Linear(model, keep_fixed=False))
    reading.blocks = blocks_in(model)
    return reading


def _from_block(block: Any, instance: Instance) -> Reading:
    variables = {id(x): x for x in block.assign.values()}
    keys, sign = iter(variables), 1 if instance.goal == "max-min" else -1
    return Reading(
        instance,
        block.objective,
        Share(block._goal_variables()[0], sign, sign, 0, -math.inf, math.inf, False),
        variables,
        {p: dict(zip(listed, keys, strict=False)) for p, listed in instance.eligible.items()},
        dict(zip(instance.eligible, (block.demand or block.load).values(), strict=True)),
        dict(zip(instance.values, block.supply.values(), strict=True)),
        list(block.component_data_objects(Constraint, active=True)),
        blocks=[block],
    )


def _from_rows(linear: Linear) -> Reading:
    structure = Structure(linear)
    demands, supplies, player_of = structure.demands, structure.supplies, structure.player_of
    if not demands:
        name = structure.share.variable.name
        raise refuse(linear.objective.component, f"pushes {name} where no player's total limits it")
    resource_of = {key: r for r, supply in enumerate(supplies) for key in supply.keys}
    values, weights, constants = valuation(structure, resource_of)
    players, resources = labels(structure, sorted(values))
    shift = plain(
        max(-Fraction(c, w) if c < 0 else 0 for c, w in zip(constants, weights, strict=True))
    )
    keys = {
        p: {resources[resource_of[key]]: key for key in demand.terms}
        for p, demand in zip(players, demands, strict=True)
    }
    rules: dict[str, dict[Hashable, Any]] = {
        "weights": {p: w for p, w in zip(players, weights, strict=True) if w != 1},
        "endowments": _endowments(players, weights, constants, shift),
        "max_items": {
            players[player_of[key]]: _room(structure, cap)
            for cap in structure.caps
            for key in cap.keys
            if key in player_of and cap.high < math.inf
        },
        "copies": {},
        "max_copies": {},
        "pinned": {},
    }
    ordinary = not structure.low and set(map(structure.high.get, player_of)) <= {1}
    for r, resource in resources.items():
        if not ordinary or (supplies[r].high != 1 and len(supplies[r].keys) > 1):
            _add_copies(rules, structure, supplies[r], resource, players)
    instance = Instance(
        values={resource: values[r] for r, resource in resources.items()},
        eligible={p: list(listed) for p, listed in keys.items()},
        **rules,
    )
    return Reading(
        instance,
        linear.objective.component,
        structure.share,
        structure.variables,
        keys,
        {p: demand.component for p, demand in zip(players, demands, strict=True)},
        {
            label: supplies[r].component
            for r, label in resources.items()
            if supplies[r].component is not None
        },
        [row.component for row in linear.rows],
        shift,
        structure,
        linear.unused,
    )


def _endowments(
    players: list[Hashable], weights: list[Exact], constants: list[Exact], shift: Exact
) -> dict[Hashable, Exact]:
    amounts = (c + shift * w for c, w in zip(constants, weights, strict=True))
    return {p: amount for p, amount in zip(players, amounts, strict=True) if amount}


def _room(structure: Structure, count: Count) -> Any:
    """What a row allows, less what idle variables must hold."""
    idle = (key for key in count.keys if key not in structure.player_of)
    return (
        count.high - sum(structure.low.get(key, 0) for key in idle) if structure.low else count.high
    )


def _add_copies(
    rules: dict[str, Any],
    structure: Structure,
    supply: Count,
    resource: Hashable,
    players: list[Hashable],
) -> None:
    """Add what a supply row and the bounds of its variables say about a resource."""
    takers = {players[structure.player_of[k]]: k for k in supply.keys if k in structure.player_of}
    copies = min(_room(structure, supply), sum(structure.high[key] for key in takers.values()))
    if copies == math.inf:
        unlimited = max(takers.values(), key=structure.high.__getitem__)
        raise refuse(structure.variables[unlimited], "has no upper limit")
    if copies != 1:
        rules["copies"][resource] = copies
    limits = {p: min(structure.high[key], max(copies, 1)) for p, key in takers.items()}
    if set(limits.values()) != {1}:
        rules["max_copies"][resource] = (
            limits if len(set(limits.values())) > 1 else max(limits.values())
        )
    if holders := [p for p, key in takers.items() for _ in range(structure.low.get(key, 0))]:
        rules["pinned"][resource] = holders if len(holders) > 1 else holders[0]
