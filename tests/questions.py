"""Drawn questions about one player's cheapest bundle, answered by listing all 2**12 to 2**20."""

import random
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from pyomo_maxmin import Instance


class Question(NamedTuple):
    instance: Instance  # of the one player 0
    level: int  # that a share must beat
    ends: tuple  # of the open range of such shares
    price: list
    least: int | None  # that such a bundle costs, if there is one


def subset_totals(numbers):
    """Return the total of every subset. Subset k has number j if bit j of k is set."""
    totals = np.zeros(1, np.int64 if sum(map(abs, numbers)) < 2**62 else object)
    for number in numbers:
        totals = np.concatenate((totals, totals + number))
    return totals


def mixed_numbers(rng, size, tops=(30, 3000, 10**6, 10**13)):
    """Of one size or of all; with none, a few tiny ones, or many negative; or all turned over."""
    top = rng.choice(tops)
    if rng.random() < 0.5:
        numbers = [rng.randint(top // 3, top) for _ in range(size)]
    else:
        numbers = [int(top ** rng.random()) for _ in range(size)]
    count, largest = rng.choice([(0, 0), (1, top // 1000), (3, top // 1000), (size // 3, top)])
    for j in rng.sample(range(size), count):
        numbers[j] = -rng.randint(1, largest + 1)
    return [-number for number in numbers] if rng.random() < 0.2 else numbers


@cache
def question(seed, tops=(30, 3000, 10**6, 10**13), by_value=False):
    """With `by_value`, the prices are the values themselves, or their negatives."""
    rng = random.Random(seed)
    size = rng.choice([12, 12, 12, 13, 13, 14, 14, 15, 16, 17, 18, 20])
    if max(tops) > 2**55:
        size = 12
    values = mixed_numbers(rng, size, tops)
    twins = rng.sample(range(5, size), rng.choice([0, 0, 3]))  # These differ in nothing.
    goal = rng.choice(["max-min", "max-min", "min-max", "min-distance"])

    def alike(numbers):
        return [numbers[twins[0]] if j in twins else n for j, n in enumerate(numbers)]

    values, example = alike(values), rng.getrandbits(size)
    totals = subset_totals(values)
    level = centre = int(totals[example])
    ends = {"max-min": (level, None), "min-max": (None, level)}.get(goal)
    if ends is None:
        level = abs(centre) // rng.choice([20, 2000]) + 1
        ends = centre - level, centre + level
    fine = np.ones(2**size, bool)
    if ends[0] is not None:
        fine &= totals > ends[0]
    if ends[1] is not None:
        fine &= totals < ends[1]

    def require(amounts, low, high):
        sums = subset_totals(amounts)
        fine[(sums < low) | (sums > high)] = False

    rules = {}
    if rng.random() < 0.5:
        fewest = max(0, example.bit_count() - rng.choice([0, 1, size]))
        room = example.bit_count() + rng.choice([0, 1, size])
        rules |= {"min_items": {0: fewest}, "max_items": {0: room}}
        require([1] * size, fewest, room)
    for name in range(rng.choice([0, 0, 1, 2, 3])):
        amounts = alike(mixed_numbers(rng, size, (3, 60, max(tops))))
        sums = subset_totals(amounts)
        others = [rng.getrandbits(size), rng.choice([example, example, 0])]
        low, high = sorted(int(sums[k]) for k in others)
        limit = {"amounts": amounts, "at_least": low, "at_most": high}
        rules.setdefault("limits", {})[name] = limit
        require(amounts, low, high)
    if rng.random() < 0.3:
        rules["apart"] = [[0, 1, 2]]
        require([1, 1, 1] + [0] * (size - 3), 0, 1)
    if rng.random() < 0.3:
        rules["together"] = [[3, 4]]
        require([0, 0, 0, 1, -1] + [0] * (size - 5), 0, 0)

    # Equal values get equal prices, since the engine has one price for identical resources.
    price_of = dict(
        zip(values, _prices(rng, values, 1 if ends[0] is not None else -1), strict=True)
    )
    price = [price_of[value] for value in values]
    if by_value:
        price = values if ends[0] is not None else [-value for value in values]
    instance = Instance(
        valuations=[values],
        goal=goal,
        centre=centre if goal == "min-distance" else None,
        min_copies=dict.fromkeys(range(size), 1),  # so that a price may be negative
        **rules,
    )
    least = int(subset_totals(price)[fine].min()) if fine.any() else None
    return Question(instance, level, ends, price, least)


def _prices(rng, values, sign):
    """Mostly close to being in proportion to the values, which is the hard case."""
    top, largest = rng.choice([20, 2**24, 2**24]), max(map(abs, values))
    if rng.random() < 0.25:
        lowest = rng.choice([0, -top])
        return [rng.randint(lowest, top) for _ in values]
    noise = rng.choice([0, 1, top // 500])
    price = [sign * round(Fraction(v * top, largest)) + rng.randint(0, noise) for v in values]
    for j, value in enumerate(values):  # A reward makes a small loss part of the cheapest bundle.
        if -largest // 500 < sign * value < 0 and rng.random() < 0.7:
            price[j] = -top // 10
    return price
