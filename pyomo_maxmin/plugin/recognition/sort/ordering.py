"""Rows that sort players. Among equal players they cost nothing: the bundles are sorted last."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ...._data.fields import copy_limit, pins
from ...._data.rules import rows
from ....instance import Instance
from ...numbers import quotient
from ..refusals import refuse
from ..rows import Form, Row, caps_a_count, ratio
from .layout import Layout


@dataclass(eq=False)
class Chain:
    """Players whom rows sort by one `measure`, which has an amount for each resource."""

    component: Any
    measure: dict[int, Any]
    below: dict[int, list[int]] = field(default_factory=dict)  # who may not exceed each player
    order: list[int] = field(default_factory=list)


class Ordering:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._chain_of: dict[int, Chain] = {}
        self._variable: dict[tuple[int, int], int] = {}
        self._next: dict[tuple[int, int], list[int]] = {}  # by player and way, without any leeway
        links = [(row, *self._read(row)) for row in sorted(layout.ties, key=_familiarity)]
        for row, small, large, measure, is_tight in _connected(links):
            chain = self._chain_of.get(small) or self._chain_of.get(large)
            chain = chain or Chain(row.component, measure)
            if (factor := ratio(measure, chain.measure)) is None:
                pattern = f"sorts players by another measure than {chain.component.name} does"
                raise refuse(row.component, pattern)
            small, large = (small, large) if factor > 0 else (large, small)
            self._chain_of[small] = self._chain_of[large] = chain
            chain.below.setdefault(large, []).append(small)
            if is_tight:
                self._next.setdefault((small, 1), []).append(large)
                self._next.setdefault((large, -1), []).append(small)
        self.chains = list(dict.fromkeys(self._chain_of.values()))
        for chain in self.chains:
            try:
                chain.order = list(TopologicalSorter(chain.below).static_order())
            except CycleError:
                raise refuse(
                    chain.component,
                    "and rows like it limit the difference between players, beside the objective",
                ) from None

    def _read(self, row: Row) -> tuple[int, int, dict[int, Any], bool]:
        """Return the player whose sum must be the smaller, the other, and the sum's amounts."""
        layout, (half, *more) = self._layout, row.halves()
        parts: dict[Any, dict[int, Any]] = {}
        for key, a in half.terms.items():
            player = layout.owners.get(key)
            resource = layout.resource_of.get(key, -key)
            parts.setdefault(player, {})[resource] = a
            self._variable[player, resource] = key  # type: ignore[index]
        if more or len(parts) != 2 or None in parts or quotient(half.constant) > 0:
            raise layout.refusal(row)
        (small, measure), (large, other) = parts.items()
        factor = ratio(measure, other)
        if factor is None or quotient(factor) != -1:
            raise layout.refusal(row)
        return small, large, measure, not half.constant

    def implied(self, player: int, form: Form) -> Iterator[tuple[int, Form]]:
        """Yield the same form for each other player for whom the rows make it at least as high."""
        resource_of = self._layout.resource_of
        chain = self._chain_of.get(player)
        amounts = {resource_of[key]: a for key, a in form.terms.items()} if chain else {}
        if chain is None or (factor := ratio(amounts, chain.measure)) is None:
            return
        queue = [player]
        seen = {player}
        while queue:
            for other in self._next.get((queue.pop(), 1 if factor > 0 else -1), ()):
                if other not in seen:
                    seen.add(other)
                    queue.append(other)
                    terms = {self._variable[other, r]: a for r, a in amounts.items()}
                    yield other, form._replace(terms=terms)


def _familiarity(row: Row) -> tuple[bool, bool]:
    """The first row that does not fit is blamed, so those that look like a resource's come last."""
    return not row.is_mixed, caps_a_count(row)


def _connected(links: list[Any]) -> Iterator[Any]:
    """Yield the links so that each touches an earlier one, until its players are used up."""
    of_player: dict[int, list[int]] = {}
    for number, link in enumerate(links):
        for player in link[1:3]:
            of_player.setdefault(player, []).append(number)
    done: set[int] = set()
    for first in range(len(links)):
        queue = [first]
        for number in queue:
            if number not in done:
                done.add(number)
                yield links[number]
                for player in links[number][1:3]:
                    queue += of_player.pop(player, ())


def require_equal(instance: Instance, players: list[Hashable], component: Any) -> None:
    """Refuse rows that sort players who could not swap their bundles."""
    pinned = dict[Hashable, Counter[Hashable]]()
    rules = list(rows(instance))
    for player, resource in pins(instance.pinned):
        pinned.setdefault(player, Counter())[resource] += 1

    def traits(p: Hashable) -> dict[str, Any]:
        values = instance._values_of(p)
        listed = instance.eligible[p]
        return {
            "resources": {r: copy_limit(instance.max_copies, p, r) for r in listed},
            "fixed variables": pinned.get(p),
            "shares": (
                {r: values[r] for r in listed},
                instance.weights.get(p, 1),
                instance.endowments.get(p, 0),
            ),
            "counts": (instance.min_items.get(p), instance.max_items.get(p)),
            "rules": [rule.ends(p) for rule in rules],
        }

    first = traits(players[0])
    for player in players[1:]:
        for name, trait in traits(player).items():
            if trait != first[name]:
                raise refuse(
                    component,
                    f"sorts players who are not interchangeable: {players[0]} and {player} differ "
                    f"in their {name}, or in how the objective counts them",
                )
