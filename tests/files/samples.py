"""Random instances that use every keyword, under labels of many kinds."""

import datetime
import random
from decimal import Decimal
from fractions import Fraction
from uuid import UUID

from pyomo_maxmin import ConflictingRulesError, Instance

LABELS = [
    *(1, "1", "1'", ("a", (2, "b")), 2.5, None, "é\ud800", "", "1/3"),
    *(datetime.date(2026, 1, 2), frozenset({3}), Fraction(1, 3), Decimal("0.1")),
]
NEWER_LABELS = [b"\xff", datetime.time(9, 30), ("a", datetime.timedelta(hours=2)), UUID(int=7)]
NAMES = ["north", "south", "van", "oven", "Süd", "007", "a b", "desk", "12"]


def wide_instance(seed, labels=(*LABELS, *NEWER_LABELS), without=()):
    rng = random.Random(seed)
    while True:
        try:
            fields = _fields(rng, rng.sample(labels, rng.randint(1, 3)), rng.sample(labels, 5))
            return Instance(**{k: v for k, v in fields.items() if k not in without})
        except ConflictingRulesError:
            continue


def _fields(rng, players, resources):
    def number(low=0):
        return Fraction(rng.randint(low, 9000), rng.choice([1, 1, 10, 1000]))

    def some(labels, make):
        used = rng.random() < 0.4
        return {label: make() for label in labels if used and rng.random() < 0.6}

    def end():
        return rng.choice([None, number(), some(players, number)])

    def groups():
        return [rng.sample(resources, 2) for _ in range(rng.choice([0, 0, 0, 1, 2]))]

    lists = {p: rng.sample(resources, rng.randint(0, 5)) for p in players}
    fields = {"values": {r: number() for r in resources}, "eligible": lists}
    if rng.random() < 0.5:
        own = {p: {r: number(-2000) for r in listed} for p, listed in lists.items()}
        fields = {"valuations": own, "resources": rng.choice([None, resources])}
        resources = fields["resources"] or list(dict.fromkeys(r for p in own for r in own[p]))
        if len(resources) < 2:
            raise ConflictingRulesError
    goal = rng.choice(["max-min", "min-max", "min-spread", "min-distance"])
    return fields | {
        "goal": goal,
        "centre": rng.choice([0, number(-9)]) if goal == "min-distance" else None,
        "weights": some(players, lambda: number(1)),
        "endowments": some(players, number),
        "min_items": some(players, lambda: rng.randint(0, 2)),
        "max_items": some(players, lambda: rng.randint(1, 4)),
        "copies": some(resources, lambda: rng.randint(1, 2)),
        "min_copies": some(resources, lambda: rng.randint(0, 1)),
        "max_copies": some(resources, lambda: rng.choice([2, {rng.choice(players): 2}])),
        "pinned": some(resources[:1], lambda: rng.choice([players[0], [players[0]]])),
        "limits": some(
            players,
            lambda: {"amounts": some(resources, number), "at_least": end(), "at_most": end()},
        ),
        "apart": groups(),
        "together": groups(),
    }
