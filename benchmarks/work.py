"""Run each job of the engine alone, and print its processor seconds for each estimated one.

The estimates are in `pyomo_maxmin/engine/runtime/work.py`, and in the kernels' counts of work.
"""

import sys
import time
from collections.abc import Callable

import numpy as np

from pyomo_maxmin.engine.allocate import annealing, improve
from pyomo_maxmin.engine.allocate.fits.job import fit_exactly
from pyomo_maxmin.engine.allocate.handout import hand_out
from pyomo_maxmin.engine.bound import levels
from pyomo_maxmin.engine.bound.highs import HighsMaster
from pyomo_maxmin.engine.branch.by_prices import by_prices
from pyomo_maxmin.engine.branch.climb import close_gap
from pyomo_maxmin.engine.branch.tree import Method
from pyomo_maxmin.engine.runtime.board import Board
from pyomo_maxmin.engine.runtime.lanes import Crew, Job, Lane
from pyomo_maxmin.engine.start import count_start, quick_start
from pyomo_maxmin.solving import compile_kernels
from pyomo_maxmin.solving.encoding import Encoding

from .sets import named

NAMES = [
    *("sparse-30", "complete-100", "heavy-100", "regional-1000", "heavy-10000"),
    *("tastes-100", "uniform-50", "panel-100", "trucks-50", "unrelated-20", "restricted-100"),
]
_SECONDS = 1.0  # for each job


def _ratio(lane: Lane, job: Job[object], keep: Callable[[object], None] = id) -> str:
    before, estimated = time.process_time(), lane.clock
    try:
        while time.process_time() < before + _SECONDS and lane.board.value < lane.board.bound:
            next(job)
    except StopIteration as end:
        keep(end.value)
    seconds = time.process_time() - before
    return f"{seconds / (lane.clock - estimated):.1f}" if seconds > 0.05 else "-"


def measure(name: str) -> dict[str, str]:
    problem = Encoding(named(name, 0)).problem
    board = Board(problem, np.full(problem.units, -1))
    lane = Crew(HighsMaster, 0, 1, None, time.perf_counter).lane(board)
    if problem.ruled:
        quick_start(lane)
        count_start(lane)
    else:
        board.offer(hand_out(problem, board.best.owner), "handout")
    starts: list = []
    list(levels.count_value(lane))
    row = {"swaps": _ratio(lane, improve.swap(lane))}
    row["prices"] = _ratio(lane, levels.descend(lane), starts.append)
    if starts:
        row["columns"] = _ratio(lane, levels.settle(lane, starts[-1]), starts.append)
        row["branch"] = _ratio(lane, close_gap(lane, Method(by_prices, starts[-1])))
    row["negotiation"] = _ratio(lane, annealing.anneal(lane))
    if problem.common and not problem.ruled:
        row["beliefs"] = _ratio(lane, improve.propagate(lane))
        row["fits"] = _ratio(lane, fit_exactly(lane))
    return row


def main() -> None:
    compile_kernels()
    jobs = ("swaps", "negotiation", "beliefs", "fits", "prices", "columns", "branch")
    print(f"{'':16}", *(f"{job:>12}" for job in jobs))
    for name in sys.argv[1:] or NAMES:
        row = measure(name)
        print(f"{name:16}", *(f"{row.get(job, '-'):>12}" for job in jobs), flush=True)


if __name__ == "__main__":
    main()
