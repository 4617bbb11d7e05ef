"""Columns by which each player of a part picks the share that it reaches.

A share is a sum over pairs, and a program cannot count the players at some share from that. So
each player gets a *menu* of the outcomes that it could have, with a binary column for each. It
picks one, and its pairs must then add up to what that pick asks.
"""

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
        """Return the highest level that each of the players reaches in an allocation."""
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
    """Add a column for each pick, and its rows. Returns None if some player has too many."""
    pairs, side, wants = part.pairs, problem.sides[0], shape.wants
    assert wants.rules is not None
    gain = gains(problem)[pairs.entry]
    floors = wants.need if side.sign > 0 else -wants.rules.most
    first_pair = starts(np.bincount(pairs.member, minlength=len(pairs.players)))
    own_pairs = [slice(first, end) for first, end in pairwise(first_pair)]
    menus: list[_Menu] = []
    shares: list[Fraction] = []  # of each pick
    for player, own in zip(pairs.players.tolist(), own_pairs, strict=True):
        offer = _Offer(
            gain=gain[own],
            most=part.most[own],
            held=pairs.held[own],
            fewest=wants.rules.fewest[player],
            room=wants.room[player],
            floor=floors[player],
        )
        menu = _mixes(offer) or _ladder(offer)
        if menu is None:
            return None
        menus.append(menu)
        claim = side.claims[side.claim_of[player]]
        shares += map(claim.share, menu.totals.tolist())

    start = starts([len(menu.totals) for menu in menus])
    now = np.zeros(start[-1])
    now[start[:-1] + [menu.now for menu in menus]] = 1
    column = part.add_columns(0, np.ones(start[-1]), now, is_whole=True)
    ones = np.ones(len(menus))
    part.program.add_rows(ones, ones, (row_numbers(start), column, 1))  # one pick each

    # A row for each player and kind: what its pairs add up to, less what its pick asks.
    first_row = starts([menu.asks.shape[1] for menu in menus])
    terms = []
    for member, menu in enumerate(menus):
        pick, kind = np.nonzero(menu.asks)
        row, first_pick = first_row[member], start[member]
        terms.append((row + menu.kind, part.x[own_pairs[member]], menu.amount))
        terms.append((row + kind, column[first_pick + pick], -menu.asks[pick, kind]))
    surplus = np.array([0 if menu.is_exact else np.inf for menu in menus])
    part.program.add_rows(np.zeros(first_row[-1]), surplus[row_numbers(first_row)], *terms)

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
    most_of_kind = np.minimum(np.bincount(kind, offer.most), offer.room).astype(np.int64)
    for most in most_of_kind:  # Extend each mix so far by every count of the next kind.
        if len(asks) * (most + 1) > _MOST_MIXES**2:
            return None
        counts = np.tile(up_to(most + 1), len(asks))
        asks = np.column_stack((asks.repeat(most + 1, axis=0), counts))
        asks = asks[asks.sum(axis=1) <= offer.room]
    asks = asks[(asks.sum(axis=1) >= offer.fewest) & (asks @ values >= offer.floor)]
    if len(asks) > _MOST_MIXES:
        return None
    now = (asks == np.bincount(kind, offer.held)).all(axis=1).argmax()
    return _Menu(kind, np.ones_like(kind), asks, asks @ values, is_exact=True, now=int(now))


def _ladder(offer: _Offer) -> _Menu | None:
    """A pick is a total that the player reaches at least."""
    now = offer.gain @ offer.held
    with_everything = np.maximum(offer.gain, 0) @ offer.most
    with_full_room = int(offer.room) * int(offer.gain.max(initial=0))
    highest = min(with_everything, with_full_room)
    totals = offer.floor + up_to(min(highest - offer.floor + 1, _MOST_RUNGS))
    if now > totals[-1]:
        return None
    kind = np.zeros_like(offer.gain)
    return _Menu(
        kind, offer.gain, totals[:, None], totals, is_exact=False, now=int(now - offer.floor)
    )
