"""Resources of which every acceptable bundle holds equally many, as one resource.

A search would otherwise take one of them, and only learn much later that it cannot take the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping

from .case import Acceptable
from .rules import Sum

_Numbers = Mapping[Hashable, int]


def as_blocks(
    terms: Acceptable, options: _Numbers, z: _Numbers
) -> tuple[Acceptable, _Numbers, _Numbers] | None:
    """Return the same question about blocks, or None if no rule ties two options.

    A block goes by the name of one member. Its price and amounts are those of all members added
    up, so the bundles of the two questions correspond one to one, at equal cost.
    """
    ties = [tuple(rule.amounts) for rule in terms.rules if _is_tie(rule, options)]
    if not ties:
        return None
    name = _names(ties, options)

    def added_up(amounts: _Numbers) -> dict[Hashable, int]:
        totals = Counter[Hashable]()
        for resource, amount in amounts.items():
            if resource in name:
                totals[name[resource]] += amount
        return dict(totals)

    copies: dict[Hashable, int] = {}
    for resource, most in options.items():
        copies[name[resource]] = min(most, copies.get(name[resource], most))
    size = added_up(dict.fromkeys(options, 1))
    worth, *rules = (
        rule._replace(amounts=added_up(rule.amounts)) for rule in (terms.worth, *terms.rules)
    )
    # The count becomes a rule on sizes. The number of blocks lies within what that implies.
    rules.append(Sum(size, terms.fewest, terms.room))
    fewest = -(-terms.fewest // max(size.values()))
    return Acceptable(copies, worth, fewest, terms.room, tuple(rules)), copies, added_up(z)


def _is_tie(rule: Sum, options: _Numbers) -> bool:
    if not (rule.low == 0 == rule.high and len(rule.amounts) == 2):
        return False
    one, other = rule.amounts.values()
    return one == -other != 0 and all(resource in options for resource in rule.amounts)


def _names(ties: list[tuple[Hashable, ...]], options: _Numbers) -> dict[Hashable, Hashable]:
    """Name each option after the first one from which a chain of ties leads to it."""
    tied: dict[Hashable, list[Hashable]] = {}
    for one, other in ties:
        tied.setdefault(one, []).append(other)
        tied.setdefault(other, []).append(one)
    name: dict[Hashable, Hashable] = {}
    for first in options:
        waiting = [first]
        while waiting:
            resource = waiting.pop()
            if resource not in name:
                name[resource] = first
                waiting += tied.get(resource, ())
    return name
