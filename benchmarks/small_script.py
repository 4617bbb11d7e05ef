"""A user's first model, with made-up data. The argument names the solver."""

import sys

import pyomo.environ as pyo

solver = sys.argv[1]
if solver != "highs":
    import pyomo_maxmin  # noqa: F401 (registers the solver)

value = dict(zip("ABCDEFGHI", (940, 615, 480, 355, 290, 230, 175, 120, 65), strict=True))
wishes = {"east": "ABDFGI", "south": "ACDEHI", "west": "BCEFGH"}

m = pyo.ConcreteModel()
m.x = pyo.Var([(p, r) for p in wishes for r in wishes[p]], domain=pyo.Binary)
m.t = pyo.Var()
m.goal = pyo.Objective(expr=m.t, sense=pyo.maximize)
m.enough = pyo.Constraint(
    list(wishes), rule=lambda m, p: sum(value[r] * m.x[p, r] for r in wishes[p]) >= m.t
)
m.once = pyo.Constraint(list(value), rule=lambda m, r: sum(m.x[:, r]) <= 1)

pyo.assert_optimal_termination(pyo.SolverFactory(solver).solve(m))
print(round(m.t.value))
