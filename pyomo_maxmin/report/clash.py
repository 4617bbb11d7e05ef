"""Which of the rules the evidence for a conflict really needs.

This is a deletion filter: leave some rules out, and keep them out if the checker still accepts the
same evidence. So the rules that remain are proved to clash by themselves. They need not be the
fewest that do, since other evidence is never sought.
"""

from __future__ import annotations

import time
from collections.abc import Collection, Hashable
from typing import NamedTuple

from ..errors import ConflictingRulesError, VerificationError
from ..evidence import Enumeration
from ..instance import Instance
from ..verify import verify

_SECONDS = 3.0  # after which no further check begins; more would narrow down larger instances
_COUNTS = ("min_items", "max_items")
_GROUPS = ("apart", "together")


class _Rule(NamedTuple):
    """A field of the instance, with the name of a limit or the place of a group in it."""

    field: str
    key: Hashable = None


def clashing(instance: Instance, error: ConflictingRulesError) -> Instance:
    """Return the instance without the rules that the evidence can do without."""
    nodes = error.proof.nodes if error.proof else ()
    if any(isinstance(node, Enumeration) for node in nodes):
        return instance  # With fewer rules, there could be far more bundles to list.
    rules = [_Rule(field) for field in _COUNTS if getattr(instance, field)]
    rules += [_Rule("limits", name) for name in instance.limits]
    rules += [_Rule(field, k) for field in _GROUPS for k in range(len(getattr(instance, field)))]

    deadline = time.monotonic() + _SECONDS
    kept = set(rules)
    batches = [rules] if rules else []
    while batches and time.monotonic() < deadline:
        batch = batches.pop()
        fewer = kept.difference(batch)
        if _is_proved(_with_only(instance, fewer), error):
            kept = fewer
        elif len(batch) > 1:  # Some rule in it is needed. Halving finds a few among many quickly.
            middle = len(batch) // 2
            batches += [batch[:middle], batch[middle:]]
    return _with_only(instance, kept)


def _is_proved(instance: Instance, error: ConflictingRulesError) -> bool:
    try:
        verify(instance, error)
    except VerificationError:
        return False
    return True


def _with_only(instance: Instance, rules: Collection[_Rule]) -> Instance:
    """Leaving rules out cannot make valid fields invalid, so they are not checked again."""
    fields: dict[str, object] = {field: {} for field in _COUNTS if _Rule(field) not in rules}
    fields["limits"] = {
        name: limit for name, limit in instance.limits.items() if _Rule("limits", name) in rules
    }
    for field in _GROUPS:
        groups = enumerate(getattr(instance, field))
        fields[field] = [group for k, group in groups if _Rule(field, k) in rules]
    return instance.model_copy(update=fields)
