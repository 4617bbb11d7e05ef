"""Check a result in exact arithmetic. This module shares no code with the engine."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from fractions import Fraction

from .._data.numbers import Exact, plain, show
from ..errors import VerificationError
from ..evidence import Branch, Certificate, Leaf, Proof
from ..instance import Instance
from ..result import Result
from .knapsack import TooMuchWork, undercuts


def verify(instance: Instance, result: Result) -> None:
    """Confirm a result's allocation, value, bound and status, without any solver.

    Raises
    ------
    VerificationError
        Naming the first claim that does not hold.
    """
    _check_allocation(instance, result)
    certificate, proof = result.certificate, result.proof
    _check_prices(_root(instance, certificate.bound), certificate, "The certificate")
    proved = certificate.bound
    if proof is not None:
        _check_proof(_root(instance, proof.bound), proof)
        proved = min(proved, proof.bound)
    _require(
        _exact(result.bound) >= proved,
        f"The bound is {show(_exact(result.bound))}, but the evidence only proves {show(proved)}.",
    )
    status = "optimal" if result.value == result.bound else "feasible"
    _require(result.status == status, f"The status is {result.status!r}, but must be {status!r}.")
    _require(
        result.instance is None or _same(result.instance, instance),
        "The result was made for another instance.",
    )


def _require(holds: bool, message: str) -> None:
    if not holds:
        raise VerificationError(message)


def _exact(number: Exact) -> Fraction:
    try:
        return Fraction(number)
    except (TypeError, ValueError, OverflowError):
        raise VerificationError(f"{number!r} is not a finite number.") from None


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


def _limit(instance: Instance, player: Hashable, resource: Hashable) -> int:
    limit = instance.max_copies.get(resource, 1)
    return limit.get(player, 1) if isinstance(limit, dict) else limit


def _pins(instance: Instance) -> Counter[tuple[Hashable, Hashable]]:
    return Counter(
        (player, resource)
        for resource, holders in instance.pinned.items()
        for player in (holders if isinstance(holders, list) else [holders])
    )


def _check_allocation(instance: Instance, result: Result) -> None:
    for player in result.allocation:
        _require(player in instance.eligible, f"The allocation has an unknown player {player!r}.")
    given = Counter(r for bundle in result.allocation.values() for r in bundle)
    for resource, count in given.items():
        if count > (copies := instance.copies.get(resource, 1)):
            times = "twice" if count == 2 else f"{count} times"
            raise VerificationError(f"Resource {resource!r} is given {times}; there is {copies}.")
    shares = []
    allowed: dict[int, set[Hashable]] = {}  # Identical players share one list.
    for player, eligible in instance.eligible.items():
        bundle = result.allocation.get(player, [])
        if id(eligible) not in allowed:
            allowed[id(eligible)] = set(eligible)
        for resource, count in Counter(bundle).items():
            if resource not in allowed[id(eligible)]:
                raise VerificationError(f"Player {player!r} is not eligible for {resource!r}.")
            if count > _limit(instance, player, resource):
                raise VerificationError(f"Player {player!r} exceeds max_copies of {resource!r}.")
        if len(bundle) > instance.max_items.get(player, len(bundle)):
            raise VerificationError(f"Player {player!r} exceeds max_items with {len(bundle)}.")
        total = instance.endowments.get(player, 0) + sum(instance.values[r] for r in bundle)
        shares.append(Fraction(total, instance.weights.get(player, 1)))
    for (player, resource), count in _pins(instance).items():
        _require(
            result.allocation.get(player, []).count(resource) >= count,
            f"Player {player!r} lacks the pinned resource {resource!r}.",
        )
    _require(
        _exact(result.value) == min(shares),
        f"The value is {show(_exact(result.value))}, "
        f"but the smallest share is {show(min(shares))}.",
    )


@dataclass(frozen=True)
class _Case:
    """What is left to decide. The claim is that the players cannot all get their `need`."""

    value: Mapping[Hashable, int]  # scaled to whole numbers, like `need`
    supply: dict[Hashable, int]  # copies not yet given away
    need: dict[Hashable, int]  # the further value that lifts a player above the bound
    room: dict[Hashable, int]  # the further resources that a player with max_items may take
    limits: dict[Hashable, dict[Hashable, int]]  # further copies; never changed in place

    def allowed(self, player: Hashable, resource: Hashable) -> int:
        return min(self.limits[player].get(resource, 0), self.supply[resource])

    def options(self, player: Hashable) -> dict[Hashable, int]:
        supply, value, limits = self.supply, self.value, self.limits[player].items()
        return {r: copies for r, k in limits if (copies := min(k, supply[r])) and value[r]}

    def copy(self) -> _Case:
        return _Case(
            self.value, dict(self.supply), dict(self.need), dict(self.room), dict(self.limits)
        )

    def give(self, player: Hashable, resource: Hashable) -> None:
        limits = self.limits[player]
        self.limits[player] = {**limits, resource: limits[resource] - 1}
        self.supply[resource] -= 1
        self.need[player] -= self.value[resource]
        if player in self.room:
            self.room[player] -= 1


def _root(instance: Instance, bound: Exact) -> _Case:
    bound = plain(_exact(bound))
    scale = math.lcm(*{v.denominator for v in instance.values.values()})
    shared: dict[int, dict[Hashable, int]] = {}
    limits, need = {}, {}
    for player, eligible in instance.eligible.items():
        if instance.max_copies:
            limits[player] = {r: _limit(instance, player, r) for r in eligible}
        else:
            if id(eligible) not in shared:
                shared[id(eligible)] = dict.fromkeys(eligible, 1)
            limits[player] = shared[id(eligible)]
        lacking = bound * instance.weights.get(player, 1) - instance.endowments.get(player, 0)
        need[player] = math.floor(lacking * scale) + 1
    case = _Case(
        value={r: int(v * scale) for r, v in instance.values.items()},
        supply={r: instance.copies.get(r, 1) for r in instance.values},
        need=need,
        room=dict(instance.max_items),
        limits=limits,
    )
    for player, resource in _pins(instance).elements():
        case.give(player, resource)
    return case


def _check_prices(case: _Case, prices: Certificate | Leaf, name: str) -> None:
    y, z = prices.player_prices, prices.resource_prices
    for noun, listed, known in (("player", y, case.need), ("resource", z, case.supply)):
        for label, price in listed.items():
            if label not in known:
                raise VerificationError(f"{name} prices the unknown {noun} {label!r}.")
            if type(price) is not int or not 0 <= price < 2**53:
                raise VerificationError(
                    f"{name} prices {noun} {label!r} at {price!r}, "
                    "which is not a whole number from 0 to 2**53 - 1."
                )
    demand, cost = sum(y.values()), sum(price * case.supply[r] for r, price in z.items())
    _require(
        demand > cost,
        f"{name} fails: the players' prices total {demand}, "
        f"which is not more than the resources' {cost}.",
    )
    checked = set()
    for player, price in y.items():
        need, room = case.need[player], case.room.get(player)
        question = (id(case.limits[player]), need, room, price)
        if not price or question in checked:
            continue
        checked.add(question)
        offers = [(case.value[r], z.get(r, 0), k) for r, k in case.options(player).items()]
        try:
            cheaper = undercuts(offers, need, room, price)
        except TooMuchWork:
            raise VerificationError(
                f"{name} cannot be confirmed in bounded work for player {player!r}."
            ) from None
        if cheaper:
            raise VerificationError(
                f"{name} fails: player {player!r} can exceed the bound for less than "
                f"its price {price}."
            )


def _check_proof(root: _Case, proof: Proof) -> None:
    open_cases = [root]
    for number, node in enumerate(proof.nodes):
        name = f"Node {number} of the proof"
        _require(bool(open_cases), f"{name} belongs to no case.")
        case = open_cases.pop()
        if isinstance(node, Leaf):
            _check_prices(case, node, name)
            continue
        _check_branch(case, node, name)
        if not node.forced:
            open_cases.append(_refused(case, node))
        case.give(node.players[0], node.resources[0])
        open_cases.append(case)
    _require(not open_cases, f"The proof leaves {len(open_cases)} of its cases open.")


def _refused(case: _Case, branch: Branch) -> _Case:
    """The second case. The players are interchangeable, so they can share one list."""
    refused = case.copy()
    limits = {**case.limits[branch.players[0]], **dict.fromkeys(branch.resources, 0)}
    refused.limits.update(dict.fromkeys(branch.players, limits))
    return refused


def _check_branch(case: _Case, branch: Branch, name: str) -> None:
    """Confirm that the branch's cases cover every allocation, up to renaming.

    If any of the players takes any of the resources, then swapping two players and two resources
    gives an allocation of the first case. Players who need nothing more can be left out of any
    allocation, so they do not count.
    """
    _require(
        bool(branch.players and branch.resources)
        and all(p in case.need for p in branch.players)
        and all(r in case.supply for r in branch.resources),
        f"{name} must name players and resources of the instance.",
    )
    player, resource = branch.players[0], branch.resources[0]
    _require(
        case.allowed(player, resource) > 0 and case.room.get(player, 1) > 0,
        f"{name} gives {resource!r} to {player!r}, who cannot take it.",
    )
    options = case.options(player)
    for twin in branch.players[1:]:
        _require(
            (case.need[twin], case.room.get(twin)) == (case.need[player], case.room.get(player))
            and (case.limits[twin] is case.limits[player] or case.options(twin) == options),
            f"{name} treats players {player!r} and {twin!r} as interchangeable; they are not.",
        )
    needy = [p for p, need in case.need.items() if need > 0]
    for twin in branch.resources[1:]:
        _require(
            (case.value[twin], case.supply[twin]) == (case.value[resource], case.supply[resource])
            and all(case.allowed(p, twin) == case.allowed(p, resource) for p in needy),
            f"{name} treats resources {resource!r} and {twin!r} as interchangeable; they are not.",
        )
    if branch.forced:
        # In the second case the resource would stay unused, and taking it could do no harm.
        takers = {p for p in needy if case.allowed(p, resource)}
        _require(
            player not in case.room and takers <= set(branch.players),
            f"{name} drops a case: {resource!r} need not go to {player!r}.",
        )
