"""Build/Contract against the paper: Lemma 1, the signature, and the duals of a stuck tree."""

import networkx as nx
import pytest

from benchmarks import sets
from pyomo_maxmin import Instance, MaxMinError, Result, build_contract, solve, verify
from tests.oracles import GAP_INSTANCES, lp_optimum, random_instance


def assert_edge(instance, threshold, player, resources):
    """One fat resource, or a minimal set of thin ones."""
    values = [instance.values[r] for r in resources]
    assert set(resources) <= set(instance.eligible[player])
    assert sum(values) - min(values) < threshold <= sum(values)


def assert_lemma_1(instance, step):
    matched = [r for resources in step.matching.values() for r in resources]
    assert len(matched) == len(set(matched))
    for player, resources in step.matching.items():
        assert_edge(instance, step.threshold, player, resources)
    in_tree, active = set(), [step.root]
    for blocker in step.blockers:
        assert_edge(instance, step.threshold, blocker.player, blocker.resources)
        assert blocker.fat == (instance.values[blocker.resources[0]] >= step.threshold)
        assert blocker.player in active
        assert in_tree.isdisjoint(blocker.resources)
        assert blocker.blocking == {
            p: held for p, held in step.matching.items() if set(held) & set(blocker.resources)
        }
        assert set(active).isdisjoint(blocker.blocking)
        active += blocker.blocking
        in_tree.update(blocker.resources, *blocker.blocking.values())


def assert_run(instance, steps):
    before = None
    for step in steps:
        assert_lemma_1(instance, step)
        assert nx.is_arborescence(step.tree())
        if (
            before is not None
            and before.move not in ("match", "stuck")
            and step.move in ("build", "contract")
        ):
            assert step.signature < before.signature or step.threshold != before.threshold
            assert (
                step.matching.keys() == before.matching.keys() or step.threshold != before.threshold
            )
        before = step


def assert_certifies(instance, step):
    for dual, ratio in (("23/6", 23 / 6), ("19/5", 19 / 5)):
        certificate = step.certificate(dual)
        assert certificate.bound < ratio * step.threshold
        status = "feasible" if certificate.bound else "optimal"
        nothing = Result(
            status=status, value=0, bound=certificate.bound, allocation={}, certificate=certificate
        )
        verify(instance, nothing)


@pytest.mark.parametrize("seed", range(60))
def test_every_step_and_every_stuck_tree(seed):
    instance = random_instance(seed, players=6, resources=10, top=[4, 12, 40][seed % 3])
    lp_best = lp_optimum(instance)
    for threshold in range(1, int(lp_best) + 3, 1 + seed % 3):
        steps = list(build_contract(instance, threshold))
        assert_run(instance, steps)
        if steps[-1].move == "stuck":
            assert 23 * threshold > 6 * lp_best
            assert_certifies(instance, steps[-1])
        else:
            assert steps[-1].matching.keys() == set(instance.players)


@pytest.mark.parametrize("name", ["fatthin-20", "sparse-20", "heavy-12"])
def test_deep_trees(name):
    instance, moves = sets.instance(sets.draft(name, 0)), set()
    for threshold in range(600, 2000, 200):
        steps = list(build_contract(instance, threshold))
        assert_run(instance, steps)
        moves.update(step.move for step in steps)
        if steps[-1].move == "stuck":
            assert_certifies(instance, steps[-1])
    assert moves == {"build", "contract", "match", "stuck"}


@pytest.mark.parametrize("algorithm", ["rounding", "auto"])
def test_a_solve_can_be_watched(algorithm):
    instance, steps = Instance(values=GAP_INSTANCES[1][0], eligible=GAP_INSTANCES[1][1]), []
    solve(instance, algorithm=algorithm, on_step=steps.append)
    assert steps
    assert_run(instance, steps)


def test_only_a_stuck_tree_without_side_rules_certifies():
    first, *_, last = build_contract(Instance(values=[9], players=[0, 1], weights={0: 2}), 1)
    with pytest.raises(MaxMinError, match="Only a stuck tree"):
        first.certificate()
    with pytest.raises(MaxMinError, match="weights"):
        last.certificate()
