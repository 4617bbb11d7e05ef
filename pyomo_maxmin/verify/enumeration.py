"""An enumeration: ruling out a case by listing every bundle that could be part of a solution.

All copies are handed out, so a player's total is whatever the others leave. That confines it to
a narrow range. Counts and rules on contents are ignored, which can only let more bundles in.

A set of copies is a bit mask, in which copy j, by rising value, is bit j. So is a set of players.
"""

from __future__ import annotations

import math
from collections.abc import Hashable
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from . import plain
from .allowance import keep_time
from .case import Case
from .claims import TooMuchWork, require
from .partitions import Listed, Partitions, Range, spans
from .rules import ByResource, Sum

MAX_COPIES = MAX_PLAYERS = 62  # so that a mask fits into 64 bits
_LONG = 2**62  # From here on, a total does not.
# Of half the copies, and of one player. Higher limits confirm more, and take more memory.
MAX_SUBSETS, MAX_BUNDLES = 2**23, 2_000_000


class _Kind(NamedTuple):
    """Players who agree in this have the same bundles."""

    contested: int  # the copies on the player's list that are on another's too
    own: int  # those that nobody else can take, which are therefore in each of its bundles
    ends: Range


def check_enumeration(case: Case, name: str, cells: int) -> None:
    """Confirm that the case has no allocation. The plain method may spend `cells`."""
    players = case.involved()
    options = [case.options(player) for player in players]
    worths = [case.players[player].worth for player in players]
    values = _common_values(worths, options, name)
    require(
        _may_hand_out_all(case, worths, values),
        f"{name} lists bundles, but some copies need not be handed out.",
    )
    if case.due.keys() - values.keys():
        return  # A copy is due that nobody can take.

    # Count in the values' greatest common divisor. What is worth nothing changes no total.
    unit = math.gcd(*values.values()) or 1
    values = {resource: value // unit for resource, value in values.items() if value}
    total = sum(value * case.supply[resource] for resource, value in values.items())
    own_ranges = [_own_range(worth, unit, total) for worth in worths]
    ranges = _left_by_the_others(own_ranges, total)
    if any(low > high for low, high in ranges):
        return

    count = sum(case.supply[resource] for resource in values)
    if count > MAX_COPIES or len(players) > MAX_PLAYERS or total >= _LONG:
        raise TooMuchWork
    copies = [r for r in sorted(values, key=values.__getitem__) for _ in range(case.supply[r])]
    worth = [values[resource] for resource in copies]
    takers = [[p for p, listed in enumerate(options) if r in listed] for r in copies]
    is_possible = plain.can_share_out(list(zip(worth, takers, strict=True)), own_ranges, cells)
    if is_possible is None:
        lists = [sum(1 << j for j, r in enumerate(copies) if r in listed) for listed in options]
        is_possible = Partitions(_all_bundles(worth, lists, ranges), worth, ranges).exist()
    require(not is_possible, f"{name} fails: there is an allocation.")


def _common_values(
    worths: list[Sum], options: list[dict[Hashable, int]], name: str
) -> dict[Hashable, int]:
    """Return the value of each resource that someone can take. Its takers must agree on it."""
    values: dict[Hashable, int] = {}
    for worth, listed in zip(worths, options, strict=True):
        for resource in listed:
            value = values.setdefault(resource, worth.amounts[resource])
            require(
                value == worth.amounts[resource] and value >= 0,
                f"{name} lists bundles, but {resource!r} has no single value of at least 0.",
            )
    return values


def _may_hand_out_all(case: Case, worths: list[Sum], values: ByResource) -> bool:
    """Tell whether all copies must be handed out, or doing so takes no total out of its range."""
    if case.due:
        return all(case.due.get(resource, 0) == case.supply[resource] for resource in values)
    return all(worth.high is None for worth in worths) or not any(values.values())


def _own_range(worth: Sum, unit: int, total: int) -> Range:
    """Return the totals that a player accepts. They are whole units, so the ends move inwards."""
    low = 0 if worth.low is None else -(-worth.low // unit)
    high = total if worth.high is None else worth.high // unit
    return Range(max(0, low), min(total, high))


def _left_by_the_others(ranges: list[Range], total: int) -> list[Range]:
    """Narrow each range to what is left of the total if the others keep to theirs."""
    all_lows = sum(low for low, _ in ranges)
    all_highs = sum(high for _, high in ranges)
    narrowed = []
    for low, high in ranges:
        least_left = total - (all_highs - high)
        most_left = total - (all_lows - low)
        narrowed.append(Range(max(low, least_left), min(high, most_left)))
    return narrowed


def _all_bundles(worth: list[int], lists: list[int], ranges: list[Range]) -> Listed:
    """Return every bundle that is on some player's list and within its range."""
    players_of: dict[_Kind, int] = {}
    for player, (listed, ends) in enumerate(zip(lists, ranges, strict=True)):
        on_other_lists = reduce(or_, lists[:player] + lists[player + 1 :], 0)
        kind = _Kind(contested=listed & on_other_lists, own=listed & ~on_other_lists, ends=ends)
        players_of[kind] = players_of.get(kind, 0) | 1 << player

    found = [np.zeros((3, 0), np.int64)]
    for kind, players in players_of.items():
        masks, totals = _bundles_of(kind, worth)
        found.append(np.array([masks, totals, np.full_like(masks, players)]))
    masks, totals, players = np.hstack(found)

    # A bundle that suits several kinds is listed once, with all their players.
    masks, first, number = np.unique(masks, return_index=True, return_inverse=True)
    takers = np.zeros(len(masks), np.int64)
    np.bitwise_or.at(takers, number, players)
    return Listed(masks, totals[first], takers)


def _bundles_of(kind: _Kind, worth: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """Return the masks and the totals, by meeting in the middle as Horowitz and Sahni do.

    A bundle is the player's own copies and a subset of each half of the contested ones. For one
    subset of the first half, those of the second that fit are neighbours in the order of totals.
    """
    held = sum(value for j, value in enumerate(worth) if kind.own >> j & 1)
    low, high = kind.ends.low - held, kind.ends.high - held
    contested = [j for j in range(len(worth)) if kind.contested >> j & 1]
    masks, totals = _subsets(worth, contested[0::2], high)
    other_masks, other_totals = _subsets(worth, contested[1::2], high)

    masks, totals = masks[::-1], totals[::-1]  # NumPy looks rising numbers up faster.
    first = other_totals.searchsorted(low - totals)
    count = other_totals.searchsorted(high - totals, "right") - first
    if count.sum() > MAX_BUNDLES:
        raise TooMuchWork
    partners = spans(first, count)
    return (
        kind.own | masks.repeat(count) | other_masks[partners],
        held + totals.repeat(count) + other_totals[partners],
    )


def _subsets(worth: list[int], copies: list[int], most: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the masks and the totals of all subsets that are worth up to `most`, by total."""
    masks, totals = np.zeros((2, 1), np.int64)
    for j in copies:
        fits = totals + worth[j] <= most
        if len(totals) + np.count_nonzero(fits) > MAX_SUBSETS:
            raise TooMuchWork
        keep_time()
        masks = np.concatenate((masks, masks[fits] | 1 << j))
        totals = np.concatenate((totals, totals[fits] + worth[j]))
    order = totals.argsort()
    return masks[order], totals[order]
