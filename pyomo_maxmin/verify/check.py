"""Every claim of a result in turn."""

from __future__ import annotations

from .._data.numbers import show
from ..errors import ConflictingRulesError
from ..instance import Instance
from ..result import Result
from .allocation import check_allocation
from .bound import check_certificate, check_proof
from .claims import finite, require
from .statements import check_statements


def check(instance: Instance, result: Result | ConflictingRulesError) -> None:
    """Raise `VerificationError` for the first claim that does not hold."""
    if isinstance(result, ConflictingRulesError):
        _check_conflict(instance, result)
        return
    check_allocation(instance, result.allocation, finite(result.value))
    _check_bound(instance, result)
    check_statements(instance, result)
    require(
        result.instance is None or _same(result.instance, instance),
        "The result was made for another instance.",
    )


def _check_bound(instance: Instance, result: Result) -> None:
    """All evidence must hold, and the stated bound may be no tighter than the best of it."""
    sign = instance._goal.sign  # Times the sign, a lower bound is a tighter one for every goal.
    proved = finite(result.certificate.bound)
    check_certificate(instance, result.certificate, proved)
    if result.proof is not None:
        by_proof = finite(result.proof.bound)
        check_proof(instance, result.proof, by_proof)
        if sign * by_proof < sign * proved:
            proved = by_proof
    stated = finite(result.bound)
    require(
        sign * stated >= sign * proved,
        f"The bound is {show(stated)}, but the evidence only proves {show(proved)}.",
    )


def _check_conflict(instance: Instance, error: ConflictingRulesError) -> None:
    require(error.certificate or error.proof, "The error holds no certificate and no proof.")
    if error.certificate is not None:
        check_certificate(instance, error.certificate, None)
    if error.proof is not None:
        check_proof(instance, error.proof, None)


def _same(one: Instance, other: Instance) -> bool:
    """Compare two instances, whatever the order of their lists."""
    if one is other:
        return True
    fields = dict(one, eligible=set(one.eligible))
    other_fields = dict(other, eligible=set(other.eligible))
    if fields != other_fields:
        return False
    compared = set()  # Many players may share one list, which is then read once.
    for player, listed in one.eligible.items():
        other_listed = other.eligible[player]
        pair = id(listed), id(other_listed)
        if pair not in compared and listed != other_listed and set(listed) != set(other_listed):
            return False
        compared.add(pair)
    return True
