import random

import numpy as np
import pytest

from pyomo_maxmin import Certificate, Instance, Result, VerificationError, solve, verify
from pyomo_maxmin.evidence import Branch, Leaf
from pyomo_maxmin.verify import plain, unchecked
from tests.oracles import GAP_INSTANCES
from tests.questions import subset_totals

VALUES, LISTS, _, _ = GAP_INSTANCES[1]
INSTANCE = Instance(values=VALUES, eligible=LISTS)


@pytest.fixture(scope="module")
def result():
    return solve(INSTANCE)


def changed(record, **fields):
    return record.model_copy(update=fields)


def rejected(result, message, instance=INSTANCE):
    with pytest.raises(VerificationError, match=message):
        verify(instance, result)


def test_changed_prices(result):
    certificate = result.certificate
    y, z = certificate.player_prices, certificate.resource_prices
    dearest = max(z, key=z.get)
    for fields, message in (
        ({"player_prices": y | {0: 2 * y[0]}}, "player 0 can exceed"),
        ({"player_prices": y | {0: 0}}, "not more than"),
        ({"resource_prices": z | {dearest: 0}}, "can exceed"),
        ({"resource_prices": z | {0: -1}}, "not a whole number"),
        ({"resource_prices": z | {0: 2**53}}, "not a whole number"),
        ({"player_prices": y | {"ghost": 10**9}}, "unknown player"),
        ({"bound": 7}, "can exceed"),
    ):
        rejected(changed(result, certificate=changed(certificate, **fields)), message)


def test_changed_claims(result):
    rejected(changed(result, bound=6), "only proves 7")
    rejected(changed(result, proof=None), "only proves 8")
    rejected(changed(result, value=8, bound=8), "smallest share is 7")
    rejected(changed(result, bound=8), "must be 'feasible'")


def test_changed_allocations(result):
    rejected(changed(result, allocation={0: [2], 1: [2]}), "2 is given twice")
    rejected(changed(result, allocation={0: [0]}), "Player 0 is not eligible for 0")
    rejected(changed(result, allocation={9: []}), "unknown player 9")


@pytest.mark.parametrize(
    ("rules", "bundle", "message"),
    [
        ({"max_items": {0: 1}}, [0, 1], "max_items"),
        ({"copies": {0: 2}}, [0, 0], "max_copies"),
        ({"pinned": {1: 0}}, [0], "pinned"),
    ],
)
def test_broken_rules(rules, bundle, message):
    instance = Instance(values=[1, 1], players=[0], **rules)
    rejected(changed(solve(instance), allocation={0: bundle}), message, instance)


def test_damaged_proofs(result):
    nodes = result.proof.nodes

    def with_nodes(*nodes):
        return changed(result, proof=changed(result.proof, nodes=nodes))

    for k, node in enumerate(nodes):
        rejected(with_nodes(*nodes[:k], *nodes[k + 1 :]), "proof")
        if isinstance(node, Leaf):
            inflated = {p: 3 * y + 3 for p, y in node.player_prices.items()}
            other = (
                changed(node, player_prices=inflated)
                if node.resource_prices
                else changed(node, player_prices={})
            )
            rejected(with_nodes(*nodes[:k], other, *nodes[k + 1 :]), f"Node {k}")
    rejected(with_nodes(*nodes, nodes[-1]), "belongs to no case")
    for branch, message in (
        (Branch(players=(0, 1), resources=(2,)), "players 0 and 1 as interchangeable"),
        (Branch(players=(0,), resources=(1, 2)), "resources 1 and 2 as interchangeable"),
        (Branch(players=(0,), resources=(2,), forced=True), "drops a case"),
        (Branch(players=(0,), resources=(0,)), "cannot take it"),
    ):
        rejected(with_nodes(branch, *nodes[1:]), message)


def test_a_proof_for_another_instance(result):
    richer = Instance(values=[*VALUES, 1], eligible=[[*listed, 9] for listed in LISTS])
    truth = solve(richer)
    assert truth.value == 8
    forged = changed(result, certificate=truth.certificate, instance=None)
    rejected(forged, "proof", richer)
    rejected(result, "another instance", Instance(values=[*VALUES, 0], eligible=LISTS))


def test_false_statements(result):
    empty = {"allocation": {}, "value": 0, "status": "feasible", "history": ()}
    rejected(changed(result, **empty), "below 6/23")
    rejected(changed(result, **empty, guaranteed=False, levels_proved=1), "from 0 to 0")
    rejected(changed(result, levels_proved=5), "from 0 to 4")
    rejected(changed(result, seconds=-1.0), "no duration")
    rejected(changed(result, history=(changed(result.history[0], value=8),)), "history")
    capped = Instance(values=[1, 1], players=[0], max_items={0: 1})
    rejected(changed(solve(capped), guaranteed=True), "no side rules", capped)


def test_false_relaxations(result):
    lp = result.relaxation
    first, *rest = lp.configurations
    for fields, message in (
        ({"target": 9}, "misses the target 9"),
        ({"configurations": tuple(rest)}, "does not serve"),
        ({"configurations": (changed(first, amount=2.0), *rest)}, "more of resource"),
        ({"configurations": (changed(first, resources=(0, 1)), *rest)}, "not eligible"),
    ):
        rejected(changed(result, relaxation=changed(lp, **fields)), message)


def test_a_forged_optimum_that_a_coarse_table_would_let_through(monkeypatch):
    """The chore is too small for any grid, and its reward makes it part of the cheapest bundle."""
    rng = random.Random(1)
    goods = [rng.randint(10**7, 3 * 10**7) for _ in range(20)]
    chore, reward, total = -1000, 10**9, sum(goods)
    instance = Instance(valuations=[[*goods, chore], [*goods, np.nan]], min_copies={20: 1})
    sums = subset_totals(goods)
    smallest = np.minimum(sums + chore, total - sums)
    mask = int(np.argsort(-smallest)[300])
    worse, own = int(smallest[mask]), [r for r in range(20) if mask >> r & 1]
    forged = Result(
        status="optimal",
        value=worse,
        bound=worse,
        allocation={0: [*own, 20], 1: [r for r in range(20) if r not in own]},
        certificate=Certificate(
            bound=worse,
            player_prices={0: total - reward - worse, 1: worse + 1},
            resource_prices=dict(enumerate([*goods, -reward])),
        ),
    )
    rejected(forged, "player 0 can exceed", instance)
    monkeypatch.setattr(plain, "MOST_CELLS", 0)
    rejected(forged, "player 0 can exceed", instance)


def test_what_cannot_be_checked_is_named():
    assert "levels_proved beyond the first level" in unchecked(solve(INSTANCE, leximin=True))
    assert "target_feasible" in unchecked(solve(INSTANCE, target=9))
    assert unchecked(solve(INSTANCE, target=8))[:2] == ["stopped_by", "seconds"]
