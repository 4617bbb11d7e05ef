"""A small allocation model, to which a test adds its own goal and rules."""

from itertools import pairwise

import pyomo.environ as pyo

V = [33, 26, 21, 17, 12, 10, 7, 4]
KILOS = [2, 9, 4, 7, 1, 8, 3, 5]
R = range(len(V))


class Draft:
    """Each resource goes to one player, and `got` has the totals. `t` is free for any use."""

    def __init__(self, players=3, worth=lambda p, r: V[r], domain=pyo.Binary):
        self.m = m = pyo.ConcreteModel()
        self.P = range(players)
        self.x = m.x = pyo.Var(self.P, R, domain=domain)
        self.t = self.var("t")
        m.once = pyo.Constraint(R, rule=lambda m, r: sum(m.x[:, r]) == 1)
        self.got = [sum(worth(p, r) * m.x[p, r] for r in R) for p in self.P]
        self.size = [sum(m.x[p, :]) for p in self.P]

    def var(self, name, *index, **keywords):
        self.m.add_component(name, pyo.Var(*index, **keywords))
        return self.m.component(name)

    def rows(self, name, rows):
        rows = list(rows)
        self.m.add_component(name, pyo.Constraint(range(len(rows)), rule=lambda _, k: rows[k]))
        return self

    def low(self, expression):
        self.m.goal = pyo.Objective(expr=expression)
        return self.m

    def high(self, expression):
        self.m.goal = pyo.Objective(expr=expression, sense=pyo.maximize)
        return self.m

    def worst(self, shares=None):
        return self.rows("worst", (self.t <= share for share in shares or self.got)).t

    def busiest(self, shares=None):
        return self.rows("busiest", (share <= self.t for share in shares or self.got)).t

    def ends(self, shares=None, **keywords):
        lo, hi = self.var("lo", **keywords), self.var("hi", **keywords)
        self.rows("least", (lo <= share for share in shares or self.got))
        self.rows("most", (share <= hi for share in shares or self.got))
        return lo, hi

    def order(self, measure=None):
        return self.rows("order", (a <= b for a, b in pairwise(measure or self.got)))

    def named(self, name, expressions, **keywords):
        variable = self.var(name, range(len(expressions)), **keywords)
        self.rows(f"is_{name}", (variable[k] == e for k, e in enumerate(expressions)))
        return list(variable.values())

    def sides(self, second=V):
        """Use only the first player's variables."""
        self.m.del_component("once")
        for x in self.x[1, :]:
            x.fix(0)
        self.got = [self.got[0], sum(second[r] * (1 - self.x[0, r]) for r in R)]
        return self


def own(p, r):
    return (7 * p * p + 11 * r + 5 * p * r) % 23


def spread(d, shares=None, **keywords):
    lo, hi = d.ends(shares, **keywords)
    return d.low(hi - lo)


def max_min(d):
    return d.high(d.worst())


def min_max(d):
    return d.low(d.busiest())
