"""How an allocation differs from the one that a solve started from."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ..errors import InvalidInstanceError
from .entries import Label, as_label, entries_of, is_list

Bundles = Mapping[Label, list[Label]]


class Moved(NamedTuple):
    """A resource whose holders have changed. A player is listed once for each copy.

    `left` is empty for a resource that is new, and `joined` for one that is gone or now spare.
    """

    resource: Label
    left: list[Label]
    joined: list[Label]


def clean_start(start: Any) -> dict[Label, list[Label]]:
    """Return a copy of a start as plain lists. Its labels need not be those of any instance."""
    bundles = {}
    for player, bundle in entries_of(start, "start"):
        if not is_list(bundle):
            raise InvalidInstanceError(f"start needs a list of resources for {player!r}.")
        resources = Counter(bundle).elements() if isinstance(bundle, Mapping) else bundle
        bundles[player] = [as_label(resource, "start") for resource in resources]
    return bundles


def count_changes(start: Bundles, allocation: Bundles) -> int:
    """Count the start's copies that are no longer where they were."""
    return sum(1 for _ in _missing(start, allocation))


def moved(start: Bundles, allocation: Bundles) -> list[Moved]:
    """List the resources that someone has lost, and after them those that were only handed out."""
    found: dict[Label, Moved] = {}
    for player, resource in _missing(start, allocation):
        found.setdefault(resource, Moved(resource, [], [])).left.append(player)
    for player, resource in _missing(allocation, start):
        found.setdefault(resource, Moved(resource, [], [])).joined.append(player)
    return list(found.values())


def _missing(these: Bundles, others: Bundles) -> Iterator[tuple[Label, Label]]:
    """Yield a (player, resource) pair for each copy in `these` that `others` lack."""
    for player, bundle in these.items():
        lacking = Counter(bundle) - Counter(others.get(player, ()))
        for resource in lacking.elements():
            yield player, resource
