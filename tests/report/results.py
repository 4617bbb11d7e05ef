"""Solved instances that several tests read."""

from functools import cache
from pathlib import Path

from pyomo_maxmin import ConflictingRulesError, NoAllocationError, Result, solve
from tests.oracles import random_instance, wide_instance

SAVED = sorted(Path(__file__).parents[1].glob("saved/format-1-*.result.json"))


@cache
def results():
    """Every goal and rule; every tenth solve is cut short. Two were saved by the first release."""
    found = [Result.load(path) for path in SAVED]
    instances = [wide_instance(seed) for seed in range(200)]
    instances += [random_instance(seed, top=30, rules=seed % 2) for seed in range(20)]
    for number, instance in enumerate(instances):
        try:
            found.append(solve(instance, time_limit=0 if number % 10 == 3 else None))
        except (ConflictingRulesError, NoAllocationError):
            continue
    return found


def totals(instance, prices):
    """Σy and Σz of a certificate, from its definition."""
    cost = 0
    for r, price in prices.resource_prices.items():
        holders = instance.pinned.get(r, [])
        pinned = len(holders) if isinstance(holders, list) else 1
        copies = instance.copies.get(r, 1)
        due = instance.min_copies.get(r, copies * (instance.goal != "max-min"))
        cost += price * max(0, (due if price < 0 else copies) - pinned)
    return sum(prices.player_prices.values()), cost
