"""What is left of a result that has failed its check: only the claims that the checker confirms."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from typing import Any, TypeVar

from .._data.fields import copy_limit
from .._data.numbers import Exact, plain
from ..errors import VerificationError
from ..evidence import Certificate, Proof
from ..instance import Instance
from ..result import Result
from ..verify.allocation import value_of
from ..verify.allowance import Allowance, OutOfTime, within
from ..verify.bound import check_certificate, check_proof
from ..verify.relaxation import check_relaxation
from ..verify.rules import common_denominator
from ..verify.statements import check_guarantee
from .request import Request

Evidence = TypeVar("Evidence", Certificate, Proof)

_HALVINGS = 64  # of the range in which a bound is looked for


def confirmed_part(request: Request, result: Result, allowance: Allowance) -> Result:
    """Keep the allocation, with the best bound that its evidence is confirmed to prove.

    What cannot be confirmed within the allowance is dropped too.

    Raises
    ------
    VerificationError
        If the allocation itself breaks a rule, so that there is nothing to return.
    """
    instance = request.instance
    try:
        value = value_of(instance, result.allocation)
    except VerificationError as fault:
        raise VerificationError(
            "The solver's allocation failed its own check, which is a fault in pyomo-maxmin: "
            f"please report it with the instance. {fault}"
        ) from None
    with within(allowance):
        evident = _evident_certificate(instance)
        certificate = _loosened(instance, result.certificate, value, evident.bound) or evident
        proof = result.proof and _loosened(instance, result.proof, value, certificate.bound)
        relaxation = result.relaxation
        if relaxation and not _holds(check_relaxation, instance, relaxation, certificate.bound):
            relaxation = None
    bound = proof.bound if proof else certificate.bound
    result = result.model_copy(
        update={
            "status": "optimal" if value == bound else "feasible",
            "value": value,
            "bound": bound,
            "certificate": certificate,
            "proof": proof,
            "relaxation": relaxation,
        }
    )
    return result.model_copy(update=_statements(request, result))


def _loosened(
    instance: Instance, evidence: Evidence, value: Exact, known: Exact
) -> Evidence | None:
    """Return the evidence with the best bound that it proves, unless that is worse than `known`.

    The looser a bound, the fewer bundles beat it. So prices that fail for one bound may hold for a
    looser one, and bisection finds where they begin to.
    """
    check = check_proof if isinstance(evidence, Proof) else check_certificate
    sign = instance._goal.sign
    if _holds(check, instance, evidence, evidence.bound):
        return evidence if sign * evidence.bound <= sign * known else None
    tables = instance.valuations.values() if instance.valuations else [instance.values]
    numbers = chain([value, known], *(table.values() for table in tables))
    step = Fraction(sign, common_denominator(numbers))
    best = None
    low = 0
    high = math.ceil((known - value) / step)
    for _ in range(_HALVINGS):
        if low >= high:
            break
        middle = (low + high) // 2
        bound = plain(value + middle * step)
        if _holds(check, instance, evidence, bound):
            best = evidence.model_copy(update={"bound": bound})
            high = middle
        else:
            low = middle + 1
    return best


def _evident_certificate(instance: Instance) -> Certificate:
    """No spread or distance is negative, and no player does better than with all that it likes."""
    y = dict.fromkeys(instance.eligible, 0)
    bound = Fraction(0)
    if instance._goal.direction:
        sign = instance._goal.sign
        alone = {}
        for player, listed in instance.eligible.items():
            values = instance._values_of(player)
            total = instance.endowments.get(player, 0)
            for r in listed:
                if sign * values[r] > 0:
                    limit = copy_limit(instance.max_copies, player, r)
                    total += values[r] * min(limit, instance.copies.get(r, 1))
            alone[player] = Fraction(total, instance.weights.get(player, 1))
        worst = min(alone, key=lambda player: sign * alone[player])
        y[worst], bound = 1, alone[worst]
    z = dict.fromkeys(instance.values, 0)
    return Certificate.model_construct(bound=plain(bound), player_prices=y, resource_prices=z)


def _statements(request: Request, result: Result) -> dict[str, Any]:
    """Return the other fields, taken back as far as they rested on what was dropped."""
    instance, target = request.instance, request.options.target
    sign = instance._goal.sign
    fields: dict[str, Any] = {
        "guaranteed": result.guaranteed and _holds(check_guarantee, instance, result),
        "levels_proved": result.levels_proved and int(result.status == "optimal"),
        "history": tuple(
            entry.model_copy(update={"bound": sign * max(sign * entry.bound, sign * result.bound)})
            for entry in result.history
            if sign * entry.value <= sign * result.value
        ),
    }
    if target is not None:
        fields["target_feasible"] = None
        if result.relaxation is not None or sign * result.value >= sign * target:
            fields["target_feasible"] = True
        elif sign * result.certificate.bound < sign * target:
            fields["target_feasible"] = False
    if result.stopped_by == "gap" and result.status != "optimal":
        is_close = request.enough(sign)(
            sign * Fraction(result.value), sign * Fraction(result.bound)
        )
        fields["stopped_by"] = "gap" if is_close else "completion"
    return fields


def _holds(check: Callable[..., None], *arguments: Any) -> bool:
    try:
        check(*arguments)
    except (VerificationError, OutOfTime):
        return False
    return True
