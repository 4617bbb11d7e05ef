"""The fractional solution of the configuration LP, in the user's labels."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise
from operator import itemgetter

import numpy as np

from .._data.numbers import Exact, plain
from ..engine.arrays import group
from ..engine.runtime.board import Board, Fractional
from ..evidence import Configuration, Relaxation
from .dues import with_dues
from .encoding import Encoding

MAX_ROTATED = 10_000  # extra columns that spreading over identical resources may cost
_TINY = 1e-12

_Cuts = list[tuple[float, tuple[Hashable, ...]]]  # up to which part of a column, and the labels


def relaxation(encoding: Encoding, board: Board, target: Exact | None) -> Relaxation | None:
    """Return a solution at the target, or without one, a solution that beats the allocation."""
    found = _solution(encoding, board, target)
    return found and with_dues(encoding.instance, found)


def _solution(encoding: Encoding, board: Board, target: Exact | None) -> Relaxation | None:
    found, sign = board.fractional, encoding.sign
    if found is not None and found.share > board.prices.bound:
        found = None  # It only holds within the LP solver's tolerance, and the prices are exact.
    if target is None:
        if found is None or found.share <= board.value:
            return None
        return _spread_out(encoding, found, plain(sign * found.share))
    if found is not None and found.share >= sign * target:
        return _spread_out(encoding, found, target)
    return _whole(encoding, board.best.owner, target) if board.value >= sign * target else None


def _spread_out(encoding: Encoding, fractional: Fractional, target: Exact) -> Relaxation | None:
    """Spread each column over the identical players and resources that it stands for.

    Think of a column as the range from 0 to 1. The buyer cuts it among its players, and each item
    among its resources. Between two neighbouring cuts, all labels are fixed: that is one
    configuration. Returns None if there would be too many.
    """
    problem, bundles = encoding.problem, fractional.bundles
    first, player = group(problem.buyer_of, len(problem.leader))
    members = [[encoding.players[p] for p in player[a:b]] for a, b in pairwise(first)]
    columns = [Counter(bundles.item[a:b].tolist()) for a, b in pairwise(bundles.start)]
    repeated = {item for column in columns for item, units in column.items() if units > 1}
    sizes = np.bincount(encoding.item_of_resource)
    if sum(sizes[item] - 1 for column in columns for item in repeated & set(column)) > MAX_ROTATED:
        return None
    buyer_used = defaultdict[int, float](float)
    item_used = defaultdict[int, float](float)
    configurations: list[Configuration] = []
    amounts = _without_excess(fractional, players=np.diff(first))
    for buyer, column, amount in zip(bundles.buyer.tolist(), columns, amounts, strict=True):
        parts = [_in_turn(members[buyer], buyer_used[buyer], amount)]
        buyer_used[buyer] += amount
        for item, units in column.items():
            labels = encoding.members(item)
            if len(labels) in (1, units):
                parts.append([(1.0, tuple(labels * (units // len(labels))))])
            elif item in repeated:
                parts.append(_in_rotation(labels, units))
            else:
                parts.append(_in_turn(labels, item_used[item], amount))
                item_used[item] += amount
        configurations += _between_cuts(parts, amount)
    served = {configuration.player for configuration in configurations}
    configurations += [
        Configuration(player=p, resources=(), amount=1.0)
        for p in encoding.players
        if p not in served
    ]
    return Relaxation.model_construct(target=target, configurations=tuple(configurations))


def _without_excess(fractional: Fractional, players: np.ndarray) -> list[float]:
    """Return the amounts, scaled down where a buyer has more bundles than it has players.

    The LP only asks for enough bundles, and has no row for an item that could not run short with
    one bundle each. So an excess could use such an item more than once.
    """
    buyer = fractional.bundles.buyer
    served = np.bincount(buyer, fractional.amount, len(players))
    return (fractional.amount / np.maximum(1, served / players)[buyer]).tolist()


def _between_cuts(parts: list[_Cuts], amount: float) -> Iterator[Configuration]:
    """Yield the pieces of one column. The first part has the players, and the rest resources."""
    cuts = sorted({end for part in parts for end, _ in part})
    for begin, end in pairwise([0.0, *cuts]):
        piece = (end - begin) * amount
        if piece > _TINY:
            player, *resources = (label for part in parts for label in _at(part, end))
            yield Configuration.model_construct(
                player=player, resources=tuple(resources), amount=piece
            )


def _whole(encoding: Encoding, owner: np.ndarray, target: Exact) -> Relaxation:
    """An allocation that reaches the target solves the LP there."""
    first, units = group(owner + 1, len(encoding.players) + 1)
    configurations = tuple(
        Configuration.model_construct(player=p, resources=encoding.labels(units[a:b]), amount=1.0)
        for p, (a, b) in zip(encoding.players, pairwise(first[1:]), strict=True)
    )
    return Relaxation.model_construct(target=target, configurations=configurations)


def _in_turn(labels: Sequence[Hashable], used: float, amount: float) -> _Cuts:
    """Fill one label after another up to 1. The last takes whatever is left."""
    last = min(int(used + amount), len(labels) - 1)
    cuts: _Cuts = [((k + 1 - used) / amount, (labels[k],)) for k in range(int(used), last)]
    return [*cuts, (1.0, (labels[last],))]


def _in_rotation(labels: list[Hashable], units: int) -> _Cuts:
    """Load all labels equally, with `units` different ones at a time."""
    count = len(labels)
    ring = tuple(labels + labels)
    return [((k + 1) / count, ring[k : k + units]) for k in range(count)]


def _at(cuts: _Cuts, end: float) -> tuple[Hashable, ...]:
    return cuts[min(bisect_left(cuts, end, key=itemgetter(0)), len(cuts) - 1)][1]
