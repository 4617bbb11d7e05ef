"""Exact shares from whole totals, and the levels that shares can take."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

# Floats rule out most claims as the extreme one, where their numbers are within these limits.
_FEW_CLAIMS = 8  # are quicker to compare exactly
_LARGEST_TOTAL = 2**100
_SMALLEST_STEP = 1e-200
_LARGEST_BASE = 2**900  # to which larger ones are cut
_RELATIVE_ERROR, _ABSOLUTE_ERROR = 1e-9, 1e-250  # far more than those of a share in floats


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
        # (level · divisor − base) / step, without the cost of fractions
        missing = level.numerator * self.divisor - self.base * level.denominator
        return missing // (self.step * level.denominator) + 1


class Side:
    """The smallest of all shares, or with `sign` −1, the smallest of their negatives.

    Totals and shares here all carry the sign. No total is below `lowest`, and no share is as low as
    `bottom`. `finest` is the largest divisor of any share.
    """

    def __init__(
        self, sign: int, claims: Sequence[Claim], claim_of: np.ndarray, lowest: int
    ) -> None:
        self.sign = sign
        self.claims = claims
        self.claim_of = claim_of
        self.lowest = lowest
        self._free = np.flatnonzero([claim.floor is None for claim in claims])
        # Floats in proportion to the shares, with which most claims need no exact comparison.
        largest_step = max(Fraction(claim.step, claim.divisor) for claim in claims)
        above, under = largest_step.denominator, largest_step.numerator
        self._base = np.array([_ratio(c.base * above, c.divisor * under) for c in claims])
        self._step = np.array([c.step * above / (c.divisor * under) for c in claims])
        self._last: tuple[Fraction | None, np.ndarray] = None, np.zeros(0)
        least = np.full(len(self._free), lowest, object)
        self.bottom = min(self._contenders(self._free, least, np.min)) - 1
        self.finest = max(claim.divisor for claim in claims)

    def needs(self, level: Fraction) -> np.ndarray:
        """Return each claim's need. Searches ask about one level again and again."""
        known, needs = self._last
        if known != level:
            needs = np.array([max(self.lowest, claim.need(level)) for claim in self.claims], object)
            self._last = level, needs
        return needs

    def rates(self, step: int) -> tuple[np.ndarray, np.ndarray]:
        """Return floats such that base + rate · (total in steps) is in proportion to shares."""
        base = self._base / float(min(step, _LARGEST_BASE))
        return base[self.claim_of], self.sign * self._step[self.claim_of]

    def shares(self, totals: np.ndarray) -> list[Fraction]:
        """Return each player's share. Many are alike, and fractions are dear to make."""
        pairs = list(zip(self.claim_of.tolist(), totals.tolist(), strict=True))
        share = {(k, total): self.claims[k].share(total) for k, total in set(pairs)}
        return [share[pair] for pair in pairs]

    def keeps_floors(self, totals: np.ndarray) -> bool:
        """Tell whether each player with a floor reaches it."""
        if len(self._free) == len(self.claims):
            return True
        floors = [self.lowest if c.floor is None else c.floor for c in self.claims]
        return bool((totals >= np.array(floors, totals.dtype)[self.claim_of]).all())

    def smallest(self, totals: np.ndarray) -> Fraction:
        """Return the smallest share among the players without a floor."""
        least = np.full(len(self.claims), totals.max(), totals.dtype)
        np.minimum.at(least, self.claim_of, totals)
        return min(self._contenders(self._free, least[self._free], np.min))

    def at_most(self, level: Fraction, players: np.ndarray | None) -> Iterator[Fraction]:
        """Yield the largest possible shares, of any of `players`, that are at most `level`."""
        need = self.needs(level)
        among = self._free[need[self._free] > self.lowest]
        if players is not None:
            among = among[np.isin(among, self.claim_of[players])]
        return self._contenders(among, need[among] - 1, np.max)

    def above(self, level: Fraction) -> Iterator[Fraction]:
        """Yield the smallest possible shares above `level`."""
        return self._contenders(self._free, self.needs(level)[self._free], np.min)

    def _contenders(
        self, claims: np.ndarray, totals: np.ndarray, extreme: Callable[[np.ndarray], float]
    ) -> Iterator[Fraction]:
        """Yield the exact shares at these totals, but only those that could be the extreme."""
        if (
            len(claims) > _FEW_CLAIMS
            and abs(totals).max() < _LARGEST_TOTAL
            and self._step.min() > _SMALLEST_STEP
        ):
            base, gain = self._base[claims], self._step[claims] * totals.astype(float)
            if abs(base).max() < _LARGEST_BASE / 2:  # None has been cut.
                error = _RELATIVE_ERROR * (abs(base) + abs(gain)).max() + _ABSOLUTE_ERROR
                close = abs(base + gain - extreme(base + gain)) <= error
                claims, totals = claims[close], totals[close]
        for k, total in zip(claims.tolist(), totals.tolist(), strict=True):
            yield self.claims[k].share(total)


def _ratio(above: int, under: int) -> float:
    """Return the quotient, cut to what a float can hold with room to spare."""
    limit = under * _LARGEST_BASE
    return max(-limit, min(above, limit)) / under
