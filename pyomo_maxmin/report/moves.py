"""What changed between the start and the allocation."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable
from typing import NamedTuple

from .._data.nouns import Noun
from .._data.text import clipped, listed
from .holdings import Holdings, times

_NAMED = 10  # labels on one side of a move


class Move(NamedTuple):
    """A player or a resource, the partners that it no longer has, and those that it has instead.

    All are plain text, and a side with no partner is empty.
    """

    subject: str
    before: str
    after: str
    sentence: str


class Moves(NamedTuple):
    """All moves, with the noun of their subjects and the heads for their two sides."""

    headline: str
    subject: Noun
    sides: tuple[str, str]
    entries: list[Move]


def moves_of(holdings: Holdings) -> Moves | None:
    """Return None where the solve had no start.

    A single thing goes from one player to another, as a shard does between servers. Where there
    are copies, it reads better that a player trades one resource for another, as a paper does its
    reviewers.
    """
    result, terms = holdings.result, holdings.terms
    if result._start is None:
        return None
    size = sum(map(len, result._start.values()))
    headline = f"{result.changes:,} of the start's {terms.item.counted(size)}"
    if terms.has_copies:
        return Moves(headline, terms.player, ("Loses", "Gains"), _by_player(holdings))
    return Moves(headline, terms.resource, ("From", "To"), _by_resource(holdings))


def _by_resource(holdings: Holdings) -> list[Move]:
    players, resources = _sides(holdings)
    moves = []
    for moved in holdings.result._moved():
        subject = resources.name(moved.resource)
        before, after = players.names(moved.left), players.names(moved.joined)
        origin = f"from {before} " if before else ""
        moves.append(Move(subject, before, after, f"{subject}: {origin}to {after or 'nobody'}"))
    return moves


def _by_player(holdings: Holdings) -> list[Move]:
    players, resources = _sides(holdings)
    lost: dict[Hashable, list[Hashable]] = {}
    gained: dict[Hashable, list[Hashable]] = {}
    for moved in holdings.result._moved():
        for player in moved.left:
            lost.setdefault(player, []).append(moved.resource)
        for player in moved.joined:
            gained.setdefault(player, []).append(moved.resource)

    changed = [player for player in players.present if player in lost or player in gained]
    gone = [player for player in lost if player not in players.present]
    moves = []
    for player in (*changed, *gone):
        subject = players.name(player)
        before = resources.names(lost.get(player, ()))
        after = resources.names(gained.get(player, ()))
        if before and after:
            change = f"{after} in place of {before}"
        else:
            change = f"loses {before}" if before else f"gains {after}"
        moves.append(Move(subject, before, after, f"{subject}: {change}"))
    return moves


class _Side(NamedTuple):
    """The players or the resources: those that are still there, and how a label is shown."""

    present: Collection[Hashable]
    shown: Callable[[Hashable], str]

    def name(self, label: Hashable, copies: int = 1) -> str:
        name = times(self.shown(label), copies)
        return name if label in self.present else f"{name} (gone)"

    def names(self, labels: Iterable[Hashable]) -> str:
        counts = Counter(labels)
        names = (self.name(label, copies) for label, copies in counts.items())
        return listed(names, len(counts), _NAMED)


def _sides(holdings: Holdings) -> tuple[_Side, _Side]:
    instance = holdings.instance
    return _Side(instance.eligible, holdings.terms.player_name), _Side(instance.values, clipped)
