"""What makes a bundle acceptable: every rule, for every player, in one type.

Each rule is a sum over the bundle that must lie between two ends. The value and the count have
arrays of their own, and any other sum is a *row*.
"""

# Kernels read these types.
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import row_numbers, row_sums, select, up_to

NO_CAP = 2**40  # the room of a player without max_items
OPEN = 2**61  # an end that no sum reaches


class Lists(NamedTuple):
    """Ragged lists of items, in the order of their numbers."""

    start: np.ndarray
    item: np.ndarray  # of each entry, like the rest
    limit: np.ndarray  # how many units one player may take
    value: np.ndarray
    column: np.ndarray  # into `Rules.first_term`: what a unit adds to the player's rows

    def subset(self, rows: np.ndarray) -> Lists:
        start, entries = select(self.start, rows)
        return self.with_entries(start, entries)

    def with_entries(self, start: np.ndarray, entries: np.ndarray) -> Lists:
        """Return these entries alone, in lists that begin at `start`."""
        return Lists(
            start,
            self.item[entries],
            self.limit[entries],
            self.value[entries],
            self.column[entries],
        )


class Rules(NamedTuple):
    """All that goes beyond enough value in limited room."""

    most: np.ndarray  # value; of each player, like the next
    fewest: np.ndarray  # units
    first_row: np.ndarray  # ragged, into the next two
    low: np.ndarray
    high: np.ndarray
    first_term: np.ndarray  # ragged, into the next two: the columns
    row: np.ndarray  # counted from the player's first
    amount: np.ndarray

    @classmethod
    def none(cls, players: int) -> Rules:
        """Rules that allow everything."""
        empty = np.zeros(0, np.int64)
        return cls(
            most=np.full(players, OPEN, np.int64),
            fewest=np.zeros(players, np.int64),
            first_row=np.zeros(players + 1, np.int64),
            low=empty,
            high=empty,
            first_term=np.zeros(2, np.int64),  # one column, without terms
            row=empty,
            amount=empty,
        )


class Bundles(NamedTuple):
    """Bundles as a ragged array of items, in which an item repeats for each unit."""

    buyer: np.ndarray
    start: np.ndarray
    item: np.ndarray

    @classmethod
    def empty(cls) -> Bundles:
        return cls(np.zeros(0, np.int64), np.zeros(1, np.int64), np.zeros(0, np.int64))

    def subset(self, which: np.ndarray) -> Bundles:
        start, entries = select(self.start, which)
        return Bundles(self.buyer[which], start, self.item[entries])

    def joined(self, other: Bundles) -> Bundles:
        return Bundles(
            np.concatenate((self.buyer, other.buyer)),
            np.concatenate((self.start, other.start[1:] + self.start[-1])),
            np.concatenate((self.item, other.item)),
        )

    def sums(self, of_item: np.ndarray) -> np.ndarray:
        """Add up a number for each item, such as its price, over each bundle."""
        return row_sums(self.start, of_item[self.item])


class Acceptable(NamedTuple):
    """Without `rules`, more is never worse, and nothing has to be handed out.

    The numbers are exact, as Python's integers if need be, or on the kernels' grid.
    """

    lists: Lists
    list_of: np.ndarray  # of each player, like the next two
    need: np.ndarray  # value
    room: np.ndarray  # units
    rules: Rules | None

    @property
    def active(self) -> np.ndarray:
        """Tell which players count. Without rules, one who needs nothing can be left out."""
        return self.need > 0 if self.rules is None else np.ones(len(self.need), bool)

    def of(self, players: np.ndarray) -> Acceptable:
        """Return a copy for these players, who still share the lists."""
        rules = self.rules
        if rules is not None:
            first_row, rows = select(rules.first_row, players)
            rules = rules._replace(
                most=rules.most[players],
                fewest=rules.fewest[players],
                first_row=first_row,
                low=rules.low[rows],
                high=rules.high[rows],
            )
        return Acceptable(
            self.lists, self.list_of[players], self.need[players], self.room[players], rules
        )

    def with_floor(self, sign: int, floor: np.ndarray) -> Acceptable:
        """Return a copy in which each player's sign · value must reach its floor."""
        if sign > 0:
            return self._replace(need=floor)
        assert self.rules is not None
        return self._replace(rules=self.rules._replace(most=-floor))

    def unshared(self) -> Acceptable:
        """Give each player a list of its own."""
        return self._replace(
            lists=self.lists.subset(self.list_of), list_of=up_to(len(self.list_of))
        )

    def entries(self, player: np.ndarray, item: np.ndarray) -> np.ndarray:
        """Return where each player's list has the item."""
        # Entries are sorted by list and then by item, so one key for both can be bisected.
        keys = (row_numbers(self.lists.start) << 32) | self.lists.item
        return keys.searchsorted((self.list_of[player] << 32) | item)

    def totals(self, bundles: Bundles) -> np.ndarray:
        """Return what each bundle is worth to its buyer."""
        entries = self.entries(bundles.buyer[row_numbers(bundles.start)], bundles.item)
        return row_sums(bundles.start, self.lists.value[entries])

    def admits(self, bundles: Bundles) -> np.ndarray:
        """Tell which bundles are acceptable, given that the lists allow them."""
        player, size, rules = bundles.buyer, np.diff(bundles.start), self.rules
        holder = row_numbers(bundles.start)
        entries = self.entries(player[holder], bundles.item)
        total = row_sums(bundles.start, self.lists.value[entries])
        fine = (total >= self.need[player]) & (size <= self.room[player])
        if rules is None:
            return fine
        fine &= (total <= rules.most[player]) & (size >= rules.fewest[player])
        first, rows = select(rules.first_row, player)
        if len(rows):
            start, terms = select(rules.first_term, self.lists.column[entries])
            sums = np.zeros(len(rows), rules.amount.dtype)
            bundle_of_term = holder[row_numbers(start)]
            np.add.at(sums, first[bundle_of_term] + rules.row[terms], rules.amount[terms])
            broken = (sums < rules.low[rows]) | (sums > rules.high[rows])
            fine &= row_sums(first, broken.astype(np.int64)) == 0
        return fine

    def take(self, player: int, entry: int) -> None:
        """Change this into what the rest of a bundle must obey, once it has a unit of the entry."""
        lists, rules = self.lists, self.rules
        lists.limit[entry] -= 1
        if self.room[player] < NO_CAP:
            self.room[player] -= 1
        self.need[player] -= lists.value[entry]
        if rules is None:
            self.need[player] = max(0, self.need[player])
            return
        rules.most[player] -= lists.value[entry]
        rules.fewest[player] = max(0, rules.fewest[player] - 1)
        column = lists.column[entry]
        terms = slice(rules.first_term[column], rules.first_term[column + 1])
        rows = rules.first_row[player] + rules.row[terms]
        rules.low[rows] -= rules.amount[terms]
        rules.high[rows] -= rules.amount[terms]
