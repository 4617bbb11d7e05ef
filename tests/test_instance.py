import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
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


NAN = float("nan")


@pytest.mark.parametrize(
    "valuations",
    [
        {0: {0: 1, 1: -0.1}, 1: {1: 2}},
        [{0: 1, 1: -0.1}, {1: 2}],
        [[1, -0.1], [None, 2]],
        np.array([[1, -0.1], [NAN, 2]]),
        np.array([[1, -0.1], [NAN, 2]], np.float32),
        pd.DataFrame({0: pd.array([1, None], "Int64"), 1: np.float32([-0.1, 2])}),
    ],
)
def test_valuations_in_every_form(valuations):
    instance = Instance(valuations=valuations)
    assert instance.valuations == {0: {0: 1, 1: Fraction(-1, 10)}, 1: {1: 2}}
    assert (instance.eligible, instance.values) == ({0: (0, 1), 1: (1,)}, {0: 1, 1: None})
    assert Instance(**dict(instance)) == instance


def test_a_resource_that_nobody_lists_is_kept():
    assert Instance(valuations=[[NAN, 1]]).resources == (0, 1)
    assert Instance(valuations={"p": {"b": 1}}, resources=["a", "b"]).resources == ("a", "b")


def kilos(**parts):
    return {"limits": {"kilos": {"amounts": {"van": 1}} | parts}}


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"values": {"van": 1}}, "either valuations or values"),
        ({"eligible": {"p": ["van"]}}, "either valuations or eligible"),
        ({"valuations": {"p": {"van": NAN}}}, "resource 'van' by player 'p' must be finite"),
        ({"valuations": {"p": 3}}, "for player 'p' must be a mapping"),
        ({"valuations": [[1, 2], [3]]}, "Row 1 of valuations has 1 entries"),
        ({"valuations": np.ones(3)}, "players by resources"),
        ({"valuations": {}}, "no players"),
        ({"resources": ["bus"]}, "unknown resource 'van'"),
        ({"goal": "minmax"}, "Did you mean 'min-max'"),
        ({"goal": "min-distance"}, "centre"),
        ({"centre": 3}, "min-distance"),
        ({"apart": [["vans", "oven"]]}, r"unknown resource 'vans'. Did you mean 'van'\?"),
        ({"max_items": 2.5}, "max_items must be a whole number"),
        ({"weights": 0}, "weights must be above 0"),
        ({"pinned": 2}, "pinned must be a mapping"),
        ({"min_items": {"q": 1}}, "min_items names the unknown player 'q'"),
        ({"min_items": {"p": 2}, "max_items": {"p": 1}}, "min_items gives player 'p' 2"),
        ({"min_copies": {"van": 2}}, "min_copies hands out 2 of resource 'van'"),
        (kilos(amounts={"bus": 1}), "'kilos'.*unknown resource 'bus'"),
        (kilos(amounts={"van": NAN}), "'kilos'.*'van' must be finite"),
        (kilos(at_most=NAN), "'kilos', at_most, must be finite"),
        (kilos(at_most={"q": 1}), "'kilos'.*unknown player 'q'"),
        (kilos(at_least=3, at_most={"p": 2}), "at_least 3 above at_most 2 for player 'p'"),
        (kilos(atmost=1), "Did you mean 'at_most'"),
        ({"apart": ["van"]}, "no list of resources"),
        ({"together": [["van", "bus"]]}, "together names the unknown resource 'bus'"),
        ({"apart": [["van", "van"]]}, "apart names 'van' 2 times"),
    ],
)
def test_bad_valuations_goals_and_rules_are_named(fields, message):
    with pytest.raises(InvalidInstanceError, match=message):
        Instance(**{"valuations": {"p": {"van": 1}}} | fields)


def test_too_many_rules_are_refused(monkeypatch):
    monkeypatch.setattr("pyomo_maxmin._data.rules.MAX_RULES", 2)
    with pytest.raises(InvalidInstanceError, match="have 3 rules that name 6 resources"):
        Instance(values=[1, 2], players=[0], apart=[[0, 1]] * 3)


@pytest.mark.parametrize("number", [1, np.int64(1), Decimal(1), 1.0])
@pytest.mark.parametrize(
    ("names", "labels"),
    [("weights endowments min_items max_items", "pq"), ("copies min_copies max_copies", "abc")],
)
def test_one_number_stands_for_everyone(names, labels, number):
    data = {"values": dict.fromkeys("abc", 3), "players": list("pq")}
    for name in names.split():
        spelt_out = Instance(**data, **{name: dict.fromkeys(labels, 1)})
        assert Instance(**data, **{name: number}) == spelt_out
