"""False claims about the goals that minimise, and about the rules beyond caps."""

import pytest

from pyomo_maxmin import ConflictingRulesError, Instance, VerificationError, solve, verify
from pyomo_maxmin.evidence import Branch, Enumeration, Leaf, Proof
from pyomo_maxmin.verify import knapsack, plain
from tests.oracles import GAP_INSTANCES, best_figure, wide_instance


def changed(record, **fields):
    return record.model_copy(update=fields)


def rejected(instance, result, message):
    with pytest.raises(VerificationError, match=message):
        verify(instance, result)


@pytest.mark.parametrize(
    ("rules", "allocation", "message"),
    [
        ({"min_items": {0: 2}}, {0: [0]}, "Player 0 misses min_items"),
        ({"min_copies": {2: 1}}, {0: [0], 1: [1]}, "Resource 2 is given 0 times"),
        ({"goal": "min-max"}, {0: [0], 1: [1]}, "Resource 2 is given 0 times"),
        ({"limits": {"kg": {"amounts": [2, 2.5], "at_most": 4}}}, {0: [0, 1]}, "'kg'.* 4.5"),
        ({"limits": {"kg": {"amounts": [1], "at_least": {1: 1}}}}, {0: [0]}, "1 breaks the limit"),
        ({"apart": [[0, 1]]}, {0: [0, 1]}, "Player 0 breaks apart"),
        ({"together": [[0, 1]]}, {0: [0], 1: [1]}, "Player 0 breaks together"),
    ],
)
def test_a_broken_rule_of_each_kind(rules, allocation, message):
    instance = Instance(values=[1, 1, 1], players=[0, 1], **rules)
    rejected(instance, changed(solve(instance), allocation=allocation), message)


def test_a_negative_price_needs_copies_that_must_be_handed_out():
    fields = {"values": [5, 4, 3, 3], "players": [0, 1], "goal": "min-max"}
    result = solve(Instance(**fields))
    assert max(result.certificate.resource_prices.values()) < 0
    optional = Instance(**fields, min_copies={3: 0})
    rejected(optional, changed(result, instance=None), "resource 3 at -3.* must be handed out")


def test_a_price_that_is_left_out_is_still_checked():
    instance = Instance(values=[5, 4, 3, 3], players=[0, 1], goal="min-max")
    result = solve(instance)
    leaf = Leaf(player_prices={0: -4}, resource_prices={0: -5, 1: -4, 2: -3, 3: -3})
    rejected(instance, changed(result, proof=Proof(bound=5, nodes=(leaf,))), "player 1 can exceed")


def test_a_spread_with_a_window_missing():
    values, lists, _, _ = GAP_INSTANCES[1]
    instance = Instance(
        values=[9 * v + r for r, v in enumerate(values)], eligible=lists, goal="min-spread"
    )
    result = solve(instance)
    windows = result.proof.windows
    assert result.value == result.bound == best_figure(instance) and len(windows) > 2
    for k in range(len(windows)):
        proof = changed(result.proof, windows=windows[:k] + windows[k + 1 :])
        rejected(instance, changed(result, proof=proof), "lacks a window")
    rejected(instance, changed(result, proof=None), "only proves 0")
    wide = changed(windows[0], below=None)
    rejected(instance, changed(result, proof=changed(result.proof, windows=(wide,))), "window 0")


@pytest.mark.parametrize("seed", range(120))
def test_no_evidence_proves_more_than_is_true(seed, sometimes_no_table, monkeypatch):
    if seed // 4 % 2:  # Leave it to the checker's searches, as if the instance were large.
        monkeypatch.setattr(plain, "MOST_CELLS", 0)
        monkeypatch.setattr(knapsack, "MAX_CELLS", 0)
        monkeypatch.setattr(knapsack, "MAX_STATES", seed % 3 * 1000)
    instance = wide_instance(seed)
    if best_figure(instance) is None:
        return
    result = solve(instance)
    beyond = result.bound + (-1 if instance.goal == "max-min" else 1)
    forged = {"certificate": changed(result.certificate, bound=beyond)}
    rejected(instance, changed(result, **forged), "certificate")
    for proof in (result.proof, Proof(bound=0, nodes=(Enumeration(bundles=0),))):
        if proof is not None:
            rejected(instance, changed(result, proof=changed(proof, bound=beyond)), "proof")


def test_evidence_of_a_conflict_does_not_carry_over():
    fields = {"values": [1, 1, 1], "players": [0, 1]}
    with pytest.raises(ConflictingRulesError) as raised:
        solve(Instance(**fields, min_items={0: 2, 1: 2}))
    rejected(Instance(**fields, min_items={0: 2, 1: 1}), raised.value, "certificate")
    rejected(Instance(**fields), ConflictingRulesError("Trust me."), "no certificate")


@pytest.mark.parametrize(
    ("rules", "branch", "message"),
    [
        ({"min_items": {0: 1}}, Branch(players=(0, 1), resources=(0,)), "players 0 and 1"),
        ({"apart": [[0, 2]]}, Branch(players=(0,), resources=(0, 1)), "resources 0 and 1"),
        ({"min_copies": {0: 0}}, Branch(players=(0,), resources=(0, 1)), "resources 0 and 1"),
        ({}, Branch(players=(0, 1), resources=(2,), forced=True), "drops a case"),
    ],
)
def test_rules_limit_symmetry_and_dominance(rules, branch, message):
    instance = Instance(values=[2, 2, 3], players=[0, 1], goal="min-max", **rules)
    rejected(instance, changed(solve(instance), proof=Proof(bound=4, nodes=(branch,))), message)
