"""The rows without the goal's variables, sorted into resources' and players' rows."""

from __future__ import annotations

import math
from itertools import filterfalse
from typing import Any

from ....errors import UnsupportedModelError
from ..reduce.bounds import Bounds
from ..refusals import cannot_hold, families, refuse
from ..rows import Count, Row, Terms, common_coefficient
from .players import Guess


class Layout:
    """`own` has each player's rows, and `ties` those that join players in another way.

    `supplies` are the resources. A variable that no such row holds is a resource of its own.
    """

    def __init__(self, guess: Guess, bounds: Bounds) -> None:
        self.owners, self.bounds = guess.owners, bounds
        self.own: dict[int, list[Row]] = {}
        self.supplies: list[Count] = []
        self.resource_of: dict[int, int] = {}
        ties, shared = [], []
        owner = self.owners.get
        for row in guess.rows:
            players = set(map(owner, row.terms))
            if len(players) == 1 and None not in players:
                self.own.setdefault(players.pop(), []).append(row)  # type: ignore[arg-type]
            elif (coefficient := common_coefficient(row.terms)) and self._differ(row, players):
                shared.append((row, Count.of(row, coefficient)))
            else:
                ties.append(row)
        if self._hand_out(shared):
            # The strangers are the short rows, or those of a small component.
            place = {id(count): number for number, (_, count) in enumerate(shared)}
            ties += self._hand_out(sorted(shared, key=lambda pair: _standing(pair[0])))
            self.supplies.sort(key=lambda count: place[id(count)])
            self.resource_of = {k: r for r, count in enumerate(self.supplies) for k in count.keys}
        for key in filterfalse(self.resource_of.__contains__, self.owners):
            self.resource_of[key] = len(self.supplies)
            self.supplies.append(Count(None, [key], 0, math.inf))
        self._check_supplies()
        self.ties = [row for row in ties if not self._is_implied(row)]

    def _differ(self, row: Row, players: set[Any]) -> bool:
        if None not in players:
            return len(players) == len(row.terms)
        return len(players) - 1 == sum(key in self.owners for key in row.terms)

    def _hand_out(self, shared: list[tuple[Row, Count]]) -> list[Row]:
        """Make resources of the rows. Returns those that overlap an earlier one."""
        supplies, resource_of = self.supplies, self.resource_of = [], {}  # type: ignore[var-annotated]
        clashing = []
        for row, count in shared:
            if resource_of.keys().isdisjoint(count.keys):
                resource_of.update(dict.fromkeys(count.keys, len(supplies)))
                supplies.append(count)
                continue
            known = resource_of.get(count.keys[0])
            if known is not None and row.terms.keys() == set(supplies[known].keys):
                supplies[known].narrow(count)
            else:
                clashing.append(row)
        return clashing

    def _check_supplies(self) -> None:
        low, high = self.bounds.low, self.bounds.high
        for count in self.supplies:
            held = sum(low.get(key, 0) for key in count.keys) if low else 0
            if max(count.low, held) > count.high:
                reason = f"{max(count.low, held):,} must be handed out, and {count.high:,} may be"
                raise cannot_hold(count.component, reason)
            if count.low and count.low > (most := sum(map(high.__getitem__, count.keys))):
                reason = f"it hands out {count.low:,}, but its variables add up to {most:,} at most"
                raise cannot_hold(count.component, reason)

    def most(self, key: int) -> Any:
        """Return how many copies a variable's bounds and its resource allow."""
        return min(self.bounds.high[key], self.supplies[self.resource_of[key]].high)

    def _is_implied(self, row: Row) -> bool:
        if not row.terms.keys() <= self.resource_of.keys():
            return False
        return all(half.constant + self._reach(half.terms) <= 0 for half in row.halves())

    def _reach(self, terms: Terms) -> Any:
        """Return a number that Σ terms cannot exceed, given the resources' rows."""
        reach = 0
        for r in set(map(self.resource_of.__getitem__, terms)):
            count = self.supplies[r]
            own = {key: terms[key] for key in count.keys if key in terms}
            best = max(terms.get(key, 0) for key in count.keys)
            joint = best and best * (count.high if best > 0 else count.low)
            reach += min(joint, -self.bounds.least(own, -1))
        return reach

    def refusal(self, row: Row) -> UnsupportedModelError:
        """Say what a row is that joins players, and neither sorts them nor is a resource's."""
        players = len({self.owners.get(key, key) for key in row.terms})
        variables = [self.bounds.variables[abs(key)] for key in row.terms]
        if row.is_mixed:
            pattern = f"compares or ties the bundles of {players:,} players"
        elif common_coefficient(row.terms) and players == len(row.terms):
            key = next(key for key in row.terms if self._row_of(key) is not None)
            pattern = (
                f"limits {families(variables)} of {players:,} players together, while "
                f"{self._row_of(key).name} already hands out {self.bounds.variables[key].name}"
            )
        else:
            pattern = f"limits a total over {players:,} players together, like a common budget"
        return refuse(
            row.component,
            f"{pattern}. Players may only meet in resources, where each has one variable",
        )

    def _row_of(self, key: int) -> Any:
        return self.supplies[self.resource_of[key]].component if key in self.resource_of else None


def _standing(row: Row) -> tuple[int, int]:
    return -len(row.terms), -len(row.component.parent_component())
