"""One solve in outline: encode, search under supervision, decode."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from .._data.changes import clean_start
from .._data.numbers import plain
from ..engine.allocate.handout import hand_out
from ..engine.allocate.stuck import GUARANTEE
from ..engine.bound.highs import HighsMaster
from ..engine.bound.shortage import head_count
from ..engine.bound.simplify import simplified, with_simple_ends
from ..engine.few.handful import settle_handful
from ..engine.problem.problem import Problem
from ..engine.runtime import workshop
from ..engine.runtime.board import Board, Prices, Tree
from ..engine.runtime.compiled import eagerly
from ..engine.runtime.lanes import Crew
from ..errors import NoAllocationError
from ..options import Options
from ..result import Result, _Asked
from . import decoding, fractional
from .encoding import Encoding
from .finishing import finish
from .masters import master_factory
from .request import Found, Request
from .supervision import History

_INTERPRETED = 3000  # eligible pairs, up to which kernels start as plain Python
_NO_ALLOCATION = {
    "time_limit": "The search ran out of time",
    "interrupt": "The search was interrupted",
    "size_limit": "The search reached its size limit",
    "no_progress": "The search used up its work",
}


def drive(request: Request, history: History) -> Result:
    options, clock = request.options, history.clock
    if request.start is not None:
        request = replace(request, start=clean_start(request.start))
    crew = Crew(HighsMaster, options.seed, request.threads, None, clock)
    if options.lp_solver != "highs":
        crew.master = master_factory(
            options.lp_solver,
            lambda: crew.deadline and time.perf_counter() + crew.deadline - clock(),
        )
    before = clock()
    encoding = Encoding(request.instance, options.seed)
    if options.time_limit is not None and options.time_limit < math.inf:
        # Decoding takes about half as long as encoding.
        crew.deadline = options.time_limit - (clock() - before) / 2
    forecast = partial(_likely_calls, encoding.problem) if request.threads > 1 else None
    with eagerly(encoding.problem.pairs > _INTERPRETED), workshop.opened(forecast):
        return _solve(request, encoding, crew, history)


def _likely_calls(problem: Problem) -> list[workshop.Call]:
    from ..engine.forecast import likely_calls  # Here, so that the smallest solves start sooner.

    return likely_calls(problem)


def _solve(request: Request, encoding: Encoding, crew: Crew, history: History) -> Result:
    """Find the value and the bound, finish the allocation, and write both as a result."""
    instance, options = request.instance, request.options
    problem, sign = encoding.problem, encoding.sign
    board = _first_board(request, encoding, history)
    if _start(crew, board, options):
        found = Found(board.best.owner, "gap")
    else:
        from .searching import search  # Imported here, so that the smallest solves start sooner.

        found = search(request, encoding, crew, board, history)
    if not board.has_allocation:
        raise _failure(encoding, crew, board, found.cause or found.ending)
    allocation, value, is_interrupted = finish(request, encoding, crew, board, history, found)
    cause = "interrupt" if is_interrupted else found.cause
    history.report()

    prices, evidence = _evidence(crew, board, request.unsigned)
    bound = evidence.bound
    are_levels_proved = found.levels_proved in (None, problem.players)
    is_closed = are_levels_proved and (value == bound or request.enough(sign)(value, bound))
    result = Result.model_construct(
        status="optimal" if value == bound else "feasible",
        value=plain(sign * value),
        bound=plain(sign * bound),
        allocation=allocation,
        certificate=decoding.certificate(encoding, prices),
        proof=decoding.proof(encoding, evidence) if isinstance(evidence, Tree) else None,
        relaxation=fractional.relaxation(encoding, board, options.target),
        target_feasible=found.target_feasible,
        levels_proved=found.levels_proved,
        guaranteed=instance._is_restricted and value >= GUARANTEE * prices.bound,
        stopped_by="gap" if is_closed and cause != "interrupt" else cause or found.ending,
        history=tuple(history.entries),
        instance=instance,
        seconds=history.clock(),
    )
    result._start = request.start  # type: ignore[assignment]
    result._asked = _Asked(options.then)
    return result


def _first_board(request: Request, encoding: Encoding, history: History) -> Board:
    """Return a board with what the start may keep, which reports its progress to the history."""
    if request.start is None:
        owner = np.full(encoding.problem.units, -1)
    else:
        if request.options.then != "fewest-changes":
            encoding.check_labels(request.start)
        owner = encoding.owners(request.start)

    def record(value: Fraction, bound: Fraction, phase: str) -> None:
        history.record(encoding.sign * value, encoding.sign * bound, phase)

    return Board(encoding.problem, owner, record)


def _evidence(crew: Crew, board: Board, unsigned: bool) -> tuple[Prices, Prices | Tree]:
    """Return the certificate to show, and the evidence for the best bound, in simple numbers."""
    prices = board.unsigned if unsigned else board.prices
    evidence = board.evidence
    if not isinstance(evidence, Tree) and evidence.bound < prices.bound:
        evidence = Tree(evidence.bound, [evidence.closed()])  # Better prices become a leaf.
    prices = simplified(board.problem, prices, crew.alone(board).workspace)
    if isinstance(evidence, Tree) and evidence.windows:
        evidence = with_simple_ends(board.problem, evidence, crew.alone(board).workspace)
    return prices, evidence


def _start(crew: Crew, board: Board, options: Options) -> bool:
    """Do what is too quick to need supervision, and tell whether nothing else is left to do."""
    problem = board.problem
    rounding = options.algorithm == "rounding"
    in_time = crew.deadline is None or crew.now() < crew.deadline
    may_use_table = in_time and not rounding and options.target is None
    if not (may_use_table and settle_handful(crew, board)):
        if problem.ruled or (rounding and problem.common):
            return False
        board.offer(hand_out(problem, board.best.owner), "handout")
        if problem.players > problem.units and (ray := head_count(problem.market(board.value))):
            board.certify(ray, board.value, "count")
    if options.leximin or options.target is not None or rounding:
        return False
    return board.has_allocation and board.value >= board.bound


def _failure(encoding: Encoding, crew: Crew, board: Board, why: str) -> Exception:
    evidence, instance = board.evidence, encoding.instance
    if evidence.bound > board.problem.bottom:
        advice = "a longer time_limit" if why == "time_limit" else 'algorithm="exact"'
        return NoAllocationError(
            f"{_NO_ALLOCATION.get(why, 'The search ended')} before it could find an allocation "
            f"that obeys the rules or prove that there is none. Try {advice}, or give a start.",
            stopped_by=why,
        )
    from .clash.first import named_conflict, refutation
    from .clash.message import outright_conflict

    return outright_conflict(instance) or named_conflict(
        encoding, refutation(encoding, crew, board), crew
    )
