"""Which of the methods for few players and few units apply, and in which order."""

from __future__ import annotations

import numpy as np

from ..bound.columns import solve_listed
from ..bound.levels import count_value
from ..bound.shortage import shortage
from ..branch.windows import Extremes
from ..problem.problem import Problem
from ..runtime import work
from ..runtime.board import Board
from ..runtime.lanes import Job, Lane
from .listing import MAX_UNITS, is_partition, list_levels
from .splits import even_pairs
from .table import Table

_FEW = 16  # players
_TINY, _PRECISE = 12, 20_000  # units, and worth for each player, beyond which values are precise
_MAX_COLUMNS = 3000  # of an LP that has them all from the start


def can_list(problem: Problem) -> bool:
    return problem.players <= _FEW and is_partition(problem)


def is_precise(problem: Problem) -> bool:
    """Tell whether exact fits are too rare for the local searches, and too many for the LP."""
    if problem.units <= _TINY or not can_list(problem):
        return False
    return bool(problem.exact.stock.value.sum() > _PRECISE * problem.players)


def split_and_list(lane: Lane) -> Job[None]:
    problem, extremes = lane.board.problem, None
    if problem.is_spread:
        yield from (extremes := Extremes(lane)).count()
    else:
        yield from count_value(lane)
    yield from even_pairs(lane)
    if problem.units <= MAX_UNITS + problem.players:
        yield from list_levels(lane, extremes)


def fill_table(board: Board) -> Table:
    """Post the best allocation, if there is any."""
    table = Table.of(board.problem)
    if (owner := table.best(board.problem)) is not None:
        board.offer(owner, "table")
    return table


def confirm(lane: Lane, table: Table) -> Job[None]:
    """Look for prices which show that the table's allocation is the best: simple ones first."""
    board, problem = lane.board, lane.board.problem
    market, level = problem.market(board.value), board.value
    lane.charge(work.TABLE(table.totals.size))
    for side in problem.sides:
        if ray := shortage(market, np.ones(market.buyers, bool), side.sign)(market):
            board.certify(ray, level, "count")
            return
    rules = market.wants.rules
    columns = table.columns(market.wants.need, rules and rules.most)
    if len(columns.buyer) <= _MAX_COLUMNS and (
        ray := (yield from solve_listed(lane, market, columns))
    ):
        board.certify(ray, level, "columns")
