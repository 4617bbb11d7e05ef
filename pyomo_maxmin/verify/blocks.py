"""Resources of which every acceptable bundle holds equally many, as one resource.

A search would otherwise take one of them, and only learn much later that it cannot take the rest.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from .case import Acceptable
from .rules import ByResource, Sum


class Blocks(NamedTuple):
    terms: Acceptable  # whose `copies` are the options
    z: ByResource


def as_blocks(terms: Acceptable, options: ByResource, z: ByResource) -> Blocks | None:
    """Return the same question about blocks, or None if no rule ties two options.

    A block goes by the name of one member. Its price and amounts are those of all members added
    up, so the bundles of the two questions correspond one to one, at equal cost.
    """
    ties = [tuple(rule.amounts) for rule in terms.rules if _is_tie(rule, options)]
    if not ties:
        return None
    block_of = _names(ties, options)

    def added_up(amounts: ByResource) -> dict[Hashable, int]:
        totals = Counter[Hashable]()
        for resource, amount in amounts.items():
            if resource in block_of:
                totals[block_of[resource]] += amount
        return dict(totals)

    copies: dict[Hashable, int] = {}  # A block has as many as its scarcest member.
    for resource, most in options.items():
        block = block_of[resource]
        copies[block] = min(most, copies.get(block, most))
    worth = terms.worth._replace(amounts=added_up(terms.worth.amounts))
    rules = [rule._replace(amounts=added_up(rule.amounts)) for rule in terms.rules]

    # The count becomes a rule on sizes. The number of blocks lies within what that implies.
    size = added_up(dict.fromkeys(options, 1))
    rules.append(Sum(size, terms.fewest, terms.room))
    fewest_blocks = -(-terms.fewest // max(size.values()))
    return Blocks(Acceptable(copies, worth, fewest_blocks, terms.room, tuple(rules)), added_up(z))


def _is_tie(rule: Sum, options: ByResource) -> bool:
    """Tell whether the rule says a · x − a · y = 0 of two options x and y."""
    if rule.low != 0 or rule.high != 0 or len(rule.amounts) != 2:
        return False
    one, other = rule.amounts.values()
    return one != 0 and one == -other and all(resource in options for resource in rule.amounts)


def _names(ties: list[tuple[Hashable, ...]], options: ByResource) -> dict[Hashable, Hashable]:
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
