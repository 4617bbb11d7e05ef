"""Small models, and what the plugin's tests ask of every solve."""

import pyomo.environ as pyo

Condition = pyo.TerminationCondition


def solve(model, **options):
    return pyo.SolverFactory("maxmin_restricted").solve(model, **options)


def solve_any(model, **options):
    return pyo.SolverFactory("maxmin").solve(model, **options)


def highs(model):
    """Return the optimum, or None for an infeasible model."""
    model.del_component("dual")  # HiGHS has none to give.
    results = pyo.SolverFactory("highs").solve(
        model, load_solutions=False, options={"mip_rel_gap": 0, "presolve": "off"}
    )
    if results.solver.termination_condition != Condition.optimal:
        return None
    model.solutions.load_from(results)
    return pyo.value(next(model.component_data_objects(pyo.Objective, active=True)))


def state(model):
    variables = model.component_data_objects(pyo.Var)
    suffixes = model.component_objects(pyo.Suffix)
    return [(x.value, x.fixed, x.bounds) for x in variables], [list(s.values()) for s in suffixes]


def assert_feasible(model, tolerance=1e-9):
    for row in model.component_data_objects(pyo.Constraint, active=True):
        assert min(row.lslack(), row.uslack()) >= -tolerance, row.name
    for x in model.component_data_objects(pyo.Var, active=True):
        assert x.fixed or x.value in x.domain, x.name
        assert x.lb is None or x.lb <= x.value + tolerance, x.name
        assert x.ub is None or x.value <= x.ub + tolerance, x.name


def textbook(values=None, eligible=None, m=None):
    """The default has the optimum 10: north takes oven and fridge, south van and desk."""
    values = values or {"van": 9, "oven": 6, "fridge": 4, "desk": 2}
    eligible = eligible or {"north": ["van", "oven", "fridge"], "south": ["van", "oven", "desk"]}
    m = pyo.ConcreteModel() if m is None else m
    m.x = pyo.Var([(p, r) for p in eligible for r in eligible[p]], domain=pyo.Binary)
    m.t = pyo.Var()
    m.enough = pyo.Constraint(
        list(eligible), rule=lambda m, p: sum(values[r] * m.x[p, r] for r in eligible[p]) >= m.t
    )
    m.once = pyo.Constraint(
        list(values), rule=lambda m, r: sum(m.x[p, r] for p in eligible if r in eligible[p]) <= 1
    )
    m.goal = pyo.Objective(expr=m.t, sense=pyo.maximize)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return m


def add_to(row, term):
    """Add a term to the larger side of an inequality."""
    small, large = row.expr.args
    row.set_value(small <= large + term)
