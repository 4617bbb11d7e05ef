import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from pyomo_maxmin import (
    ConflictingRulesError,
    Instance,
    InvalidInstanceError,
    InvalidOptionError,
    Options,
)


@pytest.mark.parametrize(
    ("given", "stored"),
    [
        (0.1, Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int64(7), 7),
        (Decimal("2.50"), Fraction(5, 2)),
        (Fraction(6, 3), 2),
        (1e22, 10**22),
    ],
)
def test_numbers_are_stored_exactly(given, stored):
    value = Instance(values={"van": given}, players=["p"]).values["van"]
    assert (value, type(value)) == (stored, type(stored))


@pytest.mark.parametrize(
    "value", [-1, float("nan"), float("inf"), "9", None, True, 1j, Decimal("1e999999999"), 10**500]
)
def test_a_bad_value_names_its_resource(value):
    with pytest.raises(InvalidInstanceError, match="'van'"):
        Instance(values={"van": value}, players=["p"])


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"eligible": {"north": ["bus"]}}, "'north' names the unknown resource 'bus'"),
        ({"eligible": {"north": "van"}}, "'north' needs a list"),
        ({"eligible": {}}, "no players"),
        ({"players": "north"}, "must be a list"),
        ({"players": ["p", "p"]}, "'p' 2 times"),
        ({}, "either eligible"),
        ({"players": ["p"], "weight": {}}, "Did you mean 'weights'"),
        ({"players": ["p"], "weights": {"p": 0}}, "'p' must be above 0"),
        ({"players": ["p"], "endowments": {"q": 1}}, "unknown player 'q'"),
        ({"players": ["p"], "copies": {"van": 1.5}}, "whole number"),
    ],
)
def test_bad_structure_is_named(fields, message):
    with pytest.raises(InvalidInstanceError, match=message):
        Instance(values={"van": 1}, **fields)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"pinned": {"van": "q"}}, "pinned.*eligible"),
        ({"pinned": {"van": "p"}, "max_items": {"p": 0}}, "pinned.*max_items"),
        ({"pinned": {"van": "p"}, "copies": {"van": 0}}, "pinned.*copies"),
        ({"pinned": {"van": ["p", "p"]}, "copies": {"van": 2}}, "pinned.*max_copies"),
    ],
)
def test_contradicting_rules_are_both_named(rules, message):
    with pytest.raises(ConflictingRulesError, match=message):
        Instance(values={"van": 1}, eligible={"p": ["van"], "q": []}, **rules)


def test_an_instance_pickles():
    instance = Instance(values=[0.5, 2], players=["", "b"], weights={"b": 2})
    assert pickle.loads(pickle.dumps(instance)) == instance


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": float("nan")}, "time_limit"),
        ({"algorithm": "fast"}, "'auto', 'rounding' or 'exact'"),
        ({"target": "lots"}, "target must be a number"),
        ({"threads": 0}, "threads"),
        ({"timelimit": 1, "time_limit": 2}, "not both"),
        ({"target": 1, "leximin": True}, "drop it"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InvalidOptionError, match=message):
        Options(**options)
