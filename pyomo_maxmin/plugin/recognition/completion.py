"""Hand out what an equality row demands, where the search has left it over."""

from __future__ import annotations

from collections import deque

from .refusals import Infeasible
from .structure import Count, Structure


def complete(structure: Structure, point: dict[int, int]) -> None:
    """Raise every supply row to its lower limit, along augmenting paths through the caps."""
    if not any(supply.low for supply in structure.supplies):
        return
    paths = _Paths(structure, point)
    for supply in structure.supplies:
        for _ in range(supply.low - _total(supply, point)):
            if not paths.augment(supply):
                raise Infeasible(
                    f"constraint {supply.component.name} hands out more than the players may take"
                )


def _total(count: Count, point: dict[int, int]) -> int:
    return sum(point.get(key, 0) for key in count.keys)


class _Paths:
    def __init__(self, structure: Structure, point: dict[int, int]) -> None:
        self._structure, self._point = structure, point
        self._supply_of = {key: supply for supply in structure.supplies for key in supply.keys}
        self._cap_of = {key: cap for cap in structure.caps for key in cap.keys}
        self._worth = {k: a for demand in structure.demands for k, a in demand.terms.items()}

    def augment(self, start: Count) -> bool:
        """Give out one more unit. A full player makes room by giving up its least valuable one."""
        structure, point = self._structure, self._point
        queue: deque[tuple[Count, tuple[tuple[int, int], ...]]] = deque([(start, ())])
        seen = {id(start)}
        while queue:
            supply, changes = queue.popleft()
            takers = [key for key in supply.keys if point.get(key, 0) < structure.high[key]]
            for key in takers:
                cap = self._cap_of.get(key)
                if cap is None or _total(cap, point) < cap.high:
                    return self._apply((*changes, (key, 1)))
            for key in takers:
                cap = self._cap_of[key]
                if id(cap) in seen:
                    continue
                seen.add(id(cap))
                for other in sorted(cap.keys, key=lambda k: self._worth.get(k, 0)):
                    if point.get(other, 0) <= structure.low.get(other, 0):
                        continue
                    if id(source := self._supply_of[other]) not in seen:
                        seen.add(id(source))
                        path = (*changes, (key, 1), (other, -1))
                        if _total(source, point) > source.low:
                            return self._apply(path)
                        queue.append((source, path))
        return False

    def _apply(self, changes: tuple[tuple[int, int], ...]) -> bool:
        for key, change in changes:
            self._point[key] = self._point.get(key, 0) + change
        return True
