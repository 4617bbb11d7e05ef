"""Which variables merely stand for a total, an extreme or a deviation, and assign nothing.

Eliminating a variable is exact whatever it means. A poor guess can cost a refusal, but no more.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cached_property

from ..rows import Row, caps_a_count, common_coefficient
from .bounds import Bounds


def auxiliaries(objective: Row, rows: list[Row], bounds: Bounds) -> list[int]:
    """Return the continuous variables, and the whole ones that stand apart in their rows."""
    found = dict.fromkeys(bounds.real)
    if len(objective.terms) == 1:
        found.update(dict.fromkeys(objective.terms))
    search = _Search(rows, bounds)
    if len(objective.terms) == 2:
        found.update(dict.fromkeys(search.outside_counts(list(objective.terms))))
    found.update(dict.fromkeys(search.defined()))
    if more := search.outside_counts([key for key in search.wide if key not in found]):
        found.update(dict.fromkeys(search.leading(set(more), objective)))
    return list(found)


class _Search:
    """Tests on the shape of rows. A *leader* is the only variable of its Var in a row."""

    def __init__(self, rows: list[Row], bounds: Bounds) -> None:
        self._rows, self._bounds = rows, bounds
        self.wide: list[int] = []  # whole, and not binary
        if max(bounds.high.values(), default=0) > 1 or min(bounds.low.values(), default=0) < 0:
            self.wide = [key for key in bounds.high if not bounds.is_binary(key)]

    @cached_property
    def _counted(self) -> set[int]:
        return set().union(*map(self._counted_in, self._rows))

    def _counted_in(self, row: Row) -> Iterable[int]:
        """Return the variables that a row counts, if it limits their count or gives it a name."""
        if caps_a_count(row):
            return row.terms
        if common_coefficient(row.terms) and not self._leaders(list(row.terms)):
            return row.terms
        if row.is_equality and len(row.terms) > 2 and len(set(map(abs, row.terms.values()))) == 1:
            for sign in (1, -1):
                side = [key for key, a in row.terms.items() if sign * a > 0]
                if len(side) == len(row.terms) - 1 and not self._leaders(side):
                    return side
        return ()

    def outside_counts(self, keys: list[int]) -> list[int]:
        """Return those that are whole, not binary, and in no count: they hand nothing out."""
        wide = (key for key in keys if key in self._bounds.high and not self._bounds.is_binary(key))
        return [key for key in wide if key not in self._counted]

    def defined(self) -> Iterator[int]:
        """Yield what stands alone on one side of an equality, or is the only one of its kind."""
        real = self._bounds.real.keys()
        wide = set(self.wide)
        for row in self._rows:
            if not row.is_equality or (not wide and not real.isdisjoint(row.terms)):
                continue
            if common_coefficient(row.terms) is not None:
                continue
            leaders = self._leaders([key for key in row.terms if key in wide])
            if plain := self.outside_counts(leaders):
                yield from plain
            elif len(row.terms) > 2 and real.isdisjoint(row.terms):
                for sign in (1, -1):
                    side = [key for key, a in row.terms.items() if sign * a > 0]
                    if len(side) == 1 and (side[0] in leaders or side[0] not in self._counted):
                        yield side[0]

    def leading(self, keys: set[int], objective: Row) -> list[int]:
        """Return those that are the only one of their kind in two rows, or that cannot assign."""
        led = Counter[int]()
        for row in self._rows:
            if len(row.terms) > 1 and not keys.isdisjoint(row.terms):
                led.update(self._leaders([key for key in row.terms if key in keys]))
        low = self._bounds.low
        cannot_assign = {key for key in led if key in objective.terms or low.get(key, 0) < 0}
        return [key for key, rows in led.items() if rows > 1 or key in cannot_assign]

    def _leaders(self, keys: list[int]) -> list[int]:
        """Return those that have no sibling among the others."""
        kinds = [id(self._bounds.variables[key].parent_component()) for key in keys]
        sizes = Counter(kinds)
        return [key for key, kind in zip(keys, kinds, strict=True) if sizes[kind] == 1]
