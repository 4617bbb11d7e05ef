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
from ..engine.leximin import Leximin
from ..engine.runtime.board import Board, Tree
from ..engine.runtime.lanes import Crew
from ..engine.search import Ending, Search
from ..evidence import Relaxation
from ..options import Options
from ..result import Result
from . import decoding
from .encoding import Encoding
from .masters import master_factory
from .request import Request
from .supervision import History, supervise
from .watching import snapshot


class _Found(NamedTuple):
    owner: np.ndarray
    ending: Ending
    target_feasible: bool | None = None
    levels_proved: int | None = None


def drive(request: Request, history: History) -> Result:
    instance, options, on_step = request.instance, request.options, request.on_step
    crew = Crew(HighsMaster, options.seed, request.threads, None)
    if options.lp_solver != "highs":
        crew.master = master_factory(options.lp_solver, lambda: crew.deadline)
    before = time.perf_counter()
    encoding = Encoding(instance)
    if options.time_limit is not None and options.time_limit < math.inf:
        # Decoding takes about half as long as encoding.
        crew.deadline = history.start + options.time_limit - (time.perf_counter() - before) / 2
    problem = encoding.problem

    owner = np.full(problem.units, -1) if request.start is None else encoding.owners(request.start)
    board = Board(problem, owner, history.record)
    if options.algorithm != "rounding":
        board.offer(hand_out(problem, owner), "handout")
    search = Search(crew, request.enough(), options.algorithm == "exact", not instance.side_rules)
    if on_step is not None:
        search.watcher = lambda *step: on_step(snapshot(encoding, *step))

    found, cause = supervise(partial(_search, search, board, options), crew, history)
    found = found or _Found(board.best.owner, "completion")
    owner = hand_out(problem, found.owner)
    value = board.offer(owner, "handout")
    history.report()

    evidence, complete = board.evidence, found.levels_proved in (None, problem.players)
    closed = complete and (value == evidence.bound or search.enough(value, evidence.bound))
    return Result.model_construct(
        status="optimal" if value == evidence.bound else "feasible",
        value=plain(value),
        bound=plain(evidence.bound),
        allocation=encoding.allocation(owner),
        certificate=decoding.certificate(encoding, board.prices),
        proof=decoding.proof(encoding, evidence) if isinstance(evidence, Tree) else None,
        relaxation=_relaxation(encoding, board, options),
        target_feasible=found.target_feasible,
        levels_proved=found.levels_proved,
        guaranteed=search.plain and value >= GUARANTEE * board.prices.bound,
        stopped_by="gap" if closed and cause != "interrupt" else cause or found.ending,
        history=tuple(history.entries),
        instance=instance,
        seconds=time.perf_counter() - history.start,
    )


def _search(search: Search, board: Board, options: Options) -> _Found:
    if options.target is not None:
        feasible = search.decide(board, Fraction(options.target), options.algorithm != "rounding")
        return _Found(board.best.owner, "completion", target_feasible=feasible)
    if options.leximin:
        owner, levels, ending = Leximin(search, board).run()
        return _Found(owner, ending, levels_proved=levels)
    ending = search.rounding(board) if options.algorithm == "rounding" else search.auto(board)
    return _Found(board.best.owner, ending)


def _relaxation(encoding: Encoding, board: Board, options: Options) -> Relaxation | None:
    fractional, target = board.fractional, options.target
    if target is None:
        if fractional is None or fractional.share <= board.value:
            return None
        return decoding.relaxation(encoding, fractional, plain(fractional.share))
    if fractional is not None and fractional.share >= target:
        return decoding.relaxation(encoding, fractional, target)
    return (
        decoding.whole_relaxation(encoding, board.best.owner, target)
        if board.value >= target
        else None
    )
