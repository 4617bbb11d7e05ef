"""One value for each resource, from demand rows that may each be scaled differently."""

from __future__ import annotations

from collections import deque
from typing import Any, NamedTuple

from ..._data.numbers import Exact, show
from ...errors import UnsupportedModelError
from ..numbers import AGREEMENT, Number, quotient
from .refusals import WAY_OUT
from .structure import Structure


class Valuation(NamedTuple):
    values: dict[int, Exact]  # by the position of the supply row
    weights: list[Exact]
    constants: list[Exact]


def valuation(structure: Structure, resource_of: dict[int, int]) -> Valuation:
    """Divide each row by a scale at which it agrees with the others.

    A row that values everything twice as high is the same as a player with half the weight.
    """
    demands = structure.demands
    coefficients: dict[int, Any] = {}
    if all(
        coefficients.setdefault(resource_of[key], coefficient) == coefficient
        for demand in demands
        for key, coefficient in demand.terms.items()
    ):
        weights = {demand.weight for demand in demands if demand.terms}
        scale = weights.pop() if len(weights) == 1 else 1
        values = {r: quotient(coefficient, scale) for r, coefficient in coefficients.items()}
        scales = [scale if demand.terms else demand.weight for demand in demands]
    else:
        values, scales = _propagate(structure, resource_of)
    return Valuation(
        values,
        [quotient(demand.weight, scale) for demand, scale in zip(demands, scales, strict=True)],
        [quotient(demand.constant, scale) for demand, scale in zip(demands, scales, strict=True)],
    )


def _propagate(
    structure: Structure, resource_of: dict[int, int]
) -> tuple[dict[int, Exact], list[Any]]:
    """The first player of each component has weight 1, and shared resources settle the others."""
    demands = structure.demands
    values: dict[int, Exact] = {}
    ratios: dict[int, Number] = {}  # the same, but floats where they rest on floats
    valued_by: dict[int, int] = {}
    scales: list[Any] = [None] * len(demands)
    for root, first in enumerate(demands):
        queue = deque([] if scales[root] else [root])
        scales[root] = scales[root] or first.weight
        while queue:
            player = queue.popleft()
            demand = demands[player]
            known = [
                (ratios[r], a) for k, a in demand.terms.items() if (r := resource_of[k]) in values
            ]
            if player != root:
                scales[player] = _scale(demand.weight, known)
            for key, coefficient in demand.terms.items():
                resource = resource_of[key]
                if resource not in values:
                    values[resource], valued_by[resource] = (
                        quotient(coefficient, scales[player]),
                        player,
                    )
                    ratios[resource] = _ratio(coefficient, scales[player])
                    for rival in map(structure.player_of.get, structure.supplies[resource].keys):
                        if rival is not None and scales[rival] is None:
                            scales[rival] = True  # queued
                            queue.append(rival)
                elif not _agree(coefficient, scales[player], ratios[resource]):
                    own, other = quotient(coefficient, scales[player]), demands[valued_by[resource]]
                    raise UnsupportedModelError(
                        f"Constraint {demand.component.name} values "
                        f"{structure.variables[key].name} at {show(own)}, but "
                        f"{other.component.name} values the same resource at "
                        f"{show(values[resource])}. Give each resource one value, or {WAY_OUT}."
                    )
    return values, scales


def _scale(weight: Any, known: list[tuple[Number, Any]]) -> Any:
    """Prefer weight 1, so that a stray value is blamed and not its neighbours."""
    for scale in (weight, 1):
        if any(_agree(coefficient, scale, value) for value, coefficient in known):
            return scale
    value, coefficient = known[0]
    return _ratio(coefficient, value)


def _ratio(number: Number, scale: Number) -> Number:
    rounded = isinstance(number, float) or isinstance(scale, float)
    return number / scale if rounded else quotient(number, scale)


def _agree(coefficient: Any, scale: Any, value: Any) -> bool:
    expected = scale * value
    if isinstance(coefficient, float) or isinstance(expected, float):
        return abs(coefficient - expected) <= AGREEMENT * coefficient
    return coefficient == expected
