"""Solving a reading, and saying honestly what the result means for the model."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from typing import Any, Literal

from ..._data.fields import pins
from ..._data.numbers import Exact, show
from ...errors import ConflictingRulesError
from ...options import Options
from ...result import Result
from ...solving import Request, gap_test, run
from ...solving.log import Log
from ..recognition.reading import Reading
from ..recognition.refusals import Infeasible

Verdict = Literal["optimal", "feasible", "unknown"]


@dataclass
class Solution:
    """With the verdict `"unknown"`, the result misses a bound on the goal and is not loaded."""

    reading: Reading
    result: Result
    verdict: Verdict


def solve_reading(
    reading: Reading, options: Options, began: float, log: Log | None, **fields: Any
) -> Solution:
    """Raises `Infeasible` only where that is proved. The `fields` are more of a `Request`.

    The model may ask more than the instance does: bounds on the objective's variables set a lowest
    level. An allocation below it is no solution, and a bound below it proves that there is none.
    """
    lowest = reading.level.low
    within_gap = gap_test(options)

    def closed(value: Exact, bound: Exact) -> bool:
        """Tell whether the value solves the model, within the gap on the model's objective."""
        ends = map(reading.objective_value, (value, bound))
        return reading.level_at(value) >= lowest and within_gap(*ends)

    def enough(value: Exact, bound: Exact) -> bool:
        """Tell whether the search may end."""
        if options.leximin and reading.level_at(bound) >= lowest:
            return within_gap(value, bound)
        return reading.level_at(bound) < lowest or closed(value, bound)

    if options.target is not None:
        options = options.model_copy(update={"target": options.target - reading.unshifted(0)})
    if options.warmstart and fields.get("start") is None:
        fields["start"] = reading.start()
    fields |= {"gap_is_closed": enough, "unsigned": reading.unsigned}
    request = Request(reading.instance, options, began=began, log=log, **fields)
    try:
        result = run(request)
    except ConflictingRulesError as error:
        raise _conflict(reading, error) from None
    if reading.level_at(result.bound) < lowest:
        figure = reading.unshifted(result.bound)
        limit = reading.sense * lowest
        raise Infeasible(
            f"no allocation {reading.instance._goal.beats_in_pyomo} {show(figure)}, but the bounds "
            f"on objective {reading.objective.name} and its variables ask for {show(limit)}"
        )
    result = result.model_copy(update={"allocation": reading.arranged(result.allocation)})
    if reading.unsigned:
        result = _without_rowless_prices(reading, result)
    if reading.level_at(result.value) < lowest:
        return Solution(reading, result, "unknown")
    return Solution(
        reading, result, "optimal" if closed(result.value, result.bound) else "feasible"
    )


def _conflict(reading: Reading, error: ConflictingRulesError) -> Infeasible:
    """Retell the error in the model's names, and add the instance that its evidence is for."""
    error.instance = reading.instance  # type: ignore[attr-defined]
    reason = str(error).removeprefix("No allocation obeys the rules. ").rstrip(".")

    def renamed(match: re.Match[str]) -> str:
        """After a verb, a keyword such as "together" is part of the sentence, and must stay."""
        verb, word = match.groups()
        if word not in reading.names:
            return match[0]
        return f"{match[0]} ({reading.names[word]})" if verb else reading.names[word]

    reason = re.sub(r"(stay |is )?(\w+)", renamed, reason)
    labels = (r for r in reading.instance.values if isinstance(r, str) and r)
    if not reason.startswith(tuple(f"{label}{end}" for label in labels for end in (",", " and "))):
        reason = reason[0].lower() + reason[1:]
    return Infeasible(reason, error)


def _without_rowless_prices(reading: Reading, result: Result) -> Result:
    """A resource without a row cannot show a price, so its one taker pays that much less."""
    certificate, instance = result.certificate, reading.instance
    y, z = dict(certificate.player_prices), dict(certificate.resource_prices)
    if len(reading.supply) == len(z):
        return result
    takers: dict[object, list[object]] = {r: [] for r in z if z[r] and r not in reading.supply}
    for player, resources in instance.eligible.items():
        for resource in takers.keys() & resources:
            takers[resource].append(player)
    pinned = Counter(resource for _, resource in pins(instance.pinned))
    for resource, players in takers.items():
        if len(players) == 1:
            (player,) = players
            left = instance.copies.get(resource, 1) - pinned[resource]
            y[player] = max(0, y[player] - z[resource] * left)
            z[resource] = 0
    certificate = certificate.model_copy(update={"player_prices": y, "resource_prices": z})
    return result.model_copy(update={"certificate": certificate})
