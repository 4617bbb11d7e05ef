"""An instance in which each group of `together` is one resource, so that a trade can move it.

`clash.simpler` merges the same blocks, but for another end. It must keep evidence valid, and may
drop the values. Here the shares must stay, and no evidence is carried back.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from .._data.fields import copy_limit, pins
from ..instance import Instance
from .clash.groups import added_up, blocks

_SIZE = object()  # the name of the limit that stands for min_items and max_items


class Grouping:
    """Allocations of `instance` and of the given one correspond, with the same shares.

    A group has the label of its member that comes first in `order`. The given instance must have
    an allocation.
    """

    def __init__(self, given: Instance, order: list[Hashable]) -> None:
        self._given = given
        self._members = _groups(given.together, order)
        self._head = {r: head for head, members in self._members.items() for r in members}
        self.instance = Instance(
            **self._worth(),
            **self._copies(),
            goal=given.goal,
            weights=given.weights,
            endowments=given.endowments,
            limits=self._limits(),
            apart=[list({self._head[r] for r in group}) for group in given.apart],
        )

    def joined(
        self, allocation: Mapping[Hashable, list[Hashable]]
    ) -> dict[Hashable, list[Hashable]]:
        return {p: [r for r in bundle if r in self._members] for p, bundle in allocation.items()}

    def split(
        self, allocation: Mapping[Hashable, list[Hashable]]
    ) -> dict[Hashable, list[Hashable]]:
        members = self._members
        return {
            p: [r for head in bundle for r in members[head]] for p, bundle in allocation.items()
        }

    def _whole(self, listed: Iterable[Hashable]) -> list[Hashable]:
        """Return the groups whose members are all listed."""
        counts = Counter(map(self._head.__getitem__, listed))
        return [head for head, count in counts.items() if count == len(self._members[head])]

    def _worth(self) -> dict[str, Any]:
        given = self._given
        lists = {id(listed): listed for listed in given.eligible.values()}
        whole = {key: self._whole(listed) for key, listed in lists.items()}
        eligible = {player: whole[id(listed)] for player, listed in given.eligible.items()}
        if not given.valuations:
            return {"values": added_up(given.values, self._head), "eligible": eligible}
        sums = {player: added_up(row, self._head) for player, row in given.valuations.items()}
        valuations = {p: {head: sums[p][head] for head in own} for p, own in eligible.items()}
        return {"valuations": valuations, "resources": list(self._members)}

    def _copies(self) -> dict[str, Any]:
        """A group has the strictest of its members' counts, and the most of their pins."""
        given = self._given
        copies, least = {}, {}
        max_copies: dict[Hashable, Any] = {}
        for head, members in self._members.items():
            copies[head] = min(given.copies.get(r, 1) for r in members)
            least[head] = max(map(given._least_copies, members))
            limits: list[Any] = [given.max_copies.get(r, 1) for r in members]
            if any(isinstance(limit, dict) for limit in limits):
                max_copies[head] = {
                    player: min(copy_limit(given.max_copies, player, r) for r in members)
                    for player in given.eligible
                }
            elif min(limits) != 1:
                max_copies[head] = min(limits)
        for group in given.apart:
            for head, count in Counter(map(self._head.__getitem__, group)).items():
                if count > 1:  # Nobody may hold it.
                    copies[head] = 0
        most_pinned: dict[tuple[Hashable, Hashable], int] = {}
        for (player, resource), count in Counter(pins(given.pinned)).items():
            pair = player, self._head[resource]
            most_pinned[pair] = max(count, most_pinned.get(pair, 0))
        pinned: dict[Hashable, list[Hashable]] = {}
        for player, head in Counter(most_pinned).elements():
            pinned.setdefault(head, []).append(player)
        return {"copies": copies, "min_copies": least, "max_copies": max_copies, "pinned": pinned}

    def _limits(self) -> dict[Hashable, Any]:
        given = self._given
        limits = {
            name: limit | {"amounts": added_up(limit["amounts"], self._head)}
            for name, limit in given.limits.items()
        }
        if given.min_items or given.max_items:
            limits[_SIZE] = {
                "amounts": {head: len(members) for head, members in self._members.items()},
                "at_least": _one_if_equal(given.min_items, len(given.eligible)),
                "at_most": _one_if_equal(given.max_items, len(given.eligible)),
            }
        return limits


def _groups(
    together: list[list[Hashable]], order: list[Hashable]
) -> dict[Hashable, list[Hashable]]:
    """Return the members of each group by its head. A resource in no block is a group by itself."""
    block_of = {resource: block for block in blocks(together) for resource in block}
    members = {}
    seen: set[Hashable] = set()
    for resource in order:
        if resource not in seen:
            members[resource] = block_of.get(resource, [resource])
            seen.update(members[resource])
    return members


def _one_if_equal(counts: Mapping[Hashable, int], players: int) -> Any:
    """Players with ends of their own cannot share a list, which takes longer to encode."""
    if len(counts) == players and len(set(counts.values())) == 1:
        return next(iter(counts.values()))
    return counts or None
