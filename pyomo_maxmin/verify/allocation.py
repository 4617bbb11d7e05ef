"""Whether bundles obey the rules, and what they are worth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from fractions import Fraction

from .._data.numbers import Exact, plain, show
from ..errors import VerificationError
from ..instance import Instance
from .claims import require
from .rules import Rulebook, copy_limit, least_copies, pins

Allocation = Mapping[Hashable, Sequence[Hashable]]


class Bundles:
    """Checks one player's bundle at a time."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._rulebook = Rulebook(instance)
        self._allowed: dict[int, set[Hashable]] = {}  # Identical players share one list.

    def share(self, player: Hashable, bundle: Sequence[Hashable]) -> Fraction:
        """Return the share that a bundle gives, if it obeys the player's rules."""
        instance, counts = self._instance, Counter(bundle)
        eligible = instance.eligible[player]
        if id(eligible) not in self._allowed:
            self._allowed[id(eligible)] = set(eligible)
        for resource, count in counts.items():
            if resource not in self._allowed[id(eligible)]:
                raise VerificationError(f"Player {player!r} is not eligible for {resource!r}.")
            if count > copy_limit(instance, player, resource):
                raise VerificationError(f"Player {player!r} exceeds max_copies of {resource!r}.")
        if len(bundle) > instance.max_items.get(player, len(bundle)):
            raise VerificationError(f"Player {player!r} exceeds max_items with {len(bundle)}.")
        if len(bundle) < instance.min_items.get(player, 0):
            raise VerificationError(f"Player {player!r} misses min_items with {len(bundle)}.")
        for rule in self._rulebook.on(player, counts):
            total = rule.total(counts)
            if not rule.admits(total):
                raise VerificationError(
                    f"Player {player!r} breaks {rule.name}: the bundle adds up to "
                    f"{show(Fraction(total, rule.scale))}."
                )
        values = instance.valuations[player] if instance.valuations else instance.values
        worth = sum(values[resource] * count for resource, count in counts.items())
        return Fraction(instance.endowments.get(player, 0) + worth, instance.weights.get(player, 1))


def figure(instance: Instance, shares: Iterable[Fraction]) -> Exact:
    """Return the goal's figure."""
    shares = list(shares)
    least, most = min(shares), max(shares)
    if instance.centre is not None:
        return max(most - instance.centre, instance.centre - least)
    if instance._goal.is_spread:
        return most - least
    return least if instance._goal.sign > 0 else most


def check_allocation(instance: Instance, allocation: Allocation, value: Exact) -> None:
    """Confirm that the allocation obeys every rule, and has that value."""
    true = value_of(instance, allocation)
    require(
        value == true,
        f"The value is {show(value)}, but the {instance._goal.figure} is {show(true)}.",
    )


def value_of(instance: Instance, allocation: Allocation) -> Exact:
    """Return the goal's figure in an allocation, if it obeys every rule."""
    for player in allocation:
        require(player in instance.eligible, f"The allocation has an unknown player {player!r}.")
    given = Counter(r for bundle in allocation.values() for r in bundle)
    for resource, count in given.items():
        copies = instance.copies.get(resource, 1)
        if count > copies:
            times = "twice" if count == 2 else f"{count} times"
            raise VerificationError(f"Resource {resource!r} is given {times}; there is {copies}.")
    bundles = Bundles(instance)
    shares = [bundles.share(player, allocation.get(player, [])) for player in instance.eligible]
    for resource, least in least_copies(instance).items():
        if given[resource] < least:
            raise VerificationError(
                f"Resource {resource!r} is given {given[resource]} times; min_copies is {least}."
            )
    for (player, resource), count in pins(instance).items():
        require(
            allocation.get(player, []).count(resource) >= count,
            f"Player {player!r} lacks the pinned resource {resource!r}.",
        )
    return plain(figure(instance, shares))
