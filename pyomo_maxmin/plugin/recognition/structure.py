"""What each row of a model does: a player's demand, a resource's supply, a cap, or a bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from pyomo.core import maximize

from ..._data.numbers import Exact
from ..numbers import quotient
from .linear import Infeasible, Linear, Row, refuse

_FOREIGN = "is not part of a max-min allocation"


class Share(NamedTuple):
    """The variable t. The objective is scale · sign · t + offset; a high sign · t is best."""

    variable: Any
    sign: int
    scale: Exact
    offset: Exact
    low: Exact | float  # of sign · t, like the next
    high: Exact | float
    whole: bool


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
        self.variables = dict(linear.variables)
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
        self.player_of = self._players()
        self.supplies: list[Count] = []
        self.caps: list[Count] = []
        self._sort(self._counts(sums))

    def _objective(self, row: Row) -> Share:
        if len(row.terms) != 1:
            raise refuse(row.component, f"has {len(row.terms)} free variables in place of one")
        ((key, coefficient),) = row.terms.items()
        t, scale = self.variables[key], quotient(coefficient)
        if t.fixed or not (t.is_continuous() or t.is_integer()):
            raise refuse(row.component, f"needs {t.name} to be free, and continuous or integer")
        sign = 1 if (scale > 0) == (row.component.sense == maximize) else -1
        low = -math.inf if t.lb is None else quotient(t.lb)
        high = math.inf if t.ub is None else quotient(t.ub)
        if sign < 0:
            low, high = -high, -low
        return Share(t, sign, sign * scale, quotient(row.constant), low, high, t.is_integer())

    def _read_bounds(self) -> None:
        domain = lower = upper = None
        bounds: tuple[int, int | float] = (0, 0)
        for key, x in self.variables.items():
            # Asking each variable for its bounds would take longer than building it did.
            if x._domain is not domain or x._lb is not lower or x._ub is not upper or x._fixed:
                bounds = (int(x.value),) * 2 if x.fixed else _whole_bounds(x)
                domain, lower, upper = None if x.fixed else x._domain, x._lb, x._ub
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
            self.share = share._replace(low=max(share.low, quotient(other - row.constant, slope)))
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


def _whole_bounds(x: Any) -> tuple[int, int | float]:
    low, high = x.bounds
    if not x.is_integer() and (low, high) != (0, 0):
        raise refuse(x, "may be fractional, but a resource goes to a player whole or not at all")
    if low is None or low <= -1:
        raise refuse(x, "may be negative")
    return math.ceil(low), math.inf if high is None else math.floor(high)


def _count(row: Row) -> Count:
    """Read a row whose coefficients are all the same as limits on a whole sum."""
    coefficients = set(row.terms.values()) or {1}
    if len(coefficients) > 1:
        raise refuse(row.component, _FOREIGN)
    (scale,) = coefficients
    low, high = (row.low, row.high) if scale > 0 else (row.high, row.low)

    def limit(end: Any) -> Exact:
        if scale == 1 and not row.constant and end % 1 == 0:
            return int(end)
        return _difference(end, row.constant, scale)

    return Count(
        row.component,
        list(row.terms),
        0 if low is None else max(0, math.ceil(limit(low))),
        math.inf if high is None else math.floor(limit(high)),
    )


def _difference(end: Any, constant: Any, scale: Any) -> Exact:
    """(end − constant) / scale, where a rounding error must not cost a whole unit."""
    ratio = Fraction(quotient(end, scale) - quotient(constant, scale))
    return round(ratio) if abs(ratio - round(ratio)) < Fraction(1, 10**9) else ratio
