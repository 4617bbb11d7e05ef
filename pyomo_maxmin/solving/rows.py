"""The rules on contents as the engine's rows: for each list, only those that it could break."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

import numpy as np

from .._data.rules import Row, rows
from ..engine.arrays import starts
from ..engine.problem.acceptable import Rules
from ..engine.problem.grid import MAX_TOTAL
from ..errors import InvalidInstanceError
from ..instance import Instance

MAX_TERMS = 50_000_000  # amounts that concern a player, over all players who differ

_Column = tuple[tuple[int, int], ...]  # the number of a row, and the amount


class _Span(NamedTuple):
    """What a row has of one list: the resources, and the extremes of their sum in a bundle."""

    resources: list[Hashable]
    least: int
    most: int


@dataclass
class _Listed:
    """What players with the same list share, even if their ends differ."""

    limits: Mapping[Hashable, int]
    spans: dict[int, _Span]  # of the rows that bind everyone
    own_spans: dict[int, _Span] = field(default_factory=dict)  # of those that name their players
    binding: list[int] | None = None  # the rows that the last such player could break
    columns: list[int] = field(default_factory=list)  # for those rows


class Rows:
    """Collects the columns of the lists' entries, and the ends of each player's rows."""

    def __init__(self, instance: Instance) -> None:
        self._rows, self._eligible = list(rows(instance)), instance.eligible
        self._scales = _scales(self._rows, instance)
        self._amounts = [
            {r: int(a * scale) for r, a in row.amounts.items() if a}
            for row, scale in zip(self._rows, self._scales, strict=True)
        ]
        self._by_resource: dict[Hashable, list[int]] = {}
        self._by_player: dict[Hashable, list[int]] = {}
        self._always: list[int] = []  # Even an empty bundle may break these.
        for k, row in enumerate(self._rows):
            named = row.named_players()
            for label in self._amounts[k] if named is None else named:
                index = self._by_resource if named is None else self._by_player
                index.setdefault(label, []).append(k)
            if named is None:
                low, high = (end if isinstance(end, dict) else {None: end} for end in row[3:])
                if any((end or 0) > 0 for end in low.values()) or any(
                    (end or 0) < 0 for end in high.values()
                ):
                    self._always.append(k)
        self._most_copies = _most_copies(instance)
        self._columns: dict[_Column, int] = {(): 0}
        self._last = self._listed({})

    def __bool__(self) -> bool:
        return bool(self._rows)

    def special(self) -> set[Hashable]:
        """Return the players who have ends of their own."""
        ends = (end for row in self._rows for end in (row.at_least, row.at_most))
        return {player for end in ends if isinstance(end, dict) for player in end}

    def check_size(self, players: Iterable[Hashable]) -> None:
        """Refuse rules that concern too many pairs over these players, before any is written out.

        Each list is counted once, however many players share it.
        """
        if not self._rows:
            return
        general: dict[int, int] = {}  # for each list: its pairs in the rows that bind everyone
        named: dict[tuple[int, int], int] = {}  # for each list and row that names its players
        terms = 0
        for player in players:
            listed = self._eligible[player]
            key = id(listed)
            if key not in general:
                general[key] = sum(len(self._by_resource.get(r, ())) for r in listed)
            own = self._by_player.get(player, ())
            if new := [k for k in own if (key, k) not in named]:
                allowed = set(listed)
                named.update({(key, k): len(self._amounts[k].keys() & allowed) for k in new})
            terms += general[key] + sum(named[key, k] for k in own)
            if terms > MAX_TERMS:
                raise InvalidInstanceError(
                    f"Over all players, limits, apart and together concern more than {MAX_TERMS:,} "
                    "eligible pairs, the limit."
                )

    def of(
        self, player: Hashable, limits: Mapping[Hashable, int], pinned: Counter[Hashable]
    ) -> tuple[list[int], list[tuple[int, int]]]:
        """Return a column for each resource in `limits`, and the ends of the player's rows."""
        if list(limits.items()) != list(self._last.limits.items()):
            self._last = self._listed(limits)
        listed = self._last
        spans = dict(listed.spans)
        for k in self._by_player.get(player, ()):
            spans[k] = self._own_span(k, listed)
        binding, ends = [], []
        for k in sorted(spans):
            pair = self._ends(k, player, spans[k], pinned)
            if pair != (spans[k].least, spans[k].most):
                binding.append(k)
                ends.append(pair)
        if binding != listed.binding:
            listed.binding = binding
            listed.columns = self._number_columns(limits, binding, spans)
        return listed.columns, ends

    def _listed(self, limits: Mapping[Hashable, int]) -> _Listed:
        touched: dict[int, list[Hashable]] = {k: [] for k in self._always}
        for resource in limits:
            for k in self._by_resource.get(resource, ()):
                touched.setdefault(k, []).append(resource)
        return _Listed(limits, {k: self._span(k, found, limits) for k, found in touched.items()})

    def _own_span(self, k: int, listed: _Listed) -> _Span:
        """Return the span of a row that names its players."""
        if k not in listed.own_spans:
            few, many = sorted((listed.limits, self._amounts[k]), key=len)
            listed.own_spans[k] = self._span(k, [r for r in few if r in many], listed.limits)
        return listed.own_spans[k]

    def _span(self, k: int, resources: list[Hashable], limits: Mapping[Hashable, int]) -> _Span:
        amounts = self._amounts[k]
        reach = [amounts[r] * limits[r] for r in resources]
        return _Span(resources, sum(a for a in reach if a < 0), sum(a for a in reach if a > 0))

    def _ends(
        self, k: int, player: Hashable, span: _Span, pinned: Counter[Hashable]
    ) -> tuple[int, int]:
        """Return a row's ends after the pins. One that no bundle can meet is just out of reach."""
        held = sum(self._amounts[k].get(r, 0) * count for r, count in pinned.items())
        at_least, at_most = self._rows[k].ends(player)
        low, high = span.least, span.most
        if at_least is not None:
            low = math.ceil(at_least * self._scales[k]) - held
            low = min(max(low, span.least), span.most + 1)
        if at_most is not None:
            high = math.floor(at_most * self._scales[k]) - held
            high = max(min(high, span.most), span.least - 1)
        return low, high

    def _number_columns(
        self, resources: Iterable[Hashable], binding: list[int], spans: dict[int, _Span]
    ) -> list[int]:
        """Return the number of each resource's column in these rows. Equal ones share a number."""
        columns: dict[Hashable, list[tuple[int, int]]] = {r: [] for r in resources}
        for place, k in enumerate(binding):
            amounts = self._amounts[k]
            for resource in spans[k].resources:
                columns[resource].append((place, amounts[resource]))
        known = self._columns
        return [known.setdefault(tuple(column), len(known)) for column in columns.values()]

    def rules(self, ends: list[list[tuple[int, int]]], fewest: np.ndarray) -> Rules:
        """Return the rules of players whose rows have these ends."""
        terms = list(chain.from_iterable(self._columns))
        amounts = [amount for _, amount in terms]
        pairs = list(chain.from_iterable(ends))
        long = any(
            sum(map(abs, listed.values())) * self._most_copies >= MAX_TOTAL
            for listed in self._amounts
        )
        kind = object if long else np.int64
        return Rules.none(len(ends))._replace(
            fewest=fewest,
            first_row=starts(list(map(len, ends))),
            low=np.array([low for low, _ in pairs], kind),
            high=np.array([high for _, high in pairs], kind),
            first_term=starts(list(map(len, self._columns))),
            row=np.array([row for row, _ in terms], np.int64),
            amount=np.array(amounts, kind),
        )


def _most_copies(instance: Instance) -> int:
    return max(instance.copies.values(), default=1) or 1


def _scales(listed: list[Row], instance: Instance) -> list[int]:
    """Make the amounts whole. If some become too long, all get as long, to share one grid."""
    scales = [math.lcm(*{a.denominator for a in row.amounts.values()}) for row in listed]
    sizes = [
        max(1, int(scale * sum(max(a, -a) for a in row.amounts.values())))
        for row, scale in zip(listed, scales, strict=True)
    ]
    longest = max(sizes, default=0)
    if longest * _most_copies(instance) < MAX_TOTAL:
        return scales
    return [scale * (longest // size) for scale, size in zip(scales, sizes, strict=True)]
