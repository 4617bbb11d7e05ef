import networkx as nx
import pytest

from pyomo_maxmin import Certificate, Instance, solve, verify
from tests.oracles import GAP_INSTANCES, random_instance


@pytest.mark.parametrize("seed", range(120))
def test_the_bottleneck_is_a_certificate_with_no_spare_player(seed):
    instance = random_instance(seed, players=6, resources=10, top=100, rules=seed % 2)
    result = solve(instance, time_limit=0 if seed % 10 == 0 else None)
    graph = result.bottleneck()
    price = nx.get_node_attributes(graph, "price")
    y, z = (
        {label: p for (k, label), p in price.items() if k == kind}
        for kind in ("player", "resource")
    )
    certificate = Certificate(bound=graph.graph["bound"], player_prices=y, resource_prices=z)
    verify(instance, result.model_copy(update={"certificate": certificate}))
    for spare in y:
        rest = [("player", p) for p in y if p != spare]
        cost = sum(price[r] * graph.nodes[r]["copies"] for r in nx.node_boundary(graph, rest))
        assert sum(price[p] for p in rest) <= cost
    assert "bottleneck" in result.explain()


def test_an_optimum_of_zero_names_who_cannot_be_served():
    lists = {"north": ["van"], "south": ["van", "dust"], "east": ["van", "oven"]}
    text = solve(Instance(values={"van": 9, "oven": 6, "dust": 0}, eligible=lists)).explain()
    assert "north and south" in text and "1 item for 2 players" in text and "east" not in text
    assert (
        "west, who can receive nothing"
        in solve(Instance(values=[1], eligible={"west": []})).explain()
    )


def test_each_kind_of_argument():
    def explained(**fields):
        return solve(Instance(**fields)).explain()

    assert "no rivals at all, this player could get no more than 3" in explained(
        values=[3, 9], eligible=[[0], [1]]
    )
    assert "each of them 5.5. So one of them always ends up with 5" in explained(
        values=[5, 3, 2, 1], players=[1, 2]
    )
    assert "price in points" in explained(values=[90, 3, 3], players=[1, 2])
    assert "divided by its weight" in explained(values=[4, 4], players=[1, 2], weights={1: 2})
    assert "lowers the limit to 7" in explained(
        values=GAP_INSTANCES[1][0], eligible=GAP_INSTANCES[1][1]
    )


def test_a_large_group_stays_a_few_sentences():
    text = solve(Instance(values=[1] * 5000, players=range(20_000))).explain()
    assert "5,001 players" in text and len(text) < 600
