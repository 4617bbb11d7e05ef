"""The search that the options ask for, under supervision."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from ..engine.leximin import Leximin
from ..engine.runtime.board import Board
from ..engine.runtime.lanes import Crew
from ..engine.search import Search
from ..engine.start import quick_start
from ..engine.total import best_total
from ..options import Options
from .encoding import Encoding
from .request import Found, Request
from .supervision import History, supervise
from .watching import snapshot

_FOR_THE_TOTAL = 0.25  # of the time limit, at least


def search(
    request: Request, encoding: Encoding, crew: Crew, board: Board, history: History
) -> Found:
    options, on_step, sign = request.options, request.on_step, encoding.sign
    if board.problem.ruled and not board.has_allocation:
        quick_start(crew.alone(board))
    watcher: Callable[..., None] | None = on_step and (
        lambda *step: on_step(snapshot(encoding, *step))
    )
    exact, plain = options.algorithm == "exact", request.instance._is_restricted
    searcher = Search(crew, request.enough(sign), exact, plain, watcher, request.unsigned)
    found, cause = supervise(partial(_search, searcher, board, options, sign), crew, history)
    return (found or Found(board.best.owner, "completion"))._replace(cause=cause)


def _search(search: Search, board: Board, options: Options, sign: int) -> Found:
    crew = search.crew
    if not board.has_allocation:
        ending = search.begin(board)
        if not board.has_allocation:
            return Found(board.best.owner, ending)
    if options.target is not None:
        target = sign * Fraction(options.target)
        feasible = search.decide(board, target, options.algorithm != "rounding")
        return Found(board.best.owner, "completion", target_feasible=feasible)
    seconds, levels = None, None
    if options.then == "total" and crew.deadline is not None:
        seconds = (1 - _FOR_THE_TOTAL) * (crew.deadline - crew.clock)
    if options.leximin:
        owner, levels, ending = Leximin(search, board, seconds).run()
    else:
        rounding = options.algorithm == "rounding"
        ending = search.rounding(board, seconds) if rounding else search.auto(board, seconds)
        owner = board.best.owner
    if options.then == "total":
        owner = best_total(crew, board.problem, owner, each=options.leximin)
    return Found(owner, ending, levels_proved=levels)
