import math
from fractions import Fraction

import numpy as np
import pytest

from pyomo_maxmin import Instance, Result, VerificationError, solve, verify
from pyomo_maxmin.engine.problem.acceptable import Bundles
from pyomo_maxmin.engine.runtime.board import Board, Fractional
from pyomo_maxmin.evidence import Configuration, Relaxation
from pyomo_maxmin.solving import fractional
from pyomo_maxmin.solving.encoding import Encoding

FIELDS = {"values": [9, 6, 4, 2], "players": ["a", "b"]}


def with_relaxation(instance, target, *columns):
    configurations = [Configuration(player=p, resources=rs, amount=x) for p, rs, x in columns]
    relaxation = Relaxation(target=target, configurations=configurations)
    return solve(instance).model_copy(update={"relaxation": relaxation})


@pytest.mark.parametrize(
    ("fields", "target", "columns", "message"),
    [
        ({"goal": "min-max"}, 0, [("a", [], 1), ("b", [], 1)], "hands out 0 of resource 0"),
        (
            {"goal": "min-distance", "centre": 5},
            9,
            [("a", [1], 1), ("b", [2], 1)],
            "hands out 0 of resource 0",
        ),
        ({"min_copies": {3: 1}}, 9, [("a", [0], 1), ("b", [1, 2], 1)], "0 of resource 3"),
        (  # Nobody takes two bundles.
            {"goal": "min-max"},
            9,
            [("a", [0], 1), ("a", [1], 1), ("b", [2, 3], 1)],
            "hands out 0.5 of resource 0",
        ),
        ({}, 0, [("a", [], math.inf), ("b", [], 1)], "amount inf"),
        ({}, 0, [("a", [], math.nan), ("b", [], 1)], "amount nan"),
        ({}, 0, [("a", [], 2), ("a", [0], -1), ("b", [], 1)], "amount -1"),
        ({}, 0, [("a", [], 1), ("b", [], 1), ("c", [], 1)], "unknown player 'c'"),
        ({"pinned": {0: "a"}}, 9, [("a", [], 1), ("b", [0], 1)], "more of resource 0"),
        ({"pinned": {0: "a"}}, 0, [("a", [0], 1), ("b", [], 1)], "max_copies"),
        ({"min_items": {"a": 2}}, 0, [("a", [0], 1), ("b", [], 1)], "min_items"),
        ({"apart": [[1, 2]]}, 9, [("a", [0], 1), ("b", [1, 2], 1)], "apart"),
        ({"goal": "min-spread"}, 0, [("a", [0, 3], 1), ("b", [1, 2], 1)], "no single LP"),
    ],
)
def test_a_false_relaxation_of_each_kind(fields, target, columns, message):
    instance = Instance(**FIELDS, **fields)
    with pytest.raises(VerificationError, match=message):
        verify(instance, with_relaxation(instance, target, *columns))


def test_the_tolerance_cannot_contradict_the_certificate():
    instance = Instance(values=[1], players=["a"], copies={0: 100_000}, max_copies={0: 200_000})
    forged = with_relaxation(instance, 100_001, ("a", [0] * 100_001, 1))
    with pytest.raises(VerificationError, match="which the certificate rules out"):
        verify(instance, forged)


def test_a_pinned_copy_counts_as_handed_out():
    instance = Instance(**FIELDS, goal="min-max", pinned={0: "a"})
    verify(instance, with_relaxation(instance, 11, ("a", [3], 1), ("b", [1, 2], 1)))


def test_a_saved_relaxation_may_leave_out_what_anyone_can_take(tmp_path):
    """The solver wrote such files, and their claim is true."""
    instance = Instance(**FIELDS, min_copies={3: 1})
    with_relaxation(instance, 9, ("a", [0], 1), ("b", [1, 2], 1)).save(tmp_path / "result.json")
    verify(instance, Result.load(tmp_path / "result.json"))


def test_a_player_whom_the_lp_serves_twice_over_uses_its_own_resource_once():
    """Only "a" may take resource 0, so the LP has no row that keeps it from being used twice."""
    instance = Instance(values=[9, 6, 4, 12], eligible={"a": [0, 1, 2], "b": [1, 2, 3]})
    encoding = Encoding(instance)
    problem = encoding.problem
    a, b = problem.buyer_of
    items = encoding.item_of_resource[[0, 1, 0, 2, 3]]
    bundles = Bundles(np.array([a, a, b]), np.array([0, 2, 4, 5]), items)
    board = Board(problem, np.full(problem.units, -1))
    board.fractional = Fractional(Fraction(12), bundles, np.ones(3))
    relaxation = fractional.relaxation(encoding, board, None)
    assert [column.amount for column in relaxation.configurations] == [0.5, 0.5, 1]
    verify(instance, solve(instance).model_copy(update={"relaxation": relaxation}))
