"""Removing auxiliary variables from the rows, and giving them their values afterwards.

An equality is substituted. Inequalities are combined in pairs (Fourier and Motzkin), where one side
is a single row. Both keep exactly the allocations that the model allows. For a whole variable that
holds only if its rows always give it a whole value, so no other is eliminated.

In a combination, the *source* is the row that the variable meets with equality, and a *host* is a
row into which that value is put.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Iterable
from typing import Any, NamedTuple

from pyomo.core import Var, maximize

from ...numbers import added, divided, quotient, whole_limits
from ..refusals import refuse, title
from ..rows import Point, Row, add_to, caps_a_count, common_coefficient, ratio, times, total
from .bounds import Bounds
from .sums import SettledSums

_ALWAYS, _GROWTH = 5_000_000, 30  # terms that may be written: in any case, and for each variable
_SIMPLE = 10_000  # denominators up to which a definition is made whole
_WIDELY_USED = 4  # rows
_SHORT = 3  # terms, up to which an equality is scaled to whole numbers
OBJECTIVE = 0  # its number among the rows
FRACTIONAL = "may be fractional{}, but a resource goes to a player whole or not at all"


class Step(NamedTuple):
    """The variable is the least that rows of the form constant + Σ terms ≤ 0 allow, or the most."""

    key: int
    rows: list[Row]
    whole: bool

    def value(self, point: Point) -> Any:
        """Return the variable's value, given those of all that were eliminated after it."""
        ends = []
        scale = 1
        for row in self.rows:
            scale = -row.terms[self.key]
            ends.append(quotient(row.constant, scale) + total(row.terms, point, scale))
        if scale > 0:  # The rows keep it up.
            end = max(ends, default=0)
            return math.ceil(end) if self.whole else end
        end = min(ends)
        return math.floor(end) if self.whole else end


class Elimination:
    """Rows by number, from which the variables `keys` are to be removed.

    `left` has the numbers of the rows of each that remains. `steps` has the others, in the order
    of their removal.
    """

    def __init__(self, rows: list[Row], keys: list[int], bounds: Bounds) -> None:
        self._bounds = bounds
        self.whole = {key for key in keys if key not in bounds.real}
        self._rows: dict[int, Row] = {}
        self.left: dict[int, set[int]] = {key: set() for key in keys}
        self.steps: list[Step] = []
        self._written = 0
        self._budget = _ALWAYS + _GROWTH * len(bounds.variables)
        self._sums: SettledSums | None = None
        for row in (*rows, *(row for key in keys for row in bounds.as_rows(key))):
            self.add(row)

    def rows(self) -> list[Row]:
        return list(self._rows.values())

    def uses(self, key: int) -> dict[int, Row]:
        return {number: self._rows[number] for number in sorted(self.left[key])}

    def drop(self, number: int) -> Row:
        row = self._rows.pop(number)
        for key in self._auxiliary(row):
            self.left[key].discard(number)
        return row

    def add(self, row: Row) -> None:
        self._put(self._written, row)
        self._written += 1

    def _put(self, number: int, row: Row) -> None:
        self._rows[number] = row
        for key in self._auxiliary(row):
            self.left[key].add(number)

    def _auxiliary(self, row: Row) -> set[int]:
        return set(filter(self.left.__contains__, row.terms))

    def substitute(self, kept: Container[int]) -> None:
        """Rows like a resource's come last: they may hold a slack, or a divisible resource."""
        numbers = {n for used in self.left.values() for n in used if self._rows[n].is_equality}
        self._rows.update({number: _made_whole(self._rows[number]) for number in numbers})
        order = sorted(numbers, key=lambda n: (self._breadth(self._rows[n]), n))
        counts = {n for n in order if caps_a_count(self._rows[n])}
        for number in order:
            if number not in counts:
                self._define(number, kept)
        self._refuse_divisible()
        for number in order:
            if number in counts:
                self._define(number, kept)

    def _breadth(self, row: Row) -> int:
        """A mean comes after the totals that it is made of."""
        return len(self._auxiliary(row))

    def _refuse_divisible(self) -> None:
        """Refuse a continuous variable in a resource's row, unless it is only that row's slack."""
        real = self._bounds.real
        objective = self._rows[OBJECTIVE].terms
        for key in (key for key in self.left if key in real and key not in objective):
            rows = [row for row in self.uses(key).values() if len(row.terms) > 1]
            if len(rows) < 2:
                continue
            for row in filter(caps_a_count, rows):
                if row.component.ctype is Var:
                    continue
                shared = sum(other in real for other in row.terms) > 1
                if shared or any(len(other.terms) > 2 for other in rows if other is not row):
                    where = f" in {title(row.component)}"
                    raise refuse(self._bounds.variables[key], FRACTIONAL.format(where))

    def _define(self, number: int, kept: Container[int]) -> None:
        """Solve an equality for one of its auxiliary variables, and substitute that."""
        row = self._rows[number]
        row = Row(row.component, row.terms, row.constant - row.high, None, 0)
        for key in self._pivots(row, kept):
            if key in self.whole and not self._is_whole_at(key, row, exactly=True):
                continue
            if len(self.left[key]) > _WIDELY_USED and len(self._auxiliary(row)) == 1:
                row = self._folded(key, row)
            self._charge(key, len(self.left[key]) * len(row.terms))
            self.drop(number)
            hosts = self.uses(key)
            is_slack = all(len(host.terms) == 1 for host in hosts.values())
            del self.left[key]
            for place, host in hosts.items():
                for other in self._auxiliary(host):
                    self.left[other].discard(place)
                combined = _combined(host, key, row, rescale=place != OBJECTIVE)
                if is_slack and place != OBJECTIVE:  # Its bound has become the row's other end.
                    combined = combined._replace(component=row.component)
                self._put(place, combined)
            self.steps.append(Step(key, [row], key in self.whole))
            return

    def _pivots(self, row: Row, kept: Container[int]) -> list[int]:
        """Prefer a variable without siblings in the row, and then the least used."""
        keys = sorted(key for key in self._auxiliary(row) if key not in kept)
        kinds = {key: id(self._bounds.variables[key].parent_component()) for key in keys}
        siblings = Counter(kinds.values())
        return sorted(keys, key=lambda key: (siblings[kinds[key]], len(self.left[key])))

    def _folded(self, key: int, row: Row) -> Row:
        """Replace the row's other terms by their sum, if equalities fix it, as they do a mean."""
        self._sums = self._sums or SettledSums(self.rows()[1:], self._bounds)
        amount = self._sums.constant({k: a for k, a in row.terms.items() if k != key})
        if amount is None:
            return row
        return row._replace(terms={key: row.terms[key]}, constant=row.constant + amount)

    def _is_whole_at(self, key: int, row: Row, exactly: bool = False) -> bool:
        """Tell whether a row, met with equality, makes the variable a whole number."""
        if not self._bounds.real.keys().isdisjoint(row.terms):
            return False
        numbers = {*row.terms.values(), row.constant if exactly else 0}
        return all(quotient(a, row.terms[key]).denominator == 1 for a in numbers)

    def _charge(self, key: int, terms: int) -> None:
        """Count the terms that are about to be written, so that memory never runs out."""
        self._budget -= terms
        if self._budget < 0:
            raise refuse(
                self._bounds.variables[key],
                "and its like stand for long sums in so many rows that writing them out would take "
                f"more than {_ALWAYS:,} terms",
            )

    def lift(self) -> int | None:
        """Put a new variable in place of an objective such as over + under, and return its key.

        After substituting, that is a variable plus the same total that the variable's rows have.
        """
        objective = self._rows[OBJECTIVE]
        keys = self._auxiliary(objective)
        if len(keys) != 1 or len(objective.terms) == 1:
            return None
        (key,) = keys
        rests = [{k: a for k, a in r.terms.items() if k != key} for r in self.uses(key).values()]
        if not any(rests[1:]) or not all(ratio(rest, rests[0]) for rest in rests if rest):
            return None
        new = self._bounds.add(objective.component.name)
        self.left[new] = set()
        self.left[key].remove(OBJECTIVE)
        self._put(OBJECTIVE, objective._replace(terms={new: 1}, constant=0))
        ends = (0, None) if objective.component.sense == maximize else (None, 0)
        self.add(Row(objective.component, objective.terms | {new: -1}, objective.constant, *ends))
        return new

    def project(self, tight: dict[int, int]) -> None:
        """`tight` has the variables that must sit at one end: 1 is the upper, and −1 the lower."""
        before = None
        while len(self.left) != before:  # One removal can make another possible.
            before = len(self.left)
            for key in list(self.left):
                self._project(key, tight.get(key))

    def _project(self, key: int, sign: int | None) -> None:
        """Remove a variable by combining each row that keeps it up with each that keeps it down.

        That is done only where one side has one long row at most, so the rows do not multiply.
        """
        if OBJECTIVE in self.left[key]:
            return
        sides: dict[int, list[Row]] = {1: [], -1: []}
        for row in self.uses(key).values():
            for half in row.halves():
                sides[1 if half.terms[key] > 0 else -1].append(half)
        long_rows = [sum(len(row.terms) > 1 for row in side) for side in sides.values()]
        if min(long_rows) > 1:
            return
        fewer, more = sorted(sum(map(self._has_total, side)) for side in sides.values())
        if fewer and more > 1:
            return  # It is one end of a spread, and reads better as such.
        sign = sign or self._tight_side(key, sides)
        if sign is None:
            return
        sources = sides[sign]
        hosts = sides[-sign]
        self._charge(key, _size(sources) * len(hosts) + _size(hosts) * len(sources))
        if key in self.whole and hosts:
            sources = [_rounded(key, row) for row in sources]
        for number in list(self.left[key]):
            self.drop(number)
        del self.left[key]
        for host in hosts:
            for source in sources:
                row = _combined(host, key, source)
                # Messages name the row that the user would recognise in the result.
                is_bound = len(source.terms) == 1 and len(row.terms) == len(self._auxiliary(row))
                named = source if is_bound or len(host.terms) == 1 else host
                self.add(row._replace(component=named.component))
        self.steps.append(Step(key, sources, key in self.whole))

    def _has_total(self, row: Row) -> bool:
        """The rows of an extreme are named after a variable too, but one of no model."""
        is_bound = row.component.ctype is Var and row.component.parent_block() is not None
        return not is_bound and len(row.terms) > len(self._auxiliary(row))

    def _tight_side(self, key: int, sides: dict[int, list[Row]]) -> int | None:
        """A deviation sits on its own rows, and not on those that tie it to the objective."""

        def merit(sign: int) -> tuple[bool, bool, int]:
            plain = all(len(self._auxiliary(row)) == 1 for row in sides[sign])
            return _size(sides[sign]) > len(sides[sign]), plain, _size(sides[sign])

        for sign in sorted((-1, 1), key=merit, reverse=True):
            own = sides[sign]
            other = sides[-sign]
            exact = key not in self.whole or all(self._is_whole_at(key, row) for row in own)
            if not other or (own and exact):
                return sign
        return None


def _size(rows: Iterable[Row]) -> int:
    return sum(len(row.terms) for row in rows)


def _made_whole(row: Row) -> Row:
    """Write u = total / 3 as 3 u = total, so that 3 can become the player's weight."""
    if len(row.terms) > _SHORT or common_coefficient(row.terms) is not None:
        return row
    terms = {key: quotient(a) for key, a in row.terms.items()}
    scale = math.lcm(*(a.denominator for a in terms.values()))
    if scale > _SIMPLE:
        return row
    whole = {key: int(a * scale) for key, a in terms.items()}
    return Row(row.component, whole, (row.constant - row.high) * scale, 0, 0)


def _rounded(key: int, row: Row) -> Row:
    """Return a row on whole variables with whole numbers, and 1 or −1 for this variable."""
    scale = abs(row.terms[key])
    terms = {other: quotient(a, scale) for other, a in row.terms.items()}
    return Row(row.component, terms, -whole_limits(None, 0, scale, row.constant)[1], None, 0)


def _combined(host: Row, key: int, source: Row, rescale: bool = True) -> Row:
    """Return the host where the source holds with equality. Whole numbers stay whole."""
    own, theirs = host.terms[key], source.terms[key]
    scale = 1
    if rescale and type(own) is type(theirs) is int:
        scale = abs(theirs) // math.gcd(own, theirs)
    factor = divided(-own * scale, theirs)  # So many times the source cancels the variable.
    terms = times(host.terms, scale)
    add_to(terms, source.terms, factor)
    terms.pop(key, None)
    low, high = (None if end is None else end * scale for end in (host.low, host.high))
    constant = added(host.constant * scale, factor * source.constant)
    return Row(host.component, terms, constant, low, high)
