"""Exact shares on one side, the whole numbers that the kernels work with on the other."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .arrays import distinct, group
from .bound.market import Bundles, Market
from .shape import Shape, reach

_MAX_TOTAL = 2**60  # of all values on the search grid, so that no sum in a kernel overflows


class Claim(NamedTuple):
    """A player with `total` worth has the share (base + step · total) / divisor.

    A player with a `floor` only has to reach that total, and does not count towards the minimum.
    """

    base: int
    step: int
    divisor: int
    floor: int | None = None

    @classmethod
    def of(cls, unit: Fraction, endowment: int | Fraction, weight: int | Fraction) -> Claim:
        """The claim of a player for whom a worth of 1 has the value `unit`."""
        base, step = Fraction(endowment, weight), unit / weight
        divisor = math.lcm(base.denominator, step.denominator)
        return cls(int(base * divisor), int(step * divisor), divisor)

    def share(self, total: int) -> Fraction:
        return Fraction(self.base + self.step * total, self.divisor)

    def need(self, level: Fraction) -> int:
        """The least total with a share above `level`."""
        if self.floor is not None:
            return self.floor
        above, under = level.numerator, level.denominator
        return max(0, (above * self.divisor - self.base * under) // (self.step * under) + 1)


class Problem:
    """A shape, the exact `worth` of each item, and each player's claim.

    A *level* is a share that is to be exceeded: to beat an allocation, or to prove a bound.
    An allocation is an array with the owner of each unit, or −1.
    """

    def __init__(
        self, shape: Shape, worth: np.ndarray, claims: Sequence[Claim], claim_of: np.ndarray
    ) -> None:
        units = np.diff(shape.first_unit)
        if worth.dtype != object and worth.astype(float) @ units >= _MAX_TOTAL:
            worth = worth.astype(object)
        self.worth, self.claims, self.claim_of = worth, claims, claim_of
        self.players, self.units = len(claim_of), len(shape.item_of)
        self._free = np.flatnonzero([claim.floor is None for claim in claims])
        # Floats in proportion to the shares, with which most claims need no exact comparison.
        scale = max(Fraction(claim.step, claim.divisor) for claim in claims)
        above, under = scale.denominator, scale.numerator
        self._base = np.array(
            [min(c.base * above, c.divisor * under << 900) / (c.divisor * under) for c in claims]
        )
        self._step = np.array([c.step * above / (c.divisor * under) for c in claims])
        self._last_needs: tuple[Fraction | None, list[int]] = None, []
        self.reach = reach(shape, worth)
        self.ceiling = self._smallest_share(self.reach)

        # Value beyond the largest need is of no use, and cutting it keeps the grid fine.
        useful, self.grid = worth, 1
        if worth.dtype == object:
            useful = np.minimum(worth, np.array(max(self._needs(self.ceiling)), object))
            useful[units == 0] = 0
            self.grid = int(useful @ units) // _MAX_TOTAL + 1
        # Round up: a bound for larger values holds for the true ones.
        self.shape = shape._replace(value=(-(-useful // self.grid)).astype(np.int64))
        self.leader, self.buyer_of = distinct(shape.list_of, shape.room, claim_of)

    def _needs(self, level: Fraction) -> list[int]:
        """The searches ask about one level several times in a row, so the last answer is kept."""
        known, needs = self._last_needs
        if known != level:
            needs = [claim.need(level) for claim in self.claims]
            self._last_needs = level, needs
        return needs

    def exact_needs(self, level: Fraction) -> list[int]:
        """Return the worth that lifts each player above `level`."""
        needs = self._needs(level)
        return [needs[k] for k in self.claim_of.tolist()]

    def on_grid(self, needs: Sequence[int]) -> np.ndarray:
        return np.array([min(-(-need // self.grid), 2 * _MAX_TOTAL) for need in needs], np.int64)

    def needs(self, level: Fraction) -> np.ndarray:
        """Return the value on the search grid that lifts each player above `level`."""
        return self.on_grid(self._needs(level))[self.claim_of]

    def market(self, level: Fraction) -> Market:
        """Return the configuration LP above `level`, with identical players as one buyer."""
        shape, leader = self.shape, self.leader
        return Market(
            shape.value,
            shape.supply,
            shape.lists,
            shape.list_of[leader],
            shape.room[leader],
            self.needs(level)[leader],
            np.bincount(self.buyer_of),
        )

    def bundles(self, owner: np.ndarray) -> Bundles:
        """Return each player's bundle, as a purchase of its buyer."""
        start, units = group(owner + 1, self.players + 1)
        return Bundles(self.buyer_of, start[1:] - start[1], self.shape.item_of[units[start[1] :]])

    def rates(self) -> tuple[np.ndarray, np.ndarray]:
        """Return floats such that base + step · (total on the grid) is in proportion to shares."""
        return (self._base / float(min(self.grid, 2**900)))[self.claim_of], self._step[
            self.claim_of
        ]

    def totals(self, owner: np.ndarray) -> np.ndarray:
        """Return the exact worth of each player's bundle."""
        totals = np.zeros(self.players + 1, self.worth.dtype)
        np.add.at(totals, owner, self.worth[self.shape.item_of])
        return totals[:-1]

    def shares(self, owner: np.ndarray) -> list[Fraction]:
        pairs = list(zip(self.claim_of.tolist(), self.totals(owner).tolist(), strict=True))
        share = {(k, total): self.claims[k].share(total) for k, total in set(pairs)}
        return [share[pair] for pair in pairs]

    def value(self, owner: np.ndarray) -> Fraction:
        """Return the smallest share, or −1 if a player is below its floor."""
        return self.value_of_totals(self.totals(owner))

    def value_of_totals(self, totals: np.ndarray) -> Fraction:
        if len(self._free) < len(self.claims):
            floors = np.array([claim.floor or 0 for claim in self.claims], totals.dtype)
            if (totals < floors[self.claim_of]).any():
                return Fraction(-1)
        return self._smallest_share(totals)

    def _smallest_share(self, totals: np.ndarray) -> Fraction:
        least = np.full(len(self.claims), totals.max(), totals.dtype)
        np.minimum.at(least, self.claim_of, totals)
        return min(self._contenders(self._free, least[self._free], np.min))

    def _contenders(
        self, claims: np.ndarray, totals: np.ndarray, extreme: Callable[[np.ndarray], float]
    ) -> Iterator[Fraction]:
        """Yield the exact shares at these totals, but only those that could be the extreme."""
        if len(claims) > 8 and totals.max() < 2**100 and self._step.min() > 1e-200:
            rough = self._base[claims] + self._step[claims] * totals.astype(float)
            close = np.isclose(rough, extreme(rough), rtol=1e-9, atol=1e-250)
            claims, totals = claims[close], totals[close]
        for k, total in zip(claims.tolist(), totals.tolist(), strict=True):
            yield self.claims[k].share(total)

    def round_down(self, level: Fraction, players: np.ndarray | None = None) -> Fraction:
        """Return the largest possible share, of any of `players`, that is at most `level`.

        None of them can tell the two levels apart. It is −1 if all start above `level`.
        """
        need = np.array(self._needs(level), object)
        among = self._free[need[self._free] > 0]
        if players is not None:
            among = np.intersect1d(among, self.claim_of[players])
        return max(self._contenders(among, need[among] - 1, np.max), default=Fraction(-1))

    def just_below(self, share: Fraction) -> Fraction:
        """Return the level at which exceeding means reaching `share`."""
        finest = max(claim.divisor for claim in self.claims) * share.denominator
        return self.round_down(share - Fraction(1, 2 * finest))

    def just_above(self, level: Fraction) -> Fraction:
        """Return the smallest possible share above `level`."""
        need = np.array(self._needs(level), object)
        return min(self._contenders(self._free, need[self._free], np.min))

    def between(self, low: Fraction, high: Fraction, part: float) -> Fraction:
        """Return a level from `low` up to but excluding `high`, about `part` of the way."""
        level = self.round_down(low + (high - low) * Fraction(part))
        return max(low, level if level < high else self.just_below(high))

    def with_floors(self, floors: Mapping[int, Fraction]) -> Problem:
        """Return the problem in which these players only have to reach the given shares."""
        numbers: dict[Claim, int] = {}
        claim_of = []
        for player, k in enumerate(self.claim_of.tolist()):
            claim = self.claims[k]
            if player in floors:
                total = (floors[player] * claim.divisor - claim.base) / claim.step
                claim = claim._replace(floor=max(0, math.ceil(total)))
            claim_of.append(numbers.setdefault(claim, len(numbers)))
        return Problem(self.shape, self.worth, list(numbers), np.array(claim_of, np.int64))
