"""Small edits that often take a model just outside what is recognised."""

import random

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables


def disturb(m, seed):
    rng, rows = random.Random(seed), list(m.rows.values())
    used = list({id(v): v for row in rows for v in identify_variables(row.body)}.values())
    assigning = [v for v in used if v.parent_component() is m.x]
    others = [v for v in used if v.parent_component() is not m.x] or assigning
    for _ in range(rng.choice([1, 1, 2, 3])):
        _edit(m, rng, rng.choice(rows), rng.choice(assigning), *rng.choices(others, k=2))
    return m


def _edit(m, rng, row, x, y, z):
    def add(term):
        row.set_value((row.lower, row.body + term, row.upper))

    rng.choice(
        [
            row.deactivate,
            lambda: add(rng.choice([-3, 1, 2.5, 10])),
            lambda: add(rng.choice([-3, 1, 2]) * rng.choice([x, y])),
            lambda: row.set_value((row.upper, row.body, row.lower)),
            lambda: row.set_value(row.body == (row.lower if row.upper is None else row.upper)),
            lambda: y.setlb(rng.choice([1, 3, 7.5, 20, -4])),
            lambda: y.setub(rng.choice([1, 3, 7.5, 20, 40])),
            lambda: setattr(y, "domain", pyo.Integers if y.is_continuous() else pyo.Reals),
            lambda: x.fix(rng.choice([x.lb or 0, x.ub or 0])),
            lambda: m.rows.add(x + rng.choice([1, -1, 2]) * y <= rng.choice([0, 1, 15])),
            lambda: m.rows.add(y + 0 * x <= z + rng.choice([0, 2])),
            lambda: m.goal.set_value(m.goal.expr + rng.choice([1, -1, 0.5]) * rng.choice([x, y])),
        ]
    )()
