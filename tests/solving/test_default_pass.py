"""The default answer wastes nothing, and serves the poorer first."""

import random
from collections import Counter
from itertools import permutations

import pytest

from pyomo_maxmin import ConflictingRulesError, Instance, solve, verify
from pyomo_maxmin.solving.grouping import Grouping
from tests import oracles

NOBODY, NOTHING = object(), object()


def harmless_gains(instance, allocation):
    """Yield every move and swap, with the spare copies too, that helps one and harms nobody."""
    sign = 1 if instance.goal == "max-min" else -1
    held = {player: Counter(bundle) for player, bundle in allocation.items()}
    used = sum(held.values(), Counter())
    held[NOBODY] = Counter({r: instance.copies.get(r, 1) - used[r] for r in instance.values})

    def gain(player, lost, won):
        """None if the rules forbid it."""
        if player is NOBODY:
            is_due = won is not NOTHING and used[won] <= oracles.least_copies(instance, won)
            return None if is_due else 0
        after = Counter(held[player])
        after.update({lost: -1, won: 1})
        del after[NOTHING]
        if not oracles.obeys(instance, player, after):
            return None
        won, lost = (oracles.value_of(instance, player, r) for r in (won, lost))
        return sign * (won - lost)

    for one, other in permutations(held, 2):
        for given in +held[one]:
            for taken in {NOTHING, *+held[other]} - {given}:
                gains = gain(one, given, taken), gain(other, taken, given)
                if None not in gains and min(gains) >= 0 < max(gains):
                    yield one, given, other, taken


def panel(seed, papers, reviewers, load, draw):
    chance = random.Random(seed)
    scores = {p: {r: draw(chance, p) for r in range(reviewers)} for p in range(papers)}
    return Instance(valuations=scores, min_items=2, max_items=2, copies=load)


@pytest.mark.parametrize("goal", ["max-min", "min-max"])
@pytest.mark.parametrize("options", [{}, {"rel_gap": 1}, {"leximin": True}, {"then": "total"}])
def test_no_move_or_swap_helps_someone_and_harms_nobody(goal, options, monkeypatch):
    if "rel_gap" in options:  # Let even so few players step sideways.
        monkeypatch.setattr("pyomo_maxmin.engine.finish.levelling._PLAYERS_FOR_A_STEP", 0.2)
    for seed in range(24 if options.keys() - {"rel_gap"} else 100):
        top = 12 if "leximin" in options else [12, 12, 10**9, 10**30][seed % 4]
        gap = {"rel_gap": 0 if top == 12 else 1}  # Proofs for long numbers are slow.
        instance = oracles.wide_instance(seed, goal, players=5, resources=7, top=top)
        try:
            result = solve(instance, **gap | options)
        except ConflictingRulesError:
            continue
        verify(instance, result)
        assert not list(harmless_gains(instance, result.allocation)), seed


def test_one_long_job_leaves_no_machine_idle():
    result = solve(Instance(values=[100, 60, 50] + [2] * 12, players=range(6), goal="min-max"))
    assert sorted(result.shares.values()) == [8, 8, 8, 50, 60, 100]


def test_what_must_stay_together_moves_together():
    pairs = [[k, k + 1] for k in range(1, 9, 2)]
    instance = Instance(values=[100] + [2] * 8, players=range(5), goal="min-max", together=pairs)
    assert sorted(solve(instance).shares.values()) == [4, 4, 4, 4, 100]


def test_joining_the_groups_keeps_every_outcome():
    checked = 0
    for seed in range(300):
        instance = oracles.wide_instance(seed, ["max-min", "min-max"][seed % 2], players=3)
        if instance.together and (outcomes := oracles.outcomes(instance)):
            joined = Grouping(instance, list(instance.resources)).instance
            assert oracles.outcomes(joined) == outcomes, seed
            checked += 1
    assert checked > 30


def test_one_hopeless_paper_does_not_cost_the_others():
    instance = panel(1, 40, 30, 4, lambda chance, paper: chance.randint(1, 90 if paper else 9))
    bare, default, best = (solve(instance, then=then) for then in ("nothing", None, "total"))
    assert bare.value == default.value == best.value
    assert bare.total < 0.8 * best.total
    assert default.total >= 0.95 * best.total
    assert not list(harmless_gains(instance, default.allocation))


def test_a_chain_of_trades_is_found():
    """Whoever sleeps on a cot only gets a room if its holder moves to an equal one."""
    size = 40
    scores = {p: {p: 2, p + 1: 2} for p in range(1, size, 2)}
    scores |= {p: {p + 1: 2, f"cot {p}": 1} for p in range(0, size, 2)}
    instance = Instance(valuations=scores | {"hopeless": {}}, max_items=1)
    start = {p: [p if p % 2 else f"cot {p}"] for p in range(size)}
    shares = solve(instance, start=start).shares
    assert Counter(shares.values())[2] > size * 3 // 4


def test_a_start_that_cannot_be_bettered_stays_as_it_is():
    rooms = {p: dict.fromkeys(range(p, p + 5), 1) for p in range(20)}
    instance, start = Instance(valuations=rooms, max_items=1), {p: [p] for p in range(20)}
    assert solve(instance, start=start).allocation == start


@pytest.mark.parametrize("goal", oracles.GOALS)
def test_nothing_is_allowed_for_every_goal(goal):
    centre = 4 if goal == "min-distance" else None
    instance = Instance(values=[3, 2, 2, 1], players=["p", "q"], goal=goal, centre=centre)
    assert solve(instance, then="nothing").value == oracles.best_figure(instance)


def test_a_small_loss_beside_huge_values_is_not_taken_for_free():
    scores = {"p": {"gold": 10**30, "chore": -1}, "q": {"silver": 10**30, "due": 0}}
    instance = Instance(valuations=scores, min_copies={"due": 1})
    result = solve(instance)
    assert result.allocation == {"p": ["gold"], "q": ["silver", "due"]}
