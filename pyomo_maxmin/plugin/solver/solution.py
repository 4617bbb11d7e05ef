"""Solving a reading, and saying honestly what the result means for the model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..._data.numbers import Exact, show
from ...errors import ConflictingRulesError
from ...options import Options
from ...result import Result
from ...solving import Request, gap_test, run
from ...solving.log import Log
from ..recognition.completion import complete
from ..recognition.reading import Point, Reading
from ..recognition.refusals import Infeasible
from ..recognition.structure import Structure

Verdict = Literal["optimal", "feasible", "unknown"]


@dataclass
class Solution:
    """With the verdict `"unknown"`, the point misses the lower bound of t and is not loaded."""

    reading: Reading
    result: Result
    point: Point
    verdict: Verdict


def solve_reading(reading: Reading, options: Options, began: float, log: Log | None) -> Solution:
    """Raises `Infeasible` only where that is proved."""
    lowest, structure, within_gap = reading.share.low, reading.structure, gap_test(options)
    direction = 1 if reading.share.scale > 0 else -1

    def closed(value: Exact, bound: Exact) -> bool:
        ends = (direction * reading.objective_value(share) for share in (value, bound))
        return reading.level(value) >= lowest and within_gap(*ends)

    def enough(value: Exact, bound: Exact) -> bool:
        if options.leximin and reading.level(bound) >= lowest:
            return within_gap(value, bound)
        return reading.level(bound) < lowest or closed(value, bound)

    if structure is not None:
        complete(structure, dict(structure.low))  # so that no search is wasted
    if options.target is not None:
        options = options.model_copy(update={"target": options.target + reading.shift})
    start = reading.current_point() if options.warmstart else None
    allocation = None if start is None else reading.allocation(start)
    try:
        result = run(
            Request(
                reading.instance, options, allocation, gap_is_closed=enough, began=began, log=log
            )
        )
    except ConflictingRulesError as error:
        error.instance = reading.instance  # type: ignore[attr-defined]
        reason = str(error).removeprefix("No allocation obeys the rules. ").rstrip(".")
        raise Infeasible(reason[0].lower() + reason[1:], error) from None
    if reading.level(result.bound) < lowest:
        raise Infeasible(
            f"no allocation gives every player more than {show(result.bound - reading.shift)}, "
            f"which the bounds of {reading.share.variable.name} do not allow"
        )
    point = reading.point(result.allocation)
    if structure is not None:
        found = dict(point)
        complete(structure, point)
        if point != found:
            points = [point, start] if start and _is_feasible(structure, start) else [point]
            result, point = max(
                ((_with_point(reading, result, p), p) for p in points),
                key=lambda pair: pair[0].value,
            )
        result = _without_rowless_prices(reading, result)
    if reading.level(result.value) < lowest:
        return Solution(reading, result, point, "unknown")
    return Solution(
        reading, result, point, "optimal" if closed(result.value, result.bound) else "feasible"
    )


def _is_feasible(structure: Structure, point: Point) -> bool:
    bounded = all(point.get(key, 0) >= low for key, low in structure.low.items()) and all(
        count <= structure.high[key] for key, count in point.items()
    )
    counted = {key for count in structure.supplies for key in count.keys} | structure.low.keys()
    return (
        bounded
        and point.keys() <= counted
        and all(
            count.low <= sum(point.get(key, 0) for key in count.keys) <= count.high
            for count in (*structure.supplies, *structure.caps)
        )
    )


def _with_point(reading: Reading, result: Result, point: Point) -> Result:
    """Making room under a cap may have cost some value."""
    result = result.model_copy(update={"allocation": reading.allocation(point)})
    value = min(result.shares.values())
    if value == result.value:
        return result
    status = "optimal" if value == result.bound else "feasible"
    update = {"value": value, "status": status, "levels_proved": None, "stopped_by": "completion"}
    return result.model_copy(update=update)


def _without_rowless_prices(reading: Reading, result: Result) -> Result:
    """A resource without a row cannot show a price, so its one taker pays that much less."""
    certificate, instance = result.certificate, reading.instance
    y, z = dict(certificate.player_prices), dict(certificate.resource_prices)
    if len(reading.supply) == len(z):
        return result
    for player, resources in instance.eligible.items():
        for resource in resources:
            if resource not in reading.supply:
                holders = instance.pinned.get(resource, [])
                pinned = len(holders) if isinstance(holders, list) else 1
                y[player] = max(
                    0, y[player] - z[resource] * (instance.copies.get(resource, 1) - pinned)
                )
                z[resource] = 0
    certificate = certificate.model_copy(update={"player_prices": y, "resource_prices": z})
    return result.model_copy(update={"certificate": certificate})
