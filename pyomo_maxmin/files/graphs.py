"""Instances to and from networkx graphs."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from copy import deepcopy
from typing import Any

import networkx as nx

from .._data.goals import DEFAULT
from ..errors import InvalidInstanceError
from ..instance import Instance

# The attribute of a node that holds each field of the instance.
_ATTRIBUTES = {
    "player": {
        "weights": "weight",
        "endowments": "endowment",
        **{name: name for name in ("min_items", "max_items")},
    },
    "resource": {
        "values": "value",
        **{name: name for name in ("copies", "min_copies", "max_copies", "pinned")},
    },
}
_OF_THE_GRAPH = ("goal", "centre", "limits", "apart", "together")
_OF_AN_EDGE = ("valuation", "value", "weight")


def to_networkx(instance: Instance) -> nx.Graph:
    whole = {name: deepcopy(getattr(instance, name)) for name in _OF_THE_GRAPH}
    graph = nx.Graph(**{k: v for k, v in whole.items() if v not in (DEFAULT.name, None, {}, [])})
    for side, (kind, labels) in enumerate(
        (("player", instance.players), ("resource", instance.resources))
    ):
        fields = [
            (attribute, getattr(instance, field)) for field, attribute in _ATTRIBUTES[kind].items()
        ]
        for label in labels:
            given = {attribute: field[label] for attribute, field in fields if label in field}
            graph.add_node((kind, label), bipartite=side, label=label, **given)
    own = instance.valuations
    graph.add_edges_from(
        (("player", p), ("resource", r), {"valuation": own[p][r]} if own else {})
        for p, listed in instance.eligible.items()
        for r in listed
    )
    if own:
        graph.graph["valuations"] = True  # The edges cannot tell where there are none.
    return graph


def from_networkx(graph: nx.Graph) -> Instance:
    if not hasattr(graph, "nodes"):
        raise InvalidInstanceError(f"Expected a networkx graph, not {type(graph).__name__}.")
    valued = {node for node, data in graph.nodes(data=True) if "value" in data}
    resources = valued or {node for node, side in graph.nodes(data="bipartite") if side == 1}
    fields = _node_fields(graph, resources)
    fields |= {name: graph.graph[name] for name in _OF_THE_GRAPH if name in graph.graph}
    edges = list(_edges(graph, resources))
    rows: dict[Hashable, dict[Hashable, Any]] = {p: {} for p in fields.pop("players")}
    if not (
        graph.graph.get("valuations")
        or (resources and not valued)
        or any("valuation" in data for _, _, data in edges)
    ):
        for player, resource, _ in edges:
            rows[player][resource] = None
        return Instance(eligible={p: list(row) for p, row in rows.items()}, **fields)
    values = fields.pop("values")
    for player, resource, data in edges:
        given = (data[name] for name in _OF_AN_EDGE[: 1 if valued else None] if name in data)
        number = next(given, values[resource])
        if number is None or rows[player].setdefault(resource, number) != number:
            raise InvalidInstanceError(
                f"The edge from {player!r} to {resource!r} needs one valuation."
            )
    return Instance(valuations=rows, resources=list(values), **fields)


def _node_fields(graph: nx.Graph, resources: set[Hashable]) -> dict[str, Any]:
    fields: dict[str, Any] = {field: {} for names in _ATTRIBUTES.values() for field in names}
    fields["players"] = []
    sides = {graph.nodes[node].get("bipartite") for node in resources} - {None}
    for node, data in graph.nodes(data=True):
        kind = "resource" if node in resources else "player"
        label = _label(graph, node)
        if kind == "resource":
            fields["values"][label] = None
        elif data.get("bipartite") in sides:
            raise InvalidInstanceError(
                f"Node {node!r} is on the resources' side, but has no value."
            )
        else:
            fields["players"].append(label)
        for field, attribute in _ATTRIBUTES[kind].items():
            if attribute in data:
                fields[field][label] = data[attribute]
    return fields


def _edges(graph: nx.Graph, resources: set[Hashable]) -> Iterator[tuple[Any, Any, dict[str, Any]]]:
    for *ends, data in graph.edges(data=True):
        player, resource = sorted(ends, key=resources.__contains__)
        if player in resources or resource not in resources:
            raise InvalidInstanceError(
                f"The edge {tuple(ends)!r} must join a player to a resource, which is a node with "
                "a value, or else with bipartite=1."
            )
        yield _label(graph, player), _label(graph, resource), data


def _label(graph: nx.Graph, node: Hashable) -> Hashable:
    """Undo the naming of `to_networkx`. A `label` on any other node may be just for display."""
    label = graph.nodes[node].get("label")
    return label if node in (("player", label), ("resource", label)) else node
