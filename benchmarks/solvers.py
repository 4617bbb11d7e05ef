"""Each solver on one case. The peers get the textbook model, and are timed without building it."""

import json
import math
import multiprocessing
import resource
import subprocess
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path

import highspy
import numpy as np

from pyomo_maxmin import Instance, solve, verify

from .sets import Case, draft, instance


@dataclass
class Run:
    """`values` and `bounds` list each improvement as (seconds, share)."""

    seconds: float = 0.0
    values: list[tuple[float, float]] = field(default_factory=list)
    bounds: list[tuple[float, float]] = field(default_factory=list)
    verify_seconds: float | None = None
    peak_gigabytes: float | None = None

    def value(self, seconds: float = math.inf) -> float:
        return max((value for at, value in self.values if at <= seconds), default=0.0)

    def bound(self, seconds: float = math.inf) -> float:
        return min((bound for at, bound in self.bounds if at <= seconds), default=math.inf)

    def gap(self, seconds: float = math.inf) -> float:
        bound = self.bound(seconds)
        return max(0.0, 1 - self.value(seconds) / bound) if bound else 0.0

    def time_to(self, value: float) -> float:
        return min((at for at, reached in self.values if reached >= value), default=math.inf)


def ours(case: Case, **options: object) -> Run:
    start = time.perf_counter()
    result = solve(case.instance, **{"time_limit": case.seconds, **options})
    end = time.perf_counter()
    verify(case.instance, result)
    return Run(
        end - start,
        [(entry.seconds, float(entry.value)) for entry in result.history],
        [(entry.seconds, float(entry.bound)) for entry in result.history],
        time.perf_counter() - end,
    )


def warm_up() -> None:
    ours(Case("", instance(draft("sparse-100", 0)), 0.3))


def _with_memory(case: Case) -> Run:
    warm_up()
    run = ours(case)
    run.peak_gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    return run


def in_a_fresh_process(case: Case) -> Run:
    # A child of the fork server starts small; any other would inherit this process's peak.
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_with_memory, case).result()


class _Textbook:
    """Shares are counted in steps of 1 / `scale`, so that t can be an integer for both peers."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.run = instance, Run()
        self.scale = math.lcm(*map(int, instance.weights.values()))
        self.pairs = [(p, r) for p, listed in instance.eligible.items() for r in listed]
        self.of_player: dict[object, list[int]] = {p: [] for p in instance.eligible}
        self.of_resource: dict[object, list[int]] = {r: [] for r in instance.values}
        for j, (p, r) in enumerate(self.pairs):
            self.of_player[p].append(j)
            self.of_resource[r].append(j)
        self.highest = min(sum(self.worths(p)) for p in instance.eligible)

    def worths(self, player: object) -> list[int]:
        factor = self.scale // self.instance.weights.get(player, 1)
        return [int(factor * self.instance.values[r]) for r in self.instance.eligible[player]]

    def limits(self) -> Iterable[tuple[list[int], int]]:
        yield from ((columns, 1) for columns in self.of_resource.values() if columns)
        yield from ((self.of_player[p], k) for p, k in self.instance.max_items.items())

    def average(self) -> float:
        """The bound that anyone can work out, which a peer gets for free."""
        weights = sum(self.instance.weights.get(p, 1) for p in self.instance.eligible)
        return self.scale * sum(self.instance.values.values()) // weights / self.scale

    def start(self) -> None:
        self.run.bounds.append((0.0, self.average()))
        self._start = time.perf_counter()

    def note(self, value: float = 0, bound: float = math.inf) -> None:
        run = self.run
        run.seconds = time.perf_counter() - self._start
        if math.isfinite(value) and round(value) / self.scale > run.value():
            run.values.append((run.seconds, round(value) / self.scale))
        if math.isfinite(bound) and math.floor(bound + 1e-6) / self.scale < run.bound():
            run.bounds.append((run.seconds, math.floor(bound + 1e-6) / self.scale))

    def finish(self, taken: list[bool], bound: float) -> Run:
        """Count the last allocation exactly: tolerances can make a solver's own figure too high."""
        value = min(
            sum(w for w, j in zip(self.worths(p), columns, strict=True) if taken[j])
            for p, columns in self.of_player.items()
        )
        self.note(value, bound)
        self.run.values = [(at, min(v, value / self.scale)) for at, v in self.run.values]
        return self.run


def highs(case: Case) -> Run:
    model, solver = _Textbook(case.instance), highspy.Highs()
    for name, setting in (
        ("log_to_console", False),
        ("time_limit", case.seconds),
        ("mip_rel_gap", 0),
    ):
        solver.setOptionValue(name, setting if isinstance(setting, bool) else float(setting))
    t = len(model.pairs)
    solver.addVars(t + 1, np.zeros(t + 1), np.array([1.0] * t + [model.highest]))
    solver.changeColsIntegrality(t + 1, np.arange(t + 1), np.ones(t + 1, np.uint8))
    solver.changeColCost(t, 1)
    solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
    for p, columns in model.of_player.items():
        solver.addRow(0, np.inf, len(columns) + 1, [*columns, t], [*model.worths(p), -1])
    for columns, most in model.limits():
        solver.addRow(0, most, len(columns), columns, np.ones(len(columns)))
    for event in (solver.cbMipImprovingSolution, solver.cbMipLogging):
        event.subscribe(
            lambda e: model.note(e.data_out.mip_primal_bound, e.data_out.mip_dual_bound)
        )
    model.start()
    solver.run()
    return model.finish(
        [x > 0.5 for x in solver.getSolution().col_value], solver.getInfo().mip_dual_bound
    )


def cp_sat(case: Case) -> Run:
    from ortools.sat.python import cp_model

    model, problem, solver = _Textbook(case.instance), cp_model.CpModel(), cp_model.CpSolver()
    x, t = (
        [problem.new_bool_var("") for _ in model.pairs],
        problem.new_int_var(0, model.highest, ""),
    )
    for p, columns in model.of_player.items():
        problem.add(cp_model.LinearExpr.weighted_sum([x[j] for j in columns], model.worths(p)) >= t)
    for columns, most in model.limits():
        problem.add(sum(x[j] for j in columns) <= most)
    problem.maximize(t)
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = case.seconds, 8
    solver.parameters.absolute_gap_limit = 0
    solver.best_bound_callback = lambda bound: model.note(bound=bound)

    class Listener(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            model.note(self.objective_value, self.best_objective_bound)

    model.start()
    found = solver.solve(problem, Listener()) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    taken = [found and solver.boolean_value(chosen) for chosen in x]
    return model.finish(taken, solver.best_objective_bound if found else math.inf)


def fairpyx(case: Case, python: str) -> Run:
    """It has no time limit, so it runs in a process that can be ended. It proves no bound."""
    instance = case.instance
    valuations = {
        f"p{p}": {f"r{r}": 0 for r in instance.values}
        | {f"r{r}": instance.values[r] for r in listed}
        for p, listed in instance.eligible.items()
    }
    command = [python, str(Path(__file__).with_name("fairpyx_worker.py"))]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(valuations),
            capture_output=True,
            text=True,
            check=True,
            timeout=case.seconds + 3,
        )
    except subprocess.TimeoutExpired:
        return Run(case.seconds)
    seconds, allocation = json.loads(done.stdout)
    value = min(sum(worth[r] for r in allocation[p]) for p, worth in valuations.items())
    return Run(seconds, [(seconds, value)])
