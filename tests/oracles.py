"""Slow, plain answers that share nothing with the package, and small random instances."""

import random
from fractions import Fraction
from itertools import product

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from pyomo_maxmin import ConflictingRulesError, Instance

GAP_INSTANCES = [  # values, lists, OPT, T*
    ([2, 2, 1, 1, 1, 1], [[0, 2, 3], [0, 4, 5], [1, 2, 4], [1, 3, 5]], 1, 2),
    (
        [7, 5, 14, 2, 1, 2, 6, 5, 1],
        [[1, 2, 3, 6, 8], [1, 2, 3, 4, 6, 8], [0, 2, 5, 7], [0, 4, 5, 7, 8]],
        7,
        8,
    ),
]


def random_instance(seed, players=4, resources=8, top=10, rules=False):
    """Sizes are upper limits. Some instances have identical players or equal values."""
    rng = random.Random(seed)
    count, size = rng.randint(1, players), rng.randint(resources // 2, resources)
    values = [rng.randint(0, top) for _ in range(size)]
    if rng.random() < 0.3:
        values = rng.choices(values[:3], k=size)
    density = rng.choice([0.4, 0.6, 0.8, 1])
    lists = [[r for r in range(size) if rng.random() < density] for _ in range(count)]
    if rng.random() < 0.3:
        lists = rng.choices(lists[:2], k=count)
    while True:
        extra = _random_rules(rng, lists, size, top) if rules else {}
        try:
            return Instance(values=values, eligible=lists, **extra)
        except ConflictingRulesError:
            continue


def _random_rules(rng, lists, size, top):
    def some(count, make):
        used = rng.random() < 0.5
        return {k: make() for k in range(count) if used and rng.random() < 0.5}

    players = len(lists)
    copies = some(size, lambda: rng.randint(0, 3))
    return {
        "weights": some(players, lambda: rng.choice([1, 2, 3, Fraction(1, 2), Fraction(7, 3)])),
        "endowments": some(players, lambda: Fraction(rng.randint(0, 2 * top), 2)),
        "max_items": some(players, lambda: rng.randint(0, 3)),
        "copies": copies,
        "max_copies": {
            r: rng.choice([2, 3, {rng.randrange(players): rng.randint(0, 2)}])
            for r in copies
            if rng.random() < 0.5
        },
        "pinned": {
            rng.choice(lists[p]): p for p in range(players) if lists[p] and rng.random() < 0.15
        },
    }


def _range(instance, player, resource):
    """How many copies the player may hold in all."""
    limit = instance.max_copies.get(resource, 1)
    limit = limit.get(player, 1) if isinstance(limit, dict) else limit
    pinned = instance.pinned.get(resource, [])
    least = (pinned if isinstance(pinned, list) else [pinned]).count(player)
    most = min(limit, instance.copies.get(resource, 1)) * (resource in instance.eligible[player])
    return range(least, most + 1)


def bundles(instance, player):
    """Yield the share and the copies of each resource, for every bundle that the rules allow."""
    for counts in product(*(_range(instance, player, r) for r in instance.values)):
        held = dict(zip(instance.values, counts, strict=True))
        if obeys(instance, player, held):
            total = sum(k * value_of(instance, player, r) for r, k in held.items())
            total += instance.endowments.get(player, 0)
            yield Fraction(total) / instance.weights.get(player, 1), counts


def leximin(instance):
    """The best sorted shares, by trying every bundle on everything that can be left over."""
    best = {tuple(instance.copies.get(r, 1) for r in instance.values): ()}
    for player in instance.eligible:
        options, after = list(bundles(instance, player)), {}
        for left, shares in best.items():
            for share, counts in options:
                rest = tuple(a - b for a, b in zip(left, counts, strict=True))
                if min(rest, default=0) >= 0:
                    after[rest] = max(after.get(rest, ()), tuple(sorted((*shares, share))))
        best = after
    return list(max(best.values()))


def optimum(instance):
    return leximin(instance)[0]


def plain_optimum(instance):
    """The optimum without side rules, by a table over all subsets: for up to 14 resources."""
    size, masks = len(instance.values), np.arange(2 ** len(instance.values))
    bit = {r: 1 << k for k, r in enumerate(instance.values)}
    worth = sum(np.where(masks & bit[r], v, 0) for r, v in instance.values.items())

    def reachable(share):
        used = masks >= 0
        for listed in instance.eligible.values():
            good = (worth >= share) & (masks & ~sum(bit[r] for r in listed) == 0)
            minimal = good.copy()
            for k in range(size):
                minimal &= ~(good[masks & ~(1 << k)] & (masks & 1 << k > 0))
            before, used = masks[used], np.zeros(len(masks), bool)
            for bundle in masks[minimal]:
                used[before[before & bundle == 0] | bundle] = True
        return used.any()

    return _largest(np.unique(worth).tolist(), reachable)


def lp_optimum(instance):
    """T*, from the configuration LP with every bundle written out."""
    options = [list(bundles(instance, player)) for player in instance.eligible]
    supply = [instance.copies.get(r, 1) for r in instance.values]

    def feasible(target):
        columns = [
            [-(q == p) for q in range(len(options))] + list(counts)
            for p, listed in enumerate(options)
            for share, counts in listed
            if share >= target
        ]
        rhs = [-1] * len(options) + supply
        return linprog(np.zeros(len(columns)), np.array(columns).T, rhs).status == 0

    return _largest(sorted({share for listed in options for share, _ in listed}), feasible)


def _largest(candidates, holds):
    low, high = 0, len(candidates) - 1
    while low < high:
        middle = (low + high + 1) // 2
        low, high = (middle, high) if holds(candidates[middle]) else (low, middle - 1)
    return candidates[low]


def mip_optimum(instance):
    """The optimum without side rules, from the textbook model. For small whole values."""
    pairs = [(p, r) for p, listed in instance.eligible.items() for r in listed]
    demand = [[instance.values[r] * (q == p) for q, r in pairs] + [-1] for p in instance.eligible]
    supply = [[int(s == r) for _, s in pairs] + [0] for r in instance.values]
    found = milp(
        [0] * len(pairs) + [-1],
        constraints=[LinearConstraint(demand, lb=0), LinearConstraint(supply, ub=1)],
        integrality=1,
        bounds=Bounds(0, [1] * len(pairs) + [np.inf]),
        options={"mip_rel_gap": 0},
    )
    return round(-found.fun)


GOALS = ["max-min", "min-max", "min-spread", "min-distance"]


def wide_instance(seed, goal=None, players=4, resources=6, top=12):
    """Any goal with any mix of rules. About a third have no allocation."""
    rng = random.Random(seed)
    while True:
        try:
            return Instance(**_wide_fields(rng, goal or GOALS[seed % 4], players, resources, top))
        except ConflictingRulesError:
            continue


def _wide_fields(rng, goal, players, resources, top):
    count, size = rng.randint(1, players), rng.randint(resources // 2, resources)
    density = rng.choice([0.6, 0.85, 1, 1])
    lists = [[r for r in range(size) if rng.random() < density] for _ in range(count)]
    values = [rng.randint(0, top) for _ in range(size)]
    if rng.random() < 0.3:
        values = rng.choices(values[:3], k=size)
    fields = {"values": values, "eligible": lists}
    if rng.random() < 0.5:
        low = rng.choice([0, 0, -top // 2, -top])
        rows = [{r: rng.randint(low, top) for r in listed} for listed in lists]
        if rng.random() < 0.3:
            rows = rng.choices(rows[:2], k=count)
        fields, lists = {"valuations": rows, "resources": range(size)}, list(map(list, rows))
    fields |= {k: v for k, v in _random_rules(rng, lists, size, top).items() if rng.random() < 0.4}
    fields |= {"goal": goal, "centre": rng.randint(0, 4 * top) / 2 if goal == GOALS[3] else None}

    def end(low, high):
        if rng.random() < 0.6:
            return rng.randint(low, high)
        return {p: rng.randint(low, high) for p in range(count) if rng.random() < 0.6}

    def limit():
        low, high = rng.choice([(0, 1), (0, top), (-top // 2, top)])
        amounts = {
            r: Fraction(rng.randint(low, high), 2) for r in range(size) if rng.random() < 0.8
        }
        ends = {"at_least": end(low, high // 2), "at_most": end(high // 2, 2 * high)}
        return {"amounts": amounts} | dict(rng.sample(list(ends.items()), rng.randint(1, 2)))

    def groups():
        return [rng.sample(range(size), rng.randint(2, 3)) for _ in range(rng.randint(1, 2))]

    copies = fields.get("copies", {})
    more = {
        "min_items": lambda: {p: rng.randint(0, 2) for p in range(count)},
        "min_copies": lambda: {r: rng.randint(0, copies.get(r, 1)) for r in range(size)},
        "limits": lambda: {k: limit() for k in range(rng.randint(1, 2))},
        "apart": groups,
        "together": groups,
    }
    return fields | {name: make() for name, make in more.items() if rng.random() < 0.3}


def obeys(instance, player, held):
    """Tell whether a player may hold these copies, given as {resource: count}."""
    if any(held.get(r, 0) not in _range(instance, player, r) for r in instance.values):
        return False
    size = sum(held.values())
    for limit in instance.limits.values():
        total = sum(amount * held.get(r, 0) for r, amount in limit["amounts"].items())
        low, high = (limit.get(key, total) for key in ("at_least", "at_most"))
        low, high = (
            end.get(player, total) if isinstance(end, dict) else end for end in (low, high)
        )
        if not low <= total <= high:
            return False
    return (
        instance.min_items.get(player, 0) <= size <= instance.max_items.get(player, size)
        and all(sum(held.get(r, 0) for r in group) <= 1 for group in instance.apart)
        and all(len({held.get(r, 0) for r in group}) == 1 for group in instance.together)
    )


def value_of(instance, player, resource):
    return (instance.valuations[player] if instance.valuations else instance.values).get(
        resource, 0
    )


def least_copies(instance, resource):
    everything = instance.copies.get(resource, 1) * (instance.goal != "max-min")
    return instance.min_copies.get(resource, everything)


def outcomes(instance):
    """Every pair of sorted shares and total value that some allocation has."""
    supply = tuple(instance.copies.get(r, 1) for r in instance.values)
    states = {supply: {((), 0)}}
    for player in instance.eligible:
        after = {}
        for share, counts in bundles(instance, player):
            pairs = zip(instance.values, counts, strict=True)
            worth = sum(value_of(instance, player, r) * k for r, k in pairs)
            for left, known in states.items():
                rest = tuple(a - b for a, b in zip(left, counts, strict=True))
                if min(rest, default=0) >= 0:
                    grown = ((tuple(sorted((*s, share))), total + worth) for s, total in known)
                    after.setdefault(rest, set()).update(grown)
        states = after
    spare = [k - least_copies(instance, r) for r, k in zip(instance.values, supply, strict=True)]
    fine = (left for left in states if all(a <= b for a, b in zip(left, spare, strict=True)))
    return set().union(*map(states.get, fine))


def figure(instance, shares):
    least, most, centre = min(shares), max(shares), instance.centre or 0
    return [least, most, most - least, max(most - centre, centre - least)][
        GOALS.index(instance.goal)
    ]


def best_figure(instance):
    """The optimum for any goal, or None if no allocation obeys the rules."""
    best = max if instance.goal == "max-min" else min
    return best((figure(instance, shares) for shares, _ in outcomes(instance)), default=None)
