import networkx as nx
import pytest

from pyomo_maxmin import Instance, InvalidInstanceError
from tests.files.samples import wide_instance
from tests.oracles import random_instance


@pytest.mark.parametrize("seed", range(20))
def test_round_trips(seed):
    ruled = random_instance(seed, rules=True)
    graph = ruled.to_networkx()
    assert nx.is_bipartite(graph) and Instance.from_networkx(graph) == ruled


def test_a_users_own_graph():
    graph = nx.DiGraph([("north", "van"), ("oven", "south")])
    nx.set_node_attributes(graph, {"van": 9, "oven": 6}, "value")
    assert Instance.from_networkx(graph).eligible == {"north": ("van",), "south": ("oven",)}
    graph.add_edge("north", "desk")
    with pytest.raises(InvalidInstanceError, match="'north', 'desk'"):
        Instance.from_networkx(graph)


@pytest.mark.parametrize("seed", range(100))
def test_a_graph_carries_every_keyword(seed):
    instance = wide_instance(seed)
    back = Instance.from_networkx(instance.to_networkx())
    assert (back, back.players, back.resources) == (instance, instance.players, instance.resources)


def test_a_weighted_bipartite_graph_gives_valuations():
    graph = nx.complete_bipartite_graph(2, 1)
    with pytest.raises(InvalidInstanceError, match="from 0 to 2 needs one valuation"):
        Instance.from_networkx(graph)
    nx.set_edge_attributes(graph, {(0, 2): 5, (1, 2): -1}, "weight")
    assert Instance.from_networkx(graph).valuations == {0: {2: 5}, 1: {2: -1}}
    graph.nodes[2]["value"] = 3
    assert Instance.from_networkx(graph) == Instance(values={2: 3}, players=[0, 1])
