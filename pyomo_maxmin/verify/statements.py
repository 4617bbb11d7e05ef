"""The fields of a result beside its allocation and its bound."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from itertools import pairwise

from .._data.numbers import show
from ..errors import VerificationError
from ..evidence import Relaxation
from ..instance import Instance
from ..result import Result
from .allocation import Bundles, figure
from .claims import finite, require
from .rules import pins

_TOLERANCE = 1e-5  # on a row of the fractional solution, which is in floating point
_RULES = (
    *("weights", "endowments", "max_items", "min_items", "copies", "min_copies", "max_copies"),
    *("pinned", "limits", "apart", "together"),
)


def check_statements(instance: Instance, result: Result) -> None:
    status = "optimal" if result.value == result.bound else "feasible"
    require(result.status == status, f"The status is {result.status!r}, but must be {status!r}.")
    if result.guaranteed:
        _check_guarantee(instance, result)
    if (levels := result.levels_proved) is not None:
        most = len(instance.eligible) if status == "optimal" else 0
        require(0 <= levels <= most, f"levels_proved is {levels}, but must be from 0 to {most}.")
    require(result.seconds >= 0, f"seconds is {result.seconds}, which is no duration.")
    sign = 1 if instance.goal == "max-min" else -1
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
        _check_relaxation(instance, result.relaxation, sign)


def _check_guarantee(instance: Instance, result: Result) -> None:
    common = all(value is not None and value >= 0 for value in instance.values.values())
    require(
        instance.goal == "max-min" and common and not any(getattr(instance, r) for r in _RULES),
        "guaranteed is set, but 6/23 only applies to max-min with one value for each resource "
        "and no side rules.",
    )
    require(
        23 * result.value >= 6 * result.certificate.bound,
        f"guaranteed is set, but the value {show(result.value)} is below 6/23 of the "
        f"certificate's bound {show(result.certificate.bound)}.",
    )


def _check_relaxation(instance: Instance, relaxation: Relaxation, sign: int) -> None:
    bundles, target = Bundles(instance), finite(relaxation.target)
    pinned: dict[Hashable, list[Hashable]] = {}
    for player, resource in pins(instance).elements():
        pinned.setdefault(player, []).append(resource)
    served: dict[Hashable, float] = dict.fromkeys(instance.eligible, 0.0)
    used: dict[Hashable, float] = dict(Counter(r for held in pinned.values() for r in held))
    for column in relaxation.configurations:
        player = column.player
        require(player in served, f"The relaxation has an unknown player {player!r}.")
        try:
            share = bundles.share(player, [*pinned.get(player, ()), *column.resources])
        except VerificationError as error:
            raise VerificationError(f"In the relaxation: {error}") from None
        require(
            sign * figure(instance, [share]) >= sign * target and column.amount >= 0,
            f"In the relaxation, a bundle of player {player!r} misses the target {show(target)}.",
        )
        served[player] += column.amount
        for resource in column.resources:
            used[resource] = used.get(resource, 0) + column.amount
    for player, amount in served.items():
        require(amount >= 1 - _TOLERANCE, f"The relaxation does not serve player {player!r}.")
    for resource, amount in used.items():
        require(
            amount <= instance.copies.get(resource, 1) * (1 + _TOLERANCE) + _TOLERANCE,
            f"The relaxation uses more of resource {resource!r} than there is.",
        )
