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
    if isinstance(result, ConflictingRulesError):
        _check_conflict(instance, result)
        return
    check_allocation(instance, result.allocation, finite(result.value))
    sign = instance._goal.sign
    check_certificate(instance, result.certificate, proved := finite(result.certificate.bound))
    if result.proof is not None:
        check_proof(instance, result.proof, further := finite(result.proof.bound))
        proved = sign * min(sign * proved, sign * further)
    require(
        sign * (bound := finite(result.bound)) >= sign * proved,
        f"The bound is {show(bound)}, but the evidence only proves {show(proved)}.",
    )
    check_statements(instance, result)
    require(
        result.instance is None or _same(result.instance, instance),
        "The result was made for another instance.",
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
    if {**dict(one), "eligible": set(one.eligible)} != {
        **dict(other),
        "eligible": set(other.eligible),
    }:
        return False
    lists = {
        (id(a), id(other.eligible[p])): (a, other.eligible[p]) for p, a in one.eligible.items()
    }
    return all(a == b or set(a) == set(b) for a, b in lists.values())
