import numpy as np
import pandas as pd
import pytest

from pyomo_maxmin import Instance, InvalidInstanceError, MaxMinError
from tests.files.samples import LABELS, NEWER_LABELS, wide_instance
from tests.files.table.checks import ALONE, OWN, USUAL, check
from tests.oracles import random_instance

PAIRS = pd.DataFrame(
    {"item": ["car", "car", "rug"], "price": [8, 8, 5], "who": ["ann", "bo", "bo"]}
)
BIDS = PAIRS.assign(price=[8, 3, 5])
KEPT = [label for label in (*LABELS, *NEWER_LABELS) if label not in (None, "")]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(20))
def test_a_plain_instance_has_three_columns(seed):
    instance = random_instance(seed)
    frame = instance.to_pandas()
    assert (
        list(frame) == ["resource", "value", "player"] and Instance.from_pandas(frame) == instance
    )


@pytest.mark.filterwarnings("ignore:No column can hold")
@pytest.mark.parametrize("seed", range(100))
def test_a_frame_carries_every_keyword(seed):
    instance = wide_instance(seed, [*KEPT, "all", "Total", "a; 1", "value", "-", "#REF!"])
    assert Instance.from_pandas(instance.to_pandas().copy()) == instance


def test_what_a_frame_could_lose_is_named():
    with pytest.warns(UserWarning, match="No column can hold apart"):
        Instance(values=[1, 2], players=[0], apart=[[0, 1]]).to_pandas()
    for label in (None, " "):
        with pytest.raises(MaxMinError, match="from an empty cell"):
            Instance(values=[1], players=[label]).to_pandas()


@pytest.mark.parametrize(
    ("frame", "expected", "doubt"),
    [
        (PAIRS.set_index(["item", "who"]), USUAL, None),
        (PAIRS.convert_dtypes().astype({"who": "category"}), USUAL, None),
        (PAIRS.groupby(["item", "price"]).who.agg(list).reset_index(), USUAL, None),
        (pd.crosstab([PAIRS["item"], PAIRS.price], PAIRS.who), USUAL, None),
        (pd.DataFrame([["Estate", None, None], list(PAIRS), *PAIRS.to_numpy()]), USUAL, None),
        (
            pd.DataFrame({"value": [8, 5], "ann": [True, False], "bo": True}, ["car", "rug"]),
            USUAL,
            None,
        ),
        (BIDS.pivot(index="item", columns="who", values="price"), OWN, None),
        (BIDS.pivot(index="who", columns="item"), OWN, None),
        (BIDS.pivot(index="item", columns="who", values="price").rename_axis(None), OWN, None),
        (BIDS.pivot_table("price", "item", "who", "sum", margins=True), OWN, "'All' was skipped"),
        (pd.DataFrame({"car": [8, 3], "rug": [np.nan, 5]}, ["ann", "bo"]), OWN, "read as players"),
        (PAIRS.assign(price=np.inf), "Row 1: .*must be finite", None),
        (PAIRS.iloc[:0], "no resources", None),
    ],
)
def test_frames_as_pandas_makes_them(frame, expected, doubt):
    check(lambda: Instance.from_pandas(frame), expected, doubt)


def test_options_and_a_frame_of_players():
    frame = pd.DataFrame({"Gemälde": ["car", "rug"], "Taxe": np.array([8, 5], "f4")})
    players = pd.DataFrame({"weight": [2, 1]}, ["ann", "bo"])
    columns = {"resource": "Gemälde", "value": "Taxe"}
    assert Instance.from_pandas(frame, players, columns=columns, goal="min-max") == Instance(
        **dict(ALONE) | {"weights": {"ann": 2, "bo": 1}, "goal": "min-max"}
    )


def test_a_users_own_frames():
    frame = pd.DataFrame(
        {"Resource": ["van", "007"], "Value": [9, 0.1], "north": [True, False], "south": [None, 1]}
    )
    expected = Instance(
        values={"van": 9, "007": 0.1}, eligible={"north": ["van"], "south": ["007"]}
    )
    assert (
        Instance.from_pandas(frame) == Instance.from_pandas(frame.set_index("Resource")) == expected
    )
    assert Instance.from_pandas(frame[["Resource", "Value"]], ["p"], weights={"p": 2}).weights == {
        "p": 2
    }
    with pytest.raises(InvalidInstanceError, match="Row 2: resource '007' has no value"):
        Instance.from_pandas(frame.assign(Value=[9, None]))


def test_choices_in_a_frame_keep_their_type():
    frame = pd.DataFrame({"Student": ["ann", "bo"], "1st choice": [7, 9], "2nd choice": [9, None]})
    own = {"ann": {7: 2, 9: 1}, "bo": {9: 2}}
    expected = Instance(valuations=own, copies=2, min_items=1, max_items=1)
    assert Instance.from_pandas(frame, copies=2) == expected
    assert Instance.from_pandas(frame.set_index("Student"), copies=2) == expected


def test_ranks_words_and_conflicts_in_a_frame():
    ranks = pd.DataFrame({"Name": ["ann", "bo"], "car": [1, 2], "rug": [np.nan, 1]})
    own = {"ann": {"car": 2}, "bo": {"car": 1, "rug": 2}}
    assert Instance.from_pandas(ranks, ranks=True).valuations == own
    bids = pd.DataFrame({"who": ["ann", "ann", "bo", "bo"], "item": ["car", "rug"] * 2})
    bids = bids.assign(bid=["yes", "yes", "maybe", "yes"], conflict=[False, True, False, False])
    assert Instance.from_pandas(bids, cells={2: "yes", 1: "maybe"}).valuations == own
    advice = r"Instance.from_pandas\(frame, cells=\{2: 'yes', 1: 'maybe'\}\)"
    with pytest.raises(InvalidInstanceError, match=advice):
        Instance.from_pandas(bids)


def test_a_roster_in_a_frame_adds_to_the_rules_that_are_given():
    frame = pd.DataFrame(
        {
            "name": [*"abcd"],
            "skill": [4, 3, 2, 1],
            "sex": [*"FFMM"],
            "with": [["c"], None, "", None],
        }
    )
    wages = {"amounts": {"a": 5}, "at_most": 9}
    instance = Instance.from_pandas(
        frame,
        2,
        columns={"balance": "sex", "together": "with"},
        equal_sizes=True,
        limits={"wages": wages},
        together=[["b", "d"]],
    )
    assert list(instance.limits) == ["sex: F", "sex: M", "wages"]
    assert instance.together == [["a", "c"], ["b", "d"]]
    assert set(instance.min_items.values()) == set(instance.max_items.values()) == {2}
