"""The rows of single players as counts, groups and limits. Equal rows become one rule."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from ...._data.numbers import Exact, plain
from ...numbers import floor_within, is_rounded, quotient, slack, whole_limits
from ..refusals import cannot_hold
from ..rows import Row, common_coefficient
from .labels import rule_names
from .layout import Layout


@dataclass
class _Rule:
    """In a bundle, the whole `amounts` add up to within a player's ends, in steps of `unit`."""

    amounts: dict[int, int]
    unit: Exact
    ends: dict[int, tuple[Any, Any]] = field(default_factory=dict)
    rows: list[Any] = field(default_factory=list)

    @property
    def is_count(self) -> bool:
        return set(self.amounts.values()) == {1}


class Rules:
    """`lists` has each player's variables by resource, and `most` how high a variable can go.

    `sources` are the components that each keyword of `Instance` was read from.
    """

    def __init__(self, layout: Layout, lists: dict[int, dict[int, int]]) -> None:
        self._layout, self._lists = layout, lists
        self._rules: dict[frozenset[tuple[int, int]], _Rule] = {}
        self._derived: dict[int, int] = {}
        top = max(layout.bounds.high.values(), default=1)
        self._unbounded = top == math.inf
        self._binary = top == 1 and not layout.bounds.low
        self.sources: dict[str, list[Any]] = {}
        for player, own in layout.own.items():
            for row in own:
                self._add(player, row)

    def most(self, key: int) -> Any:
        most = self._layout.most(key)
        return self._derived.get(key, most) if most == math.inf else most

    def _add(self, player: int, row: Row) -> None:
        resource_of = self._layout.resource_of
        whole, unit, (low, high) = _in_steps(row)
        lead = sum(whole.values()) or whole[min(whole, key=resource_of.__getitem__)]
        if lead < 0:
            whole, low, high = {key: -a for key, a in whole.items()}, -high, -low
        amounts = dict(zip(map(resource_of.__getitem__, whole), whole.values(), strict=True))
        rule = self._rules.setdefault(frozenset(amounts.items()), _Rule(amounts, unit))
        before = rule.ends.get(player, (low, high))
        rule.ends[player] = low, high = max(low, before[0]), min(high, before[1])
        rule.rows.append(row.component)
        if low > high:
            raise cannot_hold(
                row.component, "no whole numbers meet it and the rows over the same sum"
            )
        if self._unbounded and high < math.inf and min(whole.values()) > 0:
            for key in (key for key in whole if self._layout.bounds.high[key] == math.inf):
                most = max(high // whole[key], self._layout.bounds.low.get(key, 0))
                self._derived[key] = min(most, self._derived.get(key, most))

    def fields(
        self, players: Mapping[int, Hashable], resources: Mapping[int, Hashable]
    ) -> dict[str, Any]:
        fields: dict[str, Any] = {"min_items": {}, "max_items": {}, "apart": [], "together": []}
        limits = []
        for rule in self._rules.values():
            if rule.is_count:
                self._take_counts(rule, players, fields)
            self._drop_needless(rule)
            if not rule.ends:
                continue
            kind = (
                "apart" if self._is_apart(rule) else "together" if self._is_together(rule) else None
            )
            if kind is None:
                limits.append(rule)
            else:
                fields[kind].append([resources[r] for r in rule.amounts])
                self.sources.setdefault(kind, []).extend(rule.rows)
        names = rule_names([rule.rows for rule in limits])
        fields["limits"] = {
            name: self._limit(rule, players, resources)
            for name, rule in zip(names, limits, strict=True)
        }
        return fields

    def _take_counts(
        self, rule: _Rule, players: Mapping[int, Hashable], fields: dict[str, Any]
    ) -> None:
        for player in [p for p in rule.ends if len(self._lists[p]) == len(rule.amounts)]:
            low, high = rule.ends.pop(player)
            if high < 0:
                raise cannot_hold(rule.rows[0])
            for name, end, binds in (
                ("min_items", low, low > 0),
                ("max_items", high, high < math.inf),
            ):
                if binds:
                    fields[name][players[player]] = end
                    self.sources.setdefault(name, []).extend(rule.rows[:2])

    def _reach(self, rule: _Rule, player: int, sign: int) -> Any:
        if self._binary and player in rule.ends:
            return sum(a for a in rule.amounts.values() if sign * a > 0)
        own = self._lists[player]
        low = self._layout.bounds.low
        return sum(
            a * (self._layout.most(own[r]) if sign * a > 0 else low.get(own[r], 0))
            for r, a in rule.amounts.items()
            if r in own
        )

    def _drop_needless(self, rule: _Rule) -> None:
        for player, (low, high) in list(rule.ends.items()):
            low = low if low > -math.inf and low > self._reach(rule, player, -1) else -math.inf
            high = high if high < math.inf and high < self._reach(rule, player, 1) else math.inf
            rule.ends[player] = low, high
            if (low, high) == (-math.inf, math.inf):
                del rule.ends[player]

    def _takers(self, rule: _Rule) -> set[int]:
        """Return the players who have a variable of one of the rule's resources."""
        supplies, owners = self._layout.supplies, self._layout.owners
        takers = ((owners.get(key), r) for r in rule.amounts for key in supplies[r].keys)
        return {p for p, r in takers if p is not None and r in self._lists.get(p, ())}

    def _is_apart(self, rule: _Rule) -> bool:
        if not rule.is_count or set(rule.ends.values()) != {(-math.inf, 1)}:
            return False
        return all(p in rule.ends or self._reach(rule, p, 1) <= 1 for p in self._takers(rule))

    def _is_together(self, rule: _Rule) -> bool:
        if set(rule.ends.values()) != {(0, 0)} or sorted(rule.amounts.values()) != [-1, 1]:
            return False
        return self._takers(rule) <= rule.ends.keys()

    def _limit(
        self, rule: _Rule, players: Mapping[int, Hashable], resources: Mapping[int, Hashable]
    ) -> dict[str, Any]:
        unit = rule.unit
        amounts = list[Exact](rule.amounts.values())
        amounts = amounts if unit == 1 else [plain(a * unit) for a in amounts]
        limit: dict[str, Any] = {
            "amounts": dict(zip(map(resources.__getitem__, rule.amounts), amounts, strict=True))
        }
        for side, name in enumerate(("at_least", "at_most")):
            ends = {
                players[p]: plain(own[side] * unit)
                for p, own in rule.ends.items()
                if abs(own[side]) < math.inf
            }
            if len(ends) == len(players) and len(set(ends.values())) == 1:
                limit[name] = next(iter(ends.values()))
            elif ends:
                limit[name] = ends
        return limit


def _in_steps(row: Row) -> tuple[dict[int, int], Exact, tuple[Any, Any]]:
    """Return a row's amounts as whole multiples of a unit, the unit, and its ends in that unit."""
    if (common := common_coefficient(row.terms)) is not None:
        return dict.fromkeys(row.terms, 1), 1, whole_limits(row.low, row.high, common, row.constant)
    numbers = set(row.terms.values())
    if set(map(type, numbers)) == {int} and math.gcd(*numbers) == 1:
        return row.terms, 1, whole_limits(row.low, row.high, 1, row.constant)
    exact = {a: quotient(a) for a in numbers}
    scale = math.lcm(*{a.denominator for a in exact.values()})
    whole = {a: number.numerator * (scale // number.denominator) for a, number in exact.items()}
    step = math.gcd(*whole.values())
    unit = plain(Fraction(step, scale))
    rounded = any(map(is_rounded, (*numbers, row.constant, row.low or 0, row.high or 0)))
    allowance = slack(1, min(max(a, -a) for a in exact.values())) / unit if rounded else 0

    def end(sign: int, number: Any) -> Any:
        if number is None:
            return sign * math.inf
        room = Fraction(quotient(number) - quotient(row.constant), unit)
        return sign * floor_within(sign * room, allowance)

    amounts = {key: whole[a] // step for key, a in row.terms.items()}
    return amounts, unit, (end(-1, row.low), end(1, row.high))
