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


def add_foreign_parts(m, seed):
    """Add what users add: rows across players, wishes at a price, and more terms."""
    rng = random.Random(seed)
    free = [x for x in m.x.values() if not x.fixed] or list(m.x.values())
    m.foreign, m.missed = pyo.ConstraintList(), pyo.VarList(domain=pyo.NonNegativeReals)

    def some_total():
        return sum(rng.randint(1, 9) * x for x in rng.sample(free, rng.randint(1, len(free))))

    def add_term(term):
        m.goal.set_value(m.goal.expr + int(m.goal.sense) * term)

    def wish():
        missed = m.missed.add()
        m.foreign.add(rng.choice(free) + missed >= 1)
        add_term(rng.choice([0.5, 3, 40]) * missed)

    edits = [
        lambda: m.foreign.add(some_total() <= rng.choice([2, 10, 25, 1000])),
        lambda: m.foreign.add(some_total() - some_total() <= rng.randint(0, 9)),
        lambda: m.foreign.add(rng.choice(free) <= some_total()),
        lambda: add_term(rng.choice([0.01, -0.01, 1, -1]) * some_total()),
        wish,
    ]
    for edit in rng.choices(edits, k=rng.randint(1, 3)):
        edit()
    return m
