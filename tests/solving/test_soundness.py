"""Instances on which a wrong answer, rejected evidence or a stray index is easy to come by."""

import numpy as np
import pytest

from pyomo_maxmin import ConflictingRulesError, Instance, InvalidInstanceError, solve, verify
from pyomo_maxmin._data import rules
from pyomo_maxmin.engine.allocate.holdings import holdings
from pyomo_maxmin.engine.allocate.lots import list_lots, new_lots
from pyomo_maxmin.solving.encoding import Encoding

SMALL_CHORE = Instance(
    valuations=[
        [
            *(-586, 819629, 889718, 635874, 372292, 365967, 744196, 986426, 565861),
            *(864140, 516792, 419311, 858521, 364889, 627401, 369774, 463555, 528114),
        ],
        [
            *(-580, 835251, 905671, 634021, 370461, 369003, 754133, 994496, 556621),
            *(868786, 521425, 426304, 854416, 364654, 627039, 371112, 455870, 524874),
        ],
    ],
    min_items={0: 9, 1: 9},
)


def checked(instance, **options):
    result = solve(instance, **options)
    verify(instance, result)
    return result


def test_a_chore_that_rounds_to_nothing():
    result = checked(SMALL_CHORE)
    assert result.value == result.bound == 5220779


def test_an_optional_chore_gets_no_negative_price():
    values = [-1, 9, 7, 24, 11, 6]
    assert checked(Instance(valuations=[values, values], min_items={0: 3, 1: 3})).bound == 27
    loads = [{"p": 0, "s": -3}, {"p": 0, "r": 3, "s": -3, "t": 1}, {"p": 0, "r": 3, "t": 1}]
    assert checked(Instance(valuations=loads, goal="min-max")).bound == 1


@pytest.mark.parametrize(
    "slack",
    [
        {"limits": {"kilos": {"amounts": {0: 1, 1: 1}, "at_most": 100}}},
        {"limits": {"kilos": {"amounts": {0: 1, 1: -1}, "at_least": {"a": -1}}}},
        {"apart": [[0], [1]]},
    ],
)
def test_a_rule_that_cannot_bind_allows_a_forced_branch(slack):
    values = [0.000266967946622052, 6.063384177542189, 0.00011969547265179015]
    result = checked(Instance(values=values, players=["a", "b"], **slack))
    assert result.status == "optimal"
    assert any(getattr(node, "forced", False) for node in result.proof.nodes)


@pytest.mark.parametrize("holder", ["a", "b"])
def test_players_with_one_list_and_different_rows(holder, uncompiled):
    limits = {"seats": {"amounts": {"van": 3}, "at_least": 2}}
    instance = Instance(
        values={"van": 5}, players=["a", "b"], pinned={"van": holder}, limits=limits
    )
    with pytest.raises(ConflictingRulesError) as raised:
        solve(instance)
    verify(instance, raised.value)


def test_copies_that_may_not_pair_up_do_not_overfill_the_lots():
    instance = Instance(
        values=[9, 5, 4], players=["many", "one"], copies={0: 20}, max_copies={0: {"many": 20}}
    )
    encoding = Encoding(instance)
    shape, (many, one) = encoding.problem.shape, map(encoding.players.index, instance.players)
    held, lots = holdings(shape, np.full(len(shape.item_of), many)), new_lots()
    assert list_lots(shape, held, lots, held.first[many], one) == len(lots.size)


@pytest.mark.parametrize("options", [{"target": 9}, {"target": 10, "algorithm": "rounding"}])
def test_the_relaxation_hands_out_what_is_due(options, no_table):
    instance = Instance(
        values=[9, 6, 4, 2, 0, 0],
        players=["a", "b"],
        copies={5: 4},
        max_copies={5: 2},
        min_copies={3: 1, 4: 1, 5: 3},
    )
    columns = checked(instance, **options).relaxation.configurations
    for resource, due in instance.min_copies.items():
        assert sum(c.amount * c.resources.count(resource) for c in columns) > due - 1e-6


def test_rule_pairs_are_counted_before_any_list_is_written_out(monkeypatch):
    monkeypatch.setattr(Encoding, "_lists", None)
    limit = {"amounts": 1, "at_most": {p: p + 1 for p in range(5000)}}
    with pytest.raises(InvalidInstanceError, match="more than 50,000,000 eligible pairs"):
        solve(Instance(values=range(1, 20_001), players=range(5000), limits={"own": limit}))


@pytest.mark.parametrize(
    "given",
    [
        {"apart": [[0, 1]] * 1_000_001},
        {"together": [range(1000)] * 10_001},
        {"limits": dict.fromkeys(range(10_001), {"amounts": 1, "at_most": 1})},  # noqa: RUF024
    ],
)
def test_rules_are_counted_before_any_is_read(given, monkeypatch):
    monkeypatch.setattr(rules, "require", None)
    with pytest.raises(InvalidInstanceError, match="The limits are 1,000,000 and 10,000,000"):
        Instance(values=[1] * 1000, players=[0], **given)
