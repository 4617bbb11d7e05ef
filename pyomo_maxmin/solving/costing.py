"""A cost for each pair of a player and a resource: the fewest changes, or a caller's own costs."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from .._data.fields import pins
from ..engine.allocate.costs import Costs
from ..engine.arrays import starts
from ..engine.finish.cheapest import cheapest
from ..engine.finish.levelling import level
from ..engine.finish.pairs import held_pairs
from ..engine.finish.promise import Promise
from ..engine.finish.relabelling import relabelled
from ..engine.finish.target import Target
from ..engine.problem.acceptable import NO_CAP
from ..engine.runtime.lanes import Crew
from .encoding import Encoding
from .request import Allocation, Request

_STEPS = 2**30  # into which the largest cost is divided, unless all costs are whole and smaller


def lower_costs(
    request: Request, encoding: Encoding, crew: Crew, owner: np.ndarray, bound: Fraction
) -> np.ndarray:
    """Return an allocation of low cost, whose value will do. No resources may be merged."""
    problem, start = encoding.problem, request.start
    wish = None
    if request.costs is not None:
        costs, enough = _own_costs(request, encoding)
    else:
        assert start is not None
        costs, enough = _costs_of_changes(encoding, start)
        wish = encoding.owners(start)
    owner = relabelled(problem, costs, owner)
    if request.options.leximin:
        promise = Promise.of_shares(problem, owner)
    else:
        promise = Promise.within_gap(problem, owner, bound, request.enough(encoding.sign))
    owner = cheapest(crew, Target(promise, costs, enough), owner, wish)
    if wish is None or len(problem.sides) > 1 or request.options.leximin:
        return owner
    return level(crew, problem, owner, locked=_kept_units(encoding, costs, owner))


def _costs_of_changes(encoding: Encoding, start: Allocation) -> tuple[Costs, int]:
    """Each copy that stays where it was costs −1. Also returns a cost that none is below."""
    problem = encoding.problem
    player, resource, copies = (
        np.array(list(encoding.allowed_copies(start)), np.int64).reshape(-1, 3).T
    )
    item = encoding.item_of_resource[resource]
    costs = Costs.of_pairs(problem, np.column_stack((player, item, copies, np.full_like(item, -1))))
    units = np.diff(problem.shape.first_unit)
    room = problem.shape.wants.room
    by_item = np.minimum(np.bincount(item, copies, len(units)), units)
    by_player = np.minimum(np.bincount(player, copies, len(room)), room)
    return costs, -int(min(by_item.sum(), by_player.sum()))


def _own_costs(request: Request, encoding: Encoding) -> tuple[Costs, int | None]:
    """Return the costs in whole steps, and the cost in steps that is surely low enough."""
    assert request.costs is not None
    given = {pair: Fraction(cost) for pair, cost in request.costs.items() if cost}
    largest = max(map(abs, given.values()), default=0)
    is_whole = largest < _STEPS and all(cost.denominator == 1 for cost in given.values())
    step = 1 if is_whole else largest / _STEPS
    player = {label: number for number, label in enumerate(encoding.players)}
    item = dict(zip(encoding.resources, encoding.item_of_resource.tolist(), strict=True))
    terms = []
    for (taker, resource), cost in given.items():
        steps = math.ceil(cost / step)  # Round up: what is low enough in steps is truly so.
        terms.append((player[taker], item[resource], NO_CAP, steps))
    costs = Costs.of_pairs(encoding.problem, np.array(terms, np.int64).reshape(-1, 4))
    if request.enough_cost is None:
        return costs, None
    pinned = sum(given.get(pair, 0) for pair in pins(request.instance.pinned))
    return costs, math.floor((Fraction(request.enough_cost) - pinned) / step)


def _kept_units(encoding: Encoding, costs: Costs, owner: np.ndarray) -> np.ndarray:
    """Tell which units are where the start had them."""
    units = np.flatnonzero(owner >= 0)
    units = units[np.argsort(owner[units], kind="stable")]
    held = held_pairs(encoding.problem, owner)
    pair = np.arange(len(held.held)).repeat(held.held)
    before = np.arange(len(units)) - starts(held.held)[pair]
    is_kept = np.zeros(len(owner), bool)
    is_kept[units] = before < costs.terms(held.member, held.entry)[0][pair]
    return is_kept
