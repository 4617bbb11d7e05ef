"""The search that the options ask for, under supervision."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from functools import partial

from ..engine.leximin import Leximin
from ..engine.runtime.board import Board
from ..engine.runtime.lanes import Crew
from ..engine.search import Ending, Search
from ..engine.start import count_start, quick_start
from ..options import Options
from .encoding import Encoding
from .finishing import gap_to_close, reserve
from .request import Found, Request
from .supervision import History, supervise
from .watching import snapshot


def search(
    request: Request, encoding: Encoding, crew: Crew, board: Board, history: History
) -> Found:
    """Find a first allocation if there is none, then search in the time that the pass leaves."""
    options, on_step = request.options, request.on_step
    if board.problem.ruled and not board.has_allocation:
        quick_start(crew.alone(board))
    watcher: Callable[..., None] | None = on_step and (
        lambda *step: on_step(snapshot(encoding, *step))
    )
    searcher = Search(
        crew,
        enough=gap_to_close(request, encoding),
        exact=options.algorithm == "exact",
        plain=request.instance._is_restricted,
        watcher=watcher,
        unsigned=request.unsigned,
    )
    if not board.has_allocation:  # The search for a first one may take all the time.
        ending, cause = supervise(_beginning(searcher, encoding, board), request, crew, history)
        if cause == "interrupt" or not board.has_allocation:
            levels = 0 if options.leximin else None
            return Found(
                board.best.owner, ending or "completion", levels_proved=levels, cause=cause
            )
    deadline = crew.deadline
    if deadline is not None:
        crew.deadline = deadline - reserve(request, board.problem, max(0.0, crew.time_left()))
    work = partial(_search, searcher, board, options, encoding.sign)
    found, cause = supervise(work, request, crew, history)
    crew.deadline = deadline
    return (found or Found(board.best.owner, "completion"))._replace(cause=cause)


def _beginning(search: Search, encoding: Encoding, board: Board) -> Callable[[], Ending]:
    """Do what needs no supervision, and return the search for a first allocation."""
    # Imported here, since most solves have their first allocation by now.
    from .clash.first import begin_simpler
    from .clash.message import outright_conflict
    from .clash.simpler import is_worth_simplifying

    if error := outright_conflict(encoding.instance):
        raise error
    if is_worth_simplifying(encoding.instance):
        return partial(begin_simpler, search, encoding, board)
    count_start(search.crew.alone(board))
    return partial(search.begin, board)


def _search(search: Search, board: Board, options: Options, sign: int) -> Found:
    if options.target is not None:
        target = sign * Fraction(options.target)
        feasible = search.decide(board, target, options.algorithm != "rounding")
        return Found(board.best.owner, "completion", target_feasible=feasible)
    if options.leximin:
        owner, levels, ending = Leximin(search, board).run()
        return Found(owner, ending, levels_proved=levels)
    ending = search.rounding(board) if options.algorithm == "rounding" else search.auto(board)
    return Found(board.best.owner, ending)
