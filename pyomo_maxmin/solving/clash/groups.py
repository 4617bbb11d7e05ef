"""What the groups of `together` and `apart` imply: blocks and cliques."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence

from ..._data.numbers import Exact

Group = list[Hashable]


def blocks(together: Iterable[Sequence[Hashable]]) -> list[Group]:
    """Join the groups that overlap. Whoever takes any member of a block takes all."""
    tied: dict[Hashable, Group] = {}
    for group in together:
        for other in group[1:]:
            tied.setdefault(group[0], []).append(other)
            tied.setdefault(other, []).append(group[0])
    found = []
    while tied:
        block = [next(iter(tied))]
        seen = set(block)
        for member in block:  # It grows on the way.
            new = [other for other in dict.fromkeys(tied.pop(member)) if other not in seen]
            seen.update(new)
            block += new
        found.append(block)
    return found


def added_up(
    amounts: Mapping[Hashable, Exact], leader_of: Mapping[Hashable, Hashable]
) -> dict[Hashable, Exact]:
    """Return the sum of each block's amounts, under the label of its leader."""
    totals: dict[Hashable, Exact] = {}
    for resource, amount in amounts.items():
        leader = leader_of[resource]
        totals[leader] = totals.get(leader, 0) + amount
    return totals


def cliques(apart: Sequence[Sequence[Hashable]]) -> list[Group]:
    """Return groups that allow the same bundles, and to which no resource can be added.

    Three pairs let a fractional bundle hold half of each of three resources, and their clique does
    not. Each group that says something new grows greedily, by the resource that leaves most others
    to add. Sets of resources are the bits of an integer.
    """
    labels = list(dict.fromkeys(resource for group in apart for resource in group))
    number = {resource: k for k, resource in enumerate(labels)}
    groups = sorted(([number[resource] for resource in group] for group in apart), key=len)
    rivals = [0] * len(labels)
    for group in groups:
        _join(rivals, group)

    found = []
    covered = [0] * len(labels)
    for group in reversed(groups):
        members = _as_bits(group)
        if all(covered[k] & members == members for k in group):
            continue
        candidates = ~members
        for k in group:
            candidates &= rivals[k]
        while candidates:
            best = max(_numbers(candidates), key=lambda k: (rivals[k] & candidates).bit_count())
            group.append(best)
            candidates &= rivals[best] & ~(1 << best)
        _join(covered, group)
        found.append([labels[k] for k in sorted(group)])
    return found


def _join(neighbours: list[int], group: list[int]) -> None:
    members = _as_bits(group)
    for k in group:
        neighbours[k] |= members


def _as_bits(numbers: Iterable[int]) -> int:
    return sum(1 << k for k in numbers)


def _numbers(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest
