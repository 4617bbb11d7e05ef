"""Fourteen kinds of allocation model that recognition refuses. All data is made up.

Each takes a source of chance and a size, where 1 is small enough to prove in a moment.
"""

import math
import random
from collections.abc import Callable, Iterable
from itertools import combinations, pairwise, permutations, product
from typing import Any

import pyomo.environ as pyo


class Sketch:
    """A model under construction, in which x[p, r] gives a resource to a player."""

    def __init__(self, players: int, resources: int, pairs: Iterable[Any] | None = None) -> None:
        self.model = pyo.ConcreteModel()
        self.players, self.resources = range(players), range(resources)
        pairs = product(self.players, self.resources) if pairs is None else pairs
        self.x = self.var("x", list(pairs), domain=pyo.Binary)

    def var(self, name: str, *index: Any, **keywords: Any) -> Any:
        self.model.add_component(name, pyo.Var(*index, **keywords))
        return self.model.component(name)

    def rows(self, name: str, rows: Iterable[Any]) -> None:
        listed = dict(enumerate(rows))
        self.model.add_component(name, pyo.Constraint(list(listed), rule=listed))

    def holders(self, r: int) -> Any:
        return sum(self.x[p, r] for p in self.players if (p, r) in self.x)

    def total(self, p: int, amounts: Any = None) -> Any:
        """Add up a player's amounts, or count its resources."""
        own = (r for r in self.resources if (p, r) in self.x)
        return sum((1 if amounts is None else amounts[r]) * self.x[p, r] for r in own)

    def each_once(self) -> None:
        self.rows("once", (self.holders(r) == 1 for r in self.resources))

    def least(self, name: str, forms: Iterable[Any], **keywords: Any) -> Any:
        low = self.var(name, **keywords)
        self.rows(f"{name}_is", (low <= form for form in forms))
        return low

    def most(self, name: str, forms: Iterable[Any], **keywords: Any) -> Any:
        high = self.var(name, **keywords)
        self.rows(f"{name}_is", (high >= form for form in forms))
        return high

    def spread(self, name: str, forms: list[Any]) -> Any:
        high = self.most(f"{name}_high", forms, bounds=(0, None))
        return high - self.least(f"{name}_low", forms, bounds=(0, None))

    def distances(self, name: str, forms: list[Any]) -> Any:
        """Return the sum of the forms' absolute values."""
        far = self.var(name, range(len(forms)), bounds=(0, None))
        self.rows(
            f"{name}_is", (far[k] >= s * form for k, form in enumerate(forms) for s in (1, -1))
        )
        return sum(far.values())

    def goal(self, objective: Any, sense: Any = pyo.minimize) -> Any:
        self.model.goal = pyo.Objective(expr=objective, sense=sense)
        return self.model


def _draws(chance: random.Random, low: int, high: int, count: int) -> list[int]:
    return [chance.randint(low, high) for _ in range(count)]


def rated_classes(chance: random.Random, size: int) -> Any:
    """Equal classes, with the spreads of three marks and two head counts added up."""
    classes, seats = size + 1, 2 * size + 4
    s = Sketch(classes, classes * seats)
    traits = [_draws(chance, 20, 100, classes * seats) for _ in range(3)]
    traits += [[10 if chance.random() < q else 0 for _ in s.resources] for q in (0.5, 0.2)]
    s.each_once()
    s.rows("seats", (s.total(p) == seats for p in s.players))
    sums = [[s.total(p, trait) for p in s.players] for trait in traits]
    return s.goal(sum(s.spread(f"trait{k}", own) for k, own in enumerate(sums)))


def dinner_tables(chance: random.Random, size: int) -> Any:
    """Equal tables, each worth the liking between its pairs of guests."""
    tables, seats = size + 1, size // 4 + 4
    s = Sketch(tables, tables * seats)
    pairs = [
        pair for pair in combinations(s.resources, 2) if chance.random() < 6 / len(s.resources)
    ]
    liking = dict(zip(pairs, _draws(chance, 1, 9, len(pairs)), strict=True))
    both = s.var("both", s.players, pairs, domain=pyo.Binary)
    s.each_once()
    s.rows("seats", (s.total(p) == seats for p in s.players))
    s.rows("link", (both[p, a, b] <= s.x[p, guest] for p, a, b in both for guest in (a, b)))
    worth = (sum(liking[pair] * both[p, pair] for pair in pairs) for p in s.players)
    return s.goal(s.least("worst", worth, domain=pyo.NonNegativeIntegers), pyo.maximize)


def fair_then_total(chance: random.Random, size: int) -> Any:
    """Three reviewers a paper; the worst paper plus a hundredth of the mean."""
    s = Sketch(2 * size**2 + 6, size**2 + 5)
    skill, scores = [chance.uniform(0.4, 1) for _ in s.resources], []
    for p in s.players:
        ease = chance.uniform(0.7, 1)
        scores.append(s.total(p, [round(ease * own * chance.uniform(0.6, 1), 3) for own in skill]))
    s.rows("busy", (s.holders(r) <= 6 for r in s.resources))
    s.rows("three", (s.total(p) == 3 for p in s.players))
    return s.goal(s.least("worst", scores) + sum(scores) / (100 * len(scores)), pyo.maximize)


def therapist_goals(chance: random.Random, size: int) -> Any:
    """Distances from the mean, of minutes and of the counts of short and of long visits."""
    staff, visits = size + 2, (size + 7) // 2
    s = Sketch(staff, staff * visits)
    minutes = _draws(chance, 15, 65, staff * visits)
    measures = [minutes, [int(n < 40) for n in minutes], [int(n >= 40) for n in minutes]]
    sums = s.var("sums", s.players, range(3), domain=pyo.NonNegativeIntegers)
    means = s.var("means", range(3))
    s.each_once()
    s.rows("adds", (sums[p, k] == s.total(p, measures[k]) for p, k in sums))
    s.rows("mean", (means[k] == sum(sums[:, k]) / staff for k in means))
    s.rows("day", (sums[p, 0] <= 5 * sum(minutes) // (4 * staff) for p in s.players))
    s.rows("heads", (sums[p, 1] + sums[p, 2] <= visits + 2 for p in s.players))
    far = [s.distances(f"far{k}", [sums[p, k] - means[k] for p in s.players]) for k in means]
    return s.goal(5 * far[0] + 3 * far[1] + 3 * far[2])


def cycle_time(chance: random.Random, size: int) -> Any:
    """Steps at a row of stations, each after its predecessors; the slowest station."""
    s = Sketch(size + 2, (size + 2) * (size // 4 + 4))
    seconds = _draws(chance, 5, 90, len(s.resources))
    later = [r for r in s.resources[2:] for _ in range(chance.randint(1, 2))]
    order = sorted({(chance.randrange(max(0, r - 8), r), r) for r in later})
    s.each_once()
    steps = product(order, s.players)
    s.rows("after", (s.x[p, b] <= sum(s.x[q, a] for q in range(p + 1)) for (a, b), p in steps))
    loads = (s.total(p, seconds) for p in s.players)
    return s.goal(s.most("cycle", loads, domain=pyo.NonNegativeIntegers))


def rope_teams(chance: random.Random, size: int) -> Any:
    """The spread of weights, where any two teams differ by one member at most."""
    s = Sketch(size + 2, (size + 2) * (size // 2 + 3) + 1)
    weights = _draws(chance, 480, 1150, len(s.resources))
    s.each_once()
    s.rows("alike", (s.total(p) - s.total(q) <= 1 for p, q in permutations(s.players, 2)))
    return s.goal(s.spread("weight", [s.total(p, weights) for p in s.players]))


def even_depots(chance: random.Random, size: int) -> Any:
    """Some towns get depots, each town uses the nearest, and the depots are evenly used."""
    count = 6 * size + 5
    s, places = (
        Sketch(count, count),
        [(100 * chance.random(), 100 * chance.random()) for _ in range(count)],
    )
    miles = [[round(math.dist(one, other), 1) for other in places] for one in places]
    x, towns = s.x, s.players
    s.each_once()
    s.rows("depots", [sum(x[d, d] for d in towns) == size // 2 + 3])
    s.rows("is_open", (x[d, t] <= x[d, d] for d, t in permutations(towns, 2)))
    trip = [sum(miles[d][t] * x[d, t] for d in towns) for t in towns]
    far = list(map(max, miles))
    s.rows("nearest", (trip[t] <= far[t] - (far[t] - miles[d][t]) * x[d, d] for d, t in x))
    most = s.most("most", map(s.total, towns), bounds=(0, None))
    if_open = (s.total(d) + count * (1 - x[d, d]) for d in towns)
    return s.goal(most - s.least("fewest", if_open, bounds=(0, None)))


def common_budget(chance: random.Random, size: int) -> Any:
    """The worst-off charity, with one budget for all deliveries."""
    return budgeted(chance, charities=size**2 + 2)


def budgeted(chance: random.Random, charities: int) -> Any:
    """It has 24 variables for each charity."""
    gifts, near = range(4 * charities), min(6, charities)
    pairs = [(p, r) for r in gifts for p in chance.sample(range(charities), near)]
    worth = [1 + int(chance.lognormvariate(5, 0.8)) for _ in gifts]
    s = Sketch(charities, len(gifts), pairs)
    got, given = [[] for _ in s.players], [[] for _ in gifts]
    for (p, r), x in s.x.items():
        got[p].append(worth[r] * x)
        given[r].append(x)
    s.rows("once", (sum(own) <= 1 for own in given))
    s.rows("budget", [sum(chance.randint(1, 40) * x for x in s.x.values()) <= 11 * len(gifts)])
    return s.goal(s.least("worst", map(sum, got), domain=pyo.NonNegativeIntegers), pyo.maximize)


def served_replicas(chance: random.Random, size: int) -> Any:
    """Replicas on cards of limited memory; the service with the least capacity for its demand."""
    s = Sketch(3 * size + 2, 4 * size)
    memory = chance.choices([1.3, 2.6, 4.8, 5.4, 7.1], k=len(s.players))
    rate = [round(chance.uniform(20, 40) / own, 1) / chance.randint(3, 20) for own in memory]
    copies = s.var("copies", s.players, domain=pyo.Integers)
    s.rows("fits", (sum(memory[p] * s.x[p, r] for p in s.players) <= 14 for r in s.resources))
    s.rows("counts", (copies[p] == s.total(p) for p in s.players))
    return s.goal(s.least("worst", (rate[p] * copies[p] for p in s.players)), pyo.maximize)


def no_envy_total(chance: random.Random, size: int) -> Any:
    """The largest total at which nobody would rather have another's bundle."""
    s = Sketch(size + 2, 3 * size + 6)
    usual = _draws(chance, 10, 90, len(s.resources))
    taste = [[max(1, round(chance.gauss(mean, 15))) for mean in usual] for _ in s.players]
    s.each_once()
    rivals = permutations(s.players, 2)
    s.rows("content", (s.total(p, taste[p]) >= s.total(q, taste[p]) for p, q in rivals))
    return s.goal(sum(s.total(p, taste[p]) for p in s.players), pyo.maximize)


def holdout_split(chance: random.Random, size: int) -> Any:
    """Whole clusters go to a test set, which should hold a fifth of four totals."""
    s = Sketch(1, 8 * size**2 + 8)
    rows = [1 + int(chance.expovariate(0.2)) for _ in s.resources]
    laws = (35, 10), (-0.3, 0.5), (7, 1.5)
    totals = [rows, *([round(n * chance.gauss(*law), 2) for n in rows] for law in laws)]
    return s.goal(s.distances("off", [s.total(0, own) - sum(own) / 5 for own in totals]))


def effort_gaps(chance: random.Random, size: int) -> Any:
    """The total effort, plus each person's scaled distance from the mean."""
    s = Sketch(size + 2, 4 * size + 8)
    effort = [s.total(p, _draws(chance, 1, 20, len(s.resources))) for p in s.players]
    s.each_once()
    gaps = [len(effort) * own - sum(effort) for own in effort]
    return s.goal(sum(effort) + s.distances("gap", gaps))


def line_workers(chance: random.Random, size: int) -> Any:
    """Ordered steps go to workers and to stations, and loads stay near their mean."""
    workers, stations = size + 2, range(size + size // 4 + 3)
    s = Sketch(workers, 3 * workers)
    x, steps = s.x, s.resources
    y = s.var("y", s.players, steps, stations, domain=pyo.Binary)
    at = s.var("at", steps, stations, domain=pyo.Binary)
    stands = s.var("stands", s.players, stations, domain=pyo.Binary)
    s.rows("at_is", (at[r, k] == sum(y[:, r, k]) for r, k in at))
    s.rows("x_is", (x[p, r] == sum(y[p, r, :]) for p, r in x))
    s.rows("stands_if", (len(steps) * stands[p, k] >= sum(y[p, :, k]) for p, k in stands))
    s.rows("stands_only", (stands[p, k] <= sum(y[p, :, k]) for p, k in stands))
    s.rows("once", (sum(at[r, :]) == 1 for r in steps))
    place = [sum((k + 1) * at[r, k] for k in stations) for r in steps]
    s.rows("after", (place[chance.randrange(max(0, r - 4), r)] <= place[r] for r in steps[1:]))
    s.rows("some", (s.total(p) >= 1 for p in s.players))
    s.rows("walk", (sum(stands[p, :]) <= 2 for p in s.players))
    s.rows("alone", (sum(stands[:, k]) <= 1 for k in stations))
    s.rows("unable", (x[p, r] <= 0 for p, r in x if r // 3 != p and chance.random() < 0.4))
    seconds, load = _draws(chance, 25, 55, len(steps)), s.var("work", s.players, bounds=(0, None))
    own = [[n / chance.choice([0.8, 0.9, 1, 1.1]) for n in seconds] for _ in s.players]
    s.rows("adds", (load[p] == s.total(p, own[p]) for p in s.players))
    mean = sum(load.values()) / workers
    s.rows("band", (row for w in load.values() for row in (w >= 0.7 * mean, w <= 1.3 * mean)))
    return s.goal(s.most("busiest", load.values(), bounds=(0, None)))


def nurse_zones(chance: random.Random, size: int, linear: bool = False) -> Any:
    """Nurses stay in one zone; the sum of their sorted loads' squares, or of chords below them."""
    zones, beds = size // 3 + 2, 3 * size // 4 + 5
    s = Sketch(zones * math.ceil(beds / 3) + 1, zones * beds)
    acuity = _draws(chance, 12, 44, zones * beds)
    work = s.var("work", s.players, domain=pyo.Integers, bounds=(min(acuity), 110))
    s.each_once()
    s.rows("patients", ((1, s.total(p), 3) for p in s.players))
    apart = [(a, b) for a, b in combinations(s.resources, 2) if a // beds != b // beds]
    s.rows("zone", (s.x[p, a] + s.x[p, b] <= 1 for a, b in apart for p in s.players))
    s.rows("adds", (work[p] == s.total(p, acuity) for p in s.players))
    s.rows("first", (s.x[k, k] == 1 for k in range(zones)))
    s.rows("sorted", (one <= other for one, other in pairwise(work.values())))
    if not linear:
        return s.goal(sum(own**2 for own in work.values()))
    square, chords = s.var("square", s.players), product(s.players, range(min(acuity), 110))
    s.rows("chords", (square[p] >= (2 * k + 1) * work[p] - k * (k + 1) for p, k in chords))
    return s.goal(sum(square.values()))


# With the size that counts as realistic.
MODELS: dict[Callable[..., Any], int] = {
    rated_classes: 8,
    dinner_tables: 8,
    fair_then_total: 8,
    therapist_goals: 12,
    cycle_time: 14,
    rope_teams: 8,
    even_depots: 8,
    common_budget: 8,
    served_replicas: 8,
    no_envy_total: 14,
    holdout_split: 8,
    effort_gaps: 8,
    line_workers: 8,
    nurse_zones: 8,
}


def build(kind: Callable[..., Any], size: int, seed: int, linear: bool = False) -> Any:
    """With `linear`, a model has no squares, so that the peers take it."""
    keywords = {"linear": linear} if kind is nurse_zones else {}
    return kind(random.Random(f"{kind.__name__} {seed}"), size, **keywords)
