"""Time recognising, checking and loading hand-written models, beside Pyomo building them."""

import gc
import time
from collections.abc import Callable
from statistics import median
from typing import Any
from unittest.mock import patch

import pyomo.environ as pyo

from pyomo_maxmin.plugin.solver import loader, solution

from .families import Draft
from .sets import draft


def _assignment(made: Draft, equal: bool) -> pyo.ConcreteModel:
    values, lists = made
    takers: list[list[int]] = [[] for _ in values]
    for player, listed in enumerate(lists):
        for resource in listed:
            takers[resource].append(player)
    m = pyo.ConcreteModel()
    m.P = pyo.RangeSet(0, len(lists) - 1)
    m.x = pyo.Var([(p, r) for p, listed in enumerate(lists) for r in listed], domain=pyo.Binary)
    m.once = pyo.Constraint(
        [r for r, own in enumerate(takers) if own],
        rule=lambda m, r: (1 if equal else None, sum(m.x[p, r] for p in takers[r]), 1),
    )
    m.t = pyo.Var(domain=pyo.NonNegativeReals)
    return m


def textbook(made: Draft) -> pyo.ConcreteModel:
    (values, lists), m = made, _assignment(made, equal=False)
    m.enough = pyo.Constraint(
        m.P, rule=lambda m, p: sum(values[r] * m.x[p, r] for r in lists[p]) >= m.t
    )
    m.goal = pyo.Objective(expr=m.t, sense=pyo.maximize)
    return m


def unrelated_machines(made: Draft) -> pyo.ConcreteModel:
    """Times of two decimals that differ by machine, and a variable for each load."""
    lists, m = made[1], _assignment(made, equal=True)
    m.busy = pyo.Var(m.P, domain=pyo.NonNegativeReals)
    m.adds_up = pyo.Constraint(
        m.P,
        rule=lambda m, p: m.busy[p] == sum((1 + p * r % 997) / 100 * m.x[p, r] for r in lists[p]),
    )
    m.longest = pyo.Constraint(m.P, rule=lambda m, p: m.busy[p] <= m.t)
    m.goal = pyo.Objective(expr=m.t)
    return m


def spread_with_budgets(made: Draft) -> pyo.ConcreteModel:
    (values, lists), m = made, textbook(made)
    m.top = pyo.Var()
    m.most = pyo.Constraint(
        m.P, rule=lambda m, p: sum(values[r] * m.x[p, r] for r in lists[p]) <= m.top
    )
    m.budget = pyo.Constraint(
        m.P, rule=lambda m, p: sum((1 + r % 9) * m.x[p, r] for r in lists[p]) <= 60
    )
    m.goal.set_value(m.t - m.top)
    return m


class _Timed:
    def __init__(self, function: Callable[..., Any]) -> None:
        self.function, self.seconds = function, 0.0

    def __call__(self, *arguments: Any) -> Any:
        start = time.perf_counter()
        try:
            return self.function(*arguments)
        finally:
            self.seconds += time.perf_counter() - start


def measure(build: Callable[[Draft], pyo.ConcreteModel], made: Draft) -> tuple[float, str]:
    """The search is left out. With a gap of 1 it ends at its first allocation."""
    model = (building := _Timed(build))(made)
    solve = _Timed(lambda: pyo.SolverFactory("maxmin_restricted").solve(model, rel_gap=1))
    with (
        patch.object(solution, "run", _Timed(solution.run)) as search,
        patch.object(loader, "check_point", _Timed(loader.check_point)) as check,
    ):
        solve()
    ours = solve.seconds - search.seconds
    return ours / building.seconds, (
        f"built in {building.seconds:.2f} s; recognised, checked and loaded in {ours:.2f} s, of "
        f"which the check takes {check.seconds:.2f} s"
    )


def main() -> None:
    small, large, medians = draft("heavy-10", 0), draft("heavy-6700", 0), []
    for build in (textbook, unrelated_machines, spread_with_budgets):
        name, ratios = build.__name__.replace("_", " "), []
        measure(build, small)
        for _ in range(3):
            gc.collect()  # Or the last model would be cleared away at this one's expense.
            ratio, line = measure(build, large)
            ratios.append(ratio)
            print(f"{name}: {line}", flush=True)
        medians.append(f"{median(ratios):.2f} ({name})")
    print(
        f"{sum(map(len, large[1])):,} variables. The time for recognising, checking and loading, "
        f"over the time for building: {', '.join(medians)}."
    )


if __name__ == "__main__":
    main()
