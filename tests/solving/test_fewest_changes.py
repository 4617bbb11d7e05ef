"""Costs for each pair, and the changes from a start among them, against brute force."""

import math
import random
from collections import Counter
from fractions import Fraction

import pytest

from pyomo_maxmin import Instance, InvalidInstanceError, InvalidOptionError, Options, solve, verify
from pyomo_maxmin.engine.finish.cheapest import cheapest
from pyomo_maxmin.engine.finish.target import Target
from pyomo_maxmin.solving import Request, run
from tests import oracles


def least_costs(instance, cost_of):
    """Return the least cost for each figure of the goal. `cost_of` takes a player and a bundle."""
    supply = tuple(instance.copies.get(r, 1) for r in instance.values)
    states = {(supply, ()): 0}
    for player in instance.players:
        after = {}
        for share, counts in oracles.bundles(instance, player):
            own = cost_of(player, Counter(dict(zip(instance.values, counts, strict=True))))
            for (left, ends), cost in states.items():
                rest = tuple(a - b for a, b in zip(left, counts, strict=True))
                if min(rest, default=0) >= 0:
                    key = rest, (min((*ends, share)), max((*ends, share)))
                    after[key] = min(after.get(key, cost + own), cost + own)
        states = after
    spare = [
        k - oracles.least_copies(instance, r) for r, k in zip(instance.values, supply, strict=True)
    ]
    least = {}
    for (left, ends), cost in states.items():
        if all(a <= b for a, b in zip(left, spare, strict=True)):
            figure = oracles.figure(instance, ends)
            least[figure] = min(least.get(figure, cost), cost)
    return least


def drawn_start(instance, chance):
    """It breaks rules, gives copies twice, and names a player and a resource that are gone."""
    resources = [*instance.resources, "sold"]
    players = [p for p in (*instance.players, "left") if chance.random() < 0.9]
    return {p: chance.choices(resources, k=chance.randint(0, 4)) for p in players}


def changes_too_many(instance, start, gap):
    """Return how many more there are than by brute force, or None without an allocation."""
    least = least_costs(instance, lambda p, held: (Counter(start.get(p)) - held).total())
    if not least:
        return None
    result = solve(instance, start=start, then="fewest-changes", abs_gap=gap)
    verify(instance, result)
    gone = sum(len(bundle) for p, bundle in start.items() if p not in instance.players)
    allowed = max(gap, abs(result.value - result.bound))
    assert abs(result.value - oracles.best_figure(instance)) <= gap
    fewest = min(cost for figure, cost in least.items() if abs(figure - result.bound) <= allowed)
    return result.changes - gone - fewest


@pytest.mark.parametrize("seed", range(72))
def test_the_changes_are_the_fewest_for_any_goal_and_rules(seed):
    chance, top = random.Random(seed), [12, 3, 12, 10**9, 10**30][seed % 5]
    instance = oracles.wide_instance(seed, top=top)
    assert not changes_too_many(
        instance, drawn_start(instance, chance), top // 3 if seed % 3 == 0 else 0
    )


@pytest.mark.parametrize("goal", oracles.GOALS[:3])
def test_values_that_floats_cannot_tell_apart(goal):
    chance = random.Random(1)
    values = [10**18 + chance.randint(0, 9) for _ in range(6)]
    instance = Instance(values=values, players=range(3), goal=goal)
    assert not changes_too_many(instance, {0: [0, 1], 1: [2, 3], 2: [4, 5]}, 0)


@pytest.mark.parametrize("seed", range(40))
def test_costs_of_a_caller_are_the_least(seed):
    instance, chance = oracles.wide_instance(seed, top=4), random.Random(seed)
    pairs = [(p, r) for p in instance.players for r in instance.resources]
    costs = {pair: Fraction(chance.randint(-5, 20), 1 + seed % 3) for pair in pairs}
    least = least_costs(instance, lambda p, held: sum(costs[p, r] for r in held.elements()))
    if least:
        result = run(Request(instance, Options(), costs=costs))
        verify(instance, result)
        paid = sum(costs[p, r] for p, bundle in result.allocation.items() for r in bundle)
        assert (result.value, paid) == (oracles.best_figure(instance), least[result.value])


def shards(seed, count, servers):
    chance = random.Random(seed)
    sizes = {f"s{k}": chance.randint(10, 60) for k in range(count)}
    return sizes, solve(Instance(values=sizes, players=range(servers), goal="min-max")).allocation


def test_one_more_shard_moves_few_others():
    sizes, old = shards(3, 40, 5)
    instance = Instance(values=sizes | {"new": 30}, players=range(5), goal="min-max")
    result = solve(instance, start=old, then="fewest-changes")
    assert result.status == "optimal"
    assert result.changes <= 6
    assert sum(len(moved.left) for moved in result._moved()) == result.changes


def test_within_the_gap_nothing_has_to_move():
    sizes, old = shards(3, 40, 5)
    instance = Instance(values=sizes | {"new": 10}, players=range(5), goal="min-max")
    result = solve(instance, start=old, then="fewest-changes", rel_gap=0.05)
    assert (result.changes, result.stopped_by) == (0, "gap")
    assert 0 < result.gap <= 0.05


@pytest.mark.parametrize("options", [{}, {"leximin": True}, {"time_limit": 0}])
def test_identical_resources_stay_with_their_holders(options):
    instance = Instance(values=[1] * 10, players=["p", "q"], max_items=2)
    start = {"p": [9, 4], "q": [0, 7]}
    result = solve(instance, start=start, then="fewest-changes", **options)
    assert (result.changes, result.value) == (0, 2)


def test_what_is_new_goes_to_the_poorer():
    instance = Instance(
        values={"a": 9, "b": 3, "new": 2}, eligible={0: [], 1: ["a", "new"], 2: ["b", "new"]}
    )
    result = solve(instance, start={1: ["a"], 2: ["b"]}, then="fewest-changes")
    assert result.allocation == {0: [], 1: ["a"], 2: ["b", "new"]}


def test_among_equally_few_changes_the_poorer_is_served_first():
    """The expert can only go to the paper that needs it if the other paper takes the spare one."""
    scores = {"hard": {"expert": 2, "novice": 1}, "easy": {"expert": 1, "spare": 1}}
    instance = Instance(valuations=scores, max_items=1)
    for seed in range(8):
        start = {"hard": ["gone"], "easy": ["gone"]}
        result = solve(instance, start=start, then="fewest-changes", seed=seed)
        assert result.allocation == {"hard": ["expert"], "easy": ["spare"]}


def test_a_start_is_needed_and_only_then_may_it_name_what_is_gone():
    instance = Instance(values=[1], players=["p"])
    assert solve(instance).changes is None
    with pytest.raises(InvalidOptionError, match="start="):
        solve(instance, then="fewest-changes")
    with pytest.raises(InvalidInstanceError, match=r"unknown resource 5.*fewest-changes"):
        solve(instance, start={"p": [5]})
    with pytest.raises(InvalidInstanceError, match="list of resources for 'p'"):
        solve(instance, start={"p": 0}, then="fewest-changes")
    assert solve(instance, start={"p": iter([5, 0])}, then="fewest-changes").changes == 1


def test_the_kernels_alone_keep_every_promise(monkeypatch):
    """Without the integer programs, which settle small instances before anything else runs."""
    monkeypatch.setattr("pyomo_maxmin.engine.finish.parts.Parts._solve", lambda *_: False)
    monkeypatch.setattr("pyomo_maxmin.engine.finish.cheapest._PATIENCE", 0.03)
    offer, excess, wish = Target.offer, Counter(), []

    def checked_offer(target, board, owner):
        assert owner is wish[0] or target.promise.is_kept(owner)
        offer(target, board, owner)

    def search(crew, target, owner, start):
        wish[:] = [start]
        return cheapest(crew, target, owner, start)

    monkeypatch.setattr(Target, "offer", checked_offer)
    monkeypatch.setattr("pyomo_maxmin.solving.costing.cheapest", search)
    for seed in range(100, 160):
        instance = oracles.wide_instance(seed)
        start = drawn_start(instance, random.Random(seed))
        excess[changes_too_many(instance, start, gap=seed % 3)] += 1
    assert excess[0] >= 0.9 * (excess.total() - excess[None]) > 25


def test_growing_parts_end_at_the_fewest_changes(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.finish.parts._SMALL", -1)
    monkeypatch.setattr("pyomo_maxmin.engine.finish.parts._FIRST_PLAYERS", 2)
    monkeypatch.setattr("pyomo_maxmin.engine.finish.parts._FIRST_BREADTH", 1)
    monkeypatch.setattr(
        "pyomo_maxmin.engine.finish.cheapest._Searches.run", lambda _, lane: lane.idle(math.inf)
    )
    for seed in range(200, 232):
        instance = oracles.wide_instance(seed)
        assert not changes_too_many(instance, drawn_start(instance, random.Random(seed)), seed % 3)
