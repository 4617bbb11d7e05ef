"""Rules that cannot all hold: simplifying them, refuting them, and naming the few to blame."""

import random
from itertools import combinations

import numpy as np
import pytest

from benchmarks import hard, peers
from benchmarks.textbook import Textbook
from pyomo_maxmin import ConflictingRulesError, Instance, solve, verify
from pyomo_maxmin.solving.clash import first, message
from pyomo_maxmin.solving.clash.groups import blocks, cliques
from pyomo_maxmin.solving.clash.narrowing import Checks, fewest
from pyomo_maxmin.solving.clash.outright import outright_clash
from pyomo_maxmin.solving.clash.simpler import Simpler
from tests import oracles

PEOPLE = ["Ada", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", *map("p{}".format, range(21))]
KEEPERS = {"keepers": {"amounts": {"Ada": 1, "Cy": 1, "Ida": 1}, "at_most": 1}}
INNOCENT = [["p0", "p1"], ["p2", "p3"]]


def teams(count=3, **rules):
    fields = {"players": ["red", "blue", "green", "gold", "grey"][:count], **rules}
    if "eligible" in rules:
        del fields["players"]
    values = {person: 1 + k % 7 for k, person in enumerate(PEOPLE)}
    nouns = {"player": "team", "resource": "person/people"}
    return Instance(values=values, goal="min-spread", nouns=nouns, **fields)


def refuted(instance):
    with pytest.raises(ConflictingRulesError) as raised:
        solve(instance)
    verify(instance, raised.value)
    return raised.value


def reason(instance):
    return str(refuted(instance)).removeprefix("No allocation obeys the rules. ")


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        (
            {"together": [["Di", "Ada"], ["Ada", "Bo"], ["Bo", "Cy"]], "limits": KEEPERS},
            "Ada, Bo and Cy must stay together, but Ada and Cy count as 2 in the limit 'keepers' "
            "and each team may have at most 1.",
        ),
        (
            {"together": [["Ada", "Bo"], ["Bo", "Cy"], ["Cy", "Di"]], "apart": [["Cy", "Ada"]]},
            "Ada, Bo and Cy must stay together, but Ada and Cy must stay apart.",
        ),
        (
            {"together": [PEOPLE[:6], PEOPLE[5:9], ["Ida", "p9", "p10"]], "max_items": 10},
            "Ada, Bo, Cy, Di, Ed, Flo, Gus, Hal, Ida, p9 and p10 must stay together, but each team "
            "may have at most 10 people (max_items).",
        ),
        (
            {"together": [["Ada", "Bo"], ["Bo", "Cy"]], "pinned": {"Ada": "red", "Cy": "blue"}},
            "Ada, Bo and Cy must stay together, and Ada is pinned to red, but Cy is pinned to "
            "blue.",
        ),
        (
            {"together": [["Bo", "Cy"]], "pinned": {"Ada": "red", "Bo": "red"}, "limits": KEEPERS},
            "Bo and Cy must stay together, and Bo is pinned to red, but Ada and Cy count as 2 in "
            "the limit 'keepers' and red, with Ada pinned there, may have at most 1.",
        ),
        (
            {"together": [["Ada", "Bo"]], "eligible": {"a": PEOPLE[1:], "b": ["Ada", *PEOPLE[2:]]}},
            "Ada and Bo must stay together, but no team is eligible for all of them.",
        ),
        (
            {"limits": {"fees": {"amounts": {"Ed": 9, "Flo": -2}, "at_most": 6}}},
            "Person Ed must be handed out, but it counts as 7 in the limit 'fees' and each team "
            "may have at most 6.",
        ),
        (
            {"apart": [["Ed", "Ada"], *combinations(["Ada", "Bo", "Cy", "Di"], 2)]},
            "Ada, Bo, Cy and Di must all stay apart, which takes 4 teams, but there are only 3.",
        ),
    ],
)
def test_an_outright_clash_names_only_those_who_matter(rules, words):
    rules = {**rules, "together": INNOCENT + rules.get("together", [])}
    assert reason(teams(**rules)) == words


def test_a_ring_of_five_does_not_fit_into_two_teams():
    ring = [[PEOPLE[k], PEOPLE[(k + 1) % 5]] for k in range(5)]
    words = reason(teams(2, apart=[*ring, ["Gus", "Hal"]], together=INNOCENT))
    assert words.startswith("With 30 people in 2 teams, these cannot all hold: Ada and Bo must")
    assert words.count("must stay apart") == 5 and "Gus" not in words and "p0" not in words


def test_a_block_can_leave_too_little_room_for_a_quota():
    women = {"women": {"amounts": dict.fromkeys(PEOPLE[15:], 1), "at_least": 3}}
    keepers = {"keepers": {"amounts": {"Ada": 1, "p5": 1, "p9": 1}, "at_most": 2}}
    words = reason(teams(together=[*INNOCENT, PEOPLE[:8]], limits=women | keepers, max_items=10))
    assert "Gus and Hal must stay together" in words and "at least 3 in the limit 'women'" in words
    assert "keepers" not in words


def test_more_large_blocks_than_teams():
    together = [PEOPLE[k : k + 4] for k in range(0, 24, 4)]
    words = reason(teams(5, together=together, max_items=6))
    assert words.count("must stay together") == 6 and "at most 6 people" in words


def has_an_allocation(instance):
    solver = peers.highs_model(Textbook(instance))
    solver.setOptionValue("mip_max_improving_sols", 1)
    solver.run()
    return solver.getSolution().value_valid and solver.getInfo().primal_solution_status == 2


@pytest.mark.parametrize("seed", range(8))
def test_rosters_are_solved_or_refuted_as_highs_says(seed):
    instance = Instance(**hard.roster(np.random.default_rng(seed), teams=4, size=6, wishes=7))
    if has_an_allocation(instance):
        verify(instance, solve(instance, abs_gap=100))
    else:
        assert "must stay together" in reason(instance)


def ruled(seed):
    """Draw an instance for brute force, with more groups than usual."""
    instance, chance = oracles.wide_instance(seed, players=3, resources=6), random.Random(seed)
    pairs = list(combinations(instance.resources, 2))
    groups = {
        field: getattr(instance, field)
        + chance.sample(pairs, chance.randint(0, min(most, len(pairs))))
        for field, most in (("together", 2), ("apart", 4))
    }
    return instance.model_copy(update={f: list(map(list, own)) for f, own in groups.items()})


def test_simplifying_keeps_whether_there_is_an_allocation():
    outcomes = []
    for seed in range(250):
        instance = ruled(seed)
        is_feasible = bool(oracles.outcomes(instance))
        if clash := outright_clash(instance):
            assert not is_feasible, seed
            error = message.outright_conflict(instance)
            verify(instance, error)
            assert not oracles.outcomes(message.blamed(instance, error, Checks(1))), seed
        else:
            assert bool(oracles.outcomes(Simpler(instance).instance)) == is_feasible, seed
        outcomes.append((bool(clash), is_feasible))
    assert min(map(outcomes.count, [(True, False), (False, False), (False, True)])) >= 10


def test_evidence_from_the_simpler_instance_holds_for_the_users(no_table, monkeypatch):
    """With no first swaps and no second search to fall back on."""
    monkeypatch.setattr("pyomo_maxmin.solving.searching.quick_start", lambda lane: None)
    monkeypatch.setattr(first, "_is_confirmed", lambda *_: True)
    for seed in range(250, 370):
        instance = ruled(seed)
        if oracles.outcomes(instance):
            verify(instance, solve(instance, abs_gap=10**9))
        else:
            assert not oracles.outcomes(message.blamed(instance, refuted(instance), Checks(1)))


def test_evidence_that_the_checker_cannot_confirm_is_not_used(monkeypatch):
    monkeypatch.setattr(first, "_is_confirmed", lambda *_: False)
    instance = teams(2, apart=[[PEOPLE[k], PEOPLE[(k + 1) % 5]] for k in range(5)])
    assert "must stay apart" in reason(instance)


def test_blocks_join_chains():
    found = blocks([[1, 2], [5], [3, 4], [6, 7, 8], [4, 2]])
    assert sorted(map(sorted, found)) == [[1, 2, 3, 4], [6, 7, 8]]


@pytest.mark.parametrize("seed", range(5))
def test_cliques_keep_the_same_pairs_apart_and_cannot_grow(seed):
    chance = random.Random(seed)
    apart = [chance.sample(range(12), chance.randint(1, 3)) for _ in range(35)]

    def pairs(groups):
        return {(a, b) for group in groups for a in group for b in group}

    found = cliques(apart)
    assert pairs(found) == pairs(apart)
    for clique in found:
        assert not any(pairs([[*clique, r]]) <= pairs(apart) for r in set(range(12)) - set(clique))


def test_the_deletion_filter_keeps_what_is_needed_or_stops_when_told():
    def clash(kept):
        return {3, 17} <= set(kept)

    assert fewest(range(40), clash, lambda: True) == [3, 17]
    assert fewest(range(40), clash, lambda: False) == list(range(40))
