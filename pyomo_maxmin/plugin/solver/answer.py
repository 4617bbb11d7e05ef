"""What one member's solve comes to, in the same terms on both routes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from ..._data.numbers import as_native
from ...result import Result
from ..numbers import Number
from ..recognition.check import Values
from .solution import Solution

Verdict = Literal["optimal", "feasible", "unknown", "infeasible", "unbounded"]


@dataclass(frozen=True)
class General:
    """How a model that does not fit was solved."""

    reason: str  # why it does not fit
    core: Result | None
    bound_by: str  # "certificate", or the name of the MIP solver


@dataclass(kw_only=True)
class Answer:
    """`value` and `bound` are the objective's. Without a point, `value` and `values` are None.

    `priced` is the solution whose certificate goes into the suffixes. `unused` is as in `Linear`.
    """

    objective: Any  # None, if the model has none
    verdict: Verdict
    stopped_by: str
    message: str
    value: Number | None
    bound: Number
    values: Values | None
    unused: list[tuple[Any, Number]]
    priced: Solution | None
    maxmin: Result | None = None
    general: General | None = None


def as_total(numbers: Iterable[Number]) -> int | float:
    """Add up objectives, exactly where they are exact, for Pyomo."""
    total = sum(numbers)
    return total if isinstance(total, float) else as_native(total)


def fitting_answer(solution: Solution) -> Answer:
    """Raises `UnsupportedModelError` if a row that the search did without excludes its result."""
    reading, result = solution.reading, solution.result
    is_found = solution.verdict != "unknown"
    brief = result.model_copy(update={"instance": None}).summary()  # It lists no bundles.
    return Answer(
        objective=reading.objective,
        verdict=solution.verdict,
        stopped_by=result.stopped_by,
        message="; ".join(" ".join(row.split()) for row in brief.splitlines()),
        value=reading.objective_value(result.value) if is_found else None,
        bound=reading.objective_value(result.bound),
        values=reading.values(result) if is_found else None,
        unused=reading.unused,
        priced=solution,
        maxmin=result,
    )
