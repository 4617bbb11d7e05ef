"""The exact-fit search: a large neighbourhood search (Shaw, 1998) for the last units of the gap.

A few neighbours pool their units. Every bundle that just meets a need is listed, and a search for
an exact cover picks one for each. Pools around rich players pass their surplus on towards the short
ones, and pools around those hand it over. No step makes a player short, or a short one poorer.

It pays where players share many units with a few others, as on a map or with few players. Where
everyone shares a unit or two with dozens, no small pool can be shared out in a second way.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...problem.problem import Problem
from ...problem.shape import listed_units
from ...runtime import work
from ...runtime.chance import below
from ...runtime.compiled import inner, kernel
from ...runtime.lanes import Job, Lane
from ..aims import aim, level_at, offer
from .bundles import LONGEST_LIST, MOST_PLAYERS, PLAYERS, UNITS
from .cover import Search, cover
from .graph import Graph, surplus
from .needs import largest_excess, set_needs
from .neighbours import Neighbourhood, fill_pool, gather
from .slope import Slope, survey

# Where the search applies.
_MOST_PAIRS = 5_000_000  # of a player and a unit, for the graph's memory
_NEIGHBOURS = 5
_FEWEST_NEARBY = 7  # units of a player's list, that so many neighbours own

# The aim, as a part of the gap. A bolder one takes fewer rounds, and gains nothing till it is met.
_AIM = 0.3
_PATIENCE = work.Estimate(0.02, 1e-4)  # for each player: work without progress, which halves it
_BETWEEN_SURVEYS = work.Estimate(1e-3, 1e-7)  # for each pair. Stale distances mislead the surplus.

# Each pool is drawn from these ranges. Larger ones have a solution more often, and cost far more.
_FEWEST_SEATS = 4  # up to `MOST_PLAYERS`
_SHORTEST_LIST = 15  # up to `LONGEST_LIST`
_MOST_HALVINGS = 4  # of the surplus, for the slack. More moves more value, and fails more often.
_STEPS_FOR_A_POOL = 60_000  # after which the search for a cover gives up
_DRAWS = 30  # players, of whom the richest starts a pool. More find scattered surplus sooner.
_STEPS_FOR_A_TIE = 6


class Fits(NamedTuple):
    """The state of the search."""

    graph: Graph
    slope: Slope
    near: Neighbourhood
    search: Search
    random: np.ndarray
    stop: np.ndarray

    @classmethod
    def of(cls, graph: Graph, random: np.ndarray, stop: np.ndarray) -> Fits:
        return cls(graph, Slope.of(graph), Neighbourhood.of(graph), Search.new(), random, stop)

    def run(self, seconds: float) -> float:
        """Share out pools for about that much work, and return the work that was done."""
        _share_out.compiled(self, int(seconds / work.FIT_STEP.each))
        return work.FIT_STEP(int(self.search.steps[0]))


def fit_exactly(lane: Lane) -> Job[None]:
    """Meet one level after another. Ends at once where the search does not apply or pay."""
    board, problem = lane.board, lane.board.problem
    if not _applies(problem):
        return
    graph = Graph.of(problem.shape)
    lane.charge(work.NEW_FITS(problem.pairs))
    if graph.units_nearby(_NEIGHBOURS) < _FEWEST_NEARBY:
        return

    fits = Fits.of(graph, lane.random, lane.workspace.stop)
    reached, part = problem.bottom, _AIM
    while True:
        # Our own allocation has its surplus nearer to where it is needed than an equally good one.
        owner = board.best.owner if board.value > reached else graph.owner
        level = level_at(lane, part)
        graph.adopt(owner, aim(lane, level).wants.need)
        lane.charge(work.ADOPTING_FITS(problem.pairs))
        for _ in _serve_everyone(lane, fits):
            yield
            if board.value > level:
                break
        reached = problem.value(graph.owner)
        part = _AIM if board.value > level else part / 2
        yield


def _applies(problem: Problem) -> bool:
    """Tell whether values are common, and any set of listed units is a bundle."""
    shape = problem.shape
    if problem.ruled or not problem.common or problem.pairs > _MOST_PAIRS:
        return False
    lists = shape.wants.lists
    may_take_all = lists.limit >= np.diff(shape.first_unit)[lists.item]
    return bool(may_take_all.all() and (shape.wants.room >= listed_units(shape)).all())


def _serve_everyone(lane: Lane, fits: Fits) -> Job[None]:
    """Search until nobody is short, or the shortfalls stop shrinking. Offers each gain."""
    graph = fits.graph
    seconds = _BETWEEN_SURVEYS(len(graph.unit))
    patience = _PATIENCE(len(graph.need))
    before = np.maximum(graph.need - graph.total, 0)
    end = lane.clock + patience
    while lane.clock < end:
        lane.charge(fits.run(seconds))
        shortfall = np.maximum(graph.need - graph.total, 0)
        if (shortfall < before).any():
            end = lane.clock + patience
        if shortfall.max() < before.max() or not shortfall.any():
            offer(lane, graph.owner.copy(), "fits")
        if not shortfall.any():
            return
        before = shortfall
        yield


@kernel
def _share_out(fits: Fits, most_steps: int) -> None:
    """Start pools from short players and from rich ones in turn, until nobody is short."""
    graph, queue, steps = fits.graph, fits.slope.queue, fits.search.steps
    short = survey(graph, fits.slope, fits.random)
    steps[0] = 2 * len(graph.unit)
    while short > 0 and steps[0] < most_steps and not fits.stop[0]:
        place = below(fits.random, short)
        if surplus(graph, queue[place]) >= 0:
            short -= 1
            queue[place] = queue[short]
            continue
        for first in (queue[place], _rich_player(graph, fits.random)):
            _try_pool(fits, first)


@inner
def _rich_player(graph: Graph, random: np.ndarray) -> int:
    """Return the richest of some players, unsettled if any of them is."""
    richest = below(random, len(graph.need))
    for _ in range(_DRAWS):
        player = below(random, len(graph.need))
        is_richer = surplus(graph, player) > surplus(graph, richest)
        if graph.is_settled[richest] or (is_richer and not graph.is_settled[player]):
            richest = player
    return richest


@inner
def _try_pool(fits: Fits, first: int) -> None:
    graph, near, random = fits.graph, fits.near, fits.random
    seats = _FEWEST_SEATS + below(random, MOST_PLAYERS - _FEWEST_SEATS + 1)
    longest = _SHORTEST_LIST + below(random, LONGEST_LIST - _SHORTEST_LIST + 1)
    ties = gather(graph, fits.slope, near, first, seats, random)
    fits.search.steps[0] += _STEPS_FOR_A_TIE * (ties + _DRAWS)
    fill_pool(graph, near, longest, random)
    halvings = below(random, _MOST_HALVINGS + 1)
    slack = set_needs(graph, fits.slope, near, halvings)
    if slack < 0:
        return
    waste = largest_excess(near, slack, halvings)
    if cover(near.pool, fits.search, slack, waste, _STEPS_FOR_A_POOL):
        _carry_out(graph, near, fits.search.chosen)


@inner
def _carry_out(graph: Graph, near: Neighbourhood, chosen: np.ndarray) -> None:
    """Give each player its chosen bundle. A unit that is in none stays with its owner."""
    for seat in range(near.pool.size[PLAYERS]):
        for number in range(near.pool.size[UNITS]):
            if chosen[seat] >> number & 1:
                unit = near.unit[number]
                graph.total[graph.owner[unit]] -= graph.value[unit]
                graph.owner[unit] = near.player[seat]
                graph.total[near.player[seat]] += graph.value[unit]
