"""Time recognising, checking and loading a hand-written model, beside Pyomo building it."""

import time

import pyomo.environ as pyo

from pyomo_maxmin.plugin.recognition.check import Values, check_point

from .families import Draft
from .sets import draft


def textbook(made: Draft) -> pyo.ConcreteModel:
    values, lists = made
    takers: list[list[int]] = [[] for _ in values]
    for player, listed in enumerate(lists):
        for resource in listed:
            takers[resource].append(player)
    m = pyo.ConcreteModel()
    m.x = pyo.Var([(p, r) for p, listed in enumerate(lists) for r in listed], domain=pyo.Binary)
    m.t = pyo.Var(domain=pyo.NonNegativeReals)
    m.enough = pyo.Constraint(
        range(len(lists)), rule=lambda m, p: sum(values[r] * m.x[p, r] for r in lists[p]) >= m.t
    )
    m.once = pyo.Constraint(
        range(len(values)), rule=lambda m, r: sum(m.x[p, r] for p in takers[r]) <= 1
    )
    m.goal = pyo.Objective(expr=m.t, sense=pyo.maximize)
    return m


def time_the_check(model: pyo.ConcreteModel) -> float:
    """Repeat the check that the solve made before it loaded these values."""
    variables = list(model.component_data_objects(pyo.Var))
    values = Values(variables, [x.value for x in variables])
    start = time.perf_counter()
    check_point(model, values, model.t.value)
    return time.perf_counter() - start


def main() -> None:
    solver = pyo.SolverFactory("maxmin_restricted")
    solver.solve(textbook(draft("heavy-10", 0)), time_limit=0)
    made = draft("heavy-6700", 0)
    for _ in range(3):
        start = time.perf_counter()
        model = textbook(made)
        built = time.perf_counter()
        solver.solve(model, time_limit=0)
        solved = time.perf_counter() - built
        print(
            f"{len(model.x):,} variables: built in {built - start:.2f} s; recognised, handed out, "
            f"checked and loaded in {solved:.2f} s ({solved / (built - start):.2f} times as long); "
            f"the check alone takes {time_the_check(model):.2f} s"
        )


if __name__ == "__main__":
    main()
