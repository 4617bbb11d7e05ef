"""A hand-written model with named totals, a spread and sorted teams. The data is made up.

Twelve people form three teams of four, each with one keeper. Two of them must not share a team.
"""

from itertools import pairwise

import pyomo.environ as pyo

import pyomo_maxmin  # noqa: F401 (registers the solver)

rating = dict(zip("ABCDEFGHIJKL", [88, 81, 79, 74, 70, 69, 63, 61, 55, 52, 47, 40], strict=True))
teams, keepers = ["red", "green", "blue"], "BGK"

m = pyo.ConcreteModel()
m.joins = pyo.Var(list(rating), teams, domain=pyo.Binary)
m.strength = pyo.Var(teams, domain=pyo.NonNegativeIntegers)
m.one_team = pyo.Constraint(list(rating), rule=lambda m, i: sum(m.joins[i, :]) == 1)
m.size = pyo.Constraint(teams, rule=lambda m, k: sum(m.joins[:, k]) == 4)
m.keeper = pyo.Constraint(teams, rule=lambda m, k: sum(m.joins[i, k] for i in keepers) == 1)
m.rivals = pyo.Constraint(teams, rule=lambda m, k: m.joins["A", k] + m.joins["L", k] <= 1)
m.adds_up = pyo.Constraint(
    teams, rule=lambda m, k: m.strength[k] == sum(a * m.joins[i, k] for i, a in rating.items())
)
m.order = pyo.Constraint(list(pairwise(teams)), rule=lambda m, k, n: m.strength[k] <= m.strength[n])
m.gap = pyo.Objective(expr=m.strength["blue"] - m.strength["red"])

results = pyo.SolverFactory("maxmin_restricted").solve(m)  # was "highs"

print(results.maxmin.summary())
print(m.strength.extract_values())
