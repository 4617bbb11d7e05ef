"""What each row of a model does: a player's demand, a resource's supply, a cap, or a bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import chain
from typing import Any, NamedTuple

from pyomo.core import maximize

from ..._data.numbers import Exact
from ..evaluation import Range
from ..numbers import quotient, slack, whole_limits
from .linear import Linear, Row, common_coefficient
from .refusals import Infeasible, refuse

_FOREIGN = "is not part of a max-min allocation"
_MOST_PINNED = 1000  # copies for one variable; an allocation lists them one by one


class Share(NamedTuple):
    """The variable t. The objective is scale · sign · t + offset; a high sign · t is best."""

    variable: Any
    sign: int
    scale: Exact
    offset: Exact
    low: Exact | float  # of sign · t, like the next
    high: Exact | float
    whole: bool
    slack: Exact = 0  # To be whole or to reach `low`, t may exceed a share by less than this.


class Demand(NamedTuple):
    """constant + Σ terms ≥ weight · share"""

    component: Any
    terms: dict[int, Any]
    constant: Any
    weight: Any


@dataclass
class Count:
    """low ≤ Σ variables ≤ high"""

    component: Any
    keys: list[int]
    low: int
    high: int | float


class Structure:
    """Variables go by their `id`. One in no demand row is *idle*: it is worth nothing to anyone.

    Idle variables stay at their lower bound, unless they can take up a resource that must be
    handed out.
    """

    def __init__(self, linear: Linear) -> None:
        self.variables, self._evaluator = dict(linear.variables), linear.evaluator
        self._floors: list[Any] = []  # the numbers that the lower limit of t was read from
        self.share = self._objective(linear.objective)
        del self.variables[id(self.share.variable)]
        self.low: dict[int, int] = {}  # only those above 0
        self.high: dict[int, int | float] = {}
        self._read_bounds()
        self.demands: list[Demand] = []
        sums = []
        for row in linear.rows:
            if id(self.share.variable) in row.terms:
                self._read_demand(row)
            elif len(row.terms) > 1:
                sums.append(row)
            else:
                self._read_bound(row)
        self._drop_excluded(sums)
        sums = self._fold_numbers(sums)
        self._allow_for_rounding()
        self.player_of = self._players()
        self.supplies: list[Count] = []
        self.caps: list[Count] = []
        self._sort(self._counts(sums))

    def _objective(self, row: Row) -> Share:
        if len(row.terms) != 1:
            raise refuse(row.component, f"has {len(row.terms)} free variables in place of one")
        ((key, coefficient),) = row.terms.items()
        t, scale = self.variables[key], quotient(coefficient)
        allowed = self._evaluator.range(t)
        if t.fixed or allowed.scattered is not None:
            raise refuse(row.component, f"needs {t.name} to be free, and continuous or integer")
        sign = 1 if (scale > 0) == (row.component.sense == maximize) else -1
        low, high = _share_limits(allowed.whole, allowed.low, allowed.high, sign)
        self._floors.append(allowed.low if sign > 0 else allowed.high)
        return Share(t, sign, sign * scale, quotient(row.constant), low, high, allowed.whole)

    def _read_bounds(self) -> None:
        before = None
        bounds: Any = (0, 0)
        ranges = self._evaluator.ranges(self.variables.values())
        for (key, x), allowed in zip(self.variables.items(), ranges, strict=True):
            if x._fixed:
                before, bounds = None, (self._evaluator.variable(x),) * 2
            elif allowed is not before:
                before, bounds = allowed, _whole_bounds(x, allowed)
            low, high = bounds
            self.high[key] = high
            if low:
                self.low[key] = low

    def _read_demand(self, row: Row) -> None:
        share, terms = self.share, row.terms
        slope = terms.pop(id(share.variable)) * share.sign
        limit, other = (row.high, row.low) if slope > 0 else (row.low, row.high)
        if other is not None:
            if terms:
                raise refuse(
                    row.component, f"does more than keep {share.variable.name} below a total"
                )
            low, _ = _share_limits(share.whole, row.low, row.high, slope, row.constant)
            self._floors += other, slope, row.constant
            self.share = share._replace(low=max(share.low, low))
        if limit is None:
            return
        if slope > 0:
            terms = {key: -coefficient for key, coefficient in terms.items()}
        constant = limit - row.constant if slope > 0 else row.constant - limit
        self.demands.append(Demand(row.component, terms, constant, abs(slope)))

    def _read_bound(self, row: Row) -> None:
        count = _count(row)
        for key in count.keys:
            self._narrow(key, count)
        if not count.keys and not count.low <= 0 <= count.high:
            raise Infeasible(f"constraint {row.component.name} cannot hold")

    def _narrow(self, key: int, count: Count) -> None:
        self.high[key] = min(self.high[key], count.high)
        if count.low > self.low.get(key, 0):
            self.low[key] = count.low

    def _drop_excluded(self, sums: list[Row]) -> None:
        """Forget the variables that must be 0, whatever their coefficients."""
        self._check_ranges()
        if excluded := {key for key, high in self.high.items() if not high}:
            for terms in (row.terms for rows in (sums, self.demands) for row in rows):
                for key in excluded.intersection(terms):
                    del terms[key]

    def _fold_numbers(self, sums: list[Row]) -> list[Row]:
        """Move the variables that stand for a number, and not for pinned copies, to the constants.

        Such a one is settled at a large value, or above 1 with no free variable in its component.
        """
        settled = {key: low for key, low in self.low.items() if 1 < low == self.high[key]}
        if not settled:
            return sums
        free = (x for key, x in self.variables.items() if self.low.get(key, 0) < self.high[key])
        assigning = {id(x.parent_component()) for x in free}
        numbers = {
            key
            for key, amount in settled.items()
            if amount > _MOST_PINNED or id(self.variables[key].parent_component()) not in assigning
        }

        def folded(row: Any) -> Any:
            moved = [row.terms.pop(key) * settled[key] for key in list(row.terms) if key in numbers]
            return row._replace(constant=row.constant + sum(moved))

        self.demands = list(map(folded, self.demands))
        return list(map(folded, sums))

    def _allow_for_rounding(self) -> None:
        """A rounding error must not cost a whole unit of t, or make its lower limit infeasible."""
        share, demands = self.share, self.demands
        if not demands or (share.low == -math.inf and not share.whole):
            return
        numbers = [n for d in demands for n in (d.constant, *d.terms.values())]
        weights = [d.weight for d in demands]
        if float in map(type, chain(numbers, weights, self._floors)):
            size = 1 if share.whole else quotient(max(map(abs, numbers)), max(weights))
            self.share = share._replace(slack=slack(max(weights), size))

    def _check_ranges(self) -> None:
        suspects = self.low if min(self.high.values(), default=0) >= 0 else self.high
        for key in suspects:
            if self.low.get(key, 0) > self.high[key]:
                raise Infeasible(f"no whole value of {self.variables[key].name} is allowed")

    def _players(self) -> dict[int, int]:
        player_of: dict[int, int] = {}
        for player, demand in enumerate(self.demands):
            if min(demand.terms.values(), default=0) < 0:
                name = self.variables[min(demand.terms, key=demand.terms.__getitem__)].name
                raise refuse(demand.component, f"gives {name} a negative value")
            for key in demand.terms.keys() & player_of.keys():
                first = self.demands[player_of[key]].component.name
                raise refuse(
                    demand.component, f"counts {self.variables[key].name}, as {first} does"
                )
            player_of.update(dict.fromkeys(demand.terms, player))
        return player_of

    def _counts(self, sums: list[Row]) -> list[Count]:
        """Merge rows over the same variables, and take out the idle ones that are of no use."""
        merged: dict[frozenset[int], Count] = {}
        for row in sums:
            count = _count(row)
            same = merged.setdefault(frozenset(count.keys), count)
            same.low, same.high = max(same.low, count.low), min(same.high, count.high)
        counts = list(merged.values())
        if len(self.player_of) < len(self.variables):
            needed = {key for count in counts if count.low > 0 for key in count.keys}
            for count in counts:
                idle = [k for k in count.keys if k not in self.player_of and k not in needed]
                held = sum(self.low.get(key, 0) for key in idle)
                count.keys = [k for k in count.keys if k in self.player_of or k in needed]
                count.high -= held
        return counts

    def _sort(self, counts: list[Count]) -> None:
        supply_of: dict[int, Count] = {}
        cap_of: dict[int, Count] = {}
        for count in counts:
            keys = count.keys
            if len(keys) <= 1:
                for key in keys:
                    self._narrow(key, count)
                continue
            players = set(map(self.player_of.get, keys))
            idle = sum(key not in self.player_of for key in keys) if None in players else 0
            players.discard(None)
            if len(players) == len(keys) - idle and (count.low > 0 or not idle):
                rows, row_of = self.supplies, supply_of
            elif count.low <= 0 and self._is_whole_list(players, len(keys) - idle):
                rows, row_of = self.caps, cap_of
            else:
                raise refuse(count.component, _FOREIGN)
            if not row_of.keys().isdisjoint(keys):
                key = next(key for key in keys if key in row_of)
                raise _clash(row_of[key].component, count.component, self.variables[key])
            rows.append(count)
            row_of.update(dict.fromkeys(keys, count))
        self._check_ranges()
        for count in counts:
            held = sum(self.low.get(key, 0) for key in count.keys) if self.low else 0
            if max(count.low, held) > count.high or (count.low > 0 and not count.keys):
                raise Infeasible(f"constraint {count.component.name} cannot hold")
        rowless = (key for key in self.player_of if key not in supply_of)
        self.supplies.extend(Count(None, [key], 0, math.inf) for key in rowless)

    def _is_whole_list(self, players: set[Any], variables: int) -> bool:
        return len(players) <= 1 and all(len(self.demands[p].terms) == variables for p in players)


def _clash(one: Any, other: Any, variable: Any) -> Exception:
    """Of two rows, the one from the smaller component is more likely the stranger."""
    if len(one.parent_component()) < len(other.parent_component()):
        one, other = other, one
    return refuse(other, f"{_FOREIGN}: {one.name} already limits {variable.name} in this way")


def _share_limits(
    whole: bool, low: Any, high: Any, scale: Any, constant: Any = 0
) -> tuple[Exact | float, Exact | float]:
    """Solve low ≤ scale · share + constant ≤ high."""
    if whole:
        return whole_limits(low, high, scale, constant)
    low, high = (low, high) if scale > 0 else (high, low)
    shift = quotient(constant, scale)
    return (
        -math.inf if low is None else quotient(low, scale) - shift,
        math.inf if high is None else quotient(high, scale) - shift,
    )


def _whole_bounds(x: Any, allowed: Range) -> tuple[int | float, int | float]:
    if not allowed.whole and allowed[:2] != (0, 0):
        raise refuse(x, "may be fractional, but a resource goes to a player whole or not at all")
    low, high = whole_limits(allowed.low, allowed.high)
    if low < 0:
        raise refuse(x, "may be negative")
    return low, high


def _count(row: Row) -> Count:
    """Read a row whose coefficients are all the same as limits on a whole sum."""
    if (scale := common_coefficient(row)) is None:
        raise refuse(row.component, _FOREIGN)
    low, high = whole_limits(row.low, row.high, scale, row.constant)
    return Count(row.component, list(row.terms), int(max(0, low)), high)
