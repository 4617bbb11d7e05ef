"""One solve in outline: encode, search under supervision, decode."""

from __future__ import annotations

import math
import time
from fractions import Fraction
from functools import partial
from typing import NamedTuple

import numpy as np

from .._data.numbers import plain
from ..engine.allocate.handout import hand_out
from ..engine.allocate.rounding import GUARANTEE
from ..engine.bound.highs import HighsMaster
from ..engine.bound.simplify import simplified, with_simple_ends
from ..engine.few.jobs import fill_table
from ..engine.few.table import fits_a_table
from ..engine.leximin import Leximin
from ..engine.runtime.board import Board, Tree
from ..engine.runtime.compiled import eagerly
from ..engine.runtime.lanes import Crew
from ..engine.search import Ending, Search
from ..engine.start import quick_start
from ..engine.total import best_total
from ..errors import NoAllocationError
from ..options import Options
from ..result import Result
from . import decoding, fractional
from .conflict import conflict
from .encoding import Encoding
from .masters import master_factory
from .request import Request
from .supervision import Cause, History, supervise
from .watching import snapshot

_INTERPRETED = 3000  # eligible pairs, up to which kernels start as plain Python
_FOR_THE_TOTAL = 0.25  # of the time limit, at least
_NO_ALLOCATION = {
    "time_limit": "The search ran out of time",
    "interrupt": "The search was interrupted",
    "size_limit": "The search reached its size limit",
    "no_progress": "The search used up its work",
}


class _Found(NamedTuple):
    owner: np.ndarray
    ending: Ending
    target_feasible: bool | None = None
    levels_proved: int | None = None


def drive(request: Request, history: History) -> Result:
    options, clock = request.options, history.clock
    crew = Crew(HighsMaster, options.seed, request.threads, None, clock)
    if options.lp_solver != "highs":
        crew.master = master_factory(
            options.lp_solver,
            lambda: crew.deadline and time.perf_counter() + crew.deadline - clock(),
        )
    before = clock()
    encoding = Encoding(request.instance)
    if options.time_limit is not None and options.time_limit < math.inf:
        # Decoding takes about half as long as encoding.
        crew.deadline = options.time_limit - (clock() - before) / 2
    with eagerly(encoding.problem.pairs > _INTERPRETED):
        return _solve(request, encoding, crew, history)


def _solve(request: Request, encoding: Encoding, crew: Crew, history: History) -> Result:
    instance, options, on_step = request.instance, request.options, request.on_step
    problem, sign, enough = encoding.problem, encoding.sign, request.enough()
    owner = np.full(problem.units, -1) if request.start is None else encoding.owners(request.start)
    board = Board(problem, owner, lambda v, b, phase: history.record(sign * v, sign * b, phase))
    _start(crew, board, options)
    exact = options.algorithm == "exact"
    search = Search(crew, lambda v, b: enough(sign * v, sign * b), exact, instance._is_restricted)
    search.unsigned = request.unsigned
    if on_step is not None:
        search.watcher = lambda *step: on_step(snapshot(encoding, *step))

    work = partial(_search, search, board, options, sign)
    found, cause = supervise(work, crew, history)
    found = found or _Found(board.best.owner, "completion")
    if not board.has_allocation:
        raise _failure(encoding, crew, board, cause or found.ending)
    owner = hand_out(problem, found.owner)
    if (value := board.offer(owner, "handout")) < board.value:  # only on a coarse grid
        owner, value = board.best.owner, board.value
    history.report()

    prices, evidence = board.unsigned if request.unsigned else board.prices, board.evidence
    if not isinstance(evidence, Tree) and evidence.bound < prices.bound:
        evidence = Tree(evidence.bound, [evidence.closed()])
    prices = simplified(problem, prices, crew.alone(board).workspace)
    if isinstance(evidence, Tree) and evidence.windows:
        evidence = with_simple_ends(problem, evidence, crew.alone(board).workspace)
    bound, complete = evidence.bound, found.levels_proved in (None, problem.players)
    closed = complete and (value == bound or search.enough(value, bound))
    return Result.model_construct(
        status="optimal" if value == bound else "feasible",
        value=plain(sign * value),
        bound=plain(sign * bound),
        allocation=encoding.allocation(owner),
        certificate=decoding.certificate(encoding, prices),
        proof=decoding.proof(encoding, evidence) if isinstance(evidence, Tree) else None,
        relaxation=fractional.relaxation(encoding, board, options.target),
        target_feasible=found.target_feasible,
        levels_proved=found.levels_proved,
        guaranteed=search.plain and value >= GUARANTEE * prices.bound,
        stopped_by="gap" if closed and cause != "interrupt" else cause or found.ending,
        history=tuple(history.entries),
        instance=instance,
        seconds=history.clock(),
    )


def _start(crew: Crew, board: Board, options: Options) -> None:
    """Post an allocation that no time limit can prevent."""
    problem, owner = board.problem, board.best.owner
    rounding = options.algorithm == "rounding"
    tabled = fits_a_table(problem) and not rounding
    if problem.ruled:
        if tabled and not board.has_allocation:
            fill_table(board)
        if not board.has_allocation:
            quick_start(crew.alone(board))
    elif not (problem.common and (rounding or (tabled and options.target is None))):
        board.offer(hand_out(problem, owner), "handout")


def _search(search: Search, board: Board, options: Options, sign: int) -> _Found:
    crew = search.crew
    if not board.has_allocation:
        ending = search.begin(board)
        if not board.has_allocation:
            return _Found(board.best.owner, ending)
    if options.target is not None:
        target = sign * Fraction(options.target)
        feasible = search.decide(board, target, options.algorithm != "rounding")
        return _Found(board.best.owner, "completion", target_feasible=feasible)
    seconds, levels = None, None
    if options.then and crew.deadline is not None:
        seconds = (1 - _FOR_THE_TOTAL) * (crew.deadline - crew.clock)
    if options.leximin:
        owner, levels, ending = Leximin(search, board, seconds).run()
    else:
        rounding = options.algorithm == "rounding"
        ending = search.rounding(board, seconds) if rounding else search.auto(board, seconds)
        owner = board.best.owner
    if options.then:
        owner = best_total(crew, board.problem, owner, each=options.leximin)
    return _Found(owner, ending, levels_proved=levels)


def _failure(encoding: Encoding, crew: Crew, board: Board, why: Cause | Ending) -> Exception:
    evidence, instance = board.evidence, encoding.instance
    if evidence.bound > board.problem.bottom:
        advice = "a longer time_limit" if why == "time_limit" else 'algorithm="exact"'
        return NoAllocationError(
            f"{_NO_ALLOCATION.get(why, 'The search ended')} before it found an allocation that "
            f"obeys the rules, or proved that there is none. Try {advice}, or give a start.",
            stopped_by=why,
        )
    if isinstance(evidence, Tree):
        return conflict(instance, decoding.proof(encoding, evidence))
    prices = simplified(board.problem, evidence, crew.alone(board).workspace)
    return conflict(instance, decoding.certificate(encoding, prices))
