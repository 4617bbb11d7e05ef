"""The players and resources of the instance, with their variables and their names."""

from __future__ import annotations

from collections.abc import Hashable
from functools import cached_property
from typing import Any

from ...._data.goals import Goal
from ..refusals import refuse
from .goal import Stated
from .indices import Indexing
from .labels import first_distinct
from .layout import Layout


class Roster:
    """`lists` has each player's variables by resource. An *outsider* has rows, but no share.

    A variable that is only in a resource's row is *spare*. It stays out of the instance, and takes
    up what is left of a resource that must be handed out. With `with_zeros`, one whose player is
    known is a value of 0 instead.
    """

    def __init__(self, stated: Stated, layout: Layout, with_zeros: bool) -> None:
        self._layout = layout
        self.shares = dict(stated.shares)
        resource_of, owners = layout.resource_of, layout.owners
        self.lists = {
            p: dict(zip(map(resource_of.__getitem__, f.terms), f.terms, strict=True))
            for p, f in self.shares.items()
        }
        self.zeros = False  # Some player's list has more than its share's terms.
        if sum(map(len, self.lists.values())) < len(resource_of):
            for row in (*(row for own in layout.own.values() for row in own), *layout.ties):
                self._add(row.terms)
            if with_zeros:
                self._add([key for key in owners if self._may_join(key)])
        self.indexing = Indexing(
            (list(own.values()) for own in self.lists.values()), layout.bounds.variables
        )
        self._rows = {p: form.component for p, form in self.shares.items()}
        self._seat_outsiders(stated.goal)
        self.players = self._player_names()
        self.resources = self._resource_names()

    @cached_property
    def spares(self) -> set[int]:
        every = self._layout.resource_of
        if sum(map(len, self.lists.values())) == len(every):
            return set()
        return set(every).difference(*(own.values() for own in self.lists.values()))

    def _add(self, keys: Any) -> None:
        for key in keys:
            own = self.lists.setdefault(self._layout.owners[key], {})
            if (resource := self._layout.resource_of[key]) not in own:
                own[resource], self.zeros = key, True

    def _may_join(self, key: int) -> bool:
        """It must not turn a count of all the player's variables into a count of some."""
        player = self._layout.owners[key]
        rows = self._layout.own.get(player, ())
        size = len(self.shares[player].terms) if player in self.shares else None
        return size is not None and all(len(row.terms) < size for row in rows)

    def _seat_outsiders(self, goal: Goal) -> None:
        """A player who values nothing has a constant share, so its variables look an outsider's."""
        constants = [player for player in self.shares if player < 0]
        for player in [player for player in self.lists if player not in self.shares]:
            label = {self.indexing.player(next(iter(self.lists[player].values())))}
            alike = [p for p in constants if self._rows[p].index() in label]
            if constants:
                constants.remove(seat := (alike or constants)[0])
                self.shares[player], self._rows[player] = self.shares.pop(seat), self._rows[seat]
                del self.lists[seat]
            elif goal.is_spread:
                raise refuse(
                    self._first_row(player),
                    "is a rule for a player whom the spread leaves out, but a spread covers all",
                )

    def _first_row(self, player: int) -> Any:
        owners, ties = self._layout.owners, self._layout.ties
        tied = (row for row in ties if any(owners.get(key) == player for key in row.terms))
        return (self._layout.own.get(player) or list(tied))[0].component

    def _player_names(self) -> dict[int, Hashable]:
        variables = self._layout.bounds.variables
        indices = []
        parts = []
        for player, own in self.lists.items():
            key = next(iter(own.values()), None)
            row = self._rows.get(player)
            indices.append(None if key is None else self.indexing.player(key))
            parts.append(variables[abs(key)] if row is None else row)  # type: ignore[arg-type]
        return dict(
            zip(self.lists, first_distinct(indices, parts, self.indexing.width == 2), strict=True)
        )

    def _resource_names(self) -> dict[int, Hashable]:
        supplies, variables = self._layout.supplies, self._layout.bounds.variables
        samples: dict[int, int] = {}
        for own in self.lists.values():
            samples.update(own)
        used = sorted(samples)
        indices = [self.indexing.resource(samples[r]) for r in used]
        rows = (supplies[r].component for r in used)
        parts = [
            variables[abs(samples[r])] if row is None else row
            for r, row in zip(used, rows, strict=True)
        ]
        return dict(
            zip(used, first_distinct(indices, parts, self.indexing.width == 2), strict=True)
        )
