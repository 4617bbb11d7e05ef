"""The branching proof: whether a tree of cases leaves none open.

Throughout the walk, if the root case has an allocation, then so has one of the open cases. A branch
keeps that true. A leaf or an enumeration closes a case that has none. So if no case stays open,
the root has none.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..errors import VerificationError
from ..evidence import Branch, Enumeration, Leaf
from .allowance import keep_time
from .case import Case, binding
from .claims import TooMuchWork, require
from .prices import check_prices
from .rules import ByResource

Nodes = Sequence[Branch | Leaf | Enumeration]


def check_tree(root: Case, nodes: Nodes, tree: str, cells: int) -> None:
    """Walk the nodes in preorder. Each that closes a case may spend `cells` on plain methods."""
    open_cases = [root]
    for number, node in enumerate(nodes):
        keep_time()
        name = f"Node {number} of {tree}"
        require(open_cases, f"{name} belongs to no case.")
        case = open_cases.pop()
        if isinstance(node, Leaf):
            check_prices(case, node, name, cells)
        elif isinstance(node, Enumeration):
            from .enumeration import check_enumeration  # Few proofs need it.

            try:
                check_enumeration(case, name, cells)
            except TooMuchWork:
                raise VerificationError(f"{name} cannot be confirmed in bounded work.") from None
        else:
            _check_branch(case, node, name)
            if not node.forced:
                open_cases.append(_refused(case, node))
            case.give(node.players[0], node.resources[0])
            open_cases.append(case)
    require(not open_cases, f"{tree.capitalize()} leaves {len(open_cases)} of its cases open.")


def _refused(case: Case, branch: Branch) -> Case:
    """Return the second case: none of the players takes any more of the resources."""
    refused = case.copy()
    none_of_them = dict.fromkeys(branch.resources, 0)
    new_lists: dict[int, ByResource] = {}  # Players who shared their list still do.
    for player in branch.players:
        terms = case.players[player]
        if id(terms.copies) not in new_lists:
            new_lists[id(terms.copies)] = {**terms.copies, **none_of_them}
        refused.players[player] = terms._replace(copies=new_lists[id(terms.copies)])
    return refused


def _check_branch(case: Case, branch: Branch, name: str) -> None:
    """Confirm that if the case has an allocation, one of the branch's cases has one."""
    require(
        bool(branch.players and branch.resources)
        and all(player in case.players for player in branch.players)
        and all(resource in case.supply for resource in branch.resources),
        f"{name} must name players and resources of the instance.",
    )
    player, resource = branch.players[0], branch.resources[0]
    require(
        case.allowed(player, resource) > 0 and case.players[player].room != 0,
        f"{name} gives {resource!r} to {player!r}, who cannot take it.",
    )
    _check_symmetry(case, branch, name)
    if branch.forced:
        _check_dominance(case, branch, name)


def _check_symmetry(case: Case, branch: Branch, name: str) -> None:
    """Confirm that the players are interchangeable, and so are the resources.

    In an allocation outside the second case, one of the players takes one of the resources.
    Swapping each with the first of its kind then gives an allocation of the first case.
    """
    player, *other_players = branch.players
    for twin in other_players:
        require(
            case.players[twin] == case.players[player]
            or _profile(case, twin) == _profile(case, player),
            f"{name} treats players {player!r} and {twin!r} as interchangeable; they are not.",
        )
    resource, *other_resources = branch.resources
    involved = case.involved() if other_resources else []
    for twin in other_resources:
        require(
            case.supply[twin] == case.supply[resource]
            and case.due.get(twin) == case.due.get(resource)
            and all(_are_alike(case, anyone, resource, twin) for anyone in involved),
            f"{name} treats resources {resource!r} and {twin!r} as interchangeable; they are not.",
        )


def _check_dominance(case: Case, branch: Branch, name: str) -> None:
    """Confirm that the second case needs no proof.

    If only the branch's players can use the resource, it stays unused in the second case. If more
    cannot harm the first player, it may take a copy all the same, which leads to the first case.
    """
    player, resource = branch.players[0], branch.resources[0]
    terms = case.players[player]
    takers = {anyone for anyone in case.involved() if case.allowed(anyone, resource)}
    is_harmless = terms.is_cover and terms.room is None and terms.worth.amounts[resource] >= 0
    require(
        is_harmless and takers <= set(branch.players),
        f"{name} drops a case: {resource!r} need not go to {player!r}.",
    )


def _profile(case: Case, player: Hashable) -> tuple[object, ...]:
    """Players with equal profiles have the same acceptable bundles."""
    terms, options = case.players[player], case.options(player)
    sums = set()
    for rule in (terms.worth, *terms.rules):
        if simplest := binding(rule, options):
            sums.add((frozenset(simplest.amounts.items()), simplest.low, simplest.high))
    copies = sum(options.values())
    room = copies if terms.room is None else min(terms.room, copies)
    return options, sums, terms.fewest, room


def _are_alike(case: Case, player: Hashable, one: Hashable, other: Hashable) -> bool:
    """Tell whether a player would not notice if two resources traded names."""
    allowed = case.allowed(player, one)
    if allowed != case.allowed(player, other):
        return False
    if not allowed:
        return True
    terms = case.players[player]
    return all(
        rule.amounts.get(one, 0) == rule.amounts.get(other, 0)
        or binding(rule, case.options(player)) is None
        for rule in (terms.worth, *terms.rules)
    )
