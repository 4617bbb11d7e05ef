"""Every goal under any mix of rules, against brute force."""

import pickle
from contextlib import suppress
from fractions import Fraction

import pytest

from pyomo_maxmin import (
    ConflictingRulesError,
    Instance,
    InvalidInstanceError,
    InvalidOptionError,
    NoAllocationError,
    build_contract,
    solve,
    verify,
)
from pyomo_maxmin.options import Options
from pyomo_maxmin.solving import Request, run
from tests import oracles
from tests.oracles import wide_instance


def checked(instance, **options):
    """Return the verified result, or None where it is verified that there is no allocation."""
    try:
        outcome = solve(instance, **options)
    except ConflictingRulesError as error:
        verify(instance, error)
        return None
    verify(instance, outcome)
    return outcome


def feasible(seeds, goals):
    for seed in seeds:
        instance = wide_instance(seed, goals[seed % len(goals)])
        if outcomes := oracles.outcomes(instance):
            yield instance, outcomes


@pytest.mark.parametrize("seed", range(400))
def test_any_goal_and_rules_come_back_optimal_or_infeasible(seed, sometimes_no_table):
    instance = wide_instance(seed, top=[12, 12, 12, 10**9, 10**30][seed % 5])
    result = checked(instance, algorithm=["auto", "exact", "auto"][seed % 3])
    assert (result and result.value) == oracles.best_figure(instance)
    assert result is None or result.status == "optimal"


@pytest.mark.parametrize("seed", range(400, 460))
def test_the_same_uncompiled(seed, no_table, uncompiled, monkeypatch):
    monkeypatch.setattr("pyomo_maxmin.engine.stopping._LONGEST", 0.001)  # estimated seconds
    instance = wide_instance(seed, players=3, resources=6)
    best = oracles.best_figure(instance)
    with suppress(NoAllocationError):
        result = checked(instance)
        assert (result is None) == (best is None)
        assert result is None or (result.bound - best) * (best - result.value) >= 0


def test_leximin_follows_the_goal():
    for instance, outcomes in feasible(range(100), ["max-min", "min-max"]):
        result, sign = checked(instance, leximin=True), 1 if instance.goal == "max-min" else -1
        best = max(sorted(sign * share for share in shares) for shares, _ in outcomes)
        assert sorted(sign * share for share in result.shares.values()) == best
        assert result.levels_proved == len(instance.players)


def test_then_total_keeps_the_value_and_finds_the_best_total():
    for instance, outcomes in feasible(range(100), ["max-min", "min-max"]):
        result, best = checked(instance, then="total"), max if instance.goal == "max-min" else min
        expected = best((oracles.figure(instance, shares), total) for shares, total in outcomes)
        assert (result.value, result.total) == expected


def test_no_move_helps_someone_and_harms_nobody():
    for instance, _ in feasible(range(200), ["max-min", "min-max"]):
        sign, allocation = 1 if instance.goal == "max-min" else -1, checked(instance).allocation
        held = {p: {r: rs.count(r) for r in instance.values} for p, rs in allocation.items()}
        for r in instance.values:

            def gains(step, r=r, instance=instance, held=held, sign=sign):
                return {
                    p: sign * step * oracles.value_of(instance, p, r)
                    for p, own in held.items()
                    if oracles.obeys(instance, p, own | {r: own[r] + step})
                }

            used, givers, takers = sum(own[r] for own in held.values()), gains(-1), gains(1)
            givers |= {"nobody": 0} if used < instance.copies.get(r, 1) else {}
            takers |= {"nobody": 0} if used > oracles.least_copies(instance, r) else {}
            moves = [(a, b) for p, a in givers.items() for q, b in takers.items() if p != q]
            assert not any(min(move) >= 0 < max(move) for move in moves)


def test_a_start_is_kept_or_repaired():
    for instance, _ in feasible(range(60), oracles.GOALS):
        best = checked(instance)
        assert checked(instance, start=best.allocation, time_limit=0).value == best.value
        greedy = dict.fromkeys(instance.players, instance.resources)
        assert checked(instance, start=greedy).value == best.value


def test_rounding_and_target_work_on_the_configuration_lp():
    for instance, _ in feasible(range(60), ["max-min", "min-max", "min-distance"]):
        bound = checked(instance, algorithm="rounding").bound
        assert checked(instance, target=bound).target_feasible
        beyond = bound + Fraction(1 if instance.goal == "max-min" else -1, 1000)
        assert beyond < 0 or checked(instance, target=beyond).target_feasible is False


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        (
            {"copies": dict.fromkeys(range(10), 3), "max_items": dict.fromkeys("abcd", 5)},
            r"These 10 resources .* 30 times, but under max_items \(5\) the 4 .* only 20",
        ),
        ({"min_items": dict.fromkeys("abcd", 3)}, r"These 4 players .* 12 items .* only 10"),
        ({"min_items": {"a": 11}}, r"Player a is eligible for 10 resources.* min_items \(11\)"),
        (
            {"apart": [[1, 2]], "together": [[2, 1]]},
            "1 and 2 must stay together, .* also stay apart",
        ),
        ({"apart": [range(5)]}, "must all stay apart, which takes 5 players, .* only 4"),
        (
            {"limits": {"kilos": {"amounts": range(101, 111), "at_most": 260}}},
            "limit 'kilos'",
        ),
        (
            {"limits": {"keeper": {"amounts": [1, 1, 1], "at_least": 1}}},
            "need 4 items to meet the limit 'keeper'.* only 3",
        ),
    ],
)
def test_rules_that_clash_are_counted(fields, message):
    instance = Instance(values=[10] * 10, players=list("abcd"), goal="min-max", **fields)
    with pytest.raises(ConflictingRulesError, match=message) as raised:
        solve(instance, time_limit=60)
    verify(instance, pickle.loads(pickle.dumps(raised.value)))


def test_running_out_of_time_without_an_allocation():
    amounts = [10**9 + 7**k % 10**9 for k in range(11, 71)]
    exactly = dict.fromkeys(("at_least", "at_most"), sum(amounts[::3]))
    instance = Instance(values=amounts, players=[0], limits={"sum": {"amounts": amounts} | exactly})
    with pytest.raises(NoAllocationError, match="ran out of time") as raised:
        solve(instance, time_limit=0)
    assert raised.value.stopped_by == "time_limit"


def test_agreeing_valuations_get_the_guarantee():
    assert checked(Instance(valuations={"p": {"a": 3, "b": 2}, "q": {"b": 2}})).guaranteed
    assert not checked(Instance(valuations={"p": {"a": 3, "b": 1}, "q": {"b": 2}})).guaranteed


def test_what_is_worth_nothing_is_spread_evenly():
    due = dict.fromkeys(range(20), 1)
    result = checked(Instance(values=[5] * 5 + [0] * 15, players=range(5), min_copies=due))
    assert list(map(len, result.allocation.values())) == [4] * 5


def test_signed_prices_can_be_kept_out_of_the_certificate():
    due, caps = {0: 1, 1: 1, 2: 1}, {"p": 1, "q": 2}
    lists = {"p": [0, 1], "q": [0, 2]}
    instance = Instance(values=[9, 1, 9], eligible=lists, min_copies=due, max_items=caps)
    result = run(Request(instance, Options(), unsigned=True))
    verify(instance, result)
    assert min(result.certificate.resource_prices.values()) >= 0
    assert (result.value, result.bound, result.certificate.bound) == (1, 1, 9)


@pytest.mark.parametrize("options", [{"leximin": True}, {"then": "total"}, {"target": 1}])
def test_options_that_a_spread_cannot_have(options):
    with pytest.raises(InvalidOptionError, match=next(iter(options))):
        solve(Instance(values=[1], players=[0], goal="min-spread"), **options)


def test_build_contract_needs_the_restricted_problem():
    with pytest.raises(InvalidInstanceError, match="one value for each resource"):
        build_contract(Instance(valuations=[[1], [2]]), 1)
