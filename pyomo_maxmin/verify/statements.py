"""The fields of a result beside its allocation and its bound."""

from __future__ import annotations

from itertools import pairwise

from .._data.numbers import show
from ..instance import Instance
from ..result import Result
from .claims import finite, require
from .relaxation import check_relaxation

_RULES = (
    *("weights", "endowments", "max_items", "min_items", "copies", "min_copies", "max_copies"),
    *("pinned", "limits", "apart", "together"),
)


def check_statements(instance: Instance, result: Result) -> None:
    """Confirm that the other fields agree with `value` and `bound`, which are checked before."""
    status = "optimal" if result.value == result.bound else "feasible"
    require(result.status == status, f"The status is {result.status!r}, but must be {status!r}.")
    if result.guaranteed:
        check_guarantee(instance, result)
    if (levels := result.levels_proved) is not None:
        most = len(instance.eligible) if status == "optimal" else 0
        require(0 <= levels <= most, f"levels_proved is {levels}, but must be from 0 to {most}.")
    require(result.seconds >= 0, f"seconds is {result.seconds}, which is no duration.")
    sign = instance._goal.sign
    for entry in result.history:
        require(
            sign * finite(entry.value) <= sign * result.bound <= sign * finite(entry.bound),
            "The history has a value or a bound that the evidence does not bear out.",
        )
    require(
        all(a.seconds <= b.seconds for a, b in pairwise(result.history)),
        "The history is out of order.",
    )
    if result.relaxation is not None:
        check_relaxation(instance, result.relaxation, finite(result.certificate.bound))


def check_guarantee(instance: Instance, result: Result) -> None:
    """Confirm that this is the restricted problem, and the value 6/23 of the prices' bound."""
    are_values_common = all(value is not None and value >= 0 for value in instance.values.values())
    has_rules = any(getattr(instance, field) for field in _RULES)
    require(
        instance._goal.direction > 0 and are_values_common and not has_rules,
        "guaranteed is set, but 6/23 only applies to max-min with one value for each resource "
        "and no side rules.",
    )
    require(
        23 * result.value >= 6 * result.certificate.bound,
        f"guaranteed is set, but the value {show(result.value)} is below 6/23 of the "
        f"certificate's bound {show(result.certificate.bound)}.",
    )
