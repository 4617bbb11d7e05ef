import networkx as nx

from pyomo_maxmin import Certificate, Instance, solve, verify
from tests.report.results import results, totals


def test_the_graph_holds_the_certificates_own_prices_and_still_proves_its_bound():
    for result in results():
        graph, certificate = result.bottleneck(), result.certificate
        price = nx.get_node_attributes(graph, "price")
        y, z = (
            {label: p for (k, label), p in price.items() if k == kind}
            for kind in ("player", "resource")
        )
        assert y.items() <= certificate.player_prices.items()
        assert z.items() <= certificate.resource_prices.items()
        cost = sum(p * graph.nodes["resource", r]["copies"] for r, p in z.items())
        assert (sum(y.values()), cost) == totals(result.instance, certificate)
        own = Certificate(bound=graph.graph["bound"], player_prices=y, resource_prices=z)
        verify(result.instance, result.model_copy(update={"certificate": own}))


def test_edges_carry_valuations():
    valuations = {"north": {"van": 9}, "south": {"van": 4}, "east": {"bus": 3}}
    graph = solve(Instance(valuations=valuations)).bottleneck()
    assert {p: v for (_, p), _, v in graph.edges(data="valuation")} == {"north": 9, "south": 4}
    assert graph.nodes["resource", "van"]["value"] is None


def test_a_spread_has_no_bottleneck():
    graph = solve(Instance(values=[3, 4], players=["a", "b"], goal="min-spread")).bottleneck()
    assert len(graph) == 0 and graph.graph["bound"] == 0
