"""Write an instance as a hand-made Pyomo model, in a spelling drawn at random."""

import random

import numpy as np
import pyomo.environ as pyo

_SIGNED = [np.int16, np.int32, np.int64, np.float64]
_NARROW = [np.int8, np.uint8, np.uint16, np.uint64, np.float16, np.float32, np.longdouble]


def spell(instance, seed, numpy=True, m=None):
    """The model has `x`, `t`, and the rows of each player and resource in `m.rows_of`.

    Without `numpy` it is the same model in Python's numbers, which Pyomo can pass on to HiGHS.
    """
    m = pyo.ConcreteModel() if m is None else m
    _Speller(m, instance, seed, numpy).write()
    return m


class _Speller:
    def __init__(self, m, instance, seed, numpy):
        self.m, self.instance, self.numpy = m, instance, numpy
        self.rng = rng = random.Random(seed)
        self.scales = rng.choice([[1], [1, 2, 5], [0.1, 1 / 3, 7.7, 1]])
        self.style = rng.choice(["sparse", "zeros", "fixed", "bounded", "rows"])
        self.noise = rng.choice([[0], [0, 4e-16, -4e-16, 1e-12, -1e-12, 1e-8, -1e-8]])
        self.typed_share = rng.choice([0, 0.7])
        self.edits = []
        self.pairs = [
            (p, r)
            for p, listed in instance.eligible.items()
            for r in (listed if self.style == "sparse" else instance.values)
        ]

    def write(self):
        m, rng = self.m, self.rng
        m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
        m.sub = pyo.Block()
        m.sub.rows, m.rows = pyo.ConstraintList(), pyo.ConstraintList()
        m.named = pyo.Expression(pyo.Any)
        m.numbers = pyo.Param(pyo.Any, mutable=True, within=pyo.Any)
        m.extras = pyo.VarList()
        self.declare()
        rows = [*self.player_rows(), *self.resource_rows()]
        rng.shuffle(rows)
        m.rows_of = {name: self.add(*row) for name, *row in rows}
        k, offset = rng.choice([1, 1, 2.5, -1, -3]), rng.choice([0, 0, 7])
        m.goal = pyo.Objective(expr=k * m.t + offset, sense=pyo.maximize if k > 0 else pyo.minimize)
        m.off = pyo.Block()
        m.off.goal, m.off.row = pyo.Objective(expr=m.t**2), pyo.Constraint(expr=m.t <= -5)
        m.off.deactivate()
        for component, content in self.edits:
            component.set_value(content)

    def typed(self, amount, types=_SIGNED + _NARROW):
        """Narrow types are only for places where Pyomo does not compute as it builds the model."""
        kind, wanted = self.rng.choice(types), self.rng.random() < self.typed_share
        plain = float(amount) if amount % 1 else int(amount)
        fits = 0 <= plain < 128 and kind(plain).item() == plain
        return kind(plain) if self.numpy and wanted and fits else plain

    def noisy(self, amount):
        return amount + self.rng.choice(self.noise)

    def number(self, amount):
        """A literal, or a Param that gets its value only after the model has been built."""
        if self.rng.random() < 0.7:
            return self.typed(amount, _SIGNED)
        numbers = self.m.numbers
        numbers[len(numbers)] = 99
        self.edits.append((numbers[len(numbers) - 1], self.typed(amount)))
        return numbers[len(numbers) - 1]

    def constant(self, amount):
        """A number, or a fixed variable that stands for it; perhaps with a variable times 0."""
        draw = self.rng.random()
        if draw > 0.2:
            return self.number(amount)
        y = self.m.extras.add()
        if draw < 0.05:
            y.setlb(self.rng.choice([None, 1.5]))
            return self.number(amount) + self.number(0) * y
        y.domain = pyo.Reals if amount % 1 else self.rng.choice([pyo.Reals, pyo.Integers])
        y.fix(self.typed(self.noisy(amount)), skip_validation=True)
        return y

    def add(self, small, large, equal=False):
        m, rng = self.m, self.rng
        if rng.random() < 0.3:
            m.named[len(m.named)] = m.t
            self.edits.append((m.named[len(m.named) - 1], large - small))
            small, large = 0, m.named[len(m.named) - 1]
        k = rng.choice(self.scales)
        if equal:
            row = k * small == k * large
        else:
            row = rng.choice(
                [k * small <= k * large, k * (small - large) <= 0, -large / k <= -small / k]
            )
        return rng.choice([m.rows, m.sub.rows]).add(row)

    def declare(self):
        m, rng = self.m, self.rng
        ends = rng.choice([None, None, None, 2.5, 3]), rng.choice([None, None, None, 6.5, 6])
        m.t = pyo.Var(
            domain=rng.choice([pyo.Reals, pyo.NonNegativeReals, pyo.Integers]),
            bounds=tuple(end and self.typed(self.noisy(end)) for end in ends),
        )
        m.x = pyo.Var(self.pairs, domain=pyo.Binary)
        for (p, r), x in m.x.items():
            self.restrict(x, p, r)

    def restrict(self, x, p, r):
        instance, rng = self.instance, self.rng

        def rough(amount):
            return self.typed(self.noisy(amount))

        limit = instance.max_copies.get(r, 1)
        limit = limit.get(p, 1) if isinstance(limit, dict) else limit
        if limit != 1 or rng.random() < 0.2:
            x.domain, x.bounds = pyo.Integers, (rough(0), rough(limit))
        allowed = r in instance.eligible[p]
        if self.style == "rows":
            self.add(x, self.number(self.noisy(limit * allowed)))
        elif not allowed and self.style == "fixed":
            x.fix(rough(0), skip_validation=True)
        elif not allowed and self.style == "bounded":
            x.setub(rough(0))
        if instance.pinned.get(r) == p:
            rng.choice(
                [
                    lambda: x.fix(rough(1), skip_validation=True),
                    lambda: x.setlb(rough(1)),
                    lambda: self.add(x, self.noisy(1), equal=True),
                ]
            )()

    def player_rows(self):
        m, instance = self.m, self.instance
        for p, listed in instance.eligible.items():
            own = [r for q, r in self.pairs if q == p]
            worth = {r: instance.values[r] * (r in listed or self.style != "zeros") for r in own}
            total = sum(self.number(worth[r]) * m.x[p, r] for r in own)
            held = instance.endowments.get(p, 0) - (self.rng.random() < 0.05)
            owed = self.number(instance.weights.get(p, 1)) * m.t
            yield ("player", p), owed, total + self.constant(held), False
            if p in instance.max_items and own:
                room = self.constant(self.noisy(instance.max_items[p]))
                yield None, sum(m.x[p, r] for r in own), room, False

    def resource_rows(self):
        rng = self.rng
        equalities = rng.choice([0, 0, 0.5, 1])
        for r in self.instance.values:
            takers = [self.m.x[p, s] for p, s in self.pairs if s == r]
            copies = self.instance.copies.get(r, 1)
            if len(takers) > 1 or (takers and (rng.random() < 0.5 or takers[0].ub > copies)):
                stock = self.constant(self.noisy(copies))
                yield ("resource", r), sum(takers), stock, rng.random() < equalities
