"""The far side of a MIP solver: it takes tasks, and reports points, bounds and how each ended.

This file also runs as a program of its own. It imports nothing from the package, so that it starts
in a fraction of a second.

A message is a pair. In come ("task", fields of a `Task`), ("point", values) and ("stop", None). Out
go ("point", values), ("bound", number), and for each task ("end", ending) or ("error", text).
"""

from __future__ import annotations

import math
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from itertools import pairwise
from queue import SimpleQueue
from typing import Any, Literal, NamedTuple

import numpy as np

Message = tuple[str, Any]
# "open" is for a solver that was stopped. "no optimum" is infeasible or unbounded.
Ending = Literal["optimal", "infeasible", "no optimum", "open"]

HIGHS = ("highs", "appsi_highs")  # These are called directly, and can report while they run.
_BETWEEN_BOUNDS = 0.05  # seconds
_BRIEF = 0.45  # seconds. A shorter task only reports at its end, and so never waits for Python.
_STRICT = 1e-9  # the tolerance for a second try


class Task(NamedTuple):
    """A program to minimise, with its rows in compressed form, and how to solve it."""

    cost: np.ndarray
    offset: float
    low: np.ndarray
    high: np.ndarray
    whole: np.ndarray
    row_start: np.ndarray
    column: np.ndarray
    amount: np.ndarray
    row_low: np.ndarray
    row_high: np.ndarray
    solver: str
    start: np.ndarray | None
    deadline: float  # by `time.time`, which both sides share
    rel_gap: float
    seed: int
    strict: bool  # with tight tolerances and no presolve, where the solver has such options


class Worker:
    """`receive` may be called from any thread, while `serve` runs on another.

    HiGHS has one number of `threads` for a whole process, so only a process of our own sets it.
    """

    def __init__(self, send: Callable[[Message], None], threads: int | None = None) -> None:
        self._send, self._threads = send, threads
        self._tasks: SimpleQueue[Task | None] = SimpleQueue()
        self._point: np.ndarray | None = None
        self._stopped = False
        self._bound = -math.inf
        self._bound_sent = 0.0

    def receive(self, message: Message) -> None:
        kind, content = message
        if kind == "point":
            self._point = content
        elif kind == "task":
            self._point = None
            self._tasks.put(Task(*content))
        else:
            self._stopped = True
            self._tasks.put(None)

    def serve(self) -> None:
        while (task := self._tasks.get()) is not None:
            try:
                ending = self._highs(task) if task.solver in HIGHS else self._pyomo(task)
            except Exception as error:
                self._send(("error", f"{type(error).__name__}: {error}"))
            else:
                self._send(("end", ending))

    def _highs(self, task: Task) -> Ending:
        import highspy

        solver = loaded_highs(task)
        if self._threads is not None:
            solver.setOptionValue("threads", self._threads)
        self._bound = -math.inf
        if task.deadline - time.time() > _BRIEF:
            solver.cbMipImprovingSolution.subscribe(self._on_solution)
            solver.cbMipUserSolution.subscribe(self._on_request)
            solver.cbMipInterrupt.subscribe(self._on_pause)
        solver.run()
        status = solver.getModelStatus().name
        info = solver.getInfo()
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            self._send(("point", np.array(solver.getSolution().col_value)))
        if status == "kInfeasible":
            return "infeasible"
        if status in ("kUnbounded", "kUnboundedOrInfeasible"):
            return "no optimum"
        if status not in ("kOptimal", "kTimeLimit", "kInterrupt"):
            raise RuntimeError(f"it ended with the status {status[1:]}")
        if task.whole.any():
            self._send(("bound", info.mip_dual_bound))
        elif status == "kOptimal":
            self._send(("bound", info.objective_function_value))
        return "optimal" if status == "kOptimal" else "open"

    def _on_solution(self, event: Any) -> None:
        self._send(("point", np.array(event.data_out.mip_solution)))

    def _on_request(self, event: Any) -> None:
        point = self._point
        self._point = None
        if point is not None:
            event.data_in.setSolution(point)

    def _on_pause(self, event: Any) -> None:
        if self._stopped:
            event.interrupt()
        bound = event.data_out.mip_dual_bound
        now = time.perf_counter()
        if bound > self._bound and now > self._bound_sent + _BETWEEN_BOUNDS:
            self._bound, self._bound_sent = bound, now
            self._send(("bound", bound))

    def _pyomo(self, task: Task) -> Ending:
        """Run a solver through Pyomo, which only reports at its end.

        Solvers name a time-out in many ways, so any ending near the deadline counts as one.
        """
        import pyomo.environ as pyo

        model = _pyomo_model(task)
        solver = pyo.SolverFactory(task.solver)
        keywords: dict[str, Any] = {"load_solutions": False}
        if task.deadline < math.inf:
            keywords["timelimit"] = max(1, math.floor(task.deadline - time.time()))
        takes_a_start = getattr(solver, "warm_start_capable", lambda: False)
        if task.start is not None and takes_a_start():
            keywords["warmstart"] = True
        if task.solver.endswith("_persistent"):
            solver.set_instance(model)
        try:
            results = solver.solve(model, **keywords)
        except subprocess.TimeoutExpired:  # It has overrun, and Pyomo has ended it.
            return "open"
        condition = results.solver.termination_condition.name
        if condition == "infeasible":
            return "infeasible"
        if condition in ("unbounded", "infeasibleOrUnbounded"):
            return "no optimum"
        is_optimal = condition in ("optimal", "globallyOptimal")
        is_open = condition in ("maxTimeLimit", "feasible", "intermediateNonInteger", "noSolution")
        if not (is_optimal or is_open or time.time() > task.deadline - 1):
            raise RuntimeError(f"it ended with the condition {condition}")
        if len(results.solution):
            results.solver.status = pyo.SolverStatus.ok  # Or Pyomo would not load it in silence.
            model.solutions.load_from(results)
            self._send(("point", np.array([x.value or 0 for x in model.x.values()], float)))
        bound = results.problem.lower_bound
        if isinstance(bound, int | float) and not is_optimal and math.isfinite(bound):
            self._send(("bound", bound + task.offset))
        return "optimal" if is_optimal else "open"


def loaded_highs(task: Task) -> Any:
    """Return HiGHS, ready to run the task."""
    import highspy

    solver = highspy.Highs()
    options: dict[str, Any] = {
        "output_flag": False,
        "time_limit": max(0.0, task.deadline - time.time()),
        "mip_rel_gap": task.rel_gap,
        "mip_abs_gap": 0.0,
        "random_seed": task.seed % 2**31,
    }
    if task.strict:
        options |= {"presolve": "off", "mip_feasibility_tolerance": _STRICT}
    for name, setting in options.items():
        solver.setOptionValue(name, setting)
    sizes = len(task.cost), len(task.row_low), len(task.amount)
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), task.offset
    ends = task.low, task.high, task.row_low, task.row_high
    matrix = task.row_start.astype(np.int32), task.column.astype(np.int32), task.amount
    status = solver.passModel(*sizes, *form, task.cost, *ends, *matrix, task.whole.astype(np.int32))
    if status == highspy.HighsStatus.kError:
        raise ValueError("it does not accept the model, whose numbers may be too large")
    if task.start is not None:
        solver.setSolution(sizes[0], np.arange(sizes[0], dtype=np.int32), task.start)
    return solver


def _pyomo_model(task: Task) -> Any:
    """The offset is left out, since solvers differ in whether their bound has it."""
    import pyomo.environ as pyo
    from pyomo.core.expr import LinearExpression, MonomialTermExpression

    def limit(end: float) -> float | None:
        return float(end) if math.isfinite(end) else None

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(task.cost)))
    variables = list(model.x.values())
    for number, x in enumerate(variables):
        x.domain = pyo.Integers if task.whole[number] else pyo.Reals
        x.bounds = limit(task.low[number]), limit(task.high[number])
        start = np.clip(0, task.low[number], task.high[number])
        x.set_value(float(start if task.start is None else task.start[number]), True)

    def total(columns: np.ndarray, amounts: np.ndarray) -> Any:
        pairs = zip(amounts.tolist(), (variables[j] for j in columns), strict=True)
        terms = [MonomialTermExpression(pair) for pair in pairs]
        return LinearExpression(terms or [MonomialTermExpression((0, variables[0]))])

    costly = np.flatnonzero(task.cost)
    model.cost = pyo.Objective(expr=total(costly, task.cost[costly]))
    model.rows = pyo.ConstraintList()
    for number, (first, end) in enumerate(pairwise(task.row_start)):
        body = total(task.column[first:end], task.amount[first:end])
        low, high = limit(task.row_low[number]), limit(task.row_high[number])
        if low is not None or high is not None:
            model.rows.add(body == low if low == high else (low, body, high))
    return model


def main() -> None:
    """Serve over the standard streams, until the other side closes them or dies."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a solver prints must not get among the messages.
    orders = os.fdopen(os.dup(0), "rb")

    def send(message: Message) -> None:
        pickle.dump(message, channel)
        channel.flush()

    def listen() -> None:
        try:
            while True:
                worker.receive(pickle.load(orders))
        finally:
            if sys.platform != "win32":
                os.killpg(0, signal.SIGKILL)  # A solver's own program goes too.
            os._exit(1)

    worker = Worker(send, threads=int(sys.argv[2]))
    threading.Thread(target=listen, daemon=True).start()
    worker.serve()


if __name__ == "__main__":
    main()
