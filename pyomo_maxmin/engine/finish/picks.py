"""Columns by which each player of a part picks the share that it reaches."""

from __future__ import annotations

from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..allocate.costs import gains
from ..arrays import row_numbers, starts, up_to
from ..problem.problem import Problem
from ..problem.shape import Shape
from .part import Part

_MOST_MIXES, _MOST_RUNGS = 60, 120  # picks of one player. More make the program large.


class Picks(NamedTuple):
    """The shares of which each player of a part picks one. A *level* is a position in `shares`."""

    shares: list[Fraction]
    start: np.ndarray  # ragged, into the next two
    column: np.ndarray
    level: np.ndarray

    def levels_of(self, problem: Problem, owner: np.ndarray, players: np.ndarray) -> np.ndarray:
        shares = problem.shares(owner)
        return np.array([bisect_right(self.shares, shares[p]) - 1 for p in players.tolist()])


class _Menu(NamedTuple):
    """What one player can pick. Each pick asks for some amount of each *kind* of its pairs."""

    kind: np.ndarray  # of each pair, like the next
    amount: np.ndarray  # that a copy adds to its kind
    asks: np.ndarray  # a row for each pick, and a column for each kind
    totals: np.ndarray  # of each pick
    is_exact: bool  # the amounts must equal what is asked, and not only reach it
    now: int  # the pick that the player has


def add_picks(problem: Problem, part: Part, shape: Shape) -> Picks | None:
    """Add a column for each pick, and the rows that tie it to the pairs."""
    pairs, side, wants = part.pairs, problem.sides[0], shape.wants
    assert wants.rules is not None
    gain, floors = gains(problem)[pairs.entry], wants.need if side.sign > 0 else -wants.rules.most
    first_pair = starts(np.bincount(pairs.member, minlength=len(pairs.players)))
    menus: list[_Menu] = []
    shares: list[Fraction] = []
    for player, ends in zip(pairs.players.tolist(), pairwise(first_pair), strict=True):
        own = slice(*ends)
        sizes = wants.rules.fewest[player], wants.room[player]
        offer = _Offer(gain[own], part.most[own], pairs.held[own], *sizes, floors[player])
        if (menu := _mixes(offer) or _ladder(offer)) is None:
            return None
        menus.append(menu)
        shares += map(side.claims[side.claim_of[player]].share, menu.totals.tolist())

    start = starts([len(menu.totals) for menu in menus])
    now = np.zeros(start[-1])
    now[start[:-1] + [menu.now for menu in menus]] = 1
    column = part.add_columns(0, np.ones(start[-1]), now, is_whole=True)
    ones = np.ones(len(menus))
    part.program.add_rows(ones, ones, (row_numbers(start), column, 1))
    first_row = starts([menu.asks.shape[1] for menu in menus])
    terms = []
    for member, menu in enumerate(menus):
        pick, kind = np.nonzero(menu.asks)
        x = part.x[first_pair[member] : first_pair[member + 1]]
        terms.append((first_row[member] + menu.kind, x, menu.amount))
        terms.append(
            (first_row[member] + kind, column[start[member] + pick], -menu.asks[pick, kind])
        )
    high = np.array([0 if menu.is_exact else np.inf for menu in menus])[row_numbers(first_row)]
    part.program.add_rows(np.zeros(len(high)), high, *terms)
    level_of = {share: level for level, share in enumerate(sorted(set(shares)))}
    return Picks(list(level_of), start, column, np.array([level_of[share] for share in shares]))


class _Offer(NamedTuple):
    """What one player may have in a part."""

    gain: np.ndarray  # of each pair, like the next two
    most: np.ndarray
    held: np.ndarray
    fewest: int
    room: int
    floor: int  # on the sum of the gains


def _mixes(offer: _Offer) -> _Menu | None:
    """A pick says how many copies of each value the player gets. That makes the LP very tight."""
    values, kind = np.unique(offer.gain, return_inverse=True)
    asks = np.zeros((1, 0), np.int64)
    for most in np.minimum(np.bincount(kind, offer.most), offer.room).astype(np.int64):
        if len(asks) * (most + 1) > _MOST_MIXES**2:
            return None
        counts = np.tile(up_to(most + 1), len(asks))
        asks = np.column_stack((asks.repeat(most + 1, axis=0), counts))
        asks = asks[asks.sum(axis=1) <= offer.room]
    asks = asks[(asks.sum(axis=1) >= offer.fewest) & (asks @ values >= offer.floor)]
    if len(asks) > _MOST_MIXES:
        return None
    now = (asks == np.bincount(kind, offer.held)).all(axis=1).argmax()
    return _Menu(kind, np.ones_like(kind), asks, asks @ values, True, int(now))


def _ladder(offer: _Offer) -> _Menu | None:
    """A pick is a total that the player reaches at least."""
    now = offer.gain @ offer.held
    highest = min(
        np.maximum(offer.gain, 0) @ offer.most, int(offer.room) * int(offer.gain.max(initial=0))
    )
    totals = offer.floor + up_to(min(highest - offer.floor + 1, _MOST_RUNGS))
    if now > totals[-1]:
        return None
    kind = np.zeros_like(offer.gain)
    return _Menu(kind, offer.gain, totals[:, None], totals, False, int(now - offer.floor))
