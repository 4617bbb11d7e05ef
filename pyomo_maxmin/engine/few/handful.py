"""A handful of units: the table's allocation, and prices which show that it is the best."""

import numpy as np

from ..bound.columns import solve_listed
from ..bound.shortage import shortage
from ..runtime import work
from ..runtime.board import Board
from ..runtime.lanes import Crew, Job, Lane
from .table import Table, fits_a_table

_MAX_COLUMNS = 3000  # of an LP that has them all from the start. Beyond, pricing is quicker.


def settle_handful(crew: Crew, board: Board) -> bool:
    """Tell whether the problem is that small. Mostly this closes the gap, in a few milliseconds."""
    problem = board.problem
    if not fits_a_table(problem):
        return False
    table = Table.of(problem)
    crew.charge(work.TABLE(table.totals.size))
    owner = table.best(problem)
    if owner is not None:
        board.offer(owner, "table")
        if board.value < board.bound:
            for _ in _confirm(crew.alone(board), table):
                pass
    return True


def _confirm(lane: Lane, table: Table) -> Job[None]:
    """Try the values as prices, and then the LP with every column."""
    board = lane.board
    level = board.value
    market = board.problem.market(level)
    everyone = np.ones(market.buyers, bool)
    for side in board.problem.sides:
        if ray := shortage(market, everyone, side.sign)(market):
            board.certify(ray, level, "count")
            return
    rules = market.wants.rules
    columns = table.columns(market.wants.need, most=None if rules is None else rules.most)
    if len(columns.buyer) <= _MAX_COLUMNS:
        ray = yield from solve_listed(lane, market, columns)
        if ray:
            board.certify(ray, level, "columns")
