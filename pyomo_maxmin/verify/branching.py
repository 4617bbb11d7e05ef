"""Whether a tree of cases leaves none open."""

from __future__ import annotations

from collections.abc import Hashable, Sequence

from ..errors import VerificationError
from ..evidence import Branch, Enumeration, Leaf
from .allowance import keep_time
from .case import Case, binding
from .claims import TooMuchWork, require
from .prices import check_prices

Nodes = Sequence[Branch | Leaf | Enumeration]


def check_tree(root: Case, nodes: Nodes, tree: str, cells: int) -> None:
    """Each node that closes a case may spend `cells` on the plain methods."""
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
    """The second case. Players who shared their list still do."""
    refused, lists = case.copy(), {}
    for player in branch.players:
        terms = case.players[player]
        if id(terms.copies) not in lists:
            lists[id(terms.copies)] = {**terms.copies, **dict.fromkeys(branch.resources, 0)}
        refused.players[player] = terms._replace(copies=lists[id(terms.copies)])
    return refused


def _check_branch(case: Case, branch: Branch, name: str) -> None:
    """Confirm that the branch's cases cover every allocation, up to renaming.

    If any of the players takes any of the resources, then swapping two players and two resources
    gives an allocation of the first case.
    """
    require(
        bool(branch.players and branch.resources)
        and all(p in case.players for p in branch.players)
        and all(r in case.supply for r in branch.resources),
        f"{name} must name players and resources of the instance.",
    )
    player, resource = branch.players[0], branch.resources[0]
    terms = case.players[player]
    require(
        case.allowed(player, resource) > 0 and terms.room != 0,
        f"{name} gives {resource!r} to {player!r}, who cannot take it.",
    )
    for twin in branch.players[1:]:
        require(
            case.players[twin] == terms or _profile(case, twin) == _profile(case, player),
            f"{name} treats players {player!r} and {twin!r} as interchangeable; they are not.",
        )
    involved = case.involved() if branch.forced or len(branch.resources) > 1 else []
    for twin in branch.resources[1:]:
        require(
            case.supply[twin] == case.supply[resource]
            and case.due.get(twin) == case.due.get(resource)
            and all(_are_alike(case, p, resource, twin) for p in involved),
            f"{name} treats resources {resource!r} and {twin!r} as interchangeable; they are not.",
        )
    if branch.forced:
        # In the second case the resource would stay unused, and taking it could do no harm.
        takers = {p for p in involved if case.allowed(p, resource)}
        harmless = terms.is_cover and terms.room is None and terms.worth.amounts[resource] >= 0
        require(
            harmless and takers <= set(branch.players),
            f"{name} drops a case: {resource!r} need not go to {player!r}.",
        )


def _profile(case: Case, player: Hashable) -> tuple[object, ...]:
    """Players with equal profiles have the same acceptable bundles."""
    terms, options = case.players[player], case.options(player)
    sums = filter(None, (binding(rule, options) for rule in (terms.worth, *terms.rules)))
    rules = {(frozenset(rule.amounts.items()), rule.low, rule.high) for rule in sums}
    units = sum(options.values())
    return options, rules, terms.fewest, units if terms.room is None else min(terms.room, units)


def _are_alike(case: Case, player: Hashable, one: Hashable, other: Hashable) -> bool:
    """Tell whether a player would not notice if two resources traded names."""
    if (allowed := case.allowed(player, one)) != case.allowed(player, other):
        return False
    terms = case.players[player]
    return not allowed or all(
        rule.amounts.get(one, 0) == rule.amounts.get(other, 0)
        or binding(rule, case.options(player)) is None
        for rule in (terms.worth, *terms.rules)
    )
