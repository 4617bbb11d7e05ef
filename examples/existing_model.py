"""A hand-written model in which only the solver's name has changed. The data is made up.

Sales accounts go to the offices near them. An office's revenue counts per head, it can look after
at most four accounts, and one account has asked for a particular office.
"""

import pyomo.environ as pyo

import pyomo_maxmin  # noqa: F401 (registers the solver)

revenue = {"A": 310, "B": 280, "C": 150, "D": 140, "E": 120, "F": 95, "G": 80, "H": 60, "I": 45}
near = {"north": "ABCEGI", "centre": "ABCDFH", "south": "BDEFGHI"}
staff = {"north": 3, "centre": 4, "south": 2}

m = pyo.ConcreteModel()
m.serves = pyo.Var(
    [(office, account) for office in near for account in near[office]], domain=pyo.Binary
)
m.per_head = pyo.Var()
m.goal = pyo.Objective(expr=m.per_head, sense=pyo.maximize)
m.rules = pyo.ConstraintList()
for office, accounts in near.items():
    m.rules.add(
        sum(revenue[a] * m.serves[office, a] for a in accounts) >= staff[office] * m.per_head
    )
    m.rules.add(sum(m.serves[office, :]) <= 4)
for account in revenue:
    m.rules.add(sum(m.serves[:, account]) == 1)
m.serves["south", "H"].fix(1)

results = pyo.SolverFactory("maxmin_restricted").solve(m)  # was "highs"

print(results.maxmin.summary())
