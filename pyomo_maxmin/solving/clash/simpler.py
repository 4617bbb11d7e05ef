"""An instance that has an allocation exactly if the user's has one, and is easier to search.

A block becomes one resource, under the label of its *leader*. Groups that stay apart become
cliques, no player is eligible for what some rule keeps from it, and the goal is gone.

Evidence carries over as it is. A price on a leader is a price on its block, and a branch that
gives away a leader gives away its block, since `together` binds the rest.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from ..._data.fields import pins
from ..._data.goals import MIN_MAX
from ..._data.rules import rows
from ...instance import Instance
from .groups import Group, added_up, blocks, cliques
from .narrowing import rule_size
from .obstacles import Obstacles
from .outright import has_few_groups

_MOST_TERMS = 100_000  # of rules, over all players who differ; simplifying more takes too long
_SIZE = object()  # the name of the limit that stands for min_items and max_items


def is_worth_simplifying(instance: Instance) -> bool:
    """Rules that only count are settled by a flow, and large instances by the searches."""
    if not (instance.together or instance.apart or instance.limits):
        return False
    kinds = len(set(_kinds_of_players(instance).values()))
    return kinds * rule_size(instance) <= _MOST_TERMS and has_few_groups(instance)


class Simpler:
    """The `original` must have no outright clash.

    If it has only some of the rules of a `whole` instance, its evidence holds for that one too.
    """

    def __init__(self, original: Instance, whole: Instance | None = None) -> None:
        self._original = original
        self._obstacles = Obstacles(original)
        self._members: dict[Hashable, Group] = {}
        unmerged = []
        for block in blocks(original.together):
            if self._can_merge(block):
                self._members[max(block, key=self._claim_to_lead)] = block
            else:
                unmerged.append(block)
        self._leader = {r: r for r in original.values}
        self._leader |= {r: leader for leader, block in self._members.items() for r in block}
        self._members = {
            r: self._members.get(r, [r]) for r, leader in self._leader.items() if r == leader
        }

        # Values and endowments play no part in the rules. Here they keep the search from treating
        # as interchangeable what a checker, who reads the user's rules, can tell apart.
        kind_of_player = _kinds_of_players(whole or original)
        self.instance = original.model_copy(
            update={
                "goal": MIN_MAX.name,
                "centre": None,
                "weights": {},
                "valuations": {},
                "values": self._of_leaders(_kinds_of_resources(whole or original)),
                "endowments": kind_of_player,
                "eligible": self._eligible(kind_of_player),
                "copies": self._of_leaders(original.copies),
                "min_copies": {r: original._least_copies(r) for r in self._members},
                "pinned": self._of_leaders(original.pinned),
                "together": unmerged,
                "apart": cliques(self._apart()),
                **self._limits(),
            }
        )

    def allocation(self, simple: Mapping[Hashable, Iterable[Hashable]]) -> dict[Hashable, Group]:
        """Return the user's allocation for one of the simpler instance."""
        return {
            p: [r for leader in own for r in self._members[leader]] for p, own in simple.items()
        }

    def _can_merge(self, block: Group) -> bool:
        """The leader's copies must stand for those of every member."""
        original = self._original
        copies = {original.copies.get(resource, 1) for resource in block}
        if len(copies) > 1 or any(resource in original.max_copies for resource in block):
            return False
        return copies == {1} or not any(resource in original.pinned for resource in block)

    def _claim_to_lead(self, resource: Hashable) -> tuple[bool, int]:
        return resource in self._obstacles.holders, self._original._least_copies(resource)

    def _of_leaders(self, table: Mapping[Hashable, Any]) -> dict[Hashable, Any]:
        return {r: entry for r, entry in table.items() if r in self._members}

    def _eligible(self, kind_of: Mapping[Hashable, int]) -> dict[Hashable, tuple[Hashable, ...]]:
        lists: dict[int, tuple[Hashable, ...]] = {}
        for player, kind in kind_of.items():
            if kind not in lists:
                leaders = (r for r in self._original.eligible[player] if r in self._members)
                lists[kind] = tuple(r for r in leaders if self._may_take(player, r))
        return {player: lists[kind] for player, kind in kind_of.items()}

    def _may_take(self, player: Hashable, leader: Hashable) -> bool:
        if player in self._obstacles.holders.get(leader, ()):
            return True
        return self._obstacles.first(player, self._members[leader]) is None

    def _apart(self) -> list[Group]:
        """A block that has two members in one group is on no list any more."""
        groups = (map(self._leader.__getitem__, group) for group in self._original.apart)
        return [list(dict.fromkeys(group)) for group in groups]

    def _limits(self) -> dict[str, Any]:
        original = self._original
        limits = {
            name: {**limit, "amounts": added_up(limit["amounts"], self._leader)}
            for name, limit in original.limits.items()
        }
        if len(self._members) == len(original.values):
            return {"limits": limits}
        limits[_SIZE] = {
            "amounts": {leader: len(block) for leader, block in self._members.items()},
            "at_least": dict(original.min_items),
            "at_most": dict(original.max_items),
        }
        return {"limits": limits, "min_items": {}}


def _kinds_of_players(instance: Instance) -> dict[Hashable, int]:
    """Give the same number to the players whom no rule tells apart."""
    tables: list[object] = [instance.min_items, instance.max_items, *instance.max_copies.values()]
    for limit in instance.limits.values():
        tables += limit.get("at_least"), limit.get("at_most")
    traits: dict[Hashable, list[Hashable]] = {player: [] for player in instance.eligible}
    for number, table in enumerate(tables):
        if isinstance(table, dict):
            for player, entry in table.items():
                traits[player].append((number, entry))
    for player, resource in pins(instance.pinned):
        traits[player].append((resource,))
    lists = {id(listed): listed for listed in instance.eligible.values()}
    kind_of_list = _numbered({key: frozenset(listed) for key, listed in lists.items()})
    return _numbered(
        {p: (kind_of_list[id(instance.eligible[p])], *own) for p, own in traits.items()}
    )


def _kinds_of_resources(instance: Instance) -> dict[Hashable, int]:
    """Give the same number to the resources that no rule tells apart."""
    traits: dict[Hashable, list[Hashable]] = {resource: [] for resource in instance.values}
    for number, row in enumerate(rows(instance)):
        for resource, amount in row.amounts.items():
            traits[resource].append((number, amount))
    for key, listed in {id(listed): listed for listed in instance.eligible.values()}.items():
        for resource in listed:
            traits[resource].append(key)
    for resource in (*instance.max_copies, *instance.pinned):
        traits[resource].append((resource,))
    return _numbered({resource: tuple(own) for resource, own in traits.items()})


def _numbered(traits: Mapping[Any, Hashable]) -> dict[Any, int]:
    numbers: dict[Hashable, int] = {}
    return {label: numbers.setdefault(own, len(numbers)) for label, own in traits.items()}
