"""Guesses at whose each variable is. The rest of the sorting confirms a guess, or refuses it."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from itertools import count
from typing import NamedTuple

from ...numbers import agree
from ..reduce.bounds import Bounds
from ..rows import Form, Row, Terms, caps_a_count, common_coefficient
from .forms import Groups, overlap, supports
from .indices import Indexing
from .sides import two_sides

Owners = dict[int, int]  # a number for the player of each variable


class Guess(NamedTuple):
    groups: Groups
    rows: list[Row]
    owners: Owners  # A variable that is only in a resource's row may be missing.


def guesses(groups: Groups, leans: list[int], rows: list[Row], bounds: Bounds) -> Iterator[Guess]:
    """Yield the likeliest first. A form is one player's share, or the difference of two."""
    forms = [form for group in groups for form in group if form.terms]
    found = supports(forms)
    tangled = overlap(found) or len(found) == 1
    paired = _paired(forms[0].terms, rows) if tangled else 0
    sides = tangled and len(found) <= 2 and 2 * paired < len(forms[0].terms)
    if sides and 2 * sum(map(len, found)) > len(bounds.high):
        yield from (Guess(*made) for made in two_sides(groups, leans, rows, bounds))
    split = paired > 0 and (not sides or len(forms) > 1)
    seeds = _Seeds()
    for form in sorted(forms, key=lambda form: -len(form.terms)) if tangled else forms:
        for part in _by_sign(form.terms) if split else [form.terms]:
            seeds.adopt(part)
    if len(seeds.owners) == len(bounds.high):
        yield Guess(groups, rows, seeds.owners)
    else:
        if (hinted := seeds.with_indices(bounds)) is not None:
            yield Guess(groups, rows, hinted.completed(rows))
        for row in sorted(filter(_is_mirrored, rows), key=lambda row: -len(row.terms)):
            seeds.adopt_both(_by_sign(row.terms))
        yield Guess(groups, rows, seeds.completed(rows))
    if tangled:
        yield from (Guess(groups, rows, owners) for owners in _by_index(forms, rows, bounds))


def _paired(terms: Terms, rows: list[Row]) -> int:
    """Count the terms that share a resource with one of the other sign, as in a difference."""
    paired: set[int] = set()
    for row in rows:
        shared = terms.keys() & row.terms.keys()
        if len(shared) == 2 and len({terms[key] > 0 for key in shared}) == 2 and caps_a_count(row):
            paired |= shared
    return len(paired)


def _by_sign(terms: Terms) -> list[list[int]]:
    parts = ([key for key, a in terms.items() if sign * a > 0] for sign in (1, -1))
    return list(filter(None, parts))


def _is_mirrored(row: Row) -> bool:
    if len(row.terms) < 4 or row.is_equality or not row.is_mixed:
        return False
    numbers = sorted(row.terms.values())
    return all(agree(a, -b) for a, b in zip(numbers, reversed(numbers), strict=True))


def _by_index(forms: list[Form], rows: list[Row], bounds: Bounds) -> Iterator[Owners]:
    indexing = Indexing([forms[0].terms], bounds.variables)
    for place in range(indexing.width):
        seeds = _Seeds()
        lists = dict[object, list[int]]()
        for key in bounds.high:
            lists.setdefault(indexing.part(key, [place]), []).append(key)
        lists.pop(None, None)
        for keys in lists.values():
            seeds.adopt(keys)
        yield seeds.completed(rows)


class _Seeds:
    """The variables whose player is known, which spread along the rows."""

    def __init__(self) -> None:
        self.owners: Owners = {}
        self._firsts: dict[int, Collection[int]] = {}  # what each player began with
        self._numbers = count()

    def _known(self, keys: Collection[int]) -> list[int]:
        return [self.owners[key] for key in keys if key in self.owners]

    def adopt(self, keys: Collection[int]) -> None:
        """Give the variables to the one player that some of them have, or else to a new one."""
        known = set() if self.owners.keys().isdisjoint(keys) else set(self._known(keys))
        if not known:
            known.add(player := next(self._numbers))
            self._firsts[player] = keys
        if len(known) == 1:
            self.owners.update(dict.fromkeys(keys, known.pop()))

    def adopt_both(self, parts: list[list[int]]) -> None:
        """Take the two halves of a row for two players', unless it is known to lie within one."""
        if set(self._known(parts[0])).isdisjoint(self._known(parts[1])):
            for part in parts:
                self.adopt(part)

    def with_indices(self, bounds: Bounds) -> _Seeds | None:
        """Return a copy in which a variable goes with those that are indexed like it."""
        variables = bounds.variables
        indexing = Indexing(self._firsts.values(), bounds.variables)
        if not indexing.places:
            return None
        samples = {player: next(iter(keys)) for player, keys in self._firsts.items()}
        kinds = {id(variables[key].parent_component()) for key in samples.values()}
        players = {indexing.player(key): player for player, key in samples.items()}
        copy = _Seeds()
        copy.owners = dict(self.owners)
        copy._numbers = self._numbers
        for key in (key for key in bounds.high if key not in self.owners):
            label = indexing.player(key)
            if label is not None and id(variables[key].parent_component()) in kinds:
                if label not in players:
                    players[label] = next(self._numbers)
                copy.owners[key] = players[label]
        return copy

    def completed(self, rows: list[Row]) -> Owners:
        """A variable is in one resource's row at most, so any other row of it is a player's."""
        waiting = [row for row in rows if not row.terms.keys() <= self.owners.keys()]
        claimed: dict[int, Terms] = {}
        if not waiting:
            return self.owners
        for row in rows:
            self._claim(row, claimed, players=2)
        needed = 2  # known players that make a row a resource's; lowered when nothing else helps
        while waiting:
            left = [row for row in waiting if not self._place(row, claimed)]
            if len(left) == len(waiting):
                own = [row for row in left if self._is_own(row, claimed)]
                for row in sorted(own, key=lambda row: -len(row.terms)):
                    self.adopt(row.terms)
                for row in left:
                    self._claim(row, claimed, players=2)
                left = [row for row in left if not row.terms.keys() <= self.owners.keys()]
                if len(left) == len(waiting):
                    if not needed:
                        break
                    needed -= 1
                    for row in left:
                        self._claim(row, claimed, needed)
            waiting = left
        return self.owners

    def _claim(self, row: Row, claimed: dict[int, Terms], players: int) -> None:
        known = self._known(row.terms)
        fits = players <= len(known) == len(set(known)) and common_coefficient(row.terms)
        if fits and claimed.keys().isdisjoint(row.terms):
            claimed.update(dict.fromkeys(row.terms, row.terms))

    def _is_own(self, row: Row, claimed: dict[int, Terms]) -> bool:
        known = self._known(row.terms)
        keys = row.terms.keys()
        if len(set(known)) > 1:
            return False
        others = (claimed[key].keys() != keys for key in keys if key in claimed)
        return len(known) > 1 or common_coefficient(row.terms) is None or any(others)

    def _place(self, row: Row, claimed: dict[int, Terms]) -> bool:
        """Tell whether the row has no more to say."""
        known = set(self._known(row.terms))
        if len(known) > 1:
            self._claim(row, claimed, players=2)
            return True
        if known and self._is_own(row, claimed):
            self.adopt(row.terms)
            return True
        return False
