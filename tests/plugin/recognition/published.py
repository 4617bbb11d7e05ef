"""Write an instance with any goal and rules in the ways that people publish such models."""

import random
from fractions import Fraction
from itertools import combinations, pairwise, permutations

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from pyomo_maxmin import Instance
from tests.oracles import GOALS, least_copies, value_of, wide_instance

KINDS = ["any", "any", "equal", "two sides"]


def publish(seed, linear=False):
    """Return a model. With `linear`, it is the same one without `min`, `max` and `abs`."""
    rng = random.Random(seed)
    kind, goal = KINDS[seed % 4], GOALS[seed // 4 % 4]
    instance = _varied(rng, goal) if kind == "any" else _regular(rng, goal, kind)
    return _Author(instance, kind, rng, linear).write()


def _varied(rng, goal):
    """Everyone values something, or a row could not tell whose it is."""
    while True:
        instance = wide_instance(rng.randrange(10**9), goal, resources=7)
        lists = instance.eligible.items()
        if len(lists) > 1 and all(
            any(value_of(instance, p, r) and _limit(instance, p, r) for r in rs) for p, rs in lists
        ):
            return instance


def _regular(rng, goal, kind):
    count, size = 2 if kind == "two sides" else rng.randint(2, 4), rng.randint(6, 8)
    rows = [[rng.randint(1, 30) * (r != 1 or rng.random() < 0.7) for r in range(size)]] * count
    if kind == "two sides" and rng.random() < 0.5:
        rows[1] = [rng.randint(1, 30) for _ in range(size)]
    kilos = [rng.randint(1, 9) for _ in range(size)]
    rules = {
        "min_items": dict.fromkeys(range(count), size // count),
        "max_items": dict.fromkeys(range(count), size // count + 1),
        "apart": [rng.sample(range(size), 2)],
        "together": [rng.sample(range(size), 2)],
        "limits": {"kilos": {"amounts": kilos, "at_most": sum(kilos) // count + 4}},
    }
    return Instance(
        valuations=rows,
        goal=goal,
        centre=Fraction(sum(rows[0]), count) if goal == "min-distance" else None,
        min_copies=dict.fromkeys(range(size), 1),
        **{name: rule for name, rule in rules.items() if rng.random() < 0.3},
    )


def _limit(instance, p, r):
    limit = instance.max_copies.get(r, 1)
    limit = limit.get(p, 1) if isinstance(limit, dict) else limit
    return min(limit, instance.copies.get(r, 1))


def _plain(number):
    return float(number) if number % 1 else int(number)


class _Author:
    def __init__(self, instance, kind, rng, linear):
        self.instance, self.kind, self.rng, self.linear = instance, kind, rng, linear
        self.m, self.players, self.rows = pyo.ConcreteModel(), list(instance.eligible), []
        self.scales = rng.choice([[1], [1], [1, 2, 5], [0.1, 1 / 3, 7.7, 1]])
        self.whole = not instance.weights and not instance.endowments and rng.random() < 0.4
        self.has_nodes = False
        self.signed = any(value_of(instance, p, r) < 0 for p, r in self.pairs())

    def pairs(self):
        return [(p, r) for p, listed in self.instance.eligible.items() for r in listed]

    def write(self):
        m, rng = self.m, self.rng
        self.x = self.variables()
        self.rules()
        self.shares = self.defined_shares()
        self.is_sorted = self.kind == "equal" and self.sort()
        figure = getattr(self, self.instance.goal.replace("-", "_"))()
        k = rng.choice([1, 1, 1, 2.5, -1])
        high = (self.instance.goal == "max-min") == (k > 0)
        m.goal = pyo.Objective(expr=k * figure, sense=pyo.maximize if high else pyo.minimize)
        m.rows = pyo.ConstraintList()
        if rng.random() < 0.5:
            random.Random(len(self.rows)).shuffle(self.rows)
        for row in self.rows:
            if row is not True:
                m.rows.add(pyo.inequality(1, 0 * self.new(), 2) if row is False else row)
        return m

    def new(self, *index, whole=False, bounds=(None, None)):
        variable = pyo.Var(*index, domain=pyo.Integers if whole else pyo.Reals, bounds=bounds)
        self.m.add_component(f"v{len(list(self.m.component_objects(pyo.Var)))}", variable)
        return variable

    def loose(self):
        """Bounds such as people give to totals, which rule nothing out."""
        low = -900 if self.signed else 0
        return self.rng.choice([(None, None), (low, None), (low, 999)])

    def add(self, small, large, equal=False):
        k = self.rng.choice(self.scales)
        if not any(hasattr(side, "is_expression_type") for side in (small, large)):
            self.rows.append(bool(small == large if equal else small <= large))
        else:
            self.rows.append(k * small == k * large if equal else k * small <= k * large)

    def between(self, low, body, high):
        if low is not None and low == high and self.rng.random() < 0.7:
            self.add(body, _plain(low), equal=True)
            return
        leeway = self.rng.choice([0, 0, 1e-4])
        if low is not None:
            self.add(_plain(low) - leeway, body)
        if high is not None:
            self.add(body, _plain(high) + leeway)

    def variables(self):
        m, instance, rng, pairs = self.m, self.instance, self.rng, self.pairs()
        if self.kind == "two sides":
            m.x = pyo.Var(instance.resources, domain=pyo.Binary)
            return {(p, r): 1 - m.x[r] if p else m.x[r] for p, r in pairs}
        styles = [lambda p, r: (p, r), lambda p, r: (r, p), lambda p, r: (r // 2, p, r % 2)]
        if not self.signed:  # Only an index can tell the two halves of a difference apart then.
            styles.append(lambda p, r: (17 * p + 53 * r) % 997)
        index, as_rows = rng.choice(styles), rng.random() < 0.2
        m.x = pyo.Var([index(*pair) for pair in pairs], domain=pyo.Integers)
        for p, r in pairs:
            holders = instance.pinned.get(r, [])
            ends = int(holders == p), _limit(instance, p, r)
            if as_rows:
                self.between(ends[0], m.x[index(p, r)], ends[1])
            else:
                m.x[index(p, r)].bounds = ends
        x = {pair: m.x[index(*pair)] for pair in pairs}
        self.supplies(x)
        return x

    def supplies(self, x):
        instance, style = self.instance, self.rng.choice(["plain", "plain", "slack", "used"])
        for r in instance.values:
            given = sum(x[p, r] for p in self.players if (p, r) in x)
            least, most = least_copies(instance, r), instance.copies.get(r, 1)
            whole = self.rng.random() < 0.5
            if style == "slack":
                self.add(given + self.new(whole=whole, bounds=(0, most - least)), most, equal=True)
            elif style == "used":
                self.add(
                    self.new(whole=whole and most > 1, bounds=(least, most)), given, equal=True
                )
            else:
                self.between(least or None, given, most)

    def total(self, p, amounts):
        return sum(_plain(a) * self.x[p, r] for r, a in amounts.items() if (p, r) in self.x)

    def rules(self):
        instance = self.instance
        for p in self.players:
            size = self.total(p, dict.fromkeys(instance.values, 1))
            self.between(instance.min_items.get(p), size, instance.max_items.get(p))
            for limit in instance.limits.values():
                ends = (limit.get(key) for key in ("at_least", "at_most"))
                low, high = (end.get(p) if isinstance(end, dict) else end for end in ends)
                self.between(low, self.total(p, limit["amounts"]), high)
            for group in instance.apart:
                self.add(self.total(p, dict.fromkeys(group, 1)), 1)
            for group in instance.together:
                for r, s in pairwise(group):
                    self.between(0, self.total(p, {r: 1, s: -1}), 0)

    def defined_shares(self):
        instance, rng = self.instance, self.rng
        layers, totals = rng.choice([0, 0, 1, 2, 3]), {}
        for p in self.players:
            values = {r: value_of(instance, p, r) for r in instance.eligible[p]}
            totals[p] = self.total(p, values) + _plain(instance.endowments.get(p, 0))
        if layers > 1:
            totals = self.define(totals, not instance.endowments and rng.random() < 0.5)
        shares = {p: total / _plain(instance.weights.get(p, 1)) for p, total in totals.items()}
        for _ in range(layers - (layers > 1)):
            shares = self.define(shares, self.whole)
        if rng.random() < 0.2:
            cap = rng.randint(10, 60)
            for share in shares.values():
                self.add(share, cap)
        return shares

    def define(self, expressions, whole):
        variable = self.new(self.players, whole=whole, bounds=self.loose())
        for p, expression in expressions.items():
            self.add(variable[p], expression, equal=True)
        return variable

    def sort(self):
        """Return whether the rows put the shares themselves in order."""
        style = self.rng.choice(["none", "chain", "chain", "pairs", "count", "position"])
        measure = {
            "count": {
                p: self.total(p, dict.fromkeys(self.instance.values, 1)) for p in self.players
            },
            "position": {
                p: self.total(p, {r: 2**r for r in self.instance.values}) for p in self.players
            },
        }.get(style, self.shares)
        pairs = combinations(self.players, 2) if style == "pairs" else pairwise(self.players)
        for p, q in pairs if style != "none" else ():
            self.add(measure[p], measure[q])
        return style in ("chain", "pairs")

    def extreme(self, sign, parts, whole=False, bounds=(None, None), ends=False):
        """Return the least of the parts for the sign 1, and the largest for −1."""
        parts, style = list(parts), self.rng.choice(["t", "t", "t", "node", "named", "via"])
        if ends and self.is_sorted and self.rng.random() < 0.7:
            return parts[0 if sign > 0 else -1]
        node = (MinExpression if sign > 0 else MaxExpression)(tuple(parts))
        t = self.new(whole=whole and style != "node", bounds=bounds if style == "t" else None)
        if style == "via":
            steps = self.new(range(len(parts)), whole=self.whole and whole)
            for step, part in zip(steps.values(), parts, strict=True):
                self.add(sign * step, sign * part)
            parts = list(steps.values())
        self.has_nodes |= style == "node"
        rows, scale = len(self.rows), self.rng.choice(self.scales)
        for part in parts:
            self.add(sign * t, sign * part)
        if self.linear or style not in ("node", "named"):
            return t
        self.rows[rows:] = [True] * len(parts)
        if style == "named":
            self.rows[rows] = sign * scale * t <= sign * scale * node
        return t if style == "named" else node

    def any_bounds(self):
        return self.rng.choice([self.loose(), self.loose(), (7, None), (None, 20.5)])

    def max_min(self, sign=1):
        shares = [self.shares[p] for p in self.players]
        if self.kind == "any" and self.rng.random() < 0.2:
            self.add(sign * self.rng.randint(2, 15), sign * shares.pop())
        return self.extreme(sign, shares, self.rng.random() < 0.3, self.any_bounds(), ends=True)

    def min_max(self):
        return self.max_min(-1)

    def min_spread(self):
        shares, rng = [self.shares[p] for p in self.players], self.rng
        style = rng.choice(["ends", "ends", "named", "bounded", "pairs", "centre"])
        if style == "pairs" and self.is_sorted:
            return self.extreme(-1, [b - a for a, b in combinations(shares, 2)])
        if style == "pairs":
            gaps = [a - b for a, b in permutations(shares, 2)]
            return self.extreme(-1, gaps, rng.random() < 0.3, self.any_bounds())
        if style == "centre":
            centre, t = self.new(), self.new(bounds=(0, None))
            for share in shares:
                self.add(share - centre, t)
                self.add(centre - share, t)
            return t
        low, high = (self.extreme(s, shares, self.whole, self.loose(), True) for s in (1, -1))
        if style == "ends":
            return high - low
        t = self.new(whole=self.whole, bounds=(0, rng.choice([None, 12])))
        self.add(high - low, t, equal=style == "named" and not self.has_nodes)
        return t

    def min_distance(self):
        rng, centre = self.rng, _plain(self.instance.centre)
        if self.kind == "equal" and rng.random() < 0.6:
            centre = sum(self.shares[p] for p in self.players) / len(self.players)
            if rng.random() < 0.6:
                mean, centre = centre, self.new(bounds=self.loose())
                self.add(centre, mean, equal=True)
        style, gaps = rng.choice(["rows", "abs", "signs", "sum"]), []
        for p in self.players:
            off = self.shares[p] - centre
            if style == "rows":
                gaps += [off, -off]
            elif style == "abs":
                size = self.new(bounds=(0, None))
                self.add(off, size)
                self.add(-off, size)
                if not self.linear and p % 2:
                    self.rows[-2:] = [True, True]
                gaps.append(abs(off) if not self.linear and p % 2 else size)
            else:
                over, under = (self.new(bounds=(0, rng.choice([None, 999]))) for _ in range(2))
                self.add(off, over - under, equal=True)
                gaps += [over, under] if style == "signs" else [over + under]
        return self.extreme(-1, gaps, rng.random() < 0.3, self.any_bounds())
