import networkx as nx
import pandas as pd
import pytest

from pyomo_maxmin import Instance, InvalidInstanceError
from tests.oracles import random_instance


@pytest.mark.parametrize("seed", range(20))
def test_round_trips(seed):
    plain, ruled = random_instance(seed), random_instance(seed, rules=True)
    assert Instance.from_pandas(plain.to_pandas()) == plain
    graph = ruled.to_networkx()
    assert nx.is_bipartite(graph) and Instance.from_networkx(graph) == ruled


def test_a_users_own_graph():
    graph = nx.DiGraph([("north", "van"), ("oven", "south")])
    nx.set_node_attributes(graph, {"van": 9, "oven": 6}, "value")
    assert Instance.from_networkx(graph).eligible == {"north": ("van",), "south": ("oven",)}
    graph.add_edge("north", "desk")
    with pytest.raises(InvalidInstanceError, match="'north', 'desk'"):
        Instance.from_networkx(graph)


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
