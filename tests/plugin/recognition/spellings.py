"""Write an instance as a hand-made Pyomo model, in a spelling drawn at random."""

import random

import pyomo.environ as pyo


def spell(instance, seed):
    """The model has `x`, `t`, and the rows of each player and resource in `m.rows_of`."""
    rng = random.Random(seed)
    m = pyo.ConcreteModel()
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    m.sub = pyo.Block()
    m.sub.rows, m.rows = pyo.ConstraintList(), pyo.ConstraintList()
    m.named, m.numbers = pyo.Expression(pyo.Any), pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
    m.rows_of = {}
    scales = rng.choice([[1], [1, 2, 5], [0.1, 1 / 3, 7.7, 1]])

    def number(amount):
        if rng.random() < 0.7:
            return float(amount) if amount % 1 else int(amount)
        m.numbers[len(m.numbers)] = float(amount)
        return m.numbers[len(m.numbers) - 1]

    def add(small, large, equal=False):
        if rng.random() < 0.3:
            m.named[len(m.named)] = large - small
            small, large = 0, m.named[len(m.named) - 1]
        k = rng.choice(scales)
        if equal:
            row = k * small == k * large
        else:
            row = rng.choice(
                [k * small <= k * large, k * (small - large) <= 0, -large / k <= -small / k]
            )
        return rng.choice([m.rows, m.sub.rows]).add(row)

    style = rng.choice(["sparse", "zeros", "fixed", "bounded", "rows"])
    pairs = [
        (p, r)
        for p, listed in instance.eligible.items()
        for r in (listed if style == "sparse" else instance.values)
    ]
    _declare(m, instance, pairs, style, rng, add, number)

    rows = []
    for p, listed in instance.eligible.items():
        own = [r for q, r in pairs if q == p]
        worth = {r: instance.values[r] * (r in listed or style != "zeros") for r in own}
        total = sum(number(worth[r]) * m.x[p, r] for r in own)
        held = instance.endowments.get(p, 0) - (rng.random() < 0.05)
        rows.append(
            (("player", p), number(instance.weights.get(p, 1)) * m.t, total + number(held), False)
        )
        if p in instance.max_items and own:
            rows.append((None, sum(m.x[p, r] for r in own), number(instance.max_items[p]), False))
    equalities = rng.choice([0, 0, 0.5, 1])
    for r in instance.values:
        takers, copies = [m.x[p, s] for p, s in pairs if s == r], instance.copies.get(r, 1)
        if len(takers) > 1 or (
            takers and (takers[0].ub is None or takers[0].ub > copies or rng.random() < 0.5)
        ):
            rows.append((("resource", r), sum(takers), number(copies), rng.random() < equalities))
    rng.shuffle(rows)
    for name, *row in rows:
        m.rows_of[name] = add(*row)

    k, offset = rng.choice([1, 1, 2.5, -1, -3]), rng.choice([0, 0, 7])
    m.goal = pyo.Objective(expr=k * m.t + offset, sense=pyo.maximize if k > 0 else pyo.minimize)
    m.off = pyo.Block()
    m.off.goal, m.off.row = pyo.Objective(expr=m.t**2), pyo.Constraint(expr=m.t <= -5)
    m.off.deactivate()
    return m


def _declare(m, instance, pairs, style, rng, add, number):
    m.t = pyo.Var(
        domain=rng.choice([pyo.Reals, pyo.NonNegativeReals, pyo.Integers]),
        bounds=(rng.choice([None, None, None, 2.5]), rng.choice([None, None, None, 6.5])),
    )
    m.x = pyo.Var(pairs, domain=pyo.Binary)
    for (p, r), x in m.x.items():
        limit = instance.max_copies.get(r, 1)
        limit = limit.get(p, 1) if isinstance(limit, dict) else limit
        if limit != 1 or rng.random() < 0.2:
            x.domain, x.bounds = pyo.Integers, (0, limit)
        allowed = r in instance.eligible[p]
        if style == "rows":
            add(x, number(limit * allowed))
        elif not allowed and style == "fixed":
            x.fix(0)
        elif not allowed and style == "bounded":
            x.setub(0)
        if instance.pinned.get(r) == p:
            rng.choice([x.fix, x.setlb, lambda one, x=x: add(x, one, equal=True)])(1)
