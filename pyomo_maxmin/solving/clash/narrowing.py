"""Which of the rules the evidence for a conflict really needs.

This is a deletion filter: leave some rules out, and keep them out if the checker still accepts the
same evidence. So the rules that remain are proved to clash by themselves. They need not be the
fewest that do, since other evidence is never sought.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple, TypeVar

from ...errors import ConflictingRulesError, VerificationError
from ...evidence import Enumeration
from ...instance import Instance
from ...verify.allowance import Allowance, OutOfTime, within
from ...verify.check import check

T = TypeVar("T")

NAMING = 2.0  # seconds of work; more would narrow down the rules of larger instances
_COUNTS = ("min_items", "max_items")
_TABLES = ("limits", "pinned")
_GROUPS = ("apart", "together")
_PLAIN_CELLS = 2**18  # for one check
# Estimated seconds: between two of the checker's looks at the time, and for what it reads.
_EACH_LOOK, _EACH_NUMBER = 5e-4, 5e-6


class Rule(NamedTuple):
    """A field of the instance, with a key of it or the place of a group in it."""

    field: str
    key: Hashable = None


class Checks:
    """Checks that share so many seconds of work. Work is counted, so that a solve repeats."""

    def __init__(self, seconds: float, is_late: Callable[[], bool] = lambda: False) -> None:
        self._left, self._is_late = seconds, is_late

    def can_go_on(self) -> bool:
        return self._left > 0 and not self._is_late()

    def pass_for(self, instance: Instance, error: ConflictingRulesError) -> bool:
        """Tell whether the checker accepts the evidence, within half of the work that is left."""
        reserve = self._left / 2
        self._left -= _EACH_NUMBER * rule_size(instance)

        def is_over() -> bool:
            self._left -= _EACH_LOOK
            return self._left < reserve or self._is_late()

        try:
            with within(Allowance(_PLAIN_CELLS, is_over)):
                check(instance, error)
        except (VerificationError, OutOfTime):
            return False
        return True


def rule_size(instance: Instance) -> int:
    """Count the resources, and their mentions in rules."""
    named = (*(limit["amounts"] for limit in instance.limits.values()), *instance.apart)
    return len(instance.values) + sum(map(len, (*named, *instance.together)))


def clashing(instance: Instance, error: ConflictingRulesError, checks: Checks) -> Instance:
    """Return the instance without the rules that the evidence can do without."""
    nodes = error.proof.nodes if error.proof else ()
    if any(isinstance(node, Enumeration) for node in nodes):
        return instance  # With fewer rules, there could be far more bundles to list.

    def clash(kept: Sequence[Rule]) -> bool:
        return checks.pass_for(with_only(instance, set(kept)), error)

    return with_only(instance, set(fewest(rules_of(instance), clash, checks.can_go_on)))


def rules_of(instance: Instance) -> list[Rule]:
    rules = [Rule(field) for field in _COUNTS if getattr(instance, field)]
    rules += [Rule(field, key) for field in _TABLES for key in getattr(instance, field)]
    rules += [Rule(field, k) for field in _GROUPS for k in range(len(getattr(instance, field)))]
    return rules


def fewest(
    rules: Sequence[T], clash: Callable[[Sequence[T]], bool], can_go_on: Callable[[], bool]
) -> list[T]:
    """Return some of the rules that still clash. If it can go on to the end, each is needed."""
    kept = list(range(len(rules)))
    batches = [range(len(rules))] if rules else []
    while batches and can_go_on():
        batch = batches.pop()
        fewer = [k for k in kept if k not in batch]
        if clash([rules[k] for k in fewer]):
            kept = fewer
        elif len(batch) > 1:  # Some rule in it is needed. Halving finds a few among many quickly.
            middle = len(batch) // 2
            batches += [batch[:middle], batch[middle:]]
    return [rules[k] for k in kept]


def with_only(instance: Instance, rules: set[Rule]) -> Instance:
    """Leaving rules out cannot make valid fields invalid, so they are not checked again."""
    fields: dict[str, object] = {field: {} for field in _COUNTS if Rule(field) not in rules}
    for field in _TABLES:
        entries = getattr(instance, field).items()
        fields[field] = {key: entry for key, entry in entries if Rule(field, key) in rules}
    for field in _GROUPS:
        groups = enumerate(getattr(instance, field))
        fields[field] = [group for k, group in groups if Rule(field, k) in rules]
    return instance.model_copy(update=fields)
